//! An open file during one statement, and its position among pages, lines and chars.

use std::sync::{Arc, Mutex, MutexGuard};

use super::description::{DataSetKind, Description};
use super::stored::Stored;
use super::{File, Place};
use crate::base::lock;
use crate::device::{self, DeviceResult};
use crate::pearl73::control::Unit;
use crate::pearl73::graphic::Beam;
use crate::pearl73::text::{Carriage, Position};
use crate::pearl73::{end_of_file, io_error};
use crate::signal::{Result, Signal};

#[derive(Clone)]
pub(super) struct OpenedFile {
    stored: Arc<Mutex<Stored>>,
    /// Counted from 0 through all pages.
    pub line: u64,
    /// Equal to the length of a line that has just been filled, so that `L` then leaves no line empty.
    pub column: u64,
    pub beam: Beam,
}

impl OpenedFile {
    pub fn at_start(stored: Arc<Mutex<Stored>>) -> Self {
        Self { stored, line: 0, column: 0, beam: Beam::default() }
    }

    /// Waits until the disk has the data set.
    pub fn sync(&self) -> DeviceResult<()> {
        // More urgent tasks go on meanwhile, and may use the data set.
        let stream = lock(&self.stored).stream();
        stream.map_or_else(device::sync_folders, |stream| stream.sync())
    }
}

/// Works on a copy of the file's state, and gives it back at the end of the statement.
pub(super) struct FileAccess {
    file: File,
    pub at: OpenedFile,
    pub description: Description,
    is_finished: bool,
}

impl FileAccess {
    pub fn to(Place { file, coordinates }: Place) -> Result<Self> {
        let opened = lock(&file.0).opened.clone();
        let at = opened.ok_or_else(|| file.fault("is not open"))?;
        let description = lock(&at.stored).description;
        let mut access = Self { file, at, description, is_finished: false };
        if coordinates != [None; 3] {
            let present = access.position();
            let page = access.coordinate(coordinates[0], "page", None)?.unwrap_or(present.page);
            let line = access.coordinate(coordinates[1], "line", description.lines)?.unwrap_or(present.line);
            access.at.column = access.coordinate(coordinates[2], "char", description.chars)?.unwrap_or(present.column);
            access.at.line = page.saturating_mul(description.lines_per_page()).saturating_add(line);
        }
        Ok(access)
    }

    fn coordinate(&self, number: Option<i64>, unit: &str, most: Option<u64>) -> Result<Option<u64>> {
        let index = |number: i64| match u64::try_from(number) {
            Ok(valid) if valid <= most.unwrap_or(Description::LARGEST_SIZE) => Ok(valid.saturating_sub(1)),
            _ => Err(io_error(format!("the data set '{}' has no {unit} {number}", self.stored().name))),
        };
        number.map(index).transpose()
    }

    pub fn of_kind(self, kind: DataSetKind, statement: &str) -> Result<Self> {
        if self.description.kind == kind {
            return Ok(self);
        }
        Err(self.unsuitable(&format!("{statement} needs the type {}", kind.name())))
    }

    pub fn unsuitable(&self, need: &str) -> Signal {
        io_error(format!(
            "the data set '{}' has the type {}, but {need}",
            self.stored().name,
            self.description.kind.name()
        ))
    }

    pub fn stored(&self) -> MutexGuard<'_, Stored> {
        lock(&self.at.stored)
    }

    pub fn end_of_file(&self) -> Signal {
        end_of_file(&format!("the data set '{}'", self.stored().name))
    }

    /// The line and the column of a char so far ahead.
    pub fn ahead(&self, offset: u64) -> (u64, u64) {
        let column = self.at.column.saturating_add(offset);
        match self.description.chars_per_line() {
            Some(length) => (self.at.line.saturating_add(column / length), column % length),
            None => (self.at.line, column),
        }
    }

    pub fn step(&mut self, chars: u64) {
        if let Some(last) = chars.checked_sub(1) {
            let (line, column) = self.ahead(last);
            (self.at.line, self.at.column) = (line, column + 1);
        }
    }

    /// The number of the present char through all lines, which have a fixed length.
    pub fn index(&self) -> u64 {
        self.at.line.saturating_mul(self.description.chars_per_line().unwrap_or(0)).saturating_add(self.at.column)
    }

    pub fn is_at_end(&self) -> bool {
        let ((line, column), content) = (self.ahead(0), &self.stored().content);
        match self.description.kind {
            DataSetKind::Bin => self.index() >= content.bit_count(),
            DataSetKind::Graph => self.index() >= content.line_count(),
            DataSetKind::Char => {
                (line.saturating_add(1), column) >= (content.line_count(), content.line(line).len() as u64)
            }
        }
    }

    fn step_back(&mut self, chars: u64) {
        match (self.at.column.checked_sub(chars), self.description.chars_per_line(), self.index().checked_sub(chars)) {
            (Some(column), ..) => self.at.column = column,
            (None, Some(length), Some(index)) => (self.at.line, self.at.column) = (index / length, index % length),
            _ => {}
        }
    }

    pub fn start_line(&mut self, line: Option<u64>) {
        if let Some(line) = line {
            (self.at.line, self.at.column) = (line, 0);
        }
    }

    pub fn give_back(&mut self) -> Result<()> {
        self.is_finished = true;
        self.stored().commit()?;
        if let Some(opened) =
            lock(&self.file.0).opened.as_mut().filter(|opened| Arc::ptr_eq(&opened.stored, &self.at.stored))
        {
            *opened = self.at.clone();
        }
        Ok(())
    }
}

impl Drop for FileAccess {
    /// A signal in an item leaves the statement without its end.
    fn drop(&mut self) {
        if !self.is_finished && std::thread::panicking() {
            self.give_back().ok();
        }
    }
}

impl Carriage for FileAccess {
    fn position(&self) -> Position {
        let lines = self.description.lines_per_page();
        Position { page: self.at.line / lines, line: self.at.line % lines, column: self.at.column }
    }

    fn advance(&mut self, unit: Unit, steps: i64) -> Result<()> {
        let lines = self.description.lines_per_page();
        match unit {
            Unit::Char if steps < 0 => self.step_back(steps.unsigned_abs()),
            Unit::Char => self.step(steps.unsigned_abs()),
            Unit::Line => self.start_line(self.at.line.checked_add_signed(steps)),
            Unit::Page => {
                self.start_line((self.at.line / lines).checked_add_signed(steps).map(|page| page.saturating_mul(lines)))
            }
        }
        Ok(())
    }

    fn go_to(&mut self, unit: Unit, index: u64) -> Result<()> {
        let count = match unit {
            Unit::Char => self.description.chars,
            Unit::Line => self.description.lines,
            Unit::Page => self.description.pages,
        };
        if count.is_some_and(|count| index >= count) {
            return Ok(());
        }
        self.advance(unit, self.position().steps_to(unit, index))
    }

    fn finish(&mut self) -> Result<()> {
        self.give_back()
    }
}
