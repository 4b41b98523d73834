//! Takes an entry out of a TOML text.

use std::ops::Range;

use super::outline::Entry;
use crate::commands::migrate::lines::{
    cut, indent_at, is_spaces, line_end, line_start, newline_at, skip_spaces,
};

/// Cuts `entry` with one comma. Comments within it and beside it stay.
pub fn entry(text: &mut String, entry: &Entry, comments: &[Range<usize>]) {
    let Range { mut start, mut end } = entry.span;
    match (entry.comma_before, entry.comma_after) {
        (_, Some(comma)) if is_spaces(&text[end..comma]) => end = comma + 1,
        (_, Some(comma)) => cut(text, comma..comma + 1),
        (Some(comma), None) if is_spaces(&text[comma + 1..start]) => start = comma,
        // A comma on an earlier line becomes a trailing one, so that its line does not change.
        _ => {}
    }
    let inner: Vec<_> = comments.iter().filter(|comment| entry.span.contains(&comment.start)).collect();
    if inner.is_empty() {
        return cut(text, start..end);
    }
    // Each comment gets a line of its own, indented as its old line was.
    let mut kept = String::new();
    for comment in inner {
        kept.extend([
            indent_at(text, comment.start),
            &text[comment.clone()],
            newline_at(text, comment.start),
        ]);
    }
    if text[end..line_end(text, end)].trim().is_empty() {
        end = line_end(text, end);
    } else {
        kept.push_str(indent_at(text, end));
        end = skip_spaces(text, end);
    }
    if is_spaces(&text[line_start(text, start)..start]) {
        start = line_start(text, start);
    }
    text.replace_range(start..end, &kept);
}
