//! A running plugin, as any format's entry points see it.

use crate::fault::guard_chain;
use crate::{Chain, MidiEvents, Plugin, Transport};

/// A plugin's [`struct@Chain`], from which no panic escapes.
///
/// A panic is handed to [`take_fault`](crate::take_fault), and the instance puts out silence from then on.
/// Create, prepare, release and drop it off the audio thread.
pub struct Instance {
    chain: Chain,
    has_faulted: bool,
}

impl Instance {
    /// An instance at the declared defaults, or `None` if making it panicked.
    pub fn new(plugin: &Plugin) -> Option<Self> {
        let mut instance = Self { chain: Chain::new(), has_faulted: false };
        instance.run(|chain| chain.push_elements(plugin.elements));
        (!instance.has_faulted).then_some(instance)
    }

    /// Whether it has panicked, and so is silent.
    pub fn has_faulted(&self) -> bool {
        self.has_faulted
    }

    /// Its values, their text, and its latency.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// See [`Chain::prepare`].
    pub fn prepare(&mut self, sample_rate: f32, max_block: usize) {
        self.run(|chain| chain.prepare(sample_rate, max_block));
    }

    /// See [`Chain::release`].
    pub fn release(&mut self) {
        // Even a processor that has panicked may have a thread or a file to close. None is released twice,
        // so each further call goes on after the one that panicked.
        while guard_chain(&mut self.chain, Chain::release).is_none() {
            self.has_faulted = true;
        }
    }

    /// See [`Chain::reset`].
    pub fn reset(&mut self) {
        self.run(Chain::reset);
    }

    /// See [`Chain::apply_plain_values`].
    pub fn apply_plain_values(&mut self, values: &[f32]) {
        self.chain.apply_plain_values(values);
    }

    /// See [`Chain::set_value`].
    pub fn set_value(&mut self, index: usize, value: f32) -> bool {
        self.chain.set_value(index, value)
    }

    /// See [`Chain::set_parameter`].
    pub fn set_parameter(&mut self, id: &str, value: f32) -> bool {
        self.chain.set_parameter(id, value)
    }

    /// See [`Chain::set_bypass`].
    pub fn set_bypass(&mut self, id: &str, bypassed: bool) -> bool {
        self.chain.set_bypass(id, bypassed)
    }

    /// See [`Chain::process_midi`].
    pub fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport, events: MidiEvents<'_>) {
        self.run(|chain| chain.process_midi(buffer, transport, events));
        if self.has_faulted {
            buffer.iter_mut().for_each(|channel| channel.fill(0.0));
        }
    }

    /// Makes a call that reaches the author's code. Setting a value does not: it waits for the next block.
    fn run(&mut self, call: impl FnOnce(&mut Chain)) {
        self.has_faulted = self.has_faulted || guard_chain(&mut self.chain, call).is_none();
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // One step at a time, since a second panic while the first unwinds would abort the host.
        self.release();
        while guard_chain(&mut self.chain, Chain::pop) != Some(false) {}
    }
}
