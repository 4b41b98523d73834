use std::f64::consts::PI;

use wavecraft::{Chain, Oscillator, TestToneProcessor, Waveform};

use crate::signal::{RATE, aliasing_db, amplitude, chain_of, largest_step, noise, peak, run, sine};

const SHAPES: [Waveform; 4] = [Waveform::Sine, Waveform::Square, Waveform::Saw, Waveform::Triangle];

fn oscillator(rate: f32, waveform: Waveform, hz: f64) -> Chain {
    let values =
        [("enabled", 1.0), ("waveform", waveform as u8 as f32), ("frequency", hz as f32), ("level", 1.0)];
    chain_of::<Oscillator>(rate, &values)
}

#[test]
fn harmonics_follow_the_fourier_series() {
    for waveform in SHAPES {
        let output = run(&mut oscillator(RATE, waveform, 1010.0), &[0.0; 4800]);
        for k in 1..=18 {
            let (odd, k) = (f64::from(k % 2), f64::from(k));
            let expected = match waveform {
                Waveform::Sine => f64::from(k == 1.0),
                Waveform::Square => odd * 4.0 / (PI * k),
                Waveform::Saw => 2.0 / (PI * k),
                Waveform::Triangle => odd * 8.0 / (PI * k).powi(2),
            };
            let found = amplitude(&output, 1010.0 * k);
            assert!((found - expected).abs() < 1e-4, "{waveform:?} harmonic {k}: {found}, not {expected}");
        }
    }
}

#[test]
fn aliasing_is_80_db_down_at_any_pitch() {
    for waveform in SHAPES {
        for hz in [230.0, 1010.0, 4190.0, 7990.0, 12_010.0, 19_990.0] {
            let aliasing = aliasing_db(&run(&mut oscillator(RATE, waveform, hz), &[0.0; 4800]), hz, 24_000.0);
            assert!(aliasing < -80.0, "{waveform:?} at {hz} Hz: {aliasing} dB");
        }
    }
}

#[test]
fn pitches_whose_edges_fall_exactly_on_samples_have_no_glitch() {
    for waveform in SHAPES {
        for hz in [750.0, 1000.0, 3000.0, 4800.0] {
            let output = run(&mut oscillator(RATE, waveform, hz), &[0.0; 4800]);
            let period = (f64::from(RATE) / hz) as usize;
            let drift: Vec<_> = output.iter().zip(&output[period..]).map(|(a, b)| a - b).collect();
            assert!(peak(&drift) < 1e-4 && peak(&output) < 1.3, "{waveform:?} at {hz} Hz");
        }
    }
}

#[test]
fn the_test_tone_adds_a_sine_that_does_not_drift() {
    let input = noise(1, 96_000);
    assert_eq!(run(&mut chain_of::<TestToneProcessor>(RATE, &[]), &input), input);

    let output =
        run(&mut chain_of::<TestToneProcessor>(RATE, &[("enabled", 1.0), ("frequency", 997.0)]), &input);
    let errors =
        output.iter().zip(input).zip(sine(997.0, 0.5, 96_000)).map(|((out, dry), tone)| out - dry - tone);
    assert!(peak(&errors.collect::<Vec<_>>()) < 1e-6);
}

#[test]
fn a_change_of_pitch_keeps_the_phase() {
    let mut chain = oscillator(RATE, Waveform::Sine, 100.0);
    let mut output = run(&mut chain, &[0.0; 1100]);
    chain.set_parameter("it_frequency", 400.0);
    output.extend(run(&mut chain, &[0.0; 6000]));
    assert!(f64::from(largest_step(&output)) < 2.0 * PI * 400.0 / f64::from(RATE));
    assert!((amplitude(&output[2300..], 400.0) - 1.0).abs() < 1e-4);
}

#[test]
fn a_pitch_that_the_rate_cannot_carry_is_silent() {
    for waveform in SHAPES {
        assert_eq!(peak(&run(&mut oscillator(16_000.0, waveform, 9000.0), &[0.0; 100])), 0.0);
    }
}
