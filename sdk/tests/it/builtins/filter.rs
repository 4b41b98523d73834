use std::f64::consts::PI;

use wavecraft::{Filter, Transport};

use crate::signal::{RATE, chain_of, db, noise, peak, run, spectrum};

/// The analogue response at the frequency that the bilinear transform maps `hz` to.
fn analogue(mode: usize, cutoff: f64, q: f64, hz: f64, rate: f64) -> f64 {
    let w = (PI * hz / rate).tan() / (PI * cutoff / rate).tan();
    [1.0, w * w, w / q][mode] / (1.0 - w * w).hypot(w / q)
}

#[test]
fn magnitude_is_that_of_the_bilinear_transformed_analogue_filter() {
    let settings = [(20.0, 0.707), (200.0, 10.0), (1000.0, 0.707), (5000.0, 0.1), (20_000.0, 4.0)];
    for rate in [44_100.0, 96_000.0] {
        let mut impulse = vec![0.0; rate as usize / 3];
        impulse[0] = 1.0;
        for (mode, (cutoff, q)) in (0..3).flat_map(|mode| settings.map(|setting| (mode, setting))) {
            let values = [("mode", mode as f32), ("cutoff_hz", cutoff as f32), ("resonance_q", q as f32)];
            let response = run(&mut chain_of::<Filter>(rate as f32, &values), &impulse);
            for hz in [cutoff / 10.0, cutoff / 2.0, cutoff, cutoff * 1.05, f64::min(cutoff * 10.0, 21_500.0)]
            {
                let error = db(spectrum(&response, hz / rate) / analogue(mode, cutoff, q, hz, rate));
                assert!(error.abs() < 0.005, "{values:?} at {hz} of {rate} Hz is off by {error} dB");
            }
        }
    }
}

#[test]
fn it_stays_bounded_when_every_control_leaps_on_every_few_samples() {
    for period in [1, 3, 50, 1000] {
        let mut chain = chain_of::<Filter>(RATE, &[]);
        let mut samples = noise(1, 24_000);
        for (block, dice) in samples.chunks_mut(period).zip(noise(2, 72_000).chunks(3)) {
            let pick = |die: f32, low, high| if die < 0.0 { low } else { high };
            chain.apply_plain_values(&[
                3.0 * dice[0] + 1.0,
                pick(dice[1], 20.0, 20_000.0),
                pick(dice[2], 5.0, 10.0),
            ]);
            chain.process(&mut [block], &Transport::default());
        }
        assert!(peak(&samples) < 5.0);
    }
}

#[test]
fn each_channel_is_filtered_alone() {
    let mut channels = [1, 2, 3].map(|seed| noise(seed, 300));
    let alone = channels.each_ref().map(|input| run(&mut chain_of::<Filter>(RATE, &[]), input));
    chain_of::<Filter>(RATE, &[])
        .process(&mut channels.each_mut().map(Vec::as_mut_slice), &Transport::default());
    assert_eq!(channels, alone);
}
