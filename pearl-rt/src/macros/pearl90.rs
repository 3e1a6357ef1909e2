//! The format strings of PUT.

use super::line::{Apart, Item, Line, OutputStatement, Words};
use super::template::{self, Counts, Element, Formatters, Step};
use crate::base::Result;
use crate::pearl90::{Dation, Writing};

type Field = fn(&mut Writing, Item, &Counts);
type Position = fn(&mut Writing, &Counts);
pub type Steps = &'static [Step<Field, Position>];

macro_rules! field {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            step: Step::Field(|statement, item, &[$($count,)* ..]| _ = statement.$method(Apart(item, || ()), $($count),*), [0; 3]),
        }
    };
}

macro_rules! position {
    ($name:literal $method:ident($($count:ident),*)) => {
        Element {
            name: $name,
            counts: <[&str]>::len(&[$(stringify!($count)),*]),
            step: Step::Position(|statement, &[$($count,)* ..]| _ = statement.$method($($count),*), [0; 3]),
        }
    };
}

static FORMATTERS: Formatters<Field, Position> = Formatters {
    plain: |statement, item, _| _ = statement.a(Apart(item, || ())),
    whole: |statement, item, &[width, ..]| _ = statement.f(Apart(item, || ()), width),
    fraction: Some(|statement, item, &[width, decimals, _]| _ = statement.f_point(Apart(item, || ()), width, decimals)),
    named: &[
        Element { name: "X", counts: 0, step: Step::Position(|statement, _| _ = statement.x(1), [0; 3]) },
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

/// The steps of a format for so many items.
pub const fn compile<const STEPS: usize, const ITEMS: usize>(
    format: &'static [u8],
    _: [(); ITEMS],
) -> [Step<Field, Position>; STEPS] {
    template::compile(&FORMATTERS, format, ITEMS)
}

impl OutputStatement for Writing<'_, '_> {
    type Field = Field;
    type Position = Position;

    fn go_on(line: &mut Line<Self>) {
        // No other call has this type of count, so `skip` is compiled for the constant.
        line.go_on_with(|statement, text| _ = statement.a(Words(text)), |statement| _ = statement.skip(1_u8));
    }
}

impl Dation {
    /// Starts a PUT, and carries out its steps up to the first field.
    #[inline(never)]
    #[track_caller]
    pub fn put_by(&self, steps: Steps) -> Line<Writing<'_, '_>> {
        // A line that is never borrowed here is built in the caller's frame, and not copied there.
        if matches!(steps, [Step::Field(..), ..]) {
            return Line { statement: self.put(), steps };
        }
        let mut line = Line { statement: self.put(), steps };
        Writing::go_on(&mut line);
        line
    }
}

impl Line<Writing<'_, '_>> {
    #[inline(never)]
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
        $to.put_by($crate::__steps!(pearl90, $format, false $(, $item)*))$(.item($item))*.end()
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
        $to.put_by($crate::__steps!(pearl90, $format, true $(, $item)*))$(.item($item))*.end()
    };
}

/// PUT of RTOS-UH, which leaves a failure to ST.
#[doc(hidden)]
#[macro_export]
macro_rules! __put_rtos_uh {
    ($to:expr, $format:expr $(, $item:expr)* $(,)?) => {
        $to.put_by($crate::__steps!(pearl90, $format, false $(, $item)*))$(.item($item))*.finish()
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
        $to.put_by($crate::__steps!(pearl90, $format, true $(, $item)*))$(.item($item))*.finish()
    };
}
