//! A processor with its type erased.
//!
//! These few forwarding functions are all that a plugin's crate instantiates for each of its processors. They
//! call through pointers that `black_box` hides. Otherwise the optimiser would copy the author's DSP into
//! them, and compile it once more on every edit.

use std::hint::black_box;

use wavecraft_protocol::{ParameterInfo, ProcessorInfo};

use super::names::display_name;
use crate::params::{Layout, describe};
use crate::{MidiEvents, ParamHints, ParamSpec, Processor, ProcessorParams, Role, Transport};

/// A processor type and its place in a chain, as a constant.
pub struct Element {
    pub(crate) prefix: &'static str,
    pub(crate) layout: Layout,
    pub(super) specs: fn() -> &'static [ParamSpec],
    pub(super) hints: fn() -> &'static [ParamHints],
    pub(super) create: fn() -> Box<dyn Erased>,
    role: fn() -> Role,
}

impl Element {
    /// The type `P`, whose ids start with `prefix`.
    pub const fn of<P: Processor + Default>(prefix: &'static str) -> Self {
        Self {
            prefix,
            layout: P::Params::__LAYOUT,
            specs: P::Params::param_specs,
            hints: P::Params::param_hints,
            create: create::<P>,
            role: P::role,
        }
    }

    pub(crate) fn info(&self) -> ProcessorInfo {
        let name = Some(display_name(self.prefix));
        ProcessorInfo { id: self.prefix.to_owned(), name, ..ProcessorInfo::default() }
    }

    pub(crate) fn parameters(&self) -> Vec<ParameterInfo> {
        describe(&self.info(), (self.specs)(), (self.hints)())
    }

    /// The role of a chain of `elements`.
    pub(crate) fn joint_role(elements: &[Self]) -> Role {
        elements.iter().map(|element| (element.role)()).max().unwrap_or_default()
    }
}

/// A [`Processor`] together with its parameters.
pub(super) trait Erased: Send {
    fn apply(&mut self, values: &[f32]);
    /// Returns the latency.
    fn prepare(&mut self, sample_rate: f32, max_block: usize) -> u32;
    fn release(&mut self);
    fn reset(&mut self);
    fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport, events: MidiEvents<'_>);
}

struct WithParams<P: Processor> {
    processor: P,
    params: P::Params,
}

fn create<P: Processor + Default>() -> Box<dyn Erased> {
    erase(black_box(P::default as fn() -> P)())
}

pub(super) fn erase<P: Processor>(processor: P) -> Box<dyn Erased> {
    Box::new(WithParams { processor, params: black_box(P::Params::from_param_defaults as fn() -> _)() })
}

fn hidden<P: Processor>(processor: &mut P) -> &mut dyn Processor<Params = P::Params> {
    black_box(processor as &mut dyn Processor<Params = P::Params>)
}

impl<P: Processor> Erased for WithParams<P> {
    fn apply(&mut self, values: &[f32]) {
        black_box(P::Params::apply_plain_values as fn(_, _))(&mut self.params, values);
    }

    fn prepare(&mut self, sample_rate: f32, max_block: usize) -> u32 {
        hidden(&mut self.processor).prepare(sample_rate, max_block);
        hidden(&mut self.processor).latency()
    }

    fn release(&mut self) {
        hidden(&mut self.processor).release();
    }

    fn reset(&mut self) {
        hidden(&mut self.processor).reset();
    }

    fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport, events: MidiEvents<'_>) {
        hidden(&mut self.processor).process_midi(buffer, transport, events, &self.params);
    }
}
