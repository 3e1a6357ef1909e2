//! Stands in for this module without the cargo feature `replay`, and says so to whoever asks for it.

mod usage;

use std::ffi::OsStr;
use std::sync::Arc;

pub(super) use self::usage::{HELP, option};
use super::Outcome;
use super::script::Script;
use crate::task::Instance;
use crate::task::instance::Agenda;

const MISSING: &str = "needs the cargo feature `replay`, without which this program was built";

#[derive(Clone, Default)]
pub(super) struct Request(());

impl Request {
    pub(super) fn set(&mut self, option: &str, _: &OsStr) -> Result<(), String> {
        Err(format!("--{option} {MISSING}"))
    }
}

pub(super) fn begin(_: &Request, _: &'static str, _: Option<&str>) -> Result<(), String> {
    Ok(())
}

pub(super) fn agenda(_: &Instance, _: &Request, script: Script) -> Result<Box<dyn Agenda>, String> {
    match script.expectations.first() {
        Some(line) => Err(format!("{}:{}: `expect {}` {MISSING}", script.name, line.number, line.text)),
        None => Ok(Box::new(script)),
    }
}

pub(super) fn note_message(_: &str) {}

pub(super) fn note_refusal(_: &str) {}

pub(super) fn conclude(_: &Arc<Instance>, outcome: Outcome) -> Outcome {
    outcome
}
