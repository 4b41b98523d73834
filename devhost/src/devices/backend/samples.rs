//! Converts between a device's frames and ours.

use cpal::{FromSample, I24, Sample, SizedSample, U24};

/// A sample format that a device may use.
pub(super) trait DeviceSample: SizedSample + Send + 'static {
    fn decode(self) -> f32;
    /// `sample` lies within full scale.
    fn encode(sample: f32) -> Self;
}

/// An integer format ends one step short of 1, and the 24-bit ones wrap around past that.
const INTEGER_CEILING: f32 = 1.0 - f32::EPSILON;

macro_rules! device_samples {
    ($ceiling:expr => $($format:ty $(, $clean:expr)?;)*) => {$(
        impl DeviceSample for $format {
            fn decode(self) -> f32 {
                f32::from_sample_($($clean)?(self))
            }

            fn encode(sample: f32) -> Self {
                Self::from_sample(sample.min($ceiling))
            }
        }
    )*};
}

device_samples!(1.0 => f32; f64;);
device_samples!(INTEGER_CEILING => i8; i16; i32; i64; u8; u16; u32; u64; I24, extend_sign; U24, clear_padding;);

/// The top byte of a 24-bit sample's container is padding, which a device may leave zero under a negative sample.
fn extend_sign(sample: I24) -> I24 {
    I24::new_unchecked(sample.inner() << 8 >> 8)
}

fn clear_padding(sample: U24) -> U24 {
    U24::new_unchecked(sample.inner() & 0xff_ffff)
}

/// Calls a function that is generic over [`DeviceSample`] with the type of a `cpal::SampleFormat`.
/// Gives `None` for a format that is not PCM.
macro_rules! with_sample_type {
    ($format:expr, $function:ident $arguments:tt) => {
        with_sample_type!($format, $function $arguments, F32 f32, F64 f64, I8 i8, I16 i16, I24 cpal::I24, I32 i32,
            I64 i64, U8 u8, U16 u16, U24 cpal::U24, U32 u32, U64 u64)
    };
    ($format:expr, $function:ident $arguments:tt, $($variant:ident $sample:ty),*) => {
        match $format {
            $(cpal::SampleFormat::$variant => Some($function::<$sample> $arguments),)*
            _ => None,
        }
    };
}
pub(super) use with_sample_type;

/// Mono speakers get both sides; channels past the second stay silent.
pub(super) fn write_frame<T: DeviceSample>([left, right]: [f32; 2], frame: &mut [T]) {
    match frame {
        [first, second, rest @ ..] => {
            (*first, *second) = (T::encode(left), T::encode(right));
            rest.fill(T::EQUILIBRIUM);
        }
        mono => mono.fill(T::encode(0.5 * (left + right))),
    }
}

#[cfg(test)]
mod tests {
    use cpal::SampleFormat::*;

    use super::*;

    fn worst_round_trip<T: DeviceSample>() -> f32 {
        [-1.0, -0.3, 0.0, 0.7, 1.0]
            .map(|sample| (T::encode(sample).decode() - sample).abs())
            .into_iter()
            .fold(0.0, f32::max)
    }

    #[test]
    fn every_pcm_format_survives_a_round_trip_up_to_full_scale() {
        for format in [I8, I16, I24, I32, I64, U8, U16, U24, U32, U64, F32, F64] {
            let step = 2.0_f32.powi(1 - format.bits_per_sample().min(24) as i32);
            assert!(with_sample_type!(format, worst_round_trip()).unwrap() <= step, "{format}");
        }
        assert_eq!(with_sample_type!(DsdU8, worst_round_trip()), None);
    }

    #[test]
    fn a_24_bit_sample_ignores_its_padding() {
        assert_eq!(cpal::I24::new_unchecked(0x00c0_0000).decode(), -0.5);
    }

    #[test]
    fn a_frame_fits_any_number_of_speakers() {
        let (mut mono, mut surround) = ([9.0_f32], [9_u8; 4]);
        write_frame([0.5, 0.25], &mut mono);
        write_frame([0.5, -0.5], &mut surround);
        assert_eq!((mono, surround), ([0.375], [192, 64, 128, 128]));
    }
}
