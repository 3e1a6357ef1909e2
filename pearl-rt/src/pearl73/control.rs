//! The elements of character and graphic formats.

use std::fmt;
use std::sync::Arc;

use super::conversion;
use crate::signal::Result;
use crate::storage::{Ref, Storage, Var};
use crate::value::{Datum, Fixed, Float64};

/// The widest field, and the longest step of a position control.
pub(super) const MOST_PLACES: usize = 65_535;

/// A parameter of a format element: a number, or a reference to a variable that is read at each use.
#[derive(Clone)]
pub struct Number {
    source: Origin,
    pub(super) sign: Option<Sign>,
}

#[derive(Clone)]
enum Origin {
    Value(f64),
    Variable(Arc<dyn Fn() -> f64 + Send + Sync>),
}

/// A sign in front of a parameter. Before a length, `+` asks for a sign on every number and `-` for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Sign {
    pub fn plus(number: impl Into<Number>) -> Number {
        Number { sign: Some(Sign::Plus), ..number.into() }
    }

    pub fn minus(number: impl Into<Number>) -> Number {
        Number { sign: Some(Sign::Minus), ..number.into() }
    }
}

macro_rules! numbers {
    ($([$($generics:tt)*] $type:ty, |$value:ident| $number:expr;)*) => {$(
        impl<$($generics)*> From<$type> for Number {
            #[inline]
            fn from($value: $type) -> Self {
                Self { source: Origin::Value($number), sign: None }
            }
        }
    )*};
}

numbers! {
    [] i64, |value| value as f64;
    [] f64, |value| value;
    [const P: u32] Fixed<P>, |value| value.get() as f64;
    [] Float64, |value| value.get();
}

impl<S: Storage + 'static> From<Ref<S>> for Number {
    fn from(variable: Ref<S>) -> Self {
        Self { source: Origin::Variable(Arc::new(move || number_in(&*variable))), sign: None }
    }
}

fn number_in(variable: &dyn Storage) -> f64 {
    let mut number = None;
    variable.read(&mut |datum| number = as_number(&datum));
    number.unwrap_or(f64::NAN)
}

pub(super) fn as_number(datum: &Datum) -> Option<f64> {
    match *datum {
        Datum::Fixed { value, .. } => Some(value as f64),
        Datum::Float { value, .. } => Some(value),
        _ => None,
    }
}

impl Number {
    /// The name of a REF to a number.
    pub fn named_by<S: Storage + 'static>(reference: Ref<Var<Ref<S>>>) -> Self {
        Self { source: Origin::Variable(Arc::new(move || number_in(&*reference.get()))), sign: None }
    }

    #[inline]
    fn unsigned(&self) -> f64 {
        match &self.source {
            Origin::Value(value) => *value,
            Origin::Variable(read) => read(),
        }
    }

    pub(super) fn value(&self) -> f64 {
        if self.sign == Some(Sign::Minus) { -self.unsigned() } else { self.unsigned() }
    }

    #[inline]
    pub(super) fn length(&self, least: usize) -> Result<usize> {
        let length = self.unsigned();
        if (least as f64..=MOST_PLACES as f64).contains(&length) {
            Ok(length as usize)
        } else {
            Err(conversion(format!("the length {length} is not between {least} and {MOST_PLACES}")))
        }
    }

    pub(super) fn step(&self) -> Result<i64> {
        let step = self.value();
        if step.abs() <= MOST_PLACES as f64 {
            Ok(step as i64)
        } else {
            Err(conversion(format!("the position control {step} exceeds {MOST_PLACES}")))
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = self.sign.map_or("", |sign| if sign == Sign::Plus { "+" } else { "-" });
        write!(out, "{sign}{}", self.unsigned())
    }
}

/// An I, F, E or R element.
#[derive(Clone)]
pub struct Numeric {
    pub(super) letter: char,
    pub(super) whole: Number,
    pub(super) fraction: Number,
    pub(super) exponent: Option<Number>,
}

impl Numeric {
    pub fn i(length: impl Into<Number>) -> Self {
        Self { letter: 'I', ..Self::f(length, 0) }
    }

    pub fn f(whole: impl Into<Number>, fraction: impl Into<Number>) -> Self {
        Self { letter: 'F', whole: whole.into(), fraction: fraction.into(), exponent: None }
    }

    /// An omitted `fraction` is 0.
    pub fn e(whole: impl Into<Number>, fraction: impl Into<Number>, exponent: impl Into<Number>) -> Self {
        Self { letter: 'E', exponent: Some(exponent.into()), ..Self::f(whole, fraction) }
    }

    pub fn r(whole: impl Into<Number>, fraction: impl Into<Number>) -> Self {
        Self { letter: 'R', ..Self::f(whole, fraction) }
    }

    /// R with three lengths.
    pub fn re(whole: impl Into<Number>, fraction: impl Into<Number>, exponent: impl Into<Number>) -> Self {
        Self { letter: 'R', ..Self::e(whole, fraction, exponent) }
    }
}

/// A bare length stands for an I element.
impl From<i64> for Numeric {
    fn from(length: i64) -> Self {
        Self::i(length)
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { letter, whole, fraction, exponent } = self;
        match exponent {
            _ if *letter == 'I' => write!(out, "I({whole})"),
            None => write!(out, "{letter}({whole},{fraction})"),
            Some(exponent) => write!(out, "{letter}({whole},{fraction},{exponent})"),
        }
    }
}

/// A T element: the parts that it gives, in order.
#[derive(Clone, Default)]
pub struct TimeField(pub(super) Vec<TimePart>);

#[derive(Clone)]
pub(super) enum TimePart {
    /// With the seconds that one of its units has.
    Number(Numeric, i64),
    Text(Vec<u8>),
}

impl TimeField {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn hours(self, field: impl Into<Numeric>) -> Self {
        self.with(TimePart::Number(field.into(), 3600))
    }

    pub fn minutes(self, field: impl Into<Numeric>) -> Self {
        self.with(TimePart::Number(field.into(), 60))
    }

    pub fn seconds(self, field: impl Into<Numeric>) -> Self {
        self.with(TimePart::Number(field.into(), 1))
    }

    pub fn text(self, text: impl AsRef<[u8]>) -> Self {
        self.with(TimePart::Text(text.as_ref().to_vec()))
    }

    fn with(mut self, part: TimePart) -> Self {
        self.0.push(part);
        self
    }
}

/// A quantity that a graphic format scales and shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GraphicQuantity {
    X,
    Y,
    Z,
    Brightness,
    Colour,
}

/// An element that takes one data item.
#[derive(Clone)]
pub(super) enum MappingElement {
    Free,
    Numeric(Numeric),
    Chars(Number),
    /// With the bits that one digit stands for.
    Bits(Number, u32),
    Time(TimeField),
    Absolute(GraphicQuantity),
    Relative(GraphicQuantity),
    Skip,
}

impl fmt::Display for MappingElement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            MappingElement::Free => write!(out, "the free element"),
            MappingElement::Numeric(numeric) => numeric.fmt(out),
            MappingElement::Chars(length) => write!(out, "S({length})"),
            MappingElement::Bits(length, 1) => write!(out, "B({length})"),
            MappingElement::Bits(length, 3) => write!(out, "O({length})"),
            MappingElement::Bits(length, _) => write!(out, "H({length})"),
            MappingElement::Time(_) => write!(out, "T(...)"),
            MappingElement::Absolute(GraphicQuantity::Brightness) => write!(out, "BR"),
            MappingElement::Absolute(GraphicQuantity::Colour) => write!(out, "CLR"),
            MappingElement::Absolute(axis) => write!(out, "{axis:?}A"),
            MappingElement::Relative(axis) => write!(out, "{axis:?}R"),
            MappingElement::Skip => write!(out, "SKIP"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Char,
    Line,
    Page,
}

/// An element that takes no data item, other than a string.
#[derive(Clone)]
pub(super) enum Control {
    Advance(Unit, Number),
    Position(Unit, Number),
    Map,
    Scale(GraphicQuantity, Number),
    Origin(GraphicQuantity, Number),
    Increment(GraphicQuantity, Number),
    Direction(GraphicQuantity, [Number; 3]),
    Interpolation(Number),
    Frame(Number),
}
