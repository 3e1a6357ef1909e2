//! State that one statement at a time takes away and brings back, even if it waits for a device meanwhile.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use super::lock;
use crate::task::{Wakeup, wait_for_wakeup};

pub(super) struct Turns<T>(Mutex<Queue<T>>);

struct Queue<T> {
    state: Option<T>,
    waiting: Vec<Wakeup>,
}

/// The state, until this is dropped.
pub(super) struct Turn<T: Default> {
    state: T,
    home: Arc<Turns<T>>,
}

impl<T: Default> Default for Turns<T> {
    fn default() -> Self {
        Self(Mutex::new(Queue { state: Some(T::default()), waiting: Vec::new() }))
    }
}

impl<T: Default> Turns<T> {
    /// All waiting tasks are woken together, so the most urgent one is next.
    pub(super) fn take(self: Arc<Self>, device: &str) -> Turn<T> {
        loop {
            let state = lock(&self.0).state.take();
            if let Some(state) = state {
                return Turn { state, home: self };
            }
            wait_for_wakeup(device, |wakeup| {
                let mut queue = lock(&self.0);
                if queue.state.is_none() {
                    queue.waiting.retain(|earlier| !earlier.is_stale());
                    queue.waiting.push(wakeup);
                }
            });
        }
    }

    pub(super) fn try_take(self: &Arc<Self>) -> Option<Turn<T>> {
        lock(&self.0).state.take().map(|state| Turn { state, home: Arc::clone(self) })
    }
}

impl<T: Default> Drop for Turn<T> {
    fn drop(&mut self) {
        let mut queue = lock(&self.home.0);
        queue.state = Some(std::mem::take(&mut self.state));
        let _woken = std::mem::take(&mut queue.waiting);
        drop(queue);
    }
}

impl<T: Default> Deref for Turn<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.state
    }
}

impl<T: Default> DerefMut for Turn<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.state
    }
}
