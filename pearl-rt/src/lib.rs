//! The runtime of every crate that pearl2rs generates.
#![forbid(unsafe_code)]

#[cfg(panic = "abort")]
compile_error!("PEARL signals unwind the stack: build this crate with `panic = \"unwind\"`");

pub mod device;
pub mod pearl73;
pub mod pearl90;
pub mod prelude;
pub mod program;
pub mod runstream;
pub mod signal;
pub mod storage;
pub mod task;
pub mod value;

pub use program::{Options, Running, main, run, start};

/// Signals and TERMINATE unwind, so a poisoned lock is no sign of broken data.
#[inline]
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
