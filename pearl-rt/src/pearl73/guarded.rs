//! State that one statement at a time takes away and brings back, even if it waits for a device meanwhile.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::task::{IoGuard, IoLock, OwnedIoGuard};

/// A value behind an [`IoLock`].
#[derive(Default)]
pub(super) struct Guarded<T> {
    turn: Arc<IoLock>,
    state: Mutex<T>,
}

/// The value, until this is dropped.
pub(super) struct Taken<T: Default> {
    state: T,
    home: Arc<Guarded<T>>,
    _turn: OwnedIoGuard,
}

impl<T: Default> Guarded<T> {
    pub(super) fn take(self: Arc<Self>, device: &str) -> Taken<T> {
        self.taken(self.turn.lock(device))
    }

    pub(super) fn try_take(self: &Arc<Self>) -> Option<Taken<T>> {
        Some(self.taken(self.turn.try_lock()?))
    }

    fn taken(self: &Arc<Self>, turn: IoGuard) -> Taken<T> {
        let state = std::mem::take(&mut *lock(&self.state));
        Taken { state, home: Arc::clone(self), _turn: turn.into_owned(&self.turn) }
    }
}

impl<T: Default> Drop for Taken<T> {
    fn drop(&mut self) {
        *lock(&self.home.state) = std::mem::take(&mut self.state);
    }
}

impl<T: Default> Deref for Taken<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.state
    }
}

impl<T: Default> DerefMut for Taken<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.state
    }
}
