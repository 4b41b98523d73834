//! `#[derive(ParamEnum)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Data, DeriveInput, Error, Fields, LitStr, Result, Token, Variant};

use crate::keys::parse_entries;
use crate::sdk_path::sdk_path;

pub fn derive(input: DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let variants = match &input.data {
        Data::Enum(data) if !data.variants.is_empty() => &data.variants,
        _ => return Err(Error::new(name.span(), "`ParamEnum` needs an enum with at least one variant")),
    };
    let mut labels = Vec::new();
    for variant in variants {
        if !matches!(variant.fields, Fields::Unit) {
            return Err(Error::new_spanned(&variant.fields, "a parameter's variants cannot hold data"));
        }
        let label = label(variant)?;
        if labels.contains(&label) {
            return Err(Error::new(variant.ident.span(), format!("two variants are named \"{label}\"")));
        }
        labels.push(label);
    }
    let is_default = |variant: &Variant| variant.attrs.iter().any(|mark| mark.path().is_ident("default"));
    let default = &variants[variants.iter().position(is_default).unwrap_or(0)].ident;
    let idents: Vec<_> = variants.iter().map(|variant| &variant.ident).collect();
    let indices: Vec<_> = (0..idents.len()).collect();
    let default_index = idents.iter().position(|ident| *ident == default);
    let sdk = sdk_path();

    Ok(quote! {
        impl #sdk::ParamEnum for #name {
            const VARIANTS: &'static [&'static str] = &[#(#labels),*];
            const DEFAULT_INDEX: usize = #default_index;

            fn from_index(index: usize) -> Self {
                match index {
                    #(#indices => Self::#idents,)*
                    _ => Self::#default,
                }
            }
        }

        impl #name {
            #[doc(hidden)]
            #[allow(dead_code)]
            pub const fn __param_index(&self) -> usize {
                match self {
                    #(Self::#idents => #indices,)*
                }
            }
        }
    })
}

/// The variant's `name`, or its words apart: `LowPass` gives "Low Pass".
fn label(variant: &Variant) -> Result<String> {
    let mut label = String::new();
    for letter in variant.ident.unraw().to_string().chars() {
        if letter.is_uppercase() && label.ends_with(char::is_lowercase) {
            label.push(' ');
        }
        label.push(letter);
    }
    for attribute in variant.attrs.iter().filter(|attribute| attribute.path().is_ident("param")) {
        attribute.parse_args_with(|input: ParseStream| {
            parse_entries(input, &["name"], |_, input| {
                input.parse::<Token![=]>()?;
                label = input.parse::<LitStr>()?.value();
                Ok(())
            })
        })?;
    }
    Ok(label)
}
