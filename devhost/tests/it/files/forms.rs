//! Every form decodes to the samples of a plain WAV.

use super::*;

fn with_sizes(mut wav: Vec<u8>, riff_size: u32, data_size: u32) -> Vec<u8> {
    let data = wav.windows(4).position(|id| id == b"data").unwrap();
    wav[4..8].copy_from_slice(&riff_size.to_le_bytes());
    wav[data + 4..data + 8].copy_from_slice(&data_size.to_le_bytes());
    wav
}

fn extensible(encoding: u8, width: u16, valid_bits: u8) -> Vec<u8> {
    let guid = b"\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    let extension = [22, 0, valid_bits, 0, 3, 0, 0, 0, encoding];
    chunk(b"fmt ", &[&format(0xfffe, width, width * 8)[..], &extension, guid].concat())
}

#[test]
fn wav_headers_as_recorders_and_pipes_write_them() {
    let (fmt, samples) = (chunk(b"fmt ", &format(1, 2, 16)), data(sixteen_bits));
    let list = chunk(b"LIST", b"INFOINAM\x03\0\0\0ab\0");
    let top_24 = |sample: f32| (((sample * 8_388_608.0) as i32) << 8).to_le_bytes();
    let low_24 = |sample: f32| ((sample * 8_388_608.0) as i32).to_le_bytes();
    let sizes = [0, FRAMES as u64 * 4, FRAMES as u64].map(u64::to_le_bytes).concat();
    let mut rf64 = riff(&[&chunk(b"ds64", &[&sizes[..], &[0; 4]].concat()), &fmt, &samples, &list]);
    rf64[..4].copy_from_slice(b"RF64");
    let forms = [
        ("16-byte fmt", plain_wav()),
        ("18-byte fmt", riff(&[&chunk(b"fmt ", &[format(1, 2, 16), vec![0; 2]].concat()), &samples])),
        ("40-byte fmt", riff(&[&extensible(1, 2, 16), &samples])),
        ("extensible float", riff(&[&extensible(3, 4, 32), &data(f32::to_le_bytes)])),
        ("24 bits in 4 bytes", riff(&[&extensible(1, 4, 24), &data(top_24)])),
        ("24 bits as ALSA records them", riff(&[&chunk(b"fmt ", &format(1, 4, 24)), &data(low_24)])),
        (
            "odd chunks",
            riff(&[&chunk(b"JUNK", &[0; 27]), &chunk(b"bext", &[1; 603]), &fmt, &list, &samples, &list]),
        ),
        ("piped by ffmpeg", with_sizes(plain_wav(), u32::MAX, u32::MAX)),
        ("piped by sox", with_sizes(plain_wav(), 0x7fff_f024, 0x7fff_f000)),
        ("never closed", with_sizes(plain_wav(), 36, 0)),
        ("RF64", with_sizes(rf64, u32::MAX, u32::MAX)),
    ];
    let folder = Folder::new();
    for (name, bytes) in forms {
        folder.write(name, &bytes);
        assert!(folder.read(name).unwrap() == tones(), "{name}");
    }
}

#[test]
fn lossless_forms_are_exact() {
    let folder = Folder::new();
    for form in [
        "-b 8 8.wav",
        "-b 24 24.wav",
        "-b 24 -t wavpcm plain-24.wav",
        "-b 32 32.wav",
        "-e float -b 32 float.wav",
        "-e float -b 64 double.wav",
        "-b 8 8.aiff",
        "16.aiff",
        "-b 24 24.aiff",
        "-e float -b 32 float.aifc",
        "-b 24 24.flac",
        "-t flac misnamed.wav",
    ] {
        folder.run(&format!("sox -D plain.wav {form}"));
        assert!(folder.read(form.rsplit(' ').next().unwrap()).unwrap() == tones(), "{form}");
    }
    folder.run("flac -s plain.wav -o 16.flac");
    folder.run("flac -s --ogg plain.wav -o flac.oga");
    folder.run("flac -s -d --force-rf64-format 16.flac -o long.rf64");
    for name in ["16.flac", "flac.oga", "long.rf64"] {
        assert!(folder.read(name).unwrap() == tones(), "{name}");
    }
}

#[track_caller]
fn assert_close(found: &[[f32; 2]], expected: &[[f32; 2]], name: &str) {
    assert_eq!(found.len(), expected.len(), "{name}");
    let pairs = found.as_flattened().iter().zip(expected.as_flattened());
    let error =
        (pairs.map(|(one, other)| (one - other).powi(2)).sum::<f32>() / (2 * found.len()) as f32).sqrt();
    // A slip of one frame would give 0.06.
    assert!(error < 0.02, "{name} is off by {error}");
}

#[test]
fn lossy_forms_are_close_and_in_step() {
    let folder = Folder::new();
    folder.run("lame --quiet -b 320 --add-id3v2 --tt title plain.wav steady.mp3");
    folder.run("lame --quiet -V 0 plain.wav varying.mp3");
    folder.run("oggenc -Q -q 8 -s 1 plain.wav -o one.ogg");
    for name in ["steady.mp3", "varying.mp3", "one.ogg"] {
        assert_close(&folder.read(name).unwrap(), &tones(), name);
    }
    folder.run("oggenc -Q -q 8 -s 2 plain.wav -o two.ogg");
    folder.write("joined.ogg", &[folder.bytes("one.ogg"), folder.bytes("two.ogg")].concat());
    assert_close(&folder.read("joined.ogg").unwrap(), &tones().repeat(2), "joined.ogg");
    folder.write("joined.mp3", &folder.bytes("varying.mp3").repeat(2));
    assert!(folder.read("joined.mp3").unwrap().len() >= 2 * FRAMES);
    // Without the encoder's tag, nothing tells its delay or the exact length.
    folder.run("lame --quiet -t -V 0 plain.wav untagged.mp3");
    assert_close(&folder.read("untagged.mp3").unwrap()[1105..][..FRAMES], &tones(), "untagged.mp3");
}

#[test]
fn mono_feeds_both_sides_and_more_channels_give_their_front_pair() {
    let folder = Folder::new();
    let mono: Vec<_> = tones().into_iter().map(|[left, _]| [left; 2]).collect();
    for (stem, channels, expected) in [("mono", "1", mono), ("six", "1 2 0 0 2 1", tones())] {
        for name in ["wav", "aiff", "flac"].map(|kind| format!("{stem}.{kind}")) {
            folder.run(&format!("sox -D plain.wav {name} remix {channels}"));
            assert!(folder.read(&name).unwrap() == expected, "{name}");
        }
        folder.run(&format!("oggenc -Q -q 9 {stem}.wav"));
        assert_close(&folder.read(&format!("{stem}.ogg")).unwrap(), &expected, stem);
    }
    folder.run("lame --quiet -b 320 mono.wav mono.mp3");
    assert_close(&folder.read("mono.mp3").unwrap(), &folder.read("mono.wav").unwrap(), "mono.mp3");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_like_a_file() {
    let folder = Folder::new();
    folder.run("mkfifo pipe");
    for bytes in [with_sizes(plain_wav(), u32::MAX, u32::MAX), folder.run("flac -s -c plain.wav")] {
        std::thread::scope(|scope| {
            scope.spawn(|| folder.write("pipe", &bytes));
            assert!(folder.read("pipe").unwrap() == tones());
        });
    }
}
