//! The format strings of the 1973 WRITE.

use super::line::{Item, Line, OutputStatement};
use super::template::{self, Counts, Element, Formatters, Step};
use crate::base::Result;
use crate::pearl73::Output;

/// The methods of a statement take it by value, so it leaves its place for each call.
type Slot = Option<Output>;
type Field = fn(&mut Slot, Item, &Counts);
type Position = fn(&mut Slot, &Counts);
pub type Steps = &'static [Step<Field, Position>];

macro_rules! mapping {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            step: Step::Field(
                |slot, item, &[$($count,)* ..]| apply(slot, |output| output.$method(item, $(i64::from($count)),*)),
                [0; 3],
            ),
        }
    };
}

macro_rules! control {
    ($name:literal $method:ident) => {
        Element {
            name: $name,
            counts: 1,
            step: Step::Position(|slot, &[count, ..]| apply(slot, |output| output.$method(i64::from(count))), [0; 3]),
        }
    };
}

static FORMATTERS: Formatters<Field, Position> = Formatters {
    plain: |slot, item, _| apply(slot, |output| output.free(item)),
    whole: |slot, item, &[length, ..]| apply(slot, |output| output.i(item, i64::from(length))),
    fraction: None,
    named: &[
        mapping!("S" s(length)),
        control!("C" c),
        mapping!("F" f(whole, fraction)),
        mapping!("E" e(whole, fraction, exponent)),
        mapping!("R" r(whole, fraction)),
        mapping!("R" re(whole, fraction, exponent)),
        mapping!("B" b(length)),
        mapping!("O" o(length)),
        mapping!("H" h(length)),
        control!("L" l),
        control!("P" p),
    ],
};

#[inline]
fn apply(slot: &mut Slot, call: impl FnOnce(Output) -> Output) {
    *slot = slot.take().map(call);
}

/// The steps of a format for so many items.
pub const fn compile<const STEPS: usize, const ITEMS: usize>(
    format: &'static [u8],
    _: [(); ITEMS],
) -> [Step<Field, Position>; STEPS] {
    template::compile(&FORMATTERS, format, ITEMS)
}

impl OutputStatement for Slot {
    type Field = Field;
    type Position = Position;

    fn go_on(line: &mut Line<Self>) {
        line.go_on_with(|slot, text| apply(slot, |output| output.text(text)), |slot| apply(slot, |output| output.l(1)));
    }
}

impl Output {
    /// Carries out the steps up to the first field.
    pub fn by_steps(self, steps: Steps) -> Line<Slot> {
        let mut line = Line { statement: Some(self), steps };
        Slot::go_on(&mut line);
        line
    }
}

impl Line<Slot> {
    #[track_caller]
    pub fn end(&mut self) -> Result<()> {
        match self.statement.take() {
            Some(output) => output.end(),
            None => Ok(()),
        }
    }
}

/// WRITE to a device, a file or `Standard`. It gives a `Result`.
#[doc(hidden)]
#[macro_export]
macro_rules! __put_73 {
    (Standard, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::pearl73::Standard::write().by_steps($crate::__steps!(pearl73, $format, false $(, $item)*))$(.item($item))*.end()
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $to.write().by_steps($crate::__steps!(pearl73, $format, false $(, $item)*))$(.item($item))*.end()
    };
}

/// The same, and then ends the line.
#[doc(hidden)]
#[macro_export]
macro_rules! __putln_73 {
    (Standard) => {
        $crate::__putln_73!(Standard, "")
    };
    ($to:expr) => {
        $crate::__putln_73!($to, "")
    };
    (Standard, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::pearl73::Standard::write().by_steps($crate::__steps!(pearl73, $format, true $(, $item)*))$(.item($item))*.end()
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $to.write().by_steps($crate::__steps!(pearl73, $format, true $(, $item)*))$(.item($item))*.end()
    };
}
