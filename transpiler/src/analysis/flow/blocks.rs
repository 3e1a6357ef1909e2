//! Dissolves the blocks that would have no braces in Rust.

use crate::analysis::tree::declares;
use crate::ast::Statement;
use crate::lowered::{Stmt, StmtKind};

/// A block stays if it declares something, or if a label after it can be jumped to.
pub(super) fn dissolve(list: &mut Vec<Stmt>) {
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
