//! Turns signals that unwind into results.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::task::Poll;

use super::{Result, Signal};

/// Gives the signal that ends `body`, whether it was returned or unwinds. TERMINATE passes through.
#[inline]
pub fn catch<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result,
        Err(payload) => Err(*payload.downcast::<Signal>().unwrap_or_else(|other| resume_unwind(other))),
    }
}

/// [`catch`] for code that waits.
pub async fn catch_async<T>(body: impl Future<Output = Result<T>>) -> Result<T> {
    let mut body = pin!(body);
    poll_fn(|context| catch(|| Ok(body.as_mut().poll(context))).unwrap_or_else(|signal| Poll::Ready(Err(signal)))).await
}
