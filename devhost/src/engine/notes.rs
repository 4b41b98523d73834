//! Which keys are down.

use wavecraft_protocol::MidiEvent;

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL: u8 = 0xb0;
const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

/// `bytes` padded to three, if they are one whole channel message.
pub(crate) fn channel_message(bytes: &[u8]) -> Option<[u8; 3]> {
    match *bytes {
        [status @ 0xc0..0xe0, data @ ..0x80] => Some([status, data, 0]),
        [status @ (0x80..0xc0 | 0xe0..0xf0), first @ ..0x80, second @ ..0x80] => {
            Some([status, first, second])
        }
        _ => None,
    }
}

/// The messages that end every note, when it is not known which are down.
pub(crate) fn end_all_notes() -> impl Iterator<Item = [u8; 3]> {
    (0..16).flat_map(|channel| [SUSTAIN, ALL_NOTES_OFF].map(|control| [CONTROL | channel, control, 0]))
}

/// Follows a stream of MIDI messages, so that its notes can be struck again or ended.
pub(crate) struct HeldNotes {
    velocities: [[u8; 128]; 16],
    sustained: [bool; 16],
}

impl Default for HeldNotes {
    fn default() -> Self {
        Self { velocities: [[0; 128]; 16], sustained: [false; 16] }
    }
}

impl HeldNotes {
    pub fn observe(&mut self, [status, key, amount]: [u8; 3]) {
        let channel = usize::from(status & 0x0f);
        match (status & 0xf0, key) {
            (NOTE_OFF, 0..128) => self.velocities[channel][usize::from(key)] = 0,
            (NOTE_ON, 0..128) => self.velocities[channel][usize::from(key)] = amount,
            (CONTROL, SUSTAIN) => self.sustained[channel] = amount >= 64,
            (CONTROL, ALL_SOUND_OFF | ALL_NOTES_OFF) => self.velocities[channel].fill(0),
            _ => {}
        }
    }

    /// The messages that bring a new instance to this state.
    pub fn strikes(&self) -> impl Iterator<Item = MidiEvent> {
        let pedals = (0..16).zip(self.sustained).filter(|(_, down)| *down);
        let keys = (0..16).zip(&self.velocities).flat_map(|(channel, velocities)| {
            let down = (0..128).zip(velocities).filter(|(_, velocity)| **velocity > 0);
            down.map(move |(key, &velocity)| [NOTE_ON | channel, key, velocity])
        });
        let messages = pedals.map(|(channel, _)| [CONTROL | channel, SUSTAIN, 127]).chain(keys);
        messages.map(|bytes| MidiEvent { offset: 0, bytes })
    }

    /// The messages that lift every key and pedal that is down.
    pub fn releases(&self) -> impl Iterator<Item = [u8; 3]> {
        self.strikes().map(|MidiEvent { bytes: [status, key, _], .. }| match status & 0xf0 {
            NOTE_ON => [NOTE_OFF | (status & 0x0f), key, 0],
            _ => [status, key, 0],
        })
    }
}
