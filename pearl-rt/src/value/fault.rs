//! What happens when an operation has no right result.

use std::collections::HashSet;
use std::fmt::Arguments;
use std::panic::Location;
use std::sync::Mutex;

use crate::lock;
use crate::program::{context, instance};
use crate::signal::{Signal, SignalKind};

/// The faults that a program has gone on after, or `None` if they are signals.
#[derive(Default)]
struct Tolerated(Mutex<Option<HashSet<(&'static Location<'static>, i64)>>>);

/// From now on, a fault in arithmetic is reported once for its place, and the result is what a processor would give.
pub(crate) fn go_on_after_arithmetic_faults() {
    lock(&instance::local::<Tolerated>().0).get_or_insert_default();
}

/// Out of line, so that a check costs one branch.
#[cold]
#[inline(never)]
#[track_caller]
pub(crate) fn fail(kind: SignalKind, cause: Arguments) -> ! {
    Signal::new(kind, cause.to_string()).raise()
}

/// As [`fail`], but it returns if the program goes on after such faults.
#[cold]
#[inline(never)]
#[track_caller]
pub(super) fn arithmetic_fault(kind: SignalKind, cause: Arguments) {
    let (place, tolerated) = (Location::caller(), context::instance(|_| ()).map(|()| instance::local::<Tolerated>()));
    let is_new = tolerated.and_then(|tolerated| Some(lock(&tolerated.0).as_mut()?.insert((place, kind.number()))));
    match is_new {
        None => fail(kind, cause),
        Some(true) => {
            let (place, signal) = (instance::describe_place(place), Signal::new(kind, cause.to_string()));
            instance::log(&format!("warning: {place}: {signal}; the task goes on"));
        }
        Some(false) => {}
    }
}
