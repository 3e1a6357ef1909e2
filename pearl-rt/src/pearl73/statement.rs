//! One READ, WRITE, SEE or DRAW while it runs.

use super::control::{Control, MappingElement};
use super::format::{Format, FormatCursor, FormatElement};
use super::{conversion, located};
use crate::signal::Result;
use crate::value::{Datum, Sink, Source};

/// What the declaration of a data item says and its Rust type does not: the n of `INT(n)` or `REAL(n)`, or the bits of
/// one digit of an octal or hexadecimal constant. 0 stands for the default.
pub(super) type Digits = u8;

/// Where the elements of a format take effect.
pub(super) trait FormatTarget: Send {
    /// Writes `datum`, or else gives the value that replaces it.
    fn map(&mut self, mapping: &MappingElement, datum: &Datum, digits: Digits) -> Result<Option<Datum<'static>>>;

    fn control(&mut self, control: &Control) -> Result<()>;

    /// A string in the format.
    fn text(&mut self, text: &[u8]) -> Result<()>;

    /// Ends the statement, also one that has failed.
    fn finish(&mut self) -> Result<()>;
}

/// After the first signal, all further elements do nothing.
pub(super) struct FormattedStatement {
    target: Option<Box<dyn FormatTarget>>,
    outcome: Result<()>,
    /// For the simple values of the next item, in turn and over again.
    digits: Vec<Digits>,
    values_done: usize,
    cursor: Option<FormatCursor>,
}

impl FormattedStatement {
    pub(super) fn on(target: Result<Box<dyn FormatTarget>>) -> Self {
        let (target, outcome) = match target {
            Ok(target) => (Some(target), Ok(())),
            Err(signal) => (None, Err(signal)),
        };
        Self { target, outcome, digits: Vec::new(), values_done: 0, cursor: None }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.outcome.is_err()
    }

    fn attempt<T>(
        &mut self,
        step: impl FnOnce(&mut dyn FormatTarget, &mut Option<FormatCursor>) -> Result<T>,
    ) -> Option<T> {
        let target = self.target.as_deref_mut().filter(|_| self.outcome.is_ok())?;
        step(target, &mut self.cursor).map_err(|signal| self.outcome = Err(signal)).ok()
    }

    pub(super) fn set_digits(&mut self, digits: impl IntoIterator<Item = Digits>) {
        self.digits.extend(digits);
    }

    pub(super) fn end_item(&mut self) {
        self.digits.clear();
        self.values_done = 0;
    }

    /// Transfers one simple value. Without a mapping, the next one of the format value is used.
    pub(super) fn map(&mut self, mapping: Option<&MappingElement>, datum: &Datum) -> Option<Datum<'static>> {
        let digits = self.values_done.checked_rem(self.digits.len()).map_or(0, |index| self.digits[index]);
        self.values_done += 1;
        self.attempt(|target, cursor| match (mapping, cursor) {
            (Some(mapping), _) => target.map(mapping, datum, digits),
            (None, None) => target.map(&MappingElement::Free, datum, digits),
            (None, Some(cursor)) => loop {
                match cursor.next_for_data()? {
                    FormatElement::Mapping(mapping) => return target.map(mapping, datum, digits),
                    element => carry_out(element, target)?,
                }
            },
        })?
    }

    pub(super) fn write(&mut self, mapping: Option<&MappingElement>, item: impl Source) {
        item.each(&mut |datum| _ = self.map(mapping, &datum));
        self.end_item();
    }

    #[track_caller]
    pub(super) fn read(&mut self, mapping: Option<&MappingElement>, item: impl Sink) {
        let stored = item.update(&mut |present| self.map(mapping, &present));
        self.note_stored(stored);
    }

    pub(super) fn note_stored(&mut self, stored: Result<()>) {
        if let (Ok(()), Err(signal)) = (&self.outcome, stored) {
            self.outcome = Err(conversion(signal.cause()));
        }
        self.end_item();
    }

    pub(super) fn control(&mut self, control: &Control) {
        self.attempt(|target, _| target.control(control));
    }

    pub(super) fn text(&mut self, text: &[u8]) {
        self.attempt(|target, _| target.text(text));
    }

    pub(super) fn use_format(&mut self, format: &Format) {
        self.attempt(|_, cursor| FormatCursor::new(format).map(|start| *cursor = Some(start)));
    }

    /// Carries out what is left of a format value, up to its next mapping.
    #[track_caller]
    pub(super) fn end(mut self) -> Result<()> {
        self.attempt(|target, cursor| {
            while let Some(element) = cursor.as_mut().map(FormatCursor::next).transpose()?.flatten() {
                if matches!(element, FormatElement::Mapping(_)) {
                    break;
                }
                carry_out(element, target)?;
            }
            Ok(())
        });
        let finished = self.target.as_mut().map_or(Ok(()), |target| target.finish());
        located(|| self.outcome.and(finished))
    }
}

fn carry_out(element: &FormatElement, target: &mut dyn FormatTarget) -> Result<()> {
    match element {
        FormatElement::Control(control) => target.control(control),
        FormatElement::Text(text) => target.text(text),
        // The cursor executes these itself, and the caller has dealt with mappings.
        FormatElement::Mapping(_) | FormatElement::Repeat(..) | FormatElement::Named(_) => Ok(()),
    }
}
