//! A whole program: its start and end, its clock, its operator, and the interface to a host application.

mod command_line;
mod console;
#[cfg(unix)]
mod console_socket;
#[doc(hidden)]
pub mod coverage;
mod host;
mod idle;
mod launch;
mod options;
mod patrol;
mod progress;
#[cfg_attr(not(feature = "replay"), path = "replay/absent.rs")]
mod replay;
mod script;
mod setup;
mod stand_ins;
mod supervisor;
mod system;
mod systemd;

pub use command_line::main;
pub use host::{CallError, Running, run, start};
#[cfg(test)]
pub(crate) use launch::detached;
pub use options::Options;
#[doc(hidden)]
pub use setup::{Setup, TaskBody, TaskDeclaration};

pub use crate::base::Dialect;
#[doc(hidden)]
pub use crate::base::{BoxFuture, missing, unfilled_hook};
pub use crate::task::instance::{Ending, Outcome, UsageError, now, today};

/// What generated code uses.
#[doc(hidden)]
pub mod prelude {
    pub use std::sync::Arc;

    pub use super::{BoxFuture, Dialect, PearlProgram, Setup, missing, now, today, unfilled_hook};
}

/// The struct that holds the global variables of a converted program.
pub trait PearlProgram: Send + Sync + Sized + 'static {
    /// The rules that it runs under.
    const DIALECT: Dialect;

    /// The text of `pearl.map`, which leads from lines of Rust back to lines of PEARL.
    #[doc(hidden)]
    const SOURCE_MAP: &'static str;

    /// Names the tasks, devices and variables. It runs once, before any task.
    #[doc(hidden)]
    fn declare(&self, setup: &mut Setup<Self>);
}
