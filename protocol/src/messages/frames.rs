//! Measurements of real samples. Levels are linear unless named `_db`; times count from the Unix epoch.

/// How many points each side of an [`OscilloscopeFrame`] has.
pub const OSCILLOSCOPE_POINTS: usize = 1024;

wire_types! {
    /// The output's level over about the last 100 ms.
    #[allow(missing_docs)]
    pub struct MeterFrame {
        pub peak_l: f32,
        pub peak_r: f32,
        pub rms_l: f32,
        pub rms_r: f32,
        /// Milliseconds.
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub timestamp: u64,
    }

    /// Stereo levels over about the last 100 ms.
    #[derive(Copy, Default)]
    #[allow(missing_docs)]
    pub struct Levels {
        pub left_peak: f32,
        pub left_rms: f32,
        pub right_peak: f32,
        pub right_rms: f32,
    }

    /// The output's levels, with the input's beside them.
    pub struct MeterUpdate {
        /// Microseconds.
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub timestamp_us: u64,
        /// After the plugin; for a library with no DSP to run, the same as `input`.
        #[serde(flatten)]
        pub output: Levels,
        /// Before the plugin.
        pub input: Levels,
    }

    /// How an oscilloscope frame is aligned.
    #[derive(Copy)]
    #[serde(rename_all = "camelCase")]
    pub enum TriggerMode {
        /// It starts where the signal rises through zero, if it does.
        RisingZeroCrossing,
    }

    /// 1024 consecutive frames of the output.
    #[allow(missing_docs)]
    pub struct OscilloscopeFrame {
        pub points_l: Vec<f32>,
        pub points_r: Vec<f32>,
        pub sample_rate: f32,
        /// Milliseconds.
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub timestamp: u64,
        /// Whether every point is below -80 dB.
        pub no_signal: bool,
        pub trigger_mode: TriggerMode,
    }

    /// Input against output, in bands spaced evenly in log frequency. A full-scale sine reads 0 dB.
    pub struct SpectrumFrame {
        /// The centre of the first band.
        pub min_hz: f32,
        /// The centre of the last band.
        pub max_hz: f32,
        /// Before the plugin, down to -120.
        pub input_db: Vec<f32>,
        /// After the plugin, down to -120.
        pub output_db: Vec<f32>,
    }
}
