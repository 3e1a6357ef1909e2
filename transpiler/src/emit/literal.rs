//! Constants, spelled as briefly as their place allows.

use proc_macro2::Literal;
use quote::{ToTokens, quote};

use super::Emitter;
use super::code::{RustCode, ident, number, spelled};
use super::expression::Context;
use super::types::as_path;
use crate::ast::{Constant, Expr, ExprKind, Type, Unary};

/// The value of a literal, also under a sign.
pub(super) fn literal_of(expression: &Expr) -> Option<Constant> {
    match &expression.kind {
        ExprKind::Constant(value) => Some(value.clone()),
        ExprKind::Unary(Unary::Negate, operand) => match literal_of(operand)? {
            Constant::Fixed(value) => value.checked_neg().map(Constant::Fixed),
            Constant::Float(value) => Some(Constant::Float(-value)),
            Constant::Duration(value) => value.checked_neg().map(Constant::Duration),
            _ => None,
        },
        ExprKind::Convert(operand) if !matches!(operand.ty, Type::Float32) => {
            literal_of(operand)?.converted(&operand.ty, &expression.ty)
        }
        ExprKind::Unary(operator, code) if expression.ty == Type::Chars(1) => {
            let Constant::Fixed(code) = literal_of(code).filter(|value| fits(value, &code.ty))? else { return None };
            let fits = match operator {
                Unary::FromUnsigned => u8::try_from(code).is_ok(),
                Unary::FromSigned => i8::try_from(code).is_ok(),
                _ => *operator == Unary::FromLowBits,
            };
            fits.then(|| Constant::Chars(vec![code as u8]))
        }
        _ => None,
    }
}

fn fits(value: &Constant, ty: &Type) -> bool {
    !matches!(value, Constant::Fixed(_)) || value.converted(ty, ty).is_some()
}

/// Whether it is a literal that Rust spells as a bare number or string, which converts to its type without fail.
pub(super) fn can_be_bare(expression: &Expr) -> bool {
    literal_of(expression).is_some_and(|value| has_bare_form(&value, &expression.ty))
}

fn has_bare_form(value: &Constant, ty: &Type) -> bool {
    match (value, ty) {
        (Constant::Fixed(_), _) => fits(value, ty),
        (Constant::Float(value), _) => !value.is_nan(),
        (Constant::Bits(_), Type::Bits(2..)) | (Constant::Chars(_), Type::Chars(_)) => true,
        _ => false,
    }
}

/// A whole number for a parameter that takes any integer type, where Rust would assume 32 bits.
pub(super) fn integer(value: i64) -> RustCode {
    if i32::try_from(value).is_ok() {
        grouped(value)
    } else {
        RustCode::new(super::code::Level::Prefix, spelled(&format!("{}_i64", grouped(value).to_token_stream())))
    }
}

/// A long number has its digits in threes.
pub(super) fn grouped(value: i64) -> RustCode {
    const FIRST_LONG_NUMBER: u64 = 100_000;
    if value.unsigned_abs() < FIRST_LONG_NUMBER {
        return number(value);
    }
    let mut digits = value.unsigned_abs().to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|position| digits.insert(position, '_'));
    let magnitude = RustCode::atom(spelled(&digits));
    if value < 0 { magnitude.prefixed(quote!(-)) } else { magnitude }
}

/// `"text"` where the bytes are UTF-8, else `b"text"`.
pub(super) fn string(bytes: &[u8]) -> RustCode {
    let Ok(text) = str::from_utf8(bytes) else { return RustCode::atom(Literal::byte_string(bytes)) };
    let escaped = |letter: char| match letter {
        '\'' => "'".to_owned(),
        '\n' | '\r' | '\t' => letter.escape_debug().to_string(),
        _ if letter.is_ascii_control() => format!("\\x{:02x}", letter as u8),
        _ => letter.escape_debug().to_string(),
    };
    if text.contains(|letter: char| letter.is_ascii_control()) {
        return RustCode::atom(spelled(&format!("\"{}\"", text.chars().map(escaped).collect::<String>())));
    }
    RustCode::atom(Literal::string(text))
}

/// The bytes of a string constant with the blanks that its type adds.
pub(super) fn padded(mut bytes: Vec<u8>, ty: &Type) -> Vec<u8> {
    if let Type::Chars(length) = ty {
        bytes.resize(*length as usize, b' ');
    }
    bytes
}

impl Emitter<'_> {
    pub(super) fn literal(&mut self, value: &Constant, ty: &Type, context: Context) -> RustCode {
        if context == Context::Inferred && has_bare_form(value, ty) {
            return self.made_literal(value, ty, Context::Converting).then(quote!(.into()));
        }
        self.made_literal(value, ty, context)
    }

    /// By a constructor, which a `const` can call too, unless the place converts.
    pub(super) fn made_literal(&mut self, value: &Constant, ty: &Type, context: Context) -> RustCode {
        let is_bare = context == Context::Converting;
        let path = as_path(self.value_type(ty), context == Context::Inferred);
        let made = |method: &str, argument: RustCode| {
            let method = ident(method);
            RustCode::atom(quote!(#path::#method(#argument)))
        };
        match (value, ty) {
            (Constant::Fixed(value), _) if is_bare => grouped(*value),
            // Out of range, it raises its signal when it is reached.
            (Constant::Fixed(whole), _) => {
                made(if value.converted(ty, ty).is_some() { "new" } else { "from" }, grouped(*whole))
            }
            (Constant::Float(value), _) if value.is_nan() => RustCode::atom(quote!(#path::UNSET)),
            (Constant::Float(value), _) if is_bare => self.float(*value, ty),
            (Constant::Float(value), _) => made("new", self.float(*value, ty)),
            (Constant::Bits(bit), Type::Bits(1)) => RustCode::atom(*bit != 0),
            (Constant::Bits(bits), Type::Bits(length)) => {
                let length = *length as usize;
                let digits = if length >= 8 && length.is_multiple_of(4) {
                    format!("0x{bits:0width$X}", width = length / 4)
                } else {
                    format!("0b{bits:0length$b}")
                };
                let digits = RustCode::atom(spelled(&digits));
                if is_bare { digits } else { made("new", digits) }
            }
            (Constant::Chars(bytes), Type::Text) => made("from", string(bytes)),
            (Constant::Chars(bytes), _) if is_bare => string(bytes),
            (Constant::Chars(bytes), _) if str::from_utf8(bytes).is_ok() => made("new", string(bytes)),
            (Constant::Chars(bytes), _) => made("from_bytes", string(bytes)),
            (Constant::Clock(micros), _) => {
                let (seconds, fraction) = (micros / 1_000_000, micros % 1_000_000);
                let parts = [seconds / 3600, seconds / 60 % 60, seconds % 60]
                    .into_iter()
                    .chain((fraction != 0).then_some(fraction))
                    .map(number);
                made(if fraction == 0 { "from_hms" } else { "from_hms_micro" }, RustCode::atom(quote!(#(#parts),*)))
            }
            (Constant::Duration(0), _) => RustCode::atom(quote!(Duration::ZERO)),
            (Constant::Duration(micros), _) => {
                let units = [
                    ("from_hours", 3_600_000_000),
                    ("from_mins", 60_000_000),
                    ("from_secs", 1_000_000),
                    ("from_millis", 1000),
                ];
                let (method, unit) =
                    units.into_iter().find(|(_, unit)| micros % unit == 0).unwrap_or(("from_micros", 1));
                made(method, grouped(micros / unit))
            }
            (Constant::Bits(bits), _) => number(*bits),
        }
    }

    /// The shortest digits that give the same number.
    pub(super) fn float(&mut self, value: f64, ty: &Type) -> RustCode {
        let digits =
            if *ty == Type::Float32 { format!("{:?}", value.abs() as f32) } else { format!("{:?}", value.abs()) };
        let magnitude = RustCode::atom(spelled(&digits));
        if value.is_sign_negative() { magnitude.prefixed(quote!(-)) } else { magnitude }
    }

    /// Zero, blanks, NIL or unset.
    pub(super) fn default_value(&mut self, ty: &Type, context: Context) -> RustCode {
        let path = as_path(self.value_type(ty), context != Context::Exact);
        match ty {
            Type::Fixed(_) => self.literal(&Constant::Fixed(0), ty, context),
            Type::Float32 | Type::Float64 => self.literal(&Constant::Float(0.0), ty, context),
            Type::Bits(_) => self.literal(&Constant::Bits(0), ty, context),
            Type::Duration => self.literal(&Constant::Duration(0), ty, context),
            Type::Chars(_) if context == Context::Converting => string(b""),
            Type::Ref(_) | Type::CharRef | Type::UntypedRef => RustCode::atom(quote!(#path::NIL)),
            Type::Procedure(_) => RustCode::atom(quote!(#path::Nil)),
            _ if *ty == crate::analysis::lower::CHOSEN_LABEL => RustCode::atom(quote!(None)),
            _ => RustCode::atom(quote!(#path::default())),
        }
    }
}
