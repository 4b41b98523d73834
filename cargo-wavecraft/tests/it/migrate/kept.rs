//! What has to stay, and why.

use insta::assert_snapshot;

use super::*;

#[test]
fn required_or_used_by_a_feature_or_a_target() {
    let project = stock();
    project.replace(ENGINE, "anyhow = { version = \"1\", optional = true }", "anyhow = \"1\"");
    project.replace(ENGINE, "\"anyhow\", ", "");
    project.replace(
        ENGINE,
        "[features]\n",
        "[features]\nremote = [\"tokio?/net\"]\nlogs = [\"env_logger\"]\n",
    );
    project.append(ENGINE, "\n[[example]]\nname = \"play\"\nrequired-features = [\"cpal\"]\n");
    project.write("engine/examples/play.rs", "fn main() {}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn used_by_the_remaining_source() {
    let project = stock();
    project.write(
        LIB,
        "#[path = \"../../common/dsp.rs\"]\nmod dsp;\n\n#[cfg(feature = \"tokio\")]\nmod remote {}\n",
    );
    project.write("common/dsp.rs", "use wavecraft_dsp::Processor;\n");
    project.write("engine/examples/play.rs", "fn main() {\n    cpal::default_host();\n}\n");
    project.write("engine/tests/logs.rs", "use env_logger as logger;\n");
    project.write("engine/build.rs", "fn main() {\n    std::env::var(\"CARGO_FEATURE_ANYHOW\");\n}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn what_counts_as_a_use() {
    let uses = [
        "use tokio;",
        "use ::tokio as runtime;",
        "use {std::io, tokio as _};",
        "extern crate tokio;",
        "#[tokio::main] async fn run() {}",
        "struct A { b: ::tokio::B }",
        "fn a(b: &'static ::tokio::B) {}",
        "impl ::tokio::A for B {}",
        "macro_rules! a { () => { tokio::spawn(b) } }",
        "#[serde(with = \"tokio::time\")] struct A;",
        "fn a() -> bool { cfg!(any(unix, feature = \"tokio\")) }",
        "const Q: char = '\"'; use r#tokio::a; const R: char = '\"';",
        "\u{feff}use tokio::a;\r\n",
        "// An old Mac saved this.\ruse tokio::a;\r",
        "fn unfinished() { tokio",
    ];
    let no_uses = [
        "// use tokio::a;\n/* /* nested */ tokio::a */",
        "/// tokio::spawn(a)\n#[doc = \"tokio::b\"] struct A;",
        "const A: &str = \"tokio::a\"; const B: &str = r#\"\" tokio::b \"#;",
        "fn a(tokio: u8) { let b = A { tokio: tokio }; }",
        "use crate::tokio::a; use other::{tokio::b, tokio};",
        "use tokio_util::a; use my_tokio::b;",
        "// #[cfg(feature = \"tokio\")]",
    ];
    for (source, is_use) in uses.map(|it| (it, true)).into_iter().chain(no_uses.map(|it| (it, false))) {
        let project = project("tokio = { version = \"1\", optional = true }\n");
        project.write(LIB, source);
        let finished = project.wavecraft(&["migrate", "--check"]).run();
        assert_eq!(finished.code, Some(if is_use { 0 } else { 3 }), "{source}\n{finished}");
    }
}

#[test]
fn code_with_a_dependency_of_its_own_is_no_user() {
    let project = project(&format!(
        "{LEFTOVERS}\n[dev-dependencies]\ntokio = \"1\"\n\n[build-dependencies]\nanyhow = \"1\"\n"
    ));
    project.write("engine/tests/remote.rs", "#[tokio::test]\nasync fn connects() {}\n");
    project.write("engine/build.rs", "mod steps;\nfn main() {}\n");
    project.write("engine/steps.rs", "use anyhow::Result;\n");
    project.write("engine/xtask/Cargo.toml", "[package]\nname = \"xtask\"\n");
    project.write("engine/xtask/src/main.rs", "use env_logger::init;\n");
    project.write("engine/target/debug/build/out.rs", "use cpal::Host;\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn the_feature_stays_while_source_tests_it() {
    let project = stock();
    project.replace(ENGINE, "[features]\n", "[features]\nall = [\"audio-dev\"] # audio-dev adds logging\n");
    project.write(LIB, "#[cfg(feature = \"audio-dev\")]\npub fn start() {\n    env_logger::init();\n}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn the_feature_stays_while_another_binary_requires_it() {
    let project = stock();
    project.append(ENGINE, "\n[[bin]]\nname = \"probe\"\nrequired-features = [\"audio-dev\"]\n");
    project.write("engine/src/bin/probe.rs", "use cpal::Host;\nfn main() {}\n");
    assert_snapshot!(migrate(&project));
}

#[test]
fn turned_on_by_another_member() {
    let project = stock();
    project.append(
        ROOT,
        "\n[workspace.dependencies]\ntremolo = { path = \"engine\", features = [\"anyhow\"] }\n",
    );
    add_member(
        &project,
        "bench",
        "[dev-dependencies]\ntremolo = { workspace = true, features = [\"tokio\"] }\n",
    );
    add_member(
        &project,
        "player",
        "[dependencies]\nfx = { package = \"tremolo\", path = \"../engine\", optional = true }\n\
         [features]\nlive = [\"fx?/cpal\", \"fx/audio-dev\"]\n",
    );
    assert_snapshot!(migrate(&project));
}

#[test]
fn a_default_build_keeps_what_it_got_through_the_feature() {
    let project = stock();
    project.replace(
        ENGINE,
        "audio-dev = [",
        "default = [\"audio-dev\"]\nmeters = []\naudio-dev = [\"meters\", ",
    );
    project.write(LIB, "pub fn load() -> anyhow::Result<()> {\n    Ok(())\n}\n");
    assert_snapshot!(migrate(&project));
}
