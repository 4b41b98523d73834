//! Opens a device in a format that it likes.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::time::Duration;

use cpal::traits::DeviceTrait;
use cpal::{BufferSize, ErrorKind, StreamConfig, SupportedStreamConfig};

use super::lateness::Lateness;
use super::samples::{DeviceSample, with_sample_type, write_frame};
use super::{starting, system};
use crate::devices::{Device, DeviceError, Direction, Format, Health, Stream};
use crate::live::{SharedPlayer, Vitals, now};
use crate::microphone::{self, MicrophoneReader, MicrophoneWriter};
use crate::plugin::Setup;

/// ALSA's plugins claim thousands of channels, and mix down whatever they are given.
const MAX_CHANNELS: u16 = 64;

pub(in crate::devices) fn own_format(device: &Device) -> Result<Format, DeviceError> {
    let config = choose_config(device, None, 1)?;
    Ok(Format {
        sample_rate: config.sample_rate(),
        channels: config.channels(),
        sample_format: config.sample_format().to_string(),
    })
}

/// Starts `device`, at `sample_rate` if it can. It plays silence until its health says that it leads.
pub(crate) fn open_output(
    device: &Device,
    sample_rate: Option<u32>,
    buffer_size: u32,
    player: &SharedPlayer,
    vitals: &Arc<Vitals>,
) -> Result<Stream, DeviceError> {
    let supported = choose_config(device, sample_rate, 1)?;
    let opened = start(device, &supported, buffer_size, |config, health| {
        let built = with_sample_type!(
            supported.sample_format(),
            build_output(device, config, health, player, vitals)
        );
        built.map(|built| built.map(|running| (running, ())))
    });
    opened.map(|(stream, ())| stream)
}

/// Starts `device` at its own rate, for an engine with `setup`. `channels` counts from 1.
pub(crate) fn open_input(
    device: &Device,
    channels: Option<[u16; 2]>,
    setup: Setup,
    vitals: &Arc<Vitals>,
) -> Result<(Stream, MicrophoneReader), DeviceError> {
    let highest = channels.map_or(1, |[left, right]| left.max(right));
    let supported = choose_config(device, None, highest)?;
    let available = supported.channels();
    if highest > available {
        return Err(DeviceError::NoSuchChannel { name: device.name.clone(), wanted: highest, available });
    }
    let picked = channels.unwrap_or([1, available.min(2)]).map(|channel| usize::from(channel - 1));
    // As long as the output's callbacks, but never so few frames that a slow device is woken for nothing.
    let share = (f64::from(supported.sample_rate()) / f64::from(setup.sample_rate)).max(1.0 / 3.0);
    start(device, &supported, (share * setup.max_block as f64) as u32, |config, health| {
        let (writer, reader) = microphone::link(config.sample_rate, setup.sample_rate, vitals.clone());
        let built = with_sample_type!(
            supported.sample_format(),
            build_input(device, config, health, picked, writer, vitals)
        );
        built.map(|built| built.map(|running| (running, reader)))
    })
}

/// The device's own configuration, unless another one is needed for a rate, for channels or for PCM. On macOS
/// any other rate would change the hardware's.
fn choose_config(
    device: &Device,
    sample_rate: Option<u32>,
    channels: u16,
) -> Result<SupportedStreamConfig, DeviceError> {
    let (handle, is_input) = (&device.handle, device.direction == Direction::Input);
    let own = if is_input { handle.default_input_config() } else { handle.default_output_config() };
    let own = own.map_err(|error| failure(device, &error))?;
    let rate = sample_rate.unwrap_or(own.sample_rate());
    let suits = |config: &SupportedStreamConfig| {
        config.sample_rate() == rate
            && (channels..=MAX_CHANNELS).contains(&config.channels())
            && !config.sample_format().is_dsd()
    };
    if suits(&own) {
        return Ok(own);
    }
    let ranges: Result<Vec<_>, _> = if is_input {
        handle.supported_input_configs().map(Iterator::collect)
    } else {
        handle.supported_output_configs().map(Iterator::collect)
    };
    // A sound server offers any number of channels, but invents those that the card lacks.
    let is_real =
        |config: &SupportedStreamConfig| device.sample_rate.is_none() || config.channels() <= own.channels();
    let others = ranges.unwrap_or_default().into_iter().filter_map(|range| range.try_with_sample_rate(rate));
    let best = others.filter(suits).filter(is_real).min_by_key(|config| {
        let format = config.sample_format();
        (config.channels().abs_diff(own.channels()), format != own.sample_format(), !format.bits_per_sample())
    });
    Ok(best.unwrap_or(own))
}

/// Builds and plays a stream, with a buffer size as near to the wish as works. `build` gives `None` for a format
/// that is not PCM.
fn start<T>(
    device: &Device,
    supported: &SupportedStreamConfig,
    wish: u32,
    build: impl Fn(StreamConfig, &Arc<Health>) -> Option<Result<(cpal::Stream, T), cpal::Error>>,
) -> Result<(Stream, T), DeviceError> {
    let build = |buffer_size| {
        let health = Arc::<Health>::default();
        let not_pcm =
            || Err(cpal::Error::with_message(ErrorKind::UnsupportedConfig, "it offers no PCM format"));
        let (stream, extra) =
            build(StreamConfig { buffer_size, ..supported.config() }, &health).unwrap_or_else(not_pcm)?;
        Ok((Arc::new(stream), (health, extra)))
    };
    let frames = starting::nearest(wish, *supported.buffer_size());
    let played = if device.direction == Direction::Input && is_pulse(device) {
        starting::play_pulse_input(frames, build)
    } else {
        starting::play(frames, build)
    };
    let (running, (health, extra)) = played.map_err(|error| failure(device, &error))?;
    Ok((Stream { sample_rate: supported.sample_rate(), health, _running: running }, extra))
}

fn is_pulse(device: &Device) -> bool {
    device.handle.id().is_ok_and(|id| id.host().name().eq_ignore_ascii_case("pulseaudio"))
}

fn failure(device: &Device, error: &cpal::Error) -> DeviceError {
    match error.kind() {
        ErrorKind::PermissionDenied => DeviceError::Denied(device.name.clone()),
        // ALSA has a default device even with no card.
        ErrorKind::DeviceNotAvailable if device.is_default => DeviceError::Absent(device.direction),
        _ => DeviceError::Failed { name: device.name.clone(), cause: error.to_string() },
    }
}

fn build_output<T: DeviceSample>(
    device: &Device,
    config: StreamConfig,
    health: &Arc<Health>,
    player: &SharedPlayer,
    vitals: &Arc<Vitals>,
) -> Result<cpal::Stream, cpal::Error> {
    let on_error = on_error(health, vitals, Direction::Output);
    let (health, player, channels) = (health.clone(), player.clone(), usize::from(config.channels));
    // cpal passes on no underrun of PulseAudio's.

    let mut lateness = match config.buffer_size {
        BufferSize::Fixed(frames) if is_pulse(device) => Some(Lateness::new(frames, config.sample_rate)),
        _ => None,
    };
    let vitals = vitals.clone();
    let on_data = move |samples: &mut [T], info: &cpal::OutputCallbackInfo| {
        note_callback(
            &health,
            info.timestamp().playback.saturating_duration_since(info.timestamp().callback),
        );
        // Asked again under the lock, since the player may have been prepared for another clock in between.
        let leads = || health.leads.load(Acquire);
        match leads().then(|| player.try_lock()).flatten().filter(|_| leads()) {
            Some(mut player) => {
                let mut frames = samples.chunks_exact_mut(channels);
                let began = now();
                if lateness.as_mut().is_some_and(|lateness| lateness.ran_dry(frames.len(), began)) {
                    vitals.underruns.add(1);
                }
                player.play(frames.len(), began, |frame| {
                    frames.next().map_or((), |place| write_frame(frame, place))
                });
            }
            None => samples.fill(T::EQUILIBRIUM),
        }
    };
    device.handle.build_output_stream(config, on_data, on_error, None)
}

fn build_input<T: DeviceSample>(
    device: &Device,
    config: StreamConfig,
    health: &Arc<Health>,
    picked: [usize; 2],
    mut writer: MicrophoneWriter,
    vitals: &Arc<Vitals>,
) -> Result<cpal::Stream, cpal::Error> {
    let on_error = on_error(health, vitals, Direction::Input);
    let (health, channels) = (health.clone(), usize::from(config.channels));
    let on_data = move |samples: &[T], info: &cpal::InputCallbackInfo| {
        note_callback(&health, info.timestamp().callback.saturating_duration_since(info.timestamp().capture));
        writer.push(
            samples.chunks_exact(channels).map(|frame| picked.map(|channel| frame[channel].decode())),
            now(),
        );
    };
    device.handle.build_input_stream(config, on_data, on_error, None)
}

fn note_callback(health: &Health, latency: Duration) {
    if health.callbacks.get() == 0 {
        health.thread.store(system::current_thread(), Relaxed);
    }
    let smoothed = health.latency.get();
    health.latency.set(smoothed + 0.05 * (latency.as_secs_f64() - smoothed));
    health.callbacks.add(1);
}

/// Runs on the audio thread, so it only counts and flags.
fn on_error(
    health: &Arc<Health>,
    vitals: &Arc<Vitals>,
    direction: Direction,
) -> impl FnMut(cpal::Error) + Send + use<> {
    let (health, vitals) = (health.clone(), vitals.clone());
    move |error| match error.kind() {
        ErrorKind::Xrun if direction == Direction::Input => vitals.overruns.add(1),
        ErrorKind::Xrun => vitals.underruns.add(1),
        ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
        _ => health.broken.store(true, Relaxed),
    }
}
