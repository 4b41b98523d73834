//! Sees that the player always has a clock: the output device while it works, and a timer while it does not.

use std::sync::atomic::Ordering;
use std::thread::JoinHandle;

use wavecraft_protocol::messages::{Diagnostic, DiagnosticCode};

use super::deck::Deck;
use super::link::{Change, Link};
use super::options::{AudioOptions, Output};
use crate::devices::{self, Catalogue, Device, DeviceError};
use crate::hub::Event;
use crate::live::Timer;

pub(super) struct Speakers {
    pub link: Link<()>,
    wanted: Output,
    wanted_rate: Option<u32>,
    timer: Option<Timer>,
}

impl Speakers {
    pub fn new(options: &AudioOptions) -> Self {
        Self {
            link: Link::new(),
            wanted: options.output.clone(),
            wanted_rate: options.sample_rate,
            timer: None,
        }
    }

    /// Takes one step. It may change the deck's rate.
    pub fn poll(&mut self, deck: &mut Deck, catalogue: &Catalogue, patient: bool) {
        let change = match &self.wanted {
            Output::None => None,
            Output::Device(name) => self.link.poll(catalogue.output(name.as_deref()), patient, || {
                let (rate, frames) = (self.wanted_rate, deck.setup.max_block as u32);
                let (player, vitals) = (deck.player.clone(), deck.hub.vitals.clone());
                move |device: &Device| {
                    devices::open_output(device, rate, frames, &player, &vitals).map(|stream| (stream, ()))
                }
            }),
        };
        match change {
            Some(Change::Opened(())) => self.hand_over(deck),
            Some(Change::Down { cause, is_news: true }) => deck.report(Event::Warning(format!(
                "{cause}; running on a timer until an output device is there. The panel's \"Listen here\" plays the \
                 sound in your browser"
            ))),
            _ => {}
        }
        if self.link.current().is_none() && self.timer.is_none() {
            self.timer = Some(Timer::start(deck.player.clone(), deck.setup, deck.hub.vitals.clone()));
        }
    }

    fn hand_over(&mut self, deck: &mut Deck) {
        let Some((device, stream)) = self.link.current() else { return };
        let rate = stream.sample_rate;
        self.timer = None;
        if rate != deck.setup.sample_rate {
            deck.change_rate(rate);
        }
        stream.health.leads.store(true, Ordering::Release);
        deck.report(Event::Status("Output", format!("{}, {rate} Hz", device.name)));
        if let Some(wanted) = self.wanted_rate.filter(|&wanted| wanted != rate) {
            deck.report(Event::Warning(format!(
                "`{}` does not offer {wanted} Hz, so it runs at {rate} Hz",
                device.name
            )));
        }
    }

    pub fn diagnostic(&self) -> Option<Diagnostic> {
        self.link.problem.as_ref().map(|cause| {
            let code = match cause {
                DeviceError::Failed { .. } | DeviceError::Denied(_) => DiagnosticCode::StreamStartFailed,
                _ => DiagnosticCode::NoOutputDevice,
            };
            Diagnostic::new(
                code,
                cause.to_string(),
                "Connect speakers or headphones, or use \"Listen here\".",
            )
        })
    }

    /// Stops whichever clock runs.
    pub fn stop(&mut self) -> Option<JoinHandle<()>> {
        self.timer = None;
        self.link.close()
    }
}
