use wavecraft::{Saturator, Transport};

use crate::signal::{RATE, aliasing_db, amplitude, chain_of, db, noise, run, sine};

fn curve(x: f64) -> f64 {
    x / (1.0 + x * x).sqrt()
}

#[test]
fn a_steady_level_lands_on_the_curve() {
    for (input, drive_db, output_db) in [(0.1, 0.0, 0.0), (-0.5, 12.0, -6.0), (1.0, 30.0, 3.0)] {
        let mut chain = chain_of::<Saturator>(RATE, &[("drive_db", drive_db), ("output_db", output_db)]);
        let gain = |db: f32| 10f64.powf(f64::from(db) / 20.0);
        let expected = curve(f64::from(input) * gain(drive_db)) * gain(output_db);
        assert!((f64::from(run(&mut chain, &[input; 200])[199]) - expected).abs() < 1e-5);
    }
}

#[test]
fn in_the_audible_band_it_aliases_far_less_than_the_bare_curve() {
    for (hz, drive_db, most_db) in [(1010.0, 12.0, -95.0), (4990.0, 12.0, -80.0), (2510.0, 30.0, -45.0)] {
        let input = sine(hz, 0.5, 9600);
        let output = run(&mut chain_of::<Saturator>(RATE, &[("drive_db", drive_db), ("tone", 1.0)]), &input);
        let drive = f64::from(wavecraft::db_to_linear(drive_db));
        let bare: Vec<_> = input.iter().map(|&x| curve(f64::from(x) * drive) as f32).collect();
        let [ours, bare] = [output, bare].map(|samples| aliasing_db(&samples[4800..], hz, 19_200.0));
        assert!(ours < most_db && ours < (bare - 20.0).max(-95.0), "{hz} Hz: {ours} dB, against {bare}");
    }
}

#[test]
fn a_quiet_signal_keeps_its_treble_unless_tone_takes_it() {
    let gain_db = |tone, hz| {
        let mut chain = chain_of::<Saturator>(RATE, &[("drive_db", 0.0), ("tone", tone)]);
        db(amplitude(&run(&mut chain, &sine(hz, 0.001, 9600))[4800..], hz) / 0.001)
    };
    assert!(gain_db(1.0, 1000.0).abs() < 0.05);
    assert!(gain_db(1.0, 10_000.0).abs() < 1.0);
    assert!((gain_db(0.0, 1500.0) + 3.0).abs() < 0.1);
}

#[test]
fn dry_and_wet_both_lag_by_the_reported_latency() {
    let mut dry = chain_of::<Saturator>(RATE, &[("mix", 0.0)]);
    let (input, latency) = (noise(1, 400), dry.latency() as usize);
    assert_eq!(run(&mut dry, &input)[latency..], input[..400 - latency]);

    let mut impulse = [0.0; 100];
    impulse[0] = 0.01;
    let response = run(&mut chain_of::<Saturator>(RATE, &[("tone", 1.0)]), &impulse);
    assert_eq!((0..100).max_by(|&a, &b| response[a].total_cmp(&response[b])), Some(latency));
}

#[test]
fn each_channel_is_saturated_alone() {
    let mut channels = [1, 2, 3].map(|seed| noise(seed, 300));
    let alone = channels.each_ref().map(|input| run(&mut chain_of::<Saturator>(RATE, &[]), input));
    let buffer = &mut channels.each_mut().map(Vec::as_mut_slice);
    chain_of::<Saturator>(RATE, &[]).process(buffer, &Transport::default());
    assert_eq!(channels, alone);
}
