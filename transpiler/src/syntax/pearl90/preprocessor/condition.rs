//! The whole-number expressions of `#DEFINE` and `#IF`.

use crate::syntax::pearl90::token::{Kind, Token};

const MOST_TOKENS: usize = 1000;

/// A comparison gives 1 or 0.
pub(super) fn evaluate(mut tokens: &[Token]) -> Result<i64, String> {
    if tokens.len() > MOST_TOKENS {
        return Err(format!("this directive has more than {MOST_TOKENS} tokens"));
    }
    let value = expression(&mut tokens, u8::MAX)?;
    tokens.first().map_or(Ok(value), |surplus| Err(format!("`{}` is not allowed in this directive", surplus.text)))
}

/// Takes operators that are tighter than `rank`.
fn expression(tokens: &mut &[Token], rank: u8) -> Result<i64, String> {
    let mut left = operand(tokens)?;
    while let [operator, rest @ ..] = *tokens
        && (1..rank).contains(&operator.rank)
    {
        *tokens = rest;
        let right = expression(tokens, operator.rank)?;
        let result = match operator.kind {
            Kind::Plus => left.checked_add(right),
            Kind::Minus => left.checked_sub(right),
            Kind::Star => left.checked_mul(right),
            Kind::Quotient => left.checked_div(right),
            Kind::Rem => left.checked_rem(right),
            Kind::Less => Some((left < right).into()),
            Kind::LessOrEqual => Some((left <= right).into()),
            Kind::Greater => Some((left > right).into()),
            Kind::GreaterOrEqual => Some((left >= right).into()),
            Kind::Equal => Some((left == right).into()),
            Kind::NotEqual => Some((left != right).into()),
            Kind::And => Some((left != 0 && right != 0).into()),
            Kind::Or => Some((left != 0 || right != 0).into()),
            _ => return Err(format!("`{}` is not allowed in a directive", operator.text)),
        };
        left = result.ok_or("this expression overflows or divides by zero")?;
    }
    Ok(left)
}

fn operand(tokens: &mut &[Token]) -> Result<i64, String> {
    let token = tokens.split_off_first().ok_or("a whole number is missing in this directive")?;
    match token.kind {
        Kind::Integer => token.text.parse().map_err(|_| format!("{} is too large", token.text)),
        Kind::Plus => operand(tokens),
        Kind::Minus => operand(tokens)?.checked_neg().ok_or_else(|| "this expression overflows".into()),
        Kind::LeftParen => {
            let value = expression(tokens, u8::MAX)?;
            let close = tokens.split_off_first().filter(|close| close.kind == Kind::RightParen);
            close.map(|_| value).ok_or_else(|| "a `)` is missing in this directive".into())
        }
        _ if token.is_word => {
            Err(format!("`{0}` is not defined; give it with `#DEFINE` or `-D {0}=VALUE`", token.text))
        }
        _ => Err(format!("expected a whole number, found `{}`", token.text)),
    }
}
