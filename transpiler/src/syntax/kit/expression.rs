//! Operands and operators are read as a flat chain, and then bound by their ranks.

use std::iter::Peekable;

use chumsky::prelude::*;

use super::{Cursor, Extra, Fault, Grammar, Rule, Token, Tokens, ahead, note, token, token_map};
use crate::diagnostic::codes;
use crate::source::Span;

/// Later stages walk the tree by recursion.
const TALLEST_EXPRESSION: usize = 500;

/// How a family builds the tree of an expression.
pub(in crate::syntax) trait Expression<K>: Sized + 'static {
    fn monadic(operator: &Token<K>, operand: Self) -> Self;
    fn dyadic(operator: &Token<K>, left: Self, right: Self) -> Self;
    fn assignment(target: Self, value: Self) -> Self;
    fn invalid(span: Span) -> Self;
    fn height(&self) -> usize;
}

/// An operand with the monadic operators in front of it.
type Term<'a, K, Expr> = (Vec<&'a Token<K>>, Expr);

/// Operands with monadic operators in front of them, and dyadic ones between them.
pub(in crate::syntax) fn operations<'a, K: Grammar, Expr: Expression<K>>(
    monadic: impl Parser<'a, Tokens<'a, K>, &'a Token<K>, Extra<K>> + Clone + 'a,
    operand: Rule<'a, K, Expr>,
) -> Rule<'a, K, Expr> {
    let term = monadic.repeated().collect::<Vec<_>>().then(operand);
    let dyadic = token_map("an operator", |next: &'a Token<K>| (next.rank > 0).then_some(next));
    limited(
        term.clone().then(dyadic.then(term).repeated().collect::<Vec<_>>()).boxed(),
        |(first, rest)| first.0.len() + rest.iter().map(|(_, term)| 1 + term.0.len()).sum::<usize>(),
        |(first, rest)| bind(first, &mut rest.into_iter().peekable(), u8::MAX),
    )
}

/// An expression, or several with `:=` between them.
pub(in crate::syntax) fn assignments<'a, K: Grammar, Expr: Expression<K>>(
    side: Rule<'a, K, Expr>,
) -> Rule<'a, K, Expr> {
    let sides = side.clone().then(token(K::BECOMES).ignore_then(side).repeated().collect::<Vec<_>>());
    limited(
        sides.boxed(),
        |(_, rest)| rest.len(),
        |(first, rest)| match rest.into_iter().rev().reduce(|value, target| Expr::assignment(target, value)) {
            Some(value) => Expr::assignment(first, value),
            None => first,
        },
    )
}

/// Makes a tree of a flat list, unless it would be too tall.
pub(in crate::syntax) fn limited<'a, K: Grammar, List: 'a, Expr: Expression<K>>(
    list: Rule<'a, K, List>,
    length: fn(&List) -> usize,
    tree: fn(List) -> Expr,
) -> Rule<'a, K, Expr> {
    custom(move |input: &mut Cursor<'a, '_, K>| {
        let tokens = ahead(input);
        let list = input.parse(&list)?;
        // Only a tree of many tokens can be too tall. One that is far too tall could not even be measured or dropped.
        let is_short = tokens.len() - ahead(input).len() <= TALLEST_EXPRESSION;
        let tree = (length(&list) <= 2 * TALLEST_EXPRESSION).then(|| tree(list));
        Ok(tree.filter(|tree| is_short || tree.height() <= TALLEST_EXPRESSION).unwrap_or_else(|| {
            let message = "this expression has more than 500 operations that build on each other";
            note(input, Fault::stated(codes::LIMIT, message, tokens));
            Expr::invalid(tokens[0].span)
        }))
    })
    .boxed()
}

/// Binds the operators that are tighter than `rank`. Those of rank 1, the monadic ones among them, group from the right.
fn bind<'a, K: 'a, Expr: Expression<K>>(
    (prefixes, mut left): Term<'a, K, Expr>,
    rest: &mut Peekable<impl Iterator<Item = (&'a Token<K>, Term<'a, K, Expr>)>>,
    rank: u8,
) -> Expr {
    if let Some((operator, next)) = rest.next_if(|(operator, _)| operator.rank == 1) {
        left = Expr::dyadic(operator, left, bind(next, rest, 2));
    }
    for prefix in prefixes.into_iter().rev() {
        left = Expr::monadic(prefix, left);
    }
    while let Some((operator, next)) = rest.next_if(|(operator, _)| operator.rank < rank) {
        left = Expr::dyadic(operator, left, bind(next, rest, operator.rank));
    }
    left
}
