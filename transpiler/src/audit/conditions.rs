//! Conditions that always have the same outcome.
//!
//! A condition changes only where one of its operands passes a constant that it is compared with. So each operand is
//! tried at and beside those constants, while all else is unknown.

use std::cell::Cell;

use super::Study;
use super::expressions::find;
use super::finding::{Findings, Subject};
use super::globals::Traffic;
use super::locals::KnownValues;
use crate::ast::{
    Binary, Comparison, Constant, Expr, ExprKind, Loop, Role, Statement, Stmt, StmtKind, Type, Unary, VariableId,
};
use crate::diagnostic::codes;

/// The work grows with the square of the number of tests.
const MOST_TESTS: usize = 64;
/// Up to here a float holds every whole number.
const EXACT: f64 = (1u64 << 53) as f64;

/// The conditions just passed on the way to another, with their outcomes.
type Premises<'a> = [(&'a Expr, bool)];

pub(super) struct Conditions<'a> {
    pub study: &'a Study<'a>,
    pub known: &'a KnownValues,
    pub traffic: &'a Traffic,
    pub routine: &'a str,
    /// The loops around the statement.
    pub loops: Vec<&'a Loop>,
}

/// What is taken for granted in one evaluation.
#[derive(Default)]
struct Trial<'a> {
    operand: Option<(&'a Expr, f64)>,
    /// If given, the known values of variables are used, and the last of them is noted here.
    variable: Option<&'a Cell<Option<VariableId>>>,
}

impl<'a> Conditions<'a> {
    pub fn find(&mut self, statements: &'a [Stmt], premises: &Premises<'a>, findings: &mut Findings) {
        for (index, statement) in statements.iter().enumerate() {
            let premises = if index == 0 { &premises[premises.len().saturating_sub(MOST_TESTS / 4)..] } else { &[] };
            match &statement.kind {
                StmtKind::If(condition, then, otherwise) => {
                    // A checker builds some statements from conditions that the user has not written.
                    if condition.span != statement.span
                        && self.study.text(statement.span).get(..2).is_some_and(|word| word.eq_ignore_ascii_case("IF"))
                    {
                        self.judge(condition, premises, findings);
                    }
                    for (branch, outcome) in [(then, true), (otherwise, false)] {
                        let longer = [premises, &[(condition, outcome)]].concat();
                        self.find(branch, if condition.has_effect() { &[] } else { &longer }, findings);
                    }
                }
                StmtKind::Loop(head) => {
                    self.loops.push(head);
                    // `WHILE '1'B` says "for ever".
                    let is_idiom = |test: &&Expr| self.truth(test, &Trial::default()) == Some(true);
                    head.condition
                        .iter()
                        .filter(|test| !is_idiom(test))
                        .for_each(|test| self.judge(test, &[], findings));
                    self.find(&head.body, &[], findings);
                    self.loops.pop();
                }
                _ => statement.bodies().into_iter().for_each(|body| self.find(body, &[], findings)),
            }
        }
    }

    fn judge(&self, condition: &'a Expr, premises: &Premises<'a>, findings: &mut Findings) {
        let (study, routine) = (self.study, self.routine);
        let mut report = |part: &Expr, outcome: bool, reason: String, score, cause: String| {
            let what = if part.span == condition.span { "this condition" } else { "this part of the condition" };
            let subject = Subject::InRoutine(study.words(part.span));
            let message = format!("{what} is always {outcome}: {reason}");
            findings.add(codes::CONSTANT_CONDITION, study.first_line(part.span), subject, message).rank(score, cause);
        };
        if let Some(outcome) = self.truth(condition, &Trial::default()) {
            let (score, reason) = match condition.any(&is_comparison_with_itself) {
                true => (80, "both sides are the same"),
                false => (8, "constants decide it"),
            };
            return report(condition, outcome, reason.into(), score, format!("conditions in which {reason}"));
        }
        let mut parts = vec![(condition, premises)];
        while let Some((part, premises)) = parts.pop() {
            let alone = self.outcome_for_any_operand(part, &[]).map(|found| (found, 82, ""));
            let premised = || self.outcome_for_any_operand(part, premises).map(|found| (found, 60, " that gets here"));
            if let Some(((outcome, operand), score, limit)) = alone.or_else(premised) {
                let reason = format!("no value of `{}`{limit} makes it {}", study.text(operand.span), !outcome);
                // One test among others that cannot fail is often only caution.
                let is_caution = tests_in(part).len() == 1 && part.span != condition.span;
                // With another value of a named constant the test would make sense, as in a plant with no third boiler.
                let setting = find(
                    part,
                    |inner| matches!(inner.kind, ExprKind::Variable(id) if study.program[id].role == Role::Constant),
                );
                return match setting.map(|setting| study.text(setting.span)) {
                    Some(name) => {
                        report(part, outcome, reason, 38, format!("conditions that the value of `{name}` decides"))
                    }
                    None => report(
                        part,
                        outcome,
                        reason,
                        if is_caution { 30 } else { score },
                        format!("`{routine}` has conditions that no value changes"),
                    ),
                };
            }
            if let ExprKind::Binary(Binary::And | Binary::Or, left, right) = &part.kind
                && tests_in(part).len() <= MOST_TESTS
            {
                parts.extend(
                    [left, right].into_iter().filter(|side| side.ty == Type::BOOL).map(|side| (&**side, &[][..])),
                );
            }
        }
        let variable = Cell::new(None);
        let outcome = self.truth(condition, &Trial { operand: None, variable: Some(&variable) });
        let Some((outcome, variable)) = outcome.zip(variable.get()) else { return };
        let (variable, name) = (&study.program[variable], &study.program[variable].name);
        if variable.owner.is_some() {
            let reason = format!("`{name}` has the same value on every way here");
            report(condition, outcome, reason, 46, format!("`{routine}` tests locals that cannot have changed"));
        } else {
            let reason = format!("no statement assigns `{name}`; only the operator or a host can");
            let score = if variable.initial.is_some() { 10 } else { 36 };
            report(condition, outcome, reason, score, format!("no statement assigns `{name}`"));
        }
    }

    /// The outcome, and the operand whose values all lead to it.
    fn outcome_for_any_operand(&self, condition: &'a Expr, premises: &Premises<'a>) -> Option<(bool, &'a Expr)> {
        let own = tests_in(condition);
        let all: Vec<_> =
            own.iter().copied().chain(premises.iter().flat_map(|(premise, _)| tests_in(premise))).collect();
        if all.len() > MOST_TESTS || condition.has_effect() {
            return None;
        }
        let split: Vec<_> = all.iter().filter_map(|test| self.operand_and_constant(test)).collect();
        let compared = own.iter().filter_map(|test| Some(self.operand_and_constant(test)?.0));
        compared
            .chain(own.iter().copied())
            .filter(|operand| self.number(operand, &Trial::default()).is_none())
            .find_map(|operand| {
                let (least, most) = self.range(operand);
                let constants =
                    split.iter().filter(|(other, _)| other.is_same_as(operand)).map(|(_, constant)| *constant);
                let beside = |at: f64| match operand.ty.is_float() {
                    true => [at.next_down(), at, at.next_up()],
                    false => [at.ceil() - 1.0, at.floor(), at.floor() + 1.0],
                };
                let values =
                    constants.flat_map(beside).chain([least, most]).filter(|value| (least..=most).contains(value));
                let trials = values.map(|value| Trial { operand: Some((operand, value)), variable: None });
                let is_possible = |trial: &Trial<'_>| {
                    premises.iter().all(|(premise, outcome)| self.truth(premise, trial) != Some(!outcome))
                };
                let mut outcomes = trials.filter(is_possible).map(|trial| self.truth(condition, &trial));
                let first = outcomes.next()??;
                outcomes.all(|outcome| outcome == Some(first)).then_some((first, operand))
            })
    }

    fn operand_and_constant(&self, test: &'a Expr) -> Option<(&'a Expr, f64)> {
        let (_, left, right) = comparison(test)?;
        let constant = |side| self.number(side, &Trial::default());
        constant(right).map(|value| (unwidened(left), value)).or_else(|| Some((unwidened(right), constant(left)?)))
    }

    /// The least and the greatest value.
    fn range(&self, operand: &Expr) -> (f64, f64) {
        let constant = |value: &Expr| self.number(value, &Trial::default());
        let of_type = match operand.ty {
            Type::Fixed(precision @ ..53) => (-(2f64.powi(precision as i32)), 2f64.powi(precision as i32) - 1.0),
            Type::Bits(length @ ..53) => (0.0, 2f64.powi(length as i32) - 1.0),
            _ => (f64::MIN, f64::MAX),
        };
        let own = match &operand.kind {
            ExprKind::Variable(id) => self.loops.iter().find(|head| head.counter == Some(*id)).and_then(|head| {
                let (from, to) = (head.from.as_ref().map_or(Some(1.0), constant)?, constant(head.to.as_ref()?)?);
                Some((from.min(to), from.max(to)))
            }),
            ExprKind::Unary(Unary::Abs, _) => Some((0.0, of_type.1)),
            ExprKind::Binary(Binary::Remainder, _, divisor) => {
                constant(divisor).map(|by| (1.0 - by.abs(), by.abs() - 1.0))
            }
            ExprKind::Binary(Binary::Modulo, _, divisor) => constant(divisor).map(|by| (0.0, by.abs() - 1.0)),
            _ => None,
        };
        own.unwrap_or(of_type)
    }

    fn truth(&self, condition: &Expr, trial: &Trial<'_>) -> Option<bool> {
        if let Some(value) = self.number(condition, trial) {
            return Some(value != 0.0);
        }
        match &condition.kind {
            ExprKind::Unary(Unary::Not, inner) => Some(!self.truth(inner, trial)?),
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                let deciding = *operator == Binary::Or;
                match self.truth(left, trial) {
                    Some(left) if left == deciding => Some(deciding),
                    left => self.truth(right, trial).filter(|right| *right == deciding || left.is_some()),
                }
            }
            _ => {
                let (how, left, right) = comparison(condition)?;
                let order = match is_comparison_with_itself(condition) {
                    true => std::cmp::Ordering::Equal,
                    false => self.number(left, trial)?.partial_cmp(&self.number(right, trial)?)?,
                };
                Some(match how {
                    Comparison::Less => order.is_lt(),
                    Comparison::LessOrEqual => order.is_le(),
                    Comparison::Greater => order.is_gt(),
                    Comparison::GreaterOrEqual => order.is_ge(),
                    Comparison::Equal => order.is_eq(),
                    Comparison::NotEqual => order.is_ne(),
                })
            }
        }
    }

    fn number(&self, value: &Expr, trial: &Trial<'_>) -> Option<f64> {
        let program = self.study.program;
        if let Some(constant) = program.evaluate(value) {
            return as_number(&constant, &value.ty);
        }
        let value = unwidened(value);
        match (trial.operand, trial.variable, &value.kind) {
            (Some((operand, assumed)), ..) if operand.is_same_as(value) => Some(assumed),
            (_, Some(noted), &ExprKind::Variable(id)) => {
                let number = match (self.known.get(&(value.span, id)), &program[id].initial) {
                    (Some(known), _) => as_number(known.as_ref()?, &value.ty),
                    _ if !self.study.is_never_assigned(id, self.traffic) => None,
                    (_, Some(initial)) => as_number(&program.evaluate(initial)?, &value.ty),
                    (_, None) => (!matches!(value.ty, Type::Chars(_))).then_some(0.0),
                };
                number.inspect(|_| noted.set(Some(id)))
            }
            _ => None,
        }
    }
}

/// A string becomes a number that serves only to tell it from others.
fn as_number(constant: &Constant, ty: &Type) -> Option<f64> {
    let number = match *constant {
        Constant::Float(value) => return Some(if *ty == Type::Float32 { f64::from(value as f32) } else { value }),
        Constant::Fixed(value) | Constant::Clock(value) | Constant::Duration(value) => value as f64,
        Constant::Bits(value) => value as f64,
        Constant::Chars(ref text) => {
            let length = text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
            (xxhash_rust::xxh64::xxh64(&text[..length], 0) >> 12) as f64
        }
    };
    (number.abs() < EXACT).then_some(number)
}

fn comparison(test: &Expr) -> Option<(Comparison, &Expr, &Expr)> {
    let ExprKind::Binary(Binary::Compare(how) | Binary::CompareUnordered(how), left, right) = &test.kind else {
        return None;
    };
    let is_order_of_strings =
        matches!(left.ty, Type::Chars(_) | Type::Text) && !matches!(how, Comparison::Equal | Comparison::NotEqual);
    (!is_order_of_strings).then_some((*how, left, right))
}

/// With floats, `x /= x` asks whether it is a number.
fn is_comparison_with_itself(test: &Expr) -> bool {
    comparison(test).is_some_and(|(how, left, right)| {
        let asks_for_number = left.ty.is_float() && matches!(how, Comparison::Equal | Comparison::NotEqual);
        !asks_for_number && left.any(&Expr::is_place) && left.is_same_as(right)
    })
}

/// Without the conversions that keep the value.
fn unwidened(value: &Expr) -> &Expr {
    match (&value.kind, &value.ty) {
        (ExprKind::Convert(operand), Type::Fixed(_) | Type::Float64) => unwidened(operand),
        (ExprKind::Convert(operand), Type::Float32) if matches!(operand.ty, Type::Fixed(..=24)) => unwidened(operand),
        _ => value,
    }
}

/// What AND, OR and NOT join.
fn tests_in(condition: &Expr) -> Vec<&Expr> {
    let (mut tests, mut pending) = (Vec::new(), vec![condition]);
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Binary(Binary::And | Binary::Or, left, right) => pending.extend([&**right, &**left]),
            ExprKind::Unary(Unary::Not, inner) => pending.push(inner),
            _ => tests.push(part),
        }
    }
    tests
}
