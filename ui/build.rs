//! Lists the files that `src/lib.rs` embeds.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    for folder in ["dist", "library"] {
        println!("cargo::rerun-if-changed={folder}");
        let mut files = files_in(Path::new(folder), "")?;
        files.sort();
        let entries: String = files.iter().map(|file| entry(folder, file)).collect();
        fs::write(out_dir.join(format!("{folder}.rs")), format!("&[\n{entries}]\n"))?;
    }
    Ok(())
}

fn entry(folder: &str, file: &str) -> String {
    let path = format!("/{folder}/{file}");
    format!("({file:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
}

/// Paths with forward slashes on every platform. Hidden files are editors' leavings.
fn files_in(folder: &Path, prefix: &str) -> io::Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if entry.file_type()?.is_dir() {
            files.extend(files_in(&entry.path(), &format!("{prefix}{name}/"))?);
        } else {
            files.push(format!("{prefix}{name}"));
        }
    }
    Ok(files)
}
