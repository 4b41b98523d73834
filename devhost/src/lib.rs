//! Loads a plugin library, runs audio through it and serves its controls.
//!
//! This crate knows nothing of Cargo, and holds no effect DSP.

pub mod analysis;
pub mod check;
pub mod devices;
pub mod engine;
pub mod files;
mod hub;
pub mod insert;
pub mod live;
pub mod microphone;
pub mod offline;
pub mod plugin;
pub mod rack;
mod server;
pub mod session;
pub mod signal;
pub mod source;
mod threads;
mod values;
