//! Devices through cpal, and ports through midir.

mod callbacks;
mod midi;
#[cfg(target_os = "linux")]
mod pulse;
mod samples;
mod scanner;

mod streams;
mod system;

pub(super) use cpal::Device as Handle;
pub(crate) use midi::MidiConnection;
pub use midi::MidiPorts;
pub use scanner::Scanner;
pub(super) use streams::own_format;
pub(crate) use streams::{open_input, open_output};
pub use system::hide_driver_noise;
pub(super) use system::promote_thread;
