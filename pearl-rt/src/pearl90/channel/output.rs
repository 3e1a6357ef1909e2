//! Output of fields, bytes and filler.

use super::{Access, Channel, Class, DationPort};
use crate::pearl90::field::{Format, Manner};
use crate::pearl90::grid::COLUMN;
use crate::signal::Result;
use crate::value::Datum;

/// Output is handed on at the end of its statement, or when there is this much.
pub(super) const MOST_PENDING: usize = 64 * 1024;

impl Channel {
    /// Writes one field. One that fails is left out, or with `starred` is filled with stars.
    pub fn write_field(&mut self, datum: &Datum, format: Format, starred: bool) -> Result<()> {
        let mut format = format.resolved(datum, self.manner);
        if self.manner == Manner::OpenPearl {
            format = format.for_openpearl_output(datum);
        }
        let width = format.width(datum)?;
        let end = self.after(width)?;
        self.prepare_output()?;
        let start = self.pending.len();
        self.pending.resize(start + width, b' ');
        let written = format.write(datum, &mut self.pending[start..], self.manner);
        match written {
            Ok(()) => {}
            Err(_) if starred => self.pending[start..].fill(b'*'),
            Err(_) => {
                self.pending.truncate(start);
                return written;
            }
        }
        self.position = end;
        written
    }

    #[inline]
    pub(super) fn prepare_output(&mut self) -> Result<()> {
        if self.layout.access != Access::Forward && self.pending.is_empty() && !self.has_line_ends() && !self.is_string
        {
            self.preset()?;
        }
        self.has_used_line = true;
        self.commit_if_long()
    }

    /// In a flat file, blanks out a gap before the position, and under TFU clears the line.
    fn preset(&mut self) -> Result<()> {
        let here = self.port.offset();
        if self.layout.class == Class::Alphic {
            self.extend_to(here)?;
        }
        if self.layout.has_tfu && !self.has_used_line {
            let [page, line, _] = self.position;
            self.port.seek(self.byte_offset([page, line, 0]))?;
            self.write_filler(self.filler(), self.byte_offset([0, 0, self.layout.grid.size(COLUMN)]))?;
            self.commit()?;
            self.port.seek(here)?;
        }
        Ok(())
    }

    fn extend_to(&mut self, length: u64) -> Result<()> {
        let (here, old_length) = (self.port.offset(), self.port.length()?);
        if length > old_length && self.filler() == 0 {
            self.port.set_length(length)?;
        } else if length > old_length {
            self.port.seek(old_length)?;
            self.write_filler(self.filler(), length - old_length)?;
            self.commit()?;
            self.port.seek(here)?;
        }
        Ok(())
    }

    /// Gives a new flat file all the elements of a bounded DIM.
    pub fn fill_new_file(&mut self) -> Result<()> {
        match self.layout.grid.capacity() {
            Some(capacity) if !self.is_sequential() && self.port.is_seekable() && self.manner != Manner::OpenPearl => {
                self.extend_to((capacity as u64).saturating_mul(self.element_size() as u64))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn write_filler(&mut self, filler: u8, mut count: u64) -> Result<()> {
        while count > 0 {
            self.commit_if_long()?;
            let part = count.min(MOST_PENDING as u64);
            self.pending.resize(self.pending.len() + part as usize, filler);
            count -= part;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn write_line_ends(&mut self, count: i64) -> Result<()> {
        if self.layout.has_tfu {
            let blanks = self.pending.iter().rev().take_while(|&&byte| byte == b' ').count();
            self.pending.truncate(self.pending.len() - blanks);
        }
        for _ in 0..count {
            self.commit_if_long()?;
            self.newline.iter().for_each(|&byte| self.pending.push(byte));
        }
        Ok(())
    }

    #[inline]
    fn commit_if_long(&mut self) -> Result<()> {
        if self.pending.len() >= MOST_PENDING && !matches!(self.port, DationPort::Shell) {
            self.commit()
        } else {
            Ok(())
        }
    }

    /// Hands the pending output to the port.
    #[inline]
    pub(super) fn commit(&mut self) -> Result<()> {
        self.committed = self.position;
        if self.pending.is_empty() {
            return Ok(());
        }
        let written = self.write_pending();
        self.pending.clear();
        written
    }

    #[inline]
    fn write_pending(&mut self) -> Result<()> {
        if std::mem::take(&mut self.replaces) {
            self.port.set_length(0)?;
        }
        let mut rest = &self.pending[..];
        while let Some(room) = self.bytes_to_wrap().filter(|&room| room <= rest.len() as u64) {
            let (last, wrapped) = rest.split_at(room as usize);
            self.port.write(last)?;
            self.port.seek(0)?;
            rest = wrapped;
        }
        self.port.write(rest)
    }
}
