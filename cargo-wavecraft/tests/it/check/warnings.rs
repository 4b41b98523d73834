//! State that survives `reset`, and wrong latency: told where they are, and nowhere else.

use super::*;

const LOW_PASS: &str = "EACH_SAMPLE for (int n = 0; n < 4; n++) x = s->z[n] += 0.01f * (x - s->z[n]);";
const ECHO: &str = "EACH_SAMPLE x += amount * delay(s, x + 0.5f * tap(s, 8999), 9000);";
const SINE: &str = "EACH_SAMPLE x += 0.5f * sinf(s->age++ * 0.05f);";
/// A triangle of 61 taps, whose middle is 30 frames late.
const LINEAR_PHASE: &str = "EACH_SAMPLE delay(s, x, 0); x = 0; for (int n = 0; n < 61; n++) x += tap(s, n) * (31 - abs(n - 30)) / 961;";

#[test]
fn what_a_reset_leaves_behind_is_a_warning() {
    let unheard_by_default = "EACH_SAMPLE x += (amount - 0.5f) * delay(s, x, 100);";
    for (definition, case) in
        [(LOW_PASS, "reset"), (ECHO, "reset"), (SINE, "reset"), (unheard_by_default, "reset-raised")]
    {
        let (home, run) = check_chain(&[definition, "ON_RESET"], "--case reset --case reset-raised");
        assert_eq!(findings(&run), [format!("reset middle {case}")], "{definition}");
        assert_reproducible(&home, &run.success());
    }
    check_chain(&[ECHO, "ON_RESET"], "--case reset --deny-warnings").1.exits_with(3);
}

#[test]
fn a_wrong_latency_is_a_warning_with_the_true_one() {
    for (definition, reported, text) in [
        ("EACH_SAMPLE x = delay(s, x, 64) * amount;", 0, "frame 64, 64 later"),
        ("EACH_SAMPLE x = delay(s, x, 63);", 64, "frame 63, 1 earlier"),
        ("EACH_SAMPLE x = delay(s, x, rate / 1000);", 48, "at 96000 Hz an impulse comes out at frame 96"),
        ("EACH_SAMPLE x = s->z[0] += 0.5f * (delay(s, x, 200) - s->z[0]);", 0, "frame 200"),
        (LINEAR_PHASE, 0, "frame 30, 30 later"),
        (LINEAR_PHASE, 61, "frame 30, 31 earlier"),
        (SINE, 512, "frame 0, 512 earlier"),
    ] {
        let latency = format!("LATENCY {reported}");
        let (home, run) = check_chain(&[definition, &latency], "--case latency-first --case latency-middle");
        assert_eq!(findings(&run), ["latency middle latency-middle"], "{definition}");
        assert_reproducible(&home, &run.success().says(text));
    }
}

#[test]
fn honest_effects_raise_no_alarm() {
    for (name, definition, latency) in [
        ("a slow filter", LOW_PASS, 0),
        ("a short average", "EACH_SAMPLE x = (x + 2 * delay(s, x, 1) + tap(s, 2)) / 4;", 0),
        ("a linear-phase filter", LINEAR_PHASE, 30),
        ("a look-ahead", "EACH_SAMPLE x = tanhf(delay(s, x, 480));", 480),
        ("an oscillator", SINE, 0),
        ("true noise", "EACH_SAMPLE x += 0.1f * rand() / RAND_MAX;", 0),
        ("an echo", ECHO, 0),
        ("a wet delay with a control", "EACH_SAMPLE x = delay(s, x, 100 + 1000 * amount);", 0),
        ("a delay of one side", "EACH_SAMPLE x = delay(s, x, 400 * side);", 0),
        ("a vibrato", "EACH_SAMPLE x = delay(s, x, 300 + 100 * sinf(s->age * 0.001f));", 0),
        ("a wet reverb", "EACH_SAMPLE x = delay(s, x + 0.4f * (tap(s, 1116) + tap(s, 1557)), 900);", 0),
    ] {
        let latency = format!("LATENCY {latency}");
        let (_, run) = check_chain(&[definition, &latency], "--case reset --case latency-middle");
        assert!(findings(&run.success()).is_empty(), "{name}");
    }
}
