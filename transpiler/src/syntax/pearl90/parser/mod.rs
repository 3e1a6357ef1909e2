//! The grammar. Every alternative is chosen by its first few tokens, so nothing long is parsed twice.

mod constant;
mod declaration;
mod expression;
mod fault;
mod io;
mod module;
mod recovery;
mod statement;
mod task;

use std::rc::Rc;

use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::token::{Kind, Token};
use super::tree::*;
use crate::diagnostic::Diagnostics;
use crate::source::{Sources, Span};
use fault::Fault;

/// Always ends with `EndOfFile`, which only the last rule takes.
type Tokens<'a> = &'a [Token];
type Extra = extra::Full<Fault, SimpleState<State>, ()>;
type Cursor<'a, 'parse> = InputRef<'a, 'parse, Tokens<'a>, Extra>;
/// Boxing keeps the types, and so the time to compile them, small.
type Rule<'a, Output> = Boxed<'a, 'a, Tokens<'a>, Output, Extra>;

#[derive(Default)]
struct State {
    /// Errors after which parsing went on.
    faults: Vec<Fault>,
    depth: u16,
    /// The keywords that end the open lists of statements.
    awaited: Vec<Kind>,
    /// The keywords that have been declared as names, in this scope or one around it.
    keyword_names: Vec<Rc<str>>,
    lost_names: Vec<Rc<str>>,
}

impl State {
    fn is_name(&self, token: &Token) -> bool {
        token.kind == Kind::Name || (token.is_word && self.keyword_names.contains(&token.text))
    }
}

pub(super) fn parse(tokens: &[Token], sources: &Sources, diagnostics: &mut Diagnostics) -> Vec<Module> {
    let mut state = SimpleState(State::default());
    let (modules, faults) = module::file().parse_with_state(tokens, &mut state).into_output_errors();
    state.0.faults.extend(faults);
    fault::report(state.0.faults, tokens, sources, diagnostics);
    modules.unwrap_or_default()
}

/// The tokens that have not been taken yet.
fn ahead<'a>(input: &mut Cursor<'a, '_>) -> Tokens<'a> {
    let here = input.cursor();
    input.slice_from(&here..)
}

fn kind_at(tokens: Tokens, index: usize) -> Kind {
    tokens.get(index).map_or(Kind::EndOfFile, |token| token.kind)
}

/// The index behind the `)` that matches the `(` at `index`, or where the statement ends without one.
fn behind_parentheses(tokens: Tokens, mut index: usize) -> usize {
    let mut depth = 0;
    loop {
        match kind_at(tokens, index) {
            Kind::LeftParen => depth += 1,
            Kind::RightParen if depth == 1 => return index + 1,
            Kind::RightParen => depth -= 1,
            Kind::Semicolon | Kind::EndOfFile => return index,
            _ => {}
        }
        index += 1;
    }
}

/// The next token, if `accept` makes something of it.
fn token_map<'a, Output>(
    expected: &'static str,
    accept: impl Fn(&'a Token) -> Option<Output> + Copy,
) -> impl Parser<'a, Tokens<'a>, Output, Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| match input.peek_ref().and_then(accept) {
        Some(output) => {
            input.next_ref();
            Ok(output)
        }
        None => Err(Fault::expected(expected, ahead(input))),
    })
}

fn token<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, &'a Token, Extra> + Copy {
    token_map(kind.description(), move |next| (next.kind == kind).then_some(next))
}

/// One of several keywords, each with its meaning.
fn one_of<'a, Output: Copy>(
    expected: &'static str,
    meanings: &'static [(Kind, Output)],
) -> impl Parser<'a, Tokens<'a>, Output, Extra> + Copy {
    token_map(expected, move |next| meanings.iter().find(|(kind, _)| *kind == next.kind).map(|(_, meaning)| *meaning))
}

/// A word that is no keyword but has a meaning at this place.
fn word<'a>(text: &'static str) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    token_map("`;`", move |next| (next.is_word && &*next.text == text).then_some(()))
}

fn name_of(token: &Token) -> Name {
    Name { text: token.text.clone(), span: token.span }
}

/// Any word, at a place where only a name can stand.
fn name<'a>() -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
    token_map("a name", |next| next.is_word.then(|| name_of(next)))
}

/// A name that is being declared. If it is a keyword, it counts as a name from here on.
fn new_name<'a>() -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
    custom(|input: &mut Cursor<'a, '_>| {
        let Some(next) = input.peek_ref().filter(|next| next.is_word) else {
            return Err(Fault::expected("a name", ahead(input)));
        };
        if !input.state().0.is_name(next) {
            input.state().0.keyword_names.push(next.text.clone());
        }
        input.next_ref();
        Ok(name_of(next))
    })
}

/// Takes nothing, and holds if the coming tokens pass the test.
fn when<'a>(test: impl Fn(Tokens<'a>) -> bool + Copy) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| if test(ahead(input)) { Ok(()) } else { Err(Fault::NOWHERE) })
}

/// The rule that `choose` picks from `rules` by looking ahead. Unlike `choice`, it tries no other.
fn dispatch<'a, Rules: 'a, Output: 'a>(
    expected: &'static str,
    rules: Rules,
    choose: impl for<'rules> Fn(&'rules Rules, Tokens<'a>, &State) -> Option<&'rules Rule<'a, Output>> + 'a,
) -> Rule<'a, Output> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        match choose(&rules, tokens, &input.state().0) {
            Some(rule) => input.parse(rule),
            None => Err(Fault::expected(expected, tokens)),
        }
    })
    .boxed()
}

/// One or more, with commas between them.
fn list<'a, Item: 'a>(item: impl Parser<'a, Tokens<'a>, Item, Extra> + 'a) -> Rule<'a, Vec<Item>> {
    item.separated_by(token(Kind::Comma)).at_least(1).collect().map(trimmed).boxed()
}

/// Most lists have one item and room for four, which would be most of the tree's memory.
fn trimmed<Item>(mut list: Vec<Item>) -> Vec<Item> {
    list.shrink_to_fit();
    list
}

fn parenthesized<'a, Inner: 'a>(inner: impl Parser<'a, Tokens<'a>, Inner, Extra> + 'a) -> Rule<'a, Inner> {
    inner.delimited_by(token(Kind::LeftParen), token(Kind::RightParen)).boxed()
}

fn after<'a, Inner: 'a>(keyword: Kind, inner: &Rule<'a, Inner>) -> Rule<'a, Inner> {
    token(keyword).ignore_then(inner.clone()).boxed()
}

fn optional<'a, Inner: 'a>(keyword: Kind, inner: &Rule<'a, Inner>) -> Rule<'a, Option<Inner>> {
    token(keyword).ignore_then(inner.clone()).or_not().boxed()
}

fn flag<'a>(keyword: Kind) -> impl Parser<'a, Tokens<'a>, bool, Extra> + Copy {
    token(keyword).or_not().map(|found| found.is_some())
}

fn span_of_tokens(tokens: Tokens) -> Span {
    match tokens {
        [first, .., last] => first.span.to(last.span),
        [only] => only.span,
        [] => Span::default(),
    }
}

/// The text that has just been parsed.
fn span_of<'a>(extra: &mut MapExtra<'a, '_, Tokens<'a>, Extra>) -> Span {
    span_of_tokens(extra.slice())
}
