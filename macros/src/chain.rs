//! The elements of a chain, and the prefixes that they give their ids.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Path, Result, Token, Type};

use crate::sdk_path::sdk_path;

/// What the SDK's `Links` and `Link` can hold.
const MOST_LINKS: usize = 32;
const MOST_PREFIX_BYTES: usize = 64;

/// One processor of a chain.
pub struct Element {
    pub ty: Type,
    pub prefix: String,
}

/// A chain, with the chains written inside it flattened.
#[derive(Default)]
pub struct Chain {
    pub elements: Vec<Element>,
    /// The chain macros that flattening consumed.
    pub macros: Vec<Path>,
}

impl Chain {
    /// Appends a processor type, or every element of a `SignalChain![...]`.
    pub fn push(&mut self, ty: Type) -> Result<()> {
        match ty {
            Type::Group(group) => self.push(*group.elem),
            Type::Paren(paren) => self.push(*paren.elem),
            Type::Macro(call) if matches!(last_segment(&call.mac.path).as_str(), "SignalChain" | "Chain") => {
                call.mac.parse_body_with(|body: ParseStream| self.push_list(body))?;
                self.macros.push(call.mac.path);
                Ok(())
            }
            Type::Path(ref named) => {
                let prefix = self.unused_prefix(&snake_case(&last_segment(&named.path)));
                self.elements.push(Element { ty, prefix });
                Ok(())
            }
            _ => Err(Error::new_spanned(ty, "expected the name of a processor, or `SignalChain![...]`")),
        }
    }

    fn push_list(&mut self, input: ParseStream) -> Result<()> {
        input.parse_terminated(Type::parse, Token![,])?.into_iter().try_for_each(|ty| self.push(ty))
    }

    fn unused_prefix(&self, base: &str) -> String {
        let mut prefix = base.to_owned();
        let mut repeat = 1;
        while self.elements.iter().any(|element| element.prefix == prefix) {
            repeat += 1;
            prefix = format!("{base}_{repeat}");
        }
        prefix
    }
}

impl Parse for Chain {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut chain = Self::default();
        chain.push_list(input)?;
        Ok(chain)
    }
}

/// A chain in the place of a type. A type cannot hold a string, so each prefix is packed into numbers.
pub fn expand_type(chain: Chain) -> Result<TokenStream> {
    if let Some(extra) = chain.elements.get(MOST_LINKS) {
        let message =
            format!("a chain used as a type holds at most {MOST_LINKS} processors; split it in two");
        return Err(Error::new_spanned(&extra.ty, message));
    }
    let sdk = sdk_path();
    let mut links = Vec::new();
    for Element { ty, prefix } in &chain.elements {
        if prefix.len() > MOST_PREFIX_BYTES {
            let message =
                format!("the prefix `{prefix}` is over {MOST_PREFIX_BYTES} bytes; shorten the name");
            return Err(Error::new_spanned(ty, message));
        }
        let words = prefix.as_bytes().chunks(size_of::<u128>()).map(|chunk| {
            Literal::u128_unsuffixed(chunk.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte)))
        });
        links.push(quote!(#sdk::__private::Link<#ty, #(#words),*>));
    }
    Ok(quote!(#sdk::__private::Series<(#(#links,)*)>))
}

fn last_segment(path: &Path) -> String {
    path.segments.last().map(|segment| segment.ident.unraw().to_string()).unwrap_or_default()
}

/// An underscore goes before each capital, so `EQ` gives `e_q`: saved settings and UIs rely on these ids.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}
