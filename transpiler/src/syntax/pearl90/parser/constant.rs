//! Constants. Several of them are made of more than one token.

use chumsky::prelude::*;

use super::{Cursor, Rule, Tokens};
use crate::diagnostic::codes;
use crate::syntax::kit::{Fault, advance, ahead, kind_at, note, span_of_tokens};
use crate::syntax::pearl90::token::{Kind, Token};
use crate::syntax::pearl90::tree::{Expr, ExprKind, Literal};

const SECOND: i64 = 1_000_000;
const UNITS: [(Kind, i64); 3] = [(Kind::Hours, 3600 * SECOND), (Kind::Minutes, 60 * SECOND), (Kind::Seconds, SECOND)];

/// A constant's value or what is wrong with it, and how many tokens it has.
type Reading = (Result<Literal, &'static str>, usize);

pub(super) fn constant<'a>() -> Rule<'a, Expr> {
    custom(|input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let (literal, length) = read(tokens).ok_or(Fault::expected("a constant", tokens))?;
        advance(input, length);
        let kind = literal.map(ExprKind::Literal).unwrap_or_else(|message| {
            note(input, Fault::stated(codes::LEXICAL, message, tokens));
            ExprKind::Invalid
        });
        Ok(Expr::new(kind, span_of_tokens(&tokens[..length])))
    })
    .boxed()
}

/// The constant at the start of `tokens`, if there is one.
pub(super) fn read(tokens: Tokens) -> Option<Reading> {
    let first = tokens.first()?;
    Some(match first.kind {
        Kind::String => (Ok(Literal::Chars(first.text.chars().map(|byte| byte as u8).collect())), 1),
        Kind::BitString => (Ok(Literal::Bits(u64::from_str_radix(&first.text, 2).ok()?, first.text.len() as u32)), 1),
        Kind::Nil => (Ok(Literal::Nil), 1),
        Kind::Integer | Kind::Real => duration(tokens).or_else(|| clock(tokens)).unwrap_or_else(|| number(tokens)),
        _ => return None,
    })
}

fn is_number(kind: Kind) -> bool {
    matches!(kind, Kind::Integer | Kind::Real)
}

fn microseconds(number: &Token, unit: i64) -> Option<i64> {
    if number.kind == Kind::Integer {
        return number.text.parse::<i64>().ok()?.checked_mul(unit);
    }
    let exact = (number.text.parse::<f64>().ok()? * unit as f64).round();
    (exact < i64::MAX as f64).then_some(exact as i64)
}

fn duration(tokens: Tokens) -> Option<Reading> {
    let (mut total, mut length) = (Some(0_i64), 0);
    for (unit, factor) in UNITS {
        if is_number(kind_at(tokens, length)) && kind_at(tokens, length + 1) == unit {
            total = total.zip(microseconds(&tokens[length], factor)).and_then(|(sum, part)| sum.checked_add(part));
            length += 2;
        }
    }
    (length > 0).then(|| (total.map(Literal::Duration).ok_or("this duration is too long"), length))
}

fn clock(tokens: Tokens) -> Option<Reading> {
    let [hour, colon, minute, second_colon, second, ..] = tokens else { return None };
    let kinds = [hour.kind, colon.kind, minute.kind, second_colon.kind];
    if kinds != [Kind::Integer, Kind::Colon, Kind::Integer, Kind::Colon] || !is_number(second.kind) {
        return None;
    }
    let time = || {
        let minutes = microseconds(minute, 60 * SECOND).filter(|minutes| *minutes < 3600 * SECOND)?;
        let seconds = microseconds(second, SECOND).filter(|seconds| *seconds < 60 * SECOND)?;
        Some(hour.text.parse::<i64>().ok()? % 24 * 3600 * SECOND + minutes + seconds)
    };
    Some((time().map(Literal::Clock).ok_or("the minutes and seconds of a clock constant must be under 60"), 5))
}

fn number(tokens: Tokens) -> Reading {
    let digits = &tokens[0];
    let is_binary = tokens.get(1).is_some_and(|suffix| {
        suffix.kind == Kind::Name && &*suffix.text == "B" && suffix.span.start == digits.span.end
    });
    let mut length = 1 + usize::from(is_binary);
    let mut precision = None;
    if [0, 1, 2].map(|offset| kind_at(tokens, length + offset)) == [Kind::LeftParen, Kind::Integer, Kind::RightParen] {
        precision = Some(tokens[length + 1].text.parse().unwrap_or(u32::MAX));
        length += 3;
    }
    let literal = if is_binary {
        let value = i64::from_str_radix(&digits.text, 2);
        value.map(|value| Literal::Fixed(value, precision)).or(Err("a binary number has up to 63 digits, each 0 or 1"))
    } else if digits.kind == Kind::Integer {
        let magnitude = digits.text.parse::<u64>().ok().filter(|value| *value <= i64::MIN.unsigned_abs());
        magnitude
            .map(|value| Literal::Fixed(value.cast_signed(), precision))
            .ok_or("this number does not fit FIXED(63)")
    } else {
        let value = digits.text.parse::<f64>().ok().filter(|value| value.is_finite());
        value.map(|value| Literal::Float(value, precision)).ok_or("this number is too large for any FLOAT")
    };
    (literal, length)
}
