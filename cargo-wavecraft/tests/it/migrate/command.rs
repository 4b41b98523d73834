//! Flags, messages and exit codes.

use insta::assert_snapshot;

use super::*;

#[test]
fn check_fails_only_while_something_is_left() {
    let project = stock();
    project.replace(ENGINE, "v0.9.38", "v0.9.1");
    project.write("README.md", "Run dev-audio.\n");
    project.write(LIB, "use cpal::Host;\n");
    let before = tree(project.root());
    project.wavecraft(&["migrate", "--check"]).run().exits_with(3).says("-[[bin]]");
    assert_eq!(tree(project.root()), before);
    migrate(&project);
    project
        .wavecraft(&["migrate", "--check"])
        .run()
        .success()
        .says("Keeping")
        .says("README.md")
        .says("--sdk");
}

#[test]
fn works_from_any_folder() {
    for folder in ["engine", "engine/src/bin", "ui/src", "xtask/src"] {
        let project = stock();
        project.write("ui/src/App.tsx", "");
        add_member(&project, "xtask", "");
        project.wavecraft(&["migrate"]).current_dir(project.path(folder)).run().success();
        assert_eq!(project.read(ENGINE), HEAD, "from {folder}");
        assert!(project.path(BACKUPS).is_dir());
    }
}

#[test]
fn cleans_every_plugin_or_the_one_named() {
    let project = project(LEFTOVERS);
    project.replace(ROOT, "[\"engine\"]", "[\"engine\", \"more/*\"]\nexclude = [\"more/attic\"]");
    for name in ["chorus", "flanger", "attic"] {
        project.write(&format!("more/{name}/Cargo.toml"), project.read(ENGINE).replace("tremolo", name));
        project.write(&format!("more/{name}/src/lib.rs"), "");
    }
    let has_leftovers = || {
        ["engine", "more/chorus", "more/flanger", "more/attic"]
            .map(|it| project.read(&format!("{it}/Cargo.toml")).contains("cpal"))
    };
    project
        .wavecraft(&["migrate", "-p", "phaser"])
        .run()
        .exits_with(1)
        .says("`tremolo`, `chorus`, `flanger`");
    migrate_with(&project, &["-p", "chorus"]);
    assert_eq!(has_leftovers(), [true, false, true, true]);
    assert!(migrate(&project).contains(".wavecraft-backup/2"));
    assert_eq!(has_leftovers(), [false, false, false, true]);
}

#[test]
fn leaves_other_kinds_of_project_alone() {
    let project = Project::empty();
    project.wavecraft(&["migrate"]).run().exits_with(1).says("there is no Cargo.toml");
    project.write(
        ROOT,
        "[package]\nname = \"server\"\n[dependencies]\ntokio = { version = \"1\", optional = true }\n",
    );
    project.wavecraft(&["migrate", "--check"]).run().success().says("no package in").says("uses Wavecraft");
}

#[test]
fn points_out_what_still_mentions_the_binary() {
    let project = stock();
    project.write(
        "README.md",
        "# Tremolo\n\ncargo run --bin dev-audio --features audio-dev\nStop dev-audio first.\n",
    );
    project.write(".github/workflows/ci.yml", "run: cargo build --features=audio-dev\n");
    project.write(
        "run.ps1",
        "\u{feff}dev-audio.exe".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    project.write(".gitignore", "*.log\n");
    project.write("Cargo.lock", "version = 4\n");
    for noise in
        ["build.log", "ui/node_modules/a/README.md", "target/debug/dev-audio.d", ".git/COMMIT_EDITMSG"]
    {
        project.write(noise, "dev-audio\n");
    }
    let printed = migrate(&project);
    assert_snapshot!(printed[printed.find("   Backed up").unwrap()..]);
    assert_eq!(project.read("Cargo.lock"), "version = 4\n");
}

#[test]
fn says_which_releases_dev_cannot_drive() {
    let (none, v1) = (Some("exports no vtable"), Some("exports only vtable v1"));
    for (release, problem) in
        [("0.8.40", none), ("0.9.2", none), ("0.9.3", v1), ("0.9.35", v1), ("0.9.36", None), ("0.10.0", None)]
    {
        let project = project("");
        project.replace(ENGINE, "0.9.38", release);
        let finished = project.wavecraft(&["migrate"]).run().success();
        match problem {
            Some(problem) => finished.says("cannot drive `tremolo` yet").says(problem).says("migrate --sdk"),
            None => finished.never_says("warning"),
        };
    }
}

#[test]
fn does_not_guess_the_release_of_a_branch() {
    let project = project("");
    project.replace(ENGINE, "tag = \"wavecraft-cli-v0.9.38\"", "branch = \"v0.9.2\"");
    project
        .wavecraft(&["migrate"])
        .run()
        .success()
        .says("pins no release")
        .says("--sdk")
        .never_says("warning");
}

#[test]
fn an_unreadable_manifest_gets_its_line_and_column() {
    let utf16: Vec<_> = format!("\u{feff}{HEAD}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases = [
        (format!("\u{feff}{HEAD}\"é\" = {{ version = \"1\" optional = true }}\r\n").into_bytes(), ":11:23`"),
        (format!("{HEAD}<<<<<<< HEAD\n").into_bytes(), ":11:9`"),
        (format!("{HEAD}log = \"1\"\nlog = \"2\"\n").into_bytes(), ":12:1`: duplicate key"),
        ([HEAD.as_bytes(), b"# J\xfcrgen\n"].concat(), ":11:4`: this is not UTF-8"),
        (utf16, ":1:1`: it looks like UTF-16"),
    ];
    for (manifest, place) in cases {
        let project = stock();
        project.write(ENGINE, manifest);
        let before = tree(project.root());
        project.wavecraft(&["migrate"]).run().exits_with(1).says(&format!("engine/Cargo.toml{place}"));
        assert_eq!(tree(project.root()), before);
    }
}

#[test]
fn colours_the_diff_on_request() {
    let finished = stock().wavecraft(&["migrate", "--dry-run", "--color=always"]).run().success();
    finished.says("\u{1b}[31m-[[bin]]\u{1b}[0m\n").says("\u{1b}[36m@@ ");
}

#[test]
fn speaks_json() {
    let project = stock();
    project.write(LIB, "use cpal::Host; // as dev-audio did\n");
    let finished = project.wavecraft(&["migrate", "--message-format=json"]).run().success();
    let changes = finished.messages("migrate-change");
    let changes: Vec<_> =
        changes.iter().map(|it| (it["action"].as_str().unwrap(), it["path"].as_str().unwrap())).collect();
    assert_eq!(changes, [("edit", ENGINE), ("remove", BINARY)]);
    assert_eq!(finished.messages("migrate-kept")[0]["why"], "engine/src/lib.rs:1 uses it");
    assert_eq!(finished.messages("migrate-mention")[0]["path"], LIB);
    assert!(
        Path::new(finished.messages("migrate-backup")[0]["path"].as_str().unwrap()).join(BINARY).is_file()
    );
    assert_eq!(finished.messages("migrate-finished")[0]["applied"], true);
}
