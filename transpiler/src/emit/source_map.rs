//! Which PEARL line each line of generated code comes from.

use std::collections::BTreeSet;
use std::fmt;

use super::RustFile;
use super::words::words;
use crate::source::{FileId, Sources, Span};

/// The contents of `pearl.map`, for files in their final layout.
#[derive(Debug)]
pub struct SourceMap {
    sources: Vec<(FileId, String)>,
    pub files: Vec<MappedFile>,
}

#[derive(Debug)]
pub struct MappedFile {
    pub path: String,
    /// In the order of the Rust lines. Each holds until the next.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub rust_line: u32,
    pub pearl_line: u32,
    /// The whole statement or declaration.
    pub span: Span,
}

impl SourceMap {
    pub fn new(files: &[RustFile], sources: &Sources) -> Self {
        let used: BTreeSet<FileId> = files.iter().flat_map(|file| &file.anchors).map(|(_, span)| span.file).collect();
        Self {
            sources: used.into_iter().map(|id| (id, sources.file(id).name())).collect(),
            files: files.iter().map(|file| MappedFile::new(file, sources)).collect(),
        }
    }
}

impl MappedFile {
    fn new(file: &RustFile, sources: &Sources) -> Self {
        let lines: Vec<u32> = identifier_lines(&file.text).collect();
        let mut entries: Vec<Entry> = Vec::new();
        for &(ordinal, span) in &file.anchors {
            let Some(&rust_line) = lines.get(ordinal) else { continue };
            entries.pop_if(|last| last.rust_line == rust_line);
            entries.push(Entry { rust_line, pearl_line: sources.line(span), span });
        }
        Self { path: file.path.clone(), entries }
    }
}

impl fmt::Display for SourceMap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "pearl2rs-map 1")?;
        for (id, name) in &self.sources {
            writeln!(out, "source {} {}", id.0, name.replace(char::is_control, "?"))?;
        }
        for file in self.files.iter().filter(|file| !file.entries.is_empty()) {
            writeln!(out, "rust {}", file.path)?;
            for entry in &file.entries {
                writeln!(out, "{} {} {}", entry.rust_line, entry.span.file.0, entry.pearl_line)?;
            }
        }
        Ok(())
    }
}

/// The line of each word of generated code outside its comments and strings. It has no block comments or raw strings.
pub(super) fn identifier_lines(text: &str) -> impl Iterator<Item = u32> {
    text.lines().zip(1..).flat_map(|(line, number)| std::iter::repeat_n(number, words(line).count()))
}
