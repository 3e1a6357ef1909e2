//! Why a conversion did not take place.

use std::any::Any;
use std::path::Path;
use std::{fmt, io};

use crate::diagnostic::Report;

/// Why a conversion did not take place. `Display` gives the whole message.
#[non_exhaustive]
pub enum Error {
    /// The PEARL source has errors.
    Source(Box<Report>),
    /// An argument is wrong, such as a path that does not exist.
    Usage(String),
    /// The output cannot be written or built.
    Output(String),
    /// pearl2rs itself has failed. The fault is not in the source.
    Internal(Box<Report>),
}

impl Error {
    /// For `map_err`: the failure to do `action` to `path`.
    pub(crate) fn io(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Output(format!("cannot {action} {}: {cause}", path.display()))
    }
}

pub(crate) fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    format!("pearl2rs has failed: {}", text.unwrap_or("it panicked"))
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Source(report) | Error::Internal(report) => report.fmt(formatter),
            Error::Usage(message) | Error::Output(message) => formatter.write_str(message),
        }
    }
}

/// The same as `Display`, because this is what `main` prints when it returns an error.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
