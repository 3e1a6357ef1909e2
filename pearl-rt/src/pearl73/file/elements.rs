//! DRAW and SEE on a data set of type GRAPH, whose chars are graphic elements.

use super::access::FileAccess;
use crate::pearl73::control::GraphicQuantity;
use crate::pearl73::graphic::{Beam, Mark, Point, Surface};
use crate::pearl73::{from_latin1, io_error};
use crate::signal::Result;

impl FileAccess {
    /// None for a char that was passed over and never written.
    pub fn next_mark(&mut self) -> Result<Option<Mark>> {
        if self.is_at_end() {
            return Err(self.end_of_file());
        }
        let line = from_latin1(self.stored().content.line(self.index()));
        self.step(1);
        let fault = || io_error(format!("`{line}` in the data set '{}' is no graphic element", self.stored().name));
        (!line.is_empty()).then(|| Mark::parse(&line).ok_or_else(fault)).transpose()
    }
}

impl Surface for FileAccess {
    fn beam(&self) -> &Beam {
        &self.at.beam
    }

    fn beam_mut(&mut self) -> &mut Beam {
        &mut self.at.beam
    }

    fn add(&mut self, mark: Mark) -> Result<()> {
        let text: Vec<u8> = mark.to_string().chars().map(|character| character as u8).collect();
        self.stored().for_writing(self.ahead(0).0)?.set_line(self.index(), &text)?;
        self.step(1);
        Ok(())
    }

    fn sense(&mut self, _: &[GraphicQuantity]) -> Result<Vec<(GraphicQuantity, f64)>> {
        use GraphicQuantity::{Brightness, Colour, X, Y, Z};
        loop {
            if let Some(Mark::Point(Point { at: [x, y, z], brightness, colour, .. })) = self.next_mark()? {
                return Ok(vec![(X, x), (Y, y), (Z, z), (Brightness, brightness), (Colour, colour)]);
            }
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.give_back()
    }
}
