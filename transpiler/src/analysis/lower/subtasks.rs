//! Blocks that own tasks, and wait for them on every way out.

use super::{BlockTables, Lowering, SEGMENT};
use crate::analysis::tree::{self, made};
use crate::ast::operations::op;
use crate::ast::{
    Argument, Expr, ExprKind, Object, RoutineId, RoutineKind, TaskOperation, TaskStatement, Type, VariableId,
};
use crate::lowered::{Stmt, StmtKind};
use crate::source::Span;

impl Lowering<'_> {
    /// The `TaskBlock` of the block at hand.
    fn task_block(&mut self, span: Span, tables: &mut BlockTables) -> Expr {
        tables.tasks.get_or_insert_with(|| self.local("subtasks", Type::Object(Object::TaskBlock), span)).clone()
    }

    pub(super) fn declare_task(
        &mut self,
        task: VariableId,
        code: RoutineId,
        span: Span,
        tables: &mut BlockTables,
    ) -> Stmt {
        let handle = Argument::Borrow(self.program.variable(task, span));
        let (method, arguments) = match self.program[task].ty {
            Type::Array(_) => (op::DECLARE_EACH, vec![handle, self.name_of(task), segment(code, span)]),
            _ => (op::DECLARE, vec![handle, segment(code, span)]),
        };
        made(StmtKind::Evaluate(self.task_block(span, tables).method(method, arguments, Type::Unit)), span)
    }

    pub(super) fn task_statement(
        &mut self,
        statement: Box<TaskStatement>,
        span: Span,
        tables: &mut BlockTables,
    ) -> StmtKind {
        let TaskOperation::Activate(Some(code)) = statement.operation else { return StmtKind::Task(statement, None) };
        StmtKind::Task(
            statement,
            Some(self.task_block(span, tables).method(op::ATTACH, vec![segment(code, span)], SEGMENT)),
        )
    }

    fn name_of(&self, variable: VariableId) -> Argument {
        Argument::Text(self.program[variable].name.clone())
    }

    /// Messages know a task by its name.
    pub(super) fn name_local_tasks(&mut self, block: &mut Vec<Stmt>) {
        let count = tree::declaration_count(block);
        for index in 0..count {
            let (StmtKind::Declare(task), span) = (&block[index].kind, block[index].span) else { continue };
            let (task, name) = (*task, self.name_of(*task));
            if *self.program[task].ty.element() != Type::TASK || self.program[task].initial.is_some() {
                continue;
            }
            if self.program[task].ty == Type::TASK {
                self.program[task].initial = Some(Expr::function(op::NAMED_TASK, vec![name], Type::TASK, span));
            } else {
                let call = self.program.variable(task, span).method(op::NAME_EACH, vec![name], Type::Unit);
                block.insert(count, made(StmtKind::Evaluate(call), span));
            }
        }
    }

    pub(super) fn wait_for_subtasks(&mut self, block: &mut Vec<Stmt>, span: Span, tasks: Expr, is_routine: bool) {
        let wait = StmtKind::Evaluate(tasks.method(op::LEAVE_TASK_BLOCK, vec![], Type::Unit));
        let is_whole_task = is_routine && self.program[self.routine].kind == RoutineKind::Task;
        if self.labels.has_far_jumps() && !is_whole_task {
            let signal = self.signal_variable(span);
            let is_jump = signal.clone().method(op::IS_JUMP, vec![], Type::BOOL);
            let handler =
                [StmtKind::If(is_jump, vec![made(wait.clone(), span)], Vec::new()), StmtKind::Fail(signal.clone())];
            let body = block.split_off(tree::declaration_count(block));
            block.push(self.guard(body, &signal, handler.map(|kind| made(kind, span)).into(), false));
        }
        let inside = tree::labels_in(block);
        tree::replace_each(block, &mut |mut statement, out| {
            let span = statement.span;
            match &mut statement.kind {
                StmtKind::Goto(label) if !inside.contains(label) => out.push(made(wait.clone(), span)),
                StmtKind::Return(None) => out.push(made(wait.clone(), span)),
                StmtKind::Return(Some(value)) => {
                    let result = self.local("result", value.ty.clone(), span);
                    let computed = std::mem::replace(value, result.clone());
                    out.extend([self.declaration(&result, Some(computed), span), made(wait.clone(), span)]);
                }
                _ => {}
            }
            out.push(statement);
        });
        block.push(tree::made_after(wait, span));
    }
}

fn segment(code: RoutineId, span: Span) -> Argument {
    Argument::Value(Expr::new(ExprKind::Procedure(code), SEGMENT, span))
}
