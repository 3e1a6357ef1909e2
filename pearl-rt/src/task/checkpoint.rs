//! The points at which computing code can be preempted, suspended and terminated.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::step::{can_wait, step_now};
use crate::program::context;
use crate::signal::{Signal, SignalKind};

/// The address space of each thread's stack. Only what is used takes memory.
pub(crate) const STACK_SIZE: usize = if usize::BITS < 64 { 16 << 20 } else { 64 << 20 };

/// What stays free for the frames between two recursion checkpoints, and for unwinding.
const STACK_RESERVE: usize = STACK_SIZE / 8;

/// So many checkpoints take a millisecond of simulated time.
const CHECKPOINTS_PER_TICK: u32 = 100_000;

/// How many instances of this process want their checkpoints to look closer. It holds no state of any program.
static WANTING_ATTENTION: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static STACK_FLOOR: Cell<usize> = const { Cell::new(0) };
}

/// Whether the running task of one instance has to give up the baton.
pub(crate) struct Attention {
    is_raised: AtomicBool,
    is_counting: AtomicBool,
    checkpoints: AtomicU32,
}

impl Attention {
    /// Under simulated time every checkpoint counts.
    pub(super) fn new(is_counting: bool) -> Self {
        WANTING_ATTENTION.fetch_add(is_counting.into(), Relaxed);
        Self { is_raised: false.into(), is_counting: is_counting.into(), checkpoints: 0.into() }
    }

    /// Only under the scheduler's lock.
    #[inline]
    pub(super) fn set(&self, is_raised: bool) {
        if self.is_raised.load(Relaxed) != is_raised {
            self.is_raised.store(is_raised, Relaxed);
            WANTING_ATTENTION.fetch_add(if is_raised { 1 } else { usize::MAX }, Relaxed);
        }
    }

    pub(crate) fn restart_count(&self) {
        self.checkpoints.store(0, Relaxed);
    }

    /// Stops slowing down the checkpoints of other instances.
    pub(crate) fn stop_counting(&self) {
        WANTING_ATTENTION.fetch_sub(self.is_counting.swap(false, Relaxed).into(), Relaxed);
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

/// Lets a more urgent task run, if one is ready. Every loop passes one.
#[inline(always)]
#[track_caller]
pub fn checkpoint() {
    if WANTING_ATTENTION.load(Relaxed) != 0 {
        attend();
    }
}

/// A [`checkpoint`] at the head of a recursive procedure, which also ends a recursion that would overflow the stack.
#[inline(always)]
#[track_caller]
pub fn recursion_checkpoint() {
    if stack_position() < STACK_FLOOR.get() {
        overflow();
    }
    checkpoint();
}

/// As a checkpoint, but takes no simulated time.
#[inline]
#[track_caller]
pub(super) fn preemption_point() {
    if WANTING_ATTENTION.load(Relaxed) != 0
        && context::instance(|it| it.scheduler.attention.is_raised.load(Relaxed)) == Some(true)
    {
        give_way();
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn attend() {
    let is_due = context::instance(|instance| {
        let attention = &instance.scheduler.attention;
        (attention.count(), attention.is_raised.load(Relaxed))
    });
    match is_due {
        Some((true, _)) => tick(),
        Some((false, true)) => give_way(),
        _ => {}
    }
}

#[inline(never)]
#[track_caller]
fn tick() {
    if can_wait() {
        context::current_instance().spend_simulated_tick();
        give_way();
    }
}

#[inline(never)]
#[track_caller]
fn give_way() {
    if can_wait() {
        step_now(|_, _, _| ());
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn overflow() -> ! {
    let cause = format!("the recursion is deeper than {} MB of stack allow", STACK_SIZE >> 20);
    Signal::new(SignalKind::STACK_OVERFLOW, cause).raise()
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// At the start of a thread whose stack has `STACK_SIZE` bytes.
pub(crate) fn mark_stack() {
    STACK_FLOOR.set(stack_position().saturating_sub(STACK_SIZE - STACK_RESERVE));
}
