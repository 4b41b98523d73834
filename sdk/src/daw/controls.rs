//! The parameters that a DAW sees: the plugin's own, then one switch that bypasses all of it.

use clack_extensions::params::{ParamInfo, ParamInfoFlags, ParamInfoWriter};
use clack_plugin::events::event_types::ParamValueEvent;
use clack_plugin::utils::{ClapId, Cookie};
use wavecraft_protocol::description::BYPASS_SUFFIX;
use wavecraft_protocol::{OrderChecksum, ParameterInfo, ParameterType, ProcessorInfo};

use super::fit;
use super::scale::Scale;
use crate::Plugin;

/// The id of the last control. Every other id has a prefix, so none can be the same.
const BYPASS_ID: &str = "bypass";

const NAME_CAPACITY: usize = 256;
const MODULE_CAPACITY: usize = 1024;

pub(super) struct Control {
    pub info: ParameterInfo,
    /// Whether it is the bypass switch of a processor.
    pub bypasses_processor: bool,
    number: ClapId,
    scale: Scale,
    label: String,
    module: String,
}

impl Control {
    fn new(info: ParameterInfo, label: &str, module: &str) -> Self {
        let prefix = info.id.strip_suffix(BYPASS_SUFFIX);
        Self {
            bypasses_processor: prefix.is_some() && prefix == info.processor.as_deref(),
            number: numeric_id(&info.id),
            scale: Scale::of(&info),
            label: fit(label, NAME_CAPACITY),
            module: fit(module, MODULE_CAPACITY),
            info,
        }
    }

    pub fn to_host(&self, plain: f32) -> f64 {
        self.scale.to_host(&self.info, plain)
    }

    pub fn to_plain(&self, number: f64) -> Option<f32> {
        self.scale.to_plain(&self.info, number)
    }

    pub fn describe(&self, writer: &mut ParamInfoWriter) {
        let mut flags = ParamInfoFlags::empty();
        flags.set(ParamInfoFlags::IS_AUTOMATABLE, self.info.automatable != Some(false));
        flags.set(ParamInfoFlags::IS_STEPPED, self.scale.is_stepped());
        flags.set(ParamInfoFlags::IS_ENUM, self.info.kind == ParameterType::Enum);
        flags.set(ParamInfoFlags::IS_BYPASS, self.info.id == BYPASS_ID);
        writer.set(&ParamInfo {
            id: self.number,
            flags,
            cookie: Cookie::empty(),
            name: self.label.as_bytes(),
            module: self.module.as_bytes(),
            min_value: self.to_host(self.info.min),
            max_value: self.to_host(self.info.max),
            default_value: self.to_host(self.info.default),
        });
    }
}

pub(super) struct Controls {
    pub list: Vec<Control>,
    /// Each numeric id with its index in `list`, sorted.
    numbers: Vec<(u32, usize)>,
}

impl Controls {
    /// `Err` if two ids give one number.
    pub fn new(plugin: &Plugin) -> Result<Self, String> {
        let (parameters, processors) = (plugin.parameters(), plugin.processors());
        let bypass = ParameterInfo {
            id: BYPASS_ID.into(),
            kind: ParameterType::Bool,
            max: 1.0,
            ..ParameterInfo::default()
        };
        let own = parameters.iter().map(|info| own_control(info, parameters, &processors));
        let list: Vec<_> = own.chain([Control::new(bypass, "Bypass", "")]).collect();
        let mut numbers: Vec<_> = list.iter().map(|control| control.number.get()).zip(0..).collect();
        numbers.sort_unstable();
        if let Some(pair) = numbers.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!(
                "the parameters `{}` and `{}` both get the number {}, so a DAW could not tell them apart\n\
                 help: give the newer one another id, with `#[param(id = \"...\")]`",
                list[pair[0].1].info.id, list[pair[1].1].info.id, pair[0].0
            ));
        }
        Ok(Self { list, numbers })
    }

    /// The control with this numeric id, and its index.
    pub fn find(&self, number: ClapId) -> Option<(usize, &Control)> {
        let position = self.numbers.binary_search_by_key(&number.get(), |(number, _)| *number).ok()?;
        let (_, index) = self.numbers[position];
        Some((index, &self.list[index]))
    }

    /// The index and plain value that an event names.
    pub fn change(&self, event: &ParamValueEvent) -> Option<(usize, f32)> {
        let (index, control) = self.find(event.param_id()?)?;
        Some((index, control.to_plain(event.value())?))
    }

    pub fn defaults(&self) -> Vec<f32> {
        self.list.iter().map(|control| control.info.default).collect()
    }
}

fn own_control(info: &ParameterInfo, all: &[ParameterInfo], processors: &[ProcessorInfo]) -> Control {
    let processor = processors.iter().find(|processor| info.processor.as_ref() == Some(&processor.id));
    let owner = processor.and_then(|processor| processor.name.as_deref()).unwrap_or_default();
    // Many DAWs show one flat list, where two parameters called "Level" need their processors' names.
    let is_shared = all.iter().any(|other| other.name == info.name && other.processor != info.processor);
    let label = if is_shared { format!("{owner} {}", info.name) } else { info.name.clone() };
    // A slash would start another level.
    let levels =
        [owner, info.group.as_deref().unwrap_or_default()].map(|level| level.trim().replace('/', "\u{2215}"));
    Control::new(info.clone(), &label, levels.join("/").trim_matches('/'))
}

/// 64-bit FNV-1a of the id, with its halves folded together and cut to the 31 bits that VST3 allows.
///
/// Users' automation is stored under these numbers, so this never changes.
fn numeric_id(id: &str) -> ClapId {
    let hash = OrderChecksum::new().write(id.as_bytes()).finish();
    ClapId::new((hash >> 32 ^ hash) as u32 & 0x7fff_ffff)
}
