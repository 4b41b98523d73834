//! The syntax of `#[param(...)]`.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Expr, ExprLit, ExprUnary, Lit, LitBool, LitStr, Result, Token, UnOp};

use crate::keys::parse_entries;

const KEYS: &[&str] =
    &["range", "default", "unit", "factor", "group", "variants", "step", "name", "id", "automatable"];

/// What the author wrote, not yet checked against the field's type.
#[derive(Default)]
pub struct ParamAttribute {
    pub range: Option<LitStr>,
    pub default: Option<Expr>,
    pub unit: Option<LitStr>,
    pub factor: Option<Expr>,
    pub group: Option<LitStr>,
    pub variants: Option<LitStr>,
    pub step: Option<Expr>,
    pub name: Option<LitStr>,
    pub id: Option<LitStr>,
    pub automatable: Option<LitBool>,
}

impl Parse for ParamAttribute {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut attribute = Self::default();
        parse_entries(input, KEYS, |key, input| {
            input.parse::<Token![=]>()?;
            match key {
                "range" if !input.peek(LitStr) => {
                    return Err(input.error("write the range in quotes, as in `range = \"0.0..=1.0\"`"));
                }
                "range" => attribute.range = Some(input.parse()?),
                "default" => attribute.default = Some(input.parse()?),
                "unit" => attribute.unit = Some(input.parse()?),
                "factor" => attribute.factor = Some(input.parse()?),
                "group" => attribute.group = Some(input.parse()?),
                "variants" => attribute.variants = Some(input.parse()?),
                "step" => attribute.step = Some(input.parse()?),
                "name" => attribute.name = Some(input.parse()?),
                "id" => attribute.id = Some(input.parse()?),
                _ => attribute.automatable = Some(input.parse()?),
            }
            Ok(())
        })?;
        Ok(attribute)
    }
}

/// Fails at `value`, if the author gave one.
pub fn forbid(value: &Option<impl ToTokens>, message: &str) -> Result<()> {
    value.as_ref().map_or(Ok(()), |value| Err(Error::new_spanned(value, message)))
}

/// The literal that `expr` is, if it is one.
pub fn literal(expr: &Expr) -> Option<&Lit> {
    match expr {
        Expr::Lit(ExprLit { lit, .. }) => Some(lit),
        Expr::Group(group) => literal(&group.expr),
        _ => None,
    }
}

/// The value of a number literal, with its sign.
pub fn number(expr: &Expr) -> Result<f64> {
    let value = match (expr, literal(expr)) {
        (Expr::Group(group), _) => return number(&group.expr),
        (Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }), _) => -number(expr)?,
        (_, Some(Lit::Float(float))) => float.base10_parse()?,
        (_, Some(Lit::Int(int))) => int.base10_parse()?,
        _ => return Err(Error::new_spanned(expr, "expected a number, such as `0.5`")),
    };
    if (value as f32).is_finite() {
        Ok(value)
    } else {
        Err(Error::new_spanned(expr, "too large for an `f32`"))
    }
}

/// The ends of `"MIN..=MAX"`.
pub fn range_ends(range: &LitStr) -> Result<(f64, f64)> {
    let end = |text: &str| number(&syn::parse2(text.parse::<TokenStream>().ok()?).ok()?).ok();
    let text = range.value();
    match text.split_once("..=").and_then(|(min, max)| end(min).zip(end(max))) {
        Some((min, max)) if (min as f32) < (max as f32) => Ok((min, max)),
        Some(_) => Err(Error::new(range.span(), "the range's minimum must be below its maximum")),
        None => {
            Err(Error::new(range.span(), "expected an inclusive range of numbers, such as \"0.0..=1.0\""))
        }
    }
}
