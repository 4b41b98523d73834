use std::sync::{Arc, Mutex};

use wavecraft::prelude::*;
use wavecraft::{Chain, MAX_CHANNELS, Role};

use crate::signal::{RATE, chain_of, noise, run};

/// Notes every call that it gets.
#[derive(Clone, Default)]
pub struct Spy(Arc<Mutex<Vec<String>>>);

impl Spy {
    pub fn calls(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }

    fn note(&self, call: String) {
        self.0.lock().unwrap().push(call);
    }
}

impl Processor for Spy {
    type Params = ();

    fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport, _: &()) {
        self.note(format!("{}x{} at {}", buffer.len(), buffer[0].len(), transport.pos_samples));
    }

    fn prepare(&mut self, sample_rate: f32, max_block: usize) {
        self.note(format!("prepare {sample_rate} {max_block}"));
    }

    fn release(&mut self) {
        self.note("release".into());
    }

    fn reset(&mut self) {
        self.note("reset".into());
    }
}

fn ids(chain: &Chain) -> Vec<&str> {
    chain.parameters().map(|info| info.id.as_str()).collect()
}

#[test]
fn a_processor_is_prepared_given_blocks_that_fit_and_released_once() {
    let (spy, mut chain) = (Spy::default(), Chain::new());
    chain.push("Spy", spy.clone());
    chain.reset();
    chain.prepare(44_100.0, 64);
    let transport = Transport { tempo: Some(90.0), pos_samples: 1000, playing: true };
    chain.process(&mut [&mut [0.0; 150]], &transport);
    chain.process(&mut [&mut []], &transport);
    chain.process(&mut [], &transport);
    chain.prepare(96_000.0, 8);
    drop(chain);
    assert_eq!(
        spy.calls(),
        ["prepare 44100 64", "1x64 at 1000", "1x64 at 1064", "1x22 at 1128", "prepare 96000 8", "release"]
    );
}

#[test]
fn channels_past_the_limit_pass_through() {
    let mut samples = [[1.0]; MAX_CHANNELS + 1];
    let buffer = &mut samples.each_mut().map(|one| &mut one[..]);
    chain_of::<Gain>(RATE, &[("level", 0.5)]).process(buffer, &Transport::default());
    assert_eq!(samples[MAX_CHANNELS - 1..], [[0.5], [1.0]]);
}

#[test]
fn handles_follow_their_elements_and_are_never_reused() {
    let (spy, mut chain) = (Spy::default(), Chain::new());
    let first = chain.push("Input Gain", Gain::default());
    let second = chain.push("Input Gain", Gain::default());
    chain.prepare(RATE, 16);
    let front = chain.insert(0, "Spy", spy.clone());
    assert_eq!(chain.handles().collect::<Vec<_>>(), [front, first, second]);
    assert_eq!((chain.id(second), chain.name(second)), (Some("input_gain_2"), Some("Input Gain")));

    assert!(chain.remove(front) && chain.remove(first) && !chain.remove(first));
    assert_eq!(spy.calls(), ["prepare 48000 16", "release"]);
    let third = chain.push("Input Gain", Gain::default());
    assert!(third != first && chain.name(first).is_none());
    assert_eq!((chain.handle("input_gain"), chain.handle("input_gain_2")), (Some(third), Some(second)));
}

#[test]
fn values_by_name_are_kept_in_range_and_unknown_names_do_nothing() {
    let mut chain = chain_of::<Filter>(RATE, &[("cutoff_hz", 1200.0), ("resonance_q", 99.0), ("mode", 1.4)]);
    assert_eq!(chain.parameter_text("it_cutoff_hz"), "1.20 kHz");
    assert!(!chain.set_parameter("it_cutoff_hz", f32::NAN) && !chain.set_parameter("cutoff", 5.0));
    assert!(!chain.set_value(4, 1.0) && !chain.set_bypass("other", true) && !chain.is_bypassed("other"));
    assert_eq!((chain.get_parameter("cutoff"), chain.parameter_text("cutoff")), (0.0, String::new()));
    assert_eq!([0, 1, 2, 3, 4].map(|index| chain.value(index)), [1.0, 1200.0, 10.0, 0.0, 0.0]);

    chain.apply_plain_values(&[2.0, f32::NAN]);
    assert_eq!([0, 1, 2].map(|index| chain.value(index)), [2.0, 1200.0, 10.0]);
    for (value, bypassed) in [(0.49, false), (0.5, true)] {
        chain.apply_plain_values(&[0.0, 20.0, 1.0, value, 7.0]);
        assert_eq!(chain.is_bypassed("it"), bypassed);
    }
}

#[test]
fn denormals_are_flushed_inside_a_chain_and_only_there() {
    assert_eq!(run(&mut chain_of::<Gain>(RATE, &[("level", 0.5)]), &[f32::MIN_POSITIVE]), [0.0]);
    assert!(std::hint::black_box(f32::MIN_POSITIVE) / 2.0 > 0.0);
}

wavecraft_processor!(LFOTrim => Gain);
wavecraft_processor!(Strip => SignalChain![Saturator, Chain![Gain, Gain]]);

#[test]
fn a_chain_is_a_processor_whose_ids_nest() {
    let chain = chain_of::<SignalChain![LFOTrim, Strip]>(RATE, &[]);
    assert_eq!(
        ids(&chain)[..3],
        ["it_l_f_o_trim_level", "it_l_f_o_trim_bypass", "it_strip_saturator_drive_db"]
    );
    assert_eq!(
        ids(&chain)[9..],
        ["it_strip_gain_2_level", "it_strip_gain_2_bypass", "it_strip_bypass", "it_bypass"]
    );
    assert_eq!(chain.parameters().next().unwrap().name, "LFO Trim Level");
    assert_eq!((chain.latency(), Strip::role()), (23, Role::Effect));
}

#[test]
fn a_nested_chain_sounds_like_a_flat_one() {
    let mut nested = chain_of::<Strip>(RATE, &[]);
    let mut flat = Chain::new();
    flat.push("Saturator", Saturator::default());
    flat.push("Gain", Gain::default());
    flat.push("Gain", Gain::default());
    for values in [[6.0, 0.0, 0.5, 0.2, 0.0, 0.3, 0.0, 1.7], [20.0, -3.0, 1.0, 0.9, 1.0, 0.6, 1.0, 0.1]] {
        nested.apply_plain_values(&values);
        flat.apply_plain_values(&values);
        assert_eq!(run(&mut nested, &noise(1, 1500)), run(&mut flat, &noise(1, 1500)));
    }
}
