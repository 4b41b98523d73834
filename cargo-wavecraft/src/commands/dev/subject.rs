//! What `dev` plays, and where it keeps its own files.

use std::path::{Path, PathBuf};

use anyhow::Context;
use wavecraft_protocol::order_checksum;

use super::Args;
use crate::frontend::Frontend;
use crate::hosting;
use crate::project::Project;

/// Where builds come from.
pub enum Subject {
    Project(Box<Project>),
    /// A file that somebody else builds.
    Library(PathBuf),
}

impl Subject {
    pub fn find(args: &Args) -> anyhow::Result<Self> {
        Ok(match (&args.plugin, &args.host_scratch) {
            (Some(path), _) => Self::Library(std::path::absolute(path).context("--plugin needs a path")?),
            (None, Some(scratch)) => Self::Project(Box::new(args.project.discover_or_recall(scratch)?)),
            (None, None) => Self::Project(Box::new(args.project.discover()?)),
        })
    }

    pub fn project(&self) -> Option<&Project> {
        if let Self::Project(project) = self { Some(project) } else { None }
    }

    /// The author's own UI, if there is one.
    pub fn frontend(&self) -> Option<Frontend> {
        Frontend::find(self.project()?)
    }

    pub fn values_path(&self) -> PathBuf {
        // Projects may share a target directory and libraries a name, so the path is part of the key.
        let (name, path): (_, &Path) = match self {
            Self::Project(project) => (project.package().name.as_str().into(), project.manifest_dir()),
            Self::Library(path) => (path.file_stem().unwrap_or_default().to_string_lossy(), path),
        };
        let place = path.strip_prefix(self.anchor()).unwrap_or(path);
        let key = order_checksum([place.to_string_lossy()]) as u32;
        hosting::home(self.project()).join("values").join(format!("{name}-{key:08x}.jsonl"))
    }

    /// What moves along with the values, so that moving a project loses none.
    fn anchor(&self) -> &Path {
        match self {
            Self::Project(project) if project.target_dir().starts_with(project.workspace_root()) => {
                project.workspace_root()
            }
            _ => Path::new(""),
        }
    }
}
