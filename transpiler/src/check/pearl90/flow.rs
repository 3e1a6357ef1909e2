//! Whether a function or a reaction can run off its end.

use super::Checker;
use crate::ast::{Constant, Statement, Stmt, StmtKind, TaskOperation};

impl Checker<'_> {
    /// False also where that cannot be told.
    pub(super) fn can_reach_end(&self, statements: &[Stmt]) -> bool {
        self.frame.as_ref().is_some_and(|frame| !frame.is_opaque) && self.flows_out(statements, true)
    }

    fn flows_out(&self, statements: &[Stmt], is_entered: bool) -> bool {
        statements.iter().fold(is_entered, |is_reached, statement| match &statement.kind {
            StmtKind::Label(_) => true,
            StmtKind::Goto(_) | StmtKind::Return(_) | StmtKind::Induce(..) => false,
            StmtKind::Task(tasking) if matches!(tasking.operation, TaskOperation::Terminate) => {
                is_reached && tasking.task.is_some()
            }
            StmtKind::Block(_) | StmtKind::If(..) | StmtKind::Case(_) => {
                statement.bodies().into_iter().any(|body| self.flows_out(body, is_reached))
            }
            StmtKind::Loop(repetition) => {
                let can_fail = |condition| self.program.evaluate(condition) != Some(Constant::Bits(1));
                is_reached && (repetition.to.is_some() || repetition.condition.as_ref().is_some_and(can_fail))
            }
            _ => is_reached,
        })
    }
}
