//! The format strings of the 1973 WRITE.

use super::line::{Item, Line};
use super::template::{Counts, Element, Formatters, Step};
use crate::base::Result;
use crate::pearl73::Output;
use crate::value::Datum;

/// The methods of a statement take it by value, so it leaves its place for each call.
type Slot = Option<Output>;
type Call = fn(&mut Slot, Item, Counts);

macro_rules! mapping {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            takes_item: true,
            call: |slot, item, [$($count,)* ..]| apply(slot, |output| output.$method(item, $(i64::from($count)),*)),
        }
    };
}

macro_rules! control {
    ($name:literal $method:ident) => {
        Element {
            name: $name,
            counts: 1,
            takes_item: false,
            call: |slot, _, [count, ..]| apply(slot, |output| output.$method(i64::from(count))),
        }
    };
}

pub const FORMATTERS: Formatters<Call> = Formatters {
    text: |slot, Item(datum), _| {
        if let Datum::Chars(text) = datum {
            apply(slot, |output| output.text(text));
        }
    },
    new_line: |slot, _, _| apply(slot, |output| output.l(1)),
    plain: |slot, item, _| apply(slot, |output| output.free(item)),
    whole: |slot, item, [length, ..]| apply(slot, |output| output.i(item, i64::from(length))),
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

#[inline]
pub fn start(statement: Output, steps: &'static [Step<Call>]) -> Line<Slot, Call> {
    Line::new(Some(statement), steps)
}

impl Line<Slot, Call> {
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
        $crate::__line!(pearl73, $crate::pearl73::Standard::write(), $format, false $(, $item)*).end()
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl73, $to.write(), $format, false $(, $item)*).end()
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
        $crate::__line!(pearl73, $crate::pearl73::Standard::write(), $format, true $(, $item)*).end()
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl73, $to.write(), $format, true $(, $item)*).end()
    };
}
