//! Bytes that have arrived and wait for a task.
//!
//! A thread fills the inbox and tasks only wait for it, so a task that is terminated while it waits loses no input.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Instant;

use crate::base::lock;
use crate::device::DeviceResult;
use crate::device::wait::{Abandoned, PATIENCE};

/// From this many bytes on, the sender has to wait.
const CAPACITY: usize = 64 * 1024;

#[derive(Default)]
pub(in crate::device) struct Inbox {
    state: Mutex<InboxState>,
    changed: Condvar,
}

#[derive(Default)]
struct InboxState {
    bytes: VecDeque<u8>,
    end: Option<DeviceResult<()>>,
}

pub(in crate::device) enum Arrival {
    Byte(u8),
    /// The input has ended, in order or by a failure.
    End(DeviceResult<()>),
    NotYet,
}

pub(in crate::device) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl Inbox {
    pub fn next(&self, consume: bool) -> Arrival {
        let mut state = lock(&self.state);
        let Some(&byte) = state.bytes.front() else { return state.end.clone().map_or(Arrival::NotYet, Arrival::End) };
        if consume {
            state.bytes.pop_front();
            if [CAPACITY, CAPACITY / 2].contains(&(state.bytes.len() + 1)) {
                self.changed.notify_all();
            }
        }
        Arrival::Byte(byte)
    }

    /// The sender is woken only when half is used, so that it has much to do for one change of thread.
    #[inline]
    pub fn take_buffered(&self, take: impl FnOnce(&[u8]) -> usize) {
        let bytes = &mut lock(&self.state).bytes;
        let (had_plenty, count) = (bytes.len() >= CAPACITY / 2, take(bytes.as_slices().0));
        bytes.drain(..count);
        if had_plenty && bytes.len() < CAPACITY / 2 {
            self.changed.notify_all();
        }
    }

    pub fn is_ready(&self) -> bool {
        !matches!(self.next(false), Arrival::NotYet)
    }

    pub fn has_ended(&self) -> bool {
        lock(&self.state).end.is_some()
    }

    /// How the input has ended, whether or not bytes are left.
    pub fn ending(&self) -> Option<DeviceResult<()>> {
        lock(&self.state).end.clone()
    }

    /// Drops the bytes up to the first line end, which it gives, or else all that are there.
    pub fn drop_line(&self) -> Option<u8> {
        let bytes = &mut lock(&self.state).bytes;
        self.changed.notify_all();
        std::iter::from_fn(|| bytes.pop_front()).find(|&byte| is_line_end(byte))
    }

    /// Gives the last byte that was there.
    pub fn drop_all(&self) -> Option<u8> {
        let last = lock(&self.state).bytes.drain(..).next_back();
        self.changed.notify_all();
        last
    }

    pub fn put_back(&self, taken: &[u8]) {
        let bytes = &mut lock(&self.state).bytes;
        taken.iter().rev().for_each(|&byte| bytes.push_front(byte));
        self.changed.notify_all();
    }

    pub fn push(&self, bytes: &[u8]) {
        lock(&self.state).bytes.extend(bytes);
        self.changed.notify_all();
    }

    pub fn end(&self, how: DeviceResult<()>) {
        lock(&self.state).end.get_or_insert(how);
        self.changed.notify_all();
    }

    /// Blocks while the inbox is full. False once it has ended.
    pub fn wait_for_room(&self) -> bool {
        let is_full = |state: &mut InboxState| state.bytes.len() >= CAPACITY && state.end.is_none();
        self.changed.wait_while(lock(&self.state), is_full).unwrap_or_else(PoisonError::into_inner).end.is_none()
    }

    /// Blocks until something has arrived, the deadline has passed, or nobody waits any more.
    pub fn wait(&self, deadline: Option<Instant>, abandoned: &Abandoned) {
        let mut state = lock(&self.state);
        while state.bytes.is_empty() && state.end.is_none() {
            let left = deadline.map_or(PATIENCE, |deadline| deadline.saturating_duration_since(Instant::now()));
            if left.is_zero() || abandoned.get() {
                return;
            }
            state = self.changed.wait_timeout(state, left.min(PATIENCE)).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
