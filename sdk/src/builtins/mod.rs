//! The processors that come with the SDK.

/// Makes `Default` give the declared defaults, so that `..Default::default()` means what a host starts with.
macro_rules! default_to_declared {
    ($params:ty) => {
        impl Default for $params {
            fn default() -> Self {
                <Self as $crate::ProcessorParams>::from_param_defaults()
            }
        }
    };
}

mod filter;
mod gain;
mod meter;
mod oscillator;
mod passthrough;
mod recorder;
mod saturator;

pub use filter::{Filter, Filter as UnifiedFilterDsp, FilterMode, FilterParams};
pub use gain::{Gain, Gain as GainDsp, GainParams, VolumePan, VolumePanParams};
pub use meter::{Level, LevelMeter, Levels};
pub use oscillator::{Oscillator, OscillatorParams, TestToneParams, TestToneProcessor};
pub use passthrough::{OscilloscopeTap, Passthrough, Passthrough as PassthroughDsp};
pub use recorder::{Recorder, Recording};
pub use saturator::{Saturator, Saturator as SaturatorDsp, SaturatorParams};
