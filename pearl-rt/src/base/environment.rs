//! The few things that values, storage and signals ask of the scheduler, which lies above them.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::{Absence, CallSite, Dialect, Passage, Signal, SignalKind};

/// Each method is about the instance and the task that the calling thread works for, if there are any.
pub(crate) trait Environment: Sync {
    fn dialect(&self) -> Option<Dialect>;

    /// A checkpoint was passed while some instance wanted attention.
    fn attend(&self, site: CallSite, passage: Passage);

    /// From now on the program goes on after faults in arithmetic.
    fn tolerate_arithmetic_faults(&self);

    /// Whether the program goes on after this fault in arithmetic, which is then reported.
    fn tolerates(&self, site: CallSite, kind: SignalKind, cause: std::fmt::Arguments) -> bool;

    /// Whether the program runs without this code, which is then reported.
    fn skips(&self, site: CallSite, absence: Absence) -> bool;

    /// A reaction is about to run.
    fn note_signal(&self, signal: &Signal);

    /// The running task's responses, which `make` gives when they are first asked for.
    fn responses(&self, make: fn() -> Arc<dyn Any + Send + Sync>) -> Arc<dyn Any + Send + Sync>;
}

/// Only code: the state of a program is in its instance.
static INSTALLED: OnceLock<&'static dyn Environment> = OnceLock::new();

pub(crate) fn install(environment: &'static dyn Environment) {
    INSTALLED.get_or_init(|| environment);
}

/// None until the first program of this process starts.
#[inline]
pub(crate) fn installed() -> Option<&'static dyn Environment> {
    INSTALLED.get().copied()
}

#[cold]
pub(crate) fn outside_a_task() -> ! {
    panic!("this PEARL statement needs a running task: call the procedure through `Running::call`")
}
