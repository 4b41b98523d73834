//! How emitted code names the SDK.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

const LIBRARY: &str = "wavecraft";

/// The path of the SDK in the crate being compiled.
///
/// A derive has no `$crate`, and the author may have renamed the dependency. The compiler that runs us was
/// told that name as `--extern NAME=PATH`, which is cheaper and surer than reading the manifests.
pub fn sdk_path() -> TokenStream {
    let renamed = std::env::args_os().find_map(|argument| linked_name(argument.to_str()?));
    let name = renamed.unwrap_or_else(|| Ident::new(LIBRARY, Span::call_site()));
    quote!(::#name)
}

fn linked_name(argument: &str) -> Option<Ident> {
    let (name, path) = argument.split_once('=')?;
    let file = path.rsplit(['/', '\\']).next()?;
    let rest = file.strip_prefix("lib")?.strip_prefix(LIBRARY)?;
    let is_sdk = rest.starts_with(['-', '.']) && (rest.ends_with(".rlib") || rest.ends_with(".rmeta"));
    is_sdk.then(|| syn::parse_str(name).ok())?
}
