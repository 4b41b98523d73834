//! Every way of writing a leftover.

use insta::assert_snapshot;

use super::*;

#[test]
fn stock_project() {
    let project = stock();
    assert_snapshot!(migrate(&project));
    assert_eq!(project.read(ENGINE), HEAD);
    assert!(!project.path("engine/src/bin").exists());
}

#[test]
fn only_the_dependencies() {
    let features = "\n[features]\n_param-discovery = [\"wavecraft/_param-discovery\"]\n";
    let project = project(&format!("log = {{ version = \"0.4\", optional = true }}\n{LEFTOVERS}{features}"));
    assert_snapshot!(migrate(&project));
}

#[test]
fn dotted_quoted_and_renamed() {
    let project = project(
        r#"cpal.version = "0.15"
log.version = "0.4"
cpal . "optional" = true
'anyhow' = { version = "1", optional = true }
runtime = { package = "tokio", version = "1", optional = true }
env_logger = { package = "my-own-logger", version = "1", optional = true }

[features]
audio-dev = ["dep:runtime", "cpal?/jack", "dep:cpal", 'anyhow/std']
"#,
    );
    assert_snapshot!(migrate(&project));
}

#[test]
fn own_tables_and_targets() {
    let project = project(
        r#"
[dependencies.tokio]
version = "1"
features = [
    "macros",
]
optional = true

[target.'cfg(unix)'.dependencies]
cpal = { version = "0.15", optional = true }

[target."cfg(windows)".dependencies]
cpal = { version = "0.15", features = ["asio"], optional = true }
windows-sys = "0.59"

[target.aarch64-apple-darwin.dependencies.anyhow]
version = "1"
optional = true

[target.wasm32-wasip1]
dependencies = { env_logger.version = "0.11", log = "0.4", env_logger.optional = true }

[target.wasm32-wasip2]
dependencies = { env_logger = { version = "0.11", optional = true } }

[dev-dependencies]
anyhow = "1"

[build-dependencies]
"#,
    );
    assert_snapshot!(migrate(&project));
}

#[test]
fn inherited_from_the_workspace() {
    let project = project(
        "cpal = { workspace = true, optional = true }\nanyhow = { workspace = true, optional = true }\n\
         runtime.workspace = true\nruntime.optional = true\n",
    );
    project.append(
        ROOT,
        "\n[workspace.dependencies]\nanyhow = \"1\"\n# Sound for dev-audio\ncpal = \"0.15\"\nenv_logger = \"0.11\"\n\n\
         [workspace.dependencies.runtime]\npackage = \"tokio\"\nversion = \"1\"\n",
    );
    add_member(
        &project,
        "xtask",
        "[dependencies]\nanyhow.workspace = true\ntokio = { version = \"1\", optional = true }\n",
    );
    assert_snapshot!(migrate(&project));
}

#[test]
fn a_workspace_root_stays_one() {
    let project = Project::empty();
    let tail = "cpal = { workspace = true, optional = true }\n\n[workspace.dependencies]\ncpal = \"0.15\"\n";
    project.write(ROOT, format!("{HEAD}{tail}"));
    project.write("src/lib.rs", "");
    migrate(&project);
    assert_eq!(project.read(ROOT), format!("{HEAD}\n[workspace]\n"));
}

#[test]
fn mentions_in_other_features() {
    let project = stock();
    project.replace(
        ENGINE,
        "[features]\n",
        r#"[features]
default = ["audio-dev"]
simd = []
first = ["audio-dev", "simd"]
last = [ "simd" , "audio-dev" ]
twice = ["audio-dev","simd","audio-dev",]
tall = [
    "simd", # faster
    "audio-dev", # for dev-audio
    "first"
]
tall-last = [
    "simd", # faster
    "audio-dev" # ask before a release
]
leading = [ "audio-dev"
          , "simd"
          , "audio-dev"
          ]
audio-dev-extras = []
"#,
    );
    assert_snapshot!(migrate(&project));
}

#[test]
fn half_cleaned_by_hand_so_that_cargo_refuses_it() {
    let project = project(&format!("{FEATURE}default = [\"audio-dev\"]\n\n[[bin]]\nname = \"dev-audio\"\n"));
    project.cargo(&["metadata", "--no-deps"]).run().exits_with(101);
    migrate(&project);
    assert_eq!(project.read(ENGINE), format!("{HEAD}\n[features]\ndefault = []\n"));
}

#[test]
fn templates() {
    let project = Project::empty();
    project.write(ROOT, "[workspace]\n");
    project.write(
        "starter/Cargo.toml.template",
        "[workspace]\nmembers = [\"engine\", {{more_members}}]\n\n[workspace.dependencies]\ncpal = {{cpal_version}}\n",
    );
    project.write(
        "starter/engine/Cargo.toml.template",
        format!(
            r#"[package]
name = "{{{{plugin_name}}}}"
authors = [{{{{ author | quoted }}}}]
{{{{extra_keys}}}} # filled in later

[package.metadata.{{{{vendor}}}}]
{{{{plugin_name}}}}-id = {{{{número}}}}

[dependencies]
wavecraft = {{ package = "wavecraft-nih_plug", tag = "{{{{sdk_tag}}}}" }}
wavecraft-dsp = {{ {{{{sdk_source}}}}, optional = true }}
cpal = {{ workspace = true, optional = true }}
anyhow = {{ version = "1", optional = true }}
{FEATURE}{BIN}"#
        ),
    );
    project.write("starter/engine/src/lib.rs.template", "pub struct {{Name}}(anyhow::Error);\n");
    project.write("starter/engine/src/bin/dev-audio.rs", "use {{plugin_name}}::*;\n");
    assert_snapshot!(migrate_with(&project, &["--manifest-path", "starter/engine/Cargo.toml.template"]));
}
