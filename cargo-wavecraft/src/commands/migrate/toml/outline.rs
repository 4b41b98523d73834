//! Where each table, key, array item and comment stands in a TOML text.
//!
//! A parsed document merges dotted keys and forgets commas, so this reads the parser's events.

use std::collections::HashMap;
use std::ops::Range;

use toml_parser::Source;
use toml_parser::parser::{Event, EventKind, parse_document};

/// One header, `key = value` pair or array item.
pub struct Entry {
    /// The keys that lead to it from the root. An array's items are keyed `"0"`, `"1"` and so on.
    pub path: Vec<String>,
    /// How many steps of `path` the header or brackets around it supply. A header supplies all its own.
    pub scope: usize,
    /// Whether it stands between brackets or braces, where commas part the entries.
    pub inline: bool,
    pub span: Range<usize>,
    /// Where its value starts.
    pub value_start: usize,
    pub comma_before: Option<usize>,
    pub comma_after: Option<usize>,
}

impl Entry {
    pub fn is_header(&self) -> bool {
        self.scope == self.path.len()
    }
}

/// The entries and comments of a text, each in the order in which they start.
#[derive(Default)]
pub struct Outline {
    pub entries: Vec<Entry>,
    pub comments: Vec<Range<usize>>,
}

impl Outline {
    /// Reads `text`, which must be valid TOML.
    pub fn of(text: &str) -> Self {
        let source = Source::new(text);
        let mut outline = Self::default();
        let mut events = Vec::new();
        let mut receive = |event: Event| match event.kind() {
            EventKind::Comment => outline.comments.push(range(&event)),
            EventKind::Whitespace | EventKind::Newline | EventKind::KeySep | EventKind::KeyValSep => {}
            _ => events.push(event),
        };
        parse_document(&source.lex().into_vec(), &mut receive, &mut ());
        let mut reader = Reader { source, events: &events, entries: Vec::new() };
        reader.document();
        outline.entries = reader.entries;
        outline.entries.sort_by_key(|entry| entry.span.start);
        outline
    }
}

fn range(event: &Event) -> Range<usize> {
    event.span().start()..event.span().end()
}

struct Reader<'a> {
    source: Source<'a>,
    events: &'a [Event],
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn take(&mut self, kinds: &[EventKind]) -> Option<Event> {
        let (first, rest) = self.events.split_first().filter(|(first, _)| kinds.contains(&first.kind()))?;
        self.events = rest;
        Some(*first)
    }

    fn document(&mut self) -> Option<()> {
        let mut table = Vec::new();
        let mut last_index = HashMap::new();
        loop {
            let entry = match self.take(&[EventKind::StdTableOpen, EventKind::ArrayTableOpen]) {
                Some(open) => self.header(&open, &mut last_index)?,
                None => self.entry(&table, None)?,
            };
            if entry.is_header() {
                table.clone_from(&entry.path);
            }
            self.entries.push(entry);
        }
    }

    fn header(&mut self, open: &Event, last_index: &mut HashMap<Vec<String>, usize>) -> Option<Entry> {
        let keys = self.keys();
        let mut path = Vec::new();
        for (step, key) in keys.iter().enumerate() {
            path.push(key.clone());
            if step + 1 == keys.len() && open.kind() == EventKind::ArrayTableOpen {
                last_index.entry(path.clone()).and_modify(|index| *index += 1).or_insert(0);
            }
            path.extend(last_index.get(&path).map(usize::to_string));
        }
        let end = self.take(&[EventKind::StdTableClose, EventKind::ArrayTableClose])?.span().end();
        Some(Entry {
            scope: path.len(),
            path,
            inline: false,
            span: open.span().start()..end,
            value_start: end,
            comma_before: None,
            comma_after: None,
        })
    }

    fn keys(&mut self) -> Vec<String> {
        let mut keys = Vec::new();
        while let Some(raw) = self.take(&[EventKind::SimpleKey]).and_then(|key| self.source.get(key)) {
            let mut key = String::new();
            raw.decode_key(&mut key, &mut ());
            keys.push(key);
        }
        keys
    }

    /// Reads a pair or an item. `index` is its position if it stands between brackets or braces.
    fn entry(&mut self, parent: &[String], index: Option<usize>) -> Option<Entry> {
        let start = self.events.first()?.span().start();
        let mut path = [parent, &self.keys()].concat();
        if path.len() == parent.len() {
            path.push(index?.to_string());
        }
        let first = self.take(&[EventKind::Scalar, EventKind::ArrayOpen, EventKind::InlineTableOpen])?;
        let last = if first.kind() == EventKind::Scalar { first } else { self.children(&path)? };
        Some(Entry {
            path,
            scope: parent.len(),
            inline: index.is_some(),
            span: start..last.span().end(),
            value_start: first.span().start(),
            comma_before: None,
            comma_after: None,
        })
    }

    /// Reads up to the closing bracket or brace, and returns it.
    fn children(&mut self, parent: &[String]) -> Option<Event> {
        let mut comma_before = None;
        let mut index = 0;
        loop {
            if let Some(close) = self.take(&[EventKind::ArrayClose, EventKind::InlineTableClose]) {
                return Some(close);
            }
            let entry = self.entry(parent, Some(index))?;
            let comma_after = self.take(&[EventKind::ValueSep]).map(|comma| comma.span().start());
            self.entries.push(Entry { comma_before, comma_after, ..entry });
            comma_before = comma_after;
            index += 1;
        }
    }
}
