//! The children of each statement, for shared and for exclusive access.

use super::{Catch, Stmt, StmtKind};
use crate::ast::{Expr, Statement, VariableId};

macro_rules! statement_children {
    ($expressions:ident, $bodies:ident, $iter:ident $(, $mutable:tt)?) => {
        fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
            match &$($mutable)? self.kind {
                StmtKind::Assign(target, value)
                | StmtKind::StoreText(target, value)
                | StmtKind::Advance(target, value) => [target, value].into_iter().for_each(visit),
                StmtKind::Evaluate(only)
                | StmtKind::If(only, ..)
                | StmtKind::Initialize(_, only)
                | StmtKind::Fail(only)
                | StmtKind::Interrupt(_, only) => visit(only),
                StmtKind::Case(case) => case.$expressions(visit),
                StmtKind::Loop(head) => head.$expressions(visit),
                StmtKind::Return(value) => value.$iter().for_each(visit),
                StmtKind::Task(statement, segment) => {
                    statement.$expressions(visit);
                    segment.$iter().for_each(visit);
                }
                StmtKind::Synchronize(_, list) => list.$iter().for_each(visit),
                StmtKind::Label(_)
                | StmtKind::Declare(_)
                | StmtKind::Define(..)
                | StmtKind::Block(_)
                | StmtKind::Goto(_)
                | StmtKind::Catch(_)
                | StmtKind::InlineCode(_) => {}
            }
        }

        fn $bodies(&$($mutable)? self) -> Vec<&$($mutable)? Vec<Stmt>> {
            match &$($mutable)? self.kind {
                StmtKind::Block(body) | StmtKind::Define(_, body) => vec![body],
                StmtKind::If(_, then, otherwise) => vec![then, otherwise],
                StmtKind::Case(case) => case.$bodies(),
                StmtKind::Loop(head) => vec![&$($mutable)? head.body],
                StmtKind::Catch(catch) => {
                    let Catch { body, handler, .. } = &$($mutable)? **catch;
                    vec![body, handler]
                }
                _ => Vec::new(),
            }
        }
    };
}

impl Statement for Stmt {
    statement_children!(each_expression, bodies, iter);
    statement_children!(each_expression_mut, bodies_mut, iter_mut, mut);

    fn declared(&self) -> Option<VariableId> {
        if let StmtKind::Declare(variable) = self.kind { Some(variable) } else { None }
    }
}
