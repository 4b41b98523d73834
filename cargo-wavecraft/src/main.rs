//! The `cargo wavecraft` commands.

fn main() {}
