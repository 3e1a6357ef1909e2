//! Code that no run reaches, and tasks that nothing starts.

use std::collections::BTreeSet;

use super::Study;
use super::finding::{Findings, Subject};
use super::flow::Flow;
use crate::ast::{Callee, Expr, ExprKind, RoutineId, RoutineKind, StmtKind, TaskOperation, Variable};
use crate::diagnostic::codes;

impl Study<'_> {
    pub(super) fn find_never_started(&self, findings: &mut Findings) {
        let mut started = BTreeSet::new();
        let exports = self.roots.iter().filter(|(root, _)| self.is_export(**root)).map(|(_, visit)| *visit);
        for visit in self.visits.within(exports) {
            let starts =
                visit.orders.iter().filter(|order| matches!(order.statement.operation, TaskOperation::Activate(_)));
            started.extend(starts.flat_map(|order| &order.tasks).map(|task| task.variable));
        }
        for (index, task) in self.tasks.list.iter().enumerate() {
            let is_started = task.starts_program
                || task.variable.is_some_and(|variable| started.contains(&variable))
                || self.tasks.starts_of(index).any(|control| control.from != index);
            if !is_started && task.body.is_some() {
                let (subject, message) =
                    (Subject::InProgram(task.name.clone()), format!("nothing starts the task `{}`", task.name));
                findings
                    .add(codes::NEVER_STARTED, task.span, subject, message)
                    .rank(22, "tasks that only the operator can start");
            }
        }
    }

    /// A host or a further module can call it.
    fn is_export(&self, routine: RoutineId) -> bool {
        self.program[routine].global && self.program[routine].kind != RoutineKind::Task
    }

    pub(super) fn find_unreachable(&self, findings: &mut Findings) {
        let live = self.live_routines();
        for id in self.program.routine_ids() {
            let routine = &self.program[id];
            let is_callable = matches!(routine.kind, RoutineKind::Procedure | RoutineKind::Operator);
            if live.contains(&id) {
                self.find_dead_statements(&self.flows[id.index()], findings);
            } else if is_callable && !routine.missing && routine.parent.is_none_or(|parent| live.contains(&parent)) {
                let kind = if routine.kind == RoutineKind::Operator { "operator" } else { "procedure" };
                let message = format!("no task reaches the {kind} `{}`", routine.name);
                let subject = Subject::InProgram(routine.name.clone());
                findings
                    .add(codes::UNREACHABLE, self.first_line(routine.span), subject, message)
                    .rank(18, "procedures that nothing calls");
            }
        }
    }

    /// A procedure that is named as a value counts as called.
    fn live_routines(&self) -> BTreeSet<RoutineId> {
        let program = self.program;
        let mut pending: Vec<_> = self.roots.keys().copied().collect();
        let note = |expression: &Expr, pending: &mut Vec<_>| {
            expression.walk(&mut |inner| {
                if let ExprKind::Procedure(routine) | ExprKind::Call(Callee::Routine(routine), _) = inner.kind {
                    pending.push(routine);
                }
            });
        };
        let globals = program.variables.iter().filter(|variable| variable.owner.is_none());
        globals.flat_map(Variable::expressions).for_each(|initial| note(initial, &mut pending));
        let mut live = BTreeSet::new();
        while let Some(routine) = pending.pop() {
            if !live.insert(routine) {
                continue;
            }
            let flow = &self.flows[routine.index()];
            let reached = flow.nodes.iter().zip(flow.reached()).filter_map(|(node, is)| node.statement.filter(|_| is));
            for statement in reached {
                program.each_expression(statement, &mut |expression| note(expression, &mut pending));
                if let StmtKind::Response(_, response) = statement.kind {
                    pending.push(response);
                }
            }
        }
        live
    }

    /// One finding for each stretch.
    fn find_dead_statements(&self, flow: &Flow<'_>, findings: &mut Findings) {
        let mut is_reported = false;
        let mut last_reached = None;
        for (node, is_reached) in flow.nodes.iter().zip(flow.reached()) {
            let Some(statement) = node.statement else { continue };
            if is_reached {
                (is_reported, last_reached) = (false, Some(statement.span));
                continue;
            }
            let does_something = !matches!(statement.kind, StmtKind::Label(_) | StmtKind::Block(_));
            // What a checker adds has the span of the statement or block that it is added for.
            let is_written = last_reached.is_none_or(|last| last.file != node.span.file || last.end <= node.span.start);
            if does_something && is_written && !std::mem::replace(&mut is_reported, true) {
                let (subject, message) =
                    (Subject::InRoutine(self.words(statement.span)), "no run reaches this statement".into());
                findings
                    .add(codes::UNREACHABLE, statement.span, subject, message)
                    .rank(34, "statements that no run reaches");
            }
        }
    }
}
