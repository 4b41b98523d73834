//! What an author declares about one parameter.

/// One parameter of a processor.
#[derive(Clone, Debug, PartialEq)]
pub struct ParamSpec {
    /// The label.
    pub name: &'static str,
    /// The end of the id, after the processor's prefix and an underscore.
    pub id_suffix: &'static str,
    /// The values it can take.
    pub range: ParamRange,
    /// The plain value that it starts with.
    pub default: f64,
    /// Such as `Hz`, or empty.
    pub unit: &'static str,
    /// A heading for related parameters.
    pub group: Option<&'static str>,
}

impl ParamSpec {
    /// The switch that follows every processor's own parameters.
    pub(crate) const BYPASS: Self = Self {
        name: "Bypass",
        id_suffix: "bypass",
        range: ParamRange::Stepped { min: 0, max: 1 },
        default: 0.0,
        unit: "",
        group: None,
    };
}

/// The values that a parameter can take. Both ends are included.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum ParamRange {
    /// Any number, spread evenly along a slider.
    Linear { min: f64, max: f64 },
    /// Any number. A slider at `p` in 0 to 1 means `min + (max - min) * p^factor`.
    Skewed { min: f64, max: f64, factor: f64 },
    /// Whole numbers. From 0 to 1, it is a switch.
    Stepped { min: i32, max: i32 },
    /// An index into these names.
    Enum { variants: &'static [&'static str] },
}

/// More about a parameter than its [`ParamSpec`] says.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct ParamHints {
    pub(crate) step: Option<f64>,
    pub(crate) automatable: bool,
}

impl ParamHints {
    /// A continuous parameter that a DAW may automate.
    pub const NONE: Self = Self { step: None, automatable: true };

    /// Makes a float move in steps from its minimum.
    pub const fn with_step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Sets whether a DAW may automate it.
    pub const fn with_automatable(self, automatable: bool) -> Self {
        Self { automatable, ..self }
    }
}

pub(super) fn defaults(specs: &[ParamSpec]) -> Vec<f32> {
    specs.iter().map(|spec| spec.default as f32).collect()
}
