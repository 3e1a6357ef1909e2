//! The devices, dations and interrupts of a program, and what each is connected to without a binding.

use std::collections::{BTreeMap, BTreeSet};

use super::events::DeviceUsage;
use super::visits::Fact;
use super::{Study, setup_statements};
use crate::ast::operations::{op, op73, op90};
use crate::ast::{Argument, ExprKind, Object, RuntimeCall, Type, VariableId};
use crate::source::Span;

const BY_USE: &str = "terminal, folder or simulated register, by its use";

pub(super) struct DeviceEntry {
    pub variable: VariableId,
    pub kind: &'static str,
    pub connection: String,
    /// The tasks that use it, directly or through a dation, each with its first use.
    pub users: BTreeMap<usize, Span>,
}

/// What the setup of the program says about one object.
#[derive(Default)]
struct Setup {
    default: Option<String>,
    /// PEARL 90 has its devices as system dations.
    is_system: bool,
    /// The objects that it is created on, or is another name of.
    bases: BTreeSet<VariableId>,
}

impl Study<'_> {
    pub(super) fn devices(&self) -> Vec<DeviceEntry> {
        let setups = self.setups();
        let mut users = self.users();
        for (variable, setup) in &setups {
            let inherited = users.get(variable).cloned().unwrap_or_default();
            for base in &setup.bases {
                inherited
                    .iter()
                    .for_each(|(task, span)| _ = users.entry(*base).or_default().entry(*task).or_insert(*span));
            }
        }
        let uses = self.uses();
        let mut entries = Vec::new();
        for variable in self.program.variable_ids().filter(|&variable| self.program[variable].owner.is_none()) {
            let is_system = setups.get(&variable).is_some_and(|setup| setup.is_system);
            let (kind, usual) = match self.program[variable].ty.element() {
                Type::Object(Object::Device) => ("device", BY_USE),
                Type::Object(Object::Dation) if is_system => ("device", BY_USE),
                Type::Object(Object::Interrupt) => ("interrupt", "TRIGGER and the operator"),
                Type::Object(Object::Dation) => ("dation", ""),
                _ => continue,
            };
            let connection = match setups.get(&variable) {
                _ if self.program[variable].missing => "declared in no module".to_owned(),
                Some(Setup { default: Some(default), .. }) => default.clone(),
                Some(Setup { bases, .. }) if !bases.is_empty() => {
                    format!("on {}", super::join(bases.iter().map(|&base| self.program[base].name.clone())))
                }
                _ => uses
                    .get(&variable)
                    .map_or(usual.to_owned(), |uses| super::join(uses.iter().map(|made| made.to_string()))),
            };
            entries.push(DeviceEntry {
                variable,
                kind,
                connection,
                users: users.remove(&variable).unwrap_or_default(),
            });
        }
        entries.sort_by_key(|entry| self.program[entry.variable].span);
        entries
    }

    /// What its uses make of each 1973 device.
    fn uses(&self) -> BTreeMap<VariableId, BTreeSet<&'static str>> {
        let mut uses: BTreeMap<VariableId, BTreeSet<_>> = BTreeMap::new();
        for (fact, _) in self.tasks.list.iter().flat_map(|task| &task.facts) {
            if let Fact::Use { object, usage: DeviceUsage { makes: Some(made), .. } } = fact
                && *self.program[object.variable].ty.element() == Type::Object(Object::Device)
            {
                uses.entry(object.variable).or_default().insert(*made);
            }
        }
        uses
    }

    fn users(&self) -> BTreeMap<VariableId, BTreeMap<usize, Span>> {
        let mut users: BTreeMap<VariableId, BTreeMap<usize, Span>> = BTreeMap::new();
        let mut note = |object: VariableId, task, span: Span| {
            users.entry(object).or_default().entry(task).and_modify(|first| *first = span.min(*first)).or_insert(span);
        };
        for (index, task) in self.tasks.list.iter().enumerate() {
            for &(fact, span) in &task.facts {
                if let Fact::Use { object, .. } | Fact::Trigger(object) = fact {
                    note(object.variable, index, span);
                }
            }
        }
        for control in &self.tasks.controls {
            let interrupts = control.order.iter().flat_map(|order| &order.interrupts);
            interrupts.for_each(|interrupt| note(interrupt.variable, control.to, control.span));
        }
        users
    }

    /// The first object that a setup statement names is the one that it configures.
    fn setups(&self) -> BTreeMap<VariableId, Setup> {
        let mut setups: BTreeMap<VariableId, Setup> = BTreeMap::new();
        for statement in setup_statements(self.program) {
            let (mut objects, mut default, mut is_system) = (Vec::new(), None, false);
            self.program.walk_expressions(std::slice::from_ref(statement), &mut |expression| match &expression.kind {
                &ExprKind::Variable(object) if matches!(expression.ty.element(), Type::Object(_)) => {
                    objects.push(object)
                }
                ExprKind::Runtime(call) => {
                    default = default.take().or_else(|| self.default_connection(call));
                    is_system |= call.operation == op90::DECLARE_SYSTEM;
                }
                _ => {}
            });
            if let Some((object, bases)) = objects.split_first() {
                let setup = setups.entry(*object).or_default();
                setup.default = default.or(setup.default.take());
                setup.is_system |= is_system;
                setup.bases.extend(bases.iter().filter(|base| *base != object));
            }
        }
        setups
    }

    fn default_connection(&self, call: &RuntimeCall) -> Option<String> {
        let detail = |position: usize| match call.arguments.get(position) {
            Some(Argument::Text(text)) => text.clone(),
            Some(Argument::Count(number) | Argument::Value(number)) => {
                self.program.evaluate_fixed(number).map(|number| number.to_string()).unwrap_or_default()
            }
            _ => String::new(),
        };
        Some(match call.operation {
            op90::STD_IN | op90::STD_OUT | op90::CONSOLE => "terminal".to_owned(),
            op90::STD_ERROR => "standard error".to_owned(),
            op90::REGISTER | op90::SAMPLE => "simulated register".to_owned(),
            op90::DISC => format!("folder {}", detail(1)),
            op90::PIPE => format!("named pipe {}", detail(1)),
            op90::TCP_SERVER => format!("TCP server on loopback, port {}", detail(1)),
            op73::FIELD_OF => format!("simulated field of {}, from bit {}, width {}", detail(1), detail(2), detail(3)),
            op73::GRAPHIC => "SVG pictures".to_owned(),
            op::DECLARE_UNIX_SIGNAL => format!("Unix signal {}", detail(2)),
            _ => return None,
        })
    }
}
