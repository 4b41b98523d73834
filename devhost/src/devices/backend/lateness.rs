//! Tells from the callbacks' times that an output ran dry, for a host that does not say.

use std::time::Duration;

/// The server holds two periods in all, and asks when one is gone.
const PERIODS_IN_HAND: f64 = 2.0;
/// Lets the two clocks differ by this much.
const FORGIVEN: f64 = 0.005;

pub(super) struct Lateness {
    rate: f64,
    limit: f64,
    last_call: Option<Duration>,
    /// Seconds that have passed and that no callback has asked to be filled.
    unplayed: f64,
}

impl Lateness {
    pub fn new(period: u32, sample_rate: u32) -> Self {
        let rate = f64::from(sample_rate);
        Self { rate, limit: PERIODS_IN_HAND * f64::from(period) / rate, last_call: None, unplayed: 0.0 }
    }

    /// Whether the speakers ran dry before this callback.
    pub fn ran_dry(&mut self, frames: usize, now: Duration) -> bool {
        let elapsed = now.saturating_sub(self.last_call.replace(now).unwrap_or(now)).as_secs_f64();
        self.unplayed = (self.unplayed + elapsed * (1.0 - FORGIVEN) - frames as f64 / self.rate).max(0.0);
        let ran_dry = self.unplayed > self.limit;
        if ran_dry {
            self.unplayed = 0.0;
        }
        ran_dry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn underruns(gaps_ms: impl Iterator<Item = u64>) -> usize {
        let (mut lateness, mut now) = (Lateness::new(480, 48000), Duration::ZERO);
        gaps_ms
            .filter(|&gap| {
                now += Duration::from_millis(gap);
                lateness.ran_dry(480, now)
            })
            .count()
    }

    #[test]
    fn jitter_is_no_underrun_but_a_stall_and_slow_dsp_are() {
        assert_eq!(underruns([2, 18].into_iter().cycle().take(1000)), 0);
        assert_eq!(underruns([10, 10, 300, 10, 10].into_iter()), 1);
        assert_eq!(underruns([13].into_iter().cycle().take(71)), 10);
    }
}
