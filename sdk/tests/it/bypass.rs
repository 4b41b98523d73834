use std::collections::VecDeque;

use wavecraft::Chain;
use wavecraft::prelude::*;

use crate::chain::Spy;
use crate::signal::{RATE, chain_of, largest_step, noise, run};

/// Longer than the fade.
const LATENCY: usize = 700;

/// Delays a mono signal and multiplies it by `SIGN`.
#[derive(Default)]
struct Late<const SIGN: i8>(VecDeque<f32>);

impl<const SIGN: i8> Processor for Late<SIGN> {
    type Params = ();

    fn process(&mut self, buffer: &mut [&mut [f32]], _: &Transport, _: &()) {
        for sample in buffer[0].iter_mut() {
            self.0.push_back(*sample * f32::from(SIGN));
            *sample = if self.0.len() > LATENCY { self.0.pop_front().unwrap() } else { 0.0 };
        }
    }

    fn reset(&mut self) {
        self.0.clear();
    }

    fn latency(&self) -> u32 {
        LATENCY as u32
    }
}

/// Toggles after spans of every kind: within a fade, within the warm-up, and long after both.
fn run_toggling(chain: &mut Chain, mut input: &[f32]) -> Vec<f32> {
    let mut output = Vec::new();
    for span in [1500, 2000, 2000, 100, 1, 600, 300, 5, 800, 900, 700, 1, 701, 3, 9999] {
        let (now, later) = input.split_at(span.min(input.len()));
        output.extend(run(chain, now));
        chain.set_bypass("it", !chain.is_bypassed("it"));
        assert_eq!(chain.latency() as usize, LATENCY);
        input = later;
    }
    output
}

#[test]
fn a_bypassed_processor_is_not_called_and_is_reset_before_it_returns() {
    let (spy, mut chain) = (Spy::default(), Chain::new());
    chain.push("Spy", spy.clone());
    chain.prepare(RATE, 512);
    run(&mut chain, &[0.0]);
    chain.set_bypass("spy", true);
    run(&mut chain, &[0.0; 2000]);
    assert_eq!(spy.calls(), ["prepare 48000 512", "1x1 at 0", "1x512 at 0"]);

    chain.set_bypass("spy", false);
    run(&mut chain, &[0.0; 2]);
    run(&mut chain, &[0.0; 3]);
    assert_eq!(spy.calls(), ["reset", "1x2 at 0", "1x3 at 0"]);
}

#[test]
fn toggling_a_pure_delay_cannot_be_heard_at_all() {
    let input = noise(1, 12_000);
    let output = run_toggling(&mut chain_of::<Late<1>>(RATE, &[]), &input);
    assert!(output[LATENCY..] == input[..input.len() - LATENCY]);
}

#[test]
fn toggling_fades_all_the_way_without_a_step() {
    let output = run_toggling(&mut chain_of::<Late<-1>>(RATE, &[]), &[1.0; 12_000]);
    assert_eq!([output[1499], output[3499], output[5499], output[11_999]], [-1.0, 1.0, -1.0, -1.0]);
    assert!(largest_step(&output[LATENCY..]) < 0.007);
}

#[test]
fn before_the_first_block_and_after_reset_there_is_no_fade() {
    let mut chain = chain_of::<Gain>(RATE, &[("level", 0.5), ("bypass", 1.0)]);
    run(&mut chain, &[]);
    assert_eq!(run(&mut chain, &[1.0]), [1.0]);
    chain.reset();
    chain.apply_plain_values(&[0.25, 0.0]);
    assert_eq!(run(&mut chain, &[1.0]), [0.25]);
    chain.prepare(96_000.0, 4);
    chain.apply_plain_values(&[2.0, 0.0]);
    assert_eq!(run(&mut chain, &[1.0]), [2.0]);
}

#[test]
fn reset_empties_the_bypass_delay() {
    let mut chain = chain_of::<Late<1>>(RATE, &[("bypass", 1.0)]);
    run(&mut chain, &[1.0; 900]);
    chain.reset();
    assert_eq!(run(&mut chain, &[0.0; 900]), [0.0; 900]);
}
