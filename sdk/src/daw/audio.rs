//! An activated instance. Only `activate` and `deactivate` allocate or free.

use std::ops::Range;

use clack_extensions::params::PluginAudioProcessorParams;
use clack_extensions::tail::{PluginTailImpl, TailLength};
use clack_plugin::events::event_types::{TransportEvent, TransportFlags};
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::{Audio as Buffers, *};
use clack_plugin::process::ConstantMask;

use super::main_thread::{MainThread, Shared};
use super::notes::Notes;
use crate::{Instance, Role, Transport};

pub(super) struct Audio<'a> {
    host: HostAudioProcessorHandle<'a>,
    shared: &'a Shared<'a>,
    /// Each activation makes its own, which also ends the silence after a panic. `None` if making it panicked.
    instance: Option<Instance>,
    has_reported_fault: bool,
    sample_rate: f64,
    /// The controls' values at the frame that is processed next.
    values: Vec<f32>,
    /// Room for those values as the plugin gets them.
    applied: Vec<f32>,
    values_changed: bool,
    notes: Notes,
    /// The time at the frame that is processed next.
    transport: Transport,
}

impl<'a> PluginAudioProcessor<'a, Shared<'a>, MainThread<'a>> for Audio<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main_thread: &MainThread<'a>,
        shared: &'a Shared<'a>,
        setup: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let mut instance = Instance::new(shared.product.plugin);
        if let Some(instance) = &mut instance {
            instance.prepare(setup.sample_rate as f32, setup.max_frames_count as usize);
            main_thread.set_latency(instance.chain().latency());
        }
        main_thread.report_faults();
        Ok(Self {
            host,
            shared,
            instance,
            has_reported_fault: false,
            sample_rate: setup.sample_rate,
            values: shared.values().collect(),
            applied: shared.values().collect(),
            values_changed: true,
            notes: Notes::new(),
            transport: Transport::default(),
        })
    }

    fn process(
        &mut self,
        process: Process,
        mut buffers: Buffers,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        let frames = buffers.frames_count() as usize;
        if frames == 0 {
            self.flush(events.input, events.output);
            return Ok(ProcessStatus::Continue);
        }
        let (mut channels, count) = fill_outputs(&mut buffers)
            .ok_or(PluginError::Message("the host must give one output port of 32-bit samples"))?;
        let channels = &mut channels[..count];
        self.take_loaded_state();
        self.transport = process.transport.map_or_else(Transport::default, |event| self.transport_of(event));
        let (mut done, mut frame) = (0, 0);
        for event in events.input {
            frame = (event.header().time() as usize).clamp(frame, frames - 1);
            let Some(event) = event.as_core_event() else { continue };
            // Notes carry their own offsets, but values and time hold for a whole call.
            if matches!(event, CoreEventSpace::ParamValue(_) | CoreEventSpace::Transport(_))
                || self.notes.is_crowded()
            {
                self.run(channels, done..frame);
                done = frame;
            }
            self.take(event, frame - done);
        }
        self.run(channels, done..frames);
        Ok(ProcessStatus::Continue)
    }

    fn deactivate(mut self, main_thread: &MainThread<'a>) {
        if let Some(mut instance) = self.instance.take() {
            instance.release();
        }
        main_thread.report_faults();
    }

    fn reset(&mut self) {
        self.notes.reset();
        if let Some(instance) = &mut self.instance {
            instance.reset();
        }
    }
}

impl Audio<'_> {
    fn take_loaded_state(&mut self) {
        if self.shared.take_loaded() {
            self.values.iter_mut().zip(self.shared.values()).for_each(|(value, loaded)| *value = loaded);
            self.values_changed = true;
        }
    }

    fn take(&mut self, event: CoreEventSpace, offset: usize) {
        match event {
            CoreEventSpace::ParamValue(event) => {
                if let Some((index, value)) = self.shared.product.controls.change(event) {
                    self.shared.set(index, value);
                    self.values[index] = value;
                    self.values_changed = true;
                }
            }
            CoreEventSpace::Transport(event) => self.transport = self.transport_of(event),
            _ if self.shared.product.role == Role::Effect => {}
            _ => self.notes.take(event, offset as u32),
        }
    }

    /// Processes a stretch of the block, with the values and notes that were taken so far.
    fn run(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        if frames.is_empty() {
            return;
        }
        let (mut stretch, count): ([&mut [f32]; 2], _) = (Default::default(), channels.len());
        for (piece, channel) in stretch.iter_mut().zip(channels.iter_mut()) {
            *piece = &mut channel[frames.clone()];
        }
        let stretch = &mut stretch[..count];
        self.apply_values();
        match &mut self.instance {
            Some(instance) => instance.process(stretch, &self.transport, self.notes.within(frames.len())),
            None => stretch.iter_mut().for_each(|channel| channel.fill(0.0)),
        }
        self.notes.advance(frames.len());
        self.transport = self.transport.advanced(frames.len());
        if !self.has_reported_fault && self.instance.as_ref().is_some_and(Instance::has_faulted) {
            self.has_reported_fault = true;
            self.host.request_callback();
        }
    }

    /// The DAW's bypass throws every processor's own, which fades and keeps the latency.
    fn apply_values(&mut self) {
        let (Some(instance), [own @ .., bypass]) = (&mut self.instance, &self.values[..]) else { return };
        if std::mem::take(&mut self.values_changed) {
            for ((applied, value), control) in
                self.applied.iter_mut().zip(own).zip(&self.shared.product.controls.list)
            {
                *applied = if control.bypasses_processor { value.max(*bypass) } else { *value };
            }
            instance.apply_plain_values(&self.applied[..own.len()]);
        }
    }

    fn transport_of(&self, event: &TransportEvent) -> Transport {
        let has = |flag| event.flags.contains(flag);
        let tempo = Some(event.tempo)
            .filter(|tempo| has(TransportFlags::HAS_TEMPO) && tempo.is_normal() && *tempo > 0.0);
        let seconds = match tempo {
            _ if has(TransportFlags::HAS_SECONDS_TIMELINE) => event.song_pos_seconds.to_float(),
            Some(tempo) if has(TransportFlags::HAS_BEATS_TIMELINE) => {
                event.song_pos_beats.to_float() * 60.0 / tempo
            }
            _ => 0.0,
        };
        let pos_samples = (seconds * self.sample_rate).round() as i64;
        Transport { tempo, pos_samples, playing: has(TransportFlags::IS_PLAYING) }
    }
}

impl PluginAudioProcessorParams for Audio<'_> {
    /// Notes that come with no audio wait for the next frame.
    fn flush(&mut self, events: &InputEvents, _: &mut OutputEvents) {
        self.take_loaded_state();
        events.iter().filter_map(UnknownEvent::as_core_event).for_each(|event| self.take(event, 0));
    }
}

impl PluginTailImpl for Audio<'_> {
    /// A processor does not say how long it rings, and a host that stopped early would cut off an echo.
    fn get(&self) -> TailLength {
        TailLength::Infinite
    }
}

/// The output's channels and their count, each holding its input, or silence where there is none.
fn fill_outputs<'a>(buffers: &'a mut Buffers) -> Option<([&'a mut [f32]; 2], usize)> {
    buffers.output_port(0)?.set_constant_mask(ConstantMask::FULLY_DYNAMIC);
    let pairs = buffers.port_pair(0)?.channels().ok()?.into_f32()?;
    let (mut channels, mut count): ([&mut [f32]; 2], _) = Default::default();
    for (channel, pair) in channels.iter_mut().zip(pairs) {
        *channel = match pair {
            ChannelPair::InPlace(samples) => samples,
            ChannelPair::InputOutput(input, output) => {
                output.copy_from_slice(input);
                output
            }
            ChannelPair::OutputOnly(output) => {
                output.fill(0.0);
                output
            }
            ChannelPair::InputOnly(_) => break,
        };
        count += 1;
    }
    Some((channels, count))
}
