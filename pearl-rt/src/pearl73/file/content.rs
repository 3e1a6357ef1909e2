//! The data of an open data set in memory, as lines or as bits, with a note of what has changed.

use std::borrow::Cow;
use std::ops::Range;

use crate::pearl73::{from_latin1, io_error, to_latin1};
use crate::signal::Result;

const MOST_BYTES: u64 = 1 << 30;

#[derive(Default)]
pub(super) struct Content {
    /// Lines in Latin-1, each with its line feed; or bits, followed by a 1 and by zeros up to the end of a byte.
    bytes: Vec<u8>,
    /// Where each line ends, behind its line feed.
    line_ends: Vec<usize>,
    changed: Option<Range<usize>>,
    /// Characters above 127 are stored as UTF-8, unless the file came in another encoding.
    is_utf8: bool,
    may_have_wide_characters: bool,
    /// The file has other line ends or a byte order mark, so its first change rewrites all of it.
    is_foreign: bool,
    /// What stood behind the change has another place in the file now.
    has_moved_rest: bool,
}

/// Bytes to be written at an offset of the file.
pub(super) struct Change<'a> {
    pub offset: u64,
    pub bytes: Cow<'a, [u8]>,
    /// The file ends with them.
    pub is_tail: bool,
    /// They include older data at a new place, which would be damaged if only a part of them were written.
    pub moves_rest: bool,
}

impl Content {
    pub fn of_bits(file: Vec<u8>) -> Self {
        Self { bytes: file, ..Self::default() }
    }

    pub fn of_text(file: Vec<u8>) -> Self {
        let decoded = to_latin1(file.clone());
        let is_utf8 = file.is_ascii() || decoded != file;
        let text = decoded.strip_suffix(b"\x1A").unwrap_or(&decoded);
        let mut content = Self { is_utf8, may_have_wide_characters: is_utf8 && !text.is_ascii(), ..Self::default() };
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            for line in line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r') {
                content.bytes.extend(line.iter().chain(b"\n"));
                content.line_ends.push(content.bytes.len());
            }
        }
        content.is_foreign = content.file() != file;
        content
    }

    fn encoded(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        let bytes = &self.bytes[range];
        if self.may_have_wide_characters { from_latin1(bytes).into_bytes().into() } else { bytes.into() }
    }

    /// The whole file.
    pub fn file(&self) -> Cow<'_, [u8]> {
        self.encoded(0..self.bytes.len())
    }

    /// What the file lacks. It counts as written from now on.
    pub fn take_change(&mut self) -> Option<Change<'_>> {
        let mut range = self.changed.take()?;
        let moves_rest = std::mem::take(&mut self.has_moved_rest) || self.is_foreign;
        if std::mem::take(&mut self.is_foreign) {
            range = 0..self.bytes.len();
        }
        let mut offset = range.start;
        if self.may_have_wide_characters {
            range.end = self.bytes.len();
            offset += self.bytes[..range.start].iter().filter(|byte| !byte.is_ascii()).count();
        }
        Some(Change {
            offset: offset as u64,
            is_tail: range.end == self.bytes.len(),
            moves_rest,
            bytes: self.encoded(range),
        })
    }

    fn note_change(&mut self, range: Range<usize>) {
        let earlier = self.changed.take().unwrap_or(range.clone());
        self.changed = Some(earlier.start.min(range.start)..earlier.end.max(range.end));
    }

    fn require_room(&self, more: u64) -> Result<()> {
        if more.saturating_add(self.bytes.len() as u64) > MOST_BYTES {
            return Err(io_error("a data set cannot be larger than 1 GiB"));
        }
        Ok(())
    }

    pub fn line_count(&self) -> u64 {
        self.line_ends.len() as u64
    }

    fn line_range(&self, number: usize) -> Range<usize> {
        number.checked_sub(1).map_or(0, |before| self.line_ends[before])..self.line_ends[number] - 1
    }

    /// Empty beyond the last line.
    pub fn line(&self, number: u64) -> &[u8] {
        if number < self.line_count() { &self.bytes[self.line_range(number as usize)] } else { &[] }
    }

    /// Writes over a part of a line. Blanks and empty lines fill any gap before it.
    pub fn put_text(&mut self, line: u64, column: u64, text: &[u8]) -> Result<()> {
        let end = column.saturating_add(text.len() as u64);
        self.require_room(end.saturating_sub(self.line(line).len() as u64))?;
        self.reach_line(line)?;
        let present = self.line(line).len();
        let (column, end) = (column as usize, end as usize);
        let gap = vec![b' '; column.saturating_sub(present)];
        self.replace(line as usize, column.min(present)..end.min(present), &[&gap, text].concat())
    }

    pub fn set_line(&mut self, line: u64, text: &[u8]) -> Result<()> {
        self.require_room(text.len() as u64)?;
        self.reach_line(line)?;
        self.replace(line as usize, 0..self.line(line).len(), text)
    }

    fn reach_line(&mut self, line: u64) -> Result<()> {
        self.require_room(line.saturating_sub(self.line_count()).saturating_mul(8))?;
        while self.line_count() <= line {
            self.bytes.push(b'\n');
            self.line_ends.push(self.bytes.len());
            self.note_change(self.bytes.len() - 1..self.bytes.len());
        }
        Ok(())
    }

    fn replace(&mut self, line: usize, columns: Range<usize>, text: &[u8]) -> Result<()> {
        if text.iter().any(|byte| b"\r\n".contains(byte)) {
            return Err(io_error("a string that is written to a data set cannot hold a line end"));
        }
        self.may_have_wide_characters |= self.is_utf8 && !text.is_ascii();
        let start = self.line_range(line).start + columns.start;
        let is_followed = start + columns.len() + 1 < self.bytes.len();
        self.has_moved_rest |= is_followed && (self.may_have_wide_characters || text.len() != columns.len());
        self.bytes.splice(start..start + columns.len(), text.iter().copied());
        if text.len() == columns.len() {
            self.note_change(start..start + text.len());
        } else {
            self.line_ends[line..].iter_mut().for_each(|end| *end = *end + text.len() - columns.len());
            let earlier = self.changed.take().map_or(start, |earlier| earlier.start);
            self.changed = Some(earlier.min(start)..self.bytes.len());
        }
        Ok(())
    }

    pub fn bit_count(&self) -> u64 {
        let spare = self.bytes.last().filter(|last| **last != 0).map_or(0, |last| last.trailing_zeros() + 1);
        self.bytes.len() as u64 * 8 - u64::from(spare)
    }

    /// Right-aligned. None if the data end before them.
    pub fn bits(&self, first: u64, count: u32) -> Option<u64> {
        let end = first.checked_add(count.into()).filter(|end| *end <= self.bit_count())?;
        let bit = |index: u64| u64::from(self.bytes[(index / 8) as usize] >> (7 - index % 8) & 1);
        Some((first..end).fold(0, |value, index| value << 1 | bit(index)))
    }

    /// Zeros fill any gap before them.
    pub fn put_bits(&mut self, first: u64, count: u32, value: u64) -> Result<()> {
        let (old_end, end) = (self.bit_count(), first.saturating_add(count.into()));
        if end > old_end {
            self.require_room((end - old_end) / 8)?;
            self.bytes.resize((end / 8 + 1) as usize, 0);
            self.set_bit(old_end, false);
            self.set_bit(end, true);
        }
        (first..end).for_each(|index| self.set_bit(index, value >> (end - 1 - index) & 1 == 1));
        Ok(())
    }

    fn set_bit(&mut self, index: u64, is_set: bool) {
        let (byte, mask) = ((index / 8) as usize, 0x80 >> (index % 8));
        self.bytes[byte] = if is_set { self.bytes[byte] | mask } else { self.bytes[byte] & !mask };
        self.note_change(byte..byte + 1);
    }
}
