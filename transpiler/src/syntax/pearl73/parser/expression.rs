//! Expressions. Operands and operators are read as a flat chain, and then bound by their precedence.

use std::iter::Peekable;

use super::fault::Stated;
use super::*;
use crate::diagnostic::codes;
use crate::syntax::pearl73::operators::symbol;

/// Later stages walk the tree by recursion.
const TALLEST_EXPRESSION: usize = 250;
static TOO_LONG: Stated = Stated(codes::LIMIT, "this expression has more than 250 operations that build on each other");

#[derive(Clone)]
pub(super) struct Expressions<'a> {
    /// Without an assignment, unless that is in parentheses.
    pub expression: Rule<'a, Expr>,
    /// With any number of `:=`.
    pub assignment: Rule<'a, Expr>,
    /// One operand without operators.
    pub designator: Rule<'a, Expr>,
    pub subscripts: Rule<'a, Vec<Subscript>>,
}

enum Suffix {
    Apply(Vec<Subscript>, Span),
    Select(Name),
}

/// An operand with the monadic operators in front of it.
type Term<'a> = (Vec<&'a Token>, Expr);

pub(super) fn expressions<'a>() -> Expressions<'a> {
    let assignment = recursive(|inner| parts(inner.boxed()).assignment);
    parts(assignment.boxed())
}

/// The rules, given the one for what stands in brackets.
fn parts<'a>(inner: Rule<'a, Expr>) -> Expressions<'a> {
    let ends_expression = |next: &Token| next.precedence == 0 && next.kind != Kind::Becomes;
    let inner = lone_operand(ends_expression).or(recovery::nested(&[], inner)).boxed();
    let subscript = inner.clone().then(optional(Kind::Colon, &inner)).or_not().map(|subscript| match subscript {
        None => Subscript::Empty,
        Some((index, None)) => Subscript::Index(index),
        Some((first, Some(last))) => Subscript::Range(first, last),
    });
    let subscripts = parenthesized(list(subscript.boxed()));
    let designator = designator(inner, subscripts.clone());

    // A name is an operand after all if none follows it, so a variable may share the name of an operator.
    let operand_follows = any_ref().filter(|next: &&Token| next.is_monadic || starts_operand(next.kind)).rewind();
    let monadic = token_map(Kind::Expression, |next| next.is_monadic.then_some(next));
    let monadic = monadic
        .then_ignore(operand_follows)
        .or(token_map(Kind::Expression, |next| (next.is_monadic && !next.kind.is_name()).then_some(next)));
    let term = monadic.repeated().collect::<Vec<_>>().then(designator.clone());
    let term = lone_operand(|_| true).map(|operand| (Vec::new(), operand)).or(term).boxed();
    let dyadic = token_map(Kind::Indicant, |next| (next.precedence > 0).then_some(next));
    let chain = term.clone().then(dyadic.then(term).repeated().collect::<Vec<_>>());
    let expression = chain
        .validate(|(first, rest), extra, emitter| {
            let length = rest.iter().map(|(_, term)| 1 + term.0.len()).sum::<usize>() + first.0.len();
            // The bound on the length keeps the recursion below, and that of dropping its result, within the stack.
            let bound = (length <= 4 * TALLEST_EXPRESSION).then(|| bind(first, &mut rest.into_iter().peekable(), 7));
            within_limit(bound, span_of(extra), emitter)
        })
        .boxed();
    let expression = lone_operand(ends_expression).or(expression).boxed();
    let sides = expression.clone().then(after(Kind::Becomes, &expression).repeated().collect::<Vec<_>>());
    let assignment = sides.validate(|(first, rest), extra, emitter| {
        if rest.is_empty() {
            return first;
        }
        let chained = (rest.len() <= TALLEST_EXPRESSION).then(|| {
            std::iter::once(first).chain(rest).rev().reduce(|value, target| {
                let span = target.span.to(value.span);
                Expr::new(ExprKind::Assign(Box::new(target), Box::new(value)), span)
            })
        });
        within_limit(chained.flatten(), span_of(extra), emitter)
    });
    Expressions { expression, assignment: assignment.boxed(), designator, subscripts }
}

/// A name or a constant of one token, if the token behind it passes the test and adds nothing to it. Most operands are
/// like that, and this way they skip the layers of the general rules.
fn lone_operand<'a>(may_follow: impl Fn(&Token) -> bool + Copy) -> impl Parser<'a, Tokens<'a>, Expr, Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let start = input.cursor();
        let [first, next, ..] = input.slice_from(&start..) else { return Err(Fault::default()) };
        let goes_on =
            matches!(next.kind, Kind::LeftParen | Kind::Dot | Kind::Colon | Kind::Hrs | Kind::Min | Kind::Sec);
        let kind = match first.literal() {
            _ if goes_on || first.is_monadic || !may_follow(next) => None,
            Some(literal) => Some(ExprKind::Literal(literal.clone())),
            None if first.kind.is_name() => name_of(first).map(ExprKind::Name),
            None => None,
        };
        let kind = kind.ok_or_else(Fault::default)?;
        input.next_ref();
        Ok(Expr::new(kind, first.span))
    })
}

fn designator<'a>(inner: Rule<'a, Expr>, subscripts: Rule<'a, Vec<Subscript>>) -> Rule<'a, Expr> {
    let display = parenthesized(list(inner.clone())).map(|items| match <[Expr; 1]>::try_from(items) {
        Ok([only]) => ExprKind::Parenthesized(Box::new(only)),
        Err(items) => ExprKind::Display(items),
    });
    let conditional = group((after(Kind::If, &inner), after(Kind::Then, &inner), after(Kind::Else, &inner)))
        .then_ignore(token(Kind::Fi))
        .map(|(condition, first, second)| ExprKind::If(Box::new(condition), Box::new(first), Box::new(second)));
    let compound = choice((display, conditional, token(Kind::Nil).map(|_| ExprKind::Nil)))
        .map_with(|kind, extra| Expr::new(kind, span_of(extra)));
    let named = name().map(|name| {
        let span = name.span;
        Expr::new(ExprKind::Name(name), span)
    });
    let primary = choice((named, constant::literal(), compound.boxed(), constant::format()));
    let suffix =
        subscripts
            .map_with(|subscripts, extra| Suffix::Apply(subscripts, span_of(extra)))
            .or(token(Kind::Dot).ignore_then(name()).map(Suffix::Select));
    let suffixes = suffix.repeated().collect::<Vec<_>>();
    group((token(Kind::Val).or_not(), primary, suffixes))
        .validate(|(val, primary, suffixes), extra, emitter| {
            let whole = (suffixes.len() <= TALLEST_EXPRESSION).then(|| {
                let whole = suffixes.into_iter().fold(primary, with_suffix);
                if val.is_some() { Expr::new(ExprKind::Dereference(Box::new(whole)), span_of(extra)) } else { whole }
            });
            within_limit(whole, span_of(extra), emitter)
        })
        .boxed()
}

fn with_suffix(head: Expr, suffix: Suffix) -> Expr {
    let start = head.span;
    let (end, kind) = match suffix {
        Suffix::Apply(subscripts, end) => (end, ExprKind::Apply(Box::new(head), subscripts)),
        Suffix::Select(name) => (name.span, ExprKind::Select(Box::new(head), name)),
    };
    Expr::new(kind, start.to(end))
}

fn within_limit(expression: Option<Expr>, span: Span, emitter: &mut chumsky::input::Emitter<Fault>) -> Expr {
    expression.filter(|expression| usize::from(expression.depth) <= TALLEST_EXPRESSION).unwrap_or_else(|| {
        emitter.emit(Fault::stated(&TOO_LONG, span));
        Expr::new(ExprKind::Invalid, span)
    })
}

fn starts_operand(kind: Kind) -> bool {
    use Kind::*;
    kind.is_name() || matches!(kind, Integer | Fraction | Quoted | Binal | FormatStart | LeftParen | If | Val | Nil)
}

/// The expression that starts with `first`, as far as its operators have at most the precedence number `loosest`.
fn bind<'a>(first: Term<'a>, rest: &mut Peekable<impl Iterator<Item = (&'a Token, Term<'a>)>>, loosest: u8) -> Expr {
    let (monadics, mut left) = first;
    // Precedence one and the monadic operators go from right to left.
    if let Some((token, term)) = rest.next_if(|(token, _)| token.precedence == 1) {
        left = dyadic(token, left, bind(term, rest, 1));
    }
    for token in monadics.into_iter().rev() {
        let span = token.span.to(left.span);
        left = Expr::new(ExprKind::Monadic(operator(token), Box::new(left)), span);
    }
    while let Some((token, term)) = rest.next_if(|(token, _)| token.precedence <= loosest) {
        left = dyadic(token, left, bind(term, rest, token.precedence - 1));
    }
    left
}

fn dyadic(token: &Token, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Expr::new(ExprKind::Dyadic(operator(token), Box::new(left), Box::new(right)), span)
}

pub(super) fn operator(token: &Token) -> Operator {
    Operator { symbol: symbol(token).unwrap_or(Symbol::Standard(token.kind)), span: token.span }
}
