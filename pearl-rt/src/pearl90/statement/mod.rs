//! The statements that move data: PUT, GET, WRITE, READ, SEND, TAKE and CONVERT.

mod by;
mod chains;
mod outcome;
mod transfer;

use std::panic::Location;

pub use self::by::By;
pub(super) use self::outcome::{StatementOutcome, Status};
use self::transfer::{Data, DationTransfer};
use super::channel::{Channel, Flow};
use super::dation::Dation;
use super::field::Format;
use super::open::text_of;
use crate::signal::Result;
use crate::value::{Datum, Sink, Source};

/// An output statement. Its methods are the formats and positions of PEARL; see [`By`] for their names.
pub struct Writing<'dation, 'list>(DationTransfer<'dation, 'list>);

/// An input statement. Its methods are the formats and positions of PEARL; see [`By`] for their names.
pub struct Reading<'dation, 'list>(DationTransfer<'dation, 'list>);

impl Dation {
    #[inline]
    #[track_caller]
    pub fn put<'list>(&self) -> Writing<'_, 'list> {
        Writing(DationTransfer::on(self, Flow::Out, Data::Text))
    }

    #[track_caller]
    pub fn get<'list>(&self) -> Reading<'_, 'list> {
        Reading(DationTransfer::on(self, Flow::In, Data::Text))
    }

    #[track_caller]
    pub fn write<'list>(&self) -> Writing<'_, 'list> {
        Writing(DationTransfer::on(self, Flow::Out, Data::Binary))
    }

    #[track_caller]
    pub fn read<'list>(&self) -> Reading<'_, 'list> {
        Reading(DationTransfer::on(self, Flow::In, Data::Binary))
    }

    #[track_caller]
    pub fn send<'list>(&self) -> Writing<'_, 'list> {
        self.system().0.device.hurry();
        Writing(DationTransfer::on(self, Flow::Out, Data::Process))
    }

    #[track_caller]
    pub fn take<'list>(&self) -> Reading<'_, 'list> {
        self.system().0.device.hurry();
        Reading(DationTransfer::on(self, Flow::In, Data::Process))
    }
}

/// `CONVERT ... TO` a string of this length. [`Writing::store_in`] names the string.
pub fn convert_to<'list>(length: impl Into<i64>) -> Writing<'static, 'list> {
    let blanks = vec![b' '; length.into().try_into().unwrap_or(0)];
    Writing(DationTransfer::over(Channel::over_string(blanks), Flow::Out))
}

/// `CONVERT ... FROM` a string.
pub fn convert_from<'list>(text: impl Source) -> Reading<'static, 'list> {
    Reading(DationTransfer::over(Channel::over_string(text_of(&text)), Flow::In))
}

impl Writing<'_, '_> {
    /// An item of WRITE or SEND, or one that takes the next formats of the list given to [`Self::by`].
    #[inline(never)]
    #[track_caller]
    pub fn item(&mut self, item: impl Source) -> &mut Self {
        item.each(&mut |datum| self.0.write_next(datum));
        crate::storage::watch::as_statement(|| self.0.end_item());
        self
    }

    /// The target of a CONVERT. It gets what was written, even if a field failed.
    #[track_caller]
    pub fn store_in(&mut self, target: impl Sink) -> &mut Self {
        let mut text = self.0.converted_text();
        let stored = target.update(&mut |_| text.take().map(|text| Datum::Chars(text.into())));
        self.0.note(stored);
        self
    }

    #[inline(always)]
    #[track_caller]
    fn field(&mut self, item: impl Source, format: Format) -> &mut Self {
        item.each(&mut |datum| self.0.write_field(&datum, format));
        self
    }
}

impl Reading<'_, '_> {
    /// An item of READ or TAKE, or one that takes the next formats of the list given to [`Self::by`].
    #[inline(never)]
    #[track_caller]
    pub fn item(&mut self, item: impl Sink) -> &mut Self {
        let stored = item.update(&mut |like| self.0.read_next(&like));
        self.0.note(stored);
        self.0.end_item();
        self
    }

    /// Before [`Self::item`] in a TAKE of several values at once: their types, in the shape of the item.
    pub fn shaped_like(&mut self, item: impl Source) -> &mut Self {
        let mut types = Vec::new();
        item.each(&mut |datum| types.push(datum.into_owned()));
        self.0.take(&types);
        self
    }

    /// The second half of the format `S`: the number of characters in the field before it.
    pub fn field_length(&mut self, length: impl Sink) -> &mut Self {
        self.0.report(length, |channel| channel.field_length() as i64);
        self
    }

    #[track_caller]
    fn field(&mut self, item: impl Sink, format: Format) -> &mut Self {
        let stored = item.update(&mut |like| self.0.read_field(&like, format));
        self.0.note(stored);
        self
    }
}

macro_rules! ends {
    ($($statement:ident),*) => {$(
        impl<'list> $statement<'_, 'list> {
            /// A list whose pairing with the items is left to the run time. It starts again when it is used up.
            pub fn by(&mut self, list: &'list [By<'list>]) -> &mut Self {
                self.0.follow(list);
                self
            }

            /// The next item of READ or WRITE is made of structures with gaps. `runs` holds pairs: a number of values,
            /// and the bytes that are left out behind them.
            pub fn gaps(&mut self, runs: &[i64]) -> &mut Self {
                self.0.prepare_item(|channel| channel.set_gaps(runs));
                self
            }

            /// The first half of `S` in READ or WRITE: the next item moves so many bytes at most.
            pub fn limit(&mut self, bytes: impl Into<i64>) -> &mut Self {
                let bytes = bytes.into();
                self.0.prepare_item(|channel| channel.limit_item(bytes));
                self
            }

            /// The second half of that `S`: stores the number of bytes that the item has moved.
            pub fn moved(&mut self, bytes: impl Sink) -> &mut Self {
                self.0.report_bytes_moved(bytes);
                self
            }

            /// Ends the statement. Its first failure goes to RST if one came before it, and is a signal otherwise.
            #[inline]
            #[track_caller]
            pub fn end(&mut self) -> Result<()> {
                self.0.conclude().end(Location::caller())
            }

            /// Ends the statement as RTOS-UH does: a failure is left to RST and ST.
            #[track_caller]
            pub fn finish(&mut self) {
                self.0.conclude().finish(self.0.dation());
            }
        }
    )*};
}

ends!(Writing, Reading);
