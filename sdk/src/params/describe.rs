//! From an author's specs to the descriptions that hosts read.

use wavecraft_protocol::{ParameterInfo, ParameterType, ProcessorInfo};

use super::{ParamHints, ParamRange, ParamSpec};

/// The parameters of one processor, ending with its bypass switch.
pub(crate) fn describe(
    processor: &ProcessorInfo,
    specs: &[ParamSpec],
    hints: &[ParamHints],
) -> Vec<ParameterInfo> {
    let hints = hints.iter().chain(std::iter::repeat(&ParamHints::NONE));
    let mut parameters: Vec<_> =
        specs.iter().zip(hints).map(|(spec, hints)| describe_one(&processor.id, spec, hints)).collect();
    let name = format!("{} {}", processor.name.as_ref().unwrap_or(&processor.id), ParamSpec::BYPASS.name);
    parameters
        .push(ParameterInfo { name, ..describe_one(&processor.id, &ParamSpec::BYPASS, &ParamHints::NONE) });
    parameters
}

fn describe_one(prefix: &str, spec: &ParamSpec, hints: &ParamHints) -> ParameterInfo {
    let mut info = ParameterInfo {
        id: format!("{prefix}_{}", spec.id_suffix),
        name: spec.name.to_owned(),
        unit: (!spec.unit.is_empty()).then(|| spec.unit.to_owned()),
        group: spec.group.map(str::to_owned),
        step: hints.step.map(|step| step as f32),
        automatable: (!hints.automatable).then_some(false),
        processor: Some(prefix.to_owned()),
        ..ParameterInfo::default()
    };
    (info.min, info.max) = match spec.range {
        ParamRange::Linear { min, max } => (min as f32, max as f32),
        ParamRange::Skewed { min, max, factor } => {
            info.skew = Some(factor as f32);
            (min as f32, max as f32)
        }
        ParamRange::Stepped { min: 0, max: 1 } => {
            info.kind = ParameterType::Bool;
            (0.0, 1.0)
        }
        ParamRange::Stepped { min, max } => {
            info.step = Some(1.0);
            (min as f32, max as f32)
        }
        ParamRange::Enum { variants } => {
            info.kind = ParameterType::Enum;
            info.variants = Some(variants.iter().map(|&name| name.to_owned()).collect());
            (0.0, variants.len().saturating_sub(1) as f32)
        }
    };
    // The derive has checked all this; a hand-written spec has not been seen before.
    let is_positive = |value: f32| value > 0.0 && value.is_finite();
    assert!(
        [info.min, info.max, spec.default as f32].iter().all(|value| value.is_finite())
            && info.min <= info.max
            && info.skew.is_none_or(is_positive)
            && info.step.is_none_or(is_positive),
        "the parameter `{}` needs finite numbers, a minimum below its maximum, and a factor and step above 0; \
         mend its `ParamSpec`",
        info.id
    );
    info.default = info.nearest(spec.default as f32);
    info.value = info.default;
    info
}
