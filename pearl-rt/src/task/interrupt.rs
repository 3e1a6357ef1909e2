//! Interrupts, which act through the schedules that wait for them.

use std::sync::{Arc, Mutex, OnceLock};

use super::machine::{InterruptId, TaskId};
use super::step::step;
use super::{Baton, Instance, context, step_now};
use crate::base::lock;
use crate::storage::{Shape, SharedArray};
use crate::value::Value;

/// An interrupt. Clones name the same one.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<OnceLock<InterruptId>>);

impl Interrupt {
    /// Makes it known to the operator by this name.
    pub fn declare(&self, name: &str) -> &Self {
        self.register(name);
        self.alias(name)
    }

    /// An interrupt that a signal of the operating system triggers too.
    pub fn declare_unix_signal(&self, name: &str, number: impl Into<i64>) -> &Self {
        let source = (number.into(), self.declare(name).id());
        context::with_instance(|instance| lock(&instance.names).unix_signals.push(source));
        self
    }

    /// A further name for the operator.
    pub fn alias(&self, name: &str) -> &Self {
        let id = self.register(name);
        context::with_instance(|instance| lock(&instance.names).interrupts.add(name, id));
        self
    }

    /// ENABLE.
    #[track_caller]
    pub fn enable(&self) {
        let id = self.id();
        step_now(|_, baton, task| baton.set_enabled(task, id, true));
    }

    /// DISABLE.
    #[track_caller]
    pub fn disable(&self) {
        let id = self.id();
        step_now(|_, baton, task| baton.set_enabled(task, id, false));
    }

    /// TRIGGER.
    #[track_caller]
    pub fn trigger(&self) -> impl Future<Output = ()> + Send + use<> {
        let id = self.id();
        step(move |instance, baton, task| {
            baton.trigger(instance, Some(task), id);
            Ok(())
        })
    }

    pub(super) fn id(&self) -> InterruptId {
        self.register("an interrupt without a source")
    }

    fn register(&self, name: &str) -> InterruptId {
        *self.0.get_or_init(|| context::with_instance(|it| it.scheduler.lock().machine.add_interrupt(name.into())))
    }
}

impl Baton {
    pub(crate) fn set_enabled(&mut self, by: Option<TaskId>, interrupt: InterruptId, enabled: bool) {
        let keyword = if enabled { "ENABLE" } else { "DISABLE" };
        self.trace(by, "interrupt", |machine| format!("{keyword} {}", machine.interrupt_name(interrupt)));
        self.machine.set_enabled(interrupt, enabled);
    }

    pub(crate) fn trigger(&mut self, instance: &Instance, by: Option<TaskId>, interrupt: InterruptId) {
        instance.clock.inform(&mut self.machine);
        if let (None, Some(noted)) = (by, &mut self.attendance.outside_triggers) {
            noted.push((interrupt, self.machine.now()));
        }
        let remark = if self.machine.trigger(interrupt) { "" } else { " (lost: disabled)" };
        self.trace(by, "interrupt", |machine| format!("TRIGGER {}{remark}", machine.interrupt_name(interrupt)));
    }
}

impl PartialEq for Interrupt {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Value for Interrupt {
    type Cell = Mutex<Self>;
}

impl<Bounds: Shape> SharedArray<Interrupt, Bounds> {
    /// Declares the interrupts `name(1)`, `name(2)` and so on.
    pub fn declare_each(&self, name: &str) {
        self.labelled().for_each(|(label, interrupt)| _ = interrupt.declare(&format!("{name}{label}")));
    }
}
