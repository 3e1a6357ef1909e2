//! The control flow of one routine, as a graph of events.

use std::collections::{HashMap, HashSet};

use super::events::{self, Event};
use crate::ast::*;
use crate::source::Span;

pub(super) const ENTRY: usize = 0;
pub(super) const EXIT: usize = 1;

pub(super) struct Flow<'a> {
    pub nodes: Vec<Node<'a>>,
}

pub(super) struct Node<'a> {
    pub span: Span,
    /// The statement that starts here.
    pub statement: Option<&'a Stmt>,
    pub events: Vec<Event<'a>>,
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
}

impl<'a> Builder<'a> {
    fn build(program: &'a Program, routine: RoutineId, entered: &HashSet<LabelId>) -> Flow<'a> {
        let mut builder = Self { program, nodes: Vec::new(), labels: HashMap::new(), jumps: Vec::new() };
        for _ in [ENTRY, EXIT] {
            builder.add(&[], program[routine].span, Vec::new());
        }
        let ends = builder.block(&program[routine].body, vec![ENTRY]);
        builder.link(&ends, EXIT);
        let mut far: Vec<_> = builder.labels.keys().filter(|label| entered.contains(label)).collect();
        far.sort();
        for (from, label) in far.into_iter().map(|&label| (ENTRY, label)).chain(builder.jumps).collect::<Vec<_>>() {
            builder.nodes[from].successors.extend(builder.labels.get(&label));
        }
        Flow { nodes: builder.nodes }
    }

    fn add(&mut self, predecessors: &[usize], span: Span, events: Vec<Event<'a>>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { span, statement: None, events, successors: Vec::new() });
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
                let (if_true, if_false) = self.outcomes(node, condition);
                return [self.block(then, vec![if_true]), self.block(otherwise, vec![if_false])].concat();
            }
            StmtKind::Loop(head) => return self.repeat(node, head),
            StmtKind::On(reaction) => _ = self.block(reaction.body.as_deref().unwrap_or_default(), vec![node]),
            StmtKind::Block(_) | StmtKind::Case(_) => {
                return statement.bodies().into_iter().flat_map(|body| self.block(body, vec![node])).collect();
            }
            _ => {}
        }
        vec![node]
    }

    fn repeat(&mut self, start: usize, head: &'a Loop) -> Vec<usize> {
        let round = self.add(&[start], self.nodes[start].span, Vec::new());
        let mut ends = Vec::from_iter(head.to.is_some().then_some(round));
        let mut body = round;
        if let Some(condition) = &head.condition {
            let test = self.add(&[round], condition.span, events::of_expression(self.program, condition));
            let (if_true, if_false) = self.outcomes(test, condition);
            body = if_true;
            ends.push(if_false);
        }
        let body_ends = self.block(&head.body, vec![body]);
        self.link(&body_ends, round);
        ends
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

fn ends_own_task(statement: &TaskStatement) -> bool {
    matches!(statement.operation, TaskOperation::Terminate)
        && statement.task.is_none()
        && statement.schedules.is_empty()
}
