//! Answers the layers below, for the instance and the task that the calling thread works for.

use std::any::Any;
use std::collections::HashSet;
use std::fmt::Arguments;
use std::sync::{Arc, Mutex};

use super::{attention, context, instance};
use crate::base::environment::Environment;
use crate::base::{Absence, CallSite, Signal, SignalKind, lock};

pub(super) struct CurrentInstance;

/// The faults that a program has gone on after, or `None` if they are signals.
#[derive(Default)]
struct Tolerated(Mutex<Option<HashSet<(CallSite, i64)>>>);

/// The names that have been reported as skipped.
#[derive(Default)]
struct Skipped(Mutex<HashSet<String>>);

impl Environment for CurrentInstance {
    fn attend(&self, site: CallSite) {
        attention::attend(site);
    }

    fn tolerate_arithmetic_faults(&self) {
        lock(&instance::local::<Tolerated>().0).get_or_insert_default();
    }

    fn tolerates(&self, site: CallSite, kind: SignalKind, cause: Arguments) -> bool {
        let tolerated = context::instance(|_| instance::local::<Tolerated>());
        let is_new = tolerated.and_then(|tolerated| Some(lock(&tolerated.0).as_mut()?.insert((site, kind.number()))));
        if is_new == Some(true) {
            let (place, signal) = (instance::describe_place(site), Signal::new(kind, cause.to_string()));
            instance::log(&format!("warning: {place}: {signal}; the task goes on"));
        }
        is_new.is_some()
    }

    fn skips(&self, site: CallSite, absence: Absence) -> bool {
        let is_skipped = context::instance(|instance| match absence {
            Absence::External(_) | Absence::Data(_) => instance.stubs_externals,
            Absence::Hook(_) => instance.skips_hooks,
        });
        if is_skipped == Some(true) && lock(&instance::local::<Skipped>().0).insert(absence.to_string()) {
            instance::log(&format!("warning: {}: {absence}, and is skipped", instance::describe_place(site)));
        }
        is_skipped == Some(true)
    }

    fn note_signal(&self, signal: &Signal) {
        context::instance(|instance| (instance.outlets.log_signal)(signal));
    }

    fn responses(&self, make: fn() -> Arc<dyn Any + Send + Sync>) -> Arc<dyn Any + Send + Sync> {
        context::with_task(|_, runner| runner.responses.get_or_init(make).clone())
    }
}
