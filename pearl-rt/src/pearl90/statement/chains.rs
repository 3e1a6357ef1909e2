//! The formats and positions, each as a method of both kinds of statement and as an entry of a list.

use super::by::{By, ListEntry};
use super::{Reading, Writing};
use crate::pearl90::channel::Positioning;
use crate::pearl90::field::Format;
use crate::pearl90::grid::{COLUMN, LINE, PAGE};
use crate::storage::Storage;
use crate::value::{Sink, Source};

macro_rules! formats {
    ($($pearl:literal $name:ident($($count:ident),*) = $format:expr;)*) => {
        impl Writing<'_, '_> {$(
            #[doc = concat!("`", $pearl, "`")]
            #[inline]
            #[track_caller]
            pub fn $name(&mut self, item: impl Source, $($count: impl Into<i64>),*) -> &mut Self {
                $(let $count: i64 = $count.into();)*
                self.field(item, $format)
            }
        )*}

        impl Reading<'_, '_> {$(
            #[doc = concat!("`", $pearl, "`")]
            #[track_caller]
            pub fn $name(&mut self, item: impl Sink, $($count: impl Into<i64>),*) -> &mut Self {
                $(let $count: i64 = $count.into();)*
                self.field(item, $format)
            }
        )*}

        impl By<'_> {$(
            #[doc = concat!("`", $pearl, "`")]
            pub fn $name($($count: impl Into<i64>),*) -> Self {
                $(let $count: i64 = $count.into();)*
                Self(ListEntry::Field($format))
            }
        )*}
    };
}

formats! {
    "A" a() = Format::A { width: None };
    "A(w)" a_width(width) = Format::A { width: Some(width) };
    "S(v), on output" s_width(width) = Format::S { width };
    "B" b() = Format::B { bits_per_digit: 1, width: None };
    "B2" b2() = Format::B { bits_per_digit: 2, width: None };
    "B3" b3() = Format::B { bits_per_digit: 3, width: None };
    "B4" b4() = Format::B { bits_per_digit: 4, width: None };
    "B(w)" b_width(width) = Format::B { bits_per_digit: 1, width: Some(width) };
    "B2(w)" b2_width(width) = Format::B { bits_per_digit: 2, width: Some(width) };
    "B3(w)" b3_width(width) = Format::B { bits_per_digit: 3, width: Some(width) };
    "B4(w)" b4_width(width) = Format::B { bits_per_digit: 4, width: Some(width) };
    "F(w)" f(width) = Format::F { width, decimals: 0, scale: 0 };
    "F(w,d)" f_point(width, decimals) = Format::F { width, decimals, scale: 0 };
    "F(w,d,s)" f_scaled(width, decimals, scale) = Format::F { width, decimals, scale };
    "E(w)" e(width) = floating(width, 0, None, 2);
    "E(w,d)" e_point(width, decimals) = floating(width, decimals, None, 2);
    "E(w,d,s)" e_digits(width, decimals, significant) = floating(width, decimals, Some(significant), 2);
    "E3(w)" e3(width) = floating(width, 0, None, 3);
    "E3(w,d)" e3_point(width, decimals) = floating(width, decimals, None, 3);
    "E3(w,d,s)" e3_digits(width, decimals, significant) = floating(width, decimals, Some(significant), 3);
    "T(w)" t(width) = Format::T { width, decimals: 0 };
    "T(w,d)" t_point(width, decimals) = Format::T { width, decimals };
    "D(w)" d(width) = Format::D { width, decimals: 0 };
    "D(w,d)" d_point(width, decimals) = Format::D { width, decimals };
    "LIST" list() = Format::List;
}

#[inline]
fn floating(width: i64, decimals: i64, significant: Option<i64>, exponent_digits: u32) -> Format {
    Format::E { width, decimals, significant: significant.unwrap_or(decimals.saturating_add(1)), exponent_digits }
}

macro_rules! positions {
    ($($pearl:literal $name:ident($($count:ident),*) = $step:expr;)*) => {
        positions!(@on Writing $($pearl $name($($count),*) = $step;)*);
        positions!(@on Reading $($pearl $name($($count),*) = $step;)*);

        impl By<'_> {$(
            #[doc = concat!("`", $pearl, "`")]
            pub fn $name($($count: impl Into<i64>),*) -> Self {
                $(let $count: i64 = $count.into();)*
                Self(ListEntry::Move($step))
            }
        )*}
    };
    (@on $statement:ident $($pearl:literal $name:ident($($count:ident),*) = $step:expr;)*) => {
        impl<'list> $statement<'_, 'list> {
            $(
                #[doc = concat!("`", $pearl, "`")]
                #[inline]
                pub fn $name(&mut self, $($count: impl Into<i64>),*) -> &mut Self {
                    $(let $count: i64 = $count.into();)*
                    self.0.make($step);
                    self
                }
            )*

            /// `RST`: clears the variable, which then gets the number of a failure in place of its signal.
            pub fn rst(&mut self, status: &'list impl Storage) -> &mut Self {
                self.0.report_to(status);
                self
            }

            /// `S` in a CONVERT: stores the number of characters so far.
            pub fn count(&mut self, count: impl Sink) -> &mut Self {
                self.0.report(count, |channel| channel.position()[COLUMN]);
                self
            }
        }
    };
}

positions! {
    "X(n)" x(count) = Positioning::By([0, 0, count]);
    "SKIP(n)" skip(count) = Positioning::StartOf(LINE, count);
    "PAGE(n)" page(count) = Positioning::StartOf(PAGE, count);
    "ADV(c)" adv(columns) = Positioning::By([0, 0, columns]);
    "ADV(l,c)" adv_line(lines, columns) = Positioning::By([0, lines, columns]);
    "ADV(p,l,c)" adv_page(pages, lines, columns) = Positioning::By([pages, lines, columns]);
    "COL(c)" col(column) = Positioning::To([None, None, Some(column)]);
    "LINE(l)" line(line) = Positioning::To([None, Some(line), Some(1)]);
    "POS(c)" pos(column) = Positioning::To([None, None, Some(column)]);
    "POS(l,c)" pos_line(line, column) = Positioning::To([None, Some(line), Some(column)]);
    "POS(p,l,c)" pos_page(page, line, column) = Positioning::To([Some(page), Some(line), Some(column)]);
    "EOF" eof() = Positioning::End;
}

macro_rules! coordinates {
    ($($what:literal $name:ident = $dimension:ident;)*) => {
        coordinates!(@on Writing $($what $name = $dimension;)*);
        coordinates!(@on Reading $($what $name = $dimension;)*);

        impl<'a> By<'a> {$(
            #[doc = concat!("`SOP`: stores the ", $what, ".")]
            pub fn $name(target: &'a impl Storage) -> Self {
                Self(ListEntry::Sop($dimension, target))
            }
        )*}
    };
    (@on $statement:ident $($what:literal $name:ident = $dimension:ident;)*) => {
        impl $statement<'_, '_> {$(
            #[doc = concat!("`SOP`: stores the ", $what, ".")]
            pub fn $name(&mut self, target: impl Sink) -> &mut Self {
                self.0.report(target, |channel| channel.position()[$dimension] + 1);
                self
            }
        )*}
    };
}

coordinates! {
    "column" sop = COLUMN;
    "line" sop_line = LINE;
    "page" sop_page = PAGE;
}
