//! The type, structure and protection of a data set, and the text in which they are stored.

use std::fmt;

const HEADING: &str = "pearl2rs data set ";
const VERSION: &str = "1";
const DEFAULT_LINES: u64 = 60;
const DEFAULT_CHARS: u64 = 4096;

/// What one char of a data set is: a bit, a character or a graphic element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum DataSetKind {
    Bin,
    #[default]
    Char,
    Graph,
}

impl DataSetKind {
    pub fn name(self) -> &'static str {
        match self {
            DataSetKind::Bin => "BIN",
            DataSetKind::Char => "CHAR",
            DataSetKind::Graph => "GRAPH",
        }
    }
}

/// The default describes a text file that was not made by CREATE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Description {
    pub kind: DataSetKind,
    pub pages: Option<u64>,
    pub lines: Option<u64>,
    pub chars: Option<u64>,
    pub is_locked: bool,
}

impl Description {
    /// Keeps every position within 64 bits.
    pub const LARGEST_SIZE: u64 = i32::MAX as u64;

    pub fn lines_per_page(&self) -> u64 {
        self.lines.unwrap_or(DEFAULT_LINES)
    }

    /// None for lines of any length.
    pub fn chars_per_line(&self) -> Option<u64> {
        self.chars.or((self.kind != DataSetKind::Char).then_some(DEFAULT_CHARS))
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let mut lines = text.lines();
        match lines.next().and_then(|line| line.strip_prefix(HEADING)) {
            Some(VERSION) => {}
            Some(other) => return Err(format!("it has version {other}, and this program knows version {VERSION}")),
            None => return Err(format!("it does not begin with `{HEADING}{VERSION}`")),
        }
        let mut description = Self::default();
        for line in lines.filter(|line| !line.is_empty()) {
            description.take(line).ok_or_else(|| format!("its line `{line}` is not understood"))?;
        }
        Ok(description)
    }

    fn take(&mut self, line: &str) -> Option<()> {
        let size = |word: &str| word.parse().ok().filter(|size| (1..=Self::LARGEST_SIZE).contains(size));
        match line.split_once(' ')? {
            ("type", name) => {
                self.kind = [DataSetKind::Bin, DataSetKind::Char, DataSetKind::Graph]
                    .into_iter()
                    .find(|kind| kind.name() == name)?
            }
            ("pages", number) => self.pages = Some(size(number)?),
            ("lines", number) => self.lines = Some(size(number)?),
            ("chars", number) => self.chars = Some(size(number)?),
            ("locked", answer @ ("yes" | "no")) => self.is_locked = answer == "yes",
            _ => return None,
        }
        Some(())
    }
}

impl fmt::Display for Description {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{HEADING}{VERSION}\ntype {}", self.kind.name())?;
        for (key, size) in [("pages", self.pages), ("lines", self.lines), ("chars", self.chars)] {
            if let Some(size) = size {
                writeln!(out, "{key} {size}")?;
            }
        }
        writeln!(out, "locked {}", if self.is_locked { "yes" } else { "no" })
    }
}
