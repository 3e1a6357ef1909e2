//! Answers the layers below, for the instance and the task that the calling thread works for.

use std::any::Any;
use std::fmt::Arguments;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::context;
use super::pace::{Stubs, attend};
use crate::base::environment::Environment;
use crate::base::{Absence, CallSite, Dialect, Passage, Signal, SignalKind};

pub(super) struct CurrentInstance;

impl Environment for CurrentInstance {
    fn dialect(&self) -> Option<Dialect> {
        context::instance(|instance| instance.dialect)
    }

    fn attend(&self, site: CallSite, passage: Passage) {
        attend(site, passage);
    }

    fn tolerate_arithmetic_faults(&self) {
        context::with_instance(|instance| instance.tolerates_arithmetic_faults.store(true, Relaxed));
    }

    fn tolerates(&self, site: CallSite, kind: SignalKind, cause: Arguments) -> bool {
        let tolerates = context::instance(|instance| {
            let tolerates = instance.tolerates_arithmetic_faults.load(Relaxed);
            if tolerates {
                instance.report_as((site, kind.number()), || {
                    format!(
                        "warning: {}: {}: {cause}; the task goes on",
                        instance.source_map.describe(site),
                        kind.name()
                    )
                });
            }
            tolerates
        });
        tolerates == Some(true)
    }

    fn skips(&self, site: CallSite, absence: Absence) -> bool {
        Stubs::stand_in(site, absence)
    }

    fn note_signal(&self, signal: &Signal) {
        context::instance(|instance| (instance.outlets.log_signal)(signal));
    }

    fn responses(&self, make: fn() -> Arc<dyn Any + Send + Sync>) -> Arc<dyn Any + Send + Sync> {
        context::with_task(|_, runner| runner.responses.get_or_init(make).clone())
    }
}
