//! What every layer needs: signals, checkpoints, the dialect, and a way to ask the program that is running.

mod checkpoint;
mod dialect;
pub(crate) mod environment;
mod missing;
mod signal;
mod signal_kind;

use std::panic::Location;
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use checkpoint::{Passage, STACK_SIZE, checkpoint_of, is_attention_wanted, mark_stack, want_attention};
pub use checkpoint::{checkpoint, recursion_checkpoint};
pub use dialect::Dialect;
pub(crate) use missing::{Absence, missing_data};
pub use missing::{missing, unfilled_hook};
pub(crate) use signal::Jump;
pub use signal::{Result, Signal, induce, induce_numbered};
pub use signal_kind::SignalKind;

/// The result of a procedure that waits and is recursive or called through a reference.
pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// A place in generated code, which the source map turns into a line of PEARL.
pub(crate) type CallSite = &'static Location<'static>;

/// Signals and TERMINATE unwind, so a poisoned lock is no sign of broken data.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
