//! Cargo's colours. Use one as `format!("{GOOD}text{GOOD:#}")`; the shell strips it where colour is off.

use anstyle::{AnsiColor, Style};

/// Status verbs, and what passed.
pub const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();
/// Notes and progress.
pub const NOTE: Style = AnsiColor::BrightCyan.on_default().bold();
/// Warnings.
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
/// Errors, and what failed.
pub const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
