//! Cargo projects, built by `render` itself.

use super::midi::midi_file;
use super::*;
use crate::support::checkout;

#[test]
fn the_synth_template_plays_the_right_pitches_at_the_right_frames() {
    let home = Project::empty();
    let new = ["new", "render-synth", "--template", "synth", "--sdk-path", checkout().to_str().unwrap()];
    home.wavecraft(&new).run().success();
    home.copy_cargo_lock("render-synth");
    // A4 from tick 7 to 107, then E5 from tick 187 to 287.
    home.write(
        "song.mid",
        midi_file(0, [0, 100], &[b"\x07\x90\x45\x64\x64\x45\x00\x50\x4c\x64\x64\x4c\x00"]),
    );
    let flags = "render --manifest-path render-synth/Cargo.toml --midi song.mid -o out.wav --block-size 333";
    home.wavecraft(&["-q"])
        .args(flags.split(' '))
        .args(["--set", "synth_release=5 ms"])
        .run()
        .success()
        .never_says("warning");
    let (_, output) = read_wav(&home, "out.wav");
    for (start, hertz) in [(7 * 240, 440.0), (187 * 240, 659.255)] {
        let first = output[start - 1000..].iter().position(|frame| frame[0] != 0.0).unwrap();
        // The wave and the envelope both start from 0.
        assert!((1000..=1001).contains(&first), "{first}");
        let held = &output[start + 2000..start + 22_000];
        let rises: Vec<_> =
            (1..held.len()).filter(|&at| held[at - 1][0] < 0.0 && held[at][0] >= 0.0).collect();
        let found = 48_000.0 * (rises.len() - 1) as f64 / (rises[rises.len() - 1] - rises[0]) as f64;
        assert!((found - hertz).abs() < 0.1, "{found} Hz");
    }
    let no_notes = "render --manifest-path render-synth/Cargo.toml -i none --seconds 0.1 -o out.wav";
    home.wavecraft(&[]).args(no_notes.split(' ')).run().success().says("silent").says("`--midi FILE.mid`");
}

#[test]
fn display_text_a_stale_lock_and_a_panic() {
    let source = r#"use wavecraft::prelude::*;
        wavecraft_plugin! { name: "Show", signal: SignalChain![Show] }
        #[derive(ProcessorParams, Default)]
        struct Params { #[param(range = "20.0..=20000.0", default = 440.0, unit = "Hz")] pitch: f32 }
        #[derive(Default)]
        struct Show;
        impl Processor for Show {
            type Params = Params;
            fn process(&mut self, buffer: &mut [&mut [f32]], _: &Transport, params: &Params) {
                assert!(params.pitch != 666.0, "unlucky");
                buffer[0].fill(params.pitch);
            }
        }"#;
    let project = Project::plugin("render-show", source);
    let lock = wavecraft_build::lock::Lock::new(["show_bypass"]).to_string();
    project.write("wavecraft.lock", &lock);
    let render = |value: &str| {
        let setting = format!("show_pitch={value}");
        project
            .wavecraft(&["render", "-i", "none", "--seconds", "0.1", "-o", "out.wav", "--set", &setting])
            .run()
    };
    for (text, hertz) in [("1.2 kHz", 1200.0), ("20 kHz", 20_000.0)] {
        let run = render(text).success();
        assert_eq!(run.stderr.matches("added `show_pitch`").count(), 1, "{run}");
        assert_eq!(read_wav(&project, "out.wav").1[0][0], hertz);
    }
    assert_eq!(project.read("wavecraft.lock"), lock);
    render("200 kHz").exits_with(1).says("20 to 20000");
    render("666").exits_with(1).says("the processor `show` panicked at src/lib.rs:10").says("unlucky");
    assert_eq!(read_wav(&project, "out.wav").1[0][0], 20_000.0);
}

#[test]
fn a_value_between_two_choices_is_refused() {
    let source = r#"wavecraft::wavecraft_plugin! { name: "F", signal: wavecraft::Filter }"#;
    let project = Project::plugin("render-choice", source);
    project.write("moves.toml", "version = 1\n[parameters]\nfilter_mode = [{ frame = 1, value = 0.5 }]");
    let render =
        |flag| project.wavecraft(&["render", "-i", "none", "--seconds=0.1", "-o", "out.wav", flag]).run();
    for flag in ["--set=filter_mode=0.5", "--automation=moves.toml"] {
        render(flag).exits_with(1).says("`Band-pass`, or a whole number from 0 to 2");
    }
    render("--set=filter_mode=2.0").success();
}
