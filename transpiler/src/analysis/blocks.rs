//! Dissolves the blocks that would have no braces in Rust.

use crate::ast::*;

/// A block stays if it declares something, or if a label after it can be jumped to.
pub(super) fn dissolve_plain_blocks(program: &mut Program) {
    program.routines.iter_mut().for_each(|routine| dissolve(&mut routine.body));
}

fn dissolve(list: &mut Vec<Stmt>) {
    list.iter_mut().flat_map(Stmt::bodies_mut).for_each(dissolve);
    if !list.iter().any(|statement| matches!(statement.kind, StmtKind::Block(_))) {
        return;
    }
    let mut statements = std::mem::take(list).into_iter().peekable();
    while let Some(statement) = statements.next() {
        let is_left_by_jumps = matches!(statements.peek(), Some(Stmt { kind: StmtKind::Label(_), .. }));
        match statement.kind {
            StmtKind::Block(body) if !is_left_by_jumps && !declares(&body) => list.extend(body),
            _ => list.push(statement),
        }
    }
}

pub(crate) fn declares(block: &[Stmt]) -> bool {
    block.iter().any(|statement| matches!(statement.kind, StmtKind::Declare(_) | StmtKind::Define(..)))
}
