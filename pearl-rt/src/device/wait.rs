//! The ways in which a task waits for a device.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use crate::task::{can_wait, checkpoint, instance, wait_for_device, wait_for_terminal};

/// How long a blocked thread goes without looking whether it is still needed.
pub(super) const PATIENCE: Duration = Duration::from_millis(100);
/// How often a task that waits for the disk looks for a more urgent one.
const DISK_SLICE: Duration = Duration::from_micros(500);

/// Set once the task no longer waits, as after TERMINATE.
#[derive(Clone, Default)]
pub(super) struct Abandoned(Arc<AtomicBool>);

impl Abandoned {
    pub fn get(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    pub fn set(&self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

struct AbandonOnDrop(Abandoned);

impl Drop for AbandonOnDrop {
    fn drop(&mut self) {
        self.0.set();
    }
}

/// All other tasks run meanwhile.
pub(super) fn for_device<T: Send + 'static>(name: &str, blocking: impl FnOnce(&Abandoned) -> T + Send + 'static) -> T {
    let abandoned = Abandoned::default();
    let _waiting = AbandonOnDrop(abandoned.clone());
    wait_for_device(name, move || blocking(&abandoned))
}

/// As `for_device`, but under simulated time the wait takes none.
pub(super) fn for_terminal(name: &str, blocking: impl FnOnce(&Abandoned) + Send + 'static) {
    let abandoned = Abandoned::default();
    let _waiting = AbandonOnDrop(abandoned.clone());
    wait_for_terminal(name, move || blocking(&abandoned));
}

/// Waits as if the task were computing: only more urgent tasks run meanwhile, so the order of tasks is kept.
pub(super) fn for_disk<T: Send + 'static>(blocking: impl FnOnce() -> T + Send + 'static) -> T {
    if !can_wait() || instance::is_simulated() {
        return blocking();
    }
    let (working, is_done) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        let _working = working;
        blocking()
    });
    while is_done.recv_timeout(DISK_SLICE) == Err(mpsc::RecvTimeoutError::Timeout) {
        checkpoint();
    }
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
