//! Lints that the source itself causes. Each gets an attribute with its reason on the one item that needs it: `expect`
//! where it is sure to fire, and `allow` where that depends on the version of rustc or clippy.

use std::collections::BTreeMap;
use std::f64::consts;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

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

    pub(super) fn branches(&mut self, then: &TokenStream, otherwise: &TokenStream) {
        let (then, otherwise) = (then.to_string(), otherwise.to_string());
        if then == otherwise {
            self.allow("clippy::if_same_then_else", "the source has two equal branches");
        }
        if [then, otherwise].iter().all(|branch| branch == "true" || branch == "false") {
            self.allow("clippy::needless_bool", "the source spells out both cases");
        }
    }

    pub(super) fn statement_branches(&mut self, then: &[Stmt], otherwise: &[Stmt]) {
        let next = if let [Stmt { kind: StmtKind::If(_, then, _), .. }] = otherwise { then } else { otherwise };
        if then.is_empty() && otherwise.is_empty() {
            self.allow("clippy::needless_ifs", "the source has an empty branch");
        } else if !then.is_empty() && same_statements(then, next) {
            self.allow("clippy::if_same_then_else", "the source has two equal branches");
        }
        let is_truth = |value: &Expr| value.ty == Type::BOOL && literal_of(value).is_some();
        match (then, otherwise) {
            ([Stmt { kind: StmtKind::Return(Some(one)), .. }], [Stmt { kind: StmtKind::Return(Some(other)), .. }])
                if is_truth(one) && is_truth(other) =>
            {
                self.allow("clippy::needless_bool", "the source spells out both cases");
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

    /// Branches that give `true` and `false` could be a condition.
    pub(super) fn value_of_branch(&mut self, value: &Expr) {
        if value.ty == Type::BOOL && literal_of(value).is_some() {
            self.allow("clippy::needless_bool", "the source spells out both cases");
            self.allow("clippy::match_like_matches_macro", "the source spells out both cases");
        }
    }

    pub(super) fn condition(&mut self, condition: &Expr) {
        if matches!(condition.kind, ExprKind::Assign(..)) {
            self.allow("clippy::blocks_in_conditions", "the source assigns in its condition");
        }
    }

    /// A chain of AND and OR with a constant in it, or with one test twice, could be shorter. `&&` joins the parts.
    pub(super) fn logic(&mut self, parts: &[&Expr]) {
        let mut tests = Vec::new();
        parts.iter().for_each(|part| collect_tests(part, &mut tests));
        let constants = tests.iter().filter(|test| literal_of(test).is_some()).count();
        if constants > 1 || matches!(parts, [first, second, ..] if same(first, second)) {
            self.allow("clippy::eq_op", "the source has the same operand twice");
        }
        let compared = |test: &Expr| {
            if let ExprKind::Binary(_, left, right) = &test.kind { Some((shape(left), shape(right))) } else { None }
        };
        let repeats = |(index, test): (usize, &&Expr)| {
            literal_of(test).is_some()
                || tests[..index].iter().any(|earlier| {
                    same(earlier, test) || compared(test).is_some_and(|pair| compared(earlier) == Some(pair))
                })
        };
        let is_negated_list = |part: &Expr| matches!(&part.kind, ExprKind::Unary(Unary::Not, inner) if matches!(inner.kind, ExprKind::Binary(Binary::And | Binary::Or, ..)));
        let negates_list = parts.iter().any(|part| part.any(&is_negated_list));
        if tests.len() > 1 && (negates_list || tests.iter().enumerate().any(repeats)) {
            self.allow("clippy::nonminimal_bool", "the condition has the form of the source");
        }
        if tests.len() > 1 && tests.iter().enumerate().any(repeats) {
            self.allow("clippy::overly_complex_bool_expr", "the condition has the form of the source");
            self.allow("clippy::double_comparisons", "the condition has the form of the source");
        }
    }

    pub(super) fn loop_condition(&mut self, condition: &Expr, body: &[Stmt], is_plain: &dyn Fn(&Expr) -> bool) {
        let is_assigned = |variable: VariableId| {
            tree::any(
                body,
                &|statement| matches!(&statement.kind, StmtKind::Assign(target, _) if tree::root(target) == Some(variable)),
            )
        };
        if literal_of(condition).is_some() {
            self.allow("while_true", "the source has this condition");
        }
        // To clippy, reading a cell is a call that may give anything.
        let may_change =
            |part: &Expr| matches!(part.kind, ExprKind::Variable(variable) if is_assigned(variable) || !is_plain(part));
        if !tree::has_effects(condition) && !condition.any(&may_change) {
            self.allow("clippy::while_immutable_condition", "the loop of the source does not change its condition");
        }
    }

    pub(super) fn arms(&mut self, case: &Case) {
        let is_lone_branch = |body: &[Stmt]| matches!(body, [Stmt { kind: StmtKind::If(..) | StmtKind::Case(_), .. }]);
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

fn collect_tests<'a>(condition: &'a Expr, tests: &mut Vec<&'a Expr>) {
    match &condition.kind {
        ExprKind::Binary(Binary::And | Binary::Or, ..) | ExprKind::Unary(Unary::Not, _) => {
            condition.each_operand(&mut |operand| collect_tests(operand, tests))
        }
        _ => tests.push(condition),
    }
}

/// What tells an expression from another, wherever the two stand.
fn shape(expression: &Expr) -> Vec<String> {
    let mut parts = Vec::new();
    expression.walk(&mut |part| {
        parts.push(match &part.kind {
            ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Label(_) | ExprKind::Procedure(_) => {
                format!("{:?}", part.kind)
            }
            ExprKind::Field(_, index) => index.to_string(),
            ExprKind::Unary(operator, _) => format!("{operator:?}"),
            ExprKind::Binary(operator, ..) => format!("{operator:?}"),
            ExprKind::Call(Callee::Routine(routine), _) => format!("{routine:?}"),
            ExprKind::Runtime(call) => call.name.clone(),
            _ => String::new(),
        });
    });
    parts
}

fn same(first: &Expr, second: &Expr) -> bool {
    std::mem::discriminant(&first.kind) == std::mem::discriminant(&second.kind)
        && first.ty == second.ty
        && shape(first) == shape(second)
}

fn same_statements(first: &[Stmt], second: &[Stmt]) -> bool {
    let expressions = |statement| {
        let mut found: Vec<&Expr> = Vec::new();
        Stmt::each_expression(statement, &mut |expression| found.push(expression));
        found
    };
    first.len() == second.len()
        && first.iter().zip(second).all(|(one, other)| {
            let (own, others) = (expressions(one), expressions(other));
            let same_kind = match (&one.kind, &other.kind) {
                (StmtKind::Goto(one), StmtKind::Goto(other)) => one == other,
                (one, other) => std::mem::discriminant(one) == std::mem::discriminant(other),
            };
            same_kind
                && own.len() == others.len()
                && own.iter().zip(others).all(|(one, other)| same(one, other))
                && one.bodies().iter().zip(other.bodies()).all(|(one, other)| same_statements(one, other))
        })
}
