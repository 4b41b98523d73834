//! One module for each command, with its `Args` and its `run`.

mod lock;
mod migrate;

use std::process::ExitCode;

use crate::shell::Shell;

/// What the user asked for.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Record the plugin's parameter order in wavecraft.lock
    Lock(lock::Args),
    /// Clean up a project made by the original Wavecraft
    Migrate(migrate::Args),
}

impl Command {
    /// Runs the command to its end.
    pub fn run(self, shell: &Shell) -> anyhow::Result<ExitCode> {
        match self {
            Self::Lock(args) => lock::run(args, shell),
            Self::Migrate(args) => migrate::run(args, shell),
        }
    }
}
