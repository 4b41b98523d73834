//! `#[derive(ProcessorParams)]`.

mod attribute;
mod values;

use std::collections::HashSet;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Field, Ident, LitStr, Meta, Result, Type};

use self::attribute::ParamAttribute;
use self::values::Values;
use crate::sdk_path::sdk_path;

/// A marked field, and the expressions that describe it.
struct Param<'a> {
    field: &'a Ident,
    ty: &'a Type,
    default: TokenStream,
    spec: TokenStream,
    hints: TokenStream,
}

pub fn derive(input: DeriveInput) -> Result<TokenStream> {
    let Data::Struct(data) = &input.data else {
        let message =
            "`ProcessorParams` needs a struct; for an enum that is one parameter, derive `ParamEnum`";
        return Err(Error::new(input.ident.span(), message));
    };
    let sdk = sdk_path();
    let (mut params, mut ids, mut errors) = (Vec::new(), HashSet::new(), TokenStream::new());
    // A faulty field is left out, so that its error is not buried under those of a missing `impl`.
    for field in &data.fields {
        match param(&sdk, field, &mut ids) {
            Ok(param) => params.extend(param),
            Err(error) => errors.extend(error.into_compile_error()),
        }
    }

    let fields: Vec<_> = params.iter().map(|param| param.field).collect();
    let defaults = params
        .iter()
        .map(|Param { ty, default, .. }| quote!(<#ty as #sdk::ParamValue>::from_plain(#default as f32)));
    // Where it can, this avoids `Default`, so that an author's `Default` may return the declared defaults.
    let from_defaults = if params.len() == data.fields.len() {
        quote!(Self { #(#fields: #defaults),* })
    } else {
        quote! {
            #[allow(unused_mut)]
            let mut params = <Self as ::core::default::Default>::default();
            #(params.#fields = #defaults;)*
            params
        }
    };
    let assignments = params.iter().enumerate().map(|(index, Param { field, ty, .. })| {
        quote!(#sdk::__private::assign::<#ty>(&mut self.#field, _values, #index);)
    });
    let specs = params.iter().map(|param| &param.spec);
    let hints = params.iter().map(|param| &param.hints);
    let name = &input.ident;
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();

    Ok(quote! {
        #errors

        #[automatically_derived]
        impl #impl_generics #sdk::ProcessorParams for #name #type_generics #where_clause {
            const __LAYOUT: #sdk::__private::Layout = #sdk::__private::Layout::Fields(&[#(#specs),*]);

            fn param_specs() -> &'static [#sdk::ParamSpec] {
                const { <Self as #sdk::ProcessorParams>::__LAYOUT.fields() }
            }
            fn param_hints() -> &'static [#sdk::ParamHints] {
                const { &[#(#hints),*] }
            }
            fn from_param_defaults() -> Self {
                #from_defaults
            }
            fn apply_plain_values(&mut self, _values: &[f32]) {
                #(#assignments)*
            }
        }
    })
}

fn param<'a>(sdk: &TokenStream, field: &'a Field, ids: &mut HashSet<String>) -> Result<Option<Param<'a>>> {
    let mut marks = field.attrs.iter().filter(|attribute| attribute.path().is_ident("param"));
    let Some(mark) = marks.next() else { return Ok(None) };
    if let Some(second) = marks.next() {
        return Err(Error::new_spanned(second, "a field takes one `#[param]`; merge them"));
    }
    let Some(ident) = &field.ident else {
        return Err(Error::new_spanned(mark, "a parameter needs a named field, which gives it its id"));
    };
    let attribute = match mark.meta {
        Meta::Path(_) => ParamAttribute::default(),
        _ => mark.parse_args()?,
    };
    let field_name = ident.unraw().to_string();
    let id = match &attribute.id {
        Some(id) => claim_id(id.value(), id.span(), ids)?,
        None => claim_id(field_name.clone(), ident.span(), ids)?,
    };
    let Values { range, default, step } = values::check(sdk, &field.ty, &attribute)?;
    let name = attribute.name.as_ref().map_or_else(|| title_case(&field_name), LitStr::value);
    let unit = attribute.unit.as_ref().map(LitStr::value).unwrap_or_default();
    let group = match &attribute.group {
        Some(group) => quote!(::core::option::Option::Some(#group)),
        None => quote!(::core::option::Option::None),
    };
    let spec = quote! {
        #sdk::ParamSpec { name: #name, id_suffix: #id, range: #range, default: #default, unit: #unit, group: #group }
    };
    let step = step.map(|step| quote!(.with_step(#step)));
    let automatable = attribute.automatable.map(|automatable| quote!(.with_automatable(#automatable)));
    let hints = quote!(#sdk::ParamHints::NONE #step #automatable);
    Ok(Some(Param { field: ident, ty: &field.ty, default, spec, hints }))
}

fn claim_id(id: String, span: Span, ids: &mut HashSet<String>) -> Result<String> {
    let fault = if id.is_empty() || id.contains(|letter: char| letter.is_ascii() && !is_id_letter(letter)) {
        "an id holds only letters, digits and underscores".to_owned()
    } else if id == "bypass" {
        "every processor already has a `bypass`; remove this one, or give it another `id = \"...\"`"
            .to_owned()
    } else if !ids.insert(id.clone()) {
        format!("another field already has the id `{id}`")
    } else {
        return Ok(id);
    };
    Err(Error::new(span, fault))
}

fn is_id_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// `cutoff_hz` gives "Cutoff Hz".
fn title_case(field: &str) -> String {
    let capitalise = |word: &str| {
        let mut letters = word.chars();
        Some(letters.next()?.to_uppercase().chain(letters).collect::<String>())
    };
    field.split('_').filter_map(capitalise).collect::<Vec<_>>().join(" ")
}
