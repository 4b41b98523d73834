use super::build;
use crate::support::{Project, Run};

#[test]
fn a_recorder_in_a_plugin_writes_numbered_files_where_the_environment_says() {
    let source = "wavecraft::wavecraft_plugin! { name: \"Tape\", signal: wavecraft::Recorder }";
    let project = Project::plugin("recording", source);
    let library = build(&project, "recording");
    let render = |folder| {
        let mut command = project.wavecraft(&["render", "--input", "noise", "--seconds", "0.1"]);
        command
            .args(["--output", "out.wav", "--plugin"])
            .arg(&library)
            .env("WAVECRAFT_RECORD_DIR", folder)
            .run()
    };
    // Both files end with their samples: 4800 frames of two floats.
    let samples = |file| {
        let bytes = std::fs::read(project.path(file)).unwrap();
        bytes[bytes.len() - 4800 * 8..].to_vec()
    };

    for take in ["takes/recording-1.wav", "takes/recording-2.wav"] {
        render("takes").success();
        assert!(samples(take) == samples("out.wav"));
    }
    let refused =
        render("out.wav/takes").says("cannot record in out.wav/takes").says("unset WAVECRAFT_RECORD_DIR");
    assert_ne!(refused.code, Some(0));
}
