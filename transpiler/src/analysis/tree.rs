//! Questions about, and changes to, lists of statements that several passes share.

use std::collections::HashSet;

use crate::ast::{
    Binary, Callee, Comparison, Constant, Expr, ExprKind, LabelId, Role, Statement, Type, Unary, VariableId,
};
use crate::lowered::{Program, Stmt, StmtKind};
use crate::source::Span;

/// The span of a statement that stands for no source text: it is empty, and lies where the cause starts.
pub fn made_at(span: Span) -> Span {
    Span { end: span.start, ..span }
}

pub fn made(kind: StmtKind, cause: Span) -> Stmt {
    Stmt::new(kind, made_at(cause))
}

/// A statement made for the end of a construct.
pub fn made_after(kind: StmtKind, cause: Span) -> Stmt {
    Stmt::new(kind, Span { start: cause.end, ..cause })
}

pub fn walk<'a>(statements: &'a [Stmt], visit: &mut dyn FnMut(&'a Stmt)) {
    statements.iter().for_each(|statement| statement.walk(visit));
}

pub fn any(statements: &[Stmt], test: &dyn Fn(&Stmt) -> bool) -> bool {
    statements.iter().any(|statement| test(statement) || statement.bodies().iter().any(|body| any(body, test)))
}

/// Replaces each statement, innermost first, by what `replace` pushes.
pub fn replace_each(statements: &mut Vec<Stmt>, replace: &mut dyn FnMut(Stmt, &mut Vec<Stmt>)) {
    for mut statement in std::mem::take(statements) {
        statement.bodies_mut().into_iter().for_each(|body| replace_each(body, replace));
        replace(statement, statements);
    }
}

pub fn labels_in(statements: &[Stmt]) -> HashSet<LabelId> {
    let mut labels = HashSet::new();
    walk(statements, &mut |statement| {
        if let StmtKind::Label(label) = statement.kind {
            labels.insert(label);
        }
    });
    labels
}

/// The target of each jump in the statements.
pub fn jumps_in(statements: &[Stmt]) -> Vec<LabelId> {
    let mut targets = Vec::new();
    walk(statements, &mut |statement| {
        if let StmtKind::Goto(label) = statement.kind {
            targets.push(label);
        }
    });
    targets
}

pub fn jumps_to(statements: &[Stmt], label: LabelId) -> bool {
    any(statements, &|statement| matches!(statement.kind, StmtKind::Goto(target) if target == label))
}

pub fn declares(block: &[Stmt]) -> bool {
    block.iter().any(|statement| matches!(statement.kind, StmtKind::Declare(_) | StmtKind::Define(..)))
}

/// The number of declarations that a block starts with.
pub fn declaration_count(block: &[Stmt]) -> usize {
    block.iter().take_while(|statement| matches!(statement.kind, StmtKind::Declare(_))).count()
}

pub fn mentions(expression: &Expr, variable: VariableId) -> bool {
    expression.any(&|part| matches!(part.kind, ExprKind::Variable(id) if id == variable))
}

/// The opposite of a condition, without a double negation.
pub fn negated(condition: Expr) -> Expr {
    let span = condition.span;
    let opposite = |comparison: Comparison| match comparison {
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
    };
    let kind = match condition.kind {
        ExprKind::Unary(Unary::Not, operand) => return *operand,
        ExprKind::Constant(Constant::Bits(bit)) => ExprKind::Constant(Constant::Bits(bit ^ 1)),
        ExprKind::Binary(Binary::Compare(how), left, right) => {
            ExprKind::Binary(Binary::Compare(opposite(how)), left, right)
        }
        ExprKind::Binary(Binary::CompareSigned(how), left, right) => {
            ExprKind::Binary(Binary::CompareSigned(opposite(how)), left, right)
        }
        ExprKind::Binary(Binary::ComparePrefix(how), left, right) => {
            ExprKind::Binary(Binary::ComparePrefix(opposite(how)), left, right)
        }
        other => ExprKind::Unary(Unary::Not, Box::new(Expr::new(other, Type::BOOL, span))),
    };
    Expr::new(kind, Type::BOOL, span)
}

/// The reference parameters that this very node binds, each with its argument.
pub fn reference_arguments<'a>(program: &'a Program, call: &'a Expr) -> impl Iterator<Item = (VariableId, &'a Expr)> {
    let (parameters, arguments) = match &call.kind {
        ExprKind::Call(Callee::Routine(routine), arguments) => (&program[*routine].parameters[..], &arguments[..]),
        _ => (&[][..], &[][..]),
    };
    parameters.iter().copied().zip(arguments).filter(|(name, _)| program[*name].role == Role::ReferenceParameter)
}
