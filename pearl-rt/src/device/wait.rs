//! Waiting for a device without the baton.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::task::{wait_for_device, wait_for_terminal};

/// How long a blocked thread goes without looking whether it is still needed.
pub(super) const PATIENCE: Duration = Duration::from_millis(100);

/// Set once the task no longer waits, as after TERMINATE.
#[derive(Clone, Default)]
pub(super) struct Abandoned(Arc<AtomicBool>);

impl Abandoned {
    pub fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

struct AbandonOnDrop(Abandoned);

impl Drop for AbandonOnDrop {
    fn drop(&mut self) {
        self.0.0.store(true, Ordering::Relaxed);
    }
}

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
