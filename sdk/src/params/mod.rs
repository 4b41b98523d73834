//! Parameters: how authors declare them, and how hosts see them.

mod describe;
mod spec;
pub(crate) mod text;
mod value;

pub(crate) use describe::describe;
pub use spec::{ParamHints, ParamRange, ParamSpec};
pub use value::{ParamEnum, ParamValue, assign};

use crate::chain::Element;

/// The controls of a processor: a struct whose fields hold plain values (Hz, dB).
///
/// Derive it, and mark each control with `#[param(...)]`. Other fields are left alone.
///
/// | Key | Meaning |
/// |---|---|
/// | `range = "0.0..=1.0"` | The ends of a number. |
/// | `default = 0.5` | The starting value. Without it: a number's midpoint, `false`, or an enum's default. |
/// | `unit = "Hz"` | Shown after the value. `%` shows 0 to 1 as 0 to 100. |
/// | `factor = 2.5` | A skew: above 1, more of a slider's travel goes to low values. |
/// | `step = 0.5` | The distance between a float's values. |
/// | `variants = "A, B"` | Makes a number an index into these names. |
/// | `name = "Cutoff"`, `group = "Tone"` | The label, and a heading for related controls. |
/// | `id = "cutoff"` | The end of the id, in place of the field's name. |
/// | `automatable = false` | Keeps a DAW from automating it. |
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not describe parameters",
    note = "add `#[derive(ProcessorParams, Default)]` to it, or use `()` for a processor with none"
)]
pub trait ProcessorParams: Default + Send + Sync + 'static {
    #[doc(hidden)]
    const __LAYOUT: Layout = Layout::HandWritten;

    /// The parameters, in the order of their values.
    fn param_specs() -> &'static [ParamSpec];

    /// What the specs cannot say, in the same order. A missing entry means [`ParamHints::NONE`].
    fn param_hints() -> &'static [ParamHints] {
        &[]
    }

    /// The declared defaults, which need not be those of `Default`.
    fn from_param_defaults() -> Self {
        let mut params = Self::default();
        params.apply_plain_values(&spec::defaults(Self::param_specs()));
        params
    }

    /// Stores values that come in the order of the specs; a short list updates a prefix. Audio thread.
    fn apply_plain_values(&mut self, values: &[f32]) {
        let _ = values;
    }

    /// How many values there are.
    fn plain_value_count() -> usize {
        Self::param_specs().len()
    }
}

impl ProcessorParams for () {
    const __LAYOUT: Layout = Layout::Fields(&[]);

    fn param_specs() -> &'static [ParamSpec] {
        &[]
    }
}

/// What `const` code can know of a processor's parameters.
#[derive(Clone, Copy)]
pub enum Layout {
    /// Nothing: only a call to `param_specs` tells.
    HandWritten,
    /// The fields of a derived struct.
    Fields(&'static [ParamSpec]),
    /// The parameters of these processors, one after the other.
    Chain(&'static [Element]),
}

impl Layout {
    /// The specs of a derived struct.
    pub const fn fields(self) -> &'static [ParamSpec] {
        match self {
            Self::Fields(specs) => specs,
            Self::HandWritten | Self::Chain(_) => &[],
        }
    }
}
