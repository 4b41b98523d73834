//! Gathers what the audio is really doing into one status.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use wavecraft_protocol::messages::{AudioPhase, AudioStatus, Diagnostic, DiagnosticCode};

use super::builds::Standing;
use super::control::Control;
use crate::hub::Event;

const PERIOD: Duration = Duration::from_secs(1);
const RUNAWAY: &str = "the output has stayed above full scale, so the speakers are muted until it comes down";

/// The figures that never stand still. They are taken once a period, to spare the clients.
#[derive(Default)]
pub(super) struct Figures {
    taken_at: Option<Instant>,
    status: AudioStatus,
    was_runaway: bool,
}

impl Figures {
    /// Has them taken at the next tick, since a device has changed.
    pub fn expire(&mut self) {
        self.taken_at = None;
    }
}

impl Control {
    pub fn take_figures(&mut self) {
        let vitals = &self.deck.hub.vitals;
        let runaway = vitals.runaway.load(Ordering::Relaxed);
        if runaway && !self.figures.was_runaway {
            self.deck.report(Event::Warning(RUNAWAY.into()));
        }
        self.figures.was_runaway = runaway;
        if self.figures.taken_at.is_some_and(|taken_at| taken_at.elapsed() < PERIOD)
            || vitals.callbacks.get() == 0
        {
            return;
        }
        self.figures.taken_at = Some(Instant::now());
        let rate = f64::from(self.deck.setup.sample_rate);
        let (callbacks, frames) = (vitals.callbacks.take() as f64, vitals.frames.take().max(1) as f64);
        let load = vitals.busy_nanos.take() as f64 * 1e-9 / (frames / rate);
        let output_delay = self.speakers.link.current().map(|(_, stream)| stream.health.latency.get());
        let round_trip = self
            .feed
            .delay()
            .zip(output_delay)
            .map(|(input, output)| input + output + f64::from(self.deck.latency()) / rate);
        self.figures.status = AudioStatus {
            buffer_size: Some((frames / callbacks).round() as u32),
            round_trip_ms: round_trip.map(|seconds| (seconds * 1e4).round() as f32 / 10.0),
            dsp_load: Some((load * 1e4).round() as f32 / 1e4),
            underruns: vitals.underruns.get() as u32,
            overruns: vitals.overruns.get() as u32,
            dropped_updates: vitals.dropped.get() as u32,
            ..AudioStatus::default()
        };
    }

    pub fn publish_audio(&self) {
        let (speakers, microphone) = (self.speakers.link.current(), self.feed.link.current());
        let (phase, plugin_diagnostic) = match &self.builds.standing {
            Standing::Awaited => (AudioPhase::Initializing, None),
            Standing::Playing(caveat) if speakers.is_some() => {
                (AudioPhase::RunningFullDuplex, caveat.clone())
            }
            Standing::Playing(caveat) => (AudioPhase::RunningInputOnly, caveat.clone()),
            Standing::Down(phase, diagnostic) => (*phase, Some(diagnostic.clone())),
        };
        let runaway = || Diagnostic::new(DiagnosticCode::Unknown, RUNAWAY, "Lower a gain, or a feedback.");
        self.deck.hub.publish_audio(AudioStatus {
            phase,
            diagnostic: plugin_diagnostic
                .or_else(|| self.figures.was_runaway.then(runaway))
                .or_else(|| self.speakers.diagnostic())
                .or_else(|| self.feed.diagnostic()),
            sample_rate: Some(self.deck.setup.sample_rate),
            input_device: microphone.map(|(device, _)| device.name.clone()),
            input_sample_rate: microphone.map(|(_, stream)| stream.sample_rate),
            output_device: speakers.map(|(device, _)| device.name.clone()),
            round_trip_ms: self.figures.status.round_trip_ms.filter(|_| speakers.and(microphone).is_some()),
            muted: self.deck.hub.vitals.muted.load(Ordering::Relaxed),
            ..self.figures.status.clone()
        });
    }
}
