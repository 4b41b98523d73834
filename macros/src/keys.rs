//! Lists of `key = value` or `key: value`, and their errors.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Error, Ident, Result, Token};

/// Parses entries separated by commas. `value` parses what follows each key, which is one of `valid`.
pub fn parse_entries(
    input: ParseStream,
    valid: &[&str],
    mut value: impl FnMut(&str, ParseStream) -> Result<()>,
) -> Result<()> {
    let mut seen = Vec::new();
    while !input.is_empty() {
        let key = Ident::parse_any(input)?;
        let name = key.to_string();
        if !valid.contains(&name.as_str()) {
            let message = format!("unknown key `{name}`; the keys are `{}`", valid.join("`, `"));
            return Err(Error::new(key.span(), message));
        }
        if seen.contains(&name) {
            return Err(Error::new(key.span(), format!("`{name}` is given twice; remove one")));
        }
        value(&name, input)?;
        seen.push(name);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(())
}
