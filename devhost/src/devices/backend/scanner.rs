//! Lists the devices of an audio host.

use cpal::traits::{DeviceTrait, HostTrait};

use crate::devices::{Catalogue, Device, DeviceError, Direction};

/// In order of preference. The others must be asked for.
const USUAL_HOSTS: [&str; 4] = ["pulseaudio", "alsa", "coreaudio", "wasapi"];

/// Lists devices again and again, over one connection while that lasts.
pub struct Scanner {
    chosen: Option<cpal::HostId>,
    host: Option<cpal::Host>,
}

impl Scanner {
    /// A scanner of the host with this name, such as `jack`, or of the best one that is running.
    pub fn new(host: Option<&str>) -> Result<Self, DeviceError> {
        let find = |wanted: &str| {
            cpal::ALL_HOSTS.iter().copied().find(|id| id.name().eq_ignore_ascii_case(wanted)).ok_or_else(
                || {
                    let names = cpal::ALL_HOSTS.iter().map(|id| id.name().to_lowercase()).collect();
                    DeviceError::NoSuchHost { wanted: wanted.into(), names }
                },
            )
        };
        Ok(Self { chosen: host.map(find).transpose()?, host: None })
    }

    /// The devices that exist now. None, if the host has gone away.
    pub fn scan(&mut self) -> Catalogue {
        let Some(host) = self.host.take().or_else(|| self.connect()) else { return Catalogue::default() };
        let catalogue = list(&host);
        // ALSA may be standing in for a server that is restarting. The other two list devices only as they connect,
        // and a JACK that has its own is left alone, since each connection adds clients to its graph.
        let is_stale = |catalogue: &Catalogue| {
            is(&host, "alsa") || is(&host, "pipewire") || (is(&host, "jack") && catalogue.outputs.is_empty())
        };
        self.host = catalogue.as_ref().is_some_and(|catalogue| !is_stale(catalogue)).then_some(host);
        catalogue.unwrap_or_default()
    }

    fn connect(&self) -> Option<cpal::Host> {
        let hosts = cpal::ALL_HOSTS.iter().copied();
        let mut usual = USUAL_HOSTS
            .iter()
            .filter_map(|name| hosts.clone().find(|id| id.name().eq_ignore_ascii_case(name)));
        match self.chosen {
            Some(id) => cpal::host_from_id(id).ok(),
            None => usual.find_map(|id| cpal::host_from_id(id).ok()),
        }
    }
}

fn is(host: &cpal::Host, name: &str) -> bool {
    host.id().name().eq_ignore_ascii_case(name)
}

fn list(host: &cpal::Host) -> Option<Catalogue> {
    let all: Vec<_> = host.devices().ok()?.collect();
    let side = |direction: Direction, default: Option<cpal::Device>| {
        let default = default.and_then(|handle| describe(host, handle, direction, true));
        let fits = |handle: &&cpal::Device| {
            let description = handle.description();
            description.is_ok_and(|it| {
                if direction == Direction::Input { it.supports_input() } else { it.supports_output() }
            })
        };
        let others =
            all.iter().filter(fits).filter_map(|handle| describe(host, handle.clone(), direction, false));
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
) -> Option<Device> {
    let (id, name) = (handle.id().ok()?.id().to_owned(), handle.description().ok()?.name().to_owned());
    let mut device = Device { id, name, is_default, direction, sample_rate: None, handle };
    if !is(host, "alsa") {
        device.sample_rate = device.format().ok().map(|format| format.sample_rate);
    }
    // ALSA's `null` has no clock, and its `jack` prints errors that cannot be hushed; JACK is a host of its own.
    (!["null", "jack"].contains(&&*device.id)).then_some(device)
}
