//! The path around one processor: a delay as long as its latency, and a crossfade.

use super::MAX_CHANNELS;

const FADE_SECONDS: f32 = 0.01;

/// What to do with the processor for one block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// Run it.
    Through,
    /// Leave it alone.
    Around,
    /// Run it, and mix its output with its input.
    Fade {
        /// It was left alone until now, so its state is stale.
        wakes: bool,
    },
}

#[derive(Default)]
pub(super) struct Bypass {
    /// A ring of `latency` samples for each channel.
    delay: Vec<f32>,
    latency: usize,
    cursor: usize,
    /// How many channels' rings hold samples.
    channels_used: usize,
    fade_frames: usize,
    /// From 0, all input, to `fade_frames`, all output. `None` before the first block.
    wet: Option<usize>,
    /// Frames until a woken processor's output has made it through its latency.
    warm_up: usize,
}

impl Bypass {
    pub fn new(sample_rate: f32, latency: usize) -> Self {
        let fade_frames = ((sample_rate * FADE_SECONDS) as usize).max(1);
        Self { delay: vec![0.0; latency * MAX_CHANNELS], latency, fade_frames, ..Self::default() }
    }

    pub fn latency(&self) -> usize {
        self.latency
    }

    pub fn reset(&mut self) {
        self.delay[..self.channels_used * self.latency].fill(0.0);
        (self.cursor, self.channels_used, self.wet, self.warm_up) = (0, 0, None, 0);
    }

    #[inline]
    pub fn route(&mut self, bypassed: bool) -> Route {
        let goal = if bypassed { 0 } else { self.fade_frames };
        match *self.wet.get_or_insert(goal) {
            wet if wet == goal && bypassed => {
                self.warm_up = 0;
                Route::Around
            }
            wet if wet == goal => Route::Through,
            wet => {
                let wakes = wet == 0 && self.warm_up == 0;
                if wakes {
                    // One more than the latency, so that `wet` has left 0 by the time this runs out.
                    self.warm_up = self.latency + 1;
                }
                Route::Fade { wakes }
            }
        }
    }

    /// Keeps the input of a running processor, which may be bypassed at any time.
    #[inline]
    pub fn remember(&mut self, buffer: &mut [&mut [f32]]) {
        if self.latency > 0 {
            // Only the end of a block outlasts it, and that fills the rings wherever they start.
            let skipped = buffer[0].len().saturating_sub(self.latency);
            self.cursor = if skipped > 0 { 0 } else { self.cursor };
            self.through_rings(buffer, skipped, |ring, samples| ring.copy_from_slice(samples));
        }
    }

    /// Delays `buffer` by the latency.
    pub fn delay(&mut self, buffer: &mut [&mut [f32]]) {
        if self.latency > 0 {
            self.through_rings(buffer, 0, <[f32]>::swap_with_slice);
        }
    }

    fn through_rings(
        &mut self,
        buffer: &mut [&mut [f32]],
        skipped: usize,
        exchange: impl Fn(&mut [f32], &mut [f32]),
    ) {
        self.channels_used = self.channels_used.max(buffer.len());
        let (mut done, frames) = (skipped, buffer[0].len());
        while done < frames {
            let run = (frames - done).min(self.latency - self.cursor);
            for (ring, channel) in self.delay.chunks_exact_mut(self.latency).zip(buffer.iter_mut()) {
                exchange(&mut ring[self.cursor..][..run], &mut channel[done..][..run]);
            }
            done += run;
            self.cursor = if self.cursor + run == self.latency { 0 } else { self.cursor + run };
        }
    }

    /// Mixes the delayed input into the processor's output.
    pub fn fade(&mut self, output: &mut [&mut [f32]], input: &[&mut [f32]], bypassed: bool) {
        let mut wet = self.wet.unwrap_or(0);
        for frame in 0..output[0].len() {
            self.warm_up = self.warm_up.saturating_sub(1);
            if bypassed {
                wet = wet.saturating_sub(1);
            } else if self.warm_up == 0 {
                wet = self.fade_frames.min(wet + 1);
            }
            let position = wet as f32 / self.fade_frames as f32;
            // An S-curve has no corner at either end.
            let gain = position * position * (3.0 - 2.0 * position);
            for (output, input) in output.iter_mut().zip(input) {
                output[frame] = match wet {
                    0 => input[frame],
                    _ if wet == self.fade_frames => output[frame],
                    _ => input[frame] + gain * (output[frame] - input[frame]),
                };
            }
        }
        self.wet = Some(wet);
    }
}
