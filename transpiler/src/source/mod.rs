//! Source files, decoded to text, and positions in them.

mod code_page;
mod decode;
mod dialect;
mod folder;
mod include;
mod macros;
mod regions;
#[cfg(test)]
mod tests;
mod unsaved;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use decode::Decoded;
pub use dialect::Dialect;
pub(crate) use dialect::detect as detect_dialect;
pub(crate) use folder::modules_in;
pub(crate) use unsaved::{Unsaved, identity};

const MAX_FILE_BYTES: usize = 16 << 20;
const MAX_PROGRAM_BYTES: usize = 32 << 20;
const MAX_FILES: usize = 4096;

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

/// A file whose text has `\n` as its only line end, and blanks and tabs as the only other white space outside strings.
#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    original: decode::Original,
    line_starts: Vec<u32>,
    included_at: Option<Span>,
}

impl SourceFile {
    /// The last part of the path.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The bytes that a range of the text had on disk: a string constant keeps them. UTF-16 counts as UTF-8.
    pub fn original_bytes(&self, range: Range<usize>) -> Vec<u8> {
        self.original.bytes(&self.text, range).to_vec()
    }

    /// Where a line, counted from 1, lies in the text, without its line end.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start_of = |index: u32| self.line_starts.get(index as usize).map(|&start| start as usize);
        let start = start_of(line.saturating_sub(1)).unwrap_or(self.text.len());
        start..start_of(line).map_or(self.text.len(), |next| next - 1)
    }

    /// The first sequence number, if the file looks like a deck of cards with such numbers in columns 73 to 80.
    pub(crate) fn first_sequence_number(&self) -> Option<Range<usize>> {
        decode::first_sequence_number(&self.text)
    }
}

/// How files are found and read.
#[derive(Clone, Debug, Default)]
pub struct SourceOptions {
    pub include_folders: Vec<PathBuf>,
    /// Whether lines end at column 72.
    pub cards: bool,
}

/// Every file of one program. A file that is included twice is here twice.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    options: SourceOptions,
    total_bytes: usize,
    unsaved: Unsaved,
    /// Each use of a macro, with each directive that gives it some of its text.
    expansions: BTreeSet<(Span, Span)>,
}

impl Sources {
    pub fn new(options: SourceOptions) -> Self {
        Sources { options, ..Sources::default() }
    }

    /// From now on, these texts are loaded in place of their files.
    pub(crate) fn prefer(&mut self, unsaved: Unsaved) {
        self.unsaved = unsaved;
    }

    /// Whether lines end at column 72.
    pub(crate) fn is_cards(&self) -> bool {
        self.options.cards
    }

    /// Adds text that needs no decoding.
    pub fn add_text(&mut self, path: impl Into<PathBuf>, text: String) -> FileId {
        self.add(path.into(), Decoded { text, original: decode::Original::default() })
    }

    /// Decodes and adds the contents of a file. The error says why they are not text.
    pub fn add_bytes(&mut self, path: impl Into<PathBuf>, bytes: &[u8]) -> Result<FileId, String> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
        }
        if self.total_bytes + bytes.len() > MAX_PROGRAM_BYTES {
            return Err(format!("with it, the program's files exceed the limit of {} MiB", MAX_PROGRAM_BYTES >> 20));
        }
        let decoded = decode::decode(bytes, self.options.cards)?;
        self.total_bytes += bytes.len();
        Ok(self.add(path.into(), decoded))
    }

    /// Reads, decodes and adds a file. The error says why it cannot.
    pub fn load(&mut self, path: &Path) -> Result<FileId, String> {
        if self.files.len() >= MAX_FILES {
            return Err(format!("the program exceeds the limit of {MAX_FILES} files and inclusions"));
        }
        if let Some(bytes) = self.unsaved.get(path) {
            return self.add_bytes(path, &bytes);
        }
        let bytes = read_head(path, MAX_FILE_BYTES + 1).map_err(|error| error.to_string())?;
        self.add_bytes(path, &bytes)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// Every file, in the order of loading.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// The line, from 1, on which the span starts.
    pub fn line(&self, span: Span) -> u32 {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// The column, in characters from 1, at which the span starts.
    pub fn column(&self, span: Span) -> u32 {
        let file = self.file(span.file);
        let line_start = file.line_range(self.line(span)).start;
        file.text[line_start..file.text.floor_char_boundary(span.start as usize)].chars().count() as u32 + 1
    }

    fn add(&mut self, path: PathBuf, Decoded { text, original }: Decoded) -> FileId {
        let line_starts =
            [0].into_iter().chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1)).collect();
        self.files.push(SourceFile { path, text, original, line_starts, included_at: None });
        FileId(self.files.len() as u32 - 1)
    }
}

fn read_head(path: &Path, limit: usize) -> std::io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata().map_or(0, |about| about.len().min(limit as u64) as usize));
    file.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
