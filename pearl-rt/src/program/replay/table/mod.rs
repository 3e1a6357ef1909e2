//! Tables as people and spreadsheets save them. Nothing here knows the program.

mod notation;
mod number;
mod stamp;
mod text;
mod timeline;

use std::io::{self, Read};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

pub(super) use self::notation::{NOTATION_KEYS, Notation, Way, Witnesses};
pub(super) use self::number::TableNumber;
pub(super) use self::stamp::{SECOND, Stamp, clock, midnight};
pub(super) use self::text::{TextFile, sha256};
pub(super) use self::timeline::{GivenStart, Moment, Timeline};
use crate::constant::excerpt;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// The header is sought among so many rows, and so many bytes.
const ROWS_SEARCHED: usize = 200;
const BYTES_SEARCHED: u64 = 4 << 20;

pub(super) struct Table {
    /// As messages call it.
    pub name: String,
    pub file: TextFile,
    separator: u8,
    pub header: Header,
}

#[derive(Default)]
pub(super) struct Header {
    pub line: u64,
    pub headings: Vec<String>,
}

/// The rows of a table that hold anything, one at a time.
pub(super) struct Records {
    reader: csv::Reader<Box<dyn Read + Send>>,
    separator: char,
    record: StringRecord,
    /// The line of the file on which the present row starts, from 1.
    pub line: u64,
}

impl Table {
    /// Of the rows at the top, the header is the one with most headings that `is_known`.
    pub fn open(path: &Path, notation: &Notation, is_known: &dyn Fn(&str) -> bool) -> Result<Self, String> {
        let name = path.display().to_string();
        let unreadable = |error: io::Error| format!("cannot read the table {name}: {error}");
        let file = TextFile::open(path, notation.encoding).map_err(unreadable)?;
        let mut best = ((0, 0), SEPARATORS[0], Header::default());
        for separator in SEPARATORS {
            let text = file.reader().map_err(unreadable)?.take(BYTES_SEARCHED);
            let (merit, header) = find_header(Records::new(Box::new(text), separator), is_known);
            if merit > best.0 {
                best = (merit, separator, header);
            }
        }
        let (_, separator, header) = best;
        if header.headings.is_empty() {
            return Err(format!("{name} has no header such as `time,level,valve` above its rows"));
        }
        Ok(Self { name, file, separator, header })
    }

    /// The rows below the header.
    pub fn records(&self) -> Result<Records, String> {
        let text = self.file.reader().map_err(|error| format!("cannot read the table {}: {error}", self.name))?;
        let mut records = Records::new(text, self.separator);
        while records.line < self.header.line && records.advance()? {}
        Ok(records)
    }

    /// A cell, as messages name it. `index` counts from 0.
    pub fn place(&self, line: u64, index: usize) -> String {
        let heading = self.header.headings.get(index).filter(|heading| !heading.is_empty() && line != self.header.line);
        let heading = heading.map(|heading| format!(" ({})", excerpt(heading))).unwrap_or_default();
        format!("{}, row {line}, column {}{heading}", self.name, index + 1)
    }

    /// The decimal mark that goes with its separator.
    pub fn usual_decimal_mark(&self) -> Option<(char, Way)> {
        match self.separator {
            b',' => Some(('.', Way::POINT)),
            b';' => Some((',', Way::COMMA)),
            _ => None,
        }
    }
}

/// Gives how many of its headings are known, and how many it has. If none is known, it is the row above the first time.
fn find_header(mut records: Records, is_known: &dyn Fn(&str) -> bool) -> ((usize, usize), Header) {
    let (mut best, mut is_above_times) = (((0, 0), Header::default()), true);
    for _ in 0..ROWS_SEARCHED {
        if records.advance() != Ok(true) {
            break;
        } else if Stamp::is_one(records.cell(0)) {
            is_above_times = best.1.headings.is_empty();
            continue;
        }
        let headings = records.headings();
        let known = headings.iter().filter(|heading| is_known(heading)).count();
        let is_fallback = best.0.0 == 0 && is_above_times && headings.len() >= best.0.1;
        if headings.len() > 1 && (known > best.0.0 || is_fallback) {
            best = ((known, headings.len()), Header { line: records.line, headings });
        }
    }
    best
}

impl Records {
    fn new(text: Box<dyn Read + Send>, separator: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text);
        Self { reader, separator: separator.into(), record: StringRecord::new(), line: 0 }
    }

    /// Gives false at the end.
    pub fn advance(&mut self) -> Result<bool, String> {
        while self.reader.read_record(&mut self.record).map_err(|error| format!("the table cannot be read: {error}"))? {
            // A record's own position is that of the empty lines before it. Only an open quote leaves it no line end.
            let inner_lines = self.record.as_slice().matches('\n').count() as u64;
            let earliest = self.record.position().map_or(0, csv::Position::line);
            self.line = self.reader.position().line().saturating_sub(inner_lines + 1).max(earliest);
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        self.record.get(index).map_or("", bare)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(bare)
    }

    /// Whether it starts with `#`, and not with a spreadsheet's `#####` or `#N/A`.
    pub fn is_comment(&self) -> bool {
        let is_error =
            |cell: &str| cell.len() > 3 && cell.chars().all(|it| it.is_ascii_uppercase() || "#/0!?".contains(it));
        let has_values = self.cells().skip(1).any(|cell| !cell.is_empty());
        self.cell(0).starts_with('#') && !(is_error(self.cell(0)) && has_values) && self.open_quote().is_none()
    }

    /// The cell in which a quote was left open, so that it has swallowed the rows below.
    pub fn open_quote(&self) -> Option<usize> {
        let is_row = |line: &str| line.split_once(self.separator).is_some_and(|(first, _)| Stamp::is_one(bare(first)));
        self.record.iter().position(|cell| cell.split('\n').skip(1).any(is_row))
    }

    /// The cells as headings. The comma of `grid(1,2)` needs no quotes, and the header may be a comment.
    pub fn headings(&self) -> Vec<String> {
        let mut headings: Vec<String> = Vec::new();
        let is_open = |heading: &str| {
            let subscripts = heading.rsplit_once('(').map(|(_, subscripts)| subscripts);
            subscripts.is_some_and(|list| !list.is_empty() && list.split(',').all(|it| it.parse::<i64>().is_ok()))
        };
        for cell in self.cells() {
            match headings.last_mut() {
                Some(last) if self.separator == ',' && is_open(last) => *last = format!("{last},{cell}"),
                Some(_) => headings.push(cell.to_owned()),
                None => headings.push(cell.trim_start_matches(['#', ' ']).to_owned()),
            }
        }
        while headings.pop_if(|last| last.is_empty()).is_some() {}
        headings
    }
}

/// Without the blanks around it. Behind a blank, the csv crate leaves quotes in place.
fn bare(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|it: char| it.is_whitespace() || matches!(it, '\0' | '\u{feff}' | '\u{200b}'));
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).map_or(trimmed, str::trim)
}
