//! The free element on input: a constant of the sink's type, which the sink must be able to hold in full.

use super::{Decimal, declared_digits, time, unexpected};
use crate::pearl73::statement::Digits;
use crate::signal::Result;
use crate::value::Datum;

const UNITS: [(&str, i64); 3] = [("HRS", 3600), ("MIN", 60), ("SEC", 1)];

/// `peek` gives the characters from the start of the item to the end of its line. Gives the number of characters to pass
/// over, which includes the blank after the item, also if the item is faulty.
pub(in crate::pearl73) fn read_free(
    peek: &dyn Fn(usize) -> Option<u8>,
    present: &Datum,
    digits: Digits,
) -> (usize, Result<Datum<'static>>) {
    let mut scanner = Scanner { peek, at: 0 };
    let digits = declared_digits(present, digits);
    let value = scanner.constant(present, digits).filter(|_| scanner.is_at_gap());
    while !scanner.is_at_gap() {
        scanner.at += 1;
    }
    let text: Vec<u8> = (0..scanner.at).map_while(peek).collect();
    let value = value.ok_or_else(|| unexpected(&expectation(present, digits), &text));
    (scanner.at + usize::from(scanner.next().is_some()), value)
}

fn expectation(present: &Datum, digits: usize) -> String {
    match present {
        Datum::Fixed { .. } => format!("a whole number of at most {digits} digits"),
        Datum::Float { .. } => format!("a number of at most {digits} significant digits"),
        Datum::Bits { length, .. } => format!("a constant such as B'10' of at most {length} bits"),
        Datum::Chars(text) => format!("a string in quotes of at most {} characters", text.len()),
        Datum::Clock(_) => "a time of day such as 12:30:0, in whole microseconds".to_owned(),
        Datum::Duration(_) => "a duration such as 1HRS30MIN, in whole microseconds".to_owned(),
    }
}

struct Scanner<'a> {
    peek: &'a dyn Fn(usize) -> Option<u8>,
    at: usize,
}

impl Scanner<'_> {
    fn next(&self) -> Option<u8> {
        (self.peek)(self.at)
    }

    fn is_at_gap(&self) -> bool {
        self.next().is_none_or(|character| character.is_ascii_whitespace())
    }

    /// Passes over `word`, in any letter case, if it comes next.
    fn accept(&mut self, word: &str) -> bool {
        let is_next = |(offset, letter): (usize, u8)| {
            (self.peek)(self.at + offset).is_some_and(|character| character.eq_ignore_ascii_case(&letter))
        };
        let found = word.bytes().enumerate().all(is_next);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn run(&mut self, belongs: fn(&u8) -> bool) -> Vec<u8> {
        let run: Vec<u8> = (self.at..).map_while(self.peek).take_while(belongs).collect();
        self.at += run.len();
        run
    }

    fn is_negative(&mut self) -> bool {
        !self.accept("+") && self.accept("-")
    }

    fn constant(&mut self, present: &Datum, digits: usize) -> Option<Datum<'static>> {
        Some(match *present {
            Datum::Fixed { precision, .. } => {
                let is_negative = self.is_negative();
                let number = Decimal { is_negative, ..self.whole()? };
                (number.point <= digits as i64)
                    .then(|| Datum::Fixed { value: number.last_digits(digits), precision })?
            }
            Datum::Float { single, .. } => {
                let is_negative = self.is_negative();
                let number = Decimal { is_negative, ..self.real().filter(|number| number.digits.len() <= digits)? };
                Datum::Float { value: number.first_digits(digits).ok()?, single }
            }
            Datum::Bits { length, .. } => Datum::Bits { value: self.bits(length)?, length },
            Datum::Chars(ref old) => {
                let times = self.replicator()?;
                let mut text = self.quoted()?.repeat(times);
                (text.trim_ascii_end().len() <= old.len()).then(|| text.resize(old.len(), b' '))?;
                Datum::Chars(text.into())
            }
            Datum::Clock(_) => time::like(present, self.clock()?).ok()?,
            Datum::Duration(_) => time::like(present, self.duration()?).ok()?,
        })
    }

    fn whole(&mut self) -> Option<Decimal> {
        let digits = self.run(u8::is_ascii_digit);
        let point = digits.len() as i64;
        (point > 0).then(|| Decimal::new(false, digits, point))
    }

    fn real(&mut self) -> Option<Decimal> {
        let mut digits = self.run(u8::is_ascii_digit);
        let mut point = digits.len() as i64;
        if self.accept(".") {
            digits.extend(self.run(u8::is_ascii_digit));
        }
        if !digits.is_empty() && self.accept("E") {
            let is_negative = self.is_negative();
            point += Decimal { is_negative, ..self.whole().filter(|exponent| exponent.point <= 9)? }.last_digits(9);
        }
        (!digits.is_empty()).then(|| Decimal::new(false, digits, point))
    }

    fn replicator(&mut self) -> Option<usize> {
        if !self.accept("(") {
            return Some(1);
        }
        let times = self.whole().filter(|times| times.point <= 4)?.last_digits(4);
        self.accept(")").then_some(times as usize)
    }

    fn quoted(&mut self) -> Option<Vec<u8>> {
        self.accept("'").then_some(())?;
        let mut text = self.run(|&character| character != b'\'');
        while self.accept("''") {
            text.push(b'\'');
            text.extend(self.run(|&character| character != b'\''));
        }
        self.accept("'").then_some(text)
    }

    /// A shorter constant is padded on the right.
    fn bits(&mut self, length: u32) -> Option<u64> {
        let times = self.replicator()?;
        let letter =
            |scanner: &mut Self| [("B", 1), ("O", 3), ("H", 4)].into_iter().find(|(name, _)| scanner.accept(name));
        let in_front = letter(self);
        let digits = self.quoted()?.repeat(times);
        let (_, digit_bits) = in_front.or_else(|| letter(self))?;
        let spare = (length as usize).checked_sub(digits.len() * digit_bits).filter(|_| !digits.is_empty())?;
        let append = |value: u64, &digit: &u8| {
            Some(value << digit_bits | u64::from(char::from(digit).to_digit(1 << digit_bits)?))
        };
        Some(digits.iter().try_fold(0, append)? << spare)
    }

    fn clock(&mut self) -> Option<i128> {
        let hours = self.whole().filter(|_| self.accept(":"))?;
        let minutes = self.whole().filter(|_| self.accept(":"))?;
        Some(exact(&hours, 3600)? + exact(&minutes, 60)? + exact(&self.real()?, 1)?)
    }

    /// A blank ends the item, unless there is one between a number and its unit too, as in `1 HRS 30 MIN`.
    fn duration(&mut self) -> Option<i128> {
        let is_negative = self.is_negative();
        let (mut sum, mut units, mut is_spaced) = (None, &UNITS[..], false);
        loop {
            let start = self.at;
            let Some(micros) = self.duration_part(&mut units, &mut is_spaced) else {
                self.at = start;
                return sum.map(|sum: i128| if is_negative { -sum } else { sum });
            };
            sum = Some(sum.unwrap_or(0) + micros);
        }
    }

    fn duration_part(&mut self, units: &mut &[(&str, i64)], is_spaced: &mut bool) -> Option<i128> {
        if *is_spaced {
            self.run(u8::is_ascii_whitespace);
        }
        let number = self.real()?;
        *is_spaced = !self.run(u8::is_ascii_whitespace).is_empty();
        let found = units.iter().position(|(name, _)| self.accept(name))?;
        let seconds = units[found].1;
        *units = &units[found + 1..];
        exact(&number, seconds)
    }
}

fn exact(number: &Decimal, seconds: i64) -> Option<i128> {
    number.micros(seconds).ok().and_then(|(micros, is_exact)| is_exact.then_some(micros))
}
