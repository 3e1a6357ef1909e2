//! TRANSFER between working storage and a file: values as their bits, or strings as their characters.

use super::access::FileAccess;
use super::description::DataSetKind;
use crate::pearl73::control::{Control, MappingElement};
use crate::pearl73::field::CharacterSource;
use crate::pearl73::statement::{Digits, FormatTarget};
use crate::pearl73::text::{Cards, Paper};
use crate::pearl73::{conversion, io_error};
use crate::signal::{Result, Signal};
use crate::value::{Clock, Datum, Duration};

impl FileAccess {
    pub fn put_bits(&mut self, count: u32, value: u64) -> Result<()> {
        let (last_line, _) = self.ahead(count.saturating_sub(1).into());
        self.stored().for_writing(last_line)?.put_bits(self.index(), count, value)?;
        self.step(count.into());
        Ok(())
    }

    pub fn take_bits(&mut self, count: u32) -> Result<u64> {
        let value = self.stored().content.bits(self.index(), count);
        let value = value.ok_or_else(|| self.end_of_file())?;
        self.step(count.into());
        Ok(value)
    }

    pub fn bits_left(&self) -> u64 {
        self.stored().content.bit_count().saturating_sub(self.index())
    }

    fn cannot_hold(&self, datum: &Datum) -> Signal {
        self.unsuitable(&format!("a TRANSFER of {} needs the type BIN", datum.description()))
    }
}

fn whole_bits(precision: u32) -> u32 {
    if precision <= 31 { 32 } else { 64 }
}

fn no_format() -> Result<()> {
    Err(io_error("a TRANSFER has no format"))
}

pub(super) struct Storing(pub FileAccess);

impl FormatTarget for Storing {
    fn map(&mut self, _: &MappingElement, datum: &Datum, _: Digits) -> Result<Option<Datum<'static>>> {
        let file = &mut self.0;
        match (file.description.kind, datum) {
            (DataSetKind::Char, Datum::Chars(text)) => file.put(text),
            (DataSetKind::Char | DataSetKind::Graph, _) => Err(file.cannot_hold(datum)),
            (_, &Datum::Fixed { value, precision }) => file.put_bits(whole_bits(precision), value.cast_unsigned()),
            (_, Datum::Float { value, .. }) => file.put_bits(64, value.to_bits()),
            (_, &Datum::Bits { value, length }) => file.put_bits(length, value),
            (_, Datum::Chars(text)) => text.iter().try_for_each(|&byte| file.put_bits(8, byte.into())),
            (_, Datum::Clock(clock)) => file.put_bits(64, clock.micros().cast_unsigned()),
            (_, Datum::Duration(duration)) => file.put_bits(64, duration.micros().cast_unsigned()),
        }?;
        Ok(None)
    }

    fn control(&mut self, _: &Control) -> Result<()> {
        no_format()
    }

    fn text(&mut self, _: &[u8]) -> Result<()> {
        no_format()
    }

    fn finish(&mut self) -> Result<()> {
        self.0.give_back()
    }
}

pub(super) struct Fetching(pub FileAccess);

impl Fetching {
    fn characters(&mut self, length: usize) -> Result<Vec<u8>> {
        let file = &mut self.0;
        file.leave_spent_line();
        let (line, column) = file.ahead((length as u64).saturating_sub(1));
        let is_within = {
            let content = &file.stored().content;
            (line.saturating_add(1), column) < (content.line_count(), content.line(line).len() as u64)
        };
        if !is_within {
            return Err(file.end_of_file());
        }
        let mut text = file.take(length)?;
        text.resize(length, b' ');
        Ok(text)
    }
}

impl FormatTarget for Fetching {
    fn map(&mut self, _: &MappingElement, present: &Datum, _: Digits) -> Result<Option<Datum<'static>>> {
        let file = &mut self.0;
        Ok(Some(match (file.description.kind, present) {
            (DataSetKind::Char, Datum::Chars(old)) => Datum::Chars(self.characters(old.len())?.into()),
            (DataSetKind::Char | DataSetKind::Graph, _) => return Err(file.cannot_hold(present)),
            (_, &Datum::Fixed { precision, .. }) => {
                let spare = 64 - whole_bits(precision);
                Datum::Fixed { value: (file.take_bits(64 - spare)? << spare).cast_signed() >> spare, precision }
            }
            (_, &Datum::Float { single, .. }) => match f64::from_bits(file.take_bits(64)?) {
                value if value.is_finite() => Datum::Float { value, single },
                _ => return Err(conversion("the bits that were transferred are no REAL")),
            },
            (_, &Datum::Bits { length, .. }) => Datum::Bits { value: file.take_bits(length)?, length },
            (_, Datum::Chars(old)) => {
                let text = old.iter().map(|_| file.take_bits(8).map(|byte| byte as u8));
                Datum::Chars(text.collect::<Result<Vec<_>>>()?.into())
            }
            (_, Datum::Clock(_)) => Datum::Clock(Clock::from_micros(file.take_bits(64)?.cast_signed())),
            (_, Datum::Duration(_)) => Datum::Duration(Duration::from_micros(file.take_bits(64)?.cast_signed())),
        }))
    }

    fn control(&mut self, _: &Control) -> Result<()> {
        no_format()
    }

    fn text(&mut self, _: &[u8]) -> Result<()> {
        no_format()
    }

    fn finish(&mut self) -> Result<()> {
        self.0.give_back()
    }
}
