//! Lints on conditions, which keep the form of the source so that the two can be compared.

use std::collections::BTreeSet;

use super::likeness::{same, shape};
use super::{Lints, text};
use crate::analysis::tree;
use crate::ast::*;
use crate::emit::code::Code;
use crate::emit::literal::literal_of;

const AS_IN_THE_SOURCE: &str = "the condition has the form of the source";

/// Whether Rust names a place directly, not through a cell.
type IsPlain<'a> = &'a dyn Fn(&Expr) -> bool;

impl Lints {
    pub(in crate::emit) fn condition(&mut self, condition: &Expr) {
        if matches!(condition.kind, ExprKind::Assign(..)) {
            self.allow("clippy::blocks_in_conditions", "the source assigns in its condition");
        }
    }

    /// A chain of AND and OR with a constant in it, or with one test twice, could be shorter. `&&` joins the parts.
    pub(in crate::emit) fn logic(&mut self, parts: &[&Expr], is_plain: IsPlain) {
        self.limits(Binary::And, parts, is_plain);
        let mut tests = Vec::new();
        parts.iter().for_each(|part| collect_tests(part, &mut tests));
        let compared = |test: &Expr| {
            let ExprKind::Binary(_, left, right) = &test.kind else { return None };
            Some(BTreeSet::from([shape(left), shape(right)]))
        };
        let is_needless = |&(index, test): &(usize, &&Expr)| {
            literal_of(test).is_some()
                || tests[..index].iter().any(|earlier| {
                    same(earlier, test) || compared(test).is_some_and(|pair| compared(earlier) == Some(pair))
                })
        };
        let is_negated_list = |part: &Expr| matches!(&part.kind, ExprKind::Unary(Unary::Not, inner) if matches!(inner.kind, ExprKind::Binary(Binary::And | Binary::Or, ..)));
        let negates_list = parts.iter().any(|part| part.any(&is_negated_list));
        let needless = tests.iter().enumerate().filter(is_needless).count();
        if needless > 1 || matches!(parts, [first, second, ..] if same(first, second)) {
            self.allow("clippy::eq_op", "the source has the same operand twice");
        }
        if tests.len() > 1 && (negates_list || needless > 0) {
            self.allow("clippy::nonminimal_bool", AS_IN_THE_SOURCE);
        }
        if tests.len() > 1 && needless > 0 {
            self.allow("clippy::overly_complex_bool_expr", AS_IN_THE_SOURCE);
            self.allow("clippy::double_comparisons", AS_IN_THE_SOURCE);
        }
    }

    pub(in crate::emit) fn comparison(&mut self, how: Comparison, left: &Expr, right: &Expr) {
        if (how == Comparison::LessOrEqual && is_off_by_one(left, right))
            || (how == Comparison::GreaterOrEqual && is_off_by_one(right, left))
        {
            self.allow("clippy::int_plus_one", AS_IN_THE_SOURCE);
        }
    }

    pub(in crate::emit) fn loop_condition(&mut self, condition: &Expr, body: &[Stmt], is_plain: IsPlain) {
        let is_assigned = |variable: VariableId| {
            tree::any(
                body,
                &|statement| matches!(&statement.kind, StmtKind::Assign(target, _) if tree::root(target) == Some(variable)),
            )
        };
        if !condition.any(&|part| matches!(part.kind, ExprKind::Variable(_))) && !tree::has_effects(condition) {
            self.allow("while_true", "the source has this condition");
        }
        // To clippy, reading a cell is a call that may give anything.
        let may_change =
            |part: &Expr| matches!(part.kind, ExprKind::Variable(variable) if is_assigned(variable) || !is_plain(part));
        if !tree::has_effects(condition) && !condition.any(&may_change) {
            self.allow("clippy::while_immutable_condition", "the loop of the source does not change its condition");
        }
    }

    /// One side of a comparison of truth values, as it is written.
    pub(in crate::emit) fn compared_truth(&mut self, side: &Code) {
        if text(side).starts_with('!') {
            self.allow("clippy::nonminimal_bool", AS_IN_THE_SOURCE);
        }
    }

    /// An `else if` that asks again what the first test has asked.
    pub(in crate::emit) fn chain(&mut self, first: &Expr, later: &Expr) {
        if same(first, later) {
            self.allow("clippy::ifs_same_cond", "the source tests the same condition twice");
        }
    }

    /// Neighbours in a chain of one operator that compare the same value with two constants.
    fn limits(&mut self, operator: Binary, parts: &[&Expr], is_plain: IsPlain) {
        let mut operands = Vec::new();
        parts.iter().for_each(|part| collect_operands(operator, part, &mut operands));
        for (first, second) in operands.iter().zip(&operands[1..]) {
            let (Some(first), Some(second)) = (Limit::of(first), Limit::of(second)) else { continue };
            if !same(first.subject, second.subject) {
                continue;
            }
            let (lower, upper) = if first.is_lower { (first.value, second.value) } else { (second.value, first.value) };
            match (operator, first.is_lower == second.is_lower) {
                (Binary::And, true) => self.allow("clippy::redundant_comparisons", AS_IN_THE_SOURCE),
                (Binary::And, false) if lower >= upper => {
                    self.allow("clippy::impossible_comparisons", AS_IN_THE_SOURCE)
                }
                _ => {}
            }
            let is_local = matches!(first.subject.kind, ExprKind::Variable(_)) && is_plain(first.subject);
            if is_local && first.is_lower != second.is_lower {
                self.allow("clippy::manual_range_contains", AS_IN_THE_SOURCE);
            }
        }
        for mut operand in operands {
            while let ExprKind::Unary(Unary::Not, inner) = &operand.kind {
                operand = inner;
            }
            if let ExprKind::Binary(inner @ (Binary::And | Binary::Or), ..) = operand.kind {
                self.limits(inner, &[operand], is_plain);
            }
        }
    }
}

/// A test such as `subject > 3`.
struct Limit<'a> {
    subject: &'a Expr,
    value: f64,
    is_lower: bool,
}

impl<'a> Limit<'a> {
    fn of(test: &'a Expr) -> Option<Self> {
        let (how, left, right) = match &test.kind {
            ExprKind::Unary(Unary::Not, inner) => {
                return Self::of(inner).map(|limit| Self { is_lower: !limit.is_lower, ..limit });
            }
            ExprKind::Binary(
                Binary::Compare(how) | Binary::CompareUnordered(how) | Binary::ComparePrefix(how),
                left,
                right,
            ) => (how, left, right),
            _ => return None,
        };
        let is_greater = match how {
            Comparison::Greater | Comparison::GreaterOrEqual => true,
            Comparison::Less | Comparison::LessOrEqual => false,
            Comparison::Equal | Comparison::NotEqual => return None,
        };
        let number = |operand: &Expr| match literal_of(operand)? {
            Constant::Fixed(value) => Some(value as f64),
            Constant::Float(value) => Some(value),
            Constant::Chars(text) => text.first().copied().map(f64::from),
            _ => None,
        };
        let on_the_right = number(right).map(|value| Self { subject: left, value, is_lower: is_greater });
        on_the_right.or_else(|| Some(Self { subject: right, value: number(left)?, is_lower: !is_greater }))
    }
}

fn collect_operands<'a>(operator: Binary, chain: &'a Expr, operands: &mut Vec<&'a Expr>) {
    match &chain.kind {
        ExprKind::Binary(own, ..) if *own == operator => {
            chain.each_operand(&mut |operand| collect_operands(operator, operand, operands))
        }
        _ => operands.push(chain),
    }
}

fn collect_tests<'a>(condition: &'a Expr, tests: &mut Vec<&'a Expr>) {
    match &condition.kind {
        ExprKind::Binary(Binary::And | Binary::Or, ..) | ExprKind::Unary(Unary::Not, _) => {
            condition.each_operand(&mut |operand| collect_tests(operand, tests))
        }
        _ => tests.push(condition),
    }
}

/// Whether `less <= more` has the form `a + 1 <= b` or `a <= b - 1`.
fn is_off_by_one(less: &Expr, more: &Expr) -> bool {
    let is = |part: &Expr, value: i64| literal_of(part) == Some(Constant::Fixed(value));
    let adds = |sum: &Expr, step: i64| match &sum.kind {
        ExprKind::Binary(Binary::Add, left, right) => is(left, step) || is(right, step),
        ExprKind::Binary(Binary::Subtract, _, right) => is(right, -step),
        _ => false,
    };
    adds(less, 1) || adds(more, -1)
}
