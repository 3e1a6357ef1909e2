//! Finds values that are stored in a plain local and never read, which rustc would warn about.

use std::collections::{BTreeSet, HashMap};

use super::{Analysis, Class, Usage, tree};
use crate::ast::*;

type Live = BTreeSet<VariableId>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DeadStores {
    None,
    /// There is one of a kind that only some versions of rustc see.
    Possibly,
    Certainly,
}

pub(crate) fn dead_stores(program: &Program, analysis: &Analysis, usage: &Usage, routine: RoutineId) -> DeadStores {
    let by_reference = program[routine].parameters.iter().filter(|&&id| program[id].role == Role::ReferenceParameter);
    let lent = by_reference.chain(analysis.captures.of(routine)).copied();
    let mut pass = Liveness {
        lent: lent.filter(|&id| analysis.storage.class(id) == Class::Plain).collect(),
        program,
        analysis,
        usage,
        routine,
        at_label: HashMap::new(),
        found: DeadStores::None,
        grew: true,
        is_repeated: false,
    };
    while std::mem::take(&mut pass.grew) {
        pass.found = DeadStores::None;
        let live = pass.list(&program[routine].body, pass.lent.clone());
        let by_value = program[routine].parameters.iter().filter(|&&id| program[id].role != Role::ReferenceParameter);
        by_value.for_each(|&parameter| pass.store(parameter, &live, true));
    }
    pass.found
}

struct Liveness<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    usage: &'a Usage,
    routine: RoutineId,
    /// The variables behind a `&mut`, which the caller may read.
    lent: Live,
    /// What is live at each label and at the head of each loop, by the address of its statement or the id of the label.
    at_label: HashMap<Point, Live>,
    found: DeadStores,
    grew: bool,
    /// In a loop or a closure, where rustc does not see every dead store.
    is_repeated: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Point {
    Label(LabelId),
    LoopHead(*const Stmt),
}

impl Liveness<'_> {
    fn list(&mut self, statements: &[Stmt], after: Live) -> Live {
        statements.iter().rev().fold(after, |live, statement| self.statement(statement, live))
    }

    fn repeated_list(&mut self, statements: &[Stmt], after: Live) -> Live {
        let outer = std::mem::replace(&mut self.is_repeated, true);
        let before = self.list(statements, after);
        self.is_repeated = outer;
        before
    }

    fn statement(&mut self, statement: &Stmt, mut live: Live) -> Live {
        match &statement.kind {
            StmtKind::Label(label) => self.record(Point::Label(*label), &live),
            StmtKind::Goto(label) => live = self.at(Point::Label(*label)),
            StmtKind::Return(_) | StmtKind::Induce(..) => live.clone_from(&self.lent),
            StmtKind::Task(task) if task.ends_own_task() => live.clone_from(&self.lent),
            StmtKind::Declare(variable) => {
                self.store(*variable, &live, true);
                live.remove(variable);
            }
            StmtKind::Initialize(variable, _) => {
                self.store(*variable, &live, false);
                live.remove(variable);
            }
            StmtKind::Assign(target, value) => {
                self.assignment(target, value, &mut live);
                self.read(value, &mut live);
                return live;
            }
            StmtKind::Loop(head) => {
                let again = self.at(Point::LoopHead(statement));
                let mut start = self.repeated_list(&head.body, again);
                if !head.is_endless() {
                    start.append(&mut live);
                }
                head.condition.iter().for_each(|condition| self.read(condition, &mut start));
                self.record(Point::LoopHead(statement), &start);
                live = start;
            }
            StmtKind::Catch(catch) => {
                live.append(&mut self.list(&catch.handler, live.clone()));
                self.repeated_list(&catch.body, live.clone());
                // To rustc, making the closure is a use of all that it names, but for its own locals.
                self.program.walk_expressions(&catch.body, &mut |part| self.read(part, &mut live));
                tree::walk(&catch.body, &mut |inner| {
                    if let StmtKind::Declare(own) | StmtKind::Initialize(own, _) = inner.kind {
                        live.remove(&own);
                    }
                });
            }
            StmtKind::Block(_) | StmtKind::If(..) | StmtKind::Case(_) | StmtKind::Define(..) => {
                live = statement.bodies().into_iter().flat_map(|body| self.list(body, live.clone())).collect();
            }
            _ => {}
        }
        self.program.each_expression(statement, &mut |expression| self.read(expression, &mut live));
        live
    }

    fn assignment(&mut self, target: &Expr, value: &Expr, live: &mut Live) {
        let mut whole = target;
        while let ExprKind::Field(record, _) = &whole.kind {
            whole = record;
        }
        let ExprKind::Variable(variable) = whole.kind else { return self.read(target, live) };
        let is_whole = std::ptr::eq(whole, target);
        // `x += y` is a call to rustc, and no store.
        self.store(variable, live, is_whole && !tree::mentions(value, variable));
        if is_whole {
            live.remove(&variable);
        }
    }

    fn read(&mut self, expression: &Expr, live: &mut Live) {
        expression.walk(&mut |part| match &part.kind {
            ExprKind::Variable(variable) if self.is_tracked(*variable) => _ = live.insert(*variable),
            _ => live.extend(self.analysis.captures.passed_by(part)),
        });
    }

    fn store(&mut self, variable: VariableId, live: &Live, is_plain_store: bool) {
        if self.is_tracked(variable) && !live.contains(&variable) {
            let is_plain_store = is_plain_store && !self.lent.contains(&variable);
            let is_certain = is_plain_store && self.program[variable].ty.is_simple() && !self.is_repeated;
            self.found = self.found.max(if is_certain { DeadStores::Certainly } else { DeadStores::Possibly });
        }
    }

    /// A variable that is never read has a name that says so, and rustc is silent about it.
    fn is_tracked(&self, id: VariableId) -> bool {
        let (variable, uses) = (&self.program[id], self.usage[id]);
        self.lent.contains(&id)
            || variable.owner == Some(self.routine)
                && matches!(variable.role, Role::Variable | Role::ValueParameter | Role::Constant)
                && self.analysis.storage.class(id) == Class::Plain
                && uses.read
                && (uses.changed || uses.is_deferred)
    }

    fn at(&self, point: Point) -> Live {
        self.at_label.get(&point).cloned().unwrap_or_default()
    }

    fn record(&mut self, point: Point, live: &Live) {
        let known = self.at_label.entry(point).or_default();
        self.grew |= !live.is_subset(known);
        known.extend(live);
    }
}
