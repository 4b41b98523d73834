//! The folders whose files go into a plugin.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use cargo_metadata::{DependencyKind, Package};
use toml_edit::{DocumentMut, Item};

use super::{Project, read_workspace};
use crate::text;

/// See [`Project::source_dirs`].
pub fn folders(project: &Project) -> Vec<PathBuf> {
    let by_folder = |package: Package| (folder_of(&package).to_owned(), package);
    let mut known: HashMap<_, _> = project.metadata.packages.iter().cloned().map(by_folder).collect();
    let mut pending = patched_folders(project);
    pending.push(project.manifest_dir().to_owned());
    let mut visited = BTreeSet::new();
    let mut library_folders = BTreeSet::new();
    while let Some(folder) = pending.pop() {
        if !visited.insert(folder.clone()) {
            continue;
        }
        if !known.contains_key(&folder) {
            // A dependency with a broken manifest is still listed, so that its repair is noticed.
            let workspace = read_workspace(Some(&folder.join("Cargo.toml")), None);
            known.extend(workspace.into_iter().flat_map(|workspace| workspace.packages).map(by_folder));
        }
        let Some(package) = known.get(&folder) else { continue };
        let built = package.dependencies.iter().filter(|it| it.kind != DependencyKind::Development);
        pending.extend(built.filter_map(|dependency| dependency.path.clone()).map(PathBuf::from));
        // `[lib] path` may lead out of the package.
        let libraries = package.targets.iter().filter(|target| target.is_cdylib() || target.is_lib());
        library_folders.extend(libraries.filter_map(|target| target.src_path.parent()).map(tidy));
    }
    // Sorted paths put each folder right before its descendants.
    let mut folders: Vec<_> = visited.union(&library_folders).cloned().collect();
    folders.dedup_by(|inner, outer| inner.starts_with(outer));
    folders
}

/// The folder of the package's manifest.
pub fn folder_of(package: &Package) -> &Path {
    package.manifest_path.as_std_path().parent().expect("a manifest lies in a folder")
}

/// The paths under `[patch.*]`, which `cargo metadata` shows only by resolving every dependency.
fn patched_folders(project: &Project) -> Vec<PathBuf> {
    fn values(item: &Item) -> impl Iterator<Item = &Item> {
        item.as_table_like().into_iter().flat_map(|table| table.iter().map(|(_, value)| value))
    }
    let manifest = text::read(&project.workspace_manifest()).ok();
    let manifest: DocumentMut = manifest.and_then(|text| text.parse().ok()).unwrap_or_default();
    let patches = manifest.get("patch").into_iter().flat_map(values).flat_map(values);
    let paths = patches.filter_map(|patch| patch.get("path")?.as_str());
    paths.map(|path| tidy(project.workspace_root().join(path))).collect()
}

/// Resolves `..` by name, as Cargo does for the paths that it reports.
fn tidy(path: impl AsRef<Path>) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.as_ref().components() {
        if component == std::path::Component::ParentDir {
            tidy.pop();
        } else {
            tidy.push(component);
        }
    }
    tidy
}

#[cfg(test)]
mod tests {
    use std::fs;

    use crate::project::{PackageArgs, ProjectArgs};

    #[test]
    fn path_dependencies_are_followed_across_workspaces() {
        let dir = tempfile::tempdir().unwrap();
        let root = dunce::canonicalize(dir.path()).unwrap();
        let package = |name: &str, rest: &str| {
            fs::create_dir_all(root.join(name)).unwrap();
            let name_only = name.replace('/', "-");
            let manifest = format!("package.name = '{name_only}'\nlib.path = 'lib.rs'\n{rest}");
            fs::write(root.join(name).join("Cargo.toml"), manifest).unwrap();
        };
        package(
            "plugin",
            "lib.crate-type = ['cdylib']\n\
             dependencies = { dsp.path = '../dsp', plugin-inner.path = 'inner' }\n\
             dev-dependencies.fixtures.path = '../fixtures'\n\
             patch.crates-io.patched.path = '../patched'",
        );
        package("dsp", "build-dependencies.tables.path = '../tables'");
        for name in ["plugin/inner", "tables", "fixtures", "patched"] {
            package(name, "");
        }
        let selection =
            PackageArgs { manifest_path: Some(root.join("plugin/Cargo.toml")), ..Default::default() };
        let project = ProjectArgs { selection, ..Default::default() }.discover().unwrap();
        assert_eq!(project.source_dirs(), ["dsp", "patched", "plugin", "tables"].map(|name| root.join(name)));
    }
}
