//! Why a device operation failed. Each dialect maps the kind to its own signal.

use std::{fmt, io};

pub(crate) type DeviceResult<T> = Result<T, DeviceError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeviceErrorKind {
    NotFound,
    AlreadyExists,
    BadName,
    Unsupported,
    EndOfInput,
    BadValue,
    TimedOut,
    Disconnected,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct DeviceError {
    kind: DeviceErrorKind,
    message: String,
}

impl DeviceError {
    pub(crate) fn new(kind: DeviceErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(super) fn timed_out() -> Self {
        Self::new(DeviceErrorKind::TimedOut, "timed out")
    }

    pub(crate) fn kind(&self) -> DeviceErrorKind {
        self.kind
    }

    /// Puts what was being done, or to what, before the cause.
    pub(super) fn context(self, context: impl fmt::Display) -> Self {
        Self { kind: self.kind, message: format!("{context}: {}", self.message) }
    }

    pub(super) fn on_device(self, name: &str) -> Self {
        self.context(format_args!("device {name}"))
    }
}

impl From<io::Error> for DeviceError {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind as Io;
        let kind = match error.kind() {
            Io::NotFound => DeviceErrorKind::NotFound,
            Io::AlreadyExists => DeviceErrorKind::AlreadyExists,
            Io::InvalidFilename => DeviceErrorKind::BadName,
            Io::Unsupported => DeviceErrorKind::Unsupported,
            Io::InvalidData => DeviceErrorKind::BadValue,
            // A socket reports its time-out as "would block", which would puzzle an operator.
            Io::TimedOut | Io::WouldBlock => return Self::timed_out(),
            Io::UnexpectedEof => return Self::new(DeviceErrorKind::Disconnected, "the connection was closed"),
            Io::BrokenPipe | Io::ConnectionReset | Io::ConnectionAborted | Io::ConnectionRefused | Io::NotConnected => {
                DeviceErrorKind::Disconnected
            }
            _ => DeviceErrorKind::Other,
        };
        Self::new(kind, error.to_string())
    }
}

impl fmt::Display for DeviceError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for DeviceError {}
