//! The folder that lasts for one command: library copies, uploads and the checkpoint.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "run-";
const CLAIM: &str = "in-use";

/// Removed on drop. One that a killed command left behind is removed by the next.
pub struct Scratch {
    // Before the folder, since Windows cannot remove an open file.
    _claim: File,
    folder: TempDir,
}

impl Scratch {
    pub fn create(home: &Path) -> io::Result<Self> {
        fs::create_dir_all(home)?;
        for other in fs::read_dir(home)?.flatten().map(|entry| entry.path()) {
            if File::open(other.join(CLAIM)).is_ok_and(|claim| claim.try_lock().is_ok()) {
                _ = fs::remove_dir_all(other);
            }
        }
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(home)?;
        // Locked before it has its name, so that no other run finds it free. Where files cannot be locked,
        // nothing is ever found free.
        let claim = tempfile::NamedTempFile::new_in(&folder)?;
        _ = claim.as_file().try_lock();
        Ok(Self { _claim: claim.persist(folder.path().join(CLAIM))?, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
