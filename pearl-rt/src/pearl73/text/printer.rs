//! Character output to a device. Its present line may be written in any order until it is shown.

use super::port::TextPort;
use super::{Carriage, Paper, Position};
use crate::device::{Device, Direction, Medium, Stream};
use crate::pearl73::control::{MOST_PLACES, Unit};
use crate::pearl73::guarded::Taken;
use crate::pearl73::{device_fault, from_latin1};
use crate::signal::Result;
use crate::task::instance;

#[derive(Default)]
pub(super) struct OutputLine {
    /// That of the latest statement.
    stream: Option<Stream>,
    position: Position,
    /// The columns of the present line that have been shown.
    shown: u64,
    /// What follows them.
    held: Vec<u8>,
}

impl OutputLine {
    pub fn show(&mut self) -> Result<()> {
        if self.held.is_empty() {
            return Ok(());
        }
        self.send_held()?;
        self.end_statement()
    }

    fn send_held(&mut self) -> Result<()> {
        self.shown += self.held.len() as u64;
        self.position.column = self.position.column.max(self.shown);
        let sent = match &self.stream {
            Some(stream) if !self.held.is_ascii() && stream.medium() == Medium::File => {
                stream.write(from_latin1(&self.held).as_bytes())
            }
            Some(stream) => stream.write(&self.held),
            None => Ok(()),
        };
        self.held.clear();
        sent.map_err(device_fault)
    }

    fn end_statement(&self) -> Result<()> {
        self.stream.as_ref().map_or(Ok(()), Stream::end_statement).map_err(device_fault)
    }

    fn feed(&mut self, unit: Unit) -> Result<()> {
        let Position { page, line, .. } = self.position;
        self.held.extend_from_slice(if unit == Unit::Page { b"\n\x0C" } else { b"\n" });
        let sent = self.send_held();
        self.shown = 0;
        self.position = match unit {
            Unit::Page => Position { page: page + 1, line: 0, column: 0 },
            _ => Position { page, line: line + 1, column: 0 },
        };
        sent
    }

    fn set_column(&mut self, column: Option<u64>) {
        self.position.column = column.filter(|column| *column >= self.shown).unwrap_or(self.position.column);
    }
}

pub(in crate::pearl73) struct Printer(Taken<OutputLine>);

impl Printer {
    pub fn of(device: &Device) -> Result<Self> {
        let port = device.state::<TextPort>();
        let stream = port.stream(device, Direction::Out)?;
        let mut line = port.lines(device).output.clone().take(device.name());
        instance::call_idle_hooks_soon();
        line.stream = Some(stream);
        Ok(Self(line))
    }
}

impl Carriage for Printer {
    fn position(&self) -> Position {
        self.0.position
    }

    fn advance(&mut self, unit: Unit, steps: i64) -> Result<()> {
        let line = &mut *self.0;
        match unit {
            Unit::Char => line.set_column(line.position.column.checked_add_signed(steps)),
            Unit::Line if steps == 0 => line.set_column(Some(0)),
            _ => (0..steps).try_for_each(|_| line.feed(unit))?,
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.0.end_statement()
    }
}

impl Paper for Printer {
    fn put(&mut self, text: &[u8]) -> Result<()> {
        let line = &mut *self.0;
        let start = (line.position.column - line.shown) as usize;
        if line.held.len() < start + text.len() {
            line.held.resize(start + text.len(), b' ');
        }
        line.held[start..start + text.len()].copy_from_slice(text);
        line.position.column += text.len() as u64;
        // A program that never ends its line must not fill the memory.
        if start > MOST_PLACES { line.send_held() } else { Ok(()) }
    }
}
