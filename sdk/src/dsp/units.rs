//! Between the units that people use and those that DSP does.

/// The gain of a level in decibels: 0 gives 1, and -6 about a half.
#[inline]
pub fn db_to_linear(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// The level of a gain in decibels. Silence is minus infinity.
#[inline]
pub fn linear_to_db(gain: f32) -> f32 {
    20.0 * gain.abs().log10()
}

/// The frequency of a MIDI note, which may have a fraction. Note 69 is 440 Hz.
#[inline]
pub fn note_to_hz(note: f32) -> f32 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}
