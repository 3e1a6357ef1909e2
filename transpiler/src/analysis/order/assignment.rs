//! Assignments: the place is found first, and once.

use super::Sequencer;
use super::operands::ExtraStep;
use crate::ast::{Expr, ExprKind, Role, Type};

impl Sequencer<'_> {
    /// The steps before and after the assignment.
    pub(super) fn assignment(&mut self, target: &mut Expr, value: &mut Expr) -> (Vec<ExtraStep>, Vec<ExtraStep>) {
        let is_named_twice = matches!(&target.kind, ExprKind::Select(selection)
            if selection.string.ty == Type::BOOL || matches!(selection.string.kind, ExprKind::Select(_)));
        if !is_named_twice {
            self.require_place_first(target, value);
            return (Vec::new(), Vec::new());
        }
        let (mut before, mut after) = (self.settle(target, value), Vec::new());
        self.take_out_parts(target, &mut before, &mut after);
        (before, after)
    }

    /// A subscript is checked before a call in the value changes anything, and whether the array is local or not.
    fn require_place_first(&mut self, target: &Expr, value: &Expr) {
        let Some(array) = target.root().filter(|_| target.any(&|part| matches!(part.kind, ExprKind::Element(..))))
        else {
            return;
        };
        let (locating, computing) =
            (self.effects.of_locating(self.program, target), self.effects.of(self.program, value));
        if locating.changes_anything() || computing.changes_anything() || locating.conflicts_with(&computing) {
            self.located_first.push(array);
        }
    }

    /// Leaves a place and a value that can be evaluated in any order, and more than once.
    pub(super) fn settle(&mut self, place: &mut Expr, value: &mut Expr) -> Vec<ExtraStep> {
        let mut operands = Vec::new();
        self.collect_subscripts(place, &mut operands);
        self.collect_value(value, &mut operands);
        for operand in &mut operands {
            operand.goes_first = operand.footprint.lets_anything_change();
        }
        self.name_first(operands)
    }

    /// A part of a part of a string is assigned in a copy of the outer part, which is then put back.
    fn take_out_parts(&mut self, target: &mut Expr, before: &mut Vec<ExtraStep>, after: &mut Vec<ExtraStep>) {
        let ExprKind::Select(selection) = &mut target.kind else { return };
        if !matches!(selection.string.kind, ExprKind::Select(_)) {
            return;
        }
        self.take_out_parts(&mut selection.string, before, after);
        let outer = selection.string.clone();
        before.push(self.name("part", Role::Variable, &mut selection.string));
        after.insert(0, ExtraStep::Assign(outer, selection.string.clone()));
    }

    /// An assignment inside an expression names its value, since that is its result too.
    pub(super) fn inner_assignment(&mut self, whole: &mut Expr) {
        let (ty, span) = (whole.ty.clone(), whole.span);
        let ExprKind::Assign(mut target, mut value) = std::mem::replace(whole, Expr::invalid(span)).kind else {
            return;
        };
        let mut operands = Vec::new();
        self.collect_subscripts(&mut target, &mut operands);
        let computing = self.effects.of(self.program, &value);
        for operand in &mut operands {
            operand.goes_first = operand.footprint.changes_anything() || operand.footprint.conflicts_with(&computing);
        }
        let (mut steps, mut after) = (self.name_first(operands), Vec::new());
        steps.push(self.name("value", Role::Constant, &mut value));
        self.take_out_parts(&mut target, &mut steps, &mut after);
        steps.push(ExtraStep::Assign(*target, (*value).clone()));
        *whole = steps.into_iter().chain(after).rfold(*value, |rest, step| {
            let (name, first) = match step {
                ExtraStep::Name(variable, value) => (Some(variable), value),
                ExtraStep::Assign(target, value) => {
                    (None, Expr::new(ExprKind::Assign(Box::new(target), Box::new(value)), Type::Unit, span))
                }
            };
            Expr::new(ExprKind::Let(name, Box::new(first), Box::new(rest)), ty.clone(), span)
        });
    }
}
