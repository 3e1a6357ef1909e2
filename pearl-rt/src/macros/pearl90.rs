//! The format strings of PUT.

use super::line::{Item, Line};
use super::template::{Counts, Element, Formatters, Step};
use crate::base::Result;
use crate::pearl90::Writing;

type Call = fn(&mut Writing, Item, Counts);

macro_rules! field {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            takes_item: true,
            call: |statement, item, [$($count,)* ..]| _ = statement.$method(item, $($count),*),
        }
    };
}

macro_rules! position {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            takes_item: false,
            call: |statement, _, [$($count,)* ..]| _ = statement.$method($($count),*),
        }
    };
}

pub const FORMATTERS: Formatters<Call> = Formatters {
    text: characters,
    new_line: |statement, _, _| _ = statement.skip(1),
    plain: characters,
    whole: |statement, item, [width, ..]| _ = statement.f(item, width),
    fraction: Some(|statement, item, [width, decimals, _]| _ = statement.f_point(item, width, decimals)),
    named: &[
        Element { name: "X", counts: 0, takes_item: false, call: |statement, _, _| _ = statement.x(1) },
        position!("X" x(count)),
        field!("A" a_width(width)),
        field!("LIST" list()),
        field!("T" t(width)),
        field!("T" t_point(width, decimals)),
        field!("D" d(width)),
        field!("D" d_point(width, decimals)),
        field!("B" b()),
        field!("B" b_width(width)),
        field!("B2" b2()),
        field!("B2" b2_width(width)),
        field!("B3" b3()),
        field!("B3" b3_width(width)),
        field!("B4" b4()),
        field!("B4" b4_width(width)),
        field!("E" e(width)),
        field!("E" e_point(width, decimals)),
        field!("E" e_digits(width, decimals, significant)),
        field!("E3" e3(width)),
        field!("E3" e3_point(width, decimals)),
        field!("E3" e3_digits(width, decimals, significant)),
        field!("F" f_scaled(width, decimals, scale)),
        field!("S" s_width(width)),
        position!("SKIP" skip(count)),
        position!("PAGE" page(count)),
        position!("COL" col(column)),
        position!("LINE" line(line)),
        position!("POS" pos(column)),
        position!("POS" pos_line(line, column)),
        position!("POS" pos_page(page, line, column)),
        position!("ADV" adv(columns)),
        position!("ADV" adv_line(lines, columns)),
        position!("ADV" adv_page(pages, lines, columns)),
    ],
};

fn characters(statement: &mut Writing, item: Item, _: Counts) {
    statement.a(item);
}

#[inline]
pub fn start<'a>(statement: Writing<'a, 'a>, steps: &'static [Step<Call>]) -> Line<Writing<'a, 'a>, Call> {
    Line::new(statement, steps)
}

impl Line<Writing<'_, '_>, Call> {
    #[inline]
    #[track_caller]
    pub fn end(&mut self) -> Result<()> {
        self.statement.end()
    }

    #[inline]
    #[track_caller]
    pub fn finish(&mut self) {
        self.statement.finish();
    }
}

/// PUT. It gives a `Result`.
#[doc(hidden)]
#[macro_export]
macro_rules! __put_90 {
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl90, $to.put(), $format, false $(, $item)*).end()
    };
}

/// The same, and then ends the line.
#[doc(hidden)]
#[macro_export]
macro_rules! __putln_90 {
    ($to:expr) => {
        $crate::__putln_90!($to, "")
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl90, $to.put(), $format, true $(, $item)*).end()
    };
}

/// PUT of RTOS-UH, which leaves a failure to ST.
#[doc(hidden)]
#[macro_export]
macro_rules! __put_rtos_uh {
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl90, $to.put(), $format, false $(, $item)*).finish()
    };
}

/// The same, and then ends the line.
#[doc(hidden)]
#[macro_export]
macro_rules! __putln_rtos_uh {
    ($to:expr) => {
        $crate::__putln_rtos_uh!($to, "")
    };
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $crate::__line!(pearl90, $to.put(), $format, true $(, $item)*).finish()
    };
}
