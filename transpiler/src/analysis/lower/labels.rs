//! Labels as values, and jumps that leave their routine.
//!
//! A label value is a variant of one enum, paired with the *frame* of the activation that it belongs to. A jump to
//! another activation travels as an error, until the block that owns the label catches it.

use std::collections::{HashMap, HashSet};

use super::*;
use crate::ast::operations::op;

pub(super) struct LabelValues {
    frames: HashMap<RoutineId, VariableId>,
    /// The labels that variables may hold.
    values: HashSet<LabelId>,
    /// The labels that a jump from another activation may reach.
    caught: HashSet<LabelId>,
}

impl LabelValues {
    pub(super) fn introduce(program: &mut Program) -> Self {
        let (mut values, mut caught, mut computing_jumps) = (HashSet::new(), HashSet::new(), HashSet::new());
        program.walk_all_expressions(&mut |expression| {
            if let ExprKind::Label(label) = expression.kind {
                values.insert(label);
            }
        });
        for routine in program.routine_ids() {
            tree::walk(&program[routine].body, &mut |statement| match statement.kind {
                StmtKind::Goto(label) if program[label].owner != routine => _ = caught.insert(label),
                StmtKind::GotoValue(_) => _ = computing_jumps.insert(routine),
                _ => {}
            });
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
            let frame = new_local(
                program,
                owner,
                "frame",
                FRAME,
                Some(Expr::function(op::ENTER_FRAME, vec![], FRAME, span)),
                span,
            );
            frames.insert(owner, frame);
        }
        let labels = Self { frames, values, caught };
        let frame_of: Vec<Option<VariableId>> = program.labels.iter().map(|label| labels.frame(label.owner)).collect();
        program.rewrite_expressions(&mut |expression| {
            if let ExprKind::Label(label) = expression.kind
                && let Some(frame) = frame_of[label.index()]
            {
                *expression = value_of(label, frame, expression.span);
            }
        });
        labels
    }

    pub(super) fn frame(&self, routine: RoutineId) -> Option<VariableId> {
        self.frames.get(&routine).copied()
    }

    /// Whether any jump travels as an error.
    pub(super) fn has_far_jumps(&self) -> bool {
        !self.caught.is_empty()
    }

    /// The labels of a block that it must catch jumps to.
    pub(super) fn caught_in(&self, block: &mut [Stmt]) -> Vec<LabelId> {
        labels_of_block(block, &self.caught)
    }
}

fn value_of(label: LabelId, frame: VariableId, span: Span) -> Expr {
    let frame = Expr::new(ExprKind::Variable(frame), FRAME, span);
    frame.method(op::LABEL_VALUE, vec![Argument::Value(label_constant(label, LABEL, span))], Type::Label)
}

fn labels_of_block(block: &mut [Stmt], among: &HashSet<LabelId>) -> Vec<LabelId> {
    let mut labels = Vec::new();
    if !among.is_empty() {
        tree::each_of_block(block, &mut |statement| match statement.kind {
            StmtKind::Label(label) if among.contains(&label) => labels.push(label),
            _ => {}
        });
    }
    labels
}

impl Lowering<'_> {
    /// Lowers the jumps of a block that are not to a label of this routine. `visible` are the label values around it.
    pub(super) fn jumps(&mut self, block: &mut [Stmt], visible: &mut Vec<LabelId>) {
        let outer = visible.len();
        visible.extend(labels_of_block(block, &self.labels.values));
        tree::each_of_block(block, &mut |statement| match &mut statement.kind {
            StmtKind::Block(inner) => self.jumps(inner, visible),
            StmtKind::Loop(inner) => self.jumps(&mut inner.body, visible),
            &mut StmtKind::Goto(label) if self.program[label].owner != self.routine => {
                if let Some(frame) = self.labels.frame(self.program[label].owner) {
                    statement.kind = fail(value_of(label, frame, statement.span).method(op::JUMP, vec![], SIGNAL));
                }
            }
            StmtKind::GotoValue(target) => statement.kind = self.computed_jump(target.clone(), visible),
            _ => {}
        });
        visible.truncate(outer);
    }

    fn computed_jump(&mut self, mut target: Expr, visible: &[LabelId]) -> StmtKind {
        let (span, mut block) = (target.span, Vec::new());
        let Some(frame) = self.labels.frame(self.routine).filter(|_| !visible.is_empty()) else {
            return fail(target.method(op::JUMP, vec![], SIGNAL));
        };
        if !matches!(target.kind, ExprKind::Variable(_)) {
            target = self.declare(&mut block, "target", target);
        }
        let frame = Argument::Value(self.program.variable(frame, span));
        let arms = visible.iter().map(|&label| (label, vec![made(StmtKind::Goto(label), span)])).collect();
        let elsewhere = made(fail(target.clone().method(op::JUMP, vec![], SIGNAL)), span);
        block.extend(switch(target.method(op::IN_FRAME, vec![frame], CHOSEN_LABEL), arms, vec![elsewhere]));
        StmtKind::Block(block)
    }
}
