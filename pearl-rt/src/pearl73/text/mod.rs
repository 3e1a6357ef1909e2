//! Character formats, on anything that has pages, lines and columns.

mod keyboard;
mod port;
mod printer;

pub(super) use self::keyboard::Keyboard;
pub(super) use self::printer::Printer;
use super::control::{Control, MappingElement, Unit};
use super::conversion;
use super::field::{self, CharacterSource};
use super::statement::{Digits, FormatTarget};
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

/// Each part counts from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Position {
    pub page: u64,
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub fn steps_to(self, unit: Unit, index: u64) -> i64 {
        let present = match unit {
            Unit::Char => self.column,
            Unit::Line => self.line,
            Unit::Page => self.page,
        };
        index as i64 - present as i64
    }
}

/// A position control that the medium cannot execute does nothing.
pub(super) trait Carriage: Send {
    fn position(&self) -> Position;

    /// After lines or pages, the carriage is at their beginning.
    fn advance(&mut self, unit: Unit, steps: i64) -> Result<()>;

    /// To a place within the present line or page, counted from 0.
    fn go_to(&mut self, unit: Unit, index: u64) -> Result<()> {
        self.advance(unit, self.position().steps_to(unit, index))
    }

    fn finish(&mut self) -> Result<()>;
}

pub(super) trait Paper: Carriage {
    fn put(&mut self, text: &[u8]) -> Result<()>;
}

pub(super) trait Cards: Carriage + CharacterSource {
    fn name(&self) -> String;

    /// Moves to the next character that is neither a blank nor a line end.
    fn skip_gap(&mut self) -> Result<()>;

    /// A character ahead of the position, up to the end of the line.
    fn peek(&self, offset: usize) -> Option<u8>;

    /// Goes on to the next line if the present one has no fixed length and has been read to its end.
    fn leave_spent_line(&mut self);
}

fn move_carriage(carriage: &mut dyn Carriage, control: &Control) -> Result<()> {
    match control {
        Control::Advance(unit, steps) => carriage.advance(*unit, steps.step()?),
        Control::Position(unit, number) => match u64::try_from(number.step()?) {
            Ok(number) => carriage.go_to(*unit, number.saturating_sub(1)),
            Err(_) => Ok(()),
        },
        _ => Err(conversion("the format of a READ or WRITE has an element of graphic formats")),
    }
}

/// Names the field in a signal that its routine gave.
fn in_field(signal: Signal, mapping: &MappingElement, place: impl FnOnce() -> String) -> Signal {
    match signal.kind() {
        SignalKind::CONVERSION => conversion(format!("{mapping}{}: {}", place(), signal.cause())),
        _ => signal,
    }
}

pub(super) struct Writer<P> {
    paper: P,
    field: Vec<u8>,
}

impl<P> Writer<P> {
    pub fn on(paper: P) -> Self {
        Self { paper, field: Vec::new() }
    }
}

impl<P: Paper> FormatTarget for Writer<P> {
    fn map(&mut self, mapping: &MappingElement, datum: &Datum, digits: Digits) -> Result<Option<Datum<'static>>> {
        self.field.clear();
        field::write(mapping, datum, digits, &mut self.field)
            .map_err(|signal| in_field(signal, mapping, String::new))?;
        self.paper.put(&self.field).map(|()| None)
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        move_carriage(&mut self.paper, control)
    }

    fn text(&mut self, text: &[u8]) -> Result<()> {
        self.paper.put(text)
    }

    fn finish(&mut self) -> Result<()> {
        self.paper.finish()
    }
}

pub(super) struct Reader<C> {
    cards: C,
    has_begun: bool,
}

impl<C: Cards> Reader<C> {
    pub fn on(cards: C) -> Self {
        Self { cards, has_begun: false }
    }

    /// A dialogue reads one answer with each statement and has no `L`, so a statement does not begin on a spent line.
    fn begin(&mut self) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.cards.leave_spent_line();
        }
    }
}

impl<C: Cards> FormatTarget for Reader<C> {
    fn map(&mut self, mapping: &MappingElement, present: &Datum, digits: Digits) -> Result<Option<Datum<'static>>> {
        self.begin();
        let start;
        let value = if let MappingElement::Free = mapping {
            self.cards.skip_gap()?;
            start = self.cards.position();
            let (length, value) = field::read_free(&|offset| self.cards.peek(offset), present, digits);
            self.cards.advance(Unit::Char, length as i64)?;
            value
        } else {
            start = self.cards.position();
            field::read(mapping, present, digits, &mut self.cards)
        };
        let place = || {
            let page = if start.page > 0 { format!("page {}, ", start.page + 1) } else { String::new() };
            format!(" at {page}line {}, column {} of {}", start.line + 1, start.column + 1, self.cards.name())
        };
        value.map(Some).map_err(|signal| in_field(signal, mapping, place))
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        self.has_begun = true;
        move_carriage(&mut self.cards, control)
    }

    fn text(&mut self, text: &[u8]) -> Result<()> {
        self.begin();
        self.cards.advance(Unit::Char, text.len() as i64)
    }

    fn finish(&mut self) -> Result<()> {
        self.cards.finish()
    }
}
