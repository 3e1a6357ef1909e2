//! The one analysis of effects: what each routine may do, along the call graph, and from that what an expression may do.

mod footprint;
mod harmless;

pub(crate) use footprint::Footprint;
pub(crate) use harmless::{Certainties, Interval};

use foldhash::HashSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::lower::SEGMENT;
use super::{Captures, tree};
use crate::ast::{Callee, ExprKind, InterruptOperation, RoutineId, RoutineKind, Statement, VariableId};
use crate::lowered::{Program, Routine, Stmt, StmtKind};

/// Futures nest as calls do, and rustc gives up on very deep ones, so a long chain is cut by a box now and then.
const DEEPEST_FUTURE: usize = 12;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct RoutineEffects {
    /// It is `async`.
    pub waits: bool,
    /// It gives a `Result`.
    pub fails: bool,
    pub recurses: bool,
    /// Its future is boxed.
    pub boxed: bool,
    /// It may read, or change, something that outlasts its call.
    reads: bool,
    writes: bool,
    takes_long: bool,
}

pub(crate) struct Effects {
    routines: Vec<RoutineEffects>,
    exposed: HashSet<VariableId>,
}

impl Effects {
    pub(super) fn new(program: &Program, captures: &Captures) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = program.routines.iter().map(|_| graph.add_node(())).collect();
        for (routine, &from) in program.routines.iter().zip(&nodes) {
            program.walk_expressions(&routine.body, &mut |expression| match expression.kind {
                ExprKind::Call(Callee::Routine(callee), _) => _ = graph.add_edge(from, nodes[callee.index()], ()),
                ExprKind::Procedure(segment) if expression.ty == SEGMENT => {
                    _ = graph.add_edge(from, nodes[segment.index()], ())
                }
                _ => {}
            });
        }
        let routines = vec![RoutineEffects::default(); nodes.len()];
        let mut effects = Self { routines, exposed: footprint::exposed_locals(program, captures) };
        let mut depths = vec![0; nodes.len()];
        // Callees come first.
        for component in kosaraju_scc(&graph) {
            let recurses = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for node in &component {
                    let found = effects.of_routine(program, &program.routines[node.index()], recurses);
                    changed |= std::mem::replace(&mut effects.routines[node.index()], found) != found && recurses;
                }
            }
            for node in component {
                let depth = 1 + graph.neighbors(node).map(|callee| depths[callee.index()]).max().unwrap_or(0);
                let own = &mut effects.routines[node.index()];
                own.boxed = own.waits && (recurses || depth > DEEPEST_FUTURE);
                depths[node.index()] = if own.boxed || !own.waits { 0 } else { depth };
            }
        }
        effects
    }

    fn of_routine(&self, program: &Program, routine: &Routine, recurses: bool) -> RoutineEffects {
        let RoutineEffects { mut waits, fails, .. } = self.of_statements(program, &routine.body);
        let (mut reads, mut writes, mut takes_long) = (false, false, recurses);
        let mut acts = routine.missing;
        let mut note = |footprint: Footprint| {
            let (does_read, does_write) = footprint.seen_from_outside();
            (reads, writes, takes_long) = (reads | does_read, writes | does_write, takes_long | footprint.takes_long);
        };
        let mut loops = false;
        tree::walk(&routine.body, &mut |statement| {
            match &statement.kind {
                StmtKind::Assign(target, _) | StmtKind::StoreText(target, _) | StmtKind::Advance(target, _) => {
                    note(self.of_storing(program, target));
                }
                StmtKind::Loop(head) => {
                    loops = true;
                    // A task that spins is preempted at every event, which costs least at an `await`.
                    waits |= routine.kind == RoutineKind::Task && head.spins(program);
                }
                StmtKind::Task(..) | StmtKind::Synchronize(..) | StmtKind::Interrupt(..) | StmtKind::InlineCode(_) => {
                    acts = true;
                }
                _ => {}
            }
            program.each_expression(statement, &mut |expression| note(self.of(program, expression)));
        });
        RoutineEffects {
            waits,
            fails: fails || routine.missing,
            recurses,
            boxed: false,
            reads: reads || acts,
            writes: writes || acts,
            takes_long: takes_long || loops || acts,
        }
    }

    /// Whether statements wait, and whether an error can leave them.
    pub(crate) fn of_statements(&self, program: &Program, statements: &[Stmt]) -> RoutineEffects {
        let mut effects = RoutineEffects::default();
        for statement in statements {
            match &statement.kind {
                StmtKind::Task(task, _) => effects.waits |= !task.ends_own_task(),
                StmtKind::Synchronize(..) | StmtKind::Interrupt(InterruptOperation::Trigger, _) => effects.waits = true,
                StmtKind::Fail(_) | StmtKind::InlineCode(_) => effects.fails = true,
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

impl RoutineEffects {
    fn add(&mut self, waits: bool, fails: bool) {
        self.waits |= waits;
        self.fails |= fails;
    }
}

impl std::ops::Index<RoutineId> for Effects {
    type Output = RoutineEffects;
    fn index(&self, routine: RoutineId) -> &RoutineEffects {
        &self.routines[routine.index()]
    }
}
