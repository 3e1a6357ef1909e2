//! The control flow of one routine, as a graph of events.

use std::collections::{HashMap, HashSet};

use super::events::{self, Event};
use super::expressions::places_in;
use crate::ast::{
    Constant, Expr, ExprKind, LabelId, Loop, Program, RoutineId, Statement, Stmt, StmtKind, TaskOperation,
    TaskStatement, Unary,
};
use crate::source::Span;

pub(super) const ENTRY: usize = 0;
pub(super) const EXIT: usize = 1;

pub(super) struct Flow<'a> {
    pub nodes: Vec<Node<'a>>,
    /// The nodes that a signal or a jump from afar can lead to at any time.
    pub side_entries: Vec<usize>,
}

pub(super) struct Node<'a> {
    pub span: Span,
    /// The statement that starts here.
    pub statement: Option<&'a Stmt>,
    pub events: Vec<Event<'a>>,
    /// What chooses among the successors. A loop that counts has nothing here.
    pub test: Option<&'a Expr>,
    /// It lies in a loop that can go on for as long as the program runs.
    pub is_in_cycle: bool,
    pub successors: Vec<usize>,
}

/// The flow of every routine, by the index of its id.
pub(super) fn of_program(program: &Program) -> Vec<Flow<'_>> {
    let entered = entered_from_afar(program);
    program.routine_ids().map(|routine| Builder::build(program, routine, &entered)).collect()
}

/// The labels that a label value or another routine can jump to.
fn entered_from_afar(program: &Program) -> HashSet<LabelId> {
    let mut labels = HashSet::new();
    for routine in program.routine_ids() {
        for statement in &program[routine].body {
            statement.walk(&mut |statement| match statement.kind {
                StmtKind::Goto(label) if program[label].owner != routine => _ = labels.insert(label),
                _ => {}
            });
        }
        program.walk_expressions(&program[routine].body, &mut |expression| {
            if let ExprKind::Label(label) = expression.kind {
                labels.insert(label);
            }
        });
    }
    labels
}

impl Flow<'_> {
    pub fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.successors.iter().for_each(|&next| predecessors[next].push(index));
        }
        predecessors
    }

    pub fn reached(&self) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![ENTRY];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(&self.nodes[node].successors);
            }
        }
        reached
    }
}

struct Builder<'a> {
    program: &'a Program,
    nodes: Vec<Node<'a>>,
    labels: HashMap<LabelId, usize>,
    jumps: Vec<(usize, LabelId)>,
    side_entries: Vec<usize>,
    is_in_cycle: bool,
}

impl<'a> Builder<'a> {
    fn build(program: &'a Program, routine: RoutineId, entered: &HashSet<LabelId>) -> Flow<'a> {
        let mut builder = Self {
            program,
            nodes: Vec::new(),
            labels: HashMap::new(),
            jumps: Vec::new(),
            side_entries: Vec::new(),
            is_in_cycle: false,
        };
        for _ in [ENTRY, EXIT] {
            builder.add(&[], program[routine].span, Vec::new());
        }
        let ends = builder.block(&program[routine].body, vec![ENTRY]);
        builder.link(&ends, EXIT);
        let mut far: Vec<_> = builder.labels.keys().filter(|label| entered.contains(label)).collect();
        far.sort();
        builder.side_entries.extend(far.iter().map(|label| builder.labels[label]));
        for (from, label) in far.into_iter().map(|&label| (ENTRY, label)).chain(builder.jumps).collect::<Vec<_>>() {
            builder.nodes[from].successors.extend(builder.labels.get(&label));
        }
        Flow { nodes: builder.nodes, side_entries: builder.side_entries }
    }

    fn add(&mut self, predecessors: &[usize], span: Span, events: Vec<Event<'a>>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node {
            span,
            statement: None,
            events,
            test: None,
            is_in_cycle: self.is_in_cycle,
            successors: Vec::new(),
        });
        self.link(predecessors, node);
        node
    }

    fn link(&mut self, predecessors: &[usize], node: usize) {
        predecessors.iter().for_each(|&predecessor| self.nodes[predecessor].successors.push(node));
    }

    /// Takes the nodes that lead into the statements, and gives those that lead out.
    fn block(&mut self, statements: &'a [Stmt], predecessors: Vec<usize>) -> Vec<usize> {
        statements.iter().fold(predecessors, |predecessors, statement| self.statement(statement, &predecessors))
    }

    fn statement(&mut self, statement: &'a Stmt, predecessors: &[usize]) -> Vec<usize> {
        let node = self.add(predecessors, statement.span, events::of_statement(self.program, statement));
        self.nodes[node].statement = Some(statement);
        match &statement.kind {
            StmtKind::Label(label) => _ = self.labels.insert(*label, node),
            StmtKind::Goto(label) => {
                let start = self.labels.get(label).copied().unwrap_or(self.nodes.len());
                self.nodes[start..].iter_mut().for_each(|node| node.is_in_cycle = true);
                self.jumps.push((node, *label));
                return Vec::new();
            }
            StmtKind::Return(_) => {
                self.link(&[node], EXIT);
                return Vec::new();
            }
            StmtKind::GotoValue(_) => return Vec::new(),
            StmtKind::Task(task) if ends_own_task(task) => return Vec::new(),
            StmtKind::If(condition, then, otherwise) => {
                self.nodes[node].test = Some(condition);
                let (if_true, if_false) = self.outcomes(node, condition);
                return [self.block(then, vec![if_true]), self.block(otherwise, vec![if_false])].concat();
            }
            StmtKind::Loop(head) => return self.repeat(node, head),
            StmtKind::On(reaction) => {
                let entry = self.add(&[node], statement.span, Vec::new());
                self.side_entries.push(entry);
                self.block(reaction.body.as_deref().unwrap_or_default(), vec![entry]);
            }
            StmtKind::Block(_) | StmtKind::Case(_) => {
                if let StmtKind::Case(case) = &statement.kind {
                    self.nodes[node].test = Some(&case.selector);
                }
                return statement.bodies().into_iter().flat_map(|body| self.block(body, vec![node])).collect();
            }
            _ => {}
        }
        vec![node]
    }

    fn repeat(&mut self, start: usize, head: &'a Loop) -> Vec<usize> {
        let was_in_cycle = self.is_in_cycle;
        self.is_in_cycle |= is_open_ended(head);
        let span = self.nodes[start].span;
        let round = self.add(&[], span, Vec::new());
        let mut body = self.add(&[round], span, Vec::new());
        self.link(&[start], if self.has_first_round(head) { body } else { round });
        let mut ends = Vec::from_iter(head.to.is_some().then_some(round));
        if let Some(condition) = &head.condition {
            let test = self.add(&[body], condition.span, events::of_expression(self.program, condition));
            self.nodes[test].test = Some(condition);
            let (if_true, if_false) = self.outcomes(test, condition);
            body = if_true;
            ends.extend((self.program.evaluate(condition) != Some(Constant::Bits(1))).then_some(if_false));
        }
        let body_ends = self.block(&head.body, vec![body]);
        self.link(&body_ends, round);
        self.is_in_cycle = was_in_cycle;
        ends
    }

    fn has_first_round(&self, head: &Loop) -> bool {
        let value = |part: &Option<Expr>| part.as_ref().map_or(Some(1), |part| self.program.evaluate_fixed(part));
        match (value(&head.from), value(&head.by), head.to.as_ref().and_then(|to| self.program.evaluate_fixed(to))) {
            (Some(from), Some(by), Some(to)) => from == to || (from < to) == (by > 0),
            _ => false,
        }
    }

    /// The nodes that follow a true and a false condition. Of `TRY s`, one of them holds `s`.
    fn outcomes(&mut self, test: usize, condition: &'a Expr) -> (usize, usize) {
        match &condition.kind {
            ExprKind::TryRequest(semaphores) => {
                (self.add(&[test], condition.span, vec![Event::Try { semaphores, has_succeeded: true }]), test)
            }
            ExprKind::Unary(Unary::Not, inner) => {
                let (if_true, if_false) = self.outcomes(test, inner);
                (if_false, if_true)
            }
            _ => (test, test),
        }
    }
}

/// Whether the loop neither counts to an end nor assigns what its condition tests.
fn is_open_ended(head: &Loop) -> bool {
    let tested: Vec<_> = head.condition.iter().flat_map(places_in).filter_map(Expr::root).collect();
    let mut is_assigned = false;
    for statement in head.body.iter().filter(|_| !tested.is_empty()) {
        statement.walk(&mut |inner| {
            is_assigned |= matches!(&inner.kind, StmtKind::Assign(target, _) if target.root().is_some_and(|id| tested.contains(&id)));
        });
    }
    head.to.is_none() && !is_assigned
}

fn ends_own_task(statement: &TaskStatement) -> bool {
    matches!(statement.operation, TaskOperation::Terminate)
        && statement.task.is_none()
        && statement.schedules.is_empty()
}
