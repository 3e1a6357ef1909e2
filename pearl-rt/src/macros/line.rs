//! An output statement under way.

use std::borrow::Cow;

use super::template::{Counts, Step};
use crate::value::{Datum, Source};

/// One simple value on its way to a formatter.
#[derive(Clone, Copy)]
pub struct Item<'a>(pub(super) &'a Datum<'a>);

impl Source for Item<'_> {
    #[inline]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(match self.0 {
            Datum::Chars(text) => Datum::Chars(Cow::Borrowed(text)),
            other => other.clone(),
        });
    }
}

/// A statement, and the steps of its format that are still to come. The first of them waits for an item.
pub struct Line<Statement, Call: 'static> {
    pub(super) statement: Statement,
    steps: &'static [Step<Call>],
}

impl<Statement, Call: Fn(&mut Statement, Item, Counts)> Line<Statement, Call> {
    #[inline]
    pub(super) fn new(statement: Statement, steps: &'static [Step<Call>]) -> Self {
        let mut line = Self { statement, steps };
        line.go_on();
        line
    }

    /// Writes the item, and what the format has up to the next one.
    #[inline]
    #[track_caller]
    pub fn item(&mut self, item: impl Source) -> &mut Self {
        if let [step, rest @ ..] = self.steps {
            item.each(&mut |datum| (step.call)(&mut self.statement, Item(&datum), step.counts));
            self.steps = rest;
            self.go_on();
        }
        self
    }

    #[inline]
    fn go_on(&mut self) {
        while let [Step { call, counts, text: Some(text) }, rest @ ..] = self.steps {
            call(&mut self.statement, Item(&Datum::Chars(Cow::Borrowed(text))), *counts);
            self.steps = rest;
        }
    }
}
