//! Expressions. Operands and operators are read as a flat chain, and then bound by their ranks.

use std::iter::Peekable;

use super::*;
use crate::diagnostic::codes;

/// Later stages walk the tree by recursion.
const TALLEST_EXPRESSION: usize = 500;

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

/// An operand with the monadic operators in front of it.
type Term<'a> = (Vec<&'a Token>, Expr);

pub(super) fn expressions<'a>(data_type: &Rule<'a, TypeSpec>) -> Expressions<'a> {
    let expression = recursive(|inner| rules(recovery::nested(inner), data_type).expression);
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
    let sides = inner.clone().separated_by(token(Kind::Becomes)).at_least(1).collect().boxed();
    let assignment = limited(sides, Vec::len, |sides: Vec<Expr>| {
        let assign = |value, target| join(target, value, |target, value| ExprKind::Assign(target.into(), value.into()));
        sides.into_iter().rev().reduce(assign).unwrap_or(Expr::new(ExprKind::Invalid, Span::default()))
    });

    let primary = primary(&inner, &assignment, &designator, data_type);
    let term = monadic().repeated().collect::<Vec<_>>().then(primary);
    let dyadic = token_map("an operator", |next| (next.rank > 0).then_some(next));
    let chain = term.clone().then(dyadic.then(term).repeated().collect::<Vec<_>>()).boxed();
    let expression = limited(
        chain,
        |(first, rest)| first.0.len() + rest.iter().map(|(_, term)| 1 + term.0.len()).sum::<usize>(),
        |(first, rest)| bind(first, &mut rest.into_iter().peekable(), u8::MAX),
    );
    Expressions { expression: unless_alone(shallow(expression)), assignment, designator, arguments }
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

/// Notes the fault and goes on. As an error of the rule it would give way to one at the end of the expression.
fn too_long<'a>(input: &mut Cursor<'a, '_>, tokens: Tokens<'a>) -> Expr {
    let message = "this expression has more than 500 operations that build on each other";
    input.state().0.faults.push(Fault::stated(codes::LIMIT, message, tokens));
    Expr::new(ExprKind::Invalid, span_of_tokens(&tokens[..1]))
}

/// Refuses a flat list before a tall tree is made of it.
fn limited<'a, List: 'a>(list: Rule<'a, List>, length: fn(&List) -> usize, tree: fn(List) -> Expr) -> Rule<'a, Expr> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let list = input.parse(&list)?;
        Ok(if length(&list) > TALLEST_EXPRESSION { too_long(input, tokens) } else { tree(list) })
    })
    .boxed()
}

/// Refuses a tree that is too tall as a whole. Only one with many tokens can be.
fn shallow<'a>(expression: Rule<'a, Expr>) -> Rule<'a, Expr> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let expression = input.parse(&expression)?;
        let is_long = tokens.len() - ahead(input).len() > TALLEST_EXPRESSION;
        Ok(if is_long && height(&expression) > TALLEST_EXPRESSION { too_long(input, tokens) } else { expression })
    })
    .boxed()
}

fn height(expression: &Expr) -> usize {
    let mut tallest = 0;
    expression.each_operand(&mut |operand| tallest = tallest.max(height(operand)));
    tallest + 1
}

fn join(left: Expr, right: Expr, make: impl FnOnce(Expr, Expr) -> ExprKind) -> Expr {
    let span = left.span.to(right.span);
    Expr::new(make(left, right), span)
}

fn operator(token: &Token) -> Operator {
    Operator { kind: token.kind, name: name_of(token) }
}

/// Binds the operators that are tighter than `rank`. Those of rank 1, the monadic ones among them, group from the right.
fn bind<'a>(term: Term<'a>, rest: &mut Peekable<impl Iterator<Item = (&'a Token, Term<'a>)>>, rank: u8) -> Expr {
    let dyadic =
        |token, left, right| join(left, right, |left, right| ExprKind::Dyadic(operator(token), (left, right).into()));
    let (prefixes, mut left) = term;
    if let Some((token, next)) = rest.next_if(|(token, _)| token.rank == 1) {
        left = dyadic(token, left, bind(next, rest, 2));
    }
    for prefix in prefixes.into_iter().rev() {
        let span = prefix.span.to(left.span);
        left = Expr::new(ExprKind::Monadic(operator(prefix), left.into()), span);
    }
    while let Some((token, next)) = rest.next_if(|(token, _)| token.rank < rank) {
        left = dyadic(token, left, bind(next, rest, token.rank));
    }
    left
}

fn starts_operand(token: &Token) -> bool {
    use Kind::*;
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
    let suffixes = suffix.map_with(|suffix, extra| (suffix, span_of(extra))).repeated().at_most(TALLEST_EXPRESSION);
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
    let by_type = token(Kind::By).then(token(Kind::Type)).ignore_then(data_type.clone()).or_not();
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
        let is_operand = |next: &Token| next.is_word && next.rank == 0 && !next.kind.is_structural();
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
        use Kind::*;
        let next = tokens.first()?;
        match next.kind {
            _ if state.is_name(next) => Some(named),
            Integer | Real | String | BitString | Nil => Some(constant),
            LeftParen | Task | Priority | Try | Sizeof | If | Malformed => Some(special),
            kind => (next.is_word && next.rank == 0 && !kind.is_structural()).then_some(named),
        }
    })
}
