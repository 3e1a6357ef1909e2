//! The grammar of chapter 7, with the forms that the report's examples add.
//!
//! Every alternative is told by its first few tokens, so nothing long is parsed twice. A statement that holds others
//! never fails once it has begun, since chumsky would then forget the errors inside it.

mod constant;
mod declaration;
mod expression;
mod fault;
mod io;
mod recovery;
mod statement;
mod system;
mod task;

use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::RollbackState;
use chumsky::prelude::*;

use super::token::{Kind, Token};
use super::tree::*;
use crate::diagnostic::Diagnostics;
use crate::source::Span;
use fault::Fault;
use recovery::Nesting;

type Tokens<'a> = &'a [Token];
type Extra = extra::Full<Fault, RollbackState<Nesting>, ()>;
type Cursor<'a, 'parse> = InputRef<'a, 'parse, Tokens<'a>, Extra>;
/// Boxing keeps the types, and so the time to compile them, small.
type Rule<'a, Output> = Boxed<'a, 'a, Tokens<'a>, Output, Extra>;

pub(super) fn parse(tokens: &[Token], text: &str, diagnostics: &mut Diagnostics) -> Vec<Module> {
    let mut state = RollbackState(Nesting::default());
    let (modules, faults) = program().parse_with_state(tokens, &mut state).into_output_errors();
    fault::report(faults, tokens, text, diagnostics);
    modules.unwrap_or_default()
}

fn program<'a>() -> Rule<'a, Vec<Module>> {
    let semicolon = || recovery::expect(Kind::Semicolon);
    let library = token(Kind::Library).ignore_then(name()).or_not().then_ignore(token(Kind::Semicolon));
    let heading = token(Kind::Module)
        .ignore_then(library.recover_with(via_parser(recovery::skip_to(&[Kind::System, Kind::Problem]).to(None))));
    let system = token(Kind::System).ignore_then(semicolon()).ignore_then(system::division());
    let problem = token(Kind::Problem).ignore_then(semicolon()).ignore_then(statement::division());
    let divisions = system.then(problem.clone().or_not().map(Option::unwrap_or_default));
    let divisions = divisions
        .or(problem.map(|problem| (Default::default(), problem)))
        .recover_with(via_parser(statement::division().map(|problem| (Default::default(), problem))));
    let module = heading.then(divisions).then_ignore(recovery::expect_end(Kind::Modend)).map_with(
        |(library, ((system, lost_names), problem)), extra| {
            Some(Module { library, system, problem, lost_names, span: span_of(extra) })
        },
    );
    let stray = any_ref().then(recovery::skip_until(&[Kind::Module])).map(|_| None);
    let modules = not_at(&[Kind::EndOfFile]).ignore_then(module.clone().recover_with(via_parser(stray)));
    let modules = modules.repeated().collect::<Vec<_>>().map(|all| all.into_iter().flatten().collect());
    let empty = token(Kind::EndOfFile).validate(|end, _, emitter| {
        emitter.emit(Fault::expected(Kind::Module, end));
        Vec::new()
    });
    empty.or(modules.then_ignore(token(Kind::EndOfFile))).boxed()
}

/// The next token, if `accept` makes something of it.
fn token_map<'a, Output>(
    expected: Kind,
    accept: impl Fn(&'a Token) -> Option<Output> + Copy,
) -> impl Parser<'a, Tokens<'a>, Output, Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let Some(next) = input.peek_ref() else { return Err(Fault::default()) };
        let output = accept(next).ok_or_else(|| Fault::expected(expected, next))?;
        input.next_ref();
        Ok(output)
    })
}

fn token<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, &'a Token, Extra> + Copy {
    token_map(kind, move |next| (next.kind == kind).then_some(next))
}

fn name_of(token: &Token) -> Option<Name> {
    Some(Name { text: token.word()?.clone(), span: token.span })
}

fn name<'a>() -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
    token_map(Kind::Name, |next| if next.kind.is_name() { name_of(next) } else { None })
}

fn integer<'a>() -> impl Parser<'a, Tokens<'a>, i64, Extra> + Copy {
    token_map(Kind::Integer, Token::integer)
}

fn sign<'a>() -> impl Parser<'a, Tokens<'a>, Sign, Extra> + Copy {
    token_map(Kind::Integer, |next| match next.kind {
        Kind::Plus => Some(Sign::Plus),
        Kind::Minus => Some(Sign::Minus),
        _ => None,
    })
}

/// Takes nothing, and holds if the next token passes the test.
fn at<'a>(test: impl Fn(Kind) -> bool + Copy) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| match input.peek_ref() {
        Some(next) if test(next.kind) => Ok(()),
        _ => Err(Fault::default()),
    })
}

fn not_at<'a>(kinds: &'static [Kind]) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    at(move |kind| !kinds.contains(&kind))
}

/// One or more, with commas between them.
fn list<'a, Item: 'a>(item: Rule<'a, Item>) -> Rule<'a, Vec<Item>> {
    item.separated_by(token(Kind::Comma)).at_least(1).collect().boxed()
}

fn parenthesized<'a, Inner: 'a>(inner: Rule<'a, Inner>) -> Rule<'a, Inner> {
    inner.delimited_by(token(Kind::LeftParen), token(Kind::RightParen)).boxed()
}

fn after<'a, Inner: 'a>(keyword: Kind, inner: &Rule<'a, Inner>) -> Rule<'a, Inner> {
    token(keyword).ignore_then(inner.clone()).boxed()
}

fn optional<'a, Inner: 'a>(keyword: Kind, inner: &Rule<'a, Inner>) -> Rule<'a, Option<Inner>> {
    token(keyword).ignore_then(inner.clone()).or_not().boxed()
}

/// The text that has just been parsed.
fn span_of<'a>(extra: &mut MapExtra<'a, '_, Tokens<'a>, Extra>) -> Span {
    match extra.slice() {
        [first, .., last] => first.span.to(last.span),
        [only] => only.span,
        [] => Span::default(),
    }
}

/// Takes nothing, and gives the place of the next token.
fn here<'a>() -> impl Parser<'a, Tokens<'a>, Span, Extra> + Copy {
    custom(|input: &mut Cursor<'a, '_>| Ok(input.peek_ref().map(|next| next.span).unwrap_or_default()))
}
