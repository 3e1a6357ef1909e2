//! Signals: PEARL's exceptions, their handlers, and jumps out of procedures.

mod catch;
mod label;
mod reactions;
mod responses;

use std::sync::Mutex;

pub use catch::{catch, catch_async};
pub use label::{Frame, LabelValue};
pub use reactions::Reactions;
pub(crate) use responses::ResponseCode;
pub use responses::{Responses, respond};

pub use crate::base::{Result, Signal, SignalKind, induce, induce_numbered};
use crate::value::Value;

/// What generated code uses.
pub mod prelude {
    pub use super::{Frame, LabelValue, Reactions, Responses, Result, Signal, SignalKind};
    pub use super::{catch, catch_async, induce, induce_numbered, respond};
}

impl Value for SignalKind {
    type Cell = Mutex<Self>;
}
