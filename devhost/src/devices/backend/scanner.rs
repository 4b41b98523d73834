//! Lists the devices of an audio host.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait};

use super::Handle;
#[cfg(target_os = "linux")]
use super::pulse;
use crate::devices::{Catalogue, Device, DeviceError, Direction};

const PULSE: &str = "pulseaudio";
/// In order of preference. The others must be asked for.
const USUAL_HOSTS: [&str; 4] = [PULSE, "alsa", "coreaudio", "wasapi"];

/// Lists devices again and again, over one connection while that lasts.
pub struct Scanner {
    chosen: Option<String>,
    host: Option<Host>,
    open_failed: Arc<AtomicBool>,
}

enum Host {
    Cpal(cpal::Host),
    #[cfg(target_os = "linux")]
    Pulse(pulse::Connection),
}

impl Scanner {
    /// A scanner of the host with this name, such as `jack`, or of the best one that is running.
    pub fn new(host: Option<&str>) -> Result<Self, DeviceError> {
        let of_cpal = cpal::ALL_HOSTS.iter().map(|id| id.name().to_lowercase());
        let names: Vec<_> =
            cfg!(target_os = "linux").then(|| PULSE.into()).into_iter().chain(of_cpal).collect();
        match host {
            Some(wanted) if !names.contains(&wanted.to_lowercase()) => {
                Err(DeviceError::NoSuchHost { wanted: wanted.into(), names })
            }
            _ => Ok(Self { chosen: host.map(str::to_lowercase), host: None, open_failed: Arc::default() }),
        }
    }

    /// The devices that exist now. None, if the host has gone away.
    pub fn scan(&mut self) -> Catalogue {
        // The list may be that of a server which has since gone, or restarted at another rate.
        if self.open_failed.swap(false, Relaxed) {
            self.host = None;
        }
        let connect = || match &self.chosen {
            Some(name) => Host::connect(name),
            None => USUAL_HOSTS.into_iter().find_map(Host::connect),
        };
        let Some(mut host) = self.host.take().or_else(connect) else { return Catalogue::default() };
        let Some(catalogue) = host.list(&self.open_failed) else { return Catalogue::default() };
        // ALSA may be standing in for a server that is restarting. The other two list devices only as they connect,
        // and a JACK whose devices open is left alone, since each connection adds clients to its graph.
        let is = |name: &str| catalogue.host.eq_ignore_ascii_case(name);
        let is_stale = is("alsa") || is("pipewire") || (is("jack") && catalogue.outputs.is_empty());
        self.host = (!is_stale).then_some(host);
        catalogue
    }
}

impl Host {
    fn connect(name: &str) -> Option<Self> {
        #[cfg(target_os = "linux")]
        if name == PULSE {
            return pulse::Connection::open().ok().map(Self::Pulse);
        }
        let id = cpal::ALL_HOSTS.iter().find(|id| id.name().eq_ignore_ascii_case(name))?;
        cpal::host_from_id(*id).ok().map(Self::Cpal)
    }

    fn list(&mut self, open_failed: &Arc<AtomicBool>) -> Option<Catalogue> {
        match self {
            Self::Cpal(host) => list(host, open_failed),
            #[cfg(target_os = "linux")]
            Self::Pulse(connection) => pulse::list(connection).ok(),
        }
    }
}

fn list(host: &cpal::Host, open_failed: &Arc<AtomicBool>) -> Option<Catalogue> {
    let all: Vec<_> = host.devices().ok()?.collect();
    let side = |direction: Direction, default: Option<cpal::Device>| {
        let default = default.and_then(|handle| describe(host, handle, direction, true, open_failed));
        let fits = |handle: &&cpal::Device| {
            let description = handle.description();
            description.is_ok_and(|it| {
                if direction == Direction::Input { it.supports_input() } else { it.supports_output() }
            })
        };
        let others = all
            .iter()
            .filter(fits)
            .filter_map(|handle| describe(host, handle.clone(), direction, false, open_failed));
        let others = others.filter(|device| default.as_ref().is_none_or(|default| default.id != device.id));
        default.clone().into_iter().chain(others).collect()
    };
    Some(Catalogue {
        host: host.id().name().into(),
        inputs: side(Direction::Input, host.default_input_device()),
        outputs: side(Direction::Output, host.default_output_device()),
    })
}

fn describe(
    host: &cpal::Host,
    handle: cpal::Device,
    direction: Direction,
    is_default: bool,
    open_failed: &Arc<AtomicBool>,
) -> Option<Device> {
    let (id, name) = (handle.id().ok()?.id().to_owned(), handle.description().ok()?.name().to_owned());
    let handle = Handle::Cpal(handle, open_failed.clone());
    let mut device = Device { id, name, is_default, direction, sample_rate: None, handle };
    if !host.id().name().eq_ignore_ascii_case("alsa") {
        device.sample_rate = device.format().ok().map(|format| format.sample_rate);
    }
    // ALSA's `null` has no clock, and its `jack` prints errors that cannot be hushed; JACK is a host of its own.
    (!["null", "jack"].contains(&&*device.id)).then_some(device)
}
