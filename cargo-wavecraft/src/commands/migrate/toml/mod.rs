//! Edits TOML by splicing the owner's text, so that every byte outside an edit stays.
//!
//! Writing a `toml_edit` document back would turn CRLF into LF, drop a BOM, and take comments along
//! with the keys below them. Here it only answers questions, and checks the text after each edit.

mod cut;
mod insert;
mod outline;
mod placeholders;

use std::fmt;
use std::ops::Range;

use toml_edit::{Document, Item};

use self::outline::{Entry, Outline};
use super::lines;

const BOM: &str = "\u{feff}";

/// Why a text is not TOML, and where.
#[derive(Debug)]
pub struct SyntaxError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

impl SyntaxError {
    /// An error at the end of `before`.
    pub fn after(before: &str, message: &str) -> Self {
        let before = before.trim_start_matches(BOM);
        Self {
            line: before.matches('\n').count() + 1,
            column: before[lines::line_start(before, before.len())..].chars().count() + 1,
            message: message.to_owned(),
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for SyntaxError {}

type Edited = Result<(), SyntaxError>;

/// A TOML file's text. Paths into it are lists of keys; an array's items are keyed `"0"`, `"1"` and so on.
pub struct TomlText {
    has_bom: bool,
    lacks_final_newline: bool,
    /// Without the BOM and with a final newline, so that edits need not care about either.
    text: String,
    document: Document<String>,
    outline: Outline,
}

impl TomlText {
    /// Reads TOML that may hold `{{placeholders}}`.
    pub fn parse(original: &str) -> Result<Self, SyntaxError> {
        let mut text = original.strip_prefix(BOM).unwrap_or(original).to_owned();
        let lacks_final_newline = !text.ends_with('\n');
        if lacks_final_newline {
            text.push_str(if text.contains('\r') { "\r\n" } else { "\n" });
        }
        let (document, outline) = read(&text)?;
        Ok(Self { has_bom: original.starts_with(BOM), lacks_final_newline, text, document, outline })
    }

    /// The file's text with the edits so far.
    pub fn text(&self) -> String {
        let mut text = self.text.as_str();
        if self.lacks_final_newline {
            text = text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text);
        }
        format!("{}{text}", if self.has_bom { BOM } else { "" })
    }

    pub fn get(&self, path: &[impl AsRef<str>]) -> Option<&Item> {
        path.iter().map(AsRef::as_ref).try_fold(self.document.as_item(), |item, key| {
            item.get(key).or_else(|| item.get(key.parse::<usize>().ok()?))
        })
    }

    pub fn string(&self, path: &[impl AsRef<str>]) -> Option<&str> {
        self.get(path)?.as_str()
    }

    /// The keys of the table or array at `path`; none if there is no such thing.
    pub fn keys(&self, path: &[impl AsRef<str>]) -> Vec<String> {
        let Some(item) = self.get(path) else { return Vec::new() };
        match item.as_table_like() {
            Some(table) => table.iter().map(|(key, _)| key.to_owned()).collect(),
            None => {
                (0..).take_while(|&index| item.get(index).is_some()).map(|index| index.to_string()).collect()
            }
        }
    }

    /// The strings in the array at `path`.
    pub fn strings(&self, path: &[impl AsRef<str>]) -> Vec<String> {
        let items = self.get(path).and_then(Item::as_array).into_iter().flatten();
        items.filter_map(|item| Some(item.as_str()?.to_owned())).collect()
    }

    /// Removes whatever `path` names, however many lines or tables spell it. Comments stay.
    pub fn remove(&mut self, path: &[impl AsRef<str>]) -> Edited {
        let path = owned(path);
        let spells_it =
            |entry: &&Entry| entry.path.starts_with(&path) && !(entry.inline && entry.scope >= path.len());
        // Last first and counted once: the next item of an array takes over a removed item's path.
        for index in (0..self.outline.entries.iter().filter(spells_it).count()).rev() {
            if let Some(entry) = self.outline.entries.iter().filter(spells_it).nth(index) {
                cut::entry(&mut self.text, entry, &self.outline.comments);
                self.outline = Outline::of(&placeholders::mask(&self.text));
            }
        }
        self.reread()
    }

    /// Removes `path`, and the tables around it that this leaves empty.
    pub fn remove_and_prune(&mut self, path: &[impl AsRef<str>]) -> Edited {
        let was_workspace = self.get(&["workspace"]).is_some();
        self.remove(path)?;
        for parent in (1..path.len()).rev().map(|length| &path[..length]) {
            if self.keys(parent).is_empty() && owned(parent) != ["workspace"] {
                self.remove(parent)?;
            }
        }
        // Even an empty `[workspace]` has a meaning: it makes this manifest a root.
        if was_workspace && self.get(&["workspace"]).is_none() {
            self.append("[workspace]")?;
        }
        Ok(())
    }

    /// Replaces each string of the array at `path` for which `replacement` gives a list, even an empty one.
    pub fn replace_strings(
        &mut self,
        path: &[impl AsRef<str>],
        mut replacement: impl FnMut(&str) -> Option<Vec<String>>,
    ) -> Edited {
        for index in self.keys(path).into_iter().rev() {
            let item = [owned(path), vec![index]].concat();
            match self.string(&item).and_then(&mut replacement) {
                Some(strings) if strings.is_empty() => self.remove(&item)?,
                Some(strings) => {
                    self.set(&item, &strings.iter().map(|s| quoted(s)).collect::<Vec<_>>().join(", "))?
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Adds `string` to the array at `path`, which is made if need be.
    pub fn push_string(&mut self, path: &[impl AsRef<str>], string: &str) -> Edited {
        let last = self.keys(path).pop().and_then(|index| self.entry(&[owned(path), vec![index]].concat()));
        match last.map(|entry| entry.span.end) {
            Some(end) => {
                self.text.insert_str(end, &format!(", {}", quoted(string)));
                self.reread()
            }
            None => self.set(path, &format!("[{}]", quoted(string))),
        }
    }

    /// Gives `path` the `value`, which is TOML text.
    pub fn set(&mut self, path: &[impl AsRef<str>], value: &str) -> Edited {
        let path = owned(path);
        match self.entry(&path).map(|entry| entry.value_start..entry.span.end) {
            Some(old) => self.text.replace_range(old, value),
            None => insert::pair(&mut self.text, &self.outline.entries, &path, value),
        }
        self.reread()
    }

    /// Adds `tables` as a paragraph at the end.
    pub fn append(&mut self, tables: &str) -> Edited {
        let lines: Vec<_> = [""].into_iter().chain(tables.lines()).collect();
        let last = self.text.len().saturating_sub(1);
        insert::lines_after(&mut self.text, last, &lines);
        self.reread()
    }

    /// Removes the comments that `unwanted` picks. It is given the lines of one comment at a time;
    /// `runs_on` says whether a line is continued by the comment line right below it.
    pub fn remove_comments(
        &mut self,
        runs_on: impl Fn(&str) -> bool,
        unwanted: impl Fn(&str) -> bool,
    ) -> Edited {
        let text = &self.text;
        let continues = |above: &Range<usize>, below: &Range<usize>| {
            let between = &text[above.end..below.start];
            between.trim().is_empty() && between.matches('\n').count() == 1 && runs_on(&text[above.clone()])
        };
        let comments = self.outline.comments.chunk_by(continues);
        let doomed = comments.filter(|lines| lines.iter().any(|line| unwanted(&text[line.clone()])));
        let doomed: Vec<_> = doomed.flatten().cloned().collect();
        for line in doomed.into_iter().rev() {
            lines::cut(&mut self.text, line);
        }
        self.reread()
    }

    fn entry(&self, path: &[String]) -> Option<&Entry> {
        self.outline.entries.iter().find(|entry| entry.path == path)
    }

    fn reread(&mut self) -> Edited {
        (self.document, self.outline) = read(&self.text)?;
        Ok(())
    }
}

/// `string` as a TOML value.
pub fn quoted(string: &str) -> String {
    toml_edit::Value::from(string).to_string()
}

fn owned(path: &[impl AsRef<str>]) -> Vec<String> {
    path.iter().map(|key| key.as_ref().to_owned()).collect()
}

fn read(text: &str) -> Result<(Document<String>, Outline), SyntaxError> {
    let document = Document::parse(placeholders::mask(text)).map_err(|error| {
        let offset = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        SyntaxError::after(&text[..offset], error.message())
    })?;
    let outline = Outline::of(document.raw());
    Ok((document, outline))
}
