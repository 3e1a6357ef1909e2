//! READ and WRITE on a data set of type CHAR. What oversteps the end of a line goes on in the next.

use super::access::FileAccess;
use crate::pearl73::field::CharacterSource;
use crate::pearl73::text::{Cards, Paper};
use crate::signal::Result;

impl FileAccess {
    /// The chars that the present line has room for, at most `most`.
    fn room(&self, most: usize) -> usize {
        let (_, column) = self.ahead(0);
        self.description.chars.map_or(most, |length| most.min((length - column) as usize))
    }

    /// The stored characters of the present line from the position on, at most `most`.
    pub fn rest_of_line(&self, most: usize) -> Vec<u8> {
        let (line, column) = self.ahead(0);
        let stored = self.stored();
        let rest = stored.content.line(line).get(column as usize..).unwrap_or_default();
        rest[..rest.len().min(self.room(most))].to_vec()
    }

    pub fn next_line(&mut self) {
        self.start_line(self.ahead(0).0.checked_add(1));
    }
}

impl Paper for FileAccess {
    fn put(&mut self, mut text: &[u8]) -> Result<()> {
        // Checked for the last char first, so that no field is written in part.
        self.stored().for_writing(self.ahead((text.len() as u64).saturating_sub(1)).0)?;
        while !text.is_empty() {
            let ((line, column), (piece, rest)) = (self.ahead(0), text.split_at(self.room(text.len())));
            self.stored().content.put_text(line, column, piece)?;
            self.step(piece.len() as u64);
            text = rest;
        }
        Ok(())
    }
}

impl CharacterSource for FileAccess {
    fn take(&mut self, width: usize) -> Result<Vec<u8>> {
        if self.is_at_end() {
            return Err(self.end_of_file());
        }
        let (mut text, mut passed) = (Vec::new(), 0);
        while passed < width {
            let (room, piece) = (self.room(width - passed), self.rest_of_line(width - passed));
            if !piece.is_empty() {
                text.resize(passed, b' ');
                text.extend(piece);
            }
            self.step(room as u64);
            passed += room;
        }
        Ok(text)
    }
}

impl Cards for FileAccess {
    fn name(&self) -> String {
        format!("the data set '{}'", self.stored().name)
    }

    fn skip_gap(&mut self) -> Result<()> {
        while !self.is_at_end() {
            match self.peek(0) {
                None => self.next_line(),
                Some(blank) if blank.is_ascii_whitespace() => self.step(1),
                Some(_) => return Ok(()),
            }
        }
        Err(self.end_of_file())
    }

    fn peek(&self, offset: usize) -> Option<u8> {
        let (line, column) = self.ahead(offset as u64);
        self.stored().content.line(line).get(column as usize).copied()
    }

    fn leave_spent_line(&mut self) {
        if self.description.chars.is_none() && self.at.column > 0 && self.peek(0).is_none() && !self.is_at_end() {
            self.next_line();
        }
    }
}
