//! What a migration would do. Making a plan touches no file.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::manifest::Manifest;

/// The changes to a project, and what its owner should know about them.
#[derive(Default)]
pub struct Plan {
    pub root: PathBuf,
    pub changes: BTreeMap<PathBuf, Change>,
    /// The folder of a new copy of the SDK, whose files would bury the rest of the diff.
    pub sdk_copy: Option<PathBuf>,
    pub kept: Vec<Kept>,
    /// Names that are gone afterwards, and that no README or script should go on using.
    pub retired: BTreeSet<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A file's content before and after; `None` where there is no file.
pub struct Change {
    pub before: Option<Vec<u8>>,
    pub after: Option<Vec<u8>>,
}

/// A leftover that has to stay.
pub struct Kept {
    pub package: String,
    pub kind: &'static str,
    pub name: String,
    pub why: String,
}

impl Plan {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), ..Self::default() }
    }

    pub fn write(&mut self, path: &Path, content: impl Into<Vec<u8>>) -> anyhow::Result<()> {
        self.add(path, Change { before: content_of(path)?, after: Some(content.into()) });
        Ok(())
    }

    /// Plans to remove a file or a link.
    pub fn remove(&mut self, path: &Path) -> anyhow::Result<()> {
        self.add(path, Change { before: content_of(path)?, after: None });
        Ok(())
    }

    /// Plans to save the edits to `manifest`, if it has any.
    pub fn save(&mut self, manifest: &Manifest) {
        let (before, after) = (manifest.original.clone(), manifest.toml.text());
        self.add(&manifest.path, Change { before: Some(before.into()), after: Some(after.into()) });
    }

    fn add(&mut self, path: &Path, change: Change) {
        if change.before != change.after {
            self.changes.insert(path.to_owned(), change);
        }
    }

    /// The changes that a diff shows: all but the copy of the SDK.
    pub fn shown_changes(&self) -> impl Iterator<Item = (&PathBuf, &Change)> {
        self.changes
            .iter()
            .filter(|(path, _)| !self.sdk_copy.as_ref().is_some_and(|copy| path.starts_with(copy)))
    }

    pub fn removes(&self, path: &Path) -> bool {
        self.changes.get(path).is_some_and(|change| change.after.is_none())
    }

    pub fn keep(&mut self, package: &Manifest, kind: &'static str, name: &str, why: String) {
        let package = package.name().unwrap_or_default().to_owned();
        self.kept.push(Kept { package, kind, name: name.to_owned(), why });
    }

    /// `path` as messages give it: from the workspace's folder, with forward slashes.
    pub fn show(&self, path: &Path) -> String {
        path.strip_prefix(&self.root)
            .unwrap_or(path)
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/")
    }
}

/// The bytes of the file at `path`, if there is one. A link to a folder counts as an empty file.
pub fn content_of(path: &Path) -> anyhow::Result<Option<Vec<u8>>> {
    if path.is_symlink() && path.is_dir() {
        return Ok(Some(Vec::new()));
    }
    match fs::read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
        other => other.map(Some).with_context(|| format!("cannot read `{}`", path.display())),
    }
}
