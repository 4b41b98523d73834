//! Tells Cargo when to run the build script again.

use std::io;
use std::path::Path;

/// When this environment variable changes.
pub fn on_variable(name: &str) {
    println!("cargo::rerun-if-env-changed={name}");
}

/// When this file or folder, which exists, changes.
pub fn on_change(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// When `file`, which is missing, appears.
///
/// Cargo counts a missing file as always changed. But when it scans a folder it skips dangling links, so a
/// folder with a link to the file changes only when the file appears. Where links cannot be made this says
/// nothing, and Cargo falls back to watching the package's files.
pub fn on_creation(file: &Path, out_dir: &Path) {
    let folder = out_dir.join("wavecraft-lock-watch");
    if link_from(&folder, file).is_ok() {
        on_change(&folder);
        on_variable(crate::SKIP_VARIABLE);
    }
}

#[cfg(unix)]
fn link_from(folder: &Path, file: &Path) -> io::Result<()> {
    use std::fs;
    use std::path::PathBuf;

    let _ = fs::remove_dir_all(folder);
    fs::create_dir(folder)?;
    // Relative, so that it holds when a project moves together with its target directory.
    let folder = folder.canonicalize()?;
    let package = file.parent().ok_or(io::ErrorKind::InvalidInput)?.canonicalize()?;
    let shared = folder.iter().zip(&package).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".as_ref());
    let target: PathBuf = up.chain(package.iter().skip(shared)).chain(file.file_name()).collect();
    std::os::unix::fs::symlink(target, folder.join("link"))?;
    // Otherwise making the link would itself count as a change.
    fs::File::open(folder)?.set_modified(std::time::UNIX_EPOCH)
}

#[cfg(not(unix))]
fn link_from(_folder: &Path, _file: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
