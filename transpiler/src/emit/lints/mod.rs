//! Lints that the source itself causes. Each gets an attribute with its reason on the one item that needs it: `expect`
//! where it is sure to fire, and `allow` where that depends on the version of rustc or clippy.

mod conditions;
mod likeness;

use std::collections::BTreeMap;
use std::f64::consts;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use self::likeness::{same, same_statements};
use super::code::{Code, ident, spelled};
use super::literal::literal_of;
use crate::analysis::tree;
use crate::ast::*;

#[derive(Default)]
pub(super) struct Lints(BTreeMap<&'static str, (&'static str, &'static str)>);

impl Lints {
    pub(super) fn expect(&mut self, lint: &'static str, reason: &'static str) {
        self.0.insert(lint, ("expect", reason));
    }

    pub(super) fn allow(&mut self, lint: &'static str, reason: &'static str) {
        self.0.entry(lint).or_insert(("allow", reason));
    }

    pub(super) fn attributes(self) -> TokenStream {
        let attribute = |(lint, (level, reason)): (&str, (&str, &str))| {
            let (level, lint) = (ident(level), spelled(lint));
            quote!(#[#level(#lint, reason = #reason)])
        };
        self.0.into_iter().map(attribute).collect()
    }

    pub(super) fn float_literal(&mut self, digits: &str) {
        use consts::*;
        const KNOWN: [f64; 19] = [
            E,
            FRAC_1_PI,
            FRAC_1_SQRT_2,
            FRAC_2_PI,
            FRAC_2_SQRT_PI,
            FRAC_PI_2,
            FRAC_PI_3,
            FRAC_PI_4,
            FRAC_PI_6,
            FRAC_PI_8,
            LN_2,
            LN_10,
            LOG2_10,
            LOG10_E,
            LOG2_E,
            LOG10_2,
            PI,
            SQRT_2,
            TAU,
        ];
        let is_near =
            |known: &f64| known.to_string().starts_with(digits) || format!("{known:.*}", digits.len() - 2) == digits;
        // Spelling a constant is slow, so only those that could match are spelled.
        let value: Option<f64> = digits.parse().ok();
        let is_close = |known: &&f64| value.is_some_and(|value| (*known - value).abs() < 0.01);
        if digits.len() > 3 && KNOWN.iter().filter(is_close).any(is_near) {
            self.allow("clippy::approx_constant", "the source gives these digits");
        }
    }

    pub(super) fn type_in_use(&mut self, ty: &TokenStream) {
        const CLIPPY_THRESHOLD: usize = 250;
        if complexity(ty.clone(), 1) > CLIPPY_THRESHOLD {
            self.allow("clippy::type_complexity", "it is the type in the source");
        }
    }

    pub(super) fn operation(&mut self, operator: Binary, left: &Expr, right: &Expr) {
        let is_zero = |operand: &Expr| literal_of(operand) == Some(Constant::Fixed(0));
        if (operator == Binary::Multiply && is_zero(right))
            || (matches!(operator, Binary::Multiply | Binary::Divide) && is_zero(left))
        {
            self.allow("clippy::erasing_op", "the source computes this");
        }
        if operator == Binary::Remainder && matches!(literal_of(right), Some(Constant::Fixed(1 | -1))) {
            self.allow("clippy::modulo_one", "the source computes this");
        }
        if !matches!(operator, Binary::Add | Binary::Multiply | Binary::Remainder) && same(left, right) {
            self.allow("clippy::eq_op", "the source has the same operand twice");
        }
    }

    pub(super) fn operands(&mut self, left: &Code, right: &Code) {
        if text(left) == text(right) {
            self.allow("clippy::eq_op", "the source has the same operand twice");
        }
    }

    pub(super) fn assignment(&mut self, target: &Code, value: &Code) {
        if text(target) == text(value) {
            self.allow("clippy::self_assignment", "the source assigns a variable to itself");
            self.allow("dead_code", "the source assigns a variable to itself");
            self.allow("unused_assignments", "the source assigns a variable to itself");
        }
    }

    /// `flag = test | flag` could be `flag |= test`, which would evaluate them in another order.
    pub(super) fn flag_assignment(&mut self, target: &Expr, value: &Expr) {
        if target.ty == Type::BOOL
            && matches!(&value.kind, ExprKind::Binary(Binary::And | Binary::Or | Binary::Xor, _, right) if same(right, target))
        {
            self.allow("clippy::assign_op_pattern", "the operands have the order of the source");
        }
    }

    /// To rustc, `flag |= ..` does not use the flag.
    pub(super) fn accumulated_flag(&mut self, program: &Program, routine: RoutineId, flag: VariableId) {
        let mut is_used = false;
        tree::walk(&program[routine].body, &mut |statement| match &statement.kind {
            StmtKind::Assign(target, _) if tree::root(target) == Some(flag) => {}
            _ => program.each_expression(statement, &mut |value| is_used |= tree::mentions(value, flag)),
        });
        if !is_used {
            self.allow("unused_variables", "the source only ever changes it");
            self.allow("unused_assignments", "the source only ever changes it");
        }
    }

    pub(super) fn branches(&mut self, then: &TokenStream, otherwise: &TokenStream) {
        let (then, otherwise) = (then.to_string(), otherwise.to_string());
        if then == otherwise {
            self.allow("clippy::if_same_then_else", "the source has two equal branches");
        }
        if [then, otherwise].iter().all(|branch| branch == "true" || branch == "false") {
            self.allow("clippy::needless_bool", "the source spells out both cases");
        }
    }

    /// `values` are the locals whose first assignments are written as the values of their branches.
    pub(super) fn statement_branches(&mut self, then: &[Stmt], otherwise: &[Stmt], values: &[VariableId]) {
        let next = if let [Stmt { kind: StmtKind::If(_, then, _), .. }] = otherwise { then } else { otherwise };
        if then.is_empty() && otherwise.is_empty() {
            self.allow("clippy::needless_ifs", "the source has an empty branch");
        } else if same_statements(then, next) {
            self.allow("clippy::if_same_then_else", "the source has two equal branches");
        }

        match (then, otherwise) {
            ([Stmt { kind: StmtKind::Case(case), .. }], []) if case.arms.len() == 1 => {
                self.allow("clippy::collapsible_if", "the branches have the form of the source");
            }
            _ if gives_truth(then) && gives_truth(otherwise) => {
                let assigns = matches!(then[0].kind, StmtKind::Initialize(local, _) if !values.contains(&local));
                let lint = if assigns { "clippy::needless_bool_assign" } else { "clippy::needless_bool" };
                self.allow(lint, "the source spells out both cases");
            }
            (
                [Stmt { kind: StmtKind::Assign(first, one), .. }],
                [Stmt { kind: StmtKind::Assign(second, other), .. }],
            ) if is_truth(one)
                && is_truth(other)
                && same(first, second)
                && matches!(first.kind, ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::Element(..)) =>
            {
                self.allow("clippy::needless_bool_assign", "the source spells out both cases");
            }
            _ => {}
        }
    }

    /// The body of an `if let`.
    pub(super) fn lone_arm(&mut self, body: &[Stmt]) {
        if is_lone_branch(body) {
            self.allow("clippy::collapsible_if", "the branches have the form of the source");
        }
    }

    pub(super) fn arms(&mut self, case: &Case) {
        if gives_truth(&case.otherwise) {
            self.allow("clippy::match_like_matches_macro", "the source spells out both cases");
        }
        if case.arms.iter().any(|arm| is_lone_branch(&arm.body)) {
            self.allow("clippy::collapsible_match", "the branches have the form of the source");
        }
    }

    /// Statements that clippy would have written as one.
    pub(super) fn sequence(&mut self, program: &Program, list: &[Stmt], is_plain: &dyn Fn(&Expr) -> bool) {
        let copy = |statement: &Stmt| {
            let (target, source) = match &statement.kind {
                StmtKind::Assign(target, source) => (target.is_place().then(|| target.clone())?, source),
                StmtKind::Declare(variable) => {
                    (program.variable(*variable, statement.span), program[*variable].initial.as_ref()?)
                }
                _ => return None,
            };
            (is_plain(source) && is_plain(&target)).then(|| (target, source.clone()))
        };
        for (index, statement) in list.iter().enumerate() {
            if let Some((spare, first)) = copy(statement)
                && let Some((_, second)) = list.get(index + 1).and_then(copy).filter(|(target, _)| same(target, &first))
            {
                if same(&second, &spare) {
                    self.allow("clippy::almost_swapped", "the source copies a value back");
                }
                if list
                    .get(index + 2)
                    .and_then(copy)
                    .is_some_and(|(target, source)| same(&target, &second) && same(&source, &spare))
                {
                    self.allow("clippy::manual_swap", "the source swaps by hand");
                }
            }
            if let (
                StmtKind::Declare(record),
                Some(StmtKind::Assign(target @ Expr { kind: ExprKind::Field(..), .. }, _)),
            ) = (&statement.kind, list.get(index + 1).map(|next| &next.kind))
                && tree::root(target) == Some(*record)
                && program[*record].initial.is_none()
                && is_plain(target)
            {
                self.allow("clippy::field_reassign_with_default", "the source sets the components one by one");
            }
        }
    }

    pub(super) fn recursion(&mut self, program: &Program, routine: RoutineId) {
        let (mut uses, mut passed_on) = (Vec::new(), Vec::new());
        program.walk_expressions(&program[routine].body, &mut |part| match &part.kind {
            ExprKind::Variable(variable) => uses.push(*variable),
            ExprKind::Call(Callee::Routine(callee), arguments) if *callee == routine => {
                arguments.iter().for_each(|argument| {
                    argument.walk(&mut |inner| {
                        passed_on.extend(tree::root(inner).filter(|_| matches!(inner.kind, ExprKind::Variable(_))))
                    })
                });
            }
            _ => {}
        });
        // To clippy, storing into a parameter is no use of it.
        tree::walk(&program[routine].body, &mut |statement| {
            if let StmtKind::Assign(target, _) = &statement.kind {
                passed_on.extend(tree::root(target).filter(|&stored| program[stored].role == Role::ValueParameter));
            }
        });
        let count = |list: &[VariableId], variable: VariableId| list.iter().filter(|&&other| other == variable).count();
        if program[routine]
            .parameters
            .iter()
            .any(|&parameter| count(&uses, parameter) > 0 && count(&uses, parameter) <= count(&passed_on, parameter))
        {
            self.allow("clippy::only_used_in_recursion", "the source only passes it on");
        }
        let mut chooses = tree::any(&program[routine].body, &|statement| !statement.bodies().is_empty());
        program.walk_expressions(&program[routine].body, &mut |part| chooses |= matches!(part.kind, ExprKind::If(..)));
        if !chooses {
            self.allow("unconditional_recursion", "the source may never end this recursion");
        }
    }
}

fn is_truth(value: &Expr) -> bool {
    value.ty == Type::BOOL && literal_of(value).is_some()
}

/// Whether a branch only gives `true` or `false`, as a result or as the value of a local.
fn gives_truth(branch: &[Stmt]) -> bool {
    matches!(branch, [Stmt { kind: StmtKind::Return(Some(value)) | StmtKind::Initialize(_, value), .. }] if is_truth(value))
}

fn is_lone_branch(body: &[Stmt]) -> bool {
    matches!(body, [Stmt { kind: StmtKind::If(..) | StmtKind::Case(_), .. }])
}

fn text(code: &Code) -> String {
    code.to_token_stream().to_string()
}

/// Clippy's measure: each type counts ten times its depth.
fn complexity(ty: TokenStream, mut depth: usize) -> usize {
    let mut score = 0;
    for token in ty {
        match token {
            TokenTree::Ident(_) => score += 10 * depth,
            TokenTree::Group(tuple) => score += 10 * depth + complexity(tuple.stream(), depth + 1),
            TokenTree::Punct(sign) if sign.as_char() == '<' => depth += 1,
            TokenTree::Punct(sign) if sign.as_char() == '>' => depth -= 1,
            TokenTree::Punct(sign) if sign.as_char() == '&' => score += 1,
            _ => {}
        }
    }
    score
}
