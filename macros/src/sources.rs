//! A procedural macro crate can export no constant, so it hands over its own files as an expression.

use include_dir::{Dir, DirEntry, include_dir};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// An expression of type `(&str, include_dir::Dir)`: the manifest and the `src` folder.
pub fn expand() -> TokenStream {
    let manifest = include_str!("../Cargo.toml");
    let src = dir(&include_dir!("$CARGO_MANIFEST_DIR/src"));
    quote!((#manifest, #src))
}

fn dir(source: &Dir) -> TokenStream {
    let path = source.path().to_string_lossy();
    let entries = source.entries().iter().map(entry);
    quote!(::include_dir::Dir::new(#path, &[#(#entries),*]))
}

fn entry(source: &DirEntry) -> TokenStream {
    match source {
        DirEntry::Dir(inner) => {
            let inner = dir(inner);
            quote!(::include_dir::DirEntry::Dir(#inner))
        }
        DirEntry::File(file) => {
            let (path, contents) = (file.path().to_string_lossy(), Literal::byte_string(file.contents()));
            quote!(::include_dir::DirEntry::File(::include_dir::File::new(#path, #contents)))
        }
    }
}
