//! Input and output of the 1973 dialect.
//!
//! READ, WRITE, SEE and DRAW are chains of calls on a [`statement`], one call for each element of the format. The
//! statement hands each [`control`] to a target: [`text`] or [`graphic`]. A [`format`] that is a value yields the same
//! controls from the runstream, so both ways end in the routines of [`field`].

mod arrays;
mod chain;
mod control;
mod field;
mod file;
mod format;
mod graphic;
mod guarded;
mod moving;
mod statement;
mod terminals;
#[cfg(test)]
mod tests;
mod text;

pub use self::chain::{Input, Output, Row};
pub use self::control::{Number, Numeric, Sign, TimeField};
pub use self::file::{DataSet, File, Party, Place, Transfer};
pub use self::format::Format;
pub use self::moving::Move;
pub use self::terminals::{DeviceList, Devices, Standard};
use crate::base::lock;
use crate::device::{DeviceError, DeviceErrorKind};
use crate::signal::{Signal, SignalKind};

/// What generated code uses.
pub mod prelude {
    pub use super::arrays::{
        declare_semaphores, gathered, handle_references, named_files, stacked, with_padded_strings,
    };
    pub use super::{DataSet, DeviceList, File, Format, Move, Number, Numeric, Sign, Standard, TimeField, Transfer};
}

fn conversion(cause: impl Into<String>) -> Signal {
    Signal::new(SignalKind::CONVERSION, cause)
}

fn io_error(cause: impl Into<String>) -> Signal {
    Signal::new(SignalKind::IOERROR, cause)
}

fn end_of_file(name: &str) -> Signal {
    Signal::new(SignalKind::ENDOFFILE, format!("{name} has no more data"))
}

fn device_fault(error: DeviceError) -> Signal {
    let kind = match error.kind() {
        DeviceErrorKind::EndOfInput => SignalKind::ENDOFFILE,
        DeviceErrorKind::BadValue => SignalKind::CONVERSION,
        _ => SignalKind::IOERROR,
    };
    Signal::new(kind, error.to_string())
}

/// Runs the work of a statement, and gives its signal the caller's place in the program.
#[track_caller]
fn located<T>(work: impl FnOnce() -> Result<T, Signal>) -> Result<T, Signal> {
    let place = std::panic::Location::caller();
    crate::storage::watch::as_statement(work).map_err(|signal| signal.at(place))
}

/// Strings of this dialect are in Latin-1.
fn from_latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// Text from outside: UTF-8 if it is valid and has only characters of Latin-1, and else byte for byte.
fn to_latin1(bytes: Vec<u8>) -> Vec<u8> {
    if bytes.is_ascii() {
        return bytes;
    }
    let text = str::from_utf8(&bytes).map(|text| text.trim_start_matches('\u{FEFF}'));
    text.ok().and_then(|text| text.chars().map(|character| u8::try_from(character).ok()).collect()).unwrap_or(bytes)
}
