//! Shows a device's traffic to the operator's `watch`, to the trace and to a listener.

use std::sync::OnceLock;

use super::write_stderr;
use crate::constant;
use crate::task::instance;
use crate::value::Datum;

/// The value as a constant of the program's dialect.
pub(super) fn show(value: &Datum) -> String {
    constant::show(value, instance::dialect())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traffic {
    Read,
    Written,
    /// By the operator.
    Set,
}

pub(super) type Listener = Box<dyn Fn(Traffic, &Datum) + Send + Sync>;

#[derive(Default)]
pub(super) struct Tap {
    name: OnceLock<String>,
    /// Of the device's names, the one that the operator used.
    watched_as: OnceLock<String>,
    listener: OnceLock<Listener>,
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
        self.watched_as.get().is_some() || self.has_listener()
    }

    /// False if there is a listener already.
    pub fn listen(&self, listener: Listener) -> bool {
        self.listener.set(listener).is_ok()
    }

    pub fn has_listener(&self) -> bool {
        self.listener.get().is_some()
    }

    pub fn tell(&self, traffic: Traffic, value: &Datum) {
        self.listener.get().inspect(|listener| listener(traffic, value));
    }

    pub fn wrote(&self, value: &Datum) {
        if let Some(name) = self.watched_as.get() {
            let millis = instance::elapsed().micros() / 1000;
            write_stderr(&format!("@{}.{:03} {name} {}", millis / 1000, millis % 1000, show(value)));
        }
        self.tell(Traffic::Written, value);
        self.trace("write", value);
    }

    pub fn read(&self, value: &Datum) {
        self.tell(Traffic::Read, value);
        self.trace("read", value);
    }

    fn trace(&self, transfer: &str, value: &Datum) {
        if instance::is_tracing() {
            instance::trace_event("device", &format!("{transfer} {}", self.name()), &show(value));
        }
    }
}
