//! A signal that has occurred.

use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::SignalKind;

/// The result of what can raise a signal.
pub type Result<T, E = Signal> = std::result::Result<T, E>;

/// One occurrence of a signal, with its cause and the place in generated code where it arose.
#[derive(Clone, Debug)]
pub struct Signal(Box<Occurrence>);

#[derive(Clone, Debug)]
struct Occurrence {
    kind: SignalKind,
    cause: String,
    location: &'static Location<'static>,
    /// What RST receives.
    number: i64,
    /// A GOTO out of a procedure travels as a signal that no handler takes.
    jump: Option<Jump>,
}

/// A GOTO to a label of the activation with this number.
#[derive(Clone, Debug)]
pub(crate) struct Jump {
    pub(crate) frame: u64,
    pub(crate) label: Arc<dyn Any + Send + Sync>,
}

impl Signal {
    /// A signal whose message gives `cause`, and the line of the caller.
    #[cold]
    #[track_caller]
    pub fn new(kind: SignalKind, cause: impl Into<String>) -> Self {
        let (cause, location) = (cause.into(), Location::caller());
        Self(Box::new(Occurrence { kind, cause, location, number: kind.number(), jump: None }))
    }

    #[track_caller]
    pub(crate) fn jumping(jump: Jump) -> Self {
        let mut signal = Self::new(SignalKind::REF_NOT_INITIALIZED, "the label is in no block that this task is in");
        signal.0.jump = Some(jump);
        signal
    }

    pub(crate) fn jump(&self) -> Option<&Jump> {
        self.0.jump.as_ref()
    }

    /// The same signal, as if it had arisen at another place.
    pub(crate) fn at(mut self, location: &'static Location<'static>) -> Self {
        self.0.location = location;
        self
    }

    /// Which signal it is.
    pub fn kind(&self) -> SignalKind {
        self.0.kind
    }

    /// The number that RST receives.
    pub fn number(&self) -> i64 {
        self.0.number
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    pub(crate) fn location(&self) -> &'static Location<'static> {
        self.0.location
    }

    /// Unwinds to the nearest handler, without the message of a panic.
    #[cold]
    pub fn raise(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }
}

/// INDUCE.
#[track_caller]
pub fn induce(kind: SignalKind) -> Signal {
    if kind == SignalKind::default() {
        return Signal::new(SignalKind::REF_NOT_INITIALIZED, "INDUCE of NIL");
    }
    Signal::new(kind, "raised by INDUCE")
}

/// INDUCE with RST, which gives the number to report.
#[track_caller]
pub fn induce_numbered(kind: SignalKind, number: impl Into<i64>) -> Signal {
    let mut signal = induce(kind);
    if signal.kind() == kind {
        signal.0.number = number.into();
    }
    signal
}

impl fmt::Display for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.0.kind.name(), self.0.cause)
    }
}

impl std::error::Error for Signal {}
