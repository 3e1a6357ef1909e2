//! What happens while a task does not wait: time passes, idle loops are found, and starving tasks are reported.

mod attention;
mod checkpoint;
mod idle_loops;
mod passing;
mod starvation;
mod stubs;

pub(crate) use attention::Attention;
pub use checkpoint::checkpoint_async;
pub(super) use checkpoint::{attend, count_statement, count_transfer, preemption_point};
pub(super) use idle_loops::IdleLoops;
pub(crate) use passing::TIME_SLICE;
pub(super) use starvation::Starvation;
pub(super) use stubs::{StubCalls, Stubs};
