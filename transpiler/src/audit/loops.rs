//! Loops that never wait, and the tasks that they keep from running.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::events::Event;
use super::expressions::{places_in, unconverted};
use super::finding::{Findings, Subject};
use super::flow::{Flow, Node};
use super::targets::Arguments;
use super::waiting::Waiting;
use super::{Study, listed};
use crate::ast::operations::{Effect, Operation, op, op73, op90};
use crate::ast::{Expr, ExprKind, Role, RoutineId, StmtKind, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;

/// What these give does not depend on how often a loop has gone round.
const ENQUIRIES: [Operation; 3] = [op::NOW, op::TODAY, op90::TASKST];
const READINGS: [Operation; 3] = [op90::TAKE, op73::MOVE_IN, op73::NEW_MOVE];

impl Study<'_> {
    pub(super) fn find_starving_loops(&self, findings: &mut Findings) {
        for (routine, waiting) in self.program.routine_ids().zip(&self.waiting) {
            let flow = &self.flows[routine.index()];
            let reached = flow.reached();
            let mut pending = cycles(
                flow,
                (0..waiting.len()).filter(|&node| reached[node] && waiting[node] < Waiting::Leaves).collect(),
            );
            while let Some(cycle) = pending.pop() {
                let leaves = |node: &usize| flow.nodes[*node].successors.iter().any(|next| !cycle.contains(next));
                let (exits, rest): (BTreeSet<_>, _) = cycle.iter().copied().partition(leaves);
                let changed = self.changed_by(cycle.iter().map(|&node| &flow.nodes[node]));
                let polled: Option<Vec<_>> =
                    exits.iter().map(|&exit| self.polled_by(&flow.nodes[exit], &changed)).collect();
                match polled {
                    Some(polled) => {
                        let is_certain = cycle.iter().all(|&node| waiting[node] == Waiting::Never);
                        let span = cycle.first().map(|&node| flow.nodes[node].span).unwrap_or_default();
                        self.report_loop(routine, span, exits.is_empty(), &polled.concat(), is_certain, findings);
                    }
                    None => pending.extend(cycles(flow, rest)),
                }
            }
        }
    }

    /// The variables that these nodes and their callees write, other than by polling.
    fn changed_by<'n>(&'n self, nodes: impl Iterator<Item = &'n Node<'n>>) -> BTreeSet<VariableId> {
        let (mut changed, mut seen, none) = (BTreeSet::new(), BTreeSet::new(), Arguments::new());
        let mut pending: Vec<_> = nodes.collect();
        while let Some(node) = pending.pop() {
            let polls = match node.statement.map(|statement| &statement.kind) {
                Some(StmtKind::Assign(_, value)) => {
                    unconverted(value).runtime_calls().any(|call| ENQUIRIES.contains(&call.operation))
                }
                _ => node
                    .events
                    .iter()
                    .any(|event| matches!(event, Event::Operate(operation) if READINGS.contains(operation))),
            };
            for event in node.events.iter().filter(|_| !polls) {
                let places = match *event {
                    Event::Access { place, through: false, writes: true } | Event::Lend(place) => {
                        self.targets.places(place, &none)
                    }
                    Event::Access { place, writes: true, .. } => self.targets.designated(place, &none),
                    Event::Call(callee, _) => {
                        let callees =
                            self.targets.callees(callee, &none).into_iter().filter(|callee| seen.insert(*callee));
                        pending.extend(callees.flat_map(|callee| &self.flows[callee.index()].nodes));
                        continue;
                    }
                    _ => continue,
                };
                changed.extend(places.iter().map(|place| place.variable));
            }
            if let Some(StmtKind::Declare(local)) = node.statement.map(|statement| &statement.kind) {
                changed.insert(*local);
            }
        }
        changed
    }

    /// The variables that an exit of a loop tests. `None` if the loop itself can bring that exit about.
    fn polled_by(&self, exit: &Node<'_>, changed: &BTreeSet<VariableId>) -> Option<Vec<VariableId>> {
        let test = exit.test?;
        // The way past all alternatives is mostly one that the loop's own condition rules out.
        if matches!(exit.statement.map(|statement| &statement.kind), Some(StmtKind::Case(case)) if case.otherwise.is_empty())
        {
            return None;
        }
        let is_opaque = |part: &Expr| {
            let asks = |operation: Operation| operation.effect > Effect::Pure && !ENQUIRIES.contains(&operation);
            matches!(part.kind, ExprKind::Call(..)) || part.runtime_calls().any(|call| asks(call.operation))
        };
        let mut polled = Vec::new();
        for place in places_in(test) {
            let variables = self.targets.places(place, &Arguments::new());
            polled.extend(variables.first().map(|_| variables.iter().map(|place| place.variable))?);
            // A reference may be moved on as well.
            place.walk(&mut |part| polled.extend(if let ExprKind::Variable(id) = part.kind { Some(id) } else { None }));
        }
        let advances = |id: &VariableId| changed.contains(id) || self.program[*id].role == Role::Counter;
        (!test.any(&is_opaque) && !polled.iter().any(advances)).then_some(polled)
    }

    fn report_loop(
        &self,
        routine: RoutineId,
        span: Span,
        is_endless: bool,
        polled: &[VariableId],
        is_certain: bool,
        findings: &mut Findings,
    ) {
        let tasks = &self.tasks;
        let victims_of = |task: usize| -> Vec<usize> {
            (0..tasks.list.len()).filter(|&other| tasks.can_starve(task, other)).collect()
        };
        let runners = (0..tasks.list.len()).filter(|&task| tasks.list[task].runs(routine));
        let Some((task, victims)) = runners
            .map(|task| (task, victims_of(task)))
            .max_by_key(|(task, victims)| (!victims.is_empty(), tasks.list[*task].is_started, victims.len()))
        else {
            return;
        };
        if victims.is_empty() {
            return;
        }
        let writers = |id: &VariableId| {
            (0..tasks.list.len()).filter(|&writer| writer != task && tasks.list[writer].writes(*id)).collect::<Vec<_>>()
        };
        let awaited = polled.iter().find(|id| !writers(id).is_empty());
        let is_stuck = awaited.is_some() && polled.iter().flat_map(writers).all(|writer| victims.contains(&writer));
        let (score, how) = match awaited.map(|id| &self.program[*id].name) {
            _ if is_endless => (92, "never ends and never waits".to_owned()),
            Some(name) if is_stuck => (
                94,
                format!(
                    "can go round without waiting until `{name}` changes, which only tasks that it starves can bring about"
                ),
            ),
            Some(name) => (72, format!("can go round without waiting until `{name}` changes")),
            None => (72, "can go round without waiting, for as long as its condition holds".to_owned()),
        };
        let name = &tasks.list[task].name;
        let (score, unless) = if is_certain {
            (score, "")
        } else {
            (score - 40, ", unless its output or a missing procedure makes it wait")
        };
        let score = score - if tasks.list[task].is_started { 0 } else { 24 };
        let starved = listed(victims.iter().map(|&victim| &tasks.list[victim].name));
        let message = format!("this loop {how}{unless}; meanwhile `{name}` keeps {starved} from running");
        let subject = Subject::InRoutine(self.words(self.first_line(span)));
        findings
            .add(codes::STARVES, self.first_line(span), subject, message)
            .rank(score, format!("`{name}` can run without waiting"));
    }
}

/// The groups among `nodes` in which control can go round.
fn cycles(flow: &Flow<'_>, nodes: BTreeSet<usize>) -> Vec<BTreeSet<usize>> {
    let order: Vec<usize> = nodes.into_iter().collect();
    let successors =
        |from: usize| flow.nodes[order[from]].successors.iter().filter_map(|next| order.binary_search(next).ok());
    let edges = (0..order.len()).flat_map(|from| successors(from).map(move |to| (from as u32, to as u32)));
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let groups =
        kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
    groups.map(|group| group.into_iter().map(|node| order[node.index()]).collect()).collect()
}
