use wavecraft::prelude::*;
use wavecraft::{MidiEvent, MidiEvents, MidiMessage, Role};

use crate::signal::{RATE, chain_of};

/// Adds each note's number to the frame at which it starts.
#[derive(Default)]
struct Marker;

impl Processor for Marker {
    type Params = ();

    fn process(&mut self, _: &mut [&mut [f32]], _: &Transport, _: &()) {}

    fn process_midi(&mut self, buffer: &mut [&mut [f32]], _: &Transport, events: MidiEvents<'_>, _: &()) {
        for (frame, message) in events {
            if let MidiMessage::NoteOn { note, .. } = message {
                buffer[0][frame] += f32::from(note);
            }
        }
    }

    fn role() -> Role {
        Role::Instrument
    }
}

wavecraft_processor!(Wrapped => SignalChain![Gain, Marker]);

#[test]
fn events_keep_their_frames_through_cut_blocks_wrappers_and_nesting() {
    let on = |note, offset| MidiMessage::NoteOn { channel: 3, note, velocity: 1 }.at(offset);
    let clock = MidiEvent { offset: 511, bytes: [0xf8, 0, 0] };
    let events = [on(1, 0), clock, on(2, 511), on(3, 512), on(4, 512), on(5, 1100), on(6, u32::MAX)];
    let mut samples = [0.0; 1200];
    let mut chain = chain_of::<Wrapped>(RATE, &[]);
    chain.process_midi(&mut [&mut samples], &Transport::default(), MidiEvents::new(&events));

    let marks: Vec<_> = samples.into_iter().enumerate().filter(|(_, mark)| *mark != 0.0).collect();
    assert_eq!(marks, [(0, 1.0), (511, 2.0), (512, 7.0), (1100, 5.0), (1199, 6.0)]);
    assert_eq!(Wrapped::role(), Role::Instrument);
}

#[test]
fn messages_decode_and_encode() {
    let table = [
        ([0x92, 60, 100], MidiMessage::NoteOn { channel: 2, note: 60, velocity: 100 }),
        ([0x8f, 61, 64], MidiMessage::NoteOff { channel: 15, note: 61, velocity: 64 }),
        ([0xa0, 62, 9], MidiMessage::KeyPressure { channel: 0, note: 62, pressure: 9 }),
        ([0xb1, 64, 127], MidiMessage::ControlChange { channel: 1, controller: 64, value: 127 }),
        ([0xc0, 5, 0], MidiMessage::ProgramChange { channel: 0, program: 5 }),
        ([0xd0, 6, 0], MidiMessage::ChannelPressure { channel: 0, pressure: 6 }),
        ([0xe0, 0, 0], MidiMessage::PitchBend { channel: 0, amount: -1.0 }),
        ([0xe0, 0x7f, 0x7f], MidiMessage::PitchBend { channel: 0, amount: 8191.0 / 8192.0 }),
    ];
    for (bytes, message) in table {
        assert_eq!((MidiMessage::from_bytes(bytes), message.at(0).bytes), (Some(message), bytes));
    }
    let silent_note = MidiMessage::from_bytes([0x90, 60, 0]);
    assert_eq!(silent_note, Some(MidiMessage::NoteOff { channel: 0, note: 60, velocity: 0 }));
    assert_eq!([[0x40, 1, 2], [0xf0, 1, 2]].map(MidiMessage::from_bytes), [None; 2]);
}
