//! Graphic formats: DRAW, SEE, and WRITE at the beam.

mod beam;
mod curve;
mod mark;
mod screen;
mod svg;

pub(super) use self::beam::Beam;
pub(super) use self::mark::{Mark, Point};
pub(super) use self::screen::Screen;
use super::control::{Control, GraphicQuantity, MappingElement, Unit, as_number};
use super::conversion;
use super::statement::{Digits, FormatTarget};
use super::text::{Carriage, Paper, Position};
use crate::signal::{Result, Signal};
use crate::value::Datum;

/// A display, or a file of type GRAPH.
pub(super) trait Surface: Send {
    fn beam(&self) -> &Beam;

    fn beam_mut(&mut self) -> &mut Beam;

    fn add(&mut self, mark: Mark) -> Result<()>;

    /// The next physical values of these channels. A file gives those of all channels.
    fn sense(&mut self, channels: &[GraphicQuantity]) -> Result<Vec<(GraphicQuantity, f64)>>;

    fn finish(&mut self) -> Result<()>;
}

fn not_graphic(element: impl std::fmt::Display) -> Signal {
    conversion(format!("{element} has no meaning in the format of a DRAW or SEE"))
}

fn coordinate(mapping: &MappingElement, datum: &Datum) -> Result<f64> {
    as_number(datum).ok_or_else(|| conversion(format!("{mapping} cannot map {}", datum.description())))
}

pub(super) struct Drawing<S>(pub S);

impl<S: Surface> FormatTarget for Drawing<S> {
    fn map(&mut self, mapping: &MappingElement, datum: &Datum, _: Digits) -> Result<Option<Datum<'static>>> {
        match *mapping {
            MappingElement::Absolute(channel) => self.0.beam_mut().set(channel, coordinate(mapping, datum)?),
            MappingElement::Relative(channel) => self.0.beam_mut().shift(channel, coordinate(mapping, datum)?),
            MappingElement::Skip => {}
            _ => return Err(not_graphic(mapping)),
        }
        Ok(None)
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        match control {
            Control::Map => {
                let point = self.0.beam_mut().generate()?;
                self.0.add(Mark::Point(point))
            }
            Control::Frame(ratio) => match ratio.value() {
                ratio @ 0.0..=100.0 => self.0.add(Mark::Frame { ratio }),
                ratio => Err(conversion(format!("the ratio {ratio} of FR is not between 0 and 100"))),
            },
            _ => self.0.beam_mut().adjust(control),
        }
    }

    fn text(&mut self, _: &[u8]) -> Result<()> {
        Err(not_graphic("a string"))
    }

    fn finish(&mut self) -> Result<()> {
        self.0.finish()
    }
}

pub(super) struct Seeing<S> {
    surface: S,
    /// The physical values of the present point.
    physical: [f64; 5],
    /// Which of them have been sensed and not yet given to an item.
    is_fresh: [bool; 5],
}

impl<S: Surface> Seeing<S> {
    pub fn on(surface: S) -> Self {
        Self { surface, physical: [0.0; 5], is_fresh: [false; 5] }
    }

    fn logical(&mut self, channel: GraphicQuantity) -> Result<f64> {
        if !self.is_fresh[channel as usize] {
            for (sensed, value) in self.surface.sense(&self.surface.beam().needed_for(channel))? {
                (self.physical[sensed as usize], self.is_fresh[sensed as usize]) = (value, true);
            }
        }
        self.is_fresh[channel as usize] = false;
        self.surface.beam().logical(channel, self.physical)
    }
}

impl<S: Surface> FormatTarget for Seeing<S> {
    fn map(&mut self, mapping: &MappingElement, present: &Datum, _: Digits) -> Result<Option<Datum<'static>>> {
        let channel = match *mapping {
            MappingElement::Absolute(channel) | MappingElement::Relative(channel) => channel,
            MappingElement::Skip => return Ok(None),
            _ => return Err(not_graphic(mapping)),
        };
        coordinate(mapping, present)?;
        let seen = self.logical(channel)?;
        let before = self.surface.beam_mut().note_seen(channel, seen);
        let value = if let MappingElement::Relative(_) = mapping { seen - before } else { seen };
        match *present {
            Datum::Fixed { precision, .. } if value.abs() < i64::MAX as f64 => {
                Ok(Some(Datum::Fixed { value: value.round() as i64, precision }))
            }
            _ => Ok(Some(Datum::Float { value, single: false })),
        }
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        match control {
            Control::Map | Control::Frame(_) => self.is_fresh = [false; 5],
            _ => self.surface.beam_mut().adjust(control)?,
        }
        Ok(())
    }

    fn text(&mut self, _: &[u8]) -> Result<()> {
        Err(not_graphic("a string"))
    }

    fn finish(&mut self) -> Result<()> {
        self.surface.finish()
    }
}

/// Lines of text that begin at the beam. A page is a frame.
pub(super) struct Lettering<S>(pub S);

impl<S: Surface> Carriage for Lettering<S> {
    fn position(&self) -> Position {
        self.0.beam().lettering
    }

    fn advance(&mut self, unit: Unit, steps: i64) -> Result<()> {
        let Position { page, line, column } = self.position();
        let moved = match unit {
            Unit::Char => column.checked_add_signed(steps).map(|column| Position { page, line, column }),
            Unit::Line => line.checked_add_signed(steps).map(|line| Position { page, line, column: 0 }),
            Unit::Page if steps > 0 => {
                self.0.add(Mark::Frame { ratio: 0.0 })?;
                Some(Position { page: page + steps.unsigned_abs(), line: 0, column: 0 })
            }
            Unit::Page => None,
        };
        self.0.beam_mut().lettering = moved.unwrap_or(Position { page, line, column });
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.0.finish()
    }
}

impl<S: Surface> Paper for Lettering<S> {
    fn put(&mut self, text: &[u8]) -> Result<()> {
        let caption = self.0.beam_mut().caption(text)?;
        self.0.add(Mark::Caption(caption))
    }
}
