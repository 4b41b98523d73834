use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use wavecraft::{Chain, Gain, Level, LevelMeter, Transport, VolumePan, db_to_linear, linear_to_db};

use crate::signal::{RATE, chain_of, run, sine};

fn gains(volume_db: f32, pan: f32) -> [f32; 3] {
    let mut samples = [[1.0]; 3];
    let mut chain = chain_of::<VolumePan>(RATE, &[("volume_db", volume_db), ("pan", pan)]);
    chain.process(&mut samples.each_mut().map(|one| &mut one[..]), &Transport::default());
    samples.map(|[gain]| gain)
}

#[test]
fn gain_applies_at_once_at_first_and_then_glides_for_20_ms() {
    let mut chain = chain_of::<Gain>(RATE, &[("level", 0.5)]);
    assert_eq!(run(&mut chain, &[1.0; 3]), [0.5; 3]);
    chain.set_parameter("it_level", 1.5);
    let output = run(&mut chain, &[1.0; 1000]);
    assert!(output[0] > 0.5 && (output[479] - 1.0).abs() < 1e-6 && output[958] < 1.5);
    assert_eq!(output[959..], [1.5; 41]);
}

#[test]
fn pan_keeps_the_power_constant() {
    for pan in [-1.0, -0.6, -0.1, 0.0, 0.25, 1.0] {
        let ([left, right, other], angle) = (gains(0.0, pan), (pan + 1.0) * FRAC_PI_4);
        assert!((left - SQRT_2 * angle.cos()).abs() < 1e-6 && (right - SQRT_2 * angle.sin()).abs() < 1e-6);
        assert_eq!(other, 1.0);
    }
    assert_eq!(gains(0.0, 0.0), [1.0; 3]);
    assert_eq!((gains(0.0, -1.0)[1], gains(0.0, 1.0)[0]), (0.0, 0.0));
}

#[test]
fn volume_is_in_decibels_down_to_silence_and_mono_is_not_panned() {
    assert_eq!(gains(-20.0, 0.0), [db_to_linear(-20.0); 3]);
    assert!((db_to_linear(-20.0) - 0.1).abs() < 1e-7 && (linear_to_db(-0.1) + 20.0).abs() < 1e-5);
    assert_eq!(gains(-96.0, 0.3), [0.0; 3]);
    assert_eq!(run(&mut chain_of::<VolumePan>(RATE, &[("pan", 1.0)]), &[0.5]), [0.5]);
}

#[test]
fn the_meter_reads_each_channel_and_changes_nothing() {
    let meter = LevelMeter::default();
    let levels = meter.levels();
    let mut chain = Chain::new();
    chain.push("Meter", meter);
    chain.prepare(RATE, 333);
    let input = [sine(1000.0, 0.8, 5000), vec![-0.25; 5000]];

    let [mut left, mut right] = input.clone();
    chain.process(&mut [&mut left[..4799], &mut right[..4799]], &Transport::default());
    assert_eq!(levels.get(0), Level::default());
    chain.process(&mut [&mut left[4799..], &mut right[4799..]], &Transport::default());

    assert_eq!([left, right], input);
    assert_eq!(levels.get(0).peak, 0.8);
    assert!((levels.get(0).rms - 0.8 * FRAC_1_SQRT_2).abs() < 1e-6);
    assert_eq!(levels.get(1), Level { peak: 0.25, rms: 0.25 });
    assert_eq!([levels.get(2), levels.get(99)], [Level::default(); 2]);
}
