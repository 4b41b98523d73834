//! Runs the tool and Cargo, and checks what they print.

use std::fmt;
use std::process::{Command, Stdio};

/// The tool, as Cargo would start it, with these arguments.
pub fn wavecraft(args: &[&str]) -> Command {
    let mut command = isolated(env!("CARGO_BIN_EXE_cargo-wavecraft"));
    command.arg("wavecraft").args(args);
    command
}

/// Plain Cargo, with these arguments.
pub fn cargo(args: &[&str]) -> Command {
    let mut command = isolated(env!("CARGO"));
    command.args(args);
    command
}

/// A command that builds into the shared target directory, whatever the test runner's own settings are.
fn isolated(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("CARGO_TARGET_DIR", super::shared_target()).env("CARGO_TERM_COLOR", "never");
    command.env("CARGO_PROFILE_DEV_DEBUG", "false").env_remove("CARGO_INCREMENTAL");
    command.stdin(Stdio::null());
    command
}

/// Gives `command` another home folder, and the same Rust.
#[cfg(target_os = "linux")]
pub fn rehome<'a>(command: &'a mut Command, home: &std::path::Path) -> &'a mut Command {
    for (variable, folder) in [("CARGO_HOME", ".cargo"), ("RUSTUP_HOME", ".rustup")] {
        let usual = std::env::home_dir().unwrap().join(folder);
        command.env(variable, std::env::var_os(variable).unwrap_or(usual.into()));
    }
    command.env("HOME", home)
}

/// Runs a command to its end.
pub trait Run {
    fn run(&mut self) -> Finished;
}

impl Run for Command {
    #[track_caller]
    fn run(&mut self) -> Finished {
        let output = self.output().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Finished { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

/// What a command printed, and its exit code (`None` after a signal). The checks chain.
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn success(self) -> Self {
        self.exits_with(0)
    }

    #[track_caller]
    pub fn exits_with(self, code: i32) -> Self {
        assert!(self.code == Some(code), "expected exit code {code}\n{self}");
        self
    }

    /// Checks that stdout or stderr holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text) || self.stderr.contains(text), "expected {text:?}\n{self}");
        self
    }

    /// Checks that neither stream holds `text`.
    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.stdout.contains(text) && !self.stderr.contains(text), "unexpected {text:?}\n{self}");
        self
    }

    /// The JSON messages with this `reason`. Every line of stdout must be JSON.
    #[track_caller]
    pub fn messages(&self, reason: &str) -> Vec<serde_json::Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}\n{self}"));
        self.stdout.lines().map(parse).filter(|it: &serde_json::Value| it["reason"] == reason).collect()
    }
}

impl fmt::Display for Finished {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "--- exit code: {:?}\n--- stdout:\n{}--- stderr:\n{}", self.code, self.stdout, self.stderr)
    }
}
