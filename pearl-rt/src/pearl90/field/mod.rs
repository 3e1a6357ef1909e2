//! The formats of PEARL 90: each turns one value into one field of text, and back.

mod bits;
mod digits;
mod number;
mod openpearl;
#[cfg(test)]
mod tests;
mod time;

pub(super) use self::bits::write_bits;
pub(super) use self::digits::BinaryNumber;
pub(super) use self::number::{
    EverydayNumber, read_everyday_number, write_fixed_point, write_floating_point, write_whole,
};
pub(super) use self::time::{read_clock, write_clock, write_duration};
use crate::base::Dialect;
use crate::signal::{Result, Signal, SignalKind};
use crate::task::instance;
use crate::value::Datum;

/// No field is wider than the longest string.
const WIDEST: i64 = 32767;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    A {
        width: Option<i64>,
    },
    /// As `A`, but the width may be 0.
    S {
        width: i64,
    },
    B {
        bits_per_digit: u32,
        width: Option<i64>,
    },
    F {
        width: i64,
        decimals: i64,
        scale: i64,
    },
    E {
        width: i64,
        decimals: i64,
        significant: i64,
        exponent_digits: u32,
    },
    T {
        width: i64,
        decimals: i64,
    },
    D {
        width: i64,
        decimals: i64,
    },
    List,
}

/// Where the dialects read and write fields differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    Standard,
    OpenPearl,
    RtosUh,
}

impl Manner {
    pub fn current() -> Self {
        match instance::dialect() {
            Dialect::RtosUh => Manner::RtosUh,
            Dialect::OpenPearl => Manner::OpenPearl,
            _ => Manner::Standard,
        }
    }
}

impl Format {
    /// What LIST stands for with a value of this type.
    fn listing(datum: &Datum) -> Self {
        match *datum {
            Datum::Chars(_) => Format::A { width: None },
            Datum::Bits { .. } => Format::B { bits_per_digit: 1, width: None },
            Datum::Fixed { precision, .. } => {
                Format::F { width: i64::from(precision) * 100 / 332 + 2, decimals: 0, scale: 0 }
            }
            Datum::Float { single, .. } => {
                let width = if single { 9 } else { 18 };
                Format::E { width, decimals: width - 7, significant: width - 6, exponent_digits: 2 }
            }
            Datum::Clock(_) => Format::T { width: 8, decimals: 0 },
            Datum::Duration(_) => Format::D { width: 20, decimals: 0 },
        }
    }

    /// The format as the other methods need it. RTOS-UH allows `A(0)`, as the original PEARL 90 does.
    #[inline]
    pub fn resolved(self, datum: &Datum, manner: Manner) -> Self {
        match self {
            Format::List => Self::listing(datum),
            Format::A { width: Some(width) } if manner == Manner::RtosUh => Format::S { width },
            other => other,
        }
    }

    /// The width of the field for a value of this type, once the format is known to be sound and to suit the type.
    #[inline]
    pub fn width(self, datum: &Datum) -> Result<usize> {
        let small = |count: i64| (0..=WIDEST).contains(&count);
        let (width, is_sound, kind) = match (self, datum) {
            (Format::A { width: None }, Datum::Chars(text)) => return Ok(text.len()),
            (Format::S { width: 0 }, Datum::Chars(_)) => return Ok(0),
            (Format::A { width: Some(width) } | Format::S { width }, Datum::Chars(_)) => {
                (width, true, SignalKind::CHARACTER_FORMAT)
            }
            (Format::B { bits_per_digit, width }, Datum::Bits { length, .. }) => {
                (width.unwrap_or(length.div_ceil(bits_per_digit).into()), true, SignalKind::BIT_FORMAT)
            }
            (Format::F { width, decimals, scale }, Datum::Fixed { .. } | Datum::Float { .. }) => {
                (width, (0..=width).contains(&decimals) && small(scale.saturating_abs()), SignalKind::FIXED_FORMAT)
            }
            (Format::E { width, decimals, significant, .. }, Datum::Fixed { .. } | Datum::Float { .. }) => {
                (width, small(decimals) && small(significant) && significant > decimals, SignalKind::EXP_FORMAT)
            }
            (Format::T { width, decimals }, Datum::Clock(_)) => (width, small(decimals), SignalKind::CLOCK_FORMAT),
            (Format::D { width, decimals }, Datum::Duration(_)) => {
                (width, small(decimals), SignalKind::DURATION_FORMAT)
            }
            _ => return Err(self.unsuited(datum)),
        };
        if is_sound && (1..=WIDEST).contains(&width) { Ok(width as usize) } else { Err(self.unsound(kind)) }
    }

    /// Fills a field of [`Format::width`] blanks.
    pub fn write(self, datum: &Datum, field: &mut [u8], manner: Manner) -> Result<()> {
        if manner == Manner::OpenPearl
            && let Some(written) = self.write_as_openpearl(datum, field)
        {
            return written;
        }
        let (fits, kind) = match (self, datum) {
            (_, Datum::Chars(text)) => {
                let length = text.len().min(field.len());
                field[..length].copy_from_slice(&text[..length]);
                return Ok(());
            }
            (Format::B { bits_per_digit, .. }, &Datum::Bits { value, length }) => {
                write_bits(value, length, bits_per_digit, field, manner);
                return Ok(());
            }
            (Format::F { width, decimals, .. }, _) if decimals == width => {
                return Err(self.unsound(SignalKind::FIXED_FORMAT));
            }
            (Format::F { decimals, scale, .. }, _) => {
                let number = BinaryNumber::of(datum)?;
                (write_fixed_point(number, decimals as usize, scale, field), SignalKind::FIXED_VALUE)
            }
            (Format::E { decimals, significant, exponent_digits, .. }, _) => {
                let shape = [decimals as usize, significant as usize, exponent_digits as usize];
                (write_floating_point(BinaryNumber::of(datum)?, shape, field), SignalKind::EXP_VALUE)
            }
            (Format::T { decimals, .. }, Datum::Clock(clock)) => {
                (write_clock(*clock, decimals as usize, field, manner), SignalKind::CLOCK_VALUE)
            }
            (Format::D { decimals, .. }, Datum::Duration(duration)) => {
                (write_duration(*duration, decimals as usize, field, manner), SignalKind::DURATION_VALUE)
            }
            _ => return Err(self.unsuited(datum)),
        };
        fits.ok_or_else(|| self.too_narrow(kind, datum))
    }

    /// The value in a field, of the type of `like`. The field may be shorter than [`Format::width`].
    pub fn read(self, field: &[u8], like: &Datum, manner: Manner) -> Result<Datum<'static>> {
        let text = field.trim_ascii();
        let number: &[u8] = match (manner, like) {
            (Manner::RtosUh, _) if text.is_empty() => b"0",
            (Manner::OpenPearl, Datum::Float { .. }) => &openpearl::misread(text),
            _ => text,
        };
        let (value, kind) = match (self.resolved(like, manner), like) {
            (Format::A { .. } | Format::S { .. }, _) => return Ok(Datum::Chars(field.to_vec().into())),
            (Format::B { bits_per_digit, .. }, &Datum::Bits { length, .. }) => {
                let value = bits::read(text, length, bits_per_digit, manner);
                (value.map(|value| Datum::Bits { value, length }), SignalKind::BIT_VALUE)
            }
            (Format::F { decimals, scale, .. }, _) => {
                (number::read_fixed_point(number, decimals, scale, like)?, SignalKind::FIXED_VALUE)
            }
            (Format::E { .. }, _) => (number::read_floating_point(number, like)?, SignalKind::EXP_VALUE),
            (Format::T { .. }, _) => (read_clock(text).map(Datum::Clock), SignalKind::CLOCK_VALUE),
            (Format::D { width: ..4, .. }, _) => return Err(self.unsound(SignalKind::DURATION_FORMAT)),
            (Format::D { .. }, _) => {
                let is_constant = self == Format::List && manner != Manner::OpenPearl;
                (time::read_duration(text, is_constant).map(Datum::Duration), SignalKind::DURATION_VALUE)
            }
            _ => return Err(self.unsuited(like)),
        };
        value.ok_or_else(|| Signal::new(kind, format!("'{}' cannot be read by {self}", field.escape_ascii())))
    }

    #[cold]
    fn unsuited(self, datum: &Datum) -> Signal {
        datum.mismatch(&format!("the format {self}"))
    }

    #[cold]
    fn unsound(self, kind: SignalKind) -> Signal {
        Signal::new(kind, format!("{self} is not a valid format"))
    }

    #[cold]
    fn too_narrow(self, kind: SignalKind, datum: &Datum) -> Signal {
        let value = match datum {
            Datum::Fixed { value, .. } => value.to_string(),
            Datum::Float { value, .. } => format!("{value:?}"),
            other => other.description().to_owned(),
        };
        Signal::new(kind, format!("{value} does not fit into {self}"))
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let optional = |width: Option<i64>| width.map(|width| format!("({width})")).unwrap_or_default();
        match *self {
            Format::A { width } => write!(out, "A{}", optional(width)),
            Format::S { width } => write!(out, "S({width})"),
            Format::B { bits_per_digit, width } => write!(out, "B{bits_per_digit}{}", optional(width)),
            Format::F { width, decimals, scale: 0 } => write!(out, "F({width},{decimals})"),
            Format::F { width, decimals, scale } => write!(out, "F({width},{decimals},{scale})"),
            Format::E { width, decimals, significant, exponent_digits } => {
                write!(out, "{}({width},{decimals},{significant})", if exponent_digits == 3 { "E3" } else { "E" })
            }
            Format::T { width, decimals } => write!(out, "T({width},{decimals})"),
            Format::D { width, decimals } => write!(out, "D({width},{decimals})"),
            Format::List => write!(out, "LIST"),
        }
    }
}

static DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

/// Writes a field from its right end. Each method gives `None` if the field is too narrow.
struct RightAligned<'a> {
    field: &'a mut [u8],
    free: usize,
}

impl<'a> RightAligned<'a> {
    #[inline]
    fn new(field: &'a mut [u8]) -> Self {
        Self { free: field.len(), field }
    }

    #[inline]
    fn byte(&mut self, byte: u8) -> Option<()> {
        self.free = self.free.checked_sub(1)?;
        self.field[self.free] = byte;
        Some(())
    }

    #[inline(always)]
    fn text(&mut self, text: &str) -> Option<()> {
        let start = self.free.checked_sub(text.len())?;
        self.field.get_mut(start..self.free)?.copy_from_slice(text.as_bytes());
        self.free = start;
        Some(())
    }

    #[inline(always)]
    fn last_pair(&mut self, number: u64) -> Option<u64> {
        let start = self.free.checked_sub(2)?;
        self.field.get_mut(start..self.free)?.copy_from_slice(&DIGIT_PAIRS[(number % 100) as usize]);
        self.free = start;
        Some(number / 100)
    }

    /// The last `count` digits of the number. Gives the number without them.
    #[inline(always)]
    fn last_digits(&mut self, mut number: u64, count: usize) -> Option<u64> {
        for _ in 0..count / 2 {
            number = self.last_pair(number)?;
        }
        if count % 2 == 1 {
            self.byte(b'0' + (number % 10) as u8)?;
            number /= 10;
        }
        Some(number)
    }

    /// The number, with leading zeros up to `least` digits.
    #[inline(always)]
    fn number(&mut self, mut number: u64, least: usize) -> Option<()> {
        let end = self.free;
        while number >= 10 {
            number = self.last_pair(number)?;
        }
        if number > 0 {
            self.byte(b'0' + number as u8)?;
        }
        while end - self.free < least {
            self.byte(b'0')?;
        }
        Some(())
    }

    #[inline]
    fn sign(&mut self, is_negative: bool) -> Option<()> {
        if is_negative { self.byte(b'-') } else { Some(()) }
    }
}

/// Splits off a sign, and tells whether it is a minus.
#[inline]
fn signed(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

/// Splits off the leading digits.
#[inline]
fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}
