//! A ring of stereo frames, with one writer that never waits and one reader.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};

pub(super) struct Tape {
    frames: Box<[[AtomicU32; 2]]>,
    /// Frames since the start. The writer moves the one, and the reader the other.
    written: AtomicU64,
    read: AtomicU64,
    pub dropped: AtomicU64,
    /// In whole Hz.
    pub sample_rate: AtomicU32,
    /// Why recording stopped early.
    pub error: OnceLock<String>,
    /// Whether the writer has gone.
    pub is_finished: AtomicBool,
}

impl Tape {
    pub fn new(capacity: usize, sample_rate: u32) -> Self {
        Self {
            frames: (0..capacity).map(|_| Default::default()).collect(),
            written: AtomicU64::new(0),
            read: AtomicU64::new(0),
            dropped: AtomicU64::new(0),
            sample_rate: AtomicU32::new(sample_rate),
            error: OnceLock::new(),
            is_finished: AtomicBool::new(false),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.written.load(Ordering::Relaxed) == 0
    }

    /// Appends the frames that fit, and counts the rest as dropped.
    pub fn write(&self, left: &[f32], right: &[f32]) {
        let written = self.written.load(Ordering::Relaxed);
        let waiting = (written - self.read.load(Ordering::Acquire)) as usize;
        let room = if self.error.get().is_some() { 0 } else { self.frames.len() - waiting };
        let count = left.len().min(room);
        for ((frame, left), right) in self.frames_from(written).zip(&left[..count]).zip(right) {
            frame[0].store(left.to_bits(), Ordering::Relaxed);
            frame[1].store(right.to_bits(), Ordering::Relaxed);
        }
        self.written.store(written + count as u64, Ordering::Release);
        self.dropped.fetch_add((left.len() - count) as u64, Ordering::Relaxed);
    }

    /// Takes every frame that is waiting.
    pub fn take(&self) -> Vec<[f32; 2]> {
        let (read, written) = (self.read.load(Ordering::Relaxed), self.written.load(Ordering::Acquire));
        let load = |sample: &AtomicU32| f32::from_bits(sample.load(Ordering::Relaxed));
        let waiting = self.frames_from(read).take((written - read) as usize);
        let frames = waiting.map(|frame| frame.each_ref().map(load)).collect();
        self.read.store(written, Ordering::Release);
        frames
    }

    fn frames_from(&self, position: u64) -> impl Iterator<Item = &[AtomicU32; 2]> {
        let start = position.checked_rem(self.frames.len() as u64).unwrap_or(0);
        let (before, after) = self.frames.split_at(start as usize);
        after.iter().chain(before)
    }
}
