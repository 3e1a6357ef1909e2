//! Expressions.

use chumsky::prelude::*;

use super::{Cursor, Extra, Kind, ParserNotes, Rule, Token, Tokens, constant};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::kit::{
    Expression, Fault, after, ahead, assignments, dispatch, kind_at, limited, list, name, nested, operations, optional,
    parenthesized, span_of, token,
};
use crate::syntax::pearl73::operators::symbol;
use crate::syntax::pearl73::tree::{Expr, ExprKind, Operator, OperatorSymbol, Subscript};

#[derive(Clone)]
pub(super) struct Expressions<'a> {
    /// Without an assignment, unless that is in parentheses.
    pub expression: Rule<'a, Expr>,
    /// With any number of `:=`.
    pub assignment: Rule<'a, Expr>,
    /// One operand without operators.
    pub designator: Rule<'a, Expr>,
    /// The same at the head of a statement, whose first word is known to be a name or VAL.
    pub target: Rule<'a, Expr>,
    pub subscripts: Rule<'a, Vec<Subscript>>,
}

enum Suffix {
    Apply(Vec<Subscript>, Span),
    Select(Name),
}

pub(super) fn expressions<'a>() -> Expressions<'a> {
    let assignment = recursive(|inner| parts(inner.boxed()).assignment);
    parts(assignment.boxed())
}

/// The rules, given the one for what stands in brackets.
fn parts<'a>(inner: Rule<'a, Expr>) -> Expressions<'a> {
    let inner = unless_alone(nested(inner));
    let subscript = inner.clone().then(optional(Kind::Colon, &inner)).or_not().map(|subscript| match subscript {
        None => Subscript::Empty,
        Some((index, None)) => Subscript::Index(index),
        Some((first, Some(last))) => Subscript::Range(first, last),
    });
    let subscripts = parenthesized(list(subscript));
    let plain = with_suffixes(primary(&inner), &subscripts);
    let dereferenced = after(Kind::Val, &plain)
        .map_with(|whole, extra| Expr::new(ExprKind::Dereference(Box::new(whole)), span_of(extra)))
        .boxed();
    let or_dereferenced = |plain| {
        dispatch("an expression", [dereferenced.clone(), plain], |[dereferenced, plain], tokens, state| {
            let is_keyword = kind_at(tokens, 0) == Kind::Val && !is_name_here(state, tokens);
            Some(if is_keyword { dereferenced } else { plain })
        })
    };
    let (designator, target) = (or_dereferenced(plain), or_dereferenced(with_suffixes(named(), &subscripts)));
    let expression = unless_alone(operations(monadic(), designator.clone()));
    Expressions {
        assignment: unless_alone(assignments(expression.clone())),
        expression,
        designator,
        target,
        subscripts,
    }
}

/// Half of all expressions are one name or constant, which need not pass through every rule.
fn unless_alone<'a>(expression: Rule<'a, Expr>) -> Rule<'a, Expr> {
    dispatch("an expression", [named(), constant::literal(), expression], |[name, literal, any], tokens, _| {
        let is_alone = matches!(kind_at(tokens, 1), Kind::Comma | Kind::RightParen | Kind::Semicolon);
        Some(match kind_at(tokens, 0) {
            Kind::Name if is_alone => name,
            Kind::Integer | Kind::Fraction | Kind::Quoted if is_alone => literal,
            _ => any,
        })
    })
}

fn named<'a>() -> Rule<'a, Expr> {
    name().map_with(|name, extra| Expr::new(ExprKind::Name(name), span_of(extra))).boxed()
}

/// Whether the first token is a name, at a place where an operand has to stand.
fn is_name_here(state: &ParserNotes, tokens: Tokens) -> bool {
    let [first, next, ..] = tokens else { return false };
    if !first.is_keyword() {
        return first.is_word;
    }
    // Two operands never follow each other.
    let is_followed = next.kind.is_constant() || (next.rank == 0 && (next.kind == Kind::Name || next.is_monadic));
    if state.is_name(first) {
        return !(is_followed && (first.is_monadic || matches!(first.kind, Kind::If | Kind::Val)));
    }
    // It may be a name from the system division of another module.
    !is_followed && !first.kind.is_structural() && !first.kind.is_standard_operator()
}

/// A word of the user's is a monadic operator only if an operand follows, so a variable may share its name.
fn monadic<'a>() -> impl Parser<'a, Tokens<'a>, &'a Token, Extra> + Copy {
    custom(|input: &mut Cursor<'a, '_>| {
        let (tokens, state) = (ahead(input), &input.state().0);
        let is_operator = match tokens {
            [first, next, ..] if first.is_monadic && first.is_word && !first.kind.is_standard_operator() => {
                next.is_monadic
                    || next.kind.is_constant()
                    || state.is_name(next)
                    || matches!(next.kind, Kind::LeftParen | Kind::If | Kind::Val | Kind::Nil)
            }
            [first, ..] => first.is_monadic && !is_name_here(state, tokens),
            [] => false,
        };
        if is_operator { input.next_ref().ok_or(Fault::NOWHERE) } else { Err(Fault::NOWHERE) }
    })
}

fn primary<'a>(inner: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    let display = parenthesized(list(inner.clone())).map(|items| match <[Expr; 1]>::try_from(items) {
        Ok([only]) => ExprKind::Parenthesized(Box::new(only)),
        Err(items) => ExprKind::Display(items),
    });
    let conditional = group((after(Kind::If, inner), after(Kind::Then, inner), after(Kind::Else, inner)))
        .then_ignore(token(Kind::Fi))
        .map(|(condition, first, second)| ExprKind::If(Box::new(condition), Box::new(first), Box::new(second)));
    let compound = choice((display, conditional, token(Kind::Nil).map(|_| ExprKind::Nil)))
        .map_with(|kind, extra| Expr::new(kind, span_of(extra)));
    let rules = [named(), constant::literal(), constant::format(), compound.boxed()];
    dispatch("an expression", rules, |[named, literal, format, compound], tokens, state| match kind_at(tokens, 0) {
        _ if is_name_here(state, tokens) => Some(named),
        Kind::FormatStart => Some(format),
        Kind::LeftParen if constant::is_replicated(tokens) => Some(literal),
        Kind::LeftParen | Kind::If | Kind::Nil => Some(compound),
        kind => (kind.is_constant() || kind == Kind::Malformed).then_some(literal),
    })
}

fn with_suffixes<'a>(primary: Rule<'a, Expr>, subscripts: &Rule<'a, Vec<Subscript>>) -> Rule<'a, Expr> {
    let apply = subscripts.clone().map_with(|subscripts, extra| Suffix::Apply(subscripts, span_of(extra)));
    let suffix = apply.or(token(Kind::Dot).ignore_then(name()).map(Suffix::Select));
    limited(
        primary.then(suffix.repeated().collect::<Vec<_>>()).boxed(),
        |(_, suffixes)| suffixes.len(),
        |(primary, suffixes)| suffixes.into_iter().fold(primary, with_suffix),
    )
}

fn with_suffix(head: Expr, suffix: Suffix) -> Expr {
    let start = head.span;
    let (end, kind) = match suffix {
        Suffix::Apply(subscripts, end) => (end, ExprKind::Apply(Box::new(head), subscripts)),
        Suffix::Select(name) => (name.span, ExprKind::Select(Box::new(head), name)),
    };
    Expr::new(kind, start.to(end))
}

impl Expression<Kind> for Expr {
    fn monadic(token: &Token, operand: Expr) -> Expr {
        let span = token.span.to(operand.span);
        Expr::new(ExprKind::Monadic(operator(token), Box::new(operand)), span)
    }

    fn dyadic(token: &Token, left: Expr, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        Expr::new(ExprKind::Dyadic(operator(token), Box::new(left), Box::new(right)), span)
    }

    fn assignment(target: Expr, value: Expr) -> Expr {
        let span = target.span.to(value.span);
        Expr::new(ExprKind::Assign(Box::new(target), Box::new(value)), span)
    }

    fn invalid(span: Span) -> Expr {
        Expr::new(ExprKind::Invalid, span)
    }

    fn height(&self) -> usize {
        self.depth.into()
    }
}

pub(super) fn operator(token: &Token) -> Operator {
    Operator { symbol: symbol(token).unwrap_or(OperatorSymbol::Standard(token.kind)), span: token.span }
}
