//! What becomes of a statement's failure: a signal, a number in its RST variable, or the status that ST reports.

use std::panic::Location;

use crate::pearl90::dation::warn;
use crate::pearl90::{Dation, write_log};
use crate::signal::{Result, Signal};
use crate::storage::Storage;
use crate::value::{Datum, Sink};

/// The variable of RST.
pub(in crate::pearl90) type Status<'a> = Option<&'a dyn Storage>;

pub(in crate::pearl90) struct StatementOutcome<'a> {
    pub(super) failure: Option<Signal>,
    pub(super) status: Status<'a>,
}

pub(super) fn whole_number(value: i64) -> Option<Datum<'static>> {
    Some(Datum::Fixed { value, precision: 63 })
}

/// Lets a variable of any type stand in a list.
pub(super) struct AnyVariable<'a>(pub &'a dyn Storage);

impl Sink for AnyVariable<'_> {
    fn update(self, next: &mut impl FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        self.0.write(next)
    }
}

impl<'a> StatementOutcome<'a> {
    /// Of a statement whose RST covers all of it.
    pub fn of(result: Result<()>, status: Status<'a>) -> Self {
        let cleared = status.map_or(Ok(()), |status| status.write(&mut |_| whole_number(0)));
        Self { failure: result.and(cleared).err(), status }
    }

    #[inline]
    pub fn end(self, place: &'static Location<'static>) -> Result<()> {
        match self.failure {
            None => Ok(()),
            Some(signal) => report(signal, self.status).map_err(|signal| signal.at(place)),
        }
    }

    /// A CONVERT has no dation.
    #[track_caller]
    pub fn finish(self, dation: Option<&Dation>) {
        if let Some(dation) = dation {
            dation.note(self.failure.as_ref());
        }
        if let Some(Err(signal)) = self.failure.map(|signal| report(signal, self.status))
            && dation.is_none()
        {
            warn("CONVERT", &signal);
        }
    }
}

#[cold]
fn report(signal: Signal, status: Status) -> Result<()> {
    match status {
        Some(status) => {
            write_log('E', &signal);
            status.write(&mut |_| whole_number(signal.kind().number()))
        }
        None => Err(signal),
    }
}
