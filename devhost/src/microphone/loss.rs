//! Tells a microphone that loses input all the time from one that has stalled once.
//!
//! PulseAudio drops whatever a device delivers beyond the buffer size that was asked for, and reports nothing. No
//! reserve can make up for that; only a larger buffer can.

use std::time::Duration;

use super::MicrophoneState;

const PERIOD: Duration = Duration::from_millis(500);
/// Well above what two clocks can drift apart.
const LOST_SHARE: f64 = 0.01;
const PERIODS_IN_A_ROW: u32 = 4;

/// Compares what a microphone has delivered with the time that has passed.
#[derive(Default)]
pub struct LossWatch {
    /// When it last looked, and the ring's origin then, which moves later by whatever is lost.
    last: Option<(Duration, f64)>,
    lossy_periods: u32,
}

impl LossWatch {
    /// Whether input has been going missing for two seconds on end. Call it several times a second.
    pub fn keeps_losing(&mut self, state: &MicrophoneState, now: Duration) -> bool {
        let origin = state.origin.get();
        let (then, earlier_origin) = *self.last.get_or_insert((now, origin));
        if now >= then + PERIOD {
            let is_lossy = origin - earlier_origin > LOST_SHARE * (now - then).as_secs_f64();
            self.lossy_periods = if is_lossy { self.lossy_periods + 1 } else { 0 };
            self.last = Some((now, origin));
        }
        self.lossy_periods >= PERIODS_IN_A_ROW
    }
}
