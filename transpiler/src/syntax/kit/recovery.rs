//! Going on after a syntax error, and the limit on nesting.

use chumsky::prelude::*;

use super::rules::position;
use super::{Cursor, Extra, Fault, Grammar, OpenConstruct, ParserNotes, Rule, Tokens, ahead, kind_at, note, trimmed};
use crate::diagnostic::codes;

/// Later stages walk the tree by recursion.
const DEEPEST_NESTING: u16 = 200;

/// One level deeper.
pub(in crate::syntax) fn nested<'a, K: Grammar, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>> + 'a,
) -> Rule<'a, K, Inner> {
    custom(move |input: &mut Cursor<'a, '_, K>| {
        if input.state().0.depth >= DEEPEST_NESTING {
            let message = "statements and brackets are nested more than 200 deep";
            return Err(Fault::stated(codes::LIMIT, message, ahead(input)));
        }
        input.state().0.depth += 1;
        let result = input.parse(&inner);
        input.state().0.depth -= 1;
        result
    })
    .boxed()
}

/// Whether the next token ends an open list of statements, and is not a name that begins a statement.
pub(in crate::syntax) fn ends_list<K: Grammar>(state: &ParserNotes<K>, tokens: Tokens<K>) -> bool {
    let kind = kind_at(tokens, 0);
    let is_awaited = kind != K::NAME && (kind == K::MODEND || state.awaits(kind));
    kind == K::END_OF_FILE || (is_awaited && !K::begins_with_name(state, tokens))
}

impl<K: Grammar> ParserNotes<K> {
    /// Whether this would end an open list of statements.
    pub fn awaits(&self, kind: K) -> bool {
        self.awaited.contains(&kind)
    }
}

/// The rule, or else its error, after which the text is skipped up to one of `stops` or past a `;`.
pub(in crate::syntax) fn recovering<'a, K: Grammar, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>> + 'a,
    stops: &'static [K],
) -> Rule<'a, K, Option<Inner>> {
    custom(move |input: &mut Cursor<'a, '_, K>| Ok(recover(input, &inner, stops))).boxed()
}

/// The same for a whole statement without its labels, which is blamed if a keyword that should close it is missing.
pub(in crate::syntax) fn statement<'a, K: Grammar, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>> + 'a,
    stops: &'static [K],
) -> Rule<'a, K, Option<Inner>> {
    custom(move |input: &mut Cursor<'a, '_, K>| {
        let opening = position(input);
        let outer = input.state().0.opening.replace(opening);
        let output = recover(input, &inner, stops);
        input.state().0.opening = outer;
        Ok(output)
    })
    .boxed()
}

fn recover<'a, K: Grammar, Inner>(
    input: &mut Cursor<'a, '_, K>,
    inner: &impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>>,
    stops: &[K],
) -> Option<Inner> {
    let start = input.save();
    let fault = match input.parse(inner) {
        Ok(output) => return Some(output),
        Err(fault) => fault,
    };
    input.rewind(start);
    note(input, fault);
    // A block that has been read is not read again, or nested ones would take exponential time.
    let read = input.state().0.blocks.last().map_or(0, |block| block.end + usize::from(block.is_closed));
    while position(input) < read {
        lose(input);
    }
    skip(input, stops);
    None
}

/// Takes a token whose meaning stays unknown.
fn lose<K: Grammar>(input: &mut Cursor<K>) {
    if let Some(word) = input.next_ref().filter(|next| next.is_word) {
        input.state().0.lost_names.push(word.text.clone());
    }
}

fn skip<K: Grammar>(input: &mut Cursor<K>, stops: &[K]) {
    let mut conditionals = 0_u32;
    let (mut follows_operator, mut follows_keyword) = (false, false);
    loop {
        let tokens = ahead(input);
        let (next, state) = (&tokens[0], &input.state().0);
        // The commas of a list and the OUT of `DATION OUT` divide no statements.
        let is_inside = K::DIVIDERS.contains(&next.kind) && (follows_keyword || !next.is_word);
        match next.kind {
            kind if kind == K::END_OF_FILE => return,
            // Any other IF begins a statement.
            kind if kind == K::IF && follows_operator => conditionals += 1,
            kind if kind == K::END_IF && conditionals > 0 => conditionals -= 1,
            kind if (kind == K::THEN || kind == K::ELSE) && conditionals > 0 => {}
            kind if stops.contains(&kind) => return,
            _ if !is_inside && !state.is_name(next) && ends_list(state, tokens) => return,
            _ => {}
        }
        lose(input);
        if next.kind == K::SEMICOLON {
            return;
        }
        follows_operator = next.rank > 0 || [K::BECOMES, K::LEFT_PAREN, K::COMMA].contains(&next.kind);
        follows_keyword = next.is_keyword();
    }
}

/// Takes the token, or else notes an error and goes on as if it were there.
pub(in crate::syntax) fn take_or_report<K: Grammar>(input: &mut Cursor<K>, kind: K) -> bool {
    let tokens = ahead(input);
    let is_there = kind_at(tokens, 0) == kind;
    if is_there {
        input.next_ref();
    } else if !input.state().0.is_abandoned {
        note(input, Fault::expected(kind.description(), tokens));
    }
    is_there
}

/// The same for the keyword that closes the current [`statement`] or module.
pub(in crate::syntax) fn close<K: Grammar>(input: &mut Cursor<K>, closer: K) -> bool {
    let end = position(input);
    let is_closed = take_or_report(input, closer);
    let state = &mut input.state().0;
    state.blocks.push(OpenConstruct { opening: state.opening, closer, end, is_closed });
    is_closed
}

/// Statements up to one of `closers`, or to a keyword that an enclosing statement awaits. It never fails.
pub(in crate::syntax) fn statements<'a, K: Grammar, Statement: 'a>(
    statement: &Rule<'a, K, Statement>,
    closers: &'static [K],
) -> Rule<'a, K, Vec<Statement>> {
    let statement = nested(statement.clone());
    custom(move |input: &mut Cursor<'a, '_, K>| {
        let outer = input.state().0.awaited.len();
        input.state().0.awaited.extend(closers);
        let mut list = Vec::new();
        loop {
            let tokens = ahead(input);
            if ends_list(&input.state().0, tokens) {
                break;
            }
            match input.parse(&statement) {
                Ok(statement) => list.push(statement),
                Err(fault) => abandon_module(input, fault),
            }
            if ahead(input).len() == tokens.len() && !ends_list(&input.state().0, tokens) {
                input.next_ref();
            }
        }
        input.state().0.awaited.truncate(outer);
        Ok(trimmed(list))
    })
    .boxed()
}

/// Statements that are nested too deep leave all closing keywords after them out of step.
fn abandon_module<K: Grammar>(input: &mut Cursor<K>, fault: Fault) {
    note(input, fault);
    input.state().0.is_abandoned = true;
    while ![K::MODEND, K::END_OF_FILE].contains(&kind_at(ahead(input), 0)) {
        lose(input);
    }
}
