//! Soft clipping, with little aliasing.

use std::f32::consts::PI;

use crate::chain::DEFAULT_SAMPLE_RATE;
use crate::dsp::frames;
use crate::dsp::oversampler::{CHUNK, HalfBand, LATENCY, Stream};
use crate::{MAX_CHANNELS, Processor, ProcessorParams, Smoother, Transport, db_to_linear};

/// The tone filter's cutoff runs up four octaves from here.
const DARKEST_HZ: f32 = 1500.0;

/// The controls of [`Saturator`].
#[derive(ProcessorParams, Clone, Debug)]
pub struct SaturatorParams {
    /// The gain into the curve, from 0 to 30 dB.
    #[param(name = "Drive", range = "0.0..=30.0", default = 12.0, unit = "dB")]
    pub drive_db: f32,
    /// The gain of the saturated signal, from -24 to 24 dB.
    #[param(name = "Output", range = "-24.0..=24.0", default = 0.0, unit = "dB")]
    pub output_db: f32,
    /// From 0, the input alone, to 1, the saturated signal alone.
    #[param(range = "0.0..=1.0", default = 1.0, unit = "%")]
    pub mix: f32,
    /// A gentle low-pass on the saturated signal: from 0, at 1.5 kHz, to 1, at 24 kHz.
    #[param(range = "0.0..=1.0", default = 0.55, unit = "%")]
    pub tone: f32,
}

default_to_declared!(SaturatorParams);

/// Bends the signal along `x / sqrt(1 + x²)`.
///
/// Against aliasing, it runs at twice the rate and averages the curve between samples. That costs 23 samples
/// of latency, which it reports.
#[derive(Clone)]
pub struct Saturator {
    sample_rate: f32,
    half_band: HalfBand,
    /// In the order of the fields of [`Gains`].
    smoothers: [Smoother; 4],
    gains: Gains,
    channels: Box<[Channel]>,
}

/// The smoothed controls for each frame of a chunk.
#[derive(Clone)]
struct Gains {
    drive: [f32; CHUNK],
    tone: [f32; CHUNK],
    wet: [f32; CHUNK],
    dry: [f32; CHUNK],
}

#[derive(Clone, Default)]
struct Channel {
    input: Stream,
    /// The curve's output at twice the rate: the first and the second sample of each pair.
    early: Stream,
    late: Stream,
    /// The last sample that went into the curve.
    driven: f32,
    tone: f32,
}

impl Default for Saturator {
    fn default() -> Self {
        let silence = [0.0; CHUNK];
        Self {
            sample_rate: DEFAULT_SAMPLE_RATE,
            half_band: HalfBand::default(),
            smoothers: Default::default(),
            gains: Gains { drive: silence, tone: silence, wet: silence, dry: silence },
            channels: vec![Channel::default(); MAX_CHANNELS].into(),
        }
    }
}

impl Processor for Saturator {
    type Params = SaturatorParams;

    fn process(&mut self, buffer: &mut [&mut [f32]], _: &Transport, params: &SaturatorParams) {
        let cutoff = DARKEST_HZ * (4.0 * params.tone).exp2() / self.sample_rate;
        let warped = (PI * cutoff.min(0.49)).tan();
        let [drive, tone, wet, dry] = &mut self.smoothers;
        drive.set(db_to_linear(params.drive_db));
        tone.set(warped / (1.0 + warped));
        wet.set(params.mix * db_to_linear(params.output_db));
        dry.set(1.0 - params.mix);

        let frames = frames(buffer);
        for start in (0..frames).step_by(CHUNK) {
            let length = CHUNK.min(frames - start);
            drive.fill(&mut self.gains.drive[..length]);
            tone.fill(&mut self.gains.tone[..length]);
            wet.fill(&mut self.gains.wet[..length]);
            dry.fill(&mut self.gains.dry[..length]);
            for (channel, samples) in self.channels.iter_mut().zip(buffer.iter_mut()) {
                channel.process(&mut samples[start..start + length], &self.half_band, &self.gains);
            }
        }
    }

    fn set_sample_rate(&mut self, sample_rate: f32) {
        self.sample_rate = sample_rate;
        self.smoothers.iter_mut().for_each(|smoother| smoother.prepare(sample_rate));
        self.reset();
    }

    fn reset(&mut self) {
        self.smoothers.iter_mut().for_each(Smoother::reset);
        self.channels.fill(Channel::default());
    }

    fn latency(&self) -> u32 {
        LATENCY as u32
    }
}

impl Channel {
    fn process(&mut self, samples: &mut [f32], half_band: &HalfBand, gains: &Gains) {
        let frames = samples.len().min(CHUNK);
        self.input.chunk(frames).copy_from_slice(samples);
        half_band.interpolate(&self.input, samples);

        // `late` is one ahead, after the last sample of the chunk before.
        let (mut late, mut late_root) = ([self.driven; CHUNK + 1], [root(self.driven); CHUNK + 1]);
        let on_time = self.input.delayed(Stream::JUST_AFTER, frames);
        for frame in 0..frames {
            late[frame + 1] = on_time[frame] * gains.drive[frame];
            late_root[frame + 1] = root(late[frame + 1]);
        }
        self.driven = late[frames];
        let (early_out, late_out) = (self.early.chunk(frames), self.late.chunk(frames));
        for frame in 0..frames {
            let early = samples[frame] * gains.drive[frame];
            let early_root = root(early);
            early_out[frame] = (late[frame] + early) / (late_root[frame] + early_root);
            late_out[frame] = (early + late[frame + 1]) / (early_root + late_root[frame + 1]);
        }

        half_band.interpolate(&self.early, samples);
        let (late, dry) =
            (self.late.delayed(Stream::JUST_BEFORE, frames), self.input.delayed(LATENCY, frames));
        let mut tone = self.tone;
        for frame in 0..frames {
            let (shaped, gain) = (0.5 * (samples[frame] + late[frame]), gains.tone[frame]);
            let toned = gain * shaped + (1.0 - gain) * tone;
            tone = 2.0 * gain * shaped + (1.0 - 2.0 * gain) * tone;
            samples[frame] = gains.wet[frame] * toned + gains.dry[frame] * dry[frame];
        }
        self.tone = if tone.is_finite() { tone } else { 0.0 };
        for stream in [&mut self.input, &mut self.early, &mut self.late] {
            stream.advance(frames);
        }
    }
}

/// The curve's antiderivative. Its mean between `a` and `b` is `(root(b) - root(a)) / (b - a)`, which equals
/// `(a + b) / (root(a) + root(b))` and so never divides by a small number.
#[inline(always)]
fn root(x: f32) -> f32 {
    (1.0 + x * x).sqrt()
}
