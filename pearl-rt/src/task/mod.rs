//! Tasks, their schedules and their synchronisation.
//!
//! `machine` decides which task may run. Each task is a tokio task (`runner`), and `baton` lets exactly one of them
//! run at a time. The public handles turn PEARL's statements into `step`s on the machine.

mod baton;
pub(crate) mod context;
mod device_wait;
mod environment;
mod future_wait;
mod handle;
pub(crate) mod instance;
mod interrupt;
pub(crate) mod machine;
mod method;
mod operation;
mod pace;
mod registration;
mod runner;
mod schedule;
mod segment;
mod step;
mod synchronizer;

pub(crate) use baton::{Baton, Scheduler};
pub use device_wait::wait_for_device;
pub(crate) use device_wait::{IoGuard, IoLock, OwnedIoGuard, Wakeup, wait_for_terminal, wait_for_wakeup};
pub(crate) use future_wait::wait_for_future;
pub(crate) use handle::sleep_at;
pub use handle::{Task, delay, delay_until, resume_after, resume_when, terminate_self};
pub(crate) use instance::Instance;
pub use interrupt::Interrupt;
pub(crate) use machine::Priority;
pub(crate) use method::Method;
pub use operation::TaskOperation;
pub use pace::checkpoint_async;
pub(crate) use pace::{Attention, TIME_SLICE};
pub(crate) use registration::Graveyard;
pub(crate) use runner::Runner;
pub use schedule::Schedule;
pub(crate) use segment::Job;
pub use segment::{Completion, Segment, TaskArray, TaskBlock};
pub use step::wait_here;
pub(crate) use step::{can_wait, describe_fault, step_now};
pub use synchronizer::{Bolt, Sema};

pub use crate::base::{checkpoint, recursion_checkpoint};

/// What generated code uses.
pub mod prelude {
    pub use super::{Bolt, Interrupt, Schedule, Segment, Sema, Task, TaskBlock};
    pub use super::{checkpoint, delay, delay_until, recursion_checkpoint, resume_after, resume_when, terminate_self};
    pub use super::{checkpoint_async, wait_here};
}
