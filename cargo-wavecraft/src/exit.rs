//! Exit codes. Scripts rely on them, so they never change.

use std::process::ExitCode;

/// The exit codes, as `--help` lists them. Clap itself exits with 2.
pub const HELP: &str = "\
Exit codes:
  0  Success
  1  The command could not do its job
  2  The command line is wrong
  3  The command ran, and what it checks does not hold";

/// Why a command did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The command could not do its job. Returning `Err` from a command gives this.
    Error = 1,
    /// The command ran, and what it checks does not hold, as when `lock --check` finds a difference.
    CheckFailed = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
