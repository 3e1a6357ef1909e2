//! Shorter ways for the commonest output: a field, X or SKIP in the middle of a FORWARD text, and the statement's end.
//!
//! Each tells whether it has done the work. If not, it has changed nothing, and the general way decides.

use super::output::MOST_PENDING;
use super::{Access, Channel, Class, DationPort, failure};
use crate::pearl90::field::{
    BinaryNumber, Manner, write_bits, write_clock, write_duration, write_fixed_point, write_floating_point, write_whole,
};
use crate::pearl90::grid::{COLUMN, LINE};
use crate::signal::{Result, SignalKind};
use crate::value::Datum;

/// A copy of this constant length needs no call.
const BLANKS: [u8; 32] = [b' '; 32];

impl Channel {
    pub fn try_a(&mut self, datum: &Datum) -> bool {
        let Datum::Chars(text) = datum else { return false };
        let has_room = self.has_room(text.len() as i64);
        if has_room {
            self.pending.extend_from_slice(text);
            self.advance(text.len() as i64);
        }
        has_room
    }

    pub fn try_f(&mut self, datum: &Datum, width: i64, decimals: i64) -> bool {
        match *datum {
            Datum::Fixed { value, .. } if decimals == 0 && width > 0 => {
                self.try_field(width, |field| write_whole(value, field))
            }
            _ => {
                (0..width).contains(&decimals)
                    && self.manner != Manner::OpenPearl
                    && self.try_field(width, |field| {
                        write_fixed_point(BinaryNumber::of(datum).ok()?, decimals as usize, 0, field)
                    })
            }
        }
    }

    pub fn try_e(&mut self, datum: &Datum, width: i64, decimals: i64, significant: i64) -> bool {
        let shape = [decimals as usize, significant as usize, 2];
        (0..significant).contains(&decimals)
            && significant < width
            && self.manner != Manner::OpenPearl
            && self.try_field(width, |field| write_floating_point(BinaryNumber::of(datum).ok()?, shape, field))
    }

    pub fn try_a_width(&mut self, datum: &Datum, width: i64) -> bool {
        let Datum::Chars(text) = datum else { return false };
        self.try_standard_field(width, |field, _| {
            let length = text.len().min(field.len());
            field[..length].copy_from_slice(&text[..length]);
            Some(())
        })
    }

    pub fn try_b(&mut self, datum: &Datum, bits_per_digit: u32, width: Option<i64>) -> bool {
        let &Datum::Bits { value, length } = datum else { return false };
        self.try_standard_field(width.unwrap_or_else(|| length.div_ceil(bits_per_digit).into()), |field, manner| {
            write_bits(value, length, bits_per_digit, field, manner);
            Some(())
        })
    }

    pub fn try_t(&mut self, datum: &Datum, width: i64, decimals: i64) -> bool {
        let &Datum::Clock(clock) = datum else { return false };
        (0..width).contains(&decimals)
            && self.try_standard_field(width, |field, manner| write_clock(clock, decimals as usize, field, manner))
    }

    pub fn try_d(&mut self, datum: &Datum, width: i64, decimals: i64) -> bool {
        let &Datum::Duration(duration) = datum else { return false };
        (0..width).contains(&decimals)
            && self
                .try_standard_field(width, |field, manner| write_duration(duration, decimals as usize, field, manner))
    }

    pub fn try_x(&mut self, count: i64) -> bool {
        let has_used_line = self.has_used_line;
        let is_done = self.try_standard_field(count, |_, _| Some(()));
        self.has_used_line = has_used_line;
        is_done
    }

    pub fn try_skip(&mut self) -> bool {
        let [page, line, _] = self.position;
        let is_plain = self.is_forward_text() && !self.layout.has_tfu && self.layout.grid.contains([page, line + 1, 0]);
        if let (true, &[newline]) = (is_plain, self.newline) {
            self.pending.push(newline);
            (self.position[LINE], self.position[COLUMN], self.has_used_line) = (line + 1, 0, false);
            return true;
        }
        false
    }

    /// Ends an output statement.
    #[inline]
    pub fn try_finish(&mut self) -> Option<Result<()>> {
        let DationPort::Stream(stream) = &self.port else { return None };
        if !self.is_forward_text() || self.layout.has_tfu || self.replaces || self.pending.is_empty() {
            return None;
        }
        let written = stream.write(&self.pending).and_then(|()| stream.end_statement());
        self.committed = self.position;
        self.pending.clear();
        Some(written.map_err(failure(SignalKind::WRITING_FAILED)))
    }

    #[inline(always)]
    fn try_standard_field(&mut self, width: i64, write: impl FnOnce(&mut [u8], Manner) -> Option<()>) -> bool {
        let manner = self.manner;
        width > 0 && manner != Manner::OpenPearl && self.try_field(width, |field| write(field, manner))
    }

    #[inline(always)]
    fn try_field(&mut self, width: i64, write: impl FnOnce(&mut [u8]) -> Option<()>) -> bool {
        if width > BLANKS.len() as i64 || !self.has_room(width) {
            return false;
        }
        let start = self.pending.len();
        self.pending.extend_from_slice(&BLANKS);
        let fits = write(&mut self.pending[start..][..width as usize]).is_some();
        self.pending.truncate(if fits { start + width as usize } else { start });
        if fits {
            self.advance(width);
        }
        fits
    }

    #[inline(always)]
    fn is_forward_text(&self) -> bool {
        self.layout.access == Access::Forward && self.layout.class == Class::Alphic && self.pending.len() < MOST_PENDING
    }

    #[inline(always)]
    fn has_room(&self, width: i64) -> bool {
        let [page, line, column] = self.position;
        self.is_forward_text() && self.layout.grid.contains([page, line, column + width])
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, width: i64) {
        self.position[COLUMN] += width;
        self.has_used_line = true;
    }
}
