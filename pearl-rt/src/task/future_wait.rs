//! Waiting for a future of the host, in an ordinary `fn`, while other tasks run.

use std::pin::pin;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use super::context;
use super::device_wait::{Awaited, Wakeup, wait_at_most};
use super::machine::Time;
use super::step::can_wait;
use crate::base::lock;

#[derive(Default)]
struct Bell {
    state: Mutex<BellState>,
    /// For a caller that is no task.
    ringing: Condvar,
}

#[derive(Default)]
struct BellState {
    has_rung: bool,
    wakeup: Option<Wakeup>,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let state = std::mem::replace(&mut *lock(&self.state), BellState { has_rung: true, wakeup: None });
        drop(state);
        self.ringing.notify_one();
    }
}

/// Gives None if `limit` passes first. If the task is terminated meanwhile, this unwinds and drops the future.
#[track_caller]
pub(crate) fn wait_for_future<T>(name: &str, limit: Option<Time>, future: impl Future<Output = T>) -> Option<T> {
    // Tokio would else ration a task that never returns to its scheduler.
    let mut future = pin!(tokio::task::coop::unconstrained(future));
    let (bell, is_task, began) = (Arc::new(Bell::default()), can_wait(), Instant::now());
    let now = || match is_task {
        true => context::with_instance(|instance| instance.clock.elapsed()),
        false => began.elapsed().as_micros() as Time,
    };
    let (waker, deadline) = (Waker::from(bell.clone()), limit.map(|limit| now().saturating_add(limit)));
    loop {
        *lock(&bell.state) = BellState::default();
        if let Poll::Ready(result) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
            return Some(result);
        }
        match deadline.map(|deadline| deadline - now()) {
            Some(..=0) => return None,
            _ if is_task => bell.wait_as_task(name, deadline),
            left => bell.wait_as_thread(left),
        }
    }
}

impl Bell {
    #[track_caller]
    fn wait_as_task(&self, name: &str, deadline: Option<Time>) {
        let has_host = context::with_instance(|instance| instance.scheduler.lock().attendance.has_host);
        let awaited = if has_host || deadline.is_some() { Awaited::Host } else { Awaited::Device };
        wait_at_most(name, awaited, deadline, |wakeup| {
            let mut state = lock(&self.state);
            if !state.has_rung {
                state.wakeup = Some(wakeup);
            }
        });
    }

    fn wait_as_thread(&self, limit: Option<Time>) {
        let limit = limit.map_or(Duration::MAX, |limit| Duration::from_micros(limit.unsigned_abs()));
        let waited = self.ringing.wait_timeout_while(lock(&self.state), limit, |state| !state.has_rung);
        drop(waited.unwrap_or_else(PoisonError::into_inner));
    }
}
