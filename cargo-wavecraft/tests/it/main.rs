//! Tests of the real binary, on real projects and libraries.

mod command_line;
mod migrate;
mod support;
