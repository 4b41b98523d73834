//! Adds a key to a TOML text, in the style of the table that receives it.

use toml_edit::Key;

use super::outline::Entry;
use crate::commands::migrate::lines::{indent_at, line_end, newline_at};

/// Adds `value` under `path`, which must not exist yet.
pub fn pair(text: &mut String, entries: &[Entry], path: &[String], value: &str) {
    let table = &path[..path.len() - 1];
    let shared = |entry: &Entry| entry.path.iter().zip(table).take_while(|(a, b)| a == b).count();
    let pair_from = |step: usize| format!("{} = {value}", dotted(&path[step..]));

    // A header cannot reopen a table that braces or dotted keys made, so the key must join them.
    let neighbour = entries
        .iter()
        .filter(|entry| shared(entry) >= entry.scope)
        .filter(|entry| entry.scope == table.len() || entry.inline || shared(entry) > entry.scope)
        .max_by_key(|entry| (entry.scope, shared(entry)));
    match neighbour {
        Some(braces) if !braces.is_header() && table.starts_with(&braces.path) => {
            let filled = format!("{{ {} }}", pair_from(braces.path.len()));
            text.replace_range(braces.value_start..braces.span.end, &filled);
        }
        Some(entry) if entry.inline => {
            text.insert_str(entry.span.end, &format!(", {}", pair_from(entry.scope)))
        }
        Some(entry) => {
            let line = format!("{}{}", indent_at(text, entry.span.start), pair_from(entry.scope));
            lines_after(text, entry.span.end, &[&line]);
        }
        None => {
            let relative = entries.iter().rfind(|entry| !entry.inline && shared(entry) > 0);
            let offset = relative.map_or(text.len().saturating_sub(1), |entry| entry.span.end);
            lines_after(text, offset, &["", &format!("[{}]", dotted(table)), &pair_from(table.len())]);
        }
    }
}

/// Adds `lines` below the line that holds `offset`, ending them as it ends.
pub fn lines_after(text: &mut String, offset: usize, lines: &[&str]) {
    let newline = newline_at(text, offset);
    text.insert_str(line_end(text, offset), &(lines.join(newline) + newline));
}

fn dotted(keys: &[String]) -> String {
    keys.iter().map(|key| Key::new(key).to_string()).collect::<Vec<_>>().join(".")
}
