use std::marker::PhantomData;

use wavecraft::prelude::*;
use wavecraft::{ParamEnum, ParameterType};

use crate::signal::{RATE, chain_of, run};

#[derive(ParamEnum, Clone, Copy, Debug, Default, PartialEq)]
pub enum Speed {
    VerySlow = 10,
    #[default]
    Steady = 5,
    #[param(name = "2")]
    Double = 20,
}

#[derive(ProcessorParams, Debug, Default, PartialEq)]
pub struct Everything {
    #[param(range = "20.0..=20_000.0", default = 440, unit = "Hz", factor = 2.5, group = "Tone")]
    cutoff_hz: f32,
    unmarked: u8,
    #[param(range = "-60..=12", unit = "dB", name = "Trim \"A\"", id = "trim", automatable = false)]
    renamed: f64,
    #[param(default = true)]
    r#loop: bool,
    #[param(range = "-3..=4")]
    octave: i8,
    #[param(variants = "A, B b,C", default = "B b")]
    choice: u32,
    #[param]
    speed: Speed,
    #[param(default = Speed::Double)]
    other_speed: Speed,
    #[param(range = "-1.0..=1.0", step = 0.1, default = -0.3)]
    coarse: f32,
    #[param(range = "0.0..=1.0", unit = "%")]
    mix: f32,
    #[param(range = "0.1..=5000.0", unit = "ms")]
    time: f32,
}

/// A processor that only has the parameters `P`.
#[derive(Default)]
pub struct Having<P>(PhantomData<P>);

impl<P: ProcessorParams> Processor for Having<P> {
    type Params = P;

    fn process(&mut self, _: &mut [&mut [f32]], _: &Transport, _: &P) {}
}

#[test]
fn declared_defaults_rule_and_a_short_list_updates_a_prefix() {
    let defaults = || Everything {
        cutoff_hz: 440.0,
        unmarked: 0,
        renamed: -24.0,
        r#loop: true,
        octave: 0,
        choice: 1,
        speed: Speed::Steady,
        other_speed: Speed::Double,
        coarse: -0.3,
        mix: 0.5,
        time: 2500.05,
    };
    let mut params = Everything::from_param_defaults();
    assert_eq!((&params, Everything::plain_value_count()), (&defaults(), 10));

    params.apply_plain_values(&[100.0, 6.0, 0.4, -2.6, 2.0, 0.0]);
    let (r#loop, speed) = (false, Speed::VerySlow);
    assert_eq!(
        params,
        Everything { cutoff_hz: 100.0, renamed: 6.0, r#loop, octave: -3, choice: 2, speed, ..defaults() }
    );
}

#[test]
fn descriptions_carry_all_that_was_declared() {
    let chain = chain_of::<Having<Everything>>(RATE, &[]);
    let info = |id| chain.parameters().find(|info| info.id == id).unwrap();

    let cutoff = info("it_cutoff_hz");
    assert_eq!((cutoff.name.as_str(), cutoff.min, cutoff.max), ("Cutoff Hz", 20.0, 20_000.0));
    assert_eq!(
        (cutoff.skew, cutoff.unit.as_deref(), cutoff.group.as_deref()),
        (Some(2.5), Some("Hz"), Some("Tone"))
    );
    assert_eq!((info("it_trim").automatable, cutoff.automatable), (Some(false), None));
    assert_eq!((info("it_octave").step, info("it_coarse").step, cutoff.step), (Some(1.0), Some(0.1), None));
    assert_eq!((info("it_loop").kind, info("it_speed").kind), (ParameterType::Bool, ParameterType::Enum));
    assert_eq!(info("it_choice").variants.as_deref().unwrap(), ["A", "B b", "C"]);
    assert_eq!(Speed::VARIANTS, ["Very Slow", "Steady", "2"]);
    assert_eq!(chain.parameters().last().unwrap().name, "It Bypass");
}

#[test]
fn stepped_values_snap() {
    let chain = chain_of::<Having<Everything>>(RATE, &[("octave", 1.6), ("coarse", 0.0)]);
    assert_eq!((chain.get_parameter("it_octave"), chain.get_parameter("it_coarse")), (2.0, 0.0));
    for (value, snapped) in [(0.26, 0.3), (0.04, 0.0), (-0.68, -0.7), (0.99, 1.0)] {
        assert_eq!(
            chain_of::<Having<Everything>>(RATE, &[("coarse", value)]).get_parameter("it_coarse"),
            snapped
        );
    }
}

#[derive(Default)]
struct ByHand(f32);

impl ProcessorParams for ByHand {
    fn param_specs() -> &'static [ParamSpec] {
        let range = const { ParamRange::Linear { min: 0.0, max: 4.0 } };
        Vec::leak(vec![ParamSpec {
            name: "Value",
            id_suffix: "value",
            range,
            default: 3.0,
            unit: "",
            group: None,
        }])
    }

    fn apply_plain_values(&mut self, values: &[f32]) {
        self.0 = values[0];
    }
}

#[derive(Default)]
struct Constant;

impl Processor for Constant {
    type Params = ByHand;

    fn process(&mut self, buffer: &mut [&mut [f32]], _: &Transport, params: &ByHand) {
        buffer[0].fill(params.0);
    }
}

#[test]
fn hand_written_specs_start_at_their_defaults_and_a_change_reaches_the_next_block() {
    assert_eq!(ByHand::from_param_defaults().0, 3.0);
    let mut chain = chain_of::<Constant>(RATE, &[]);
    assert_eq!(run(&mut chain, &[0.0]), [3.0]);
    chain.apply_plain_values(&[1.0]);
    assert_eq!(run(&mut chain, &[0.0]), [1.0]);
}
