//! Flow that cannot be nested in source order: it is reordered if it is reducible, and else run as a state machine.

use std::collections::{BTreeSet, HashMap};

use petgraph::Direction::Incoming;
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};

use super::nest::endless;
use super::{Structurer, completes};
use crate::analysis::lower::{LABEL, label_constant, new_local, switch};
use crate::analysis::tree::{self, made, made_after};
use crate::ast::LabelId;
use crate::lowered::{Stmt, StmtKind};

/// Statements from one label to the next. They end with a jump, so that they can stand anywhere.
struct Chunk {
    label: LabelId,
    body: Vec<Stmt>,
}

impl Structurer<'_> {
    /// The chunks of a list, and a label for its end.
    fn chunks(&mut self, list: Vec<Stmt>) -> (Vec<Chunk>, LabelId) {
        let span = list.first().map(|first| first.span).unwrap_or_default();
        let end = self.label("done", span);
        let mut chunks = vec![Chunk { label: self.label("start", span), body: Vec::new() }];
        for statement in list.into_iter().chain([made(StmtKind::Label(end), span)]) {
            let Some(open) = chunks.last_mut() else { break };
            let StmtKind::Label(label) = statement.kind else {
                open.body.push(statement);
                continue;
            };
            if completes(&open.body) {
                open.body.push(made_after(StmtKind::Goto(label), open.body.last().map_or(span, |last| last.span)));
            }
            chunks.push(Chunk { label, body: Vec::new() });
        }
        chunks.pop();
        (chunks, end)
    }

    /// The same flow with each loop in one piece that starts at its head. Irreducible flow keeps its order.
    pub(super) fn reorder(&mut self, list: Vec<Stmt>) -> Vec<Stmt> {
        let (chunks, end) = self.chunks(list);
        let order = loop_order(&chunks).unwrap_or_else(|| (0..chunks.len()).collect());
        let mut chunks: Vec<Option<Chunk>> = chunks.into_iter().map(Some).collect();
        let mut list = Vec::new();
        for chunk in
            order.into_iter().filter_map(|index| chunks[index].take()).chain([Chunk { label: end, body: Vec::new() }])
        {
            list.pop_if(|last: &mut Stmt| matches!(last.kind, StmtKind::Goto(target) if target == chunk.label));
            list.push(made(StmtKind::Label(chunk.label), self.program[chunk.label].span));
            list.extend(chunk.body);
        }
        let targets: BTreeSet<LabelId> = tree::jumps_in(&list).into_iter().collect();
        list.retain(|statement| !matches!(statement.kind, StmtKind::Label(label) if !targets.contains(&label)));
        list
    }

    pub(super) fn state_machine(&mut self, mut list: Vec<Stmt>) -> Vec<Stmt> {
        let own = tree::labels_in(&list);
        let takes_part = |statement: &Stmt| {
            matches!(statement.kind, StmtKind::Label(_))
                || tree::jumps_in(std::slice::from_ref(statement)).iter().any(|label| own.contains(label))
        };
        let machine = list.split_off(list.iter().position(takes_part).unwrap_or(0));
        let span = machine.first().map(|first| first.span).unwrap_or_default();
        let (mut chunks, end) = self.chunks(machine);
        let states: BTreeSet<LabelId> = chunks.iter().map(|chunk| chunk.label).collect();
        let start = label_constant(chunks[0].label, LABEL, span);
        let next = new_local(self.program, self.routine, "next", LABEL, Some(start), span);
        let (state, head) = (self.program.variable(next, span), self.label("", span));
        for chunk in &mut chunks {
            tree::replace_each(&mut chunk.body, &mut |statement, out| match statement.kind {
                StmtKind::Goto(label) if states.contains(&label) => {
                    out.push(Stmt::new(
                        StmtKind::Assign(state.clone(), label_constant(label, LABEL, span)),
                        statement.span,
                    ));
                    out.push(made(StmtKind::Goto(head), statement.span));
                }
                _ => out.push(statement),
            });
        }
        let last = chunks.pop().map(|chunk| chunk.body).unwrap_or_default();
        let mut body = vec![made(StmtKind::Label(head), span)];
        body.extend(switch(state, chunks.into_iter().map(|chunk| (chunk.label, chunk.body)).collect(), last));
        list.extend([StmtKind::Declare(next), endless(body), StmtKind::Label(end)].map(|kind| made(kind, span)));
        list
    }
}

/// A topological order of the forward edges that finishes each natural loop before it goes on, and is otherwise as
/// close to the source as it can be.
fn loop_order(chunks: &[Chunk]) -> Option<Vec<usize>> {
    let index_of: HashMap<LabelId, usize> =
        chunks.iter().enumerate().map(|(index, chunk)| (chunk.label, index)).collect();
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = chunks.iter().map(|_| graph.add_node(())).collect();
    for (chunk, &from) in chunks.iter().zip(&nodes) {
        for to in tree::jumps_in(&chunk.body).iter().filter_map(|label| index_of.get(label)) {
            graph.update_edge(from, nodes[*to], ());
        }
    }
    let dominators = dominators::simple_fast(&graph, nodes[0]);
    let is_back_edge = |from: NodeIndex, to: NodeIndex| {
        dominators.dominators(from).is_some_and(|mut above| above.any(|node| node == to))
    };
    let mut waiting_for: Vec<usize> = nodes
        .iter()
        .map(|&to| graph.neighbors_directed(to, Incoming).filter(|&from| !is_back_edge(from, to)).count())
        .collect();

    let (mut ready, mut order) = (BTreeSet::from([nodes[0]]), Vec::new());
    // For each loop that has been entered, its chunks that are not yet placed.
    let mut open: Vec<BTreeSet<NodeIndex>> = Vec::new();
    while let Some(&node) = ready.iter().find(|node| open.last().is_none_or(|members| members.contains(node))) {
        ready.remove(&node);
        order.push(node.index());
        let mut members = BTreeSet::from([node]);
        let mut latches: Vec<NodeIndex> =
            graph.neighbors_directed(node, Incoming).filter(|&from| is_back_edge(from, node)).collect();
        while let Some(member) = latches.pop() {
            if members.insert(member) {
                latches.extend(graph.neighbors_directed(member, Incoming));
            }
        }
        open.push(members);
        open.iter_mut().for_each(|members| _ = members.remove(&node));
        open.retain(|members| !members.is_empty());
        for next in graph.neighbors(node).filter(|&next| !is_back_edge(node, next)) {
            waiting_for[next.index()] -= 1;
            if waiting_for[next.index()] == 0 {
                ready.insert(next);
            }
        }
    }
    (order.len() == chunks.len()).then_some(order)
}
