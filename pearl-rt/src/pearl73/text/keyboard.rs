//! Character input from a device. A line is fetched only when one of its characters is needed.

use std::sync::Arc;

use super::port::TextPort;
use super::{Cards, Carriage, Position};
use crate::device::{Device, Direction, Medium, Stream};
use crate::pearl73::control::Unit;
use crate::pearl73::field::CharacterSource;
use crate::pearl73::guarded::Taken;
use crate::pearl73::{device_fault, end_of_file, to_latin1};
use crate::signal::Result;

#[derive(Default)]
pub(super) struct InputLine {
    position: Position,
    /// The present line, once it has been fetched.
    text: Option<Vec<u8>>,
    /// Lines that were passed over without being fetched.
    unfetched: u64,
}

pub(in crate::pearl73) struct Keyboard {
    line: Taken<InputLine>,
    stream: Stream,
    device: Device,
    port: Arc<TextPort>,
}

impl Keyboard {
    pub fn of(device: &Device) -> Result<Self> {
        let port = device.state::<TextPort>();
        let stream = port.stream(device, Direction::In)?;
        let line = port.lines(device).input.clone().take(device.name());
        Ok(Self { line, stream, device: device.clone(), port })
    }

    /// The rest of the present line, which is thereby left. None at the end of the input.
    pub fn rest_of_line(&mut self, most: usize) -> Result<Option<Vec<u8>>> {
        self.leave_spent_line();
        if !self.fetch()? {
            return Ok(None);
        }
        let rest: Vec<u8> = (0..most).map_while(|offset| self.peek(offset)).collect();
        if rest.len() < most {
            self.advance(Unit::Line, 1)?;
        } else {
            self.advance(Unit::Char, most as i64)?;
        }
        Ok(Some(rest))
    }

    /// False at the end of the input.
    fn fetch(&mut self) -> Result<bool> {
        while self.line.text.is_none() {
            // A question must be visible before its answer is awaited.
            if let Some(mut question) = self.port.lines(&self.device).output.try_take() {
                question.show()?;
            }
            let Some(mut text) = self.stream.read_line().map_err(device_fault)? else { return Ok(false) };
            let line = &mut *self.line;
            if text.first() == Some(&0x0C) {
                text.remove(0);
                line.position = Position { page: line.position.page + 1, line: line.unfetched, ..line.position };
            }
            match line.unfetched.checked_sub(1) {
                Some(left) => line.unfetched = left,
                None => line.text = Some(if self.stream.medium() == Medium::File { to_latin1(text) } else { text }),
            }
        }
        Ok(true)
    }

    fn require_line(&mut self) -> Result<()> {
        if self.fetch()? { Ok(()) } else { Err(end_of_file(self.device.name())) }
    }

    fn pass_lines(&mut self, count: u64) {
        let line = &mut *self.line;
        if count > 0 {
            line.unfetched += count - u64::from(line.text.take().is_some());
        }
        line.position = Position { line: line.position.line + count, column: 0, ..line.position };
    }
}

impl Carriage for Keyboard {
    fn position(&self) -> Position {
        self.line.position
    }

    fn advance(&mut self, unit: Unit, steps: i64) -> Result<()> {
        let Position { page, column, .. } = self.line.position;
        match (unit, u64::try_from(steps)) {
            (Unit::Char, _) => self.line.position.column = column.checked_add_signed(steps).unwrap_or(column),
            (Unit::Line, Ok(lines)) => self.pass_lines(lines),
            (Unit::Page, Ok(pages @ 1..)) => {
                while self.fetch()? && self.line.position.page < page + pages {
                    self.pass_lines(1);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

impl CharacterSource for Keyboard {
    fn take(&mut self, width: usize) -> Result<Vec<u8>> {
        self.require_line()?;
        let text = (0..width).map_while(|offset| self.peek(offset)).collect();
        self.line.position.column += width as u64;
        Ok(text)
    }
}

impl Cards for Keyboard {
    fn name(&self) -> String {
        self.device.name().to_owned()
    }

    fn skip_gap(&mut self) -> Result<()> {
        loop {
            self.require_line()?;
            match self.peek(0) {
                None => self.pass_lines(1),
                Some(blank) if blank.is_ascii_whitespace() => self.line.position.column += 1,
                Some(_) => return Ok(()),
            }
        }
    }

    fn peek(&self, offset: usize) -> Option<u8> {
        self.line.text.as_ref()?.get(self.line.position.column as usize + offset).copied()
    }

    fn leave_spent_line(&mut self) {
        if self.line.text.is_some() && self.line.position.column > 0 && self.peek(0).is_none() {
            self.pass_lines(1);
        }
    }
}
