//! A panic stops at the plugin's boundary. The host is a C program, so that all of its stderr can be read.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{build, built};
use crate::support::{Finished, Project, Run, checkout};

const SOURCE: &str = include_str!("plugins/fragile.rs");

fn link_host(project: &Project, library: &Path) -> PathBuf {
    project.write("host.c", include_str!("plugins/host.c"));
    let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    cc.arg("-I").arg(checkout().join("protocol/include")).arg(project.path("host.c")).arg(library);
    cc.arg("-o").arg(project.path("host")).run().success();
    project.path("host")
}

fn panic_in(host: &Path, calls: &str) -> Finished {
    Command::new(host).env("PANIC_IN", calls).run()
}

#[test]
fn each_panic_is_reported_once_with_its_place_and_silences_the_instance_quietly() {
    let project = Project::plugin("fragile", SOURCE);
    let host = link_host(&project, &build(&project, "fragile"));
    let cases = [
        ("", "1 1 "),
        ("create", ""),
        ("prepare", "0 0 "),
        ("process", "0 0 "),
        ("reset", "1 0 "),
        ("release", "1 1 "),
        ("drop", "1 1 "),
        ("process release drop", "0 0 "),
    ];
    for (calls, heard) in cases {
        let faults = calls.split_whitespace().map(|call| format!("[1 src/lib.rs:7:9 broke in {call}]"));
        let run = panic_in(&host, calls).success();
        assert_eq!((run.stdout, run.stderr), (heard.to_owned() + &faults.collect::<String>(), String::new()));
    }

    // No guard stands around a thread of the author's own, so its panic must still be seen.
    let run = panic_in(&host, "worker").success().says("src/lib.rs:7:9:\nbroke in worker");
    assert_eq!(run.stdout, "1 1 ");
}

#[test]
fn a_build_that_aborts_on_panic_still_shows_the_message() {
    let project = Project::plugin("aborting", SOURCE);
    project.append("Cargo.toml", "[profile.aborting]\ninherits = \"dev\"\npanic = \"abort\"\n");
    project.cargo(&["build", "--profile", "aborting"]).run().success();

    let run = panic_in(&link_host(&project, &built("aborting", "aborting")), "process");
    assert_eq!(run.says("src/lib.rs:7:9:\nbroke in process").code, None);
}
