//! What holds for every built-in, then each one against its closed form.

mod filter;
mod levels;
mod oscillator;
mod recorder;
mod saturator;

use wavecraft::prelude::*;
use wavecraft::{Chain, LevelMeter, Recorder, VolumePan};

use crate::signal::{RATE, chain_of, largest_step, noise, peak, run, sine};

type AtRate = fn(f32) -> Chain;

/// Each built-in, doing something audible where it can.
const EVERY: [(&str, AtRate); 10] = [
    ("gain", |rate| chain_of::<Gain>(rate, &[("level", 0.7)])),
    ("volume", |rate| chain_of::<VolumePan>(rate, &[("volume_db", -3.0), ("pan", 0.4)])),
    ("filter", |rate| chain_of::<Filter>(rate, &[])),
    ("saturator", |rate| chain_of::<Saturator>(rate, &[("mix", 0.8)])),
    ("oscillator", |rate| {
        chain_of::<Oscillator>(rate, &[("enabled", 1.0), ("waveform", 3.0), ("frequency", 53.0)])
    }),
    ("tone", |rate| chain_of::<TestToneProcessor>(rate, &[("enabled", 1.0), ("frequency", 53.0)])),
    ("passthrough", |rate| chain_of::<Passthrough>(rate, &[])),
    ("tap", |rate| chain_of::<OscilloscopeTap>(rate, &[])),
    ("meter", |rate| chain_of::<LevelMeter>(rate, &[])),
    ("recorder", |rate| chain_of::<Recorder>(rate, &[])),
];

fn run_in_blocks(chain: &mut Chain, channels: u32, frames: usize, block: usize) -> Vec<Vec<f32>> {
    let mut signal: Vec<_> = (0..channels).map(|seed| noise(seed, frames)).collect();
    for start in (0..frames).step_by(block) {
        let span = start..frames.min(start + block);
        let mut buffer: Vec<_> = signal.iter_mut().map(|channel| &mut channel[span.clone()]).collect();
        chain.process(&mut buffer, &Transport::default());
    }
    signal
}

fn ends(chain: &Chain) -> Vec<(String, f32, f32)> {
    chain.parameters().map(|info| (info.id.clone(), info.min, info.max)).collect()
}

#[test]
fn ids_ranges_and_defaults_are_those_of_the_original() {
    fn table<P: Processor + Default>() -> String {
        let chain = chain_of::<P>(RATE, &[]);
        let own = chain.parameters().filter(|info| info.id != "it_bypass");
        let row = |info: &wavecraft::ParameterInfo| match &info.variants {
            Some(variants) => format!("{} {}", &info.id[3..], variants.join("/")),
            None => format!("{} {}..{} {}", &info.id[3..], info.min, info.max, info.default),
        };
        own.map(row).collect::<Vec<_>>().join("; ")
    }
    assert_eq!(table::<GainDsp>(), "level 0..2 1");
    assert_eq!(table::<PassthroughDsp>() + &table::<OscilloscopeTap>(), "");
    assert_eq!(
        table::<UnifiedFilterDsp>(),
        "mode Low-pass/High-pass/Band-pass; cutoff_hz 20..20000 1000; resonance_q 0.1..10 0.707"
    );
    assert_eq!(table::<SaturatorDsp>(), "drive_db 0..30 12; output_db -24..24 0; mix 0..1 1; tone 0..1 0.55");
    assert_eq!(
        table::<Oscillator>(),
        "enabled 0..1 0; waveform Sine/Square/Saw/Triangle; frequency 20..20000 440; level 0..1 0.5"
    );
    assert_eq!(table::<TestToneProcessor>(), "enabled 0..1 0; frequency 20..20000 440; level 0..1 0.5");
}

#[test]
fn output_does_not_depend_on_block_size_even_while_values_glide() {
    for (name, make) in EVERY {
        let render = |block| {
            let mut chain = make(RATE);
            let steady = run_in_blocks(&mut chain, 3, 1500, block);
            for (id, min, max) in ends(&chain).iter().filter(|(id, ..)| id != "it_bypass") {
                chain.set_parameter(id, min + 0.7 * (max - min));
            }
            let gliding = run_in_blocks(&mut chain, 3, 1500, block);
            chain.set_bypass("it", true);
            [steady, gliding, run_in_blocks(&mut chain, 3, 700, block)]
        };
        let whole = render(1500);
        for block in [1, 7, 128, 333] {
            assert!(render(block) == whole, "{name} differs at {block}");
        }
    }
}

#[test]
fn reset_leaves_nothing_behind() {
    for (name, make) in EVERY {
        let mut used = make(RATE);
        let values: Vec<_> = (0..used.parameters().count()).map(|index| used.value(index)).collect();
        used.apply_plain_values(&vec![0.9; values.len() - 1]);
        run_in_blocks(&mut used, 2, 777, 100);
        used.reset();
        used.apply_plain_values(&values);
        assert!(
            run_in_blocks(&mut used, 2, 500, 100) == run_in_blocks(&mut make(RATE), 2, 500, 100),
            "{name}"
        );
    }
}

#[test]
fn no_jump_of_a_parameter_clicks() {
    // The jump comes at a peak of this slow wave, where an unsmoothed one would make the largest step.
    let input = sine(5.0, 0.5, 9600);
    let (before, after) = input.split_at(7200);
    for (name, make) in EVERY {
        for (id, min, max) in ends(&make(RATE)) {
            // A high tone is steep by nature; `oscillator` checks that its phase is continuous.
            let max = if id == "it_frequency" { 100.0 } else { max };
            for (from, to) in [(min, max), (max, min)] {
                let mut chain = make(RATE);
                chain.set_parameter(&id, from);
                let mut output = run(&mut chain, before);
                chain.set_parameter(&id, to);
                output.extend(run(&mut chain, after));
                let step = largest_step(&output[5000..]) / peak(&output);
                assert!(step < 0.015, "{name}: {id} from {from} to {to} steps by {step} of its peak");
            }
        }
    }
}

#[test]
fn every_end_of_every_range_stays_finite_at_any_rate() {
    for (name, make) in EVERY {
        for rate in [8_000.0, 44_100.0, 384_000.0] {
            for (id, min, max) in ends(&make(rate)) {
                let mut chain = make(rate);
                for value in [min, max] {
                    chain.set_parameter(&id, value);
                    let loudest = peak(&run_in_blocks(&mut chain, 2, 600, 600).concat());
                    assert!(loudest < 20.0, "{name}: {id} = {value} at {rate} Hz peaks at {loudest}");
                }
            }
        }
    }
}

#[test]
fn a_nan_from_upstream_does_not_stay() {
    for (name, make) in EVERY {
        let mut chain = make(RATE);
        run(&mut chain, &[f32::NAN, f32::INFINITY]);
        run(&mut chain, &noise(1, 100));
        assert!(run(&mut chain, &noise(2, 100)).iter().all(|sample| sample.is_finite()), "{name}");
    }
}
