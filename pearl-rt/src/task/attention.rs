//! What a checkpoint does once it looks closer: count simulated time, and give way to a more urgent task.

use std::panic::Location;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::context;
use super::step::{can_wait, step_now_at};
use crate::base::{CallSite, is_attention_wanted, want_attention};

/// So many checkpoints take a millisecond of simulated time.
const CHECKPOINTS_PER_TICK: u32 = 100_000;

/// Whether the running task of one instance has to give up the baton.
pub(crate) struct Attention {
    is_raised: AtomicBool,
    is_counting: AtomicBool,
    checkpoints: AtomicU32,
}

impl Attention {
    /// Under simulated time every checkpoint counts.
    pub(super) fn new(is_counting: bool) -> Self {
        if is_counting {
            want_attention(true);
        }
        Self { is_raised: false.into(), is_counting: is_counting.into(), checkpoints: 0.into() }
    }

    /// Only under the scheduler's lock.
    #[inline]
    pub(super) fn set(&self, is_raised: bool) {
        if self.is_raised.load(Relaxed) != is_raised {
            self.is_raised.store(is_raised, Relaxed);
            want_attention(is_raised);
        }
    }

    pub(crate) fn restart_count(&self) {
        self.checkpoints.store(0, Relaxed);
    }

    /// Stops slowing down the checkpoints of other instances.
    pub(crate) fn stop_counting(&self) {
        if self.is_counting.swap(false, Relaxed) {
            want_attention(false);
        }
    }

    /// Gives whether a tick is complete. Only the holder of the baton counts.
    #[inline]
    fn count(&self) -> bool {
        self.is_counting.load(Relaxed) && {
            let count = self.checkpoints.load(Relaxed) + 1;
            self.checkpoints.store(if count == CHECKPOINTS_PER_TICK { 0 } else { count }, Relaxed);
            count == CHECKPOINTS_PER_TICK
        }
    }
}

impl Drop for Attention {
    fn drop(&mut self) {
        self.stop_counting();
        self.set(false);
    }
}

/// As a checkpoint, but takes no simulated time.
#[inline]
#[track_caller]
pub(super) fn preemption_point() {
    if is_attention_wanted() && context::instance(|it| it.scheduler.attention.is_raised.load(Relaxed)) == Some(true) {
        give_way(Location::caller());
    }
}

#[inline]
pub(super) fn attend(site: CallSite) {
    let is_due = context::instance(|instance| {
        let attention = &instance.scheduler.attention;
        (attention.count(), attention.is_raised.load(Relaxed))
    });
    match is_due {
        Some((true, _)) => tick(site),
        Some((false, true)) => give_way(site),
        _ => {}
    }
}

#[inline(never)]
fn tick(site: CallSite) {
    if can_wait() {
        context::current_instance().spend_simulated_tick();
        give_way(site);
    }
}

#[inline(never)]
fn give_way(site: CallSite) {
    if can_wait() {
        step_now_at(site, |_, _, _| ());
    }
}

/// A checkpoint in a loop that may spin for long. Giving way here takes no thread.
#[track_caller]
pub fn checkpoint_async() -> impl Future<Output = ()> + Send {
    let site = Location::caller();
    async move { attend(site) }
}
