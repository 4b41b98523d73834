//! `--expect`.

use super::*;

#[test]
fn the_largest_difference_is_given_with_its_place() {
    let studio = Studio::leak();
    let mut golden = input();
    write_wav(&studio.home, "golden.wav", RATE, &golden);
    studio.run("-i in.wav --expect golden.wav --tolerance 0").success().says("Matched golden.wav exactly");

    golden[100][0] += 0.001;
    golden[8820][1] -= 0.1;
    write_wav(&studio.home, "golden.wav", RATE, &golden);
    let run = studio.run("-i in.wav -o out.wav --expect golden.wav --message-format json").exits_with(3);
    let run = run.says("(-20.0 dBFS), at frame 8820 (0.200 s) of the right side");
    assert_eq!(run.messages("expect")[0]["largest"]["frame"], 8820);
    assert!(read_wav(&studio.home, "out.wav").1 == input(), "the output is there to listen to");
    studio.run("-i in.wav --expect golden.wav --tolerance -19dB").success();
    studio.run("-i in.wav --expect golden.wav --tolerance 0.09").exits_with(3);
}

#[test]
fn another_length_or_rate_is_a_difference() {
    let studio = Studio::leak();
    for (rate, frames, text) in [
        (RATE, input()[..10_006].to_vec(), "10007 frames, and 10006 are expected"),
        (RATE, input().repeat(3), "10007 frames, and 30021 are expected"),
        (48_000, input(), "44100 Hz, and 48000 Hz is expected"),
    ] {
        write_wav(&studio.home, "golden.wav", rate, &frames);
        studio.run("-i in.wav --expect golden.wav").exits_with(3).says(text);
    }
    studio.run("-i in.wav --expect gone.wav").exits_with(1).says("cannot read `gone.wav`");
}
