//! `--midi`.

use super::*;

const END: &[u8] = b"\0\xff\x2f\0";

/// A file of these tracks. A `division` of 100 makes a tick 240 frames at 48 kHz and 120 beats a minute.
pub fn midi_file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut file = [b"MThd\0\0\0\x06\0", &[format, 0, tracks.len() as u8][..], &division].concat();
    for track in tracks {
        file.extend([b"MTrk", &((track.len() + END.len()) as u32).to_be_bytes()[..], track, END].concat());
    }
    file
}

/// Puts out the sum of each frame's messages on the left, and the tempo on the right.
fn studio() -> Studio {
    Studio::chain(&["EACH_SAMPLE x = side ? transport->tempo : 0; \
        for (uint32_t e = 0; e < num_events; e++) \
          if (!side && events[e].offset == i) x += events[e].bytes[0] << 16 | events[e].bytes[1] << 8 | events[e].bytes[2];"])
}

fn messages(output: &Frames) -> Vec<(usize, u32)> {
    output.iter().map(|frame| frame[0] as u32).enumerate().filter(|(_, message)| *message != 0).collect()
}

#[test]
fn messages_follow_the_tempo_map_to_the_frame() {
    let studio = studio();
    // At tick 10, a beat becomes a quarter of a second.
    let tempo_map = b"\x0a\xff\x51\x03\x03\xd0\x90";
    let notes = b"\0\x90\x3c\x64\x07\x3c\x00\0\xf0\x02\x7e\xf7\x0a\xc1\x05\x64\xe0\x01\x40";
    let merged = b"\0\x90\x3c\x64\x07\x3c\x00\x03\xff\x51\x03\x03\xd0\x90\x07\xc1\x05\x64\xe0\x01\x40";
    let padded = [midi_file(0, [0, 100], &[merged]), vec![0x1a; 3]].concat();
    for (file, size) in [(midi_file(1, [0, 100], &[tempo_map, notes]), 333), (padded, 4096)] {
        studio.home.write("song.mid", file);
        let output = studio.render(&format!("--midi song.mid --block-size {size}"));
        assert_eq!(
            messages(&output),
            [(0, 0x903c64), (1680, 0x903c00), (3240, 0xc10500), (15_240, 0xe00140)]
        );
        assert_eq!([output[2399][1], output[2400][1]], [120.0, 240.0]);
        assert_eq!(output.len(), 15_240 + 96_000);
    }
    let output = studio.render("--midi song.mid --tempo 60 --seconds 0.2");
    assert_eq!(messages(&output), [(0, 0x903c64), (3360, 0x903c00), (8160, 0xc10500)]);
    assert_eq!(output[9000][1], 60.0);

    // 25 pictures a second of 40 ticks each make a tick a millisecond, whatever the tempo.
    studio.home.write("film.mid", midi_file(0, [0xe7, 40], &[merged]));
    let frames: Vec<_> =
        messages(&studio.render("--midi film.mid -i in.wav")).iter().map(|it| it.0).collect();
    assert_eq!(frames, [0, 309, 750, 5160]);
}

#[test]
fn a_file_that_cannot_be_played_is_named_with_the_cause() {
    let studio = Studio::leak();
    let note: &[u8] = b"\0\x90\x3c\x64";
    let whole = midi_file(1, [0, 100], &[note, note]);
    for (file, cause) in [
        (vec![], "it is empty"),
        (b"C4 E4 G4".to_vec(), "not a MIDI file"),
        (whole[..whole.len() - 3].to_vec(), "a track is cut short"),
        (whole[..30].to_vec(), "a track is missing"),
        (midi_file(0, [0, 100], &[b"\0\x3c\x64"]), "damaged"),
        (midi_file(0, [0, 0], &[note]), "0 ticks"),
        (midi_file(2, [0, 100], &[note]), "format 2"),
    ] {
        studio.home.write("bad.mid", file);
        studio.run("--midi bad.mid -o out.wav").exits_with(1).says("`bad.mid`").says(cause);
    }
    studio.home.write("long.mid", midi_file(0, [0, 1], &[b"\xff\xff\xff\x7f\x90\x3c\x64"]));
    studio.run("--midi long.mid -o out.wav").exits_with(1).says("render a part with --seconds");
    studio.run("--midi long.mid -o out.wav --seconds 0.1").success().says("does not say that it takes MIDI");
}
