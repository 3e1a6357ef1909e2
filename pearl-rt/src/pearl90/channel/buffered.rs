//! Shorter ways for the commonest input: a field or a line end that lies whole in the port's buffer.
//!
//! Each tells whether it has done the work. If not, it has changed nothing, and the general way decides.

use super::list::Separator;
use super::{Channel, LineEnd, is_line_end};
use crate::base::lock;
use crate::pearl90::field::{EverydayNumber, Format, Manner, read_everyday_number};
use crate::pearl90::grid::{COLUMN, LINE};
use crate::value::Datum;

/// The length of a decimal number with the blanks before it, and the character that follows.
#[inline]
fn measure_number(text: &[u8]) -> Option<(usize, u8)> {
    let start = text.iter().position(|&byte| byte != b' ')?;
    let mut end = start;
    loop {
        match *text.get(end)? {
            b'0'..=b'9' | b'.' | b'E' | b'+' => end += 1,
            b'-' if end == start || text[end - 1] == b'E' => end += 1,
            next => return Some((end, next)),
        }
    }
}

impl Channel {
    /// Fills the empty field.
    pub(super) fn try_take_field(&mut self, width: usize) -> bool {
        let mut field = std::mem::take(&mut self.field);
        let taken = self.try_take(|text| {
            let text = text.get(..width).filter(|text| !text.iter().copied().any(is_line_end))?;
            field.extend_from_slice(text);
            Some((width, ()))
        });
        self.field = field;
        if taken.is_none() {
            self.field.clear();
        }
        taken.is_some()
    }

    #[inline(never)]
    pub fn try_number(&mut self, like: &Datum, format: &Format) -> Option<EverydayNumber> {
        if self.manner == Manner::OpenPearl {
            return None;
        } else if !matches!(format, Format::List) {
            let width = format.width(like).ok()?;
            return self.try_take(|text| Some((width, read_everyday_number(text.get(..width)?, format, like)?)));
        }
        let mut follower = 0;
        let number = self.try_take(|text| {
            let (length, next) = measure_number(text)?;
            let separator = if is_line_end(next) { 0 } else { matches!(next, b' ' | b',').then_some(1)? };
            follower = next;
            Some((length + separator, read_everyday_number(&text[..length], format, like)?))
        })?;
        match follower {
            b' ' => self.separator = Some(Separator::Blanks),
            b',' => self.separator = Some(Separator::Comma),
            _ if self.manner == Manner::RtosUh => *lock(&self.line_end) = LineEnd::Met,
            _ => {}
        }
        Some(number)
    }

    /// SKIP, right at a line feed.
    pub fn try_pass_line(&mut self) -> bool {
        let [page, line, _] = self.position;
        let is_plain = self.has_line_ends() && self.console.is_none() && self.layout.grid.contains([page, line + 1, 0]);
        let mut is_passed = false;
        if is_plain && self.is_plain_input() {
            self.port.take_buffered(|text| {
                is_passed = text.starts_with(b"\n");
                is_passed.into()
            });
        }
        if is_passed {
            self.separator = self.separator.and(Some(Separator::Comma));
            (self.position[LINE], self.position[COLUMN], self.has_used_line) = (line + 1, 0, false);
        }
        is_passed
    }

    /// `read` gives the length of the field that the text starts with, and its value. The line must have room for it.
    #[inline(always)]
    fn try_take<T>(&mut self, read: impl FnOnce(&[u8]) -> Option<(usize, T)>) -> Option<T> {
        let (mut taken, [page, line, column]) = (None, self.position);
        if self.is_plain_input() {
            let has_room =
                |length: usize| length > 0 && self.layout.grid.contains([page, line, column + length as i64]);
            self.port.take_buffered(|text| {
                taken = read(text).filter(|(length, _)| has_room(*length));
                taken.as_ref().map_or(0, |(length, _)| *length)
            });
        }
        let (length, value) = taken?;
        self.replaces = false;
        self.advance(length as i64);
        Some(value)
    }

    #[inline(always)]
    fn is_plain_input(&self) -> bool {
        !self.layout.has_tfu
            && !self.layout.grid.is_cyclic
            && (self.manner != Manner::RtosUh || *lock(&self.line_end) == LineEnd::Ahead)
    }
}
