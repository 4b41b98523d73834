//! Chooses the plugin among a workspace's members.

use anyhow::bail;
use cargo_metadata::{Metadata, Package};

const ADD_CDYLIB: &str = "add `crate-type = [\"cdylib\"]` under `[lib]`";

/// The member named by `-p`; otherwise the only cdylib that `cargo build` would build here; otherwise the
/// only one in the workspace.
pub fn plugin<'a>(metadata: &'a Metadata, requested: Option<&str>) -> anyhow::Result<&'a Package> {
    let members = metadata.workspace_packages();
    if let Some(spec) = requested {
        return named(&members, spec);
    }
    let mut candidates = cdylibs(&metadata.workspace_default_packages());
    if candidates.is_empty() {
        candidates = cdylibs(&members);
    }
    match candidates[..] {
        [only] => Ok(only),
        [] => bail!(
            "no package in `{}` builds a cdylib, so there is no plugin to load\n\
             help: {ADD_CDYLIB} in the plugin's Cargo.toml, or make a plugin with `cargo wavecraft new my-plugin`",
            metadata.workspace_root
        ),
        [first, ..] => bail!(
            "several packages build a cdylib: {}\nhelp: choose one with `-p`, as in `-p {}`",
            names(&candidates),
            first.name
        ),
    }
}

fn named<'a>(members: &[&'a Package], spec: &str) -> anyhow::Result<&'a Package> {
    let fits = |package: &&&Package| {
        let Package { name, version, id, .. } = package;
        name.as_str() == spec || format!("{name}@{version}") == spec || id.repr == spec
    };
    match members.iter().find(fits) {
        Some(package) if is_cdylib(package) => Ok(package),
        Some(package) => bail!(
            "package `{}` builds no cdylib, so there is no plugin to load\nhelp: {ADD_CDYLIB} in `{}`",
            package.name,
            package.manifest_path
        ),
        None => bail!("the workspace has no package `{spec}`\nhelp: its packages are {}", names(members)),
    }
}

fn is_cdylib(package: &Package) -> bool {
    package.targets.iter().any(|target| target.is_cdylib())
}

fn cdylibs<'a>(packages: &[&'a Package]) -> Vec<&'a Package> {
    packages.iter().copied().filter(|package| is_cdylib(package)).collect()
}

fn names(packages: &[&Package]) -> String {
    let mut names: Vec<_> = packages.iter().map(|package| format!("`{}`", package.name)).collect();
    names.sort();
    names.join(", ")
}
