//! The devices that exist at one moment, and how a name picks one.

use std::collections::HashSet;
use std::fmt;

use super::{DeviceError, Format, backend};

/// What a device is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Recording.
    Input,
    /// Playing.
    Output,
    /// Notes.
    Midi,
}

impl fmt::Display for Direction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Input => "microphone",
            Self::Output => "output device",
            Self::Midi => "MIDI port",
        })
    }
}

/// One side of a sound card.
#[derive(Clone)]
pub struct Device {
    /// The system's stable name for it.
    pub id: String,
    /// The name that people see.
    pub name: String,
    /// Whether it is the system's choice.
    pub is_default: bool,
    pub(super) direction: Direction,
    /// Its own rate, where asking does not open it.
    pub(crate) sample_rate: Option<u32>,
    pub(super) handle: backend::Handle,
}

impl Device {
    /// How it runs when left to itself. Asking may open it for a moment.
    pub fn format(&self) -> Result<Format, DeviceError> {
        backend::own_format(self)
    }

    /// Whether this input only repeats what `output` plays.
    fn monitors(&self, output: &Device) -> bool {
        self.id.strip_suffix(".monitor") == Some(&output.id)
    }
}

/// The devices of one audio host.
#[derive(Clone, Default)]
pub struct Catalogue {
    /// Such as `PulseAudio`. Empty in a build without devices.
    pub host: String,
    /// Microphones and other inputs.
    pub inputs: Vec<Device>,
    /// Speakers and other outputs.
    pub outputs: Vec<Device>,
}

impl Catalogue {
    /// The output with `wanted` in its name, or the default one.
    pub fn output(&self, wanted: Option<&str>) -> Result<&Device, DeviceError> {
        pick(self.outputs.iter(), wanted, Direction::Output)
    }

    /// The input with `wanted` in its name, or the default one.
    ///
    /// With no microphone, a sound server makes the speakers' own signal the default input. That would howl, so
    /// it must be asked for by name.
    pub fn input(&self, wanted: Option<&str>, speakers: Option<&Device>) -> Result<&Device, DeviceError> {
        let playing = || self.output(None).ok().into_iter().chain(speakers);
        let is_safe = |input: &&Device| wanted.is_some() || !playing().any(|output| input.monitors(output));
        // `mic:USB` means the microphone, not the monitor of the same card's output.
        let real =
            self.inputs.iter().filter(|input| !self.outputs.iter().any(|output| input.monitors(output)));
        pick(real, wanted, Direction::Input)
            .or_else(|_| pick(self.inputs.iter().filter(is_safe), wanted, Direction::Input))
    }
}

fn pick<'a>(
    mut devices: impl Iterator<Item = &'a Device>,
    wanted: Option<&str>,
    direction: Direction,
) -> Result<&'a Device, DeviceError> {
    match wanted {
        Some(wanted) => {
            let devices: Vec<_> = devices.collect();
            let names = |device: &'a Device| [&device.name, &device.id];
            // ALSA lists a card many times over. Its `plughw` entry takes any format.
            let mut seen = HashSet::new();
            let cards =
                devices.iter().copied().filter(|it| it.id.starts_with("plughw:") && seen.insert(&it.name));
            let any = by_name(devices.iter().copied(), names, wanted, direction);
            any.or_else(|error| by_name(cards, names, wanted, direction).map_err(|_| error))
        }
        None => devices.find(|device| device.is_default).ok_or(DeviceError::Absent(direction)),
    }
}

/// The one item whose name or id is `wanted`, or else holds it, whatever the case.
pub(super) fn by_name<'a, T>(
    items: impl Iterator<Item = &'a T>,
    names: impl Fn(&'a T) -> [&'a String; 2],
    wanted: &str,
    direction: Direction,
) -> Result<&'a T, DeviceError> {
    let items: Vec<_> = items.collect();
    let needle = wanted.to_lowercase();
    let matching = |fits: &dyn Fn(String) -> bool| -> Vec<_> {
        items
            .iter()
            .copied()
            .filter(|item| names(item).iter().any(|name| fits(name.to_lowercase())))
            .collect()
    };
    let exact = matching(&|name| name == needle);
    let found = if exact.is_empty() { matching(&|name| name.contains(&needle)) } else { exact };
    let wanted = wanted.to_owned();
    let list = |items: &[&'a T]| -> Vec<String> {
        // Two cards of one make differ only in their ids.
        let is_shared = |name| items.iter().filter(|item| names(item)[0] == name).count() > 1;
        items
            .iter()
            .map(|item| names(item))
            .map(|[name, id]| if is_shared(name) { id } else { name })
            .cloned()
            .collect()
    };
    match found[..] {
        [item] => Ok(item),
        [] => Err(DeviceError::NoMatch { direction, wanted, names: list(&items) }),
        _ => Err(DeviceError::Ambiguous { direction, wanted, names: list(&found) }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(wanted: &str) -> Result<String, String> {
        let devices = [("USB Audio", "hw:1"), ("USB Audio Pro", "hw:2"), ("Twin", "hw:3"), ("Twin", "hw:4")];
        let devices = devices.map(|(name, id)| (name.to_owned(), id.to_owned()));
        let found = by_name(devices.iter(), |(name, id)| [name, id], wanted, Direction::Input);
        found.map(|(_, id)| id.clone()).map_err(|error| error.to_string())
    }

    #[test]
    fn a_whole_name_beats_a_part_and_case_is_ignored() {
        assert_eq!(find("usb audio").unwrap(), "hw:1");
        assert_eq!(find("PRO").unwrap(), "hw:2");
    }

    #[test]
    fn a_wrong_name_is_answered_with_names_that_work() {
        assert!(
            find("nope").unwrap_err().ends_with("choose from `USB Audio`, `USB Audio Pro`, `hw:3`, `hw:4`")
        );
        assert!(find("twin").unwrap_err().ends_with("choose from `hw:3`, `hw:4`"));
        assert_eq!(find("hw:4").unwrap(), "hw:4");
    }
}
