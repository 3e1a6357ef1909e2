//! Which statements let less urgent tasks run.

use std::collections::HashSet;

use super::events::Event;
use super::flow::{Flow, Node};
use super::targets::{Arguments, Targets};
use crate::ast::operations::{Operation, op73, op90};
use crate::ast::{Expr, Program, RoutineId, StmtKind, Synchronization, TaskOperation};
use crate::source::Span;

const INPUT: [Operation; 7] =
    [op90::GET, op90::READ, op90::CMD_EXW, op73::READ, op73::SEE, op73::STANDARD_READ, op73::STANDARD_SEE];
const OUTPUT: [Operation; 6] =
    [op90::PUT, op90::WRITE, op73::WRITE, op73::DRAW, op73::STANDARD_WRITE, op73::STANDARD_DRAW];

/// The most that code does on any way through it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Waiting {
    Never,
    /// Only if a device is slow, or if something that the program lacks waits.
    Perhaps,
    /// It does not wait, but it can end a task or leave its routine in a way that the flow does not show.
    Leaves,
    OnPurpose,
}

/// By routine and node.
pub(super) fn of_nodes(program: &Program, flows: &[Flow<'_>], targets: &Targets<'_>) -> Vec<Vec<Waiting>> {
    let mut judge = Judge { program, flows, targets, routines: vec![Waiting::Never; flows.len()] };
    loop {
        let (mut nodes, mut has_changed) = (Vec::new(), false);
        for (routine, flow) in program.routine_ids().zip(flows) {
            let own: &Vec<_> = nodes.push_mut(flow.nodes.iter().map(|node| judge.node(node, routine)).collect());
            let most = own.iter().copied().max().unwrap_or(Waiting::Never);
            has_changed |= std::mem::replace(&mut judge.routines[routine.index()], most) != most;
        }
        if !has_changed {
            return nodes;
        }
    }
}

/// The statements that wait on purpose, themselves or in a procedure.
pub(super) fn statements(flows: &[Flow<'_>], waiting: &[Vec<Waiting>]) -> HashSet<Span> {
    let nodes = flows.iter().zip(waiting).flat_map(|(flow, waiting)| flow.nodes.iter().zip(waiting));
    nodes.filter(|(_, waiting)| **waiting == Waiting::OnPurpose).map(|(node, _)| node.span).collect()
}

struct Judge<'a> {
    program: &'a Program,
    flows: &'a [Flow<'a>],
    targets: &'a Targets<'a>,
    /// What is known of each so far.
    routines: Vec<Waiting>,
}

impl Judge<'_> {
    fn node(&self, node: &Node<'_>, routine: RoutineId) -> Waiting {
        let of_statement = match node.statement.map(|statement| &statement.kind) {
            Some(StmtKind::GotoValue(_) | StmtKind::Induce(..) | StmtKind::DeclareTask(..)) => Waiting::Leaves,
            Some(StmtKind::Goto(label)) if self.program[*label].owner != routine => Waiting::Leaves,
            Some(StmtKind::InlineCode(_)) => Waiting::Perhaps,
            _ => Waiting::Never,
        };
        node.events.iter().map(|event| self.event(*event, routine)).fold(of_statement, Waiting::max)
    }

    fn event(&self, event: Event<'_>, routine: RoutineId) -> Waiting {
        use TaskOperation::{Activate, Continue, Prevent, Terminate};
        match event {
            Event::Task(order) => match order.operation {
                Activate(None) | Continue | Prevent => Waiting::Never,
                Activate(_) | Terminate => Waiting::Leaves,
                _ => Waiting::OnPurpose,
            },
            Event::Synchronize(Synchronization::Request, locks)
                if !locks.iter().all(|lock| self.releases(routine, lock)) =>
            {
                Waiting::OnPurpose
            }
            Event::Operate(operation) if operation.waits() || INPUT.contains(&operation) => Waiting::OnPurpose,
            Event::Operate(operation) if OUTPUT.contains(&operation) => Waiting::Perhaps,
            Event::Call(callee, _) => {
                let of_routine =
                    |id: RoutineId| if self.program[id].missing { Waiting::Perhaps } else { self.routines[id.index()] };
                self.targets
                    .callees(callee, &Arguments::new())
                    .into_iter()
                    .map(of_routine)
                    .max()
                    .unwrap_or(Waiting::Perhaps)
            }
            _ => Waiting::Never,
        }
    }

    /// Such a semaphore is a guard, which is free whenever less urgent tasks cannot run.
    fn releases(&self, routine: RoutineId, lock: &Expr) -> bool {
        self.flows[routine.index()].nodes.iter().flat_map(|node| &node.events).any(|event| {
            matches!(event, Event::Synchronize(Synchronization::Release, given) if given.iter().any(|given| given.is_same_as(lock)))
        })
    }
}
