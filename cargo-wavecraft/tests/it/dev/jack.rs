//! `--audio-host jack`, on a real server with no sound card.

use std::process::{Child, Command, Stdio};

use super::probe;
use super::process::{Dev, signal};
use crate::support::Project;

struct Jack(Child);

impl Jack {
    fn start(name: &str, rate: u32) -> Self {
        let mut jackd = Command::new("jackd");
        jackd.args(["--name", name, "--no-realtime", "--port-max", "32"]);
        jackd.args(["-d", "dummy", "--period", "1024", "--rate", &rate.to_string()]);
        Self(jackd.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("jackd is installed"))
    }
}

impl Drop for Jack {
    fn drop(&mut self) {
        // Killed outright, it would keep one of the machine's eight places for servers.
        signal(self.0.id() as i32, libc::SIGTERM);
        _ = self.0.wait();
    }
}

#[test]
fn sound_comes_back_after_the_server_restarts_at_another_rate() {
    let (folder, name) = (Project::empty(), "wavecraft-test");
    probe(folder.root(), &[]);
    let mut command = Dev::command(&folder, &["--plugin=probe.so", "--audio-host=jack", "--input=sine:997"]);
    command.env("JACK_DEFAULT_SERVER", name);
    let mut dev = Dev::spawn(command);
    let mut client = dev.connect_when_loaded();
    let mut play_at = |rate| {
        client.wait_for_audio("runningInputOnly");
        let server = Jack::start(name, rate);
        dev.wait_to_say(&format!("JACK Output, {rate} Hz"));
        assert_eq!(client.wait_for_audio("runningFullDuplex")["sample_rate"], rate);
        client.wait_for_peak(0.25);
        server
    };
    drop(play_at(44100));
    let _server = play_at(96000);
    assert_eq!(dev.press_ctrl_c(), Some(0));
}
