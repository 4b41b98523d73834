//! Turns both of CLAP's note dialects into the MIDI that processors take.

use clack_plugin::events::event_types::NoteExpressionType;
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::events::{Match, Pckn};

use crate::{MidiEvent, MidiEvents, MidiMessage};

const CHANNELS: u8 = 16;
const KEYS: u8 = 128;

/// The most messages that wait for one stretch of audio: twice what it takes to lift every key.
const CAPACITY: usize = 2 * CHANNELS as usize * KEYS as usize;

pub(super) struct Notes {
    /// Sorted by their offsets from the frame that is processed next.
    queue: Vec<MidiEvent>,
    /// The CLAP notes that are down, since a host may name them by id or by wildcard.
    held: Vec<Held>,
}

#[derive(Clone, Copy)]
struct Held {
    channel: u8,
    note: u8,
    id: Match<u32>,
}

impl Held {
    /// The one key that `address` names, if MIDI has it.
    fn at(address: Pckn) -> Option<Self> {
        let below = |field: Match<u16>, end| u8::try_from(field.into_specific()?).ok().filter(|&it| it < end);
        Some(Self {
            channel: below(address.channel, CHANNELS)?,
            note: below(address.key, KEYS)?,
            id: address.note_id,
        })
    }

    fn is_named_by(self, address: Pckn) -> bool {
        let has_id = address.note_id.is_all() || address.note_id == self.id;
        // MIDI knows a note by its key alone, so the id only decides among wildcards.
        address.channel.matches(self.channel)
            && address.key.matches(self.note)
            && (has_id || address.key.is_specific())
    }
}

impl Notes {
    pub fn new() -> Self {
        Self { queue: Vec::with_capacity(CAPACITY), held: Vec::with_capacity(CAPACITY / 2) }
    }

    pub fn reset(&mut self) {
        self.queue.clear();
        self.held.clear();
    }

    /// Whether the audio so far should be processed, to make room.
    pub fn is_crowded(&self) -> bool {
        self.queue.len() >= CAPACITY / 2
    }

    /// The messages of the next `frames`.
    pub fn within(&self, frames: usize) -> MidiEvents<'_> {
        MidiEvents::new(&self.queue[..self.queue.partition_point(|event| event.offset < frames as u32)])
    }

    /// Drops the messages of `frames` that were processed.
    pub fn advance(&mut self, frames: usize) {
        self.queue.retain(|event| event.offset >= frames as u32);
        self.queue.iter_mut().for_each(|event| event.offset -= frames as u32);
    }

    /// Queues the messages that `event` means, if any.
    pub fn take(&mut self, event: CoreEventSpace, offset: u32) {
        let Self { queue, held } = self;
        let mut send = |message: MidiMessage| push(queue, message.at(offset));
        match event {
            CoreEventSpace::Midi(event) => MidiMessage::from_bytes(event.data()).into_iter().for_each(send),
            CoreEventSpace::NoteOn(event) => {
                let Some(key @ Held { channel, note, .. }) = Held::at(event.pckn()) else { return };
                held.retain(|other| (other.channel, other.note) != (channel, note));
                held.push(key);
                send(MidiMessage::NoteOn { channel, note, velocity: seven_bits(event.velocity()).max(1) });
            }
            CoreEventSpace::NoteOff(event) => lift(held, event.pckn(), seven_bits(event.velocity()), send),
            CoreEventSpace::NoteChoke(event) => {
                lift(held, event.pckn(), 0, &mut send);
                // MIDI can cut a channel short, but not a single note.
                if event.key().is_all() && event.note_id().is_all() {
                    for channel in (0..CHANNELS).filter(|&channel| event.channel().matches(channel)) {
                        send(MidiMessage::ControlChange {
                            channel,
                            controller: MidiMessage::ALL_SOUND_OFF,
                            value: 0,
                        });
                    }
                }
            }
            CoreEventSpace::NoteExpression(event)
                if event.expression_type() == Some(NoteExpressionType::Pressure) =>
            {
                for &Held { channel, note, .. } in held.iter().filter(|key| key.is_named_by(event.pckn())) {
                    send(MidiMessage::KeyPressure { channel, note, pressure: seven_bits(event.value()) });
                }
            }
            _ => {}
        }
    }
}

fn lift(held: &mut Vec<Held>, address: Pckn, velocity: u8, send: impl FnMut(MidiMessage)) {
    let off = |Held { channel, note, .. }| MidiMessage::NoteOff { channel, note, velocity };
    let lifted = held.extract_if(.., |key| key.is_named_by(address));
    match Held::at(address) {
        // Even if it is not held: it may have gone down as MIDI.
        Some(key) => lifted.last().or(Some(key)).map(off).into_iter().for_each(send),
        None => lifted.map(off).for_each(send),
    }
}

/// With thousands of messages on one frame, some must go. Then every note does, so that none is left stuck.
fn push(queue: &mut Vec<MidiEvent>, event: MidiEvent) {
    if queue.len() == CAPACITY {
        queue.clear();
        for controller in [MidiMessage::RESET_CONTROLLERS, MidiMessage::ALL_NOTES_OFF] {
            let message = |channel| MidiMessage::ControlChange { channel, controller, value: 0 };
            queue.extend((0..CHANNELS).map(|channel| message(channel).at(event.offset)));
        }
    }
    queue.push(event);
}

fn seven_bits(fraction: f64) -> u8 {
    (fraction.clamp(0.0, 1.0) * 127.0).round() as u8
}
