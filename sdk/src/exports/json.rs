//! Writes the descriptions as JSON. A JSON library would double a plugin's first build.

use wavecraft_protocol::{ParameterInfo, ParameterType, ProcessorInfo};

pub(super) fn parameters(parameters: &[ParameterInfo]) -> String {
    array(parameters.iter().map(parameter).collect())
}

pub(super) fn processors(processors: &[ProcessorInfo]) -> String {
    let processor = |info: &ProcessorInfo| {
        object(&[("id", Some(string(&info.id))), ("name", info.name.as_deref().map(string))])
    };
    array(processors.iter().map(processor).collect())
}

fn parameter(info: &ParameterInfo) -> String {
    let kind = match info.kind {
        ParameterType::Float => "float",
        ParameterType::Bool => "bool",
        ParameterType::Enum => "enum",
    };
    let names = |names: &[String]| array(names.iter().map(|name| string(name)).collect());
    object(&[
        ("id", Some(string(&info.id))),
        ("name", Some(string(&info.name))),
        ("type", Some(string(kind))),
        ("value", Some(number(info.value))),
        ("default", Some(number(info.default))),
        ("min", Some(number(info.min))),
        ("max", Some(number(info.max))),
        ("unit", info.unit.as_deref().map(string)),
        ("group", info.group.as_deref().map(string)),
        ("variants", info.variants.as_deref().map(names)),
        ("step", info.step.map(number)),
        ("skew", info.skew.map(number)),
        ("automatable", info.automatable.map(|automatable| automatable.to_string())),
        ("processor", info.processor.as_deref().map(string)),
    ])
}

pub(crate) fn object(entries: &[(&str, Option<String>)]) -> String {
    let present = entries.iter().filter_map(|(key, value)| Some(format!("\"{key}\":{}", value.as_ref()?)));
    format!("{{{}}}", present.collect::<Vec<_>>().join(","))
}

fn array(items: Vec<String>) -> String {
    format!("[{}]", items.join(","))
}

/// Descriptions hold only finite numbers, which Rust and JSON spell alike.
fn number(value: f32) -> String {
    format!("{value:?}")
}

pub(crate) fn string(text: &str) -> String {
    let mut json = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => json.extend(['\\', letter]),
            '\0'..' ' => json += &format!("\\u{:04x}", u32::from(letter)),
            _ => json.push(letter),
        }
    }
    json + "\""
}
