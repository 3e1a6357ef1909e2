//! Positioning. A flat file is sought; anything else gets filler, or has its input passed over.

use super::input::end_of_input;
use super::{Access, Channel, Flow, is_line_end};
use crate::pearl90::field::{Format, Manner};
use crate::pearl90::grid::{COLUMN, LINE, PAGE, Position, lacks_dimension};
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

#[derive(Clone, Copy, Debug)]
pub(in crate::pearl90) enum Positioning {
    /// X and ADV.
    By([i64; 3]),
    /// SKIP and PAGE.
    StartOf(usize, i64),
    /// COL, LINE and POS.
    To([Option<i64>; 3]),
    End,
}

fn backwards() -> Signal {
    Signal::new(SignalKind::POSITIONING_FAILED, "the dation cannot move back that far")
}

impl Channel {
    pub fn make(&mut self, step: Positioning, flow: Flow) -> Result<()> {
        let grid = self.layout.grid;
        let target = match step {
            Positioning::End => return self.go_to_end(),
            _ if self.has_line_ends() => return self.move_in_text(step, flow),
            Positioning::StartOf(dimension, count @ 0..) if self.is_string && self.manner == Manner::RtosUh => {
                let mark = if dimension == LINE { b'\r' } else { 0x0C };
                return (0..count).try_for_each(|_| self.pass_mark(mark, flow));
            }
            Positioning::By(offsets) if (0..3).any(|dimension| offsets[dimension] != 0 && !grid.has(dimension)) => {
                return Err(lacks_dimension());
            }
            Positioning::By([0, 0, count @ (0..)]) => self.after(count as usize)?,
            Positioning::By(offsets) => {
                grid.reach([0, 1, 2].map(|at| self.position[at].saturating_add(offsets[at])))?
            }
            Positioning::StartOf(dimension, count) => grid.start_of(dimension, self.position, count)?,
            Positioning::To(given) => grid.replaced(self.position, given)?,
        };
        if self.is_sequential() {
            self.pass_to(target, step, flow)?;
        } else {
            self.commit()?;
            self.port.seek(self.byte_offset(target))?;
        }
        self.has_used_line &= target[..COLUMN] == self.position[..COLUMN];
        self.position = target;
        Ok(())
    }

    /// SKIP and PAGE in a CONVERT: writes their character, or reads on beyond it.
    fn pass_mark(&mut self, mark: u8, flow: Flow) -> Result<()> {
        if flow == Flow::Out {
            return self.write_field(&Datum::Chars(vec![mark].into()), Format::A { width: None }, false);
        }
        let mut byte = [0];
        while !(byte == [mark] || is_line_end(mark) && is_line_end(byte[0])) {
            if self.port.peek()?.is_none() || self.read_bytes(&mut byte)? == 0 {
                return Err(end_of_input());
            }
        }
        Ok(())
    }

    fn pass_to(&mut self, target: Position, step: Positioning, flow: Flow) -> Result<()> {
        let grid = self.layout.grid;
        let mut distance = grid.offset(target) - grid.offset(self.position);
        let is_forward = match step {
            Positioning::By(offsets) => grid.offset(offsets) >= 0,
            Positioning::StartOf(_, count) => count > 0,
            _ => false,
        };
        if distance < 0 && is_forward && grid.is_cyclic {
            distance += grid.capacity().unwrap_or(0);
        }
        let bytes = u64::try_from(distance).map_err(|_| backwards())?.saturating_mul(self.element_size() as u64);
        if flow == Flow::Out { self.write_filler(0, bytes) } else { self.pass_bytes(bytes) }
    }

    fn move_in_text(&mut self, step: Positioning, flow: Flow) -> Result<()> {
        let [page, line, column] = self.position;
        match step {
            Positioning::By([0, 0, count]) => self.move_in_line(count, flow),
            Positioning::By([pages, lines, columns]) => {
                let lines = pages.saturating_mul(self.layout.grid.size(LINE)).saturating_add(lines);
                self.move_in_text(Positioning::StartOf(LINE, lines), flow)?;
                self.move_in_line(column.saturating_add(columns), flow)
            }
            Positioning::StartOf(_, 0) => Ok(()),
            Positioning::StartOf(LINE, count @ 1..) => self.skip_lines(count, flow),
            Positioning::StartOf(PAGE, count @ 1..) => self.skip_pages(count, flow),
            Positioning::StartOf(LINE, count) => self.go_back_lines(count),
            Positioning::To([None, None, Some(wanted)]) => self.move_in_line(wanted.saturating_sub(column + 1), flow),
            Positioning::To([to_page, to_line, to_column]) => {
                let distance = |to: Option<i64>, from: i64| to.map_or(0, |to| to.saturating_sub(from + 1));
                let offsets = [distance(to_page, page), distance(to_line, line), distance(to_column, column)];
                self.move_in_text(Positioning::By(offsets), flow)
            }
            _ => Err(backwards()),
        }
    }

    fn move_in_line(&mut self, count: i64, flow: Flow) -> Result<()> {
        let Ok(forward) = usize::try_from(count) else {
            let [page, line, column] = self.position;
            let offset = self.offset_for_going_back()?.checked_add_signed(count);
            let offset = offset.filter(|_| column + count >= 0).ok_or_else(backwards)?;
            self.position = [page, line, column + count];
            return self.port.seek(offset);
        };
        let target = self.after(forward)?;
        if flow == Flow::Out { self.write_filler(b' ', forward as u64) } else { self.pass_characters(forward) }?;
        self.position = target;
        Ok(())
    }

    #[inline]
    fn skip_lines(&mut self, count: i64, flow: Flow) -> Result<()> {
        let grid = &self.layout.grid;
        let target = if grid.has(LINE) { grid.start_of(LINE, self.position, count)? } else { [0; 3] };
        match flow {
            Flow::Out => self.write_line_ends(count)?,
            Flow::In => (0..count).try_for_each(|_| self.pass_line())?,
        }
        self.position = target;
        self.has_used_line = false;
        Ok(())
    }

    /// Pages of unknown length end with a form feed.
    fn skip_pages(&mut self, count: i64, flow: Flow) -> Result<()> {
        let grid = self.layout.grid;
        let target = if grid.has(PAGE) { grid.start_of(PAGE, self.position, count)? } else { [0; 3] };
        match flow {
            Flow::Out if grid.has(PAGE) => {
                self.write_line_ends(count.saturating_mul(grid.size(LINE)) - self.position[LINE])?;
            }
            Flow::Out => self.write_filler(0x0C, count.unsigned_abs())?,
            Flow::In => (0..count).try_for_each(|_| self.pass_page())?,
        }
        self.position = target;
        self.has_used_line = false;
        Ok(())
    }

    fn offset_for_going_back(&mut self) -> Result<u64> {
        if self.layout.access != Access::Forback {
            return Err(backwards());
        }
        self.commit()?;
        Ok(self.port.offset())
    }

    fn go_back_lines(&mut self, count: i64) -> Result<()> {
        let target = self.layout.grid.start_of(LINE, self.position, count)?;
        let (mut offset, mut ends_to_cross, mut later) = (self.offset_for_going_back()?, -count, None);
        while offset > 0 {
            self.port.seek(offset - 1)?;
            let byte = self.port.peek()?;
            if byte.is_some_and(is_line_end) && (byte, later) != (Some(b'\r'), Some(b'\n')) {
                if ends_to_cross == 0 {
                    break;
                }
                ends_to_cross -= 1;
            }
            (offset, later) = (offset - 1, byte);
        }
        self.position = target;
        self.port.seek(offset)
    }

    fn go_to_end(&mut self) -> Result<()> {
        if !self.port.is_seekable() {
            return Err(Signal::new(SignalKind::NO_EOF_DATION, "the device has no end to go to"));
        }
        self.commit()?;
        let length = self.port.length()?;
        self.replaces = false;
        if self.has_line_ends() {
            self.position[COLUMN] = 0;
            return self.port.seek(length);
        }
        self.position = self.layout.grid.at(length.div_ceil(self.element_size() as u64) as i64)?;
        self.port.seek(self.byte_offset(self.position))
    }

    /// For the file procedures of RTOS-UH, which count bytes from 0.
    pub fn seek(&mut self, offset: u64) -> Result<()> {
        self.port.seek(offset)?;
        self.forget_line_end();
        self.position = if self.has_line_ends() {
            [0; 3]
        } else {
            self.layout.grid.at(offset as i64 / self.element_size() as i64)?
        };
        (self.replaces, self.has_used_line) = (false, false);
        Ok(())
    }
}
