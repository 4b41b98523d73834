use std::path::Path;

use wavecraft::{Chain, Recorder, Transport};

use crate::signal::{noise, run};

fn chain_with(recorder: Recorder) -> Chain {
    let mut chain = Chain::new();
    chain.push("Recorder", recorder);
    chain.prepare(44_100.0, 100);
    chain
}

#[test]
fn memory_keeps_what_fits_and_counts_the_rest() {
    let (recorder, mut recording) = Recorder::to_memory(3);
    let mut chain = chain_with(recorder);
    assert_eq!(run(&mut chain, &[1.0, 2.0]), [1.0, 2.0]);
    assert_eq!(recording.take(), [[1.0; 2], [2.0; 2]]);
    run(&mut chain, &[3.0, 4.0, 5.0, 6.0, 7.0]);
    assert_eq!(recording.take(), [[3.0; 2], [4.0; 2], [5.0; 2]]);
    assert_eq!((recording.dropped_frames(), recording.sample_rate(), recording.error()), (2, 44_100, None));
}

#[test]
fn a_change_of_rate_ends_the_recording() {
    let (recorder, mut recording) = Recorder::to_memory(10);
    let mut chain = chain_with(recorder);
    run(&mut chain, &[1.0]);
    chain.prepare(48_000.0, 100);
    run(&mut chain, &[2.0]);
    assert_eq!(recording.take(), [[1.0; 2]]);
    assert_eq!(recording.error(), Some("the sample rate changed from 44100 to 48000 Hz"));
}

#[test]
fn a_file_holds_every_frame_and_is_never_overwritten() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("recorder-{}.wav", std::process::id()));
    let (recorder, recording) = Recorder::to_file(&path).unwrap();
    let (mut left, mut right) = (noise(1, 50_000), noise(2, 50_000));
    chain_with(recorder).process(&mut [&mut left, &mut right], &Transport::default());
    assert!(Recorder::to_file(&path).is_err());
    let file = std::fs::read(&path).unwrap();
    std::fs::remove_file(path).unwrap();

    let header =
        b"RIFF\xb2\x1a\x06\0WAVEfmt \x12\0\0\0\x03\0\x02\0\x44\xac\0\0\x20\x62\x05\0\x08\0\x20\0\0\0\
                   fact\x04\0\0\0\x50\xc3\0\0data\x80\x1a\x06\0";
    let samples = left.iter().zip(&right).flat_map(|(left, right)| [left.to_le_bytes(), right.to_le_bytes()]);
    assert_eq!(&file[..header.len()], header);
    assert!(file[header.len()..] == samples.flatten().collect::<Vec<_>>());
    assert_eq!((recording.dropped_frames(), recording.error()), (0, None));
}
