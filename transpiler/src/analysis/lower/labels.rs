//! Labels as values, and jumps that leave their routine.
//!
//! A label value is a variant of one enum, paired with the *frame* of the activation that it belongs to. A jump to
//! another activation travels as an error, until the block that owns the label catches it.

use std::collections::{HashMap, HashSet};

use super::{CHOSEN_LABEL, FRAME, LABEL, Lowering, SIGNAL, each_of_block, label_constant, switch};
use crate::analysis::tree::{self, made};
use crate::ast::operations::op;
use crate::ast::{
    self, Argument, Expr, ExprKind, LabelId, Role, RoutineId, RoutineKind, Statement, Type, Variable, VariableId,
};
use crate::lowered::{Program, StmtKind};
use crate::source::Span;

pub(super) struct LabelValues {
    frames: HashMap<RoutineId, VariableId>,
    /// The labels that variables may hold.
    values: HashSet<LabelId>,
    /// The labels that a jump from another activation may reach.
    caught: HashSet<LabelId>,
}

impl LabelValues {
    pub(super) fn introduce(program: &mut ast::Program) -> Self {
        let (mut values, mut caught, mut computing_jumps) = (HashSet::new(), HashSet::new(), HashSet::new());
        program.walk_all_expressions(&mut |expression| {
            if let ExprKind::Label(label) = expression.kind {
                values.insert(label);
            }
        });
        for routine in program.routine_ids() {
            let mut note = |statement: &ast::Stmt| match statement.kind {
                ast::StmtKind::Goto(label) if program[label].owner != routine => _ = caught.insert(label),
                ast::StmtKind::GotoValue(_) => _ = computing_jumps.insert(routine),
                _ => {}
            };
            program[routine].body.iter().for_each(|statement| statement.walk(&mut note));
        }
        caught.extend(values.iter().filter(|&&label| {
            let owner = program[label].owner;
            let may_recurse = program[owner].kind != RoutineKind::Task;
            computing_jumps.iter().any(|&routine| routine != owner || may_recurse)
        }));

        let mut frames = HashMap::new();
        let mut owners: Vec<RoutineId> = values.union(&caught).map(|&label| program[label].owner).collect();
        owners.sort();
        owners.dedup();
        for owner in owners {
            let span = program[owner].span;
            let initial = Some(Expr::function(op::ENTER_FRAME, vec![], FRAME, span));
            let frame = Variable::new("frame", tree::made_at(span), FRAME, Role::Variable, Some(owner));
            frames.insert(owner, program.add_variable(Variable { initial, ..frame }));
        }
        Self { frames, values, caught }
    }

    /// Turns each label that the source uses as a value into one of the present activation.
    pub(super) fn pair_with_frames(&self, program: &mut Program) {
        if self.values.is_empty() {
            return;
        }
        let frame_of: Vec<Option<VariableId>> = program.labels.iter().map(|label| self.frame(label.owner)).collect();
        program.rewrite_expressions(&mut |expression| {
            if let (&ExprKind::Label(label), Type::Label) = (&expression.kind, &expression.ty)
                && let Some(frame) = frame_of[label.index()]
            {
                *expression = value_of(label, frame, expression.span);
            }
        });
    }

    pub(super) fn frame(&self, routine: RoutineId) -> Option<VariableId> {
        self.frames.get(&routine).copied()
    }

    /// Whether any jump travels as an error.
    pub(super) fn has_far_jumps(&self) -> bool {
        !self.caught.is_empty()
    }

    /// The labels of a block that it must catch jumps to.
    pub(super) fn caught_in(&self, block: &[ast::Stmt]) -> Vec<LabelId> {
        labels_of_block(block, &self.caught)
    }

    pub(super) fn values_in(&self, block: &[ast::Stmt]) -> Vec<LabelId> {
        labels_of_block(block, &self.values)
    }
}

fn value_of(label: LabelId, frame: VariableId, span: Span) -> Expr {
    let frame = Expr::new(ExprKind::Variable(frame), FRAME, span);
    frame.method(op::LABEL_VALUE, vec![Argument::Value(label_constant(label, LABEL, span))], Type::Label)
}

fn labels_of_block(block: &[ast::Stmt], among: &HashSet<LabelId>) -> Vec<LabelId> {
    let mut labels = Vec::new();
    if !among.is_empty() {
        each_of_block(block, &mut |statement| match statement.kind {
            ast::StmtKind::Label(label) if among.contains(&label) => labels.push(label),
            _ => {}
        });
    }
    labels
}

impl Lowering<'_> {
    pub(super) fn jump(&self, label: LabelId, span: Span) -> StmtKind {
        let owner = self.program[label].owner;
        match self.labels.frame(owner).filter(|_| owner != self.routine) {
            Some(frame) => StmtKind::Fail(value_of(label, frame, span).method(op::JUMP, vec![], SIGNAL)),
            None => StmtKind::Goto(label),
        }
    }

    pub(super) fn computed_jump(&mut self, mut target: Expr) -> StmtKind {
        let (span, mut block) = (target.span, Vec::new());
        let Some(frame) = self.labels.frame(self.routine).filter(|_| !self.visible_labels.is_empty()) else {
            return StmtKind::Fail(target.method(op::JUMP, vec![], SIGNAL));
        };
        if !matches!(target.kind, ExprKind::Variable(_)) {
            let name = self.local("target", Type::Label, span);
            block.push(self.declaration(&name, Some(target), span));
            target = name;
        }
        let frame = Argument::Value(self.program.variable(frame, span));
        let arms = self.visible_labels.iter().map(|&label| (label, vec![made(StmtKind::Goto(label), span)])).collect();
        let elsewhere = made(StmtKind::Fail(target.clone().method(op::JUMP, vec![], SIGNAL)), span);
        block.extend(switch(target.method(op::IN_FRAME, vec![frame], CHOSEN_LABEL), arms, vec![elsewhere]));
        StmtKind::Block(block)
    }
}
