//! Finds a buffer size at which a device really runs.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use cpal::traits::StreamTrait;
use cpal::{BufferSize, SupportedBufferSize};

use crate::devices::LARGEST_BUFFER;

/// How long a size has to itself before the next is tried beside it.
const HEAD_START: Duration = Duration::from_millis(200);
/// A device that was only slow to wake starts every size within this.
const SAME_MOMENT: Duration = Duration::from_millis(50);

/// A stream, and what was made along with it.
pub(super) type Built<T> = Result<(Arc<cpal::Stream>, T), cpal::Error>;

pub(super) fn nearest(wish: u32, supported: SupportedBufferSize) -> u32 {
    match supported {
        SupportedBufferSize::Range { min, max } => wish.min(max).max(min),
        SupportedBufferSize::Unknown => wish,
    }
}

/// Plays at this size, or failing that at the device's own.
pub(super) fn play<T>(frames: u32, build: impl Fn(BufferSize) -> Built<T>) -> Built<T> {
    let attempt = |size| build(size).and_then(|built| built.0.play().map(|()| built));
    attempt(BufferSize::Fixed(frames)).or_else(|_| attempt(BufferSize::Default))
}

/// Plays a PulseAudio input at the smallest size, from `frames` up, that gets any data.
///
/// The server drops every delivery that is larger than the size asked for, and some devices (in virtual machines,
/// in WSL) only make large ones. cpal's `play` then waits for good, so each runs on a thread of its own.
pub(super) fn play_pulse_input<T>(frames: u32, build: impl Fn(BufferSize) -> Built<T>) -> Built<T> {
    let (report, reports) = mpsc::channel();
    let mut attempts = Vec::new();
    let (mut winner, outcome) = loop {
        let (index, size) = (attempts.len(), frames << attempts.len());
        let built = build(BufferSize::Fixed(size))?;
        let (stream, report) = (built.0.clone(), report.clone());
        attempts.push(built);
        crate::threads::spawn("starting a microphone", move || _ = report.send((index, stream.play())));
        if let Ok(first) =
            reports.recv_timeout(if size < LARGEST_BUFFER { HEAD_START } else { Duration::MAX })
        {
            break first;
        }
    };
    outcome?;
    while let Some((index, Ok(()))) = (winner > 0).then(|| reports.recv_timeout(SAME_MOMENT).ok()).flatten() {
        winner = winner.min(index);
    }
    let built = attempts.swap_remove(winner);
    // One that still waits in `play` cannot be closed, but it can stop recording.
    attempts.iter().for_each(|(loser, _)| _ = loser.pause());
    Ok(built)
}
