//! The flags and counts that a checkpoint reads without a lock. Only the holder of the baton counts.

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::base::{CallSite, want_attention};
use crate::task::machine::Time;

/// So many checkpoints take a millisecond of simulated time.
const CHECKPOINTS_PER_TICK: u32 = 100_000;

/// Statements are what the tasks are busy with if a tick has so many of them.
const CHURN_PER_TICK: u32 = 1000;

#[derive(Default)]
pub(crate) struct Attention {
    /// The running task has to look at the scheduler.
    is_raised: AtomicBool,
    /// Always under simulated time; in real time only for the sake of idle loops.
    is_counting: AtomicBool,
    checkpoints: AtomicU32,
    /// The tasking and I/O statements of this tick.
    statements: AtomicU32,
    /// Those of the ticks in a row that had many.
    churn: AtomicI64,
    /// A bit for each site that may be an idle loop's.
    watched: AtomicU64,
    /// Nothing happens before this time. Any change of the scheduler withdraws it.
    horizon: AtomicI64,
}

impl Attention {
    pub(in crate::task) fn new(is_counting: bool) -> Self {
        let attention = Self::default();
        attention.set_counting(is_counting);
        attention
    }

    /// Only under the scheduler's lock.
    #[inline]
    pub(crate) fn set(&self, is_raised: bool) {
        self.horizon.store(0, Relaxed);
        if self.is_raised() != is_raised {
            self.is_raised.store(is_raised, Relaxed);
            want_attention(is_raised);
        }
    }

    #[inline]
    pub(super) fn is_raised(&self) -> bool {
        self.is_raised.load(Relaxed)
    }

    /// Counting slows down the checkpoints of other instances too.
    pub(crate) fn set_counting(&self, is_counting: bool) {
        if self.is_counting.swap(is_counting, Relaxed) != is_counting {
            want_attention(is_counting);
        }
    }

    #[inline]
    pub(super) fn is_counting(&self) -> bool {
        self.is_counting.load(Relaxed)
    }

    #[inline]
    pub(super) fn restart_count(&self) {
        self.checkpoints.store(0, Relaxed);
        self.statements.store(0, Relaxed);
        self.churn.store(0, Relaxed);
    }

    /// Gives whether a tick is complete.
    #[inline]
    pub(super) fn count(&self) -> bool {
        let count = self.checkpoints.load(Relaxed) + 1;
        self.checkpoints.store(if count == CHECKPOINTS_PER_TICK { 0 } else { count }, Relaxed);
        count == CHECKPOINTS_PER_TICK
    }

    #[inline]
    pub(super) fn count_statement(&self) {
        self.statements.store(self.statements.load(Relaxed).saturating_add(1), Relaxed);
    }

    /// At the end of a tick: how many statements the tasks have executed with hardly any computing between them.
    pub(super) fn add_up_churn(&self) -> i64 {
        let statements = self.statements.swap(0, Relaxed);
        let churn = if statements < CHURN_PER_TICK { 0 } else { self.churn.load(Relaxed) + i64::from(statements) };
        self.churn.store(churn, Relaxed);
        churn
    }

    #[inline]
    pub(super) fn may_be_watched(&self, site: CallSite) -> bool {
        self.watched.load(Relaxed) & bit_of(site) != 0
    }

    pub(super) fn watch(&self, sites: impl Iterator<Item = CallSite>) {
        self.watched.store(sites.map(bit_of).fold(0, |bits, bit| bits | bit), Relaxed);
    }

    pub(super) fn watch_everything(&self) {
        self.watched.store(u64::MAX, Relaxed);
    }

    #[inline]
    pub(super) fn is_watching_everything(&self) -> bool {
        self.watched.load(Relaxed) == u64::MAX
    }

    #[inline]
    pub(super) fn horizon(&self) -> Time {
        self.horizon.load(Relaxed)
    }

    /// Only under the scheduler's lock.
    pub(super) fn set_horizon(&self, time: Time) {
        self.horizon.store(time, Relaxed);
    }
}

#[inline]
fn bit_of(site: CallSite) -> u64 {
    1 << ((site.line() + site.column()) % u64::BITS)
}

impl Drop for Attention {
    fn drop(&mut self) {
        self.set_counting(false);
        self.set(false);
    }
}
