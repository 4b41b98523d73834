//! The folder of a new project. Nothing in it is overwritten, and a failure leaves it as it was.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use cargo_metadata::Metadata;

use crate::project::read_workspace;

/// Makes files and folders, and on drop removes them again unless [`Self::keep`] was called.
pub struct Destination {
    folder: PathBuf,
    created: Vec<PathBuf>,
}

impl Destination {
    /// Makes the folder at `path`. One that exists may hold only what a fresh repository does.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let mut destination = Self { folder: PathBuf::new(), created: Vec::new() };
        let failed = || format!("cannot make the folder `{}`", path.display());
        destination.create_folder(&std::path::absolute(path).with_context(failed)?).with_context(failed)?;
        destination.folder = dunce::canonicalize(path).with_context(failed)?;
        if destination.folder.to_str().is_none() {
            bail!("`{}` is not UTF-8, which Cargo needs\nhelp: choose another path", path.display());
        }
        for entry in fs::read_dir(path).with_context(failed)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if ![".", "README", "LICEN"].iter().any(|start| name.to_uppercase().starts_with(start)) {
                bail!(
                    "`{}` already exists and holds `{name}`\nhelp: choose a new or empty folder",
                    path.display()
                );
            }
        }
        Ok(destination)
    }

    /// The folder, as an absolute path.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The workspace above, if its `members` take in this folder. Cargo is asked, about a stand-in package.
    pub fn claiming_workspace(&self) -> anyhow::Result<Option<Metadata>> {
        if !self.folder.ancestors().any(|folder| folder.join("Cargo.toml").exists()) {
            return Ok(None);
        }
        let manifest = self.folder.join("Cargo.toml");
        let mut scratch = Self { folder: self.folder.clone(), created: Vec::new() };
        scratch.write(&manifest, b"package.name = 'cargo-wavecraft-stand-in'\nlib.path = 'lib.rs'\n")?;
        match read_workspace(Some(&manifest), None) {
            Ok(found) => Ok(Some(found).filter(|found| found.workspace_root != self.folder)),
            // A wrong guess would break that workspace in a second way.
            Err(error) if error.to_string().contains("manifest for workspace member") => {
                Err(error
                    .context("cannot tell whether the workspace above takes in this folder; mend it first"))
            }
            Err(_) => Ok(None),
        }
    }

    /// Writes a file that does not exist yet.
    pub fn write(&mut self, path: &Path, contents: &[u8]) -> anyhow::Result<()> {
        let mut write = || {
            self.create_folder(path.parent().unwrap_or(path))?;
            let mut file = fs::File::create_new(path)?;
            self.created.push(path.to_owned());
            file.write_all(contents)
        };
        write().with_context(|| format!("cannot write `{}`", path.display()))
    }

    /// Keeps what was written.
    pub fn keep(mut self) {
        self.created.clear();
    }

    fn create_folder(&mut self, path: &Path) -> std::io::Result<()> {
        let missing: Vec<_> = path.ancestors().take_while(|folder| !folder.is_dir()).collect();
        for folder in missing.into_iter().rev() {
            // `missing/..` exists as soon as `missing` does.
            if !folder.is_dir() {
                fs::create_dir(folder)?;
                self.created.push(folder.to_owned());
            }
        }
        Ok(())
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        for path in self.created.iter().rev() {
            let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
        }
    }
}
