//! Semaphores and bolts: which of them guard, which are never given back, and which can deadlock.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use super::finding::{Findings, Subject};
use super::targets::VariablePart;
use super::tasks::Task;
use super::visits::{Fact, Held};
use super::{Study, join};
use crate::ast::{Argument, Expr, ExprKind, Program, Statement, Type, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;

/// Which task takes the second lock while it holds the first, and where.
type LockOrder = BTreeMap<(VariablePart, VariablePart), (usize, Span)>;

/// The presets that `declare` and `Sema::new` give, where they are constant.
pub(super) fn presets(program: &Program, targets: &super::Targets<'_>) -> HashMap<VariablePart, i64> {
    let preset = |expression: &Expr| match &expression.kind {
        ExprKind::Runtime(call) => match call.arguments.last()? {
            Argument::Count(count) | Argument::Value(count) => program.evaluate_fixed(count),
            _ => None,
        },
        _ => None,
    };
    let mut presets = HashMap::new();
    for variable in program.variable_ids().filter(|&variable| program[variable].ty == Type::SEMA) {
        presets.extend(
            program[variable].initial.as_ref().and_then(preset).map(|count| (VariablePart::whole(variable), count)),
        );
    }
    for statement in super::setup_statements(program) {
        statement.each_expression(&mut |call| {
            call.each_operand(&mut |receiver| {
                for place in
                    targets.places(receiver, &BTreeMap::new()).into_iter().filter(|_| receiver.ty == Type::SEMA)
                {
                    presets.extend(preset(call).map(|count| (place, count)));
                }
            });
        });
    }
    presets
}

impl Study<'_> {
    /// Of the locks held, those that keep other tasks out. A semaphore that the task never releases is a signal from
    /// another, and one preset above 1 lets several in.
    pub(super) fn guards(&self, task: &Task<'_>, given: &BTreeSet<VariableId>, held: &Held) -> Held {
        let own = held.iter().filter(|(lock, _)| given.contains(&lock.variable)).map(|(lock, shared)| (*lock, *shared));
        let all = own.chain(task.using.iter().map(|lock| (*lock, false)));
        all.filter(|(lock, _)| self.presets.get(lock).is_none_or(|preset| *preset <= 1)).collect()
    }

    pub(super) fn find_never_released(&self, findings: &mut Findings) {
        let mut given = BTreeSet::new();
        let mut taken: BTreeMap<VariablePart, Span> = BTreeMap::new();
        for (fact, span) in self.visits.facts(self.roots.values().copied()) {
            match *fact {
                Fact::Give(lock) | Fact::Use { object: lock, .. } => _ = given.insert(lock),
                Fact::Take { lock, .. } => {
                    _ = taken.entry(lock).and_modify(|first| *first = span.min(*first)).or_insert(span)
                }
                _ => {}
            }
        }
        given.extend(self.tasks.list.iter().flat_map(|task| &task.orders).flat_map(|order| &order.using));
        for (lock, span) in taken {
            let variable = &self.program[lock.variable];
            if !variable.missing && !given.iter().any(|other| other.overlaps(lock)) {
                let name = lock.name(self.program);
                let message = match variable.ty.element() {
                    &Type::BOLT => format!("the bolt `{name}` is taken here, but no FREE or LEAVE gives it back"),
                    _ => format!("the semaphore `{name}` is requested here, but never released"),
                };
                findings
                    .add(codes::NEVER_RELEASED, span, Subject::InProgram(name), message)
                    .rank(78, "locks that are never given back");
            }
        }
    }

    pub(super) fn find_lock_cycles(&self, findings: &mut Findings) {
        let order = self.lock_order();
        let mut reported = BTreeSet::new();
        for (&(first, second), &(task, span)) in &order {
            let name = |lock: VariablePart| lock.name(self.program);
            if first == second {
                let message = format!(
                    "`{}` takes an element of `{}` while it holds another; unless all tasks take them in one order, \
                     they can deadlock",
                    self.tasks.list[task].name,
                    name(first)
                );
                let subject = Subject::InProgram(name(first));
                findings
                    .add(codes::LOCK_ORDER, span, subject, message)
                    .rank(60, format!("the order within `{}`", name(first)));
                continue;
            }
            let Some(mut cycle) = shortest_path(&order, second, first) else { continue };
            cycle.insert(0, (first, second));
            if !reported.insert(cycle.iter().map(|(lock, _)| *lock).collect::<BTreeSet<_>>()) {
                continue;
            }
            let steps = cycle.iter().map(|step| {
                let (task, span) = order[step];
                let (task, place) = (&self.tasks.list[task].name, self.place(span));
                format!("`{task}` takes `{}` while it holds `{}` ({place})", name(step.1), name(step.0))
            });
            let message = format!("the order of locks has a cycle: {}", join(steps));
            let locks = join(cycle.iter().map(|(lock, _)| format!("`{}`", name(*lock))).collect::<BTreeSet<_>>());
            let finding = findings.add(codes::LOCK_ORDER, span, Subject::InProgram(locks.clone()), message);
            let diagnostic = finding.rank(90, format!("the order of {locks}"));
            for step in &cycle[1..] {
                diagnostic.label(order[step].1, format!("`{}` is taken here", name(step.1)));
            }
        }
    }

    fn lock_order(&self) -> LockOrder {
        let mut order = LockOrder::new();
        for (index, task) in self.tasks.list.iter().enumerate() {
            let given = task.given();
            for &(fact, span) in &task.facts {
                let Fact::Take { lock, waits: true, held } = fact else { continue };
                let is_unknown_element = lock.part.is_none() && self.program[lock.variable].ty.as_array().is_some();
                for first in held.keys().filter(|first| given.contains(&first.variable)).chain(&task.using) {
                    if first != lock || is_unknown_element {
                        order.entry((*first, *lock)).or_insert((index, span));
                    }
                }
            }
        }
        order
    }
}

fn shortest_path(order: &LockOrder, from: VariablePart, to: VariablePart) -> Option<Vec<(VariablePart, VariablePart)>> {
    let mut seen = BTreeSet::from([from]);
    let mut pending = VecDeque::from([(from, Vec::new())]);
    while let Some((lock, path)) = pending.pop_front() {
        if lock == to {
            return Some(path);
        }
        for &step in order.keys().filter(|(first, second)| *first == lock && seen.insert(*second)) {
            pending.push_back((step.1, [&path[..], &[step]].concat()));
        }
    }
    None
}
