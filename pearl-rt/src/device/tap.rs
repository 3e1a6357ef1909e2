//! Shows a device's traffic to the operator's `watch` and to the trace.

use std::sync::OnceLock;

use super::write_stderr;
use crate::program::{constant, instance};
use crate::value::Datum;

/// The value as a constant of the program's dialect.
pub(super) fn show(value: &Datum) -> String {
    constant::show(value, instance::dialect())
}

#[derive(Default)]
pub(super) struct Tap {
    name: OnceLock<String>,
    /// Of the device's names, the one that the operator used.
    watched_as: OnceLock<String>,
}

impl Tap {
    pub fn give_name(&self, name: &str) {
        self.name.get_or_init(|| name.to_owned());
    }

    pub fn name(&self) -> &str {
        self.name.get().map_or("NIL", String::as_str)
    }

    pub fn watch(&self, name: &str) {
        self.watched_as.get_or_init(|| name.to_owned());
    }

    pub fn is_watched(&self) -> bool {
        self.watched_as.get().is_some()
    }

    pub fn wrote(&self, value: &Datum) {
        if let Some(name) = self.watched_as.get() {
            let millis = instance::elapsed().micros() / 1000;
            write_stderr(&format!("@{}.{:03} {name} {}", millis / 1000, millis % 1000, show(value)));
        }
        self.trace("write", value);
    }

    pub fn read(&self, value: &Datum) {
        self.trace("read", value);
    }

    fn trace(&self, transfer: &str, value: &Datum) {
        if instance::is_tracing() {
            instance::trace_event("device", &format!("{transfer} {}", self.name()), &show(value));
        }
    }
}
