//! A signal that has occurred.

use std::fmt;
use std::panic::Location;

use super::SignalKind;

pub type Result<T, E = Signal> = std::result::Result<T, E>;

/// One occurrence of a signal, with its cause and the place in generated code where it arose.
#[derive(Clone, Debug)]
pub struct Signal(Box<Occurrence>);

#[derive(Clone, Debug)]
struct Occurrence {
    kind: SignalKind,
    cause: String,
    location: &'static Location<'static>,
}

impl Signal {
    #[cold]
    #[track_caller]
    pub fn new(kind: SignalKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Occurrence { kind, cause: cause.into(), location: Location::caller() }))
    }

    /// The same signal, as if it had arisen at another place.
    pub(crate) fn at(mut self, location: &'static Location<'static>) -> Self {
        self.0.location = location;
        self
    }

    pub fn kind(&self) -> SignalKind {
        self.0.kind
    }

    /// Unwinds to the nearest handler, without the message of a panic.
    #[cold]
    pub fn raise(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.0.kind.name(), self.0.cause)
    }
}

impl std::error::Error for Signal {}
