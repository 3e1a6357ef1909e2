//! Signals: PEARL's exceptions, their handlers, and jumps out of procedures.
//!
//! A method of `Externals` raises a signal in the task that called it by returning one:
//!
//! ```
//! use pearl_rt::signal::{Result, Signal, SignalKind};
//!
//! fn open_valve(number: i64) -> Result<()> {
//!     Err(Signal::new(SignalKind::WRITING_FAILED, format!("valve {number} does not answer")))
//! }
//!
//! assert_eq!(open_valve(3).unwrap_err().to_string(), "WritingFailed: valve 3 does not answer");
//! ```

mod catch;
mod label;
mod reactions;
mod responses;

use std::sync::Mutex;

pub use catch::{catch, catch_async};
#[doc(hidden)]
pub use label::{Frame, LabelValue};
#[doc(hidden)]
pub use reactions::Reactions;
pub(crate) use responses::ResponseCode;
#[doc(hidden)]
pub use responses::{Responses, respond};

pub use crate::base::{Result, Signal, SignalKind};
#[doc(hidden)]
pub use crate::base::{induce, induce_numbered};
use crate::value::Value;

/// What generated code uses.
#[doc(hidden)]
pub mod prelude {
    pub use super::{Frame, LabelValue, Reactions, Responses, Result, Signal, SignalKind};
    pub use super::{catch, catch_async, induce, induce_numbered, respond};
}

impl Value for SignalKind {
    type Cell = Mutex<Self>;
}
