//! What every command shares: its name, its output and its exit codes.

use std::process::Command;

use crate::support::{Project, Run, wavecraft};

#[test]
fn runs_under_cargo_and_on_its_own() {
    let version = concat!("cargo-wavecraft ", env!("CARGO_PKG_VERSION"));
    wavecraft(&["--version"]).run().success().says(version);
    Command::new(env!("CARGO_BIN_EXE_cargo-wavecraft")).arg("--version").run().success().says(version);
    wavecraft(&["--help"]).run().success().says("Usage: cargo wavecraft").says("Exit codes");
    wavecraft(&["lokc"]).run().exits_with(2).says("'lock'");
}

#[test]
fn an_error_is_one_json_message_with_no_backtrace() {
    let folder = Project::empty();
    let run = folder.wavecraft(&["lock", "--message-format", "json"]).env("RUST_BACKTRACE", "1").run();
    let errors = run.exits_with(1).never_says("backtrace").messages("error");
    assert_eq!(errors.len(), 1);
    assert!(errors[0]["message"].as_str().unwrap().starts_with("there is no Cargo.toml"));
}

#[test]
fn colour_follows_the_flag() {
    let folder = Project::empty();
    folder.wavecraft(&["lock", "--color", "always"]).run().says("\x1b[");
    folder.wavecraft(&["lock", "--color", "auto"]).env_remove("CLICOLOR_FORCE").run().never_says("\x1b[");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Project::empty();
    let mut command = folder.wavecraft(&["lock", "--message-format", "json"]);
    let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(1));
}
