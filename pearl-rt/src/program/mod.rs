//! A whole program: its start and end, its clock, its operator, and the interface to a host application.

mod clock;
mod command_line;
mod console;
pub(crate) mod constant;
pub(crate) mod context;
mod dialect;
mod externals;
mod host;
mod idle;
pub(crate) mod instance;
mod launch;
mod names;
pub(crate) mod operator;
mod options;
mod outcome;
mod script;
mod setup;
mod source_map;
mod state;
mod supervisor;
mod system;
mod trace;

use std::pin::Pin;

pub use clock::{now, today};
pub use command_line::main;
pub use dialect::Dialect;
pub use externals::{missing, unfilled_hook};
pub use host::{CallError, Running, run, start};
pub(crate) use idle::Attendance;
pub use options::Options;
pub use outcome::{Ending, Outcome, UsageError};
pub use setup::{Setup, TaskBody, TaskDeclaration};
pub(crate) use state::Instance;
pub(crate) use trace::Tracer;

/// What generated code uses.
pub mod prelude {
    pub use std::sync::Arc;

    pub use super::{BoxFuture, Dialect, PearlProgram, Setup, missing, now, today, unfilled_hook};
}

/// The result of a procedure that waits and is recursive or called through a reference.
pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// The struct that holds the global variables of a converted program.
pub trait PearlProgram: Send + Sync + Sized + 'static {
    const DIALECT: Dialect;

    /// The text of `pearl.map`, which leads from lines of Rust back to lines of PEARL.
    const SOURCE_MAP: &'static str;

    /// Names the tasks, devices and variables. It runs once, before any task.
    fn declare(&self, setup: &mut Setup<Self>);
}
