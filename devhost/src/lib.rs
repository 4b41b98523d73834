//! Loads a plugin library, runs audio through it and serves its controls.
//!
//! This crate knows nothing of Cargo, and holds no effect DSP.

pub mod engine;
pub mod files;
pub mod plugin;
pub mod rack;
pub mod signal;
pub mod source;
