//! Real-time priority for a user who has no right to it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use super::probe;
use super::process::Dev;
use super::pulse::Pulse;
use crate::support::{Project, wait_for};

const CAP_SYS_NICE: libc::c_ulong = 23;

/// The real daemon needs root, so this stands in for it and notes each request.
const BUSCTL: &str = r#"#!/bin/sh
case "$*" in
  *"get-property org.freedesktop.RealtimeKit1 "*" RTTimeUSecMax") echo "x 150000" ;;
  *"call org.freedesktop.RealtimeKit1 "*" MakeThreadRealtimeWithPID ttu "*)
    shift $(($# - 3))
    echo $(cat /proc/$1/task/$2/comm) $3 $(grep 'realtime timeout' /proc/$1/limits) >>requests ;;
  *) exit 1 ;;
esac
"#;

#[test]
fn realtime_kit_is_asked_again_and_the_warning_of_its_limit_is_survived() {
    let (folder, pulse) = (Project::empty(), Pulse::start("", ""));
    folder.write("bin/busctl", BUSCTL);
    fs::set_permissions(folder.path("bin/busctl"), fs::Permissions::from_mode(0o755)).unwrap();
    probe(folder.root(), &["ON_TRIGGER int raise(int); raise(24 /* SIGXCPU */)"]);
    let mut command = Dev::command(&folder, &["--plugin=probe.so", "--input=sine:1000"]);
    pulse.offer_to(&mut command);
    command.env("PATH", format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap()));
    // SAFETY: the closure makes only system calls.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_CAPBSET_DROP, CAP_SYS_NICE);
            libc::setrlimit(libc::RLIMIT_RTPRIO, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            Ok(())
        })
    };
    let mut dev = Dev::spawn(command);
    let requests = wait_for("a second request", || {
        fs::read_to_string(folder.path("requests")).ok().filter(|text| text.lines().count() > 1)
    });
    assert_eq!(requests.lines().next(), Some("audio 4 Max realtime timeout 75000 150000 us"));

    let mut client = dev.connect_when_loaded();
    client.set("gain_trigger", 1.0);
    client.set("gain_level", 0.5);
    client.wait_for_peak(0.125);
    assert_eq!(dev.messages("listening").len(), 1);
}
