//! The call graph, and the effects that travel along it.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::lower::SEGMENT;
use crate::ast::*;

/// Futures nest as calls do, and rustc gives up on very deep ones, so a long chain is cut by a box now and then.
const DEEPEST_FUTURE: usize = 12;

#[derive(Clone, Copy, Default)]
pub(crate) struct Effects {
    /// It is `async`.
    pub waits: bool,
    /// It gives a `Result`.
    pub fails: bool,
    pub recurses: bool,
    /// Its future is boxed.
    pub boxed: bool,
}

pub(crate) struct Calls {
    effects: Vec<Effects>,
}

impl Calls {
    pub(super) fn new(program: &Program) -> Self {
        // An edge's weight says whether it is a call; otherwise it hands a segment to the runtime.
        let mut graph = DiGraph::<(), bool>::new();
        let nodes: Vec<NodeIndex> = program.routines.iter().map(|_| graph.add_node(())).collect();
        let mut calls = Self { effects: vec![Effects::default(); nodes.len()] };
        let own_effects: Vec<Effects> =
            program.routines.iter().map(|routine| calls.of_statements(program, &routine.body)).collect();
        calls.effects = own_effects;
        for (routine, &from) in program.routines.iter().zip(&nodes) {
            calls.effects[from.index()].fails |= routine.missing;
            // A task that spins is preempted at every event, which costs least at an `await`.
            let spins = |statement: &Stmt| matches!(&statement.kind, StmtKind::Loop(head) if head.spins(program));
            calls.effects[from.index()].waits |=
                routine.kind == RoutineKind::Task && super::tree::any(&routine.body, &spins);
            program.walk_expressions(&routine.body, &mut |expression| match expression.kind {
                ExprKind::Call(Callee::Routine(callee), _) => _ = graph.add_edge(from, nodes[callee.index()], true),
                ExprKind::Procedure(segment) if expression.ty == SEGMENT => {
                    _ = graph.add_edge(from, nodes[segment.index()], false)
                }
                _ => {}
            });
        }

        let components = kosaraju_scc(&graph);
        let mut depths = vec![0; nodes.len()];
        for component in &components {
            let recurses = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for node in component {
                    let (new, old) = (
                        calls.of_statements(program, &program.routines[node.index()].body),
                        &mut calls.effects[node.index()],
                    );
                    changed |= recurses && ((new.waits && !old.waits) || (new.fails && !old.fails));
                    *old = Effects { waits: old.waits || new.waits, fails: old.fails || new.fails, recurses, ..*old };
                }
            }
            for &node in component {
                let depth = 1 + graph.neighbors(node).map(|callee| depths[callee.index()]).max().unwrap_or(0);
                let effects = &mut calls.effects[node.index()];
                effects.boxed = effects.waits && (recurses || depth > DEEPEST_FUTURE);
                depths[node.index()] = if effects.boxed || !effects.waits { 0 } else { depth };
            }
        }
        calls
    }

    /// Whether statements wait, and whether an error can leave them.
    pub(crate) fn of_statements(&self, program: &Program, statements: &[Stmt]) -> Effects {
        let mut effects = Effects::default();
        for statement in statements {
            match &statement.kind {
                StmtKind::Task(task) => effects.waits |= !task.ends_own_task(),
                StmtKind::Synchronize(..) | StmtKind::Interrupt(InterruptOperation::Trigger, _) => effects.waits = true,
                StmtKind::Induce(..) | StmtKind::InlineCode(_) => effects.fails = true,
                _ => {}
            }
            program.each_expression(statement, &mut |expression| {
                expression.walk(&mut |part| match &part.kind {
                    ExprKind::Runtime(call) => effects.add(call.operation.waits(), call.operation.fails()),
                    ExprKind::Transfer(_) => effects.add(false, part.is_failing_operation()),
                    ExprKind::Call(Callee::Routine(callee), _) => effects.add(self[*callee].waits, self[*callee].fails),
                    _ => {}
                });
            });
            for (index, body) in statement.bodies().into_iter().enumerate() {
                let inner = self.of_statements(program, body);
                let is_caught = index == 0 && matches!(statement.kind, StmtKind::Catch(_));
                effects.add(inner.waits, inner.fails && !is_caught);
            }
        }
        effects
    }
}

impl Effects {
    fn add(&mut self, waits: bool, fails: bool) {
        self.waits |= waits;
        self.fails |= fails;
    }
}

impl std::ops::Index<RoutineId> for Calls {
    type Output = Effects;
    fn index(&self, routine: RoutineId) -> &Effects {
        &self.effects[routine.index()]
    }
}
