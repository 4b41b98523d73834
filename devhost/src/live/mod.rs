//! What runs on the audio thread around the engine in `dev`, and its wait-free links to the other threads.

mod declick;
mod guard;
mod midi;
mod player;
mod recorder;
mod timer;
mod vitals;

use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub(crate) use declick::Declick;
pub use guard::EarGuard;
pub use midi::MidiSender;
pub use player::{Command, Player, Remote, Retired, SharedPlayer, TapFrame};
pub(crate) use recorder::Recorder;
pub(crate) use timer::Timer;
pub use vitals::{Counter, Gauge, Heartbeat, Vitals};

/// The host's clock, which both ends of a microphone's ring and the MIDI queue share.
pub fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}
