//! Code that the program calls but does not contain.

use std::fmt;
use std::panic::Location;

use super::{Result, Signal, SignalKind, environment};

/// What is not there, by its name.
#[derive(Clone, Copy)]
pub(crate) enum Absence<'a> {
    External(&'a str),
    Data(&'a str),
    Hook(&'a str),
}

/// The body of an external procedure that nobody supplied: a signal, or nothing under `--stub-externals`.
#[track_caller]
pub fn missing(name: &str) -> Result<()> {
    absent(Absence::External(name), "--stub-externals")
}

/// As [`missing`], for a variable.
#[track_caller]
pub(crate) fn missing_data(name: &str) -> Result<()> {
    absent(Absence::Data(name), "--stub-externals")
}

/// The body of a hook for inline C++ that nobody filled: a signal, or nothing under `--skip-hooks`.
#[track_caller]
pub fn unfilled_hook(name: &str) -> Result<()> {
    absent(Absence::Hook(name), "--skip-hooks")
}

#[track_caller]
fn absent(absence: Absence, option: &str) -> Result<()> {
    let site = Location::caller();
    if environment::installed().is_some_and(|environment| environment.skips(site, absence)) {
        return Ok(());
    }
    Err(Signal::new(SignalKind::INTERNAL_CONFIGURATION, format!("{absence}; {option} runs without it")))
}

impl fmt::Display for Absence<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Absence::External(name) | Absence::Data(name) => {
                write!(out, "{name} is defined in no module and not supplied")
            }
            Absence::Hook(name) => write!(out, "the hook {name} is not filled"),
        }
    }
}
