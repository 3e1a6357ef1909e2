//! Which PEARL line each line of generated code comes from.

use std::collections::BTreeSet;
use std::fmt;

use sha2::{Digest, Sha256};
use unicode_width::UnicodeWidthStr;

use super::RustFile;
use super::words::words;
use crate::source::{FileId, Sources, Span};

/// The contents of `pearl.map`, for files in their final layout.
#[derive(Debug)]
pub struct SourceMap {
    sources: Vec<(FileId, String)>,
    /// The hash of each file's text, and its name.
    hashes: Vec<(String, String)>,
    pub files: Vec<MappedFile>,
}

#[derive(Debug)]
pub struct MappedFile {
    pub path: String,
    /// In the order of the Rust lines, one for a line at most. Each holds until the next.
    pub entries: Vec<MapEntry>,
    /// The same with all that start inside a line, each with its column.
    by_column: Vec<(MapEntry, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub struct MapEntry {
    pub rust_line: u32,
    pub pearl_line: u32,
    /// The whole statement or declaration.
    pub span: Span,
}

impl SourceMap {
    pub fn new(files: &[RustFile], sources: &Sources) -> Self {
        let used: BTreeSet<FileId> = files.iter().flat_map(|file| &file.anchors).map(|(_, span)| span.file).collect();
        let mut seen = BTreeSet::new();
        Self {
            sources: used.into_iter().map(|id| (id, sources.file(id).name())).collect(),
            hashes: sources
                .files()
                .filter(|(_, file)| seen.insert(&file.path))
                .map(|(_, file)| (hash(&file.text), file.name()))
                .collect(),
            files: files.iter().map(|file| MappedFile::new(file, sources)).collect(),
        }
    }
}

impl MappedFile {
    fn new(file: &RustFile, sources: &Sources) -> Self {
        let starts = word_starts(&file.text);
        let (mut entries, mut by_column) = (Vec::<MapEntry>::new(), Vec::new());
        for anchors in file.anchors.chunk_by(|one, other| one.0 == other.0) {
            let (word, span) = anchors[anchors.len() - 1];
            let Some(&(rust_line, column)) = starts.get(word) else { continue };
            let entry = MapEntry { rust_line, pearl_line: sources.line(span), span };
            by_column.push((entry, column));
            entries.extend(entries.last().is_none_or(|last| last.rust_line < rust_line).then_some(entry));
        }
        by_column.dedup_by_key(|(entry, _)| (entry.span.file, entry.pearl_line));
        Self { path: file.path.clone(), entries, by_column }
    }
}

fn hash(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl fmt::Display for SourceMap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "pearl2rs-map 2")?;
        writeln!(out, "pearl2rs {}", env!("CARGO_PKG_VERSION"))?;
        for (hash, name) in &self.hashes {
            writeln!(out, "sha256 {hash} {}", name.replace(char::is_control, "?"))?;
        }
        for (id, name) in &self.sources {
            writeln!(out, "source {} {}", id.0, name.replace(char::is_control, "?"))?;
        }
        for file in self.files.iter().filter(|file| !file.entries.is_empty()) {
            writeln!(out, "rust {}", file.path)?;
            for (entry, column) in &file.by_column {
                write!(out, "{} {} {}", entry.rust_line, entry.span.file.0, entry.pearl_line)?;
                if *column == 1 { writeln!(out) } else { writeln!(out, " {column}") }?;
            }
        }
        Ok(())
    }
}

/// The line of each word, and the column right after the word before it, so that a sign or bracket goes with it.
/// Columns count as rustc's do.
fn word_starts(text: &str) -> Vec<(u32, u32)> {
    let mut starts = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let (mut passed, mut column) = (0, 1);
        for word in words(line) {
            starts.push((number, column));
            let part = &line[passed..word.end];
            (passed, column) = (word.end, column + if part.is_ascii() { part.len() } else { part.width() } as u32);
        }
    }
    starts
}
