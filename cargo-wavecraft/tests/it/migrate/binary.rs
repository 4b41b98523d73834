//! The old binary's source, wherever its owner put it.

use insta::assert_snapshot;

use super::*;

const USES_CPAL: &str = "use cpal::Host;\n";

/// A project with one leftover dependency, and this text after it.
fn with_cpal(tail: &str) -> Project {
    project(&format!("cpal = {{ version = \"0.15\", optional = true }}\n{tail}"))
}

#[test]
fn discovered_and_run_by_default_beside_other_binaries() {
    let project = with_cpal("\n[[bin]]\nname = \"export\"\npath = \"src/bin/export.rs\"\n");
    project.replace(ENGINE, "edition", "default-run = \"dev-audio\"\nedition");
    project.write(BINARY, USES_CPAL);
    project.write("engine/src/bin/export.rs", "fn main() {}\n");
    project.write("engine/src/bin/dev-audio-2.rs", "fn main() {}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn a_folder_with_modules() {
    let project = with_cpal("");
    project.write("engine/src/bin/dev-audio/main.rs", "mod devices;\n#[path = \"../../lfo.rs\"]\nmod lfo;\n");
    project.write("engine/src/bin/dev-audio/devices.rs", "mod input;\n");
    project.write("engine/src/bin/dev-audio/devices/input.rs", USES_CPAL);
    project.write("engine/src/bin/dev-audio/latency.txt", "12 ms\n");
    project.write("engine/src/lfo.rs", "");
    project.write(LIB, "mod lfo;\n");
    assert_snapshot!(migrate(&project));
    assert!(!project.path("engine/src/bin/dev-audio/devices").exists());
    assert_eq!(project.read("engine/src/bin/dev-audio/latency.txt"), "12 ms\n");
}

#[test]
fn moved_with_a_module_that_may_be_the_owners() {
    let project = with_cpal("\n[[bin]]\npath = \"./tools/../tools/listen.rs\"\nname = \"dev-audio\"\n");
    project.write("engine/tools/listen.rs", "mod sweep;\n");
    project.write("engine/tools/sweep.rs", "pub fn sweep() {}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn declared_inline_among_others() {
    let project = with_cpal("");
    let bins = "bin = [{ name = \"a\", path = \"a.rs\" }, { name = \"dev-audio\" }, { name = \"b\", path = \"b.rs\" }]";
    project.replace(ENGINE, "[package]", &format!("{bins}\n[package]"));
    project.write(BINARY, USES_CPAL);
    assert_snapshot!(migrate(&project));
}

#[test]
fn renamed_it_is_the_owners_binary() {
    let project = with_cpal("\n[[bin]]\nname = \"standalone\"\npath = \"src/bin/dev-audio.rs\"\n");
    project.write(BINARY, USES_CPAL);
    assert_snapshot!(migrate(&project));
}

#[test]
fn stays_while_other_code_includes_it() {
    let project = stock();
    project.write("engine/tests/host.rs", "include!(\"../src/bin/dev-audio.rs\");\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn a_file_outside_the_package_is_not_removed() {
    let project = Project::empty();
    project.write(
        "plugin/Cargo.toml",
        format!("{HEAD}\n[[bin]]\nname = \"dev-audio\"\npath = \"../host.rs\"\n"),
    );
    project.write("plugin/src/lib.rs", "");
    project.write("host.rs", USES_CPAL);
    assert_snapshot!(migrate_with(&project, &["--manifest-path", "plugin/Cargo.toml"]));
    assert_eq!(project.read("host.rs"), USES_CPAL);
}
