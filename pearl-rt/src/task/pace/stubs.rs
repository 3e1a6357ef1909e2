//! Stands in for code that nobody supplied.
//!
//! The real procedure may block, as the read of a bus does, and then a task may call it in a loop without any other
//! wait. A stub that returned at once would let that task keep the processor for ever.

use std::collections::BTreeSet;

use crate::base::{Absence, CallSite, lock};
use crate::task::machine::Time;
use crate::task::step::can_wait;
use crate::task::{Instance, context, sleep_at};

/// A task may call one stub so often without a wait between.
const MOST_CALLS: u32 = 10_000;

/// After that each call waits for a hundredth of all that it has waited so far, within these limits.
const WAITS: (Time, Time) = (1000, 10_000_000);

/// The stubs of an instance that have been used.
#[derive(Default)]
pub(in crate::task) struct Stubs {
    procedures: Vec<Stub>,
    data: BTreeSet<String>,
}

struct Stub {
    name: String,
    has_waited: bool,
}

/// One task's calls of stubs since it last waited of its own accord.
#[derive(Default)]
pub(in crate::task) struct StubCalls {
    /// The task's count of waits for which these hold.
    waits: u32,
    /// By the position of the stub.
    calls: Vec<u32>,
    waited: Time,
}

impl Instance {
    /// Gives how long the running task has to wait in this stub, if at all.
    fn use_stub(&self, site: CallSite, absence: Absence) -> Option<Time> {
        let mut stubs = lock(&self.stubs);
        let number = match absence {
            Absence::Data(name) if stubs.data.contains(name) => return None,
            Absence::Data(_) => None,
            Absence::External(name) | Absence::Hook(name) => stubs.procedures.iter().position(|stub| stub.name == name),
        };
        let Some(number) = number else {
            stubs.add(absence);
            drop(stubs);
            let effect = match absence {
                Absence::External(_) => "is skipped; a result is zero",
                Absence::Data(_) => "starts at zero",
                Absence::Hook(_) => "is skipped",
            };
            self.report(&format!("warning: {}: {absence}, and {effect}", self.source_map.describe(site)));
            return None;
        };
        let (task, wait) =
            context::runner(|runner| Some((runner.task, lock(&runner.stub_calls).add(number, runner.waits())?)))??;
        if !std::mem::replace(&mut stubs.procedures[number].has_waited, true) {
            let name = stubs.procedures[number].name.clone();
            drop(stubs);
            let (task, place) = (self.scheduler.lock().machine.task_name(task), self.source_map.describe(site));
            self.report(&format!(
                "warning: {place}: task {task} calls the stub for {name} again and again with no wait between; \
                 it is taken for a call that blocks, and now waits"
            ));
        }
        Some(wait)
    }
}

impl StubCalls {
    fn add(&mut self, stub: usize, waits: u32) -> Option<Time> {
        if self.waits != waits {
            self.calls.clear();
            (self.waits, self.waited) = (waits, 0);
        }
        if self.calls.len() <= stub {
            self.calls.resize(stub + 1, 0);
        }
        self.calls[stub] = self.calls[stub].saturating_add(1);
        (self.calls[stub] >= MOST_CALLS).then(|| {
            let wait = (self.waited / 100 / WAITS.0 * WAITS.0).clamp(WAITS.0, WAITS.1);
            self.waited += wait;
            wait
        })
    }
}

impl Stubs {
    fn add(&mut self, absence: Absence) {
        match absence {
            Absence::Data(name) => _ = self.data.insert(name.to_owned()),
            Absence::External(name) | Absence::Hook(name) => {
                self.procedures.push(Stub { name: name.to_owned(), has_waited: false });
            }
        }
    }

    /// Whether the program runs without this code.
    pub(in crate::task) fn stand_in(site: CallSite, absence: Absence) -> bool {
        let used = context::instance(|instance| {
            let is_skipped = match absence {
                Absence::External(_) | Absence::Data(_) => instance.settings.stubs_externals,
                Absence::Hook(_) => instance.settings.skips_hooks,
            };
            is_skipped.then(|| instance.use_stub(site, absence))
        });
        let Some(wait) = used.flatten() else { return false };
        if let Some(wait) = wait.filter(|_| can_wait()) {
            sleep_at(site, wait);
            // This wait was not of its own accord.
            context::runner(|runner| lock(&runner.stub_calls).waits = runner.waits());
        }
        true
    }
}
