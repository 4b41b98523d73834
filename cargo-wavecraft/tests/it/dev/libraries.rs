//! Each kind of library that `dev` can meet.

use std::fs;

use super::process::Dev;
use super::{HEADLESS, dev_on_probe, probe};
use crate::support::{Project, Run, wait_for};

const V1: [&str; 3] =
    ["NO_VTABLE", "OTHER_SLOTS 5", "OTHER_VTABLE {1, {create, process, set_rate, reset, drop}}"];

#[test]
fn a_library_that_cannot_run_ends_dev_with_the_real_cause() {
    let folder = Project::empty();
    let refused = |cause: &str| {
        Dev::command(&folder, &["--plugin=probe.so"]).run().exits_with(1).says("probe.so").says(cause)
    };
    refused("cannot be read");
    let one = "EXTRA static uint32_t one(void) { return 1; } static uint64_t sum(void) { return 1; }";
    for (defines, cause) in [
        (&V1[..], "vtable version 1, and this host expects version 2. Rebuild it"),
        (
            &["NO_VTABLE", "OTHER_SLOTS 300000", "OTHER_VTABLE {3}"],
            "vtable version 3, and this host expects version 2. Upgrade",
        ),
        (&["NO_VTABLE", "OTHER_SLOTS 1", "OTHER_VTABLE {7}"], "vtable version 7"),
        (&["VTABLE {2, create, process, 0, set_rate, reset, drop}"], "slot 3 of its vtable is null"),
        (&["JSON 0"], "`wavecraft_get_params_json` returned null"),
        (&[r#"JSON strdup("[{")"#], "parameters JSON is invalid: EOF while parsing"),
        (&[r#"JSON strdup("[{\"id\":\"a\"}]")"#], "parameter \"a\": missing field"),
        (&[r#"JSON strdup("[" FLOAT("a", -1, 0) "]")"#], "its range, 0 to -1"),
        (
            &[r#"JSON strdup("[" FLOAT("a", 1, 0) "," FLOAT("a", 1, 0) "]")"#],
            "the parameter id `a` is repeated",
        ),
        (&["NO_FREE"], "does not export `wavecraft_free_string`"),
        (&["ON_TRIGGER void nowhere(void); nowhere()"], "undefined symbol: nowhere"),
        (
            &[one, "EXTENSION {sizeof table, .parameter_count = one}"],
            "parameter count that it reports is 1, but its parameters JSON gives 2",
        ),
        (
            &[one, "EXTENSION {sizeof table, .order_checksum = sum}"],
            "order checksum that it reports is 0000000000000001",
        ),
    ] {
        probe(folder.root(), defines);
        refused(cause);
    }
    let whole = fs::read(probe(folder.root(), &[])).unwrap();
    folder.write("probe.so", &whole[..whole.len() / 2]);
    refused("incomplete");
    folder.write("probe.so", "this is only some text, and no library");
    refused("not a shared library");
}

#[test]
fn slots_beyond_the_size_of_a_short_extension_are_not_used() {
    let folder = Project::empty();
    let short = ["EXTENSION {16, .parameter_count = (void *)abort, .prepare = (void *)abort}"];
    dev_on_probe(&folder, &short, &HEADLESS).connect_when_loaded().wait_for_peak(0.25);
}

#[test]
fn version_1_runs_on_request_and_says_that_values_cannot_reach_it() {
    let folder = Project::empty();
    let oldest = r#"JSON strdup("[{\"id\":\"a [0]\",\"name\":\"A\",\"type\":\"float\",\"value\":3,\"default\":3},{\"id\":\"a [0]\",\"name\":\"A\",\"type\":\"bool\",\"value\":0,\"default\":0}]")"#;
    let mut dev = dev_on_probe(
        &folder,
        &[&V1[..], &["SCALE 2", oldest]].concat(),
        &[&HEADLESS[..], &["--dev-ffi-v1-compat"]].concat(),
    );
    let mut client = dev.connect_when_loaded();
    dev.wait_to_say("parameters cannot reach its DSP");
    client.set("a [0]", 0.0);
    assert_eq!(client.values(), ["a [0]=0", "a [0]_2=0"]);
    client.wait_for_peak(0.5);
    client.wait_for_audio("runningInputOnly");
}

#[test]
fn with_no_processor_it_meters_the_input_and_plays_nothing() {
    for (define, code) in [("NO_VTABLE", "vtableMissing"), ("ON_CREATE return 0", "processorCreateFailed")] {
        let folder = Project::empty();
        let mut dev = dev_on_probe(&folder, &[define, "SCALE 2"], &HEADLESS);
        let mut client = dev.connect_when_loaded();
        assert_eq!(client.wait_for_audio("degraded")["diagnostic"]["code"], code);
        assert_eq!(client.values().len(), 2);
        client.wait_for_peak(0.25);
        client.call("setListening", serde_json::json!({ "listening": true }));
        let played =
            wait_for("audio", || Some(client.socket.read().unwrap()).filter(|message| message.is_binary()))
                .into_data();
        assert!(played.len() > 8 && played[8..].iter().all(|&byte| byte == 0));
    }
}

#[test]
fn a_replaced_library_is_heard_once_it_is_whole_and_a_bad_one_is_refused() {
    let folder = Project::empty();
    let mut dev = dev_on_probe(&folder, &[], &HEADLESS);
    let mut client = dev.connect_when_loaded();
    probe(folder.root(), &V1);
    assert!(client.wait_for_build("failed")["errors"][0].as_str().unwrap().contains("vtable version 1"));
    client.wait_for_audio("runningInputOnly");
    client.wait_for_peak(0.25);

    let elsewhere = Project::empty();
    let next = fs::read(probe(elsewhere.root(), &["SCALE 2"])).unwrap();
    folder.write("probe.so", &next[..next.len() - 100]);
    dev.wait_to_say("incomplete");
    client.wait_for_peak(0.25);
    folder.write("probe.so", next);
    client.wait_for_peak(0.5);
    client.notification("parametersChanged");
    assert_eq!(client.wait_for_build("ready")["errors"], serde_json::json!([]));
}

#[test]
fn values_follow_their_ids_through_reloads_and_restarts_until_fresh() {
    let folder = Project::empty();
    let before = r#"JSON strdup("[" FLOAT("level", 2, 1) "," FLOAT("gone", 1, 0) "," FLOAT("shrinks", 9, 0) "," FLOAT("untouched", 9, 1) "]")"#;
    let after = r#"JSON strdup("[" FLOAT("shrinks", 2, 0) "," FLOAT("new", 1, 0.25) "," FLOAT("untouched", 9, 2) "," FLOAT("level", 2, 1) "]")"#;
    let mut dev = dev_on_probe(&folder, &[before], &HEADLESS);
    let mut client = dev.connect_when_loaded();
    [("level", 0.5), ("gone", 0.25), ("shrinks", 8.0)]
        .into_iter()
        .for_each(|(id, value)| client.set(id, value));
    probe(folder.root(), &[after]);
    client.notification("parametersChanged");
    assert_eq!(client.values(), ["shrinks=2", "new=0.25", "untouched=2", "level=0.5"]);
    client.wait_for_peak(0.5);
    assert_eq!(dev.press_ctrl_c(), Some(0));

    let mut client = |flags: &[&str]| {
        dev = dev_on_probe(&folder, &[before], &[&HEADLESS, flags].concat());
        dev.connect_when_loaded().values()
    };
    assert_eq!(client(&[]), ["level=0.5", "gone=0", "shrinks=2", "untouched=1"]);
    assert_eq!(client(&["--fresh"]), ["level=1", "gone=0", "shrinks=0", "untouched=1"]);
}
