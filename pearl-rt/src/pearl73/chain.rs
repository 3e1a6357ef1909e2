//! The calls that generated code makes for the elements of a format. Each has the name of its element.

use super::control::{Control, GraphicQuantity, MappingElement, Number, Numeric, TimeField, Unit};
use super::format::Format;
use super::statement::{Digits, FormattedStatement};
use crate::signal::Result;
use crate::storage::Storage;
use crate::value::{Datum, Sink, Source};

/// A WRITE or DRAW statement.
#[must_use = "a statement is carried out by its `end`"]
pub struct Output(pub(super) FormattedStatement);

/// A READ or SEE statement.
#[must_use = "a statement is carried out by its `end`"]
pub struct Input(pub(super) FormattedStatement);

/// One round of [`Output::each`] or [`Input::each`]: every mapping takes the next simple value of the aggregate.
pub struct Row<'a> {
    statement: &'a mut FormattedStatement,
    values: std::slice::Iter<'a, Datum<'static>>,
    replacements: Vec<Option<Datum<'static>>>,
    /// A mapping found no value, which ends the round.
    is_over: bool,
}

/// Defines a method for each element that takes data, in terms of `self.mapping(mapping, item)`.
macro_rules! mappings {
    ($($item:ident: $bound:ident)?) => {
        #[track_caller]
        pub fn free(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Free $(, $item)?)
        }

        #[track_caller]
        pub fn i(self, $($item: impl $bound,)? length: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Numeric(Numeric::i(length)) $(, $item)?)
        }

        #[track_caller]
        pub fn f(self, $($item: impl $bound,)? whole: impl Into<Number>, fraction: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Numeric(Numeric::f(whole, fraction)) $(, $item)?)
        }

        /// An omitted `fraction` is 0.
        #[track_caller]
        pub fn e(
            self,
            $($item: impl $bound,)?
            whole: impl Into<Number>,
            fraction: impl Into<Number>,
            exponent: impl Into<Number>,
        ) -> Self {
            self.mapping(MappingElement::Numeric(Numeric::e(whole, fraction, exponent)) $(, $item)?)
        }

        #[track_caller]
        pub fn r(self, $($item: impl $bound,)? whole: impl Into<Number>, fraction: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Numeric(Numeric::r(whole, fraction)) $(, $item)?)
        }

        /// R with three lengths.
        #[track_caller]
        pub fn re(
            self,
            $($item: impl $bound,)?
            whole: impl Into<Number>,
            fraction: impl Into<Number>,
            exponent: impl Into<Number>,
        ) -> Self {
            self.mapping(MappingElement::Numeric(Numeric::re(whole, fraction, exponent)) $(, $item)?)
        }

        #[track_caller]
        pub fn s(self, $($item: impl $bound,)? length: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Chars(length.into()) $(, $item)?)
        }

        #[track_caller]
        pub fn b(self, $($item: impl $bound,)? length: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Bits(length.into(), 1) $(, $item)?)
        }

        #[track_caller]
        pub fn o(self, $($item: impl $bound,)? length: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Bits(length.into(), 3) $(, $item)?)
        }

        #[track_caller]
        pub fn h(self, $($item: impl $bound,)? length: impl Into<Number>) -> Self {
            self.mapping(MappingElement::Bits(length.into(), 4) $(, $item)?)
        }

        #[track_caller]
        pub fn t(self, $($item: impl $bound,)? field: TimeField) -> Self {
            self.mapping(MappingElement::Time(field) $(, $item)?)
        }

        #[track_caller]
        pub fn xa(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Absolute(GraphicQuantity::X) $(, $item)?)
        }

        #[track_caller]
        pub fn ya(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Absolute(GraphicQuantity::Y) $(, $item)?)
        }

        #[track_caller]
        pub fn za(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Absolute(GraphicQuantity::Z) $(, $item)?)
        }

        #[track_caller]
        pub fn xr(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Relative(GraphicQuantity::X) $(, $item)?)
        }

        #[track_caller]
        pub fn yr(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Relative(GraphicQuantity::Y) $(, $item)?)
        }

        #[track_caller]
        pub fn zr(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Relative(GraphicQuantity::Z) $(, $item)?)
        }

        #[track_caller]
        pub fn br(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Absolute(GraphicQuantity::Brightness) $(, $item)?)
        }

        #[track_caller]
        pub fn clr(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Absolute(GraphicQuantity::Colour) $(, $item)?)
        }

        #[track_caller]
        pub fn skip(self $(, $item: impl $bound)?) -> Self {
            self.mapping(MappingElement::Skip $(, $item)?)
        }
    };
}

/// Defines a method for each element that takes no data, in terms of `self.control(control)`.
macro_rules! controls {
    () => {
        controls! {
            c: Advance(Unit::Char), l: Advance(Unit::Line), p: Advance(Unit::Page),
            at_c: Position(Unit::Char), at_l: Position(Unit::Line), at_p: Position(Unit::Page),
            xs: Scale(GraphicQuantity::X), ys: Scale(GraphicQuantity::Y), zs: Scale(GraphicQuantity::Z),
            bs: Scale(GraphicQuantity::Brightness), cs: Scale(GraphicQuantity::Colour),
            xo: Origin(GraphicQuantity::X), yo: Origin(GraphicQuantity::Y), zo: Origin(GraphicQuantity::Z),
            bo: Origin(GraphicQuantity::Brightness), co: Origin(GraphicQuantity::Colour),
            xi: Increment(GraphicQuantity::X), yi: Increment(GraphicQuantity::Y), zi: Increment(GraphicQuantity::Z),
            ip: Interpolation(), fr: Frame()
        }
        controls!(directions xd: X, yd: Y, zd: Z);

        pub fn m(self) -> Self {
            self.control(Control::Map)
        }
    };
    (directions $($name:ident: $axis:ident),*) => {$(
        pub fn $name(self, x: impl Into<Number>, y: impl Into<Number>, z: impl Into<Number>) -> Self {
            self.control(Control::Direction(GraphicQuantity::$axis, [x.into(), y.into(), z.into()]))
        }
    )*};
    ($($name:ident: $variant:ident($($first:expr)?)),*) => {$(
        pub fn $name(self, parameter: impl Into<Number>) -> Self {
            self.control(Control::$variant($($first,)? parameter.into()))
        }
    )*};
}

pub(super) use {controls, mappings};

/// The methods that both directions share.
macro_rules! statement {
    () => {
        controls!();

        fn control(mut self, control: Control) -> Self {
            self.0.control(&control);
            self
        }

        /// A string in the format.
        pub fn text(mut self, text: impl AsRef<[u8]>) -> Self {
            self.0.text(text.as_ref());
            self
        }

        /// The next item is declared as `INT(digits)` or `REAL(digits)`.
        pub fn digits(self, digits: Digits) -> Self {
            self.digits_of_each(&[digits])
        }

        /// The same for the simple values of the next item, in turn and over again. 0 stands for the default.
        pub fn digits_of_each(mut self, digits: &[Digits]) -> Self {
            self.0.set_digits(digits.iter().copied());
            self
        }

        /// The format value that maps the items given by `item`.
        pub fn format(mut self, format: Format) -> Self {
            self.0.use_format(&format);
            self
        }

        #[track_caller]
        pub fn end(self) -> Result<()> {
            self.0.end()
        }
    };
}

impl Output {
    mappings!(item: Source);
    statement!();

    fn mapping(mut self, mapping: MappingElement, item: impl Source) -> Self {
        self.0.write(Some(&mapping), item);
        self
    }

    pub fn item(mut self, item: impl Source) -> Self {
        self.0.write(None, item);
        self
    }

    /// The next item is a constant that is written in octal.
    pub fn octal(self) -> Self {
        self.digits(3)
    }

    /// The next item is a constant that is written in hexadecimal.
    pub fn hexadecimal(self) -> Self {
        self.digits(4)
    }

    /// Repeats `round` until all simple values of the aggregate are written.
    pub fn each(mut self, aggregate: &impl Storage, round: impl Fn(Row) -> Row) -> Self {
        Row::rounds(&mut self.0, aggregate, &round);
        self.0.end_item();
        self
    }
}

impl Input {
    mappings!(item: Sink);
    statement!();

    #[track_caller]
    fn mapping(mut self, mapping: MappingElement, item: impl Sink) -> Self {
        self.0.read(Some(&mapping), item);
        self
    }

    #[track_caller]
    pub fn item(mut self, item: impl Sink) -> Self {
        self.0.read(None, item);
        self
    }

    /// Repeats `round` until all simple values of the aggregate are read.
    pub fn each(mut self, aggregate: &impl Storage, round: impl Fn(Row) -> Row) -> Self {
        let mut replacements = Row::rounds(&mut self.0, aggregate, &round).into_iter();
        self.0.note_stored(aggregate.write(&mut |_| replacements.next().flatten()));
        self
    }
}

impl Row<'_> {
    mappings!();
    controls!();

    fn rounds(
        statement: &mut FormattedStatement,
        aggregate: &dyn Storage,
        round: &dyn Fn(Row) -> Row,
    ) -> Vec<Option<Datum<'static>>> {
        let mut values = Vec::new();
        aggregate.read(&mut |datum| values.push(datum.into_owned()));
        let mut row = Row { statement, values: values.iter(), replacements: Vec::new(), is_over: false };
        let mut left_before = usize::MAX;
        while (1..left_before).contains(&row.values.len()) && !row.statement.has_failed() {
            left_before = row.values.len();
            row = round(row);
        }
        row.replacements
    }

    fn mapping(mut self, mapping: MappingElement) -> Self {
        match self.values.next() {
            Some(datum) => self.replacements.push(self.statement.map(Some(&mapping), datum)),
            None => self.is_over = true,
        }
        self
    }

    fn control(self, control: Control) -> Self {
        if !self.is_over {
            self.statement.control(&control);
        }
        self
    }

    /// A string in the format.
    pub fn text(self, text: impl AsRef<[u8]>) -> Self {
        if !self.is_over {
            self.statement.text(text.as_ref());
        }
        self
    }
}
