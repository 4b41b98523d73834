//! The values that a field can take: its attribute, checked against its type.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Expr, Lit, LitStr, Result, Type};

use super::attribute::{ParamAttribute, forbid, literal, number, range_ends};

/// Values cross the plugin boundary as `f32`, which holds every whole number up to this one.
const LARGEST_WHOLE: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

/// A checked field, as expressions.
pub struct Values {
    /// A `ParamRange`.
    pub range: TokenStream,
    /// An `f64`.
    pub default: TokenStream,
    pub step: Option<f64>,
}

pub fn check(sdk: &TokenStream, ty: &Type, attribute: &ParamAttribute) -> Result<Values> {
    let primitive = primitive_name(ty);
    let limits = integer_limits(&primitive);
    let is_whole = limits.is_some() || primitive == "bool";
    if is_whole || attribute.variants.is_some() || attribute.range.is_none() {
        forbid(&attribute.factor, "`factor` skews a range of floats, and this parameter has none")?;
        forbid(&attribute.step, "`step` divides a range of floats, and this parameter has none")?;
    }
    match (&attribute.variants, &attribute.range, limits) {
        _ if primitive == "bool" => switch(sdk, attribute),
        (Some(variants), ..) => choice(sdk, variants, attribute),
        (None, Some(range), Some(limits)) => integer(sdk, range, limits, attribute),
        (None, Some(range), None) => float(sdk, range, attribute),
        _ if is_whole || primitive == "f32" || primitive == "f64" => {
            Err(Error::new_spanned(ty, "a number needs a range, as in `#[param(range = \"0.0..=1.0\")]`"))
        }
        _ => own_enum(sdk, ty, attribute),
    }
}

fn float(sdk: &TokenStream, range: &LitStr, attribute: &ParamAttribute) -> Result<Values> {
    let (min, max) = range_ends(range)?;
    let step = attribute.step.as_ref().map(|step| positive(step, max - min)).transpose()?;
    let snap = |value: f64| step.map_or(value, |step| min + ((value - min) / step).round() * step);
    let default = match &attribute.default {
        Some(expr) => {
            let default = default_within(expr, min, max)?;
            if (snap(default) - default).abs() > (max - min) * 1e-6 {
                return Err(Error::new_spanned(
                    expr,
                    format!("the default {default} lies between two steps"),
                ));
            }
            default
        }
        None => snap(min.midpoint(max)),
    };
    let range = match &attribute.factor {
        Some(factor) => {
            let factor = positive(factor, 100.0)?;
            quote!(#sdk::ParamRange::Skewed { min: #min, max: #max, factor: #factor })
        }
        None => quote!(#sdk::ParamRange::Linear { min: #min, max: #max }),
    };
    Ok(Values { range, default: quote!(#default), step })
}

fn integer(
    sdk: &TokenStream,
    range: &LitStr,
    limits: (f64, f64),
    attribute: &ParamAttribute,
) -> Result<Values> {
    let (min, max) = range_ends(range)?;
    let (lowest, highest) = (limits.0.max(-LARGEST_WHOLE), limits.1.min(LARGEST_WHOLE));
    if min.fract() != 0.0 || max.fract() != 0.0 || min < lowest || max > highest {
        let message = format!("this field's range needs whole numbers within {lowest}..={highest}");
        return Err(Error::new(range.span(), message));
    }
    let default = match &attribute.default {
        Some(expr) => whole_default(expr, min, max)?,
        None => min.midpoint(max).floor(),
    };
    let (min, max) = (min as i32, max as i32);
    let range = quote!(#sdk::ParamRange::Stepped { min: #min, max: #max });
    Ok(Values { range, default: quote!(#default), step: None })
}

fn switch(sdk: &TokenStream, attribute: &ParamAttribute) -> Result<Values> {
    forbid(&attribute.variants, "a `bool` has no variants; use an enum")?;
    if attribute.range.as_ref().map(range_ends).transpose()?.is_some_and(|ends| ends != (0.0, 1.0)) {
        forbid(&attribute.range, "a `bool` needs no range; remove it")?;
    }
    let default = match attribute.default.as_ref().map(|expr| (expr, literal(expr))) {
        Some((_, Some(Lit::Bool(on)))) => f64::from(on.value),
        Some((expr, _)) => default_within(expr, 0.0, 1.0)?.round(),
        None => 0.0,
    };
    let range = quote!(#sdk::ParamRange::Stepped { min: 0, max: 1 });
    Ok(Values { range, default: quote!(#default), step: None })
}

/// A number that holds an index into `variants = "A, B"`.
fn choice(sdk: &TokenStream, variants: &LitStr, attribute: &ParamAttribute) -> Result<Values> {
    let text = variants.value();
    let names: Vec<&str> = text.split(',').map(str::trim).collect();
    if names.iter().enumerate().any(|(index, name)| name.is_empty() || names[..index].contains(name)) {
        return Err(Error::new(variants.span(), "expected different names between commas, such as \"A, B\""));
    }
    let last = (names.len() - 1) as f64;
    if attribute.range.as_ref().map(range_ends).transpose()?.is_some_and(|ends| ends != (0.0, last)) {
        forbid(&attribute.range, "`variants` sets the range; remove this one")?;
    }
    let default = match attribute.default.as_ref().map(|expr| (expr, literal(expr))) {
        Some((_, Some(Lit::Str(name)))) => match names.iter().position(|known| *known == name.value()) {
            Some(index) => index as f64,
            None => return Err(Error::new(name.span(), format!("the default must be one of {names:?}"))),
        },
        Some((expr, _)) => whole_default(expr, 0.0, last)?,
        None => 0.0,
    };
    let range = quote!(#sdk::ParamRange::Enum { variants: &[#(#names),*] });
    Ok(Values { range, default: quote!(#default), step: None })
}

fn own_enum(sdk: &TokenStream, ty: &Type, attribute: &ParamAttribute) -> Result<Values> {
    let default = match &attribute.default {
        Some(variant @ Expr::Path(_)) => quote_spanned!(variant.span()=> <#ty>::__param_index(&#variant)),
        Some(other) => return Err(Error::new_spanned(other, "expected a variant, such as `Mode::Fast`")),
        None => quote!(<#ty as #sdk::ParamEnum>::DEFAULT_INDEX),
    };
    let range = quote!(#sdk::ParamRange::Enum { variants: <#ty as #sdk::ParamEnum>::VARIANTS });
    Ok(Values { range, default: quote!(#default as f64), step: None })
}

fn default_within(expr: &Expr, min: f64, max: f64) -> Result<f64> {
    match number(expr)? {
        default if (min..=max).contains(&default) => Ok(default),
        default => {
            Err(Error::new_spanned(expr, format!("the default {default} is outside the range {min}..={max}")))
        }
    }
}

fn whole_default(expr: &Expr, min: f64, max: f64) -> Result<f64> {
    match default_within(expr, min, max)? {
        default if default.fract() == 0.0 => Ok(default),
        _ => Err(Error::new_spanned(expr, "the default must be a whole number")),
    }
}

fn positive(expr: &Expr, most: f64) -> Result<f64> {
    match number(expr)? {
        value if value as f32 > 0.0 && value <= most => Ok(value),
        _ => Err(Error::new_spanned(expr, format!("expected a number above 0 and at most {most}"))),
    }
}

fn primitive_name(ty: &Type) -> String {
    match ty {
        Type::Group(group) => primitive_name(&group.elem),
        Type::Path(named) => named.path.get_ident().map(ToString::to_string).unwrap_or_default(),
        _ => String::new(),
    }
}

fn integer_limits(name: &str) -> Option<(f64, f64)> {
    Some(match name {
        "u8" => (0.0, u8::MAX.into()),
        "u16" => (0.0, u16::MAX.into()),
        "u32" | "u64" | "usize" => (0.0, f64::MAX),
        "i8" => (i8::MIN.into(), i8::MAX.into()),
        "i16" => (i16::MIN.into(), i16::MAX.into()),
        "i32" | "i64" | "isize" => (f64::MIN, f64::MAX),
        _ => return None,
    })
}
