//! Bytes that have arrived and wait for a task.
//!
//! A thread fills the inbox and tasks only wait for it, so a task that is terminated while it waits loses no input.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Instant;

use crate::device::wait::{Abandoned, PATIENCE};
use crate::device::{DeviceResult, lock};

/// From this many bytes on, the sender has to wait.
const CAPACITY: usize = 64 * 1024;

#[derive(Default)]
pub(in crate::device) struct Inbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    bytes: VecDeque<u8>,
    end: Option<DeviceResult<()>>,
}

pub(in crate::device) enum Arrival {
    Byte(u8),
    /// The input has ended, in order or by a failure.
    End(DeviceResult<()>),
    NotYet,
}

impl Inbox {
    pub fn next(&self, consume: bool) -> Arrival {
        let mut state = lock(&self.state);
        let Some(&byte) = state.bytes.front() else { return state.end.clone().map_or(Arrival::NotYet, Arrival::End) };
        if consume {
            state.bytes.pop_front();
            if state.bytes.len() == CAPACITY - 1 {
                self.changed.notify_all();
            }
        }
        Arrival::Byte(byte)
    }

    pub fn is_ready(&self) -> bool {
        !matches!(self.next(false), Arrival::NotYet)
    }

    pub fn has_ended(&self) -> bool {
        lock(&self.state).end.is_some()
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
        let is_full = |state: &mut State| state.bytes.len() >= CAPACITY && state.end.is_none();
        self.changed.wait_while(lock(&self.state), is_full).unwrap_or_else(PoisonError::into_inner).end.is_none()
    }

    /// Blocks until something has arrived. False if the deadline passed first, or nobody waits any more.
    pub fn wait(&self, deadline: Option<Instant>, abandoned: &Abandoned) -> bool {
        let mut state = lock(&self.state);
        while state.bytes.is_empty() && state.end.is_none() {
            let left = deadline.map_or(PATIENCE, |deadline| deadline.saturating_duration_since(Instant::now()));
            if left.is_zero() || abandoned.get() {
                return false;
            }
            state = self.changed.wait_timeout(state, left.min(PATIENCE)).unwrap_or_else(PoisonError::into_inner).0;
        }
        true
    }
}
