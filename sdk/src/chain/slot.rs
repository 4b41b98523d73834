//! One processor in a chain, with its values and its bypass.

use wavecraft_protocol::{ParameterInfo, ProcessorInfo};

use super::bypass::{Bypass, Route};
use super::element::Erased;
use super::{Handle, MAX_CHANNELS};
use crate::{MidiEvents, Transport};

/// The bypass needs memory in proportion to the latency, so a wild figure must not be believed.
const MAX_LATENCY: u32 = 1 << 22;

pub(super) struct Slot {
    pub handle: Handle,
    pub info: ProcessorInfo,
    /// The processor's own parameters, then the bypass switch.
    pub parameters: Vec<ParameterInfo>,
    values: Vec<f32>,
    values_changed: bool,
    processor: Box<dyn Erased>,
    is_prepared: bool,
    bypass: Bypass,
}

impl Slot {
    pub fn new(info: ProcessorInfo, parameters: Vec<ParameterInfo>, processor: Box<dyn Erased>) -> Self {
        Self {
            handle: Handle::unique(),
            info,
            values: parameters.iter().map(|parameter| parameter.default).collect(),
            parameters,
            values_changed: true,
            processor,
            is_prepared: false,
            bypass: Bypass::default(),
        }
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// Stores the nearest value that the parameter can take. False, and no change, for NaN.
    pub fn set(&mut self, index: usize, value: f32) -> bool {
        if value != self.values[index] && !value.is_nan() {
            self.values[index] = self.parameters[index].nearest(value);
            self.values_changed = true;
        }
        !value.is_nan()
    }

    pub fn bypass_index(&self) -> usize {
        self.values.len() - 1
    }

    #[inline]
    pub fn is_bypassed(&self) -> bool {
        self.values[self.bypass_index()] != 0.0
    }

    pub fn latency(&self) -> u32 {
        self.bypass.latency() as u32
    }

    pub fn prepare(&mut self, sample_rate: f32, max_block: usize) {
        let latency = self.processor.prepare(sample_rate, max_block);
        self.is_prepared = true;
        assert!(
            latency <= MAX_LATENCY,
            "`{}` reports a latency of {latency} samples, and the most is {MAX_LATENCY}",
            self.info.id
        );
        self.bypass = Bypass::new(sample_rate, latency as usize);
    }

    pub fn release(&mut self) {
        if std::mem::take(&mut self.is_prepared) {
            self.processor.release();
        }
    }

    pub fn reset(&mut self) {
        self.processor.reset();
        self.bypass.reset();
    }

    /// Processes a block that is not empty. `scratch` has room for a copy of it.
    #[inline]
    pub fn process(
        &mut self,
        buffer: &mut [&mut [f32]],
        transport: &Transport,
        events: MidiEvents<'_>,
        scratch: &mut [f32],
    ) {
        if std::mem::take(&mut self.values_changed) {
            self.processor.apply(&self.values[..self.values.len() - 1]);
        }
        let bypassed = self.is_bypassed();
        match self.bypass.route(bypassed) {
            Route::Around => self.bypass.delay(buffer),
            Route::Through => {
                self.bypass.remember(buffer);
                self.processor.process(buffer, transport, events);
            }
            Route::Fade { wakes } => {
                if wakes {
                    self.processor.reset();
                }
                self.process_fading(buffer, transport, events, scratch);
            }
        }
    }

    #[cold]
    fn process_fading(
        &mut self,
        buffer: &mut [&mut [f32]],
        transport: &Transport,
        events: MidiEvents<'_>,
        scratch: &mut [f32],
    ) {
        let mut input: [&mut [f32]; MAX_CHANNELS] = Default::default();
        let rooms = scratch.chunks_exact_mut(buffer[0].len());
        for ((copy, room), channel) in input.iter_mut().zip(rooms).zip(buffer.iter()) {
            room.copy_from_slice(channel);
            *copy = room;
        }
        let input = &mut input[..buffer.len()];
        self.bypass.delay(input);
        self.processor.process(buffer, transport, events);
        self.bypass.fade(buffer, input, self.is_bypassed());
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // A second panic, from a processor that the first left broken, would abort.
        if !std::thread::panicking() {
            self.release();
        }
    }
}
