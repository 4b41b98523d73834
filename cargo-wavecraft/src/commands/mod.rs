//! One module for each command, with its `Args` and its `run`.

mod lock;
mod migrate;
mod new;

use std::process::ExitCode;

use crate::shell::Shell;

/// What the user asked for.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Make a plugin project
    New(new::Args),
    /// Record the plugin's parameter order in wavecraft.lock
    Lock(lock::Args),
    /// Clean up a project made by the original Wavecraft
    Migrate(migrate::Args),
}

impl Command {
    /// Runs the command to its end.
    pub fn run(self, shell: &Shell) -> anyhow::Result<ExitCode> {
        match self {
            Self::New(args) => new::run(args, shell),
            Self::Lock(args) => lock::run(args, shell),
            Self::Migrate(args) => migrate::run(args, shell),
        }
    }
}
