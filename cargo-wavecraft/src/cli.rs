//! The command line.

use clap::Parser;
use clap::builder::Styles;

use crate::commands::Command;
use crate::shell::{ShellArgs, style};

const HELP_STYLES: Styles = Styles::styled()
    .header(style::GOOD)
    .usage(style::GOOD)
    .literal(style::NOTE)
    .error(style::ERROR)
    .valid(style::NOTE)
    .invalid(style::WARNING);

/// Develop audio plugins in Rust: hear every save, live
#[derive(Debug, Parser)]
#[command(
    bin_name = "cargo wavecraft",
    version,
    styles = HELP_STYLES,
    after_long_help = crate::exit::HELP,
    arg_required_else_help = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shell: ShellArgs,
}

impl Cli {
    /// Parses this process's arguments, or prints the usage and exits.
    pub fn from_environment() -> Self {
        // Cargo passes a subcommand its own name as the first argument.
        let args = std::env::args_os().enumerate().filter(|(index, arg)| *index != 1 || arg != "wavecraft");
        Self::parse_from(args.map(|(_, arg)| arg))
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_flags_collide() {
        super::Cli::command().debug_assert();
    }
}
