//! Signals: PEARL's exceptions.

mod kind;
mod raised;

pub use kind::SignalKind;
pub use raised::{Result, Signal};

/// What generated code uses.
pub mod prelude {
    pub use super::{Result, Signal, SignalKind};
}
