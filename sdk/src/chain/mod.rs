//! Processors in series.

mod access;
mod bypass;
mod element;
mod names;
mod series;
mod slot;

use std::sync::atomic::{AtomicU64, Ordering};

pub use element::Element;
pub use series::{Link, Series};
use wavecraft_protocol::ProcessorInfo;
use wavecraft_protocol::denormals::FlushDenormals;

use self::element::{Erased, erase};
use self::slot::Slot;
use crate::params::describe;
use crate::{MidiEvents, ParamHints, ParamSpec, Processor, ProcessorParams, Transport};

/// The most channels that a processor is given. Any further ones pass through untouched.
pub const MAX_CHANNELS: usize = 16;

/// The rate until a host names one.
pub(crate) const DEFAULT_SAMPLE_RATE: f32 = 48_000.0;
/// The block size for a host that names none. Longer blocks are cut up.
pub(crate) const DEFAULT_MAX_BLOCK: usize = 4096;
const LARGEST_MAX_BLOCK: usize = 1 << 16;

/// Names one element of a [`Chain`] wherever it moves. No other element, of any chain, ever gets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle(u64);

impl Handle {
    fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Processors in series, each with its parameter values and a click-free bypass.
///
/// This is what a host runs. Get your plugin's from [`Plugin::chain`](crate::Plugin::chain) to test it, or
/// put one together by hand. Processing, `reset`, and access to values by index are real-time safe.
///
/// ```
/// use wavecraft::{Chain, Gain, Transport};
///
/// let mut chain = Chain::new();
/// chain.push("Trim", Gain::default());
/// chain.prepare(48_000.0, 64);
/// chain.set_parameter("trim_level", 0.5);
///
/// let mut samples = [1.0; 64];
/// chain.process(&mut [&mut samples], &Transport::default());
/// assert_eq!(samples, [0.5; 64]);
/// ```
#[derive(Default)]
pub struct Chain {
    slots: Vec<Slot>,
    /// The rate and block size, once prepared.
    setup: Option<(f32, usize)>,
    scratch: Vec<f32>,
    /// The position of the processor that is being called, which a panic leaves behind.
    pub(crate) running: Option<usize>,
}

impl Chain {
    /// A chain with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a processor. The prefix of its ids is `name` in lower case, with underscores between words.
    pub fn push(&mut self, name: &str, processor: impl Processor) -> Handle {
        self.insert(self.slots.len(), name, processor)
    }

    /// Like [`push`](Self::push), at a position. One past the end appends.
    pub fn insert<P: Processor>(&mut self, position: usize, name: &str, processor: P) -> Handle {
        self.insert_erased(
            position,
            name,
            P::Params::param_specs(),
            P::Params::param_hints(),
            erase(processor),
        )
    }

    fn insert_erased(
        &mut self,
        position: usize,
        name: &str,
        specs: &[ParamSpec],
        hints: &[ParamHints],
        processor: Box<dyn Erased>,
    ) -> Handle {
        let id = names::unused_prefix(name, |prefix| self.handle(prefix).is_some());
        let info = ProcessorInfo { id, name: Some(name.to_owned()), ..ProcessorInfo::default() };
        let parameters = describe(&info, specs, hints);
        let mut slot = Slot::new(info, parameters, processor);
        if let Some((sample_rate, max_block)) = self.setup {
            slot.prepare(sample_rate, max_block);
        }
        let handle = slot.handle;
        self.slots.insert(position.min(self.slots.len()), slot);
        handle
    }

    /// Creates and appends the processors that a macro named.
    pub(crate) fn push_elements(&mut self, elements: &[Element]) {
        for element in elements {
            self.running = Some(self.slots.len());
            self.slots.push(Slot::new(element.info(), element.parameters(), (element.create)()));
        }
        self.running = None;
    }

    /// Releases and drops an element. False if the chain does not hold it.
    pub fn remove(&mut self, handle: Handle) -> bool {
        let before = self.slots.len();
        self.slots.retain(|slot| slot.handle != handle);
        self.slots.len() < before
    }

    /// Drops the last element. False if there is none.
    pub(crate) fn pop(&mut self) -> bool {
        self.running = self.slots.len().checked_sub(1);
        self.slots.pop().is_some()
    }

    /// Prepares every processor. Values set from now until the first block apply with no fade.
    ///
    /// # Panics
    ///
    /// If `sample_rate` is not a positive number.
    pub fn prepare(&mut self, sample_rate: f32, max_block: usize) {
        assert!(sample_rate > 0.0 && sample_rate.is_finite(), "cannot run at a sample rate of {sample_rate}");
        let max_block = max_block.clamp(1, LARGEST_MAX_BLOCK);
        self.scratch = vec![0.0; max_block * MAX_CHANNELS];
        self.each_slot(|slot, _| slot.prepare(sample_rate, max_block));
        self.setup = Some((sample_rate, max_block));
    }

    /// Undoes [`prepare`](Self::prepare). Dropping the chain does so too.
    pub fn release(&mut self) {
        self.setup = None;
        self.each_slot(|slot, _| slot.release());
    }

    /// Forgets the signal so far, and keeps the values. Those set before the next block apply with no fade.
    pub fn reset(&mut self) {
        if self.setup.is_some() {
            self.each_slot(|slot, _| slot.reset());
        }
    }

    /// The sum of the processors' latencies, bypassed or not, as of the last `prepare`.
    pub fn latency(&self) -> u32 {
        self.slots.iter().map(Slot::latency).fold(0, u32::saturating_add)
    }

    /// Processes a block of any length in place. A chain that was not prepared prepares itself for 48 kHz.
    pub fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport) {
        self.process_midi(buffer, transport, MidiEvents::default());
    }

    /// [`process`](Self::process) with MIDI events, which every processor receives.
    pub fn process_midi(
        &mut self,
        buffer: &mut [&mut [f32]],
        transport: &Transport,
        mut events: MidiEvents<'_>,
    ) {
        let max_block = self.setup.map_or(DEFAULT_MAX_BLOCK, |(_, max_block)| max_block);
        if self.setup.is_none() {
            self.prepare(DEFAULT_SAMPLE_RATE, max_block);
        }
        let _flush = FlushDenormals::begin();
        let channels = buffer.len().min(MAX_CHANNELS);
        let frames = buffer.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + max_block);
            let transport = transport.advanced(start);
            let events = events.split_off(end - start, end == frames);
            let mut block: [&mut [f32]; MAX_CHANNELS] = Default::default();
            for (piece, channel) in block.iter_mut().zip(buffer.iter_mut()) {
                *piece = &mut channel[start..end];
            }
            self.each_slot(|slot, scratch| {
                slot.process(&mut block[..channels], &transport, events.clone(), scratch);
            });
            start = end;
        }
    }

    fn each_slot(&mut self, mut call: impl FnMut(&mut Slot, &mut [f32])) {
        for (position, slot) in self.slots.iter_mut().enumerate() {
            self.running = Some(position);
            call(slot, &mut self.scratch);
        }
        self.running = None;
    }
}
