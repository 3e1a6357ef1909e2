//! The second pass. It gives jumps the shapes that Rust has, and removes what no run reaches.
//!
//! Needs a lowered tree. Gives one in which each `Goto` lies inside
//! - a `Block` or `Loop` that its label follows directly (`break`), or
//! - a `Loop` whose body starts or ends with its label (`continue`).
//!
//! Only irreducible flow needs a variable.

mod blocks;
mod flatten;
mod nest;
mod order;
mod reach;
mod tidy;

pub(crate) use reach::completes;

use std::collections::HashMap;

use super::lower::{Dispatchers, Lowered, new_label, raise};
use super::tree;
use crate::ast::operations::op;
use crate::ast::{LabelId, RoutineId, Statement, Type};
use crate::lowered::{Program, Routine, Stmt, StmtKind};
use crate::source::{Sources, Span};

pub(super) struct Structured {
    pub program: Program,
    pub dispatchers: Dispatchers,
    _made_here: (),
}

pub(super) fn structure(Lowered { mut program, dispatchers, .. }: Lowered, sources: &Sources) -> Structured {
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        let Routine { span, missing, .. } = program[routine];
        if program[routine].result != Type::Unit && !missing {
            require_result(&mut body, Span { start: span.end.saturating_sub(1), ..span });
        }
        let unreachable = reach::prune(&mut body);
        program.comments.extend(unreachable.into_iter().map(|span| reach::comment(span, sources)));
        let mut jumps: HashMap<LabelId, usize> = HashMap::new();
        tree::jumps_in(&body).into_iter().for_each(|label| *jumps.entry(label).or_default() += 1);
        if !jumps.is_empty() {
            let mut flow = Structurer { program: &mut program, routine };
            flow.flatten(&mut body, &mut jumps);
            flow.structure(&mut body);
            reach::prune(&mut body);
            tidy::tidy(&mut body);
        }
        tidy::plain_conditions(&mut body);
        blocks::dissolve(&mut body);
        program[routine].body = body;
    }
    Structured { program, dispatchers, _made_here: () }
}

/// A function that reaches its end raises a signal. Where it cannot, pruning removes this again.
fn require_result(body: &mut Vec<Stmt>, end: Span) {
    if let Some(Stmt { kind: StmtKind::Catch(catch), .. }) = body.last_mut()
        && catch.returns
    {
        require_result(&mut catch.body, end);
    }
    body.push(raise(op::INTERNAL_DATATYPE, "the function has ended without a result", end));
}

struct Structurer<'a> {
    program: &'a mut Program,
    routine: RoutineId,
}

impl Structurer<'_> {
    fn label(&mut self, name: &str, span: Span) -> LabelId {
        new_label(self.program, self.routine, name, span)
    }

    fn structure(&mut self, list: &mut Vec<Stmt>) {
        for statement in list.iter_mut() {
            statement.bodies_mut().into_iter().for_each(|body| self.structure(body));
        }
        if list.iter().any(|statement| matches!(statement.kind, StmtKind::Label(_))) {
            let mut statements = list.split_off(tree::declaration_count(list));
            if nest::regions(&statements).is_none() {
                statements = self.reorder(statements);
            }
            list.extend(self.nest(statements));
        }
    }
}
