//! Telling that a peer had closed its connection before our output came.
//!
//! A write to such a connection succeeds. The refusal that comes back then proves that nobody has read it, so it can be
//! sent again without arriving twice.

use std::io;
use std::thread;
use std::time::{Duration, Instant};

/// How long a peer that has stopped sending gets to refuse our output.
pub(in crate::device) const LATEST: Duration = Duration::from_millis(200);

/// A reset without a close before it is none: that may also follow a read.
pub(in crate::device) fn is_one(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Gives the first error that the connection shows, if one comes soon and within `limit`.
pub(in crate::device) fn wait(limit: Duration, mut pending_error: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let deadline = Instant::now() + limit.min(LATEST);
    loop {
        pending_error()?;
        if Instant::now() >= deadline {
            return Ok(());
        }
        thread::sleep(Duration::from_millis(1));
    }
}
