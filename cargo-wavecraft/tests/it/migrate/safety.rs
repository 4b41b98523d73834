//! All or nothing, with links and modes intact.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use super::*;

fn set_mode(project: &Project, path: &str, mode: u32) {
    fs::set_permissions(project.path(path), fs::Permissions::from_mode(mode)).unwrap();
}

/// Moves `path` to `target`, and leaves a link in its place.
fn link(project: &Project, path: &str, target: &str) {
    fs::rename(project.path(path), project.path(target)).unwrap();
    let up = "../".repeat(path.matches('/').count());
    symlink(format!("{up}{target}"), project.path(path)).unwrap();
}

/// A stock project whose manifest is a link to a read-only file, and whose binary is a link.
fn linked() -> Project {
    let project = stock();
    link(&project, ENGINE, "engine.toml");
    link(&project, BINARY, "host.rs");
    set_mode(&project, "engine.toml", 0o440);
    set_mode(&project, "engine/src/bin", 0o750);
    project
}

#[track_caller]
fn fails_and_changes_nothing(project: &Project, command: &mut Command, cause: &str) {
    let modified = || fs::metadata(project.path(ENGINE)).unwrap().modified().unwrap();
    let before = (tree(project.root()), modified());
    command.run().exits_with(1).says(cause).says("the project is as it was");
    assert_eq!((tree(project.root()), modified()), before);
}

#[test]
fn links_and_modes_survive() {
    let project = linked();
    migrate(&project);
    let after = tree(project.root());
    assert_eq!(after[Path::new(ENGINE)], Node::Link("../engine.toml".into()));
    assert_eq!(
        after[Path::new("engine.toml")],
        Node::File(HEAD.into(), fs::Permissions::from_mode(0o100440))
    );
    assert!(after.contains_key(Path::new("host.rs")) && !after.contains_key(Path::new("engine/src/bin")));
}

#[test]
fn a_linked_folder_loses_only_its_link() {
    let project = project(LEFTOVERS);
    project.write("engine/src/bin/dev-audio/main.rs", "use cpal::Host;\n");
    link(&project, "engine/src/bin/dev-audio", "host");
    migrate(&project);
    assert!(project.path("host/main.rs").exists() && !project.path("engine/src/bin").exists());
    assert_eq!(project.read(ENGINE), HEAD);
}

#[test]
fn source_behind_a_linked_folder_counts() {
    let project = project(LEFTOVERS);
    project.write(LIB, "use cpal::Host;\n");
    link(&project, "engine/src", "dsp");
    assert!(migrate(&project).contains("`cpal` of `tremolo`: engine/src/lib.rs:1 uses it"));
}

#[test]
fn copying_the_backup_back_undoes_it() {
    let project = stock();
    let before = tree(&project.path("engine"));
    migrate(&project);
    Command::new("cp")
        .args(["-Rf", ".wavecraft-backup/1/.", "."])
        .current_dir(project.root())
        .run()
        .success();
    assert_eq!(tree(&project.path("engine")), before);
    assert_eq!(project.read(".wavecraft-backup/.gitignore"), "*\n");
}

#[test]
fn a_result_that_cargo_refuses_is_rolled_back() {
    for project in [stock(), linked()] {
        // The old binary is the package's only target, so Cargo accepts the project before but not after.
        fs::remove_file(project.path(LIB)).unwrap();
        let manifest = project.read(ENGINE).replace("[lib]\ncrate-type = [\"cdylib\"]\n", "");
        let real = fs::canonicalize(project.path(ENGINE)).unwrap();
        fs::remove_file(&real).unwrap();
        fs::write(&real, manifest).unwrap();
        set_mode(&project, ENGINE, 0o444);
        project.cargo(&["metadata", "--no-deps"]).run().success();
        fails_and_changes_nothing(&project, &mut project.wavecraft(&["migrate"]), "no targets specified");
    }
}

#[test]
fn a_project_that_was_broken_before_is_not_blamed_on_the_migration() {
    let project = stock();
    project.replace(ROOT, "\"engine\"", "\"engine\", \"gone\"");
    fails_and_changes_nothing(
        &project,
        &mut project.wavecraft(&["migrate"]),
        "could not read the project before",
    );
}

#[test]
fn without_cargo_nothing_changes() {
    let project = stock();
    let mut command = project.wavecraft(&["migrate"]);
    fails_and_changes_nothing(
        &project,
        command.env("CARGO", project.path("no-cargo")),
        "cannot run `cargo metadata`",
    );
}

#[test]
fn a_full_disk_during_the_backup_changes_nothing() {
    let project = stock();
    project.append(BINARY, &"// padding\n".repeat(2000));
    // The limit lets the manifest through, and stops the larger file after it.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" migrate";
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_cargo-wavecraft")]).current_dir(project.root());
    fails_and_changes_nothing(&project, &mut command, "cannot back up `engine/src/bin/dev-audio.rs`");
}

#[test]
fn no_backup_means_no_change() {
    let project = stock();
    project.write(BACKUPS, "in the way");
    let before = tree(project.root());
    project.wavecraft(&["migrate"]).run().exits_with(1).says("cannot make a backup");
    assert_eq!(tree(project.root()), before);
}
