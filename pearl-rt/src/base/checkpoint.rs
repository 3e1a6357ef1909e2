//! The points at which computing code can be preempted, suspended and terminated.

use std::cell::Cell;
use std::panic::Location;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Signal, SignalKind, environment};

/// The address space of each thread's stack. Only what is used takes memory.
pub(crate) const STACK_SIZE: usize = if usize::BITS < 64 { 16 << 20 } else { 64 << 20 };

/// What stays free for the frames between two recursion checkpoints, and for unwinding.
const STACK_RESERVE: usize = STACK_SIZE / 8;

/// How many instances of this process want their checkpoints to look closer. It holds no state of any program.
static WANTING_ATTENTION: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static STACK_FLOOR: Cell<usize> = const { Cell::new(0) };
}

/// What a task is passing. It tells a loop that may go on for ever from a computation that will end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passage {
    /// A round of a loop that does not count to a last value.
    OpenLoop,
    /// A round of a loop that does.
    CountedLoop,
    /// The start of a counting loop, or a recursive call.
    Entry,
    /// A tasking or synchronising statement.
    Statement,
}

/// One more instance wants its checkpoints to look closer, or one fewer.
#[inline]
pub(crate) fn want_attention(is_wanted: bool) {
    WANTING_ATTENTION.fetch_add(if is_wanted { 1 } else { usize::MAX }, Relaxed);
}

#[inline(always)]
pub(crate) fn is_attention_wanted() -> bool {
    WANTING_ATTENTION.load(Relaxed) != 0
}

/// Lets a more urgent task run, if one is ready. Every loop passes one.
#[inline(always)]
#[track_caller]
pub fn checkpoint() {
    checkpoint_of(Passage::OpenLoop);
}

#[inline(always)]
#[track_caller]
pub(crate) fn checkpoint_of(passage: Passage) {
    if is_attention_wanted() {
        attend(passage);
    }
}

/// A [`checkpoint`] at the head of a recursive procedure, which also ends a recursion that would overflow the stack.
#[inline(always)]
#[track_caller]
pub fn recursion_checkpoint() {
    if stack_position() < STACK_FLOOR.get() {
        overflow();
    }
    checkpoint_of(Passage::Entry);
}

#[cold]
#[inline(never)]
#[track_caller]
fn attend(passage: Passage) {
    if let Some(environment) = environment::installed() {
        environment.attend(Location::caller(), passage);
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
