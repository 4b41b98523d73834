//! Lines, indentation and cuts in a text that is edited in place.

use std::ops::Range;

const SPACES: [char; 2] = [' ', '\t'];

/// Cuts `range` with the spaces that set it off, or with its lines if nothing else is on them.
pub fn cut(text: &mut String, range: Range<usize>) {
    let lines = line_start(text, range.start)..line_end(text, range.end);
    let before = &text[lines.start..range.start];
    let after = text[range.end..lines.end].trim();
    let cut = match (is_spaces(before), after.chars().next()) {
        (true, None) => with_separator(text, lines),
        (false, None | Some('#' | ']' | '}')) => {
            lines.start + before.trim_end_matches(SPACES).len()..range.end
        }
        _ => range.start..skip_spaces(text, range.end),
    };
    text.replace_range(cut, "");
}

/// Widens lines that are a whole paragraph by the blank lines that parted it from its neighbour.
fn with_separator(text: &str, lines: Range<usize>) -> Range<usize> {
    let is_blank = |line: &&str| line.trim().is_empty();
    let above: usize =
        text[..lines.start].split_inclusive('\n').rev().take_while(is_blank).map(str::len).sum();
    let below: usize = text[lines.end..].split_inclusive('\n').take_while(is_blank).map(str::len).sum();
    if lines.start == 0 {
        0..lines.end + below
    } else if below > 0 || lines.end == text.len() {
        lines.start - above..lines.end
    } else {
        lines
    }
}

pub fn is_spaces(text: &str) -> bool {
    text.trim_matches(SPACES).is_empty()
}

pub fn skip_spaces(text: &str, offset: usize) -> usize {
    text.len() - text[offset..].trim_start_matches(SPACES).len()
}

/// Where the line that holds `offset` starts.
pub fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Where the line that holds `offset` ends, past its newline.
pub fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |newline| offset + newline + 1)
}

/// The indentation of the line that holds `offset`.
pub fn indent_at(text: &str, offset: usize) -> &str {
    let start = line_start(text, offset);
    &text[start..skip_spaces(text, start)]
}

/// The line ending in use at `offset`.
pub fn newline_at(text: &str, offset: usize) -> &'static str {
    if text[..line_end(text, offset)].ends_with("\r\n") { "\r\n" } else { "\n" }
}
