//! Constants of several tokens: replicated strings, times of day, durations and formats.

use super::fault::Stated;
use super::*;
use crate::diagnostic::codes;
use crate::syntax::pearl73::LONGEST_STRING;

const SECOND: i64 = 1_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;

static ZERO_REPLICATOR: Stated = Stated(codes::CONSTANT, "a replicator must be greater than 0");
static LONG_BITS: Stated = Stated(codes::LIMIT, "a bit string has at most 64 bits");
static LONG_STRING: Stated = Stated(codes::LIMIT, "a string has at most 32767 characters");
static BAD_CLOCK: Stated = Stated(codes::CONSTANT, "the minutes and seconds of a time of day must not exceed 60");
static LONG_DURATION: Stated = Stated(codes::CONSTANT, "this duration is too long for 64 bits of microseconds");

type Read = (Result<Literal, &'static Stated>, usize);

pub(super) fn literal<'a>() -> Rule<'a, Expr> {
    custom(|input: &mut Cursor<'a, '_>| {
        let start = input.cursor();
        let tokens = input.slice_from(&start..);
        let Some(first) = tokens.first() else { return Err(Fault::default()) };
        if first.kind == Kind::Malformed {
            input.next_ref();
            return Ok(Expr::new(ExprKind::Invalid, first.span));
        }
        let (literal, count) = read(tokens).ok_or_else(|| Fault::expected(Kind::Expression, first))?;
        for _ in 0..count {
            input.next_ref();
        }
        let span = first.span.to(tokens[count - 1].span);
        let kind = literal.map(ExprKind::Literal).unwrap_or_else(|stated| {
            input.emit(Fault::stated(stated, span));
            ExprKind::Invalid
        });
        Ok(Expr::new(kind, span))
    })
    .boxed()
}

/// The constant at the head of the tokens, and how many it takes.
fn read(tokens: &[Token]) -> Option<Read> {
    let kind = |index: usize| tokens.get(index).map_or(Kind::EndOfFile, |token| token.kind);
    match (kind(0), kind(1)) {
        (Kind::LeftParen, Kind::Integer)
            if kind(2) == Kind::RightParen && matches!(kind(3), Kind::Quoted | Kind::Binal) =>
        {
            Some((replicated(tokens[1].integer()?, tokens[3].literal()?), 4))
        }
        (Kind::Integer, Kind::Colon)
            if (kind(2), kind(3)) == (Kind::Integer, Kind::Colon)
                && matches!(kind(4), Kind::Integer | Kind::Fraction) =>
        {
            Some((clock(tokens[0].integer()?, tokens[2].integer()?, &tokens[4]).ok_or(&BAD_CLOCK), 5))
        }
        (Kind::Integer | Kind::Fraction, Kind::Hrs | Kind::Min | Kind::Sec) => Some(duration(tokens)),
        _ => Some((Ok(tokens[0].literal()?.clone()), 1)),
    }
}

fn replicated(times: i64, literal: &Literal) -> Result<Literal, &'static Stated> {
    match *literal {
        _ if times == 0 => Err(&ZERO_REPLICATOR),
        Literal::Bits { length, .. } if times.saturating_mul(length.into()) > 64 => Err(&LONG_BITS),
        Literal::Bits { value, length, digit_bits } => {
            let value = (1..times).fold(value, |all, _| all << length | value);
            Ok(Literal::Bits { value, length: length * times as u32, digit_bits })
        }
        Literal::String(ref text) if times.saturating_mul(text.len() as i64) <= LONGEST_STRING.into() => {
            Ok(Literal::String(if text.is_empty() { Vec::new() } else { text.repeat(times as usize) }))
        }
        _ => Err(&LONG_STRING),
    }
}

fn microseconds(number: &Token, unit: i64) -> Option<i64> {
    match *number.literal()? {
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
    (total.map(Literal::Duration).ok_or(&LONG_DURATION), count)
}

/// `F'...'`, for characters and for graphics alike.
pub(super) fn format<'a>() -> Rule<'a, Expr> {
    let value = token_map(Kind::Integer, |next| {
        let kind = match next.kind {
            Kind::Integer | Kind::Fraction => ExprKind::Literal(next.literal()?.clone()),
            _ => ExprKind::Name(name_of(next)?),
        };
        Some(Expr::new(kind, next.span))
    });
    let number = sign().or_not().then(value).map(|(sign, value)| FormatNumber { sign, value }).boxed();
    let elements = recursive(|elements| {
        let inner = parenthesized(recovery::nested(&[], elements.boxed()));
        let time = token_map(Kind::Name, |next| next.word().filter(|word| &***word == "T"));
        let arguments = parenthesized(list(number.clone().or_not().boxed())).or_not().map(Option::unwrap_or_default);
        let kind = choice((
            time.ignore_then(inner.clone()).map(FormatKind::Time),
            token_map(Kind::Name, name_of).then(arguments).map(|(word, arguments)| FormatKind::Word(word, arguments)),
            token_map(Kind::Quoted, |next| match next.literal()? {
                Literal::String(text) => Some(FormatKind::Text(text.clone())),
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
