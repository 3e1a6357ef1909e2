//! Source files, decoded to text, and positions in them.

use std::path::PathBuf;

/// One of the files in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in the decoded text of one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`, if both lie in one file.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file && last.end >= self.start { Span { end: last.end, ..self } } else { self }
    }
}

/// A file whose text has `\n` as its only line end.
#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    line_starts: Vec<u32>,
}

impl SourceFile {
    /// The last part of the path.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The bytes that a range of the text had on disk: a string constant keeps them.
    pub fn original_bytes(&self, range: std::ops::Range<usize>) -> Vec<u8> {
        self.text.as_bytes()[range].to_vec()
    }
}

/// Every file of one program.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add_text(&mut self, path: impl Into<PathBuf>, text: String) -> FileId {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        self.files.push(SourceFile { path: path.into(), text, line_starts });
        FileId(self.files.len() as u32 - 1)
    }

    /// Finds and loads the file that `from` includes under `name`. The error says why it cannot.
    pub fn include(&mut self, name: &str, from: FileId) -> Result<FileId, String> {
        let path = self.file(from).path.with_file_name(name);
        let text = std::fs::read_to_string(&path).map_err(|error| error.to_string())?;
        Ok(self.add_text(path, text))
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// The line, from 1, on which the span starts.
    pub fn line(&self, span: Span) -> u32 {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start) as u32
    }
}

/// The three forms of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Pearl73,
    Pearl90,
    RtosUh,
}
