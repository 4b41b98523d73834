//! What one Rust file refers to. It reads tokens, so comments and prose in strings count for nothing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Words after which `::` starts a path instead of continuing one.
const KEYWORDS: &[&str] = &[
    "as", "break", "const", "dyn", "else", "for", "if", "impl", "in", "let", "match", "mut", "pub", "return",
    "use", "where", "while",
];

/// The names in a file, each with the first line that has it.
#[derive(Default)]
pub struct References {
    /// The first segments of paths, any of which may be a crate.
    pub crates: BTreeMap<String, usize>,
    /// The features that it tests, spelled as by [`feature_variable`].
    pub features: BTreeMap<String, usize>,
    /// Where its modules and included files may lie, from its own folder.
    pub files: Vec<PathBuf>,
    /// Whether it is not Rust as it stands, so that every word had to count.
    pub guessed: bool,
}

/// The variable by which a build script learns that `feature` is on.
pub fn feature_variable(feature: &str) -> String {
    format!("CARGO_FEATURE_{}", feature.to_uppercase().replace('-', "_"))
}

impl References {
    /// Reads `text`, the content of the module named `module`.
    pub fn of(text: &str, module: &str) -> Self {
        let mut found = Self::default();
        match text.parse::<TokenStream>() {
            Ok(tokens) => found.scan(tokens, Place::Code, module, Path::new("")),
            Err(_) => found.guess(text),
        }
        found
    }

    fn guess(&mut self, text: &str) {
        self.guessed = true;
        for (line, number) in text.lines().zip(1..) {
            for word in line.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c)) {
                self.crates.entry(word.to_owned()).or_insert(number);
                if line.contains("feature") {
                    self.features.entry(feature_variable(word)).or_insert(number);
                }
            }
        }
    }

    /// `inline` is the folder that the `mod name { .. }` blocks around `tokens` stand for.
    fn scan(&mut self, tokens: TokenStream, place: Place, module: &str, inline: &Path) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let words = spellings(&tokens);
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&words[..index], &words[index + 1..]);
            let line = token.span().start().line;
            match token {
                TokenTree::Ident(_) if before.ends_with(&["mod"]) && after.starts_with(&[";"]) => {
                    self.add_file(module, &inline.join(format!("{}.rs", words[index])));
                    self.add_file(module, &inline.join(words[index]).join("mod.rs"));
                }
                TokenTree::Ident(_) if names_crate(place, before, after) => {
                    self.crates.entry(words[index].to_owned()).or_insert(line);
                }
                TokenTree::Literal(_) => {
                    let Some(string) = words[index].split('"').nth(1) else { continue };
                    if before.ends_with(&["feature", "="]) {
                        self.features.entry(feature_variable(string)).or_insert(line);
                    } else if string.starts_with(&feature_variable("")) {
                        self.features.entry(string.to_owned()).or_insert(line);
                    } else if place == Place::Include
                        || place == Place::Attribute && before.ends_with(&["path", "="])
                    {
                        self.add_file(module, &inline.join(string));
                    } else if let (Place::Attribute, Some((name, _))) = (place, string.split_once("::")) {
                        // Derives take paths as strings: `#[serde(with = "name::module")]`.
                        self.crates.entry(name.to_owned()).or_insert(line);
                    }
                }
                TokenTree::Group(group) => {
                    let inner = place.inside(group.delimiter(), before);
                    let is_doc =
                        group.stream().into_iter().next().is_some_and(|first| spelling(&first) == "doc");
                    match before {
                        _ if inner == Place::Attribute && is_doc => {}
                        [.., "mod", name] => self.scan(group.stream(), inner, module, &inline.join(name)),
                        _ => self.scan(group.stream(), inner, module, inline),
                    }
                }
                _ => {}
            }
        }
    }

    /// Which of the two folders applies depends on how this file was reached, so both are listed.
    fn add_file(&mut self, module: &str, file: &Path) {
        self.files.extend([file.to_owned(), Path::new(module).join(file)]);
    }
}

/// What a group of tokens stands inside.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Code,
    Attribute,
    Include,
    /// `use { .. }`, whose entries start with a crate.
    Imports,
    /// `use name::{ .. }`, whose entries do not.
    NestedImports,
}

impl Place {
    fn inside(self, delimiter: Delimiter, before: &[&str]) -> Self {
        match (delimiter, before) {
            (Delimiter::Bracket, [.., "#"] | [.., "#", "!"]) => Self::Attribute,
            (_, [.., "include" | "include_str" | "include_bytes", "!"]) => Self::Include,
            (Delimiter::Brace, [.., "use"] | [.., "use", ":", ":"]) => Self::Imports,
            (Delimiter::Brace, [.., ":", ":"]) => Self::NestedImports,
            _ => self,
        }
    }
}

fn names_crate(place: Place, before: &[&str], after: &[&str]) -> bool {
    let is_name =
        |word: &str| word.starts_with(|c: char| c.is_alphabetic() || c == '_') && !KEYWORDS.contains(&word);
    match before {
        _ if place == Place::NestedImports => false,
        // `name: ::other` and `&'a ::other` only look like a longer path.
        [.., ":", ":", ":"] | [.., "'", _, ":", ":"] => true,
        [.., segment, ":", ":"] if is_name(segment) => false,
        [.., "use"] | [.., ":", ":"] | [.., "extern", "crate"] => true,
        [] | [.., ","] if place == Place::Imports => true,
        _ => after.starts_with(&[":", ":"]),
    }
}

/// The text of each token. That of a bracketed group is empty.
pub fn spellings(tokens: &[TokenTree]) -> Vec<String> {
    tokens.iter().map(spelling).collect()
}

fn spelling(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(_) => String::new(),
        TokenTree::Ident(name) => name.to_string().trim_start_matches("r#").to_owned(),
        other => other.to_string(),
    }
}
