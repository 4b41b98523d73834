//! Tests of the SDK in this process. Those that run the compiler or load a library are in `cargo-wavecraft`.

mod builtins;
mod bypass;
mod chain;
mod exports;
mod midi;
mod params;
mod signal;
mod text;
