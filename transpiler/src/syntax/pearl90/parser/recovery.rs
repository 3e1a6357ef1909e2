//! Going on after a syntax error, and the limit on nesting.

use super::*;
use crate::diagnostic::codes;

/// Later stages walk the tree by recursion.
const DEEPEST_NESTING: u16 = 200;

/// One level deeper.
pub(super) fn nested<'a, Inner: 'a>(inner: impl Parser<'a, Tokens<'a>, Inner, Extra> + 'a) -> Rule<'a, Inner> {
    custom(move |input: &mut Cursor<'a, '_>| {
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

/// Whether this keyword ends an open list of statements, and is not a name that begins a statement.
pub(super) fn ends_list(state: &State, tokens: Tokens) -> bool {
    match kind_at(tokens, 0) {
        Kind::EndOfFile => true,
        Kind::Name => false,
        kind @ (Kind::End | Kind::Fin | Kind::Else | Kind::Alt | Kind::Out | Kind::Modend) => {
            (kind == Kind::Modend || state.awaited.contains(&kind)) && !statement::begins_with_name(state, tokens)
        }
        _ => false,
    }
}

/// The rule, or else its error, after which the text is skipped up to one of `stops` or past a `;`.
pub(super) fn recovering<'a, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a>, Inner, Extra> + 'a,
    stops: &'static [Kind],
) -> Rule<'a, Option<Inner>> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let start = input.save();
        let fault = match input.parse(&inner) {
            Ok(output) => return Ok(Some(output)),
            Err(fault) => fault,
        };
        input.rewind(start);
        input.state().0.faults.push(fault);
        skip(input, stops);
        Ok(None)
    })
    .boxed()
}

fn skip(input: &mut Cursor, stops: &[Kind]) {
    let mut conditionals = 0_u32;
    let mut previous = Kind::Semicolon;
    loop {
        let tokens = ahead(input);
        let next = &tokens[0];
        // Any other IF begins a statement.
        let follows_operator = previous.rank() > 0 || matches!(previous, Kind::Becomes | Kind::LeftParen | Kind::Comma);
        match next.kind {
            Kind::If if follows_operator => conditionals += 1,
            Kind::Fin if conditionals > 0 => conditionals -= 1,
            Kind::Then | Kind::Else if conditionals > 0 => {}
            Kind::Out if previous == Kind::Dation => {}
            kind if stops.contains(&kind) || ends_list(&input.state().0, tokens) => return,
            _ if next.is_word => input.state().0.lost_names.push(next.text.clone()),
            _ => {}
        }
        input.next_ref();
        previous = next.kind;
        if next.kind == Kind::Semicolon {
            return;
        }
    }
}

/// Takes the token, or else notes an error and goes on as if it were there.
pub(super) fn take_or_report(input: &mut Cursor, kind: Kind) -> bool {
    let tokens = ahead(input);
    let is_there = kind_at(tokens, 0) == kind;
    if is_there {
        input.next_ref();
    } else {
        input.state().0.faults.push(Fault::expected(kind.description(), tokens));
    }
    is_there
}

/// A closing keyword with the name after it and its `;`. It never fails.
pub(super) fn closer<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, (Span, Option<Name>), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let mut name = None;
        if take_or_report(input, kind) {
            let is_named = kind != Kind::Fin && tokens[1].is_word && kind_at(tokens, 2) == Kind::Semicolon;
            if is_named && !tokens[1].kind.is_structural() {
                name = input.next_ref().map(name_of);
            }
            take_or_report(input, Kind::Semicolon);
        }
        Ok((tokens[0].span, name))
    })
}

/// Statements up to one of `closers`, or to a keyword that an enclosing statement awaits. It never fails.
pub(super) fn statements<'a>(statement: &Rule<'a, Stmt>, closers: &'static [Kind]) -> Rule<'a, Vec<Stmt>> {
    let statement = nested(statement.clone());
    custom(move |input: &mut Cursor<'a, '_>| {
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
fn abandon_module(input: &mut Cursor, fault: Fault) {
    input.state().0.faults.push(fault);
    while let Some(next) = input.peek_ref().filter(|next| !matches!(next.kind, Kind::Modend | Kind::EndOfFile)) {
        if next.is_word {
            input.state().0.lost_names.push(next.text.clone());
        }
        input.next_ref();
    }
}

/// A scope: keywords that are declared as names inside it are keywords again after it.
pub(super) fn scope<'a, Inner: 'a>(inner: impl Parser<'a, Tokens<'a>, Inner, Extra> + 'a) -> Rule<'a, Inner> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let outer = input.state().0.keyword_names.len();
        let result = input.parse(&inner);
        input.state().0.keyword_names.truncate(outer);
        result
    })
    .boxed()
}
