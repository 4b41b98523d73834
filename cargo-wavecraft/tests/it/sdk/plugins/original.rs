//! Every form of the original's authoring API.

#![forbid(unsafe_code)]

mod own {
    use wavecraft::prelude::*;

    // These names are also exported by the SDK, and must not clash through the glob imports below.
    pub struct Waveform;
    pub struct Smoother;

    #[derive(ProcessorParams, Default)]
    pub struct EchoParams {
        #[param(range = "0.0..=2000.0", unit = "ms", factor = 2.5, group = "A \"quoted\"\t\\ é")]
        pub time: f32,
        #[param(variants = "Tape, Digital", default = 1)]
        pub model: u32,
        pub unmarked: Vec<f32>,
    }

    #[derive(Default)]
    pub struct TapeEcho;

    impl Processor for TapeEcho {
        type Params = EchoParams;

        fn process(&mut self, _: &mut [&mut [f32]], _: &Transport, params: &Self::Params) {
            assert!(params.unmarked.is_empty());
        }
    }
}

use own::*;
use wavecraft::prelude::*;

#[derive(Default)]
struct ByHand;

impl ProcessorParams for ByHand {
    fn param_specs() -> &'static [ParamSpec] {
        static SPECS: [ParamSpec; 1] = [ParamSpec {
            name: "Voices",
            id_suffix: "voices",
            range: ParamRange::Stepped { min: 1, max: 8 },
            default: 2.0,
            unit: "",
            group: None,
        }];
        &SPECS
    }
}

/// Private, and named like a built-in.
#[derive(Default)]
struct Filter;

impl Processor for Filter {
    type Params = ByHand;

    fn process(&mut self, _: &mut [&mut [f32]], _: &Transport, _: &ByHand) {
        let _ = (Waveform, Smoother, db_to_linear(0.0), Transport { tempo: None, pos_samples: 0, playing: false });
        let _: Option<Box<dyn Processor<Params = ()>>> = None;
    }

    fn set_sample_rate(&mut self, _: f32) {}

    fn reset(&mut self) {}
}

wavecraft_processor!(Passthrough => Passthrough);
wavecraft_processor!(Mine => Filter);
type Pair = SignalChain![GainDsp, Passthrough];

wavecraft_plugin! {
    name: "Original",
    vendor: "Us",
    url: "https://example.com",
    email: "us@example.com",
    crate: wavecraft,
    signal: Chain![Passthrough, own::TapeEcho, Gain, SignalChain![Mine, Gain], Pair],
}
