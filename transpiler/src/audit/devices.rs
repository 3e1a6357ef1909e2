//! The devices, dations and interrupts of a program, and what each is connected to without a binding.

use std::collections::{BTreeMap, BTreeSet};

use super::visits::Fact;
use super::{Study, setup_statements};
use crate::ast::*;
use crate::source::Span;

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
        let mut entries = Vec::new();
        for variable in self.program.variable_ids().filter(|&variable| self.program[variable].owner.is_none()) {
            let (kind, usual) = match self.program[variable].ty.element() {
                Type::Object("Device") => ("device", "terminal, folder or simulated register, by its use"),
                Type::Object("Interrupt") => ("interrupt", "TRIGGER and the operator"),
                Type::Object("Dation") => ("dation", ""),
                _ => continue,
            };
            let connection = match setups.get(&variable) {
                _ if self.program[variable].missing => "declared in no module".to_owned(),
                Some(Setup { default: Some(default), .. }) => default.clone(),
                Some(Setup { bases, .. }) if !bases.is_empty() => {
                    format!("on {}", super::join(bases.iter().map(|&base| self.program[base].name.clone())))
                }
                _ => usual.to_owned(),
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

    fn users(&self) -> BTreeMap<VariableId, BTreeMap<usize, Span>> {
        let mut users: BTreeMap<VariableId, BTreeMap<usize, Span>> = BTreeMap::new();
        let mut note = |object: VariableId, task, span: Span| {
            users.entry(object).or_default().entry(task).and_modify(|first| *first = span.min(*first)).or_insert(span);
        };
        for (index, task) in self.tasks.list.iter().enumerate() {
            for (fact, &span) in &task.facts {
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
            let (mut objects, mut default) = (Vec::new(), None);
            self.program.walk_expressions(std::slice::from_ref(statement), &mut |expression| match &expression.kind {
                &ExprKind::Variable(object) if matches!(expression.ty.element(), Type::Object(_)) => {
                    objects.push(object)
                }
                ExprKind::Runtime(call) => default = default.take().or_else(|| self.default_connection(call)),
                _ => {}
            });
            if let Some((object, bases)) = objects.split_first() {
                let setup = setups.entry(*object).or_default();
                setup.default = default.or(setup.default.take());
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
        Some(match call.name.as_str() {
            "terminal" => "terminal".to_owned(),
            "error_terminal" => "standard error".to_owned(),
            "null" => "null device".to_owned(),
            "register" => "simulated register".to_owned(),
            "folder" => format!("folder {}", detail(1)),
            "fifo" => format!("named pipe {}", detail(1)),
            "tcp_server" => format!("TCP server on loopback, port {}", detail(1)),
            "field_of" => format!("{} of the bits of {}, from bit {}", detail(3), detail(1), detail(2)),
            "declare_unix_signal" => format!("Unix signal {}", detail(2)),
            _ => return None,
        })
    }
}
