//! The tasks, shared variables and devices as data for the page's script.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Study;
use super::page::position;
use super::sharing::{SharedVariable, Verdict};
use super::tasks::{Control, Level, Task};
use super::visits::{Fact, Order};
use crate::ast::{Expr, RoutineKind, Schedule, TaskOperation};
use crate::source::Span;

impl Study<'_> {
    pub(super) fn tables(&self, shared: &[SharedVariable]) -> Value {
        let mut seen = BTreeSet::new();
        let controls = self.tasks.controls.iter().filter(|control| control.from != control.to || control.starts());
        let controls = controls.filter(|control| seen.insert((control.from, control.to, control.span)));
        json!({
            "modules": self.program.modules.len(),
            "procedures": self.program.routines.iter().filter(|routine| routine.kind == RoutineKind::Procedure && !routine.missing).count(),
            "missing": super::missing(self.program, self.sources).into_iter().map(|missing| json!({
                "name": missing.name,
                "kind": missing.kind,
                "at": position(self.sources, missing.span),
                "uses": missing.uses.len(),
            })).collect::<Value>(),
            "tasks": self.tasks.list.iter().map(|task| self.task(task)).collect::<Value>(),
            "controls": controls.map(|control| self.control(control)).collect::<Value>(),
            "shared": shared.iter().map(|shared| self.shared(shared)).collect::<Value>(),
            "devices": self.devices().into_iter().map(|entry| json!({
                "name": self.program[entry.variable].name,
                "at": position(self.sources, self.program[entry.variable].span),
                "kind": entry.kind,
                "connection": entry.connection,
                "users": self.task_links(entry.users),
            })).collect::<Value>(),
        })
    }

    fn task(&self, task: &Task<'_>) -> Value {
        let mut waits: BTreeMap<(&str, String), Span> = BTreeMap::new();
        let mut wakes: BTreeMap<(&str, String), Span> = BTreeMap::new();
        for &(fact, span) in &task.facts {
            let (list, kind, object) = match fact {
                Fact::Take { lock, waits: true, .. } => (&mut waits, "lock", lock),
                Fact::Use { object, usage } if usage.is_input => (&mut waits, "device", object),
                Fact::Give(lock) => (&mut wakes, "lock", lock),
                Fact::Trigger(interrupt) => (&mut wakes, "interrupt", interrupt),
                _ => continue,
            };
            list.entry((kind, object.name(self.program))).and_modify(|first| *first = span.min(*first)).or_insert(span);
        }
        for order in &task.orders {
            self.own_waits(task, order).into_iter().for_each(|wait| _ = waits.entry(wait).or_insert(order.span));
        }
        waits.extend(task.using.iter().map(|lock| (("lock", lock.name(self.program)), task.span)));
        let chips = |list: BTreeMap<(&str, String), Span>| {
            let chip = |((kind, name), span)| json!({ "kind": kind, "name": name, "at": position(self.sources, span) });
            list.into_iter().map(chip).collect::<Value>()
        };
        json!({
            "name": task.name,
            "at": position(self.sources, task.span),
            "priority": (!task.is_missing).then(|| super::join(task.levels.iter().map(level))),
            "startsProgram": task.starts_program,
            "waits": chips(waits),
            "wakes": chips(wakes),
        })
    }

    fn own_waits(&self, task: &Task<'_>, order: &Order<'_>) -> Vec<(&'static str, String)> {
        let is_own =
            order.statement.task.is_none() || order.tasks.iter().any(|place| Some(place.variable) == task.variable);
        match order.statement.operation {
            _ if !is_own => Vec::new(),
            TaskOperation::Resume if !order.interrupts.is_empty() => {
                order.interrupts.iter().map(|interrupt| ("interrupt", interrupt.name(self.program))).collect()
            }
            TaskOperation::Resume | TaskOperation::DelayFor(_) | TaskOperation::DelayUntil(_) => {
                vec![("time", "time".into())]
            }
            TaskOperation::Suspend => vec![("task", "CONTINUE".into())],
            _ => Vec::new(),
        }
    }

    fn control(&self, control: &Control<'_>) -> Value {
        let verb = match control.order.map(|order| &order.statement.operation) {
            None | Some(TaskOperation::Activate(_)) => "started",
            Some(TaskOperation::Suspend) => "suspended",
            Some(TaskOperation::Continue) => "continued",
            Some(TaskOperation::Terminate) => "terminated",
            Some(TaskOperation::Prevent) => "prevented",
            Some(TaskOperation::DelayFor(_) | TaskOperation::DelayUntil(_) | TaskOperation::Resume) => "delayed",
        };
        let when = control.order.map_or("by a command".to_owned(), |order| {
            super::join(order.statement.schedules.iter().map(|schedule| self.schedule(schedule)))
        });
        json!({ "from": control.from, "to": control.to, "verb": verb, "when": when, "at": position(self.sources, control.span) })
    }

    fn schedule(&self, schedule: &Schedule) -> String {
        let Schedule { at, on, after, every, until, during } = schedule;
        let parts = [("at", at), ("on", on), ("after", after), ("every", every), ("until", until), ("during", during)];
        let phrase = |(word, operand): (&str, &Option<Expr>)| {
            let span = operand.as_ref()?.span;
            let text = self.sources.file(span.file).text.get(span.start as usize..span.end as usize)?;
            Some(std::iter::once(word).chain(text.split_whitespace()).collect::<Vec<_>>().join(" "))
        };
        parts.into_iter().filter_map(phrase).collect::<Vec<_>>().join(" ")
    }

    fn shared(&self, shared: &SharedVariable) -> Value {
        let tasks = |writes: bool| {
            let accesses = shared.accesses.iter().rev().filter(|access| access.writes == writes);
            self.task_links(accesses.map(|access| (access.task, access.span)).collect())
        };
        json!({
            "name": self.program[shared.variable].name,
            "at": position(self.sources, self.program[shared.variable].span),
            "score": shared.race.as_ref().map(|race| race.score),
            "writers": tasks(true),
            "readers": tasks(false),
            "guards": shared.guards.iter().map(|(lock, is_always_held)| json!({
                "name": lock.name(self.program),
                "at": position(self.sources, self.program[lock.variable].span),
                "always": is_always_held,
            })).collect::<Value>(),
            "verdict": match shared.verdict {
                Verdict::Unguarded => "unguarded",
                Verdict::Guarded => "guarded",
                Verdict::SamePriority => "same priority",
                Verdict::NoConflict => "no conflict",
            },
        })
    }

    /// The task's index, the file and the line. A large program has very many of these.
    fn task_links(&self, uses: BTreeMap<usize, Span>) -> Value {
        uses.into_iter().map(|(task, span)| json!([task, span.file.0, self.sources.line(span)])).collect()
    }
}

fn level(level: &Level) -> String {
    let Some(steps) = level else { return "computed".to_owned() };
    let step = |(depth, step): (usize, &i64)| if depth == 0 { step.to_string() } else { format!(" {step:+} REL") };
    steps.iter().enumerate().map(step).collect()
}
