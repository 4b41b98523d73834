//! Every byte that is not a leftover stays.

use insta::assert_snapshot;

use super::*;

#[test]
fn line_endings_bom_and_final_newline() {
    let savers: [fn(&str) -> String; 5] = [
        |text| text.replace('\n', "\r\n"),
        |text| format!("\u{feff}{text}"),
        |text| text.trim_end().to_owned(),
        |text| format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n")),
        |text| text.replacen('\n', "\r\n", 4),
    ];
    for save in savers {
        let project = stock();
        project.write(ENGINE, save(&project.read(ENGINE)));
        migrate(&project);
        assert_eq!(project.read(ENGINE), save(HEAD));
    }
}

#[test]
fn a_bom_outlives_the_first_line() {
    let project = project("");
    project.write(ENGINE, format!("\u{feff}# Has dev-audio\n\nbin = [{{ name = \"dev-audio\" }}]\n\n{HEAD}"));
    migrate(&project);
    assert_eq!(project.read(ENGINE), format!("\u{feff}{HEAD}"));
}

#[test]
fn the_diff_shows_a_missing_final_newline() {
    assert_snapshot!(migrate(&project("cpal = { version = \"0.15\", optional = true }")));
}

#[test]
fn only_comments_that_speak_of_the_binary_go() {
    let project = project(
        r#"
# TODO: größere Puffer
# For the Dev-Audio binary
# keep this one
	cpal   = { version = "0.15", optional = true }   # 0.16 crackles on my interface
log    = "0.4"  # dev_audio logs too
# These two are needed by the
# dev-audio binary,
# and by nothing else.
anyhow = { version = "1", optional = true } # dev-audio
tokio = { version = "1", optional = true, features = [
    # the scheduler
    "rt", # for dev-audio
] }


# See my-dev-audio-notes.txt
[package.metadata.notes]
text = """
# dev-audio was here
cpal = { version = "0.15", optional = true }
"""
"#,
    );
    assert_snapshot!(migrate(&project));
}
