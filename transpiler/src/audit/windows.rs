//! Stretches of code that go wrong if another task writes a variable between their start and their end.

use std::collections::{HashMap, HashSet};

use super::expressions::{find, places_in, unconverted, unselected};
use crate::ast::{Binary, Comparison, Constant, Expr, ExprKind, Program, Role, Statement, Stmt, StmtKind, Type};
use crate::source::Span;

/// How many statements the end may lie behind the start. Further apart, the two seldom belong together.
const REACH: usize = 8;

/// In the order of how surely something is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pattern {
    /// `IF n > 9 THEN n := 9`, or `IF NOT on THEN on := '1'B` with nothing else that relies on the test.
    Limit,
    /// `IF n < 9 THEN list(n)`, and the like for a divisor or a reference.
    CheckThenUse,
    /// `mask.BIT(3) := on`
    PartOfWord,
    /// `IF free THEN free := '0'B`
    CheckThenSet,
    /// `total := n; n := 0`
    ReadThenReset,
    /// `n := n + 1`, also by way of other variables.
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Window {
    pub pattern: Pattern,
    /// The task waits in it, so that any other can run.
    pub waits: bool,
    /// The constant that an update adds.
    pub step: Option<i64>,
    pub start: Span,
    pub end: Span,
}

/// The window that a place opens or closes, by the span of that place.
pub(super) type Windows = HashMap<Span, Window>;

pub(super) fn of_program(program: &Program, waiting: &HashSet<Span>) -> Windows {
    let mut finder = Finder { program, waiting, windows: Windows::new() };
    program.routines.iter().for_each(|routine| finder.block(&routine.body));
    finder.windows
}

struct Finder<'a> {
    program: &'a Program,
    /// The statements that wait.
    waiting: &'a HashSet<Span>,
    windows: Windows,
}

impl Finder<'_> {
    fn block(&mut self, statements: &[Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            let later = &statements[index + 1..];
            match &statement.kind {
                StmtKind::Assign(target, value) => self.assignment(target, value, later),
                StmtKind::Declare(local) => {
                    let (local, name) = (&self.program[*local], self.program.variable(*local, statement.span));
                    local.initial.iter().for_each(|value| self.copy(&name, value, later));
                }
                StmtKind::If(condition, then, otherwise) => {
                    let leaves =
                        matches!(then.last(), Some(Stmt { kind: StmtKind::Return(_) | StmtKind::Goto(_), .. }));
                    self.check(condition, then, then.len() == 1 && otherwise.is_empty());
                    self.check(condition, if leaves && otherwise.is_empty() { later } else { otherwise }, false);
                }
                // A flag as a lock: `WHILE busy REPEAT ... END; busy := '1'B`
                StmtKind::Loop(head) => {
                    head.condition.iter().for_each(|test| self.check(test, &later[..later.len().min(1)], false))
                }
                _ => {}
            }
            statement.bodies().into_iter().for_each(|body| self.block(body));
        }
    }

    fn assignment(&mut self, target: &Expr, value: &Expr, later: &[Stmt]) {
        let whole = unselected(target);
        if let Some(read) = find(value, |part| part.is_same_as(whole)) {
            self.add(Pattern::Update, false, read, whole);
            let step = match &unconverted(value).kind {
                ExprKind::Binary(Binary::Add, _, step) => self.program.evaluate_fixed(step),
                ExprKind::Binary(Binary::Subtract, _, step) => {
                    self.program.evaluate_fixed(step).map(i64::saturating_neg)
                }
                _ => None,
            };
            [read, whole]
                .iter()
                .for_each(|place| _ = self.windows.entry(place.span).and_modify(|window| window.step = step));
        } else if !target.is_place() && matches!(whole.ty, Type::Bits(2..)) {
            self.add(Pattern::PartOfWord, false, whole, whole);
        }
        self.copy(whole, value, later);
    }

    /// Follows what is read into `copy`, until it is written back or reset.
    fn copy(&mut self, copy: &Expr, value: &Expr, later: &[Stmt]) {
        let reads: Vec<_> =
            places_in(value).into_iter().filter(|read| self.may_be_shared(read) && !read.is_same_as(copy)).collect();
        if reads.is_empty() {
            return;
        }
        let mut copies = vec![copy];
        for (distance, (statement, waits)) in self.following(later).into_iter().enumerate() {
            let StmtKind::Assign(target, assigned) = &statement.kind else { continue };
            let is_derived = assigned.any(&|part| copies.iter().any(|copy| part.is_same_as(copy)));
            let is_reset =
                distance < 3 && self.is_zero(assigned) && later.iter().take(3).any(|next| next.span == statement.span);
            match reads.iter().find(|read| read.is_same_as(target)) {
                Some(read) if is_derived => self.add(Pattern::Update, waits, read, target),
                Some(read) if is_reset => self.add(Pattern::ReadThenReset, waits, read, target),
                _ if is_derived => copies.push(target),
                _ => copies.retain(|copy| !copy.is_same_as(target)),
            }
        }
    }

    /// `is_single` if one statement is all that depends on the condition.
    fn check(&mut self, condition: &Expr, branch: &[Stmt], is_single: bool) {
        let (reads, following) = (places_in(condition), self.following(branch));
        for read in reads.into_iter().filter(|read| self.may_be_shared(read)).collect::<Vec<_>>() {
            let is_ordered = condition.any(&|part| is_order_of(part, read));
            for &(statement, waits) in &following {
                let mut used = None;
                statement
                    .each_expression(&mut |whole| whole.walk(&mut |part| used = used.or(critical_use(part, read))));
                if let Some(used) = used.filter(|_| is_ordered || !matches!(read.ty, Type::Bits(_))) {
                    self.add(Pattern::CheckThenUse, waits, read, used);
                }
                if let StmtKind::Assign(target, value) = &statement.kind
                    && target.is_same_as(read)
                {
                    let only_sets = is_single && statement.span == branch[0].span;
                    let is_limit = (is_ordered || only_sets) && !value.any(&|part| part.is_same_as(read));
                    self.add(if is_limit { Pattern::Limit } else { Pattern::CheckThenSet }, waits, read, target);
                    break;
                }
            }
        }
    }

    /// The first statements, nested ones too, each with whether one before it waits.
    fn following<'s>(&self, statements: &'s [Stmt]) -> Vec<(&'s Stmt, bool)> {
        let mut found = Vec::new();
        self.collect(statements, false, &mut found);
        found
    }

    fn collect<'s>(&self, statements: &'s [Stmt], mut waits: bool, found: &mut Vec<(&'s Stmt, bool)>) {
        for statement in statements {
            if found.len() == REACH || matches!(statement.kind, StmtKind::Goto(_) | StmtKind::Return(None)) {
                return;
            }
            found.push((statement, waits));
            waits |= self.waiting.contains(&statement.span);
            statement.bodies().into_iter().for_each(|body| self.collect(body, waits, found));
        }
    }

    fn add(&mut self, pattern: Pattern, waits: bool, start: &Expr, end: &Expr) {
        let window = Window { pattern, waits, step: None, start: start.span, end: end.span };
        for place in [start, end] {
            self.windows.entry(place.span).and_modify(|old| *old = window.max(*old)).or_insert(window);
        }
    }

    fn may_be_shared(&self, place: &Expr) -> bool {
        place.root().is_none_or(|variable| self.program[variable].role != Role::Constant)
    }

    fn is_zero(&self, value: &Expr) -> bool {
        use Constant::{Bits, Duration, Fixed, Float};
        matches!(self.program.evaluate(value), Some(Fixed(0) | Bits(0) | Duration(0) | Float(0.0)))
    }
}

fn is_order_of(test: &Expr, read: &Expr) -> bool {
    let ExprKind::Binary(Binary::Compare(how) | Binary::CompareUnordered(how), left, right) = &test.kind else {
        return false;
    };
    !matches!(how, Comparison::Equal | Comparison::NotEqual)
        && [left, right].iter().any(|side| unconverted(side).is_same_as(read))
}

/// The operand of `expression` that is `read`, if a wrong value there raises a signal.
fn critical_use<'a>(expression: &'a Expr, read: &Expr) -> Option<&'a Expr> {
    let operands = match &expression.kind {
        ExprKind::Element(_, subscripts) => &subscripts[..],
        ExprKind::Binary(Binary::Divide | Binary::Remainder | Binary::Modulo, _, operand)
        | ExprKind::Deref(operand) => std::slice::from_ref(&**operand),
        _ => &[],
    };
    operands.iter().map(unconverted).find(|operand| operand.is_same_as(read))
}
