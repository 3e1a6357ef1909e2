//! Small rules, and looking ahead.

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::{Cursor, Extra, Fault, Grammar, ParserNotes, Rule, Token, Tokens};
use crate::source::Span;

/// The tokens that have not been taken yet.
pub(in crate::syntax) fn ahead<'a, K: Grammar>(input: &mut Cursor<'a, '_, K>) -> Tokens<'a, K> {
    let here = input.cursor();
    input.slice_from(&here..)
}

/// The index of the next token.
pub(super) fn position<K: Grammar>(input: &Cursor<K>) -> usize {
    *input.cursor().inner()
}

pub(in crate::syntax) fn advance<K: Grammar>(input: &mut Cursor<K>, count: usize) {
    for _ in 0..count {
        input.next_ref();
    }
}

pub(in crate::syntax) fn kind_at<K: Grammar>(tokens: Tokens<K>, index: usize) -> K {
    tokens.get(index).map_or(K::END_OF_FILE, |token| token.kind)
}

/// The index behind the `)` that matches the `(` at `index`, or where the statement ends without one.
pub(in crate::syntax) fn behind_parentheses<K: Grammar>(tokens: Tokens<K>, mut index: usize) -> usize {
    let mut depth = 0;
    loop {
        match kind_at(tokens, index) {
            kind if kind == K::LEFT_PAREN => depth += 1,
            kind if kind == K::RIGHT_PAREN && depth == 1 => return index + 1,
            kind if kind == K::RIGHT_PAREN => depth -= 1,
            kind if kind == K::SEMICOLON || kind == K::END_OF_FILE => return index,
            _ => {}
        }
        index += 1;
    }
}

/// The next token, if `accept` makes something of it. `expected` says what was wanted, in PEARL's words.
pub(in crate::syntax) fn token_map<'a, K: Grammar, Output>(
    expected: &'static str,
    accept: impl Fn(&'a Token<K>) -> Option<Output> + Copy,
) -> impl Parser<'a, Tokens<'a, K>, Output, Extra<K>> + Copy {
    custom(move |input: &mut Cursor<'a, '_, K>| match input.peek_ref().and_then(accept) {
        Some(output) => {
            input.next_ref();
            Ok(output)
        }
        None => Err(Fault::expected(expected, ahead(input))),
    })
}

pub(in crate::syntax) fn token<'a, K: Grammar>(
    kind: K,
) -> impl Parser<'a, Tokens<'a, K>, &'a Token<K>, Extra<K>> + Copy {
    token_map(kind.description(), move |next: &'a Token<K>| (next.kind == kind).then_some(next))
}

/// One of several keywords, each with its meaning.
pub(in crate::syntax) fn one_of<'a, K: Grammar, Output: Copy>(
    expected: &'static str,
    meanings: &'static [(K, Output)],
) -> impl Parser<'a, Tokens<'a, K>, Output, Extra<K>> + Copy {
    token_map(expected, move |next: &Token<K>| meanings.iter().find(|one| one.0 == next.kind).map(|one| one.1))
}

/// Takes nothing, and holds if the coming tokens pass the test.
pub(in crate::syntax) fn when<'a, K: Grammar>(
    test: impl Fn(Tokens<'a, K>) -> bool + Copy,
) -> impl Parser<'a, Tokens<'a, K>, (), Extra<K>> + Copy {
    custom(move |input: &mut Cursor<'a, '_, K>| if test(ahead(input)) { Ok(()) } else { Err(Fault::NOWHERE) })
}

/// The rule that `choose` picks from `rules` by looking ahead. Unlike `choice`, it tries no other.
pub(in crate::syntax) fn dispatch<'a, K: Grammar, Rules: 'a, Output: 'a>(
    expected: &'static str,
    rules: Rules,
    choose: impl for<'rules> Fn(&'rules Rules, Tokens<'a, K>, &ParserNotes<K>) -> Option<&'rules Rule<'a, K, Output>> + 'a,
) -> Rule<'a, K, Output> {
    custom(move |input: &mut Cursor<'a, '_, K>| {
        let tokens = ahead(input);
        match choose(&rules, tokens, &input.state().0) {
            Some(rule) => input.parse(rule),
            None => Err(Fault::expected(expected, tokens)),
        }
    })
    .boxed()
}

/// One or more, with commas between them.
pub(in crate::syntax) fn list<'a, K: Grammar, Item: 'a>(
    item: impl Parser<'a, Tokens<'a, K>, Item, Extra<K>> + 'a,
) -> Rule<'a, K, Vec<Item>> {
    item.separated_by(token(K::COMMA)).at_least(1).collect().map(trimmed).boxed()
}

/// Most lists have one item and room for four, which would be most of the tree's memory.
pub(in crate::syntax) fn trimmed<Item>(mut list: Vec<Item>) -> Vec<Item> {
    list.shrink_to_fit();
    list
}

pub(in crate::syntax) fn parenthesized<'a, K: Grammar, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>> + 'a,
) -> Rule<'a, K, Inner> {
    inner.delimited_by(token(K::LEFT_PAREN), token(K::RIGHT_PAREN)).boxed()
}

pub(in crate::syntax) fn after<'a, K: Grammar, Inner: 'a>(
    keyword: K,
    inner: &Rule<'a, K, Inner>,
) -> Rule<'a, K, Inner> {
    token(keyword).ignore_then(inner.clone()).boxed()
}

pub(in crate::syntax) fn optional<'a, K: Grammar, Inner: 'a>(
    keyword: K,
    inner: &Rule<'a, K, Inner>,
) -> Rule<'a, K, Option<Inner>> {
    token(keyword).ignore_then(inner.clone()).or_not().boxed()
}

pub(in crate::syntax) fn flag<'a, K: Grammar>(keyword: K) -> impl Parser<'a, Tokens<'a, K>, bool, Extra<K>> + Copy {
    token(keyword).or_not().map(|found| found.is_some())
}

pub(in crate::syntax) fn span_of_tokens<K>(tokens: Tokens<K>) -> Span {
    match tokens {
        [first, .., last] => first.span.to(last.span),
        [only] => only.span,
        [] => Span::default(),
    }
}

/// The text that has just been parsed.
pub(in crate::syntax) fn span_of<'a, K: Grammar>(extra: &mut MapExtra<'a, '_, Tokens<'a, K>, Extra<K>>) -> Span {
    span_of_tokens(extra.slice())
}
