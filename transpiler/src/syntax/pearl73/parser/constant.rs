//! Constants of several tokens: replicated strings, times of day, durations and formats.

use chumsky::prelude::*;

use super::{Cursor, Kind, Rule, Token, Tokens, here, integer, not_at, sign, token_map};
use crate::diagnostic::{Code, codes};
use crate::syntax::LONGEST_STRING;
use crate::syntax::kit::{
    Fault, advance, ahead, kind_at, list, name, name_of, nested, note, parenthesized, span_of, span_of_tokens, token,
};
use crate::syntax::pearl73::tree::{Expr, ExprKind, FormatElement, FormatKind, FormatNumber, Literal};

const SECOND: i64 = 1_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;

/// The code and the message for a constant that has no value.
type Flaw = (&'static Code, &'static str);

const ZERO_REPLICATOR: Flaw = (codes::CONSTANT, "a replicator must be greater than 0");
const LONG_BITS: Flaw = (codes::LIMIT, "a bit string has at most 64 bits");
const LONG_STRING: Flaw = (codes::LIMIT, "a string has at most 32767 characters");
const BAD_CLOCK: Flaw = (codes::CONSTANT, "the minutes and seconds of a time of day must not exceed 60");
const LONG_DURATION: Flaw = (codes::CONSTANT, "this duration is too long for 64 bits of microseconds");

type Read = (Result<Literal, Flaw>, usize);

impl Token {
    /// The value of a constant of one token.
    fn literal(&self) -> Option<Literal> {
        let text = &*self.text;
        let digits = || text.bytes().take_while(|&byte| byte != b'E').filter(u8::is_ascii_digit).count() as u32;
        Some(match self.kind {
            Kind::Integer => Literal::Integer { value: text.parse().ok()?, digits: digits() },
            Kind::Fraction => Literal::Real { value: text.parse().ok()?, digits: digits() },
            Kind::Quoted => Literal::String(text.chars().map(|character| character as u8).collect()),
            Kind::Binal => {
                let (digit_bits, digits) = match text.split_at(1) {
                    ("H", digits) => (4, digits),
                    ("O", digits) => (3, digits),
                    (_, digits) => (1, digits),
                };
                let value = u64::from_str_radix(digits, 1 << digit_bits).ok()?;
                Literal::Bits { value, length: digits.len() as u32 * digit_bits, digit_bits }
            }
            _ => return None,
        })
    }

    pub(in super::super) fn integer(&self) -> Option<i64> {
        if self.kind == Kind::Integer { self.text.parse().ok() } else { None }
    }
}

pub(super) fn literal<'a>() -> Rule<'a, Expr> {
    custom(|input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        if kind_at(tokens, 0) == Kind::Malformed {
            input.next_ref();
            return Ok(Expr::new(ExprKind::Invalid, tokens[0].span));
        }
        let (literal, count) = read(tokens).ok_or(Fault::expected("a constant", tokens))?;
        advance(input, count);
        let kind = literal.map(ExprKind::Literal).unwrap_or_else(|(code, message)| {
            note(input, Fault::stated(code, message, tokens));
            ExprKind::Invalid
        });
        Ok(Expr::new(kind, span_of_tokens(&tokens[..count])))
    })
    .boxed()
}

/// Whether a string with a replicator in front of it begins here.
pub(super) fn is_replicated(tokens: Tokens) -> bool {
    let kinds = [0, 1, 2, 3].map(|index| kind_at(tokens, index));
    matches!(kinds, [Kind::LeftParen, Kind::Integer, Kind::RightParen, Kind::Quoted | Kind::Binal])
}

/// The constant at the head of the tokens, and how many it takes.
fn read(tokens: &[Token]) -> Option<Read> {
    let kind = |index| kind_at(tokens, index);
    match (kind(0), kind(1)) {
        _ if is_replicated(tokens) => Some((replicated(tokens[1].integer()?, &tokens[3].literal()?), 4)),
        (Kind::Integer, Kind::Colon)
            if (kind(2), kind(3)) == (Kind::Integer, Kind::Colon)
                && matches!(kind(4), Kind::Integer | Kind::Fraction) =>
        {
            Some((clock(tokens[0].integer()?, tokens[2].integer()?, &tokens[4]).ok_or(BAD_CLOCK), 5))
        }
        (Kind::Integer | Kind::Fraction, Kind::Hrs | Kind::Min | Kind::Sec) => Some(duration(tokens)),
        _ => Some((Ok(tokens[0].literal()?), 1)),
    }
}

fn replicated(times: i64, literal: &Literal) -> Result<Literal, Flaw> {
    match *literal {
        _ if times == 0 => Err(ZERO_REPLICATOR),
        Literal::Bits { length, .. } if times.saturating_mul(length.into()) > 64 => Err(LONG_BITS),
        Literal::Bits { value, length, digit_bits } => {
            let value = (1..times).fold(value, |all, _| all << length | value);
            Ok(Literal::Bits { value, length: length * times as u32, digit_bits })
        }
        Literal::String(ref text) if times.saturating_mul(text.len() as i64) <= LONGEST_STRING.into() => {
            Ok(Literal::String(if text.is_empty() { Vec::new() } else { text.repeat(times as usize) }))
        }
        _ => Err(LONG_STRING),
    }
}

fn microseconds(number: &Token, unit: i64) -> Option<i64> {
    match number.literal()? {
        Literal::Integer { value, .. } => value.checked_mul(unit),
        Literal::Real { value, .. } => {
            let product = (value * unit as f64).round();
            (product < i64::MAX as f64).then_some(product as i64)
        }
        _ => None,
    }
}

fn clock(hours: i64, minutes: i64, seconds: &Token) -> Option<Literal> {
    let seconds = microseconds(seconds, SECOND).filter(|&seconds| seconds <= MINUTE && minutes <= 60)?;
    Some(Literal::Clock((hours % 24 * HOUR + minutes * MINUTE + seconds) % (24 * HOUR)))
}

fn duration(tokens: &[Token]) -> Read {
    let (mut total, mut count) = (Some(0_i64), 0);
    for (word, unit) in [(Kind::Hrs, HOUR), (Kind::Min, MINUTE), (Kind::Sec, SECOND)] {
        if let [number, next, ..] = &tokens[count..]
            && matches!(number.kind, Kind::Integer | Kind::Fraction)
            && next.kind == word
        {
            total = total.and_then(|total| total.checked_add(microseconds(number, unit)?));
            count += 2;
        }
    }
    (total.map(Literal::Duration).ok_or(LONG_DURATION), count)
}

/// `F'...'`, for characters and for graphics alike.
pub(super) fn format<'a>() -> Rule<'a, Expr> {
    let value = token_map("a number", |next| {
        let kind = match next.kind {
            Kind::Integer | Kind::Fraction => ExprKind::Literal(next.literal()?),
            _ => ExprKind::Name(next.is_word.then(|| name_of(next))?),
        };
        Some(Expr::new(kind, next.span))
    });
    let number = sign().or_not().then(value).map(|(sign, value)| FormatNumber { sign, value }).boxed();
    let elements = recursive(|elements| {
        let inner = parenthesized(nested(elements));
        let time = token_map("a format", |next| (next.is_word && &*next.text == "T").then_some(()));
        let arguments = parenthesized(list(number.clone().or_not().boxed())).or_not().map(Option::unwrap_or_default);
        let kind = choice((
            time.ignore_then(inner.clone()).map(FormatKind::Time),
            name().then(arguments).map(|(word, arguments)| FormatKind::Word(word, arguments)),
            token_map("a format", |next| match next.literal()? {
                Literal::String(text) => Some(FormatKind::Text(text)),
                _ => None,
            }),
            inner.map(FormatKind::Group),
            empty().to(FormatKind::Free),
        ));
        let more_follows = not_at(&[Kind::Comma, Kind::RightParen, Kind::FormatEnd]);
        let is_numeral = token(Kind::LeftParen).then(sign().or_not()).then(integer()).rewind();
        let factor =
            is_numeral.ignore_then(parenthesized(number.clone())).or(parenthesized(number).then_ignore(more_follows));
        let factors = factor.repeated().at_most(2).collect::<Vec<_>>();
        let element = here().then(factors).then(kind).map_with(|((start, mut factors), kind), extra| {
            let span = if extra.slice().is_empty() { start } else { span_of(extra) };
            let element = FormatElement { factor: factors.pop(), kind, span };
            match factors.pop() {
                None => element,
                factor => FormatElement { factor, kind: FormatKind::Group(vec![element]), span },
            }
        });
        list(element.boxed())
    });
    elements
        .delimited_by(token(Kind::FormatStart), token(Kind::FormatEnd))
        .map_with(|elements, extra| Expr::new(ExprKind::Format(elements), span_of(extra)))
        .boxed()
}
