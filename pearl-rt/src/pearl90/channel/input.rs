//! Input of fields and bytes, and passing over them.

use super::list::Separator;
use super::{Channel, LineEnd, is_line_end};
use crate::base::lock;
use crate::pearl90::field::{Format, Manner};
use crate::pearl90::grid::COLUMN;
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

const FORM_FEED: u8 = 0x0C;

pub(super) fn end_of_input() -> Signal {
    Signal::new(SignalKind::DATION_EOF, "the input is at its end")
}

impl Channel {
    /// Reads a value of the type of `like`. `None` leaves the variable as it is.
    pub fn read_field(&mut self, like: &Datum, format: Format) -> Result<Option<Datum<'static>>> {
        let width = format.resolved(like, self.manner).width(like)?;
        let is_text = matches!(like, Datum::Chars(_));
        let is_listed = format == Format::List
            && match self.manner {
                Manner::Standard => true,
                Manner::OpenPearl => false,
                Manner::RtosUh => !is_text || self.separator.is_some(),
            };
        // RTOS-UH ends a field with its string, as it does with its line.
        if !(is_listed || self.is_string && self.manner == Manner::RtosUh) {
            self.after(width)?;
        }
        self.field.clear();
        if !is_listed && self.try_take_field(width) {
            return format.read(&self.field, like, self.manner).map(Some);
        }
        self.start_field()?;
        if is_listed {
            return self.read_listed(like);
        }
        if width == 1 && is_text && self.take_line_end_as_key()? {
            return Ok(Some(Datum::Chars(b"\r".into())));
        }
        self.take_while(|field| field.len() < width)?;
        format.read(&self.field, like, self.manner).map(Some)
    }

    fn start_field(&mut self) -> Result<()> {
        self.replaces = false;
        self.fetch_record()?;
        if self.manner == Manner::RtosUh
            && !self.is_string
            && std::mem::take(&mut *lock(&self.line_end)) == LineEnd::Met
        {
            self.pass_line()?;
        }
        if self.record.is_none() && self.peek()?.is_none() && self.manner != Manner::OpenPearl {
            return Err(end_of_input());
        }
        self.has_used_line = true;
        Ok(())
    }

    /// RTOS-UH programs read the keys of a port one by one, the return key among them.
    fn take_line_end_as_key(&mut self) -> Result<bool> {
        let is_key = self.manner == Manner::RtosUh && !self.port.is_seekable() && self.peek()?.is_some_and(is_line_end);
        if is_key {
            self.port.read_line()?;
            *lock(&self.line_end) = LineEnd::Taken;
        }
        Ok(is_key)
    }

    /// Moves characters of this line into the field. It never looks beyond a complete field, since that could wait.
    pub(super) fn take_while(&mut self, is_incomplete: impl Fn(&[u8]) -> bool) -> Result<()> {
        while is_incomplete(&self.field) {
            match self.peek()? {
                Some(byte) if is_line_end(byte) => {
                    *lock(&self.line_end) = LineEnd::Met;
                    break;
                }
                Some(byte) => {
                    self.position = self.after(1)?;
                    self.pass_byte()?;
                    self.field.push(byte);
                }
                None => break,
            }
        }
        Ok(())
    }

    pub(super) fn peek(&self) -> Result<Option<u8>> {
        match &self.record {
            Some(record) => Ok(record.front().copied()),
            None if self.never_waits && !self.port.is_ready() => Ok(None),
            None => self.port.peek(),
        }
    }

    fn pass_byte(&mut self) -> Result<()> {
        match &mut self.record {
            Some(record) => _ = record.pop_front(),
            None => _ = self.read_wrapping(&mut [0])?,
        }
        Ok(())
    }

    /// Under TFU, text comes in by whole lines.
    fn fetch_record(&mut self) -> Result<()> {
        if !self.layout.has_tfu || !self.has_line_ends() || self.record.is_some() {
            return Ok(());
        }
        let line = self.next_line()?.ok_or_else(end_of_input)?;
        let columns = self.layout.grid.size(COLUMN) as usize;
        let is_too_long = line.trim_ascii_end().len() > columns;
        self.record = Some(line.into_iter().take(columns).collect());
        self.has_used_line = true;
        if is_too_long {
            let cause = format!("the input line has more than {columns} characters");
            return Err(Signal::new(SignalKind::DATION_TFU_RECORD, cause));
        }
        Ok(())
    }

    fn next_line(&mut self) -> Result<Option<Vec<u8>>> {
        match &self.console {
            Some(console) => console.line_for_this_task(&mut self.port),
            None if self.never_waits && !self.port.is_ready() => Ok(None),
            None => self.port.read_line(),
        }
    }

    /// Passes over up to `count` characters of this line.
    pub(super) fn pass_characters(&mut self, count: usize) -> Result<()> {
        self.fetch_record()?;
        for _ in 0..count {
            if self.peek()?.is_none_or(is_line_end) {
                break;
            }
            self.pass_byte()?;
        }
        Ok(())
    }

    /// Passes over the end of this line. The last line of the input need not have one.
    pub(super) fn pass_line(&mut self) -> Result<()> {
        let is_passed = std::mem::take(&mut *lock(&self.line_end)) == LineEnd::Taken || self.record.take().is_some();
        let is_begun = std::mem::take(&mut self.has_used_line) && self.manner != Manner::OpenPearl;
        self.separator = self.separator.and(Some(Separator::Comma));
        if is_passed || self.next_line()?.is_some() || is_begun || self.never_waits {
            return Ok(());
        }
        Err(Signal::new(SignalKind::NO_MORE_CHARACTERS, "the input has no further line"))
    }

    pub(super) fn pass_page(&mut self) -> Result<()> {
        self.record = None;
        let mut byte = [0];
        while byte != [FORM_FEED] {
            if self.port.read(&mut byte)? == 0 {
                return Err(Signal::new(SignalKind::NO_MORE_CHARACTERS, "the input has no further page"));
            }
        }
        Ok(())
    }

    pub(super) fn pass_bytes(&mut self, mut count: u64) -> Result<()> {
        let mut chunk = [0; 512];
        while count > 0 {
            let part = count.min(chunk.len() as u64) as usize;
            if self.read_wrapping(&mut chunk[..part])? < part {
                return Err(end_of_input());
            }
            count -= part as u64;
        }
        Ok(())
    }

    /// Reads whole elements. If the input ends first, gives the number of bytes that there were.
    pub(super) fn read_bytes(&mut self, target: &mut [u8]) -> Result<usize> {
        self.after(target.len() / self.element_size())?;
        self.replaces = false;
        self.has_used_line = true;
        self.forget_line_end();
        let count = if self.never_waits {
            let mut count = 0;
            while count < target.len() && self.port.is_ready() && self.port.read(&mut target[count..=count])? == 1 {
                count += 1;
            }
            count
        } else {
            self.read_wrapping(target)?
        };
        self.position = self.after(count / self.element_size())?;
        Ok(count)
    }

    fn read_wrapping(&mut self, target: &mut [u8]) -> Result<usize> {
        let mut count = 0;
        while let Some(room) = self.bytes_to_wrap().filter(|&room| room <= (target.len() - count) as u64) {
            let part = self.port.read(&mut target[count..][..room as usize])?;
            count += part;
            if part < room as usize {
                return Ok(count);
            }
            self.port.seek(0)?;
        }
        Ok(count + self.port.read(&mut target[count..])?)
    }

    pub(super) fn forget_line_end(&self) {
        *lock(&self.line_end) = LineEnd::Ahead;
    }
}
