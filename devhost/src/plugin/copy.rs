//! A private copy of a library file.
//!
//! Linkers rewrite their output in place, Windows locks a mapped file, and opening a path twice can give
//! the old code. So each load maps a copy with a name of its own.

use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use object::{FileKind, Object, ObjectKind, ObjectSegment};
use tempfile::TempPath;

use super::LoadError;

/// Copies `library` into `folder`, if it is whole. The copy is removed when the result is dropped.
pub(super) fn private_copy(library: &Path, folder: &Path) -> Result<TempPath, LoadError> {
    static COPIES: AtomicU64 = AtomicU64::new(0);
    let bytes = std::fs::read(library).map_err(LoadError::Unreadable)?;
    check_whole(&bytes)?;
    let uncopyable = |cause| LoadError::Uncopyable { folder: folder.display().to_string(), cause };
    let mut copy = tempfile::Builder::new()
        .prefix(&format!("wavecraft-{}-", COPIES.fetch_add(1, Ordering::Relaxed)))
        .suffix(std::env::consts::DLL_SUFFIX)
        .tempfile_in(folder)
        .map_err(uncopyable)?;
    copy.write_all(&bytes).map_err(uncopyable)?;
    Ok(copy.into_temp_path())
}

/// Mapping a truncated library does not fail: it kills the process with a bus error.
pub(crate) fn check_whole(bytes: &[u8]) -> Result<(), LoadError> {
    match FileKind::parse(bytes) {
        Ok(FileKind::MachOFat32 | FileKind::MachOFat64) => return Ok(()),
        Ok(_) => {}
        Err(_) if bytes.is_empty() => return Err(LoadError::Incomplete("it is empty".into())),
        Err(_) => return Err(LoadError::NotALibrary),
    }
    let incomplete = |cause: object::Error| LoadError::Incomplete(cause.to_string());
    let file = object::File::parse(bytes).map_err(incomplete)?;
    if file.kind() == ObjectKind::Relocatable {
        return Err(LoadError::NotALibrary);
    }
    file.segments().try_for_each(|segment| segment.data().map(drop)).map_err(incomplete)
}
