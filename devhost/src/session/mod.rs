//! A running host: devices, the player, the socket, and the builds that come and go.
//!
//! The program around it says what was built. It hears back through [`Event`]s.

mod builds;
mod checkpoint;
mod control;
mod deck;
mod feed;
mod link;
mod options;
mod ports;
mod speakers;
mod start;
mod status;
mod watchdog;

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Instant;

pub use builds::{Loaded, Refusal};
pub use checkpoint::{Checkpoint, Crash, Stamp};
use control::{Control, Job};
pub use options::{AudioOptions, Input, Options, Output, StartError};
use wavecraft_protocol::messages::BuildPhase;

use crate::hub::Hub;
pub use crate::hub::{Event, Report};
pub use crate::server::{Assets, Origin};

/// The handle of a host. There is one to a process, whose end also ends the socket.
pub struct Session {
    jobs: Sender<Job>,
    hub: Arc<Hub>,
}

impl Session {
    /// Opens the devices and serves the socket, with no plugin yet.
    pub fn start(options: Options, report: Report) -> Result<Self, StartError> {
        let (jobs, queue) = mpsc::channel();
        let control = start::assemble(options, &jobs, report)?;
        let hub = control.deck.hub.clone();
        crate::threads::spawn("control", move || control.run(&queue));
        Ok(Self { jobs, hub })
    }

    /// Runs `job` on the control thread, and waits for it.
    fn call<T: Send + 'static>(&self, job: impl FnOnce(&mut Control) -> T + Send + 'static) -> T {
        let (reply, answer) = mpsc::channel();
        _ = self.jobs.send(Box::new(move |control| _ = reply.send(job(control))));
        answer.recv().expect("the control thread runs until the session stops")
    }

    /// Tells clients that a build has begun.
    pub fn building(&self) {
        self.hub.update_build(|build| build.phase = BuildPhase::Building);
    }

    /// Tells clients that the build has failed, or was refused. Whatever plays goes on playing.
    pub fn fail(&self, errors: Vec<String>, warnings: Vec<String>) {
        self.hub.update_build(|build| build.warnings = warnings);
        self.call(|control| control.fail(errors));
    }

    /// Swaps in `library`, which was built with these warnings, because of a save at `saved_at`.
    ///
    /// Gives `None` if that very build is playing already.
    pub fn load(
        &self,
        library: &Path,
        warnings: Vec<String>,
        saved_at: Option<Instant>,
    ) -> Result<Option<Loaded>, Refusal> {
        let library = library.to_owned();
        self.call(move |control| {
            control.deck.hub.update_build(|build| (build.errors, build.warnings) = (Vec::new(), warnings));
            if control.is_playing(&library) {
                control.deck.hub.update_build(|build| build.phase = BuildPhase::Ready);
                return Ok(None);
            }
            control.load(&library, saved_at).map(Some)
        })
    }

    /// Says that the build which killed the last session is not being loaded, and what it did.
    pub fn hold_back(&self, cause: String) {
        self.call(move |control| control.hold_back(&cause));
    }

    /// Forgets the last crash, since the user has saved or retried.
    pub fn forgive(&self) {
        self.call(|control| {
            control.checkpoint.crash = None;
            control.save_checkpoint();
        });
    }

    /// Tells clients how the plugin differs from its lock.
    pub fn set_lock_differences(&self, differences: Vec<String>) {
        self.hub.update_build(|build| build.lock_differences = differences);
    }

    /// Stops the streams, ends any recording, and then drops the processors.
    pub fn stop(self) {
        self.call(Control::stop);
    }
}
