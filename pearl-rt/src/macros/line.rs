//! An output statement under way.

use std::borrow::Cow;
use std::cell::Cell;

use super::template::{Counts, Step};
use crate::value::{Datum, Source};

/// One simple value on its way to a formatter, which takes it once. To move it costs less than to copy it by its kind.
pub struct Item<'a>(Cell<Option<Datum<'a>>>);

impl Source for Item<'_> {
    #[inline(always)]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        if let Some(datum) = self.0.take() {
            visit(datum);
        }
    }
}

/// An item under a type that no other call has, for `Own` is that of a closure. The generic formatter is then compiled
/// for the format of this call alone.
pub(super) struct Apart<'a, Own>(pub Item<'a>, pub Own);

impl<Own> Source for Apart<'_, Own> {
    #[inline(always)]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        self.0.each(visit);
    }
}

/// A piece of a format's own text.
pub(super) struct Words(pub &'static [u8]);

impl Source for Words {
    #[inline(always)]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(Datum::Chars(Cow::Borrowed(self.0)));
    }
}

/// The output statement of one family of dialects.
pub trait OutputStatement: Sized {
    type Field: Fn(&mut Self, Item, &Counts) + 'static;
    type Position: Fn(&mut Self, &Counts) + 'static;

    /// Carries out the steps up to the next field. It is not generic, so that a program does not compile it again.
    fn go_on(line: &mut Line<Self>);
}

/// A statement, and the steps of its format that are still to come. The first of them waits for an item.
pub struct Line<S: OutputStatement> {
    pub(super) statement: S,
    pub(super) steps: &'static [Step<S::Field, S::Position>],
}

impl<S: OutputStatement> Line<S> {
    /// Writes the item, and what the format has up to the next one. A plant has thousands of calls, and few types.
    #[inline(never)]
    #[track_caller]
    pub fn item(&mut self, item: impl Source) -> &mut Self {
        if let [Step::Field(write, counts), rest @ ..] = self.steps {
            item.each(&mut |datum| write(&mut self.statement, Item(Cell::new(Some(datum))), counts));
            self.steps = rest;
            if !matches!(rest, [] | [Step::Field(..), ..]) {
                S::go_on(self);
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn go_on_with(&mut self, text: impl Fn(&mut S, &'static [u8]), new_line: impl Fn(&mut S)) {
        while let [step, rest @ ..] = self.steps {
            match step {
                Step::Field(..) => return,
                Step::Text(words) => text(&mut self.statement, words),
                Step::NewLine => new_line(&mut self.statement),
                Step::Position(make, counts) => make(&mut self.statement, counts),
            }
            self.steps = rest;
        }
    }
}
