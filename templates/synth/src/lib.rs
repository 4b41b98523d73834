//! An instrument. Run `cargo wavecraft dev`, play some notes, change anything here, and save to hear it.

mod voice;

use voice::{Envelope, Key, Voice};
use wavecraft::prelude::*;
use wavecraft::{MidiEvents, MidiMessage, Role, Smoother, Waveform};

wavecraft_plugin! {
    name: "{{plugin_name}}",
    signal: SignalChain![Synth, Gain],
}

const VOICES: usize = 16;
const MIDI_CHANNELS: usize = 16;
/// The level of one note at full velocity, which leaves room for chords.
const NOTE_LEVEL: f32 = 0.2;

/// Each `#[param]` becomes a control.
#[derive(ProcessorParams, Default)]
struct SynthParams {
    #[param(default = Waveform::Triangle)]
    waveform: Waveform,
    #[param(
        range = "1.0..=2000.0",
        default = 5.0,
        unit = "ms",
        factor = 4.0,
        group = "Envelope"
    )]
    attack: f32,
    #[param(
        range = "5.0..=4000.0",
        default = 400.0,
        unit = "ms",
        factor = 3.0,
        group = "Envelope"
    )]
    decay: f32,
    #[param(range = "0.0..=1.0", default = 0.7, unit = "%", group = "Envelope")]
    sustain: f32,
    #[param(
        range = "5.0..=4000.0",
        default = 200.0,
        unit = "ms",
        factor = 3.0,
        group = "Envelope"
    )]
    release: f32,
}

#[derive(Default)]
struct Synth {
    sample_rate: f32,
    voices: [Voice; VOICES],
    pedals: [bool; MIDI_CHANNELS],
    sustain: Smoother,
}

impl Processor for Synth {
    type Params = SynthParams;

    fn role() -> Role {
        Role::Instrument
    }

    fn process(&mut self, buffer: &mut [&mut [f32]], transport: &Transport, params: &SynthParams) {
        self.process_midi(buffer, transport, MidiEvents::default(), params);
    }

    // This runs on the audio thread: allocate in `prepare`, never here.
    fn process_midi(
        &mut self,
        buffer: &mut [&mut [f32]],
        _transport: &Transport,
        mut events: MidiEvents<'_>,
        params: &SynthParams,
    ) {
        let envelope = Envelope::new(
            params.attack,
            params.decay,
            params.release,
            self.sample_rate,
        );
        self.sustain.set(params.sustain);

        for frame in 0..buffer[0].len() {
            while let Some(message) = events.next_due(frame) {
                self.receive(message, params.waveform);
            }
            let sustain = self.sustain.tick();
            let sample: f32 = self
                .voices
                .iter_mut()
                .map(|voice| voice.tick(&envelope, sustain))
                .sum();
            for channel in buffer.iter_mut() {
                channel[frame] = NOTE_LEVEL * sample;
            }
        }
    }

    fn prepare(&mut self, sample_rate: f32, _max_block: usize) {
        self.sample_rate = sample_rate;
        self.sustain.prepare(sample_rate);
        self.reset();
    }

    fn reset(&mut self) {
        self.voices = Default::default();
        self.pedals = Default::default();
        self.sustain.reset();
    }
}

impl Synth {
    fn receive(&mut self, message: MidiMessage, waveform: Waveform) {
        match message {
            MidiMessage::NoteOn {
                channel,
                note,
                velocity,
            } => {
                self.lift_keys(channel, Some(note));
                if let Some(voice) = self
                    .voices
                    .iter_mut()
                    .min_by(|a, b| a.worth().total_cmp(&b.worth()))
                {
                    voice.start(channel, note, velocity, waveform, self.sample_rate);
                }
            }
            MidiMessage::NoteOff { channel, note, .. } => self.lift_keys(channel, Some(note)),
            MidiMessage::ControlChange {
                channel,
                controller,
                value,
            } => match controller {
                MidiMessage::SUSTAIN => self.move_pedal(channel, value >= 64),
                MidiMessage::RESET_CONTROLLERS => self.move_pedal(channel, false),
                MidiMessage::ALL_NOTES_OFF => self.lift_keys(channel, None),
                MidiMessage::ALL_SOUND_OFF => self.voices_on(channel).for_each(Voice::cut),
                _ => {}
            },
            _ => {}
        }
    }

    /// Lifts the key of one note, or all keys.
    fn lift_keys(&mut self, channel: u8, note: Option<u8>) {
        let lifted = if self.pedals[usize::from(channel)] {
            Key::HeldByPedal
        } else {
            Key::Up
        };
        for voice in self.voices_on(channel) {
            if voice.key == Key::Down && note.is_none_or(|note| note == voice.note) {
                voice.key = lifted;
            }
        }
    }

    fn move_pedal(&mut self, channel: u8, is_down: bool) {
        self.pedals[usize::from(channel)] = is_down;
        for voice in self
            .voices_on(channel)
            .filter(|voice| !is_down && voice.key == Key::HeldByPedal)
        {
            voice.key = Key::Up;
        }
    }

    fn voices_on(&mut self, channel: u8) -> impl Iterator<Item = &mut Voice> {
        self.voices
            .iter_mut()
            .filter(move |voice| voice.channel == channel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A4_DOWN: MidiMessage = MidiMessage::NoteOn {
        channel: 0,
        note: 69,
        velocity: 100,
    };
    const A4_UP: MidiMessage = MidiMessage::NoteOff {
        channel: 0,
        note: 69,
        velocity: 0,
    };

    /// Two seconds at 48 kHz.
    fn play(events: &[wavecraft::MidiEvent]) -> Vec<f32> {
        let mut chain = WAVECRAFT_PLUGIN.chain();
        chain.prepare(48_000.0, 256);
        let mut samples = vec![0.0; 96_000];
        chain.process_midi(
            &mut [&mut samples],
            &Transport::default(),
            MidiEvents::new(events),
        );
        samples
    }

    fn control(controller: u8, value: u8) -> MidiMessage {
        MidiMessage::ControlChange {
            channel: 0,
            controller,
            value,
        }
    }

    fn is_silent(samples: &[f32]) -> bool {
        samples.iter().all(|&sample| sample == 0.0)
    }

    #[test]
    fn a_note_starts_on_its_sample_at_its_pitch() {
        let samples = play(&[A4_DOWN.at(1000)]);

        assert!(is_silent(&samples[..1000]) && samples[1001] > 0.0);
        let cycles = samples[47_999..]
            .windows(2)
            .filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0)
            .count();
        assert_eq!(cycles, 440);
    }

    #[test]
    fn the_pedal_holds_a_note_until_it_comes_up() {
        let pedal = |value| control(MidiMessage::SUSTAIN, value);
        let samples = play(&[
            pedal(127).at(0),
            A4_DOWN.at(0),
            A4_UP.at(100),
            pedal(0).at(48_000),
        ]);

        assert!(!is_silent(&samples[47_000..48_000]));
        assert!(is_silent(&samples[72_000..]));
    }

    #[test]
    fn a_host_can_stop_every_note() {
        for stop in [MidiMessage::ALL_NOTES_OFF, MidiMessage::ALL_SOUND_OFF] {
            let samples = play(&[A4_DOWN.at(0), control(stop, 0).at(24_000)]);
            assert!(is_silent(&samples[48_000..]));
        }
    }
}
