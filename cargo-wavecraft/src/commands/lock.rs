//! `lock`: records the plugin's parameter order.

use std::process::ExitCode;

use crate::build::Build;
use crate::project::ProjectArgs;
use crate::shell::Shell;

/// The flags of `lock`.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    project: ProjectArgs,
}

/// Builds the plugin.
pub fn run(args: Args, shell: &Shell) -> anyhow::Result<ExitCode> {
    let project = args.project.discover()?;
    let library = Build::new(&project).library(shell)?;
    shell.status("Built", library.display());
    Ok(ExitCode::SUCCESS)
}
