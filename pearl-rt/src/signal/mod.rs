//! Signals: PEARL's exceptions, their handlers, and jumps out of procedures.

mod catch;
mod kind;
mod label;
mod raised;
mod reactions;
mod responses;

pub use catch::{catch, catch_async};
pub use kind::SignalKind;
pub use label::{Frame, LabelValue};
pub use raised::{Result, Signal, induce, induce_numbered};
pub use reactions::Reactions;
pub(crate) use responses::ResponseStack;
pub use responses::{Responses, respond};

/// What generated code uses.
pub mod prelude {
    pub use super::{Frame, LabelValue, Reactions, Responses, Result, Signal, SignalKind};
    pub use super::{catch, catch_async, induce, induce_numbered, respond};
}
