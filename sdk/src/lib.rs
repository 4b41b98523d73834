//! Write audio plugins in Rust.
