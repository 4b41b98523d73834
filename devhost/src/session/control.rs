//! The control thread, which does everything to the audio that the audio thread must not.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use wavecraft_protocol::messages::Inputs;

use super::builds::Builds;
use super::checkpoint::Checkpoint;
use super::deck::Deck;
use super::feed::Feed;
use super::options::Input;
use super::speakers::Speakers;
use super::status::Figures;
use crate::devices::Catalogue;
use crate::hub::{Event, Order};
use crate::plugin::LoadOptions;
use crate::rack::Unit;
use crate::signal::Signal;

pub(super) const TICK: Duration = Duration::from_millis(40);
/// A driver that takes longer to stop a stream is left to the end of the process.
const CLOSE_LIMIT: Duration = Duration::from_secs(1);

pub(super) type Job = Box<dyn FnOnce(&mut Control) + Send>;

pub(super) struct Control {
    pub deck: Deck,
    pub speakers: Speakers,
    pub feed: Feed,
    pub builds: Builds,
    pub figures: Figures,
    pub catalogue: Catalogue,
    pub inserts: Vec<Unit>,
    /// Its `copies` is the session's scratch folder.
    pub load_options: LoadOptions,
    pub checkpoint: Checkpoint,
    /// Nobody has chosen an input, so the first build decides.
    pub input_is_open: bool,
    pub has_stopped: bool,
}

impl Control {
    pub fn run(mut self, jobs: &Receiver<Job>) {
        let (mut next_tick, mut last_call) = (Instant::now(), None);
        while !self.has_stopped {
            if Instant::now() >= next_tick {
                // While plugin code holds up the audio thread, the devices' silence is not their own.
                let call = self.deck.hub.vitals.heartbeat.running_call();
                let is_held_up = call.is_some() && call == last_call;
                if !is_held_up {
                    self.poll_devices(false);
                }
                self.deck.flush();
                self.blame_running_build(is_held_up);
                self.tend_builds();
                self.take_figures();
                self.publish_audio();
                (next_tick, last_call) = (Instant::now() + TICK, call);
            }
            match jobs.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
                Ok(job) => job(&mut self),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => self.stop(),
            }
        }
    }

    pub fn poll_devices(&mut self, patient: bool) {
        let open_links = |control: &Self| {
            (control.speakers.link.current().is_some(), control.feed.link.current().is_some())
        };
        let (setup, links) = (self.deck.setup, open_links(self));
        self.speakers.poll(&mut self.deck, &self.catalogue, patient);
        if self.deck.setup != setup {
            if let Err(cause) = self.feed.choose(self.feed.wanted.clone(), &mut self.deck) {
                self.deck.report(Event::Warning(format!("{cause}; the input is silent")));
            }
            self.publish_plugin();
        }
        let speakers = self.speakers.link.current().map(|(device, _)| device);
        self.feed.poll(&mut self.deck, &self.catalogue, speakers, patient);
        self.deck.hub.publish_inputs(self.feed.inputs(&self.catalogue));
        if open_links(self) != links {
            self.figures.expire();
        }
    }

    /// The microphone waits for the first build, so that an instrument never opens it.
    pub fn settle_input(&mut self, is_instrument: bool) {
        if std::mem::take(&mut self.input_is_open) {
            let input = if is_instrument { Input::Signal(Signal::None) } else { Input::Microphone(None) };
            // Only a file can fail.
            _ = self.feed.choose(input, &mut self.deck);
            self.poll_devices(true);
        }
    }

    /// A client that has left meanwhile needs no reply.
    pub fn obey(&mut self, order: Order) {
        match order {
            Order::SetMuted(muted, reply) => {
                self.deck.hub.vitals.muted.store(muted, Ordering::Relaxed);
                self.checkpoint.muted = muted;
                self.save_checkpoint();
                self.publish_audio();
                _ = reply.send(());
            }
            Order::SetInput(source, reply) => {
                let outcome = self.feed.parse(&source).and_then(|input| self.switch_input(input));
                _ = reply.send(outcome.map(|()| self.keep_input()));
            }
            Order::PlayUpload(path, label, reply) => {
                _ = reply.send(self.play_upload(path, label).map(|()| self.keep_input()));
            }
        }
    }

    /// Makes a client's choice known, to the other clients and to a successor.
    fn keep_input(&mut self) -> Inputs {
        (self.checkpoint.file, self.checkpoint.input) =
            (self.feed.file.clone(), Some(self.feed.wanted.to_string()));
        self.save_checkpoint();
        let inputs = self.feed.inputs(&self.catalogue);
        self.deck.hub.publish_inputs(inputs.clone());
        inputs
    }

    fn switch_input(&mut self, input: Input) -> Result<(), String> {
        if let Input::Microphone(Some(name)) = &input {
            self.catalogue.input(Some(name), None).map_err(|error| error.to_string())?;
        }
        self.feed.choose(input, &mut self.deck)?;
        self.input_is_open = false;
        Ok(())
    }

    fn play_upload(&mut self, path: PathBuf, label: String) -> Result<(), String> {
        let outcome = self.switch_input(Input::File(path.clone()));
        let outcome = outcome.map_err(|cause| cause.replace(&*path.to_string_lossy(), &label));
        let unused = if outcome.is_ok() {
            self.feed.file.replace((path, label)).map(|(old, _)| old)
        } else {
            Some(path)
        };
        // Only an upload is ours to remove.
        if let Some(upload) = unused.filter(|path| path.starts_with(&self.load_options.copies)) {
            _ = std::fs::remove_file(upload);
        }
        outcome
    }

    pub fn save_checkpoint(&self) {
        if let Err(error) = self.checkpoint.write(&self.load_options.copies) {
            let folder = self.load_options.copies.display();
            self.deck.report(Event::Warning(format!(
                "cannot write in `{folder}`, so a crash of the plugin would end `dev`: {error}"
            )));
        }
    }

    /// Stops the streams, and only then drops the processors.
    pub fn stop(&mut self) {
        let closing = [self.speakers.stop(), self.feed.link.close()];
        let deadline = Instant::now() + CLOSE_LIMIT;
        while closing.iter().flatten().any(|thread| !thread.is_finished()) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.deck.close();
        self.checkpoint.suspect = None;
        self.save_checkpoint();
        self.has_stopped = true;
    }
}
