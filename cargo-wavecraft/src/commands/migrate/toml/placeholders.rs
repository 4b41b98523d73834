//! Makes a template parse as TOML without moving a byte.

use std::ops::Range;

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Overwrites each `{{placeholder}}` that stands outside strings and comments with TOML of the same length.
pub fn mask(text: &str) -> String {
    let mut masked = text.to_owned();
    let mut open = Vec::new();
    let mut previous = TokenKind::Newline;
    let mut resume = 0;
    let mut count = 0;
    for token in Source::new(text).lex().filter(|token| token.kind() != TokenKind::Whitespace) {
        let start = token.span().start();
        if start < resume {
            continue;
        }
        let mut kind = token.kind();
        if let Some(span) = placeholder_at(text, start).filter(|_| kind == TokenKind::LeftCurlyBracket) {
            let rest = text[span.end..].trim_start_matches([' ', '\t']);
            let is_value = previous == TokenKind::Equals || open.last() == Some(&Bracket::Array);
            let is_entry =
                matches!(previous, TokenKind::Newline | TokenKind::LeftCurlyBracket | TokenKind::Comma)
                    && rest.starts_with(['\r', '\n', '#', ',', '}']);
            let length = span.len();
            let stand_in = match (is_value, is_entry) {
                (true, _) => format!("'{count:_>width$}'", width = length - 2),
                (false, true) => format!("{count:_>width$}=0", width = length - 2),
                (false, false) => format!("{count:_>length$}"),
            };
            if stand_in.len() == length {
                masked.replace_range(span.clone(), &stand_in);
            }
            count += 1;
            resume = span.end;
            kind = TokenKind::Atom;
        }
        match kind {
            TokenKind::LeftSquareBracket
                if previous == TokenKind::Equals || open.last() == Some(&Bracket::Array) =>
            {
                open.push(Bracket::Array);
            }
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => open.push(Bracket::Table),
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => drop(open.pop()),
            _ => {}
        }
        previous = kind;
    }
    masked
}

#[derive(PartialEq)]
enum Bracket {
    Array,
    Table,
}

fn placeholder_at(text: &str, start: usize) -> Option<Range<usize>> {
    let inside = text[start..].strip_prefix("{{")?.lines().next()?.find("}}")?;
    Some(start..start + inside + "{{}}".len())
}
