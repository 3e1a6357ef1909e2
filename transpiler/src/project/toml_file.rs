//! A versioned TOML file of the user's, whose faults are reported at their lines.

use std::ops::Range;
use std::path::Path;

use toml_edit::{Document, Item, Table, TableLike};

use crate::diagnostic::{Diagnostics, Report, codes};
use crate::error::Error;
use crate::source::{Dialect, Sources, Span};

const VERSION: i64 = 1;

/// Collects the faults of one file.
pub(crate) struct TomlFile {
    sources: Sources,
    start: Span,
    diagnostics: Diagnostics,
}

impl TomlFile {
    /// Gives `read` the entries, if the file is TOML of our version. It may be saved in any way that a source may.
    pub fn read<T>(path: &Path, read: impl FnOnce(&mut TomlFile, &Table) -> T) -> Result<T, Error> {
        let mut sources = Sources::default();
        let id =
            sources.load(path).map_err(|cause| Error::Usage(format!("cannot read {}: {cause}", path.display())))?;
        let mut file =
            TomlFile { sources, start: Span { file: id, start: 0, end: 0 }, diagnostics: Diagnostics::default() };
        let result = match Document::parse(file.text().to_owned()) {
            Ok(document) => file.has_our_version(&document).then(|| read(&mut file, &document)),
            Err(cause) => {
                let line = file.sources.line(file.span(cause.span()));
                let line = &file.text()[file.sources.file(id).line_range(line)];
                let hint = if line.contains('\\') {
                    "write a path with `/`, or between single quotes"
                } else {
                    "an entry is written as in `key = \"text\"` or `key = [\"one\", \"two\"]`, and a comment starts with `#`"
                };
                file.fault(cause.span(), format!("this is not TOML: {}", cause.message().trim_end()), hint);
                None
            }
        };
        match result {
            Some(result) if !file.diagnostics.has_errors() => Ok(result),
            _ => Err(Error::Source(Box::new(Report::new(file.sources, file.diagnostics, Dialect::Pearl90, false)))),
        }
    }

    pub fn text(&self) -> &str {
        &self.sources.file(self.start.file).text
    }

    pub fn span(&self, range: Option<Range<usize>>) -> Span {
        range.map_or(self.start, |range| Span { start: range.start as u32, end: range.end as u32, ..self.start })
    }

    pub fn fault(&mut self, range: Option<Range<usize>>, message: impl Into<String>, hint: impl Into<String>) {
        self.fault_at(self.span(range), message, hint);
    }

    pub fn fault_at(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.diagnostics.error(codes::PROJECT_FILE, span, message).hint(hint);
    }

    /// A file without a version has the first.
    fn has_our_version(&mut self, table: &Table) -> bool {
        let Some(item) = table.get("version") else { return true };
        match item.as_integer().or_else(|| item.as_str()?.parse().ok()) {
            Some(VERSION) => return true,
            Some(later) if later > VERSION => {
                let message = format!("this file has version {later}, and this pearl2rs reads version {VERSION}");
                self.fault(item.span(), message, "install a newer pearl2rs");
            }
            _ => self.fault(item.span(), "this is no version of the file's format", "write `version = 1`"),
        }
        false
    }

    /// Each of `known` is a key, followed by other words that people try for it.
    pub fn refuse_unknown_keys(&mut self, table: &dyn TableLike, known: &[&[&str]]) {
        for (name, _) in table.iter().filter(|(name, _)| known.iter().all(|words| words[0] != *name)) {
            let plain = name.to_lowercase().replace('_', "-");
            let distance = |word: &str| match strsim::osa_distance(&plain, word) {
                edits if edits <= word.len().div_ceil(3) => Some(edits),
                _ => plain.contains(word).then_some(plain.len()),
            };
            let candidates =
                known.iter().flat_map(|words| words.iter().filter_map(|word| Some((distance(word)?, words[0]))));
            let hint = match candidates.min() {
                Some((_, key)) => format!("did you mean `{key}`?"),
                None => format!("the keys are {}", known.iter().map(|words| words[0]).collect::<Vec<_>>().join(", ")),
            };
            self.fault(table.key(name).and_then(|key| key.span()), format!("there is no key `{name}`"), hint);
        }
    }

    /// The texts of a list. A single text stands for a list of one.
    pub fn texts(&mut self, table: &dyn TableLike, key: &str) -> Vec<(String, Span)> {
        let Some(item) = table.get(key) else { return Vec::new() };
        let values: Vec<_> = match item.as_array() {
            Some(list) => list.iter().map(|value| (value.as_str(), value.span())).collect(),
            None => vec![(item.as_str(), item.span())],
        };
        let mut texts = Vec::new();
        for (text, range) in values {
            match text {
                Some(text) => texts.push((text.to_owned(), self.span(range))),
                None => {
                    self.fault(range, format!("`{key}` holds texts"), format!("write `{key} = [\"one\", \"two\"]`"))
                }
            }
        }
        texts
    }

    pub fn switch(&mut self, table: &dyn TableLike, key: &str) -> bool {
        let item = table.get(key);
        if let Some(item) = item.filter(|item| !item.is_bool()) {
            self.fault(
                item.span(),
                format!("`{key}` is true or false"),
                format!("write `{key} = true`, without quotes"),
            );
        }
        item.and_then(Item::as_bool).unwrap_or_default()
    }
}
