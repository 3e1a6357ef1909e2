//! The I, F, E and R elements.

use super::{CharacterSource, Decimal, unexpected};
use crate::pearl73::control::{Numeric, Sign};
use crate::signal::{Result, Signal};

/// A numeric element with its lengths read.
pub(super) struct NumericLayout {
    letter: char,
    sign: Option<Sign>,
    /// The places of the three parts. Those of F and E include the point and the letter E.
    whole: usize,
    fraction: usize,
    exponent: usize,
}

/// A sign and digits, in which trailing blanks have become zeros.
struct Scanned {
    is_negative: bool,
    digits: Vec<u8>,
}

impl NumericLayout {
    #[inline]
    pub fn of(field: &Numeric) -> Result<Self> {
        let whole = field.whole.length((field.letter == 'I').into())?;
        let fraction = field.fraction.length((field.letter == 'F' || whole == 0).into())?;
        let exponent = field.exponent.as_ref().map_or(Ok(0), |exponent| exponent.length(1))?;
        Ok(Self { letter: field.letter, sign: field.whole.sign, whole, fraction, exponent })
    }

    fn has_separators(&self) -> bool {
        matches!(self.letter, 'F' | 'E')
    }

    pub fn write(&self, number: &Decimal, out: &mut Vec<u8>) {
        let sign = match self.sign {
            Some(Sign::Minus) => None,
            _ if number.is_negative => Some(b'-'),
            Some(Sign::Plus) => Some(b'+'),
            None => None,
        };
        // With an exponent the digits begin at the left end, so the point is wherever the first part ends.
        let point = match self.exponent {
            0 => number.point,
            _ => self.whole.saturating_sub(sign.iter().len()) as i64,
        };
        let first = if number.is_zero() && self.exponent == 0 { -1 } else { 0 };
        right_justify(sign.into_iter().chain((first..point).map(|index| number.digit(index))), self.whole, out);

        let has_point = self.has_separators() && self.fraction > 0;
        out.extend(has_point.then_some(b'.'));
        let places = (self.fraction - usize::from(has_point)) as i64;
        out.extend((point..point + places).map(|index| number.digit(index)));

        if self.exponent > 0 {
            out.extend(self.has_separators().then_some(b'E'));
            let places = self.exponent - usize::from(self.has_separators());
            let exponent = if number.is_zero() { 0 } else { number.point - point };
            right_justify(format!("{exponent:+0places$}").bytes(), places, out);
        }
    }

    pub fn read(&self, input: &mut dyn CharacterSource) -> Result<Decimal> {
        let text = input.take(self.whole + self.fraction + self.exponent)?;
        let (mantissa, mut exponent) = text.split_at(text.len().min(self.whole + self.fraction));
        let (whole, mut fraction) = mantissa.split_at(mantissa.len().min(self.whole));
        if self.has_separators() {
            match fraction {
                [b'.', rest @ ..] if !rest.iter().any(|character| matches!(character, b'+' | b'-')) => fraction = rest,
                _ if fraction.trim_ascii().is_empty() => fraction = &[],
                _ => return Err(self.mismatch(&text)),
            }
            match exponent {
                [b'E' | b'e' | b' ', rest @ ..] => exponent = rest,
                [] => {}
                _ => return Err(self.mismatch(&text)),
            }
        }
        let (mantissa, exponent) =
            scan(&[whole, fraction].concat()).zip(scan(exponent)).ok_or_else(|| self.mismatch(&text))?;
        let exponent = Decimal::new(exponent.is_negative, exponent.digits.clone(), exponent.digits.len() as i64);
        let point = mantissa.digits.len() as i64 - fraction.len() as i64 + exponent.last_digits(18);
        Ok(Decimal::new(mantissa.is_negative, mantissa.digits, point))
    }

    fn mismatch(&self, text: &[u8]) -> Signal {
        let (point, letter) = (self.whole + 1, self.whole + self.fraction + 1);
        let expected = match self.letter {
            'I' => "a whole number".to_owned(),
            'R' => "signs and digits without a point or an E".to_owned(),
            'F' => format!("a number with its point in place {point}"),
            _ if self.fraction == 0 => format!("a number with its E in place {letter}"),
            _ => format!("a number with its point in place {point} and its E in place {letter}"),
        };
        unexpected(&expected, text)
    }
}

/// Drops what does not fit on the left.
fn right_justify(characters: impl Iterator<Item = u8>, places: usize, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + places, b' ');
    out.extend(characters);
    out.drain(start..out.len() - places);
}

fn scan(text: &[u8]) -> Option<Scanned> {
    let (is_negative, unsigned) = match text.trim_ascii_start() {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        rest => (false, rest),
    };
    let digits = unsigned.iter().map(|&character| if character.is_ascii_digit() { character } else { b'0' });
    unsigned.trim_ascii().iter().all(u8::is_ascii_digit).then(|| Scanned { is_negative, digits: digits.collect() })
}
