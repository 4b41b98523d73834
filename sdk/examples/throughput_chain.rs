//! The library that `scripts/benchmarks/throughput` measures.
//!
//! Beside the plugin, it exports the same processors called directly, with no chain, guard or vtable. Both
//! ways then run the same machine code for the DSP.

use std::slice;

use wavecraft::prelude::*;
use wavecraft::{FilterParams, GainParams, SaturatorParams};

wavecraft_plugin! {
    name: "Throughput",
    signal: SignalChain![Gain, Filter, Saturator, Gain],
}

/// Processes stereo at 48 kHz in place. Both gains have `level`, and all else its default.
///
/// # Safety
///
/// `left` and `right` each point to `frames` samples of their own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn process_directly(
    left: *mut f32,
    right: *mut f32,
    frames: usize,
    block: usize,
    level: f32,
) {
    // SAFETY: promised by the caller.
    let [left, right] = [left, right].map(|side| unsafe { slice::from_raw_parts_mut(side, frames) });
    let (mut input, mut filter, mut saturator, mut output) = (
        prepared::<Gain>(block),
        prepared::<Filter>(block),
        prepared::<Saturator>(block),
        prepared::<Gain>(block),
    );
    let params = (GainParams { level }, FilterParams::default(), SaturatorParams::default());
    let transport = Transport::default();
    for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
        let buffer = &mut [left, right];
        input.process(buffer, &transport, &params.0);
        filter.process(buffer, &transport, &params.1);
        saturator.process(buffer, &transport, &params.2);
        output.process(buffer, &transport, &params.0);
    }
}

fn prepared<P: Processor + Default>(block: usize) -> P {
    let mut processor = P::default();
    processor.prepare(48_000.0, block);
    processor
}
