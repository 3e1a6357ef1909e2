//! The system division.

use chumsky::prelude::*;

use super::{Cursor, Kind, Rule, Tokens, here, integer, not_at, token_map};
use crate::syntax::Name;
use crate::syntax::kit::{
    advance, ahead, kind_at, name_of, new_name, one_of, optional, parenthesized, recovering, span_of, token, when,
};
use crate::syntax::pearl73::tree::{Arrow, Connection, Connector, DeviceNumber, DevicePart, Side, SystemName};

const ENDS: &[Kind] = &[Kind::Problem, Kind::Modend, Kind::Module, Kind::EndOfFile];
const ARROWS: &[(Kind, Arrow)] =
    &[(Kind::ArrowLeft, Arrow::Left), (Kind::ArrowRight, Arrow::Right), (Kind::ArrowBoth, Arrow::Both)];

/// The connections after `SYSTEM;`.
pub(super) fn division<'a>() -> Rule<'a, Vec<Connection>> {
    let connection = group((side(), one_of("an arrow", ARROWS), side(), token(Kind::Semicolon)))
        .map_with(|(left, arrow, right, _), extra| Connection { left, arrow, right, span: span_of(extra) });
    let entry = token(Kind::Semicolon).map(|_| None).or(recovering(connection, ENDS));
    custom(move |input: &mut Cursor<'a, '_>| {
        let mut connections = Vec::new();
        loop {
            let tokens = ahead(input);
            if ENDS.contains(&kind_at(tokens, 0)) && !at_name(tokens) {
                return Ok(connections);
            }
            connections.extend(input.parse(&entry)?);
            // Recovery stops at a word such as PROBLEM, even if that is the name with which the faulty entry begins.
            if ahead(input).len() == tokens.len() {
                let rest = tokens.iter().position(|next| matches!(next.kind, Kind::Semicolon | Kind::EndOfFile));
                advance(input, rest.unwrap_or(1));
            }
        }
    })
    .boxed()
}

/// Whether `name:` or `name(first:last):` follows. A word without that colon is a type of device.
fn at_name(tokens: Tokens) -> bool {
    let kind = |index| kind_at(tokens, index);
    let is_array = || {
        matches!(
            [1, 2, 3, 4, 5].map(kind),
            [Kind::LeftParen, Kind::Integer, Kind::Colon, Kind::Integer, Kind::RightParen]
        )
    };
    tokens[0].is_word && kind(if is_array() { 6 } else { 1 }) == Kind::Colon
}

fn side<'a>() -> Rule<'a, Side> {
    let range = integer().then_ignore(token(Kind::Colon)).then(integer()).boxed();
    let identifier = when(at_name)
        .ignore_then(new_name())
        .then(parenthesized(range.clone()).or_not())
        .then_ignore(token(Kind::Colon));
    let names = identifier.map(|(name, range)| SystemName { name, range }).repeated().collect();
    let devices = device_part(range).separated_by(token(Kind::Plus)).at_least(1).collect::<Vec<_>>();
    names
        .then(devices)
        .map(|(names, mut devices)| {
            if let [DevicePart { device_type: None, connector: None, bits: None, .. }] = devices[..] {
                devices.clear();
            }
            Side { names, devices }
        })
        .boxed()
}

fn device_part<'a>(range: Rule<'a, (i64, i64)>) -> Rule<'a, DevicePart> {
    // The manufacturer chose these words, so they may be keywords too.
    let word = token_map("a name", |next| (next.is_word && !ENDS.contains(&next.kind)).then(|| name_of(next)));
    let suffix = integer().map(|number| number.to_string()).or(word.map(|word| word.to_string()));
    let suffixes = token(Kind::Slash).ignore_then(suffix).repeated().collect::<Vec<_>>();
    let device_type = word.then(suffixes).map_with(|(word, suffixes), extra| {
        let text = suffixes.iter().fold(word.to_string(), |text, suffix| format!("{text}/{suffix}"));
        Name { text: text.into(), span: span_of(extra) }
    });
    let number =
        range.clone().map(|(first, last)| DeviceNumber::Range(first, last)).or(integer().map(DeviceNumber::One));
    let device = device_type.then(parenthesized(number.boxed()).or_not()).or_not();

    let separator = choice((token(Kind::Slash), token(Kind::Colon), token(Kind::Comma)));
    let step = separator.ignore_then(integer()).or(parenthesized(integer().boxed())).or_not();
    let sequence =
        range.then(step).map(|((first, last), step)| Connector::Range { first, last, step: step.unwrap_or(1) });
    let connector = choice((
        integer().then_ignore(not_at(&[Kind::Comma])).map(Connector::Number),
        word.map(Connector::Named),
        parenthesized(sequence.boxed()),
    ));
    let bits = integer().then_ignore(token(Kind::Comma)).then(integer());
    group((here(), device, optional(Kind::Star, &connector.boxed()), optional(Kind::Star, &bits.boxed())))
        .map_with(|(start, device, connector, bits), extra| {
            let (device_type, number) = device.unzip();
            DevicePart { device_type, number: number.flatten(), connector, bits, span: start.to(span_of(extra)) }
        })
        .boxed()
}
