//! Lists a server's sinks and sources.

use std::ffi::CString;

use pulseaudio::protocol::{self as wire, Command, ProtocolError, SampleFormat};

use super::Connection;
use crate::devices::backend::Handle;
use crate::devices::{Catalogue, Device, Direction, Format};

/// The devices that exist now, each side's default first.
pub(in crate::devices::backend) fn list(connection: &mut Connection) -> Result<Catalogue, ProtocolError> {
    let server: wire::ServerInfo = connection.ask(&Command::GetServerInfo)?;
    let sources: wire::SourceInfoList = connection.ask(&Command::GetSourceInfoList)?;
    let sinks: wire::SinkInfoList = connection.ask(&Command::GetSinkInfoList)?;
    let sources = sources.into_iter().map(|it| (it.name, it.description, it.sample_spec));
    let sinks = sinks.into_iter().map(|it| (it.name, it.description, it.sample_spec));
    Ok(Catalogue {
        host: "PulseAudio".into(),
        inputs: side(Direction::Input, sources, server.default_source_name),
        outputs: side(Direction::Output, sinks, server.default_sink_name),
    })
}

fn side(
    direction: Direction,
    listed: impl Iterator<Item = (CString, Option<CString>, wire::SampleSpec)>,
    default: Option<CString>,
) -> Vec<Device> {
    let mut devices: Vec<_> = listed
        .map(|(id, name, spec)| Device {
            id: id.to_string_lossy().into(),
            name: name.as_ref().unwrap_or(&id).to_string_lossy().into(),
            is_default: default.as_ref() == Some(&id),
            direction,
            sample_rate: Some(spec.sample_rate),
            handle: Handle::Pulse(Format {
                sample_rate: spec.sample_rate,
                channels: spec.channels.into(),
                sample_format: format_name(spec.format).into(),
            }),
        })
        .collect();
    devices.sort_by_key(|device| !device.is_default);
    devices
}

/// In cpal's words. It is only shown: the server converts every format to floats.
fn format_name(format: SampleFormat) -> &'static str {
    match format {
        SampleFormat::U8 => "u8",
        SampleFormat::S16Le | SampleFormat::S16Be => "i16",
        SampleFormat::S24Le | SampleFormat::S24Be | SampleFormat::S24In32Le | SampleFormat::S24In32Be => {
            "i24"
        }
        SampleFormat::S32Le | SampleFormat::S32Be => "i32",
        SampleFormat::Float32Le | SampleFormat::Float32Be => "f32",
        SampleFormat::Alaw => "alaw",
        SampleFormat::Ulaw => "ulaw",
        SampleFormat::Invalid => "unknown",
    }
}
