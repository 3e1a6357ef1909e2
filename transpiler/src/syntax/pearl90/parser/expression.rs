//! Expressions.

use chumsky::prelude::*;

use super::{Cursor, Extra, Rule, Tokens, constant, declaration, when};
use crate::source::Span;
use crate::syntax::kit::{
    self, Fault, after, ahead, dispatch, kind_at, list, name, name_of, nested, one_of, optional, parenthesized,
    span_of, token, trimmed,
};
use crate::syntax::pearl90::token::{Kind, Token};
use crate::syntax::pearl90::tree::{Expr, ExprKind, Measure, Name, Operator, StringKind, TypeSpec};

/// The most subscripts, components and selections behind one name.
const MOST_SUFFIXES: usize = 500;

#[derive(Clone)]
pub(super) struct Expressions<'a> {
    pub expression: Rule<'a, Expr>,
    /// An expression, or a chain of assignments.
    pub assignment: Rule<'a, Expr>,
    /// A name with subscripts, arguments, components and a selection. The name may be any word.
    pub designator: Rule<'a, Expr>,
    /// A list in parentheses, whose items may be ranges.
    pub arguments: Rule<'a, Vec<Expr>>,
}

enum Suffix {
    Apply(Vec<Expr>),
    Component(Name),
    Select(StringKind, Expr),
}

impl kit::Expression<Kind> for Expr {
    fn monadic(prefix: &Token, operand: Expr) -> Expr {
        let span = prefix.span.to(operand.span);
        Expr::new(ExprKind::Monadic(operator(prefix), operand.into()), span)
    }

    fn dyadic(infix: &Token, left: Expr, right: Expr) -> Expr {
        join(left, right, |left, right| ExprKind::Dyadic(operator(infix), (left, right).into()))
    }

    fn assignment(target: Expr, value: Expr) -> Expr {
        join(target, value, |target, value| ExprKind::Assign(target.into(), value.into()))
    }

    fn invalid(span: Span) -> Expr {
        Expr::new(ExprKind::Invalid, span)
    }

    fn height(&self) -> usize {
        let mut tallest = 0;
        self.each_operand(&mut |operand| tallest = tallest.max(operand.height()));
        tallest + 1
    }
}

pub(super) fn expressions<'a>(data_type: &Rule<'a, TypeSpec>) -> Expressions<'a> {
    let expression = recursive(|inner| rules(nested(inner), data_type).expression);
    rules(expression.boxed(), data_type)
}

/// The rules, given the one for what stands in brackets.
fn rules<'a>(inner: Rule<'a, Expr>, data_type: &Rule<'a, TypeSpec>) -> Expressions<'a> {
    let range = inner.clone().then(optional(Kind::Colon, &inner)).map(|(first, last)| match last {
        None => first,
        Some(last) => join(first, last, |first, last| ExprKind::Range(first.into(), last.into())),
    });
    let range = range.boxed();
    let arguments = parenthesized(range.clone().separated_by(token(Kind::Comma)).collect().map(trimmed));
    let designator = designator(range, arguments.clone());
    let assignment = kit::assignments(inner.clone());
    let expression = kit::operations(monadic(), primary(&inner, &assignment, &designator, data_type));
    Expressions { expression: unless_alone(expression), assignment, designator, arguments }
}

/// Half of all expressions are one name or number, which need not pass through every rule.
fn unless_alone<'a>(expression: Rule<'a, Expr>) -> Rule<'a, Expr> {
    dispatch(
        "an expression",
        [name().map(Expr::from).boxed(), constant::constant(), expression],
        |[name, constant, any], tokens, _| {
            let is_alone = matches!(kind_at(tokens, 1), Kind::Comma | Kind::RightParen | Kind::Semicolon);
            Some(match kind_at(tokens, 0) {
                Kind::Name if is_alone => name,
                Kind::Integer | Kind::Real | Kind::String if is_alone => constant,
                _ => any,
            })
        },
    )
}

fn join(left: Expr, right: Expr, make: impl FnOnce(Expr, Expr) -> ExprKind) -> Expr {
    let span = left.span.to(right.span);
    Expr::new(make(left, right), span)
}

fn operator(token: &Token) -> Operator {
    Operator { kind: token.kind, name: name_of(token) }
}

fn starts_operand(token: &Token) -> bool {
    use Kind::{BitString, If, Integer, LeftParen, Real, String};
    token.is_monadic
        || matches!(token.kind, Integer | Real | String | BitString | LeftParen | If)
        || (token.is_word && token.rank == 0 && !token.kind.is_structural())
}

/// A word is a monadic operator if it has not been declared as a name, and an operand follows it.
fn monadic<'a>() -> impl Parser<'a, Tokens<'a>, &'a Token, Extra> + Copy {
    custom(|input: &mut Cursor<'a, '_>| {
        let Some(next) = input.peek_ref().filter(|next| next.is_monadic) else { return Err(Fault::NOWHERE) };
        let following = &ahead(input)[1];
        let state = &input.state().0;
        let is_operator = match next.kind {
            Kind::Name => starts_operand(following) || state.is_name(following),
            _ => !state.is_name(next),
        };
        if is_operator { input.next_ref().ok_or(Fault::NOWHERE) } else { Err(Fault::NOWHERE) }
    })
}

fn designator<'a>(range: Rule<'a, Expr>, arguments: Rule<'a, Vec<Expr>>) -> Rule<'a, Expr> {
    let string_kind = one_of("a name", &[(Kind::Bit, StringKind::Bit), (Kind::Char, StringKind::Char)]);
    let selection = token(Kind::Dot).ignore_then(string_kind).then(parenthesized(range));
    let suffixes = [
        arguments.map(Suffix::Apply).boxed(),
        selection.map(|(kind, range)| Suffix::Select(kind, range)).boxed(),
        token(Kind::Dot).ignore_then(name()).map(Suffix::Component).boxed(),
    ];
    let suffix = dispatch("`(`", suffixes, |[apply, selection, component], tokens, _| {
        match [0, 1, 2].map(|index| kind_at(tokens, index)) {
            [Kind::LeftParen, ..] => Some(apply),
            [Kind::Dot, Kind::Bit | Kind::Char, Kind::LeftParen] => Some(selection),
            [Kind::Dot, ..] => Some(component),
            _ => None,
        }
    });
    let suffixes = suffix.map_with(|suffix, extra| (suffix, span_of(extra))).repeated().at_most(MOST_SUFFIXES);
    let apply = |whole: Expr, (suffix, last): (Suffix, Span)| {
        let (span, whole) = (whole.span.to(last), Box::new(whole));
        let kind = match suffix {
            Suffix::Apply(arguments) => ExprKind::Apply(whole, arguments),
            Suffix::Component(name) => ExprKind::Component(whole, name),
            Suffix::Select(kind, range) => ExprKind::Select(whole, kind, range.into()),
        };
        Expr::new(kind, span)
    };
    name().map(Expr::from).foldl(suffixes, apply).boxed()
}

fn primary<'a>(
    inner: &Rule<'a, Expr>,
    assignment: &Rule<'a, Expr>,
    designator: &Rule<'a, Expr>,
    data_type: &Rule<'a, TypeSpec>,
) -> Rule<'a, Expr> {
    let at_type = when(|tokens| kind_at(tokens, 1) == Kind::Type);
    let by_type = at_type.then(token(Kind::By)).then(token(Kind::Type)).ignore_then(data_type.clone()).or_not();
    let named = designator.clone().then(by_type).map(|(name, ty)| match ty {
        None => name,
        Some(ty) => Expr { span: name.span.to(ty.span), kind: ExprKind::ByType(name.into(), ty.into()) },
    });
    let of_task = parenthesized(inner.clone().map(Box::new)).or_not();
    let measure = one_of("`;`", &[(Kind::Max, Measure::Max), (Kind::Length, Measure::Length)]).or_not();
    let at_type = when(|tokens| declaration::starts_data_type(kind_at(tokens, 0)));
    let sized = choice((
        at_type.ignore_then(data_type.clone()).map(|ty| ExprKind::SizeOfType(ty.into())),
        designator
            .clone()
            .then(measure)
            .map(|(name, measure)| ExprKind::SizeOf(name.into(), measure.unwrap_or(Measure::Bytes))),
    ))
    .boxed();
    let branches = after(Kind::If, inner).then(after(Kind::Then, inner)).then(after(Kind::Else, inner));
    // A comma before anything but a name belongs to the list in which the TRY stands.
    let at_name = when(|tokens| {
        let is_operand =
            |next: &Token| next.kind == Kind::BitString || next.is_word && next.rank == 0 && !next.kind.is_structural();
        kind_at(tokens, 0) == Kind::Name || !tokens.get(1).is_some_and(is_operand)
    });
    let semaphores = list(at_name.ignore_then(designator.clone()));
    let special = choice((
        parenthesized(assignment.clone()).map(|inner| ExprKind::Parenthesized(inner.into())),
        after(Kind::Task, &of_task.clone().boxed()).map(ExprKind::Task),
        after(Kind::Priority, &of_task.boxed()).map(ExprKind::Priority),
        after(Kind::Try, &semaphores.clone().or(parenthesized(semaphores)).boxed()).map(ExprKind::Try),
        after(Kind::Sizeof, &sized.clone().or(parenthesized(sized)).boxed()),
        branches.then_ignore(token(Kind::Fin)).map(|((test, then), other)| ExprKind::If([test, then, other].into())),
        token(Kind::Malformed).to(ExprKind::Invalid),
    ));
    let special = special.map_with(|kind, extra| Expr::new(kind, span_of(extra)));
    let rules = [named.boxed(), constant::constant(), special.boxed()];
    dispatch("an expression", rules, |[named, constant, special], tokens, state| {
        use Kind::{BitString, If, Integer, LeftParen, Malformed, Nil, Priority, Real, Sizeof, String, Task, Try};
        let next = tokens.first()?;
        match next.kind {
            _ if state.is_name(next) => Some(named),
            Integer | Real | String | BitString | Nil => Some(constant),
            LeftParen | Task | Priority | Try | Sizeof | If | Malformed => Some(special),
            kind => (next.is_word && next.rank == 0 && !kind.is_structural()).then_some(named),
        }
    })
}
