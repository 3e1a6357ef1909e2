//! Code that the program calls but does not contain.

use std::collections::HashSet;
use std::panic::Location;
use std::sync::Mutex;

use super::{context, instance};
use crate::lock;
use crate::signal::{Result, Signal, SignalKind};

/// The names that have been reported as skipped.
#[derive(Default)]
struct Skipped(Mutex<HashSet<String>>);

/// The body of an external procedure that nobody supplied: a signal, or nothing under `--stub-externals`.
#[track_caller]
pub fn missing(name: &str) -> Result<()> {
    let is_skipped = context::instance(|instance| instance.stubs_externals);
    absent(&format!("{name} is defined in no module and not supplied"), "--stub-externals", is_skipped == Some(true))
}

/// The body of a hook for inline C++ that nobody filled: a signal, or nothing under `--skip-hooks`.
#[track_caller]
pub fn unfilled_hook(name: &str) -> Result<()> {
    let is_skipped = context::instance(|instance| instance.skips_hooks);
    absent(&format!("the hook {name} is not filled"), "--skip-hooks", is_skipped == Some(true))
}

#[track_caller]
fn absent(problem: &str, option: &str, is_skipped: bool) -> Result<()> {
    if !is_skipped {
        return Err(Signal::new(SignalKind::INTERNAL_CONFIGURATION, format!("{problem}; {option} runs without it")));
    }
    if lock(&instance::local::<Skipped>().0).insert(problem.to_owned()) {
        let place = instance::describe_place(Location::caller());
        instance::log(&format!("warning: {place}: {problem}, and is skipped"));
    }
    Ok(())
}
