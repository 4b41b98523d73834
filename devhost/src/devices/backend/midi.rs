//! MIDI input ports.

use midir::MidiInput;

use crate::devices::{DeviceError, Direction, catalogue};

const CLIENT_NAME: &str = "cargo-wavecraft";

/// Delivers a port's messages until it is dropped.
pub(crate) type MidiConnection = midir::MidiInputConnection<()>;

/// The machine's MIDI inputs. One with no MIDI system has none.
pub struct MidiPorts;

impl MidiPorts {
    /// The ports that exist now.
    pub fn names() -> Vec<String> {
        let ports = MidiInput::new(CLIENT_NAME).map(|input| named_ports(&input)).unwrap_or_default();
        ports.into_iter().map(|(name, _)| name).collect()
    }

    /// Connects to the port with `wanted` in its name, and gives that name.
    pub(crate) fn connect(
        wanted: &str,
        mut receive: impl FnMut(&[u8]) + Send + 'static,
    ) -> Result<(String, MidiConnection), DeviceError> {
        let failed = |name: &str, cause: String| DeviceError::Failed { name: name.into(), cause };
        let input = MidiInput::new(CLIENT_NAME).map_err(|error| failed(wanted, error.to_string()))?;
        let ports = named_ports(&input);
        let (name, port) =
            catalogue::by_name(ports.iter(), |(name, _)| [name, name], wanted, Direction::Midi)?;
        let connection = input.connect(port, "input", move |_, bytes, ()| receive(bytes), ());
        Ok((name.clone(), connection.map_err(|error| failed(name, error.to_string()))?))
    }
}

fn named_ports(input: &MidiInput) -> Vec<(String, midir::MidiInputPort)> {
    input.ports().into_iter().filter_map(|port| Some((input.port_name(&port).ok()?, port))).collect()
}
