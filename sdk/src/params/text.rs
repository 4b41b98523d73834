//! The display text of values, and the way back.

use wavecraft_protocol::description::round_to;
use wavecraft_protocol::{ParameterInfo, ParameterType};

/// Units, each with the one that is a thousand times larger.
const THOUSANDS: [(&str, &str); 2] = [("Hz", "kHz"), ("ms", "s")];

/// Such as `-6.0 dB`, `1.20 kHz`, `55%`, `On` or `Low-pass`. Empty for NaN.
pub(crate) fn value_to_text(info: &ParameterInfo, value: f32) -> String {
    let value = info.nearest(value);
    match (info.kind, &info.variants) {
        _ if value.is_nan() => String::new(),
        (ParameterType::Bool, _) => if value == 0.0 { "Off" } else { "On" }.to_owned(),
        (_, Some(variants)) => variants.get(value as usize).cloned().unwrap_or_default(),
        _ => number_to_text(info, value.into()),
    }
}

/// The nearest value to what `text` means. The unit may be left out.
pub(crate) fn text_to_value(info: &ParameterInfo, text: &str) -> Option<f32> {
    let text = text.trim();
    let position = |names: &[String]| {
        let exact = names.iter().position(|name| name.trim() == text);
        exact.or_else(|| names.iter().position(|name| name.to_lowercase() == text.to_lowercase()))
    };
    let is_any = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let value = match info.kind {
        ParameterType::Bool if is_any(["on", "true", "yes"]) => 1.0,
        ParameterType::Bool if is_any(["off", "false", "no"]) => 0.0,
        ParameterType::Float => text_to_number(info, text)? as f32,
        // A choice has no nearest value: an index that it lacks means nothing.
        _ => match info.variants.as_deref().and_then(position) {
            Some(index) => index as f32,
            None => text.parse().ok().filter(|&index| info.accepts(index))?,
        },
    };
    Some(info.nearest(value))
}

fn number_to_text(info: &ParameterInfo, value: f64) -> String {
    let scale = display_scale(info);
    let span = (f64::from(info.max) - f64::from(info.min)) * scale;
    let (mut value, mut unit) = (value * scale, info.unit.as_deref().unwrap_or(""));
    let decimals = match (info.step, unit) {
        (Some(step), _) => match info.step_decimals() {
            Some(decimals) => decimals.saturating_sub(scale.log10().round() as usize),
            None => three_digit_decimals(f64::from(step) * scale, f64::from(step) * scale),
        },
        (None, "dB") if span >= 3.0 => 1,
        (None, "%") if span >= 50.0 => 0,
        (None, _) => {
            let larger = THOUSANDS.iter().find(|(small, _)| *small == unit && value.abs() >= 999.5);
            if let Some((_, large)) = larger {
                (value, unit) = (value / 1000.0, large);
            }
            // Rounding may carry into another digit, as from 9.996 to 10.0.
            three_digit_decimals(round_to(value, three_digit_decimals(value, span)), span)
        }
    };
    let gap = if matches!(unit, "" | "%") { "" } else { " " };
    format!("{:.decimals$}{gap}{unit}", round_to(value, decimals))
}

fn text_to_number(info: &ParameterInfo, text: &str) -> Option<f64> {
    let text = text.replace('\u{2212}', "-").to_lowercase();
    let unit = info.unit.as_deref().unwrap_or("").trim();
    let mut suffixes = vec![(unit, 1.0), ("", 1.0), ("k", 1000.0)];
    for (small, large) in THOUSANDS {
        suffixes.extend((unit == small).then_some((large, 1000.0)));
        suffixes.extend((unit == large).then_some((small, 0.001)));
    }
    let number = suffixes.into_iter().find_map(|(suffix, factor)| {
        Some(parse_decimal(text.strip_suffix(&suffix.to_lowercase())?.trim_end())? * factor)
    })?;
    (!number.is_nan()).then(|| number / display_scale(info))
}

/// A comma is a decimal point, but `1,500` could mean either of two numbers and is refused.
fn parse_decimal(digits: &str) -> Option<f64> {
    match digits.split_once(',') {
        Some((whole, rest)) if rest.len() == 3 && whole.contains(|digit| matches!(digit, '1'..='9')) => None,
        _ => digits.replace(',', ".").parse().ok(),
    }
}

/// Fractions with the unit `%` are shown in hundredths.
fn display_scale(info: &ParameterInfo) -> f64 {
    if info.unit.as_deref() == Some("%") && info.min >= -1.0 && info.max <= 1.0 { 100.0 } else { 1.0 }
}

/// The decimals that show three digits of `value`, but none that are negligible within `span`.
fn three_digit_decimals(value: f64, span: f64) -> usize {
    if value == 0.0 {
        return 2;
    }
    let finest = (4.0 - span.log10().floor()).clamp(3.0, 12.0);
    (2.0 - value.abs().log10().floor()).clamp(0.0, finest) as usize
}
