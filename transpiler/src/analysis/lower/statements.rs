//! Each checked statement as a lowered one.

use super::{BlockTables, Lowering, Owner};
use crate::ast::{self, StmtKind as Source};
use crate::lowered::{Stmt, StmtKind};

impl Lowering<'_> {
    pub(super) fn list(&mut self, source: Vec<ast::Stmt>, tables: &mut BlockTables) -> Vec<Stmt> {
        source.into_iter().map(|statement| self.statement(statement, tables)).collect()
    }

    fn statement(&mut self, ast::Stmt { kind, span }: ast::Stmt, tables: &mut BlockTables) -> Stmt {
        let kind = match kind {
            Source::Label(label) => StmtKind::Label(label),
            Source::Declare(variable) => StmtKind::Declare(variable),
            Source::DeclareTask(task, segment) => return self.declare_task(task, segment, span, tables),
            Source::Assign(target, value) => StmtKind::Assign(target, value),
            Source::StoreText(reference, text) => StmtKind::StoreText(reference, text),
            Source::Advance(reference, count) => StmtKind::Advance(reference, count),
            Source::Evaluate(call) => StmtKind::Evaluate(self.responses.offer_transfer(call)),
            Source::Block(body) => StmtKind::Block(self.block(body, span, Owner::Block)),
            Source::If(condition, then, otherwise) => {
                StmtKind::If(condition, self.list(then, tables), self.list(otherwise, tables))
            }
            Source::Case(case) => StmtKind::Case(Box::new(case.map_bodies(|body| self.list(body, tables)))),
            Source::Loop(head) => StmtKind::Loop(Box::new(head.map_body(|body| self.block(body, span, Owner::Block)))),
            Source::Goto(label) => self.jump(label, span),
            Source::GotoValue(target) => self.computed_jump(target),
            Source::Return(value) => StmtKind::Return(value),
            Source::Task(statement) => self.task_statement(statement, span, tables),
            Source::Synchronize(operation, objects) => StmtKind::Synchronize(operation, objects),
            Source::Interrupt(operation, interrupt) => StmtKind::Interrupt(operation, interrupt),
            Source::On(reaction) => self.set_reaction(*reaction, span, tables),
            Source::Response(signals, code) => self.set_response(signals, code, span, tables),
            Source::Induce(Some(kind), number) => self.responses.induce(kind, number, span),
            Source::Induce(None, _) => StmtKind::Fail(self.reactions(span).signal.clone()),
            Source::InlineCode(code) => StmtKind::InlineCode(code),
        };
        Stmt::new(kind, span)
    }
}

/// A statement that runs before any task.
pub(super) fn of_setup(ast::Stmt { kind, span }: ast::Stmt) -> Stmt {
    let list = |body: Vec<ast::Stmt>| body.into_iter().map(of_setup).collect();
    let kind = match kind {
        Source::Assign(target, value) => StmtKind::Assign(target, value),
        Source::StoreText(reference, text) => StmtKind::StoreText(reference, text),
        Source::Evaluate(call) => StmtKind::Evaluate(call),
        Source::Block(body) => StmtKind::Block(list(body)),
        Source::InlineCode(code) => StmtKind::InlineCode(code),
        other => unreachable!("a module's setup holds {other:?}"),
    };
    Stmt::new(kind, span)
}
