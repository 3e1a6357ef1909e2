//! Waiting in a method of `Externals`.
//!
//! Such a method runs in the task that calls it, and no other task runs until it returns or waits through one of these
//! functions. If the task is terminated while it waits, or the program stops, the call unwinds.
//!
//! ```
//! use pearl_rt::signal::Result;
//! use pearl_rt::value::{Duration, Fixed};
//! use pearl_rt::wait;
//! use tokio::sync::{Mutex, mpsc};
//!
//! struct Board {
//!     frames: Mutex<mpsc::Receiver<i16>>,
//! }
//!
//! impl Board {
//!     /// The next frame from the bus, or -1 if none comes in time.
//!     fn bus_read(&self) -> Result<Fixed<15>> {
//!         let next = async { self.frames.lock().await.recv().await };
//!         let frame = wait::until_or_timeout("the bus", Duration::from_millis(10), next);
//!         Ok(Fixed::new(frame.flatten().unwrap_or(-1).into()))
//!     }
//! }
//!
//! let (bus, frames) = mpsc::channel(8);
//! let board = Board { frames: Mutex::new(frames) };
//! bus.try_send(7).unwrap();
//! assert_eq!(board.bus_read().unwrap(), 7);
//! assert_eq!(board.bus_read().unwrap(), -1);
//! ```

use std::panic::Location;

use crate::task::{can_wait, sleep_at, wait_for_device, wait_for_future};
use crate::value::Duration;

/// Waits for so much of the program's time, real or simulated.
#[track_caller]
pub fn sleep(duration: Duration) {
    if can_wait() {
        sleep_at(Location::caller(), duration.micros());
    } else {
        std::thread::sleep(std::time::Duration::from_micros(duration.micros().max(0).unsigned_abs()));
    }
}

/// Waits for a future, such as the next message of a channel. The operator's `tasks` shows `what` meanwhile.
///
/// The future is dropped if the task is terminated. It is polled on the program's thread, whose tokio runtime has no
/// timers and no I/O of its own: make sockets and timers on the host's runtime.
#[track_caller]
pub fn until<T>(what: &str, future: impl Future<Output = T>) -> T {
    wait_for_future(what, None, future).expect("a wait without a limit ends with its future")
}

/// As [`until`], but gives `None` once `limit` of the program's time has passed.
#[track_caller]
pub fn until_or_timeout<T>(what: &str, limit: Duration, future: impl Future<Output = T>) -> Option<T> {
    wait_for_future(what, Some(limit.micros()), future)
}

/// Makes a call that blocks, on a thread of its own. If the task is terminated, the call is left to finish alone.
#[track_caller]
pub fn blocking<T: Send + 'static>(what: &str, call: impl FnOnce() -> T + Send + 'static) -> T {
    wait_for_device(what, call)
}
