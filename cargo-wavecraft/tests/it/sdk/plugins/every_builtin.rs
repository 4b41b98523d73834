//! Built as a library, and compiled into the test too.

use wavecraft::prelude::*;
use wavecraft::{LevelMeter, Recorder, VolumePan};

wavecraft_processor!(Strip => SignalChain![Saturator, Gain]);

wavecraft_plugin! {
    name: "Every built-in",
    signal: SignalChain![
        Gain, Oscillator, TestToneProcessor, Filter, Saturator, Strip, VolumePan, LevelMeter, Recorder,
        Passthrough, OscilloscopeTap,
    ],
}
