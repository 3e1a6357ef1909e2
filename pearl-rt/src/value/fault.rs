//! What happens when an operation has no right result.

use std::fmt::Arguments;
use std::panic::Location;

use crate::base::{Dialect, Signal, SignalKind, environment};

/// From now on, a fault in arithmetic is reported once for its place, and the result is what a processor would give.
pub(crate) fn go_on_after_arithmetic_faults() {
    environment::installed().unwrap_or_else(|| environment::outside_a_task()).tolerate_arithmetic_faults();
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
    let site = Location::caller();
    if !environment::installed().is_some_and(|environment| environment.tolerates(site, kind, cause)) {
        fail(kind, cause);
    }
}

/// The kind of an overflow that leaves 64 bits, which OpenPEARL has a signal of its own for.
pub(super) fn beyond_64_bits(kind: SignalKind) -> SignalKind {
    if dialect() == Some(Dialect::OpenPearl) { SignalKind::ARITHMETIC_OVERFLOW } else { kind }
}

/// The standard leaves negative powers of whole numbers open, and OpenPEARL gives 0 for all.
#[cold]
pub(super) fn negative_powers_vanish() -> bool {
    matches!(dialect(), Some(Dialect::Pearl90 | Dialect::OpenPearl))
}

fn dialect() -> Option<Dialect> {
    environment::installed().and_then(|environment| environment.dialect())
}
