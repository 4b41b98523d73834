//! Tests of the host as a library.

mod clocks;
mod player;
