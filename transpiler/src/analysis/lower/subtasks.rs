//! Blocks that own tasks, and wait for them on every way out.

use super::*;
use crate::ast::Object;
use crate::ast::operations::op;

impl Lowering<'_> {
    /// Hands the segments of a block to its `TaskBlock`, which is given back if there are any.
    pub(super) fn attach_subtasks(&mut self, block: &mut Vec<Stmt>, span: Span) -> Option<Expr> {
        let mut found = false;
        tree::each_of_block(block, &mut |statement| {
            found |= matches!(statement.kind, StmtKind::DeclareTask(..))
                || matches!(&statement.kind, StmtKind::Task(task) if matches!(task.operation, TaskOperation::Activate(Some(_))));
        });
        if !found {
            return None;
        }
        let tasks = self.declare(
            block,
            "subtasks",
            Expr::function(op::ENTER_TASK_BLOCK, vec![], Type::Object(Object::TaskBlock), span),
        );
        tree::each_of_block(block, &mut |statement| {
            let span = statement.span;
            let segment = |routine: RoutineId| Argument::Value(Expr::new(ExprKind::Procedure(routine), SEGMENT, span));
            match &mut statement.kind {
                &mut StmtKind::DeclareTask(task, routine) => {
                    let handle = Argument::Borrow(self.program.variable(task, span));
                    let (method, arguments) = match self.program[task].ty {
                        Type::Array(_) => (op::DECLARE_EACH, vec![handle, self.name_of(task), segment(routine)]),
                        _ => (op::DECLARE, vec![handle, segment(routine)]),
                    };
                    *statement = made(StmtKind::Evaluate(tasks.clone().method(method, arguments, Type::Unit)), span);
                }
                StmtKind::Task(task) => {
                    if let TaskOperation::Activate(Some(routine)) = task.operation {
                        task.operation = TaskOperation::ActivateWith(tasks.clone().method(
                            op::ATTACH,
                            vec![segment(routine)],
                            SEGMENT,
                        ));
                    }
                }
                _ => {}
            }
        });
        Some(tasks)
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
            let handler = [StmtKind::If(is_jump, vec![made(wait.clone(), span)], Vec::new()), fail(signal.clone())];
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
                    let result = self.local("result", value.ty.clone(), Some(value.clone()), span);
                    *value = self.program.variable(result, span);
                    out.extend([made(StmtKind::Declare(result), span), made(wait.clone(), span)]);
                }
                _ => {}
            }
            out.push(statement);
        });
        block.push(tree::made_after(wait, span));
    }
}
