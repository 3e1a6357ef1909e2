//! Operators and conversions.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Level, RustCode, ident};
use super::expression::{Context, sized};
use super::literal::literal_of;
use super::types::as_path;
use super::words::macro_call;
use crate::analysis::{Class, tree};
use crate::ast::{ArrayType, Binary, Comparison, Constant, Expr, ExprKind, Type, Unary};

/// The precision or length of a type.
fn size(ty: &Type) -> u32 {
    match *ty {
        Type::Fixed(size) | Type::Bits(size) | Type::Chars(size) => size,
        _ => 0,
    }
}

/// A single bit is a `bool`.
fn from_bits(bits: RustCode, ty: &Type) -> RustCode {
    if *ty == Type::BOOL { bits.then(quote!(.is_set())) } else { bits }
}

pub(super) fn infix_sign(operator: Binary) -> Option<(Level, &'static str)> {
    Some(match operator {
        Binary::Add => (Level::Sum, "+"),
        Binary::Subtract => (Level::Sum, "-"),
        Binary::Multiply => (Level::Product, "*"),
        Binary::Divide => (Level::Product, "/"),
        Binary::Remainder => (Level::Product, "%"),
        Binary::And => (Level::BitAnd, "&"),
        Binary::Or => (Level::BitOr, "|"),
        Binary::Xor => (Level::BitXor, "^"),
        _ => return None,
    })
}

impl Emitter<'_> {
    /// A bit string as `Bits`, also if it is a single bit.
    pub(super) fn bits(&mut self, expression: &Expr) -> RustCode {
        let value = self.value(expression, Context::Exact);
        if expression.ty == Type::BOOL { RustCode::atom(quote!(Bits::from(#value))) } else { value }
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: &Expr, ty: &Type, context: Context) -> RustCode {
        let is_char = *ty == Type::Chars(1);
        let context = if *ty == Type::BOOL { Context::Exact } else { context };
        let to_size = |method: &str| sized(method, size(ty), TokenStream::new(), context);
        let suffix = match operator {
            Unary::Not if *ty == Type::BOOL => match tree::negated(operand.clone()) {
                Expr { kind: ExprKind::Unary(Unary::Not, inner), .. } => return self.negation(&inner),
                opposite => return self.value(&opposite, Context::Exact),
            },
            Unary::Not => return self.value(operand, Context::Exact).prefixed(quote!(!)),
            Unary::Negate if matches!(operand.kind, ExprKind::Unary(Unary::Negate, _)) => {
                return RustCode::atom(self.value(operand, Context::Exact).at(Level::Atom)).prefixed(quote!(-));
            }
            Unary::Negate => return self.value(operand, Context::Exact).prefixed(quote!(-)),
            Unary::Abs => quote!(.abs()),
            Unary::Math(function) => {
                let function = ident(function);
                quote!(.#function())
            }
            Unary::Sign => to_size("sign"),
            Unary::Round => to_size("round"),
            Unary::Floor => to_size("floor"),
            Unary::Unsigned => return self.bits(operand).then(to_size("to_fixed")),
            Unary::Signed => return self.bits(operand).then(to_size("to_signed_fixed")),
            Unary::FromUnsigned if is_char => quote!(.to_char()),
            Unary::FromSigned if is_char => quote!(.to_signed_char()),
            Unary::FromLowBits if is_char => quote!(.low_char()),
            Unary::FromUnsigned => to_size("to_bits"),
            Unary::FromSigned => to_size("to_signed_bits"),
            Unary::FromLowBits => to_size("low_bits"),
            Unary::Capacity if matches!(operand.ty, Type::Array(_)) => {
                return self.place(operand).viewed().code.then(to_size("capacity"));
            }
            Unary::Capacity => return self.receiver(operand).code.then(to_size("capacity")),
            Unary::Length => return self.receiver(operand).code.then(to_size("length")),
        };
        from_bits(self.value(operand, Context::Exact).then(suffix), ty)
    }

    fn negation(&mut self, condition: &Expr) -> RustCode {
        match &condition.kind {
            ExprKind::Binary(Binary::Same, left, right) => self.identity(left, right, false),
            _ => self.value(condition, Context::Exact).prefixed(quote!(!)),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        ty: &Type,
        context: Context,
    ) -> RustCode {
        if let Some((level, sign)) = infix_sign(operator) {
            let (level, sign) = match operator {
                Binary::And if *ty == Type::BOOL && self.certainties().is_harmless(right, Some(left)) => {
                    (Level::And, "&&")
                }
                Binary::Or if *ty == Type::BOOL && self.certainties().is_harmless(right, Some(left)) => {
                    (Level::Or, "||")
                }
                _ => (level, sign),
            };
            let first = if literal_of(right).is_some() && right.ty != Type::Duration {
                self.value(left, Context::Exact)
            } else {
                self.operand(left, right)
            };
            let second = self.right_operand(left, right);
            return first.infix(level, super::code::spelled(sign), second);
        }
        let by_count = |emitter: &mut Self, method: &str| {
            let (method, first, count) = (ident(method), emitter.bits(left), emitter.count(right));
            from_bits(first.then(quote!(.#method(#count))), ty)
        };
        match operator {
            Binary::Modulo => by_count(self, "modulo"),
            Binary::Power => by_count(self, "pow"),
            Binary::Shift => by_count(self, "shift"),
            Binary::Rotate => by_count(self, "rotate"),
            Binary::Compare(how) | Binary::CompareUnordered(how) => self.comparison(how, left, right),
            Binary::CompareSigned(how @ (Comparison::Equal | Comparison::NotEqual)) => {
                self.comparison(how, left, right)
            }
            Binary::ComparePrefix(how) if left.ty == right.ty && left.ty != Type::Text => {
                self.comparison(how, left, right)
            }
            Binary::CompareSigned(how) => self.ordering(quote!(compare_signed), how, left, right),
            Binary::ComparePrefix(how) => self.ordering(quote!(compare_prefix), how, left, right),
            Binary::Same => self.identity(left, right, true),
            _ => self.concatenation(left, right, ty, context),
        }
    }

    /// An operand of an arithmetic operator. A number may be bare, unless that would change its precision.
    fn operand(&mut self, operand: &Expr, other: &Expr) -> RustCode {
        let is_bare = match literal_of(operand) {
            Some(value @ Constant::Fixed(_)) => value.converted(&operand.ty, &operand.ty).is_some(),
            Some(Constant::Float(value)) => {
                operand.ty == other.ty
                    || operand.ty == Type::Float64
                    || f64::from(value as f32) == value && value.abs() < 1e7
            }
            _ => false,
        };
        self.value(operand, if is_bare { Context::Converting } else { Context::Exact })
    }

    /// Rust knows its length or precision from the left operand.
    pub(super) fn right_operand(&mut self, left: &Expr, right: &Expr) -> RustCode {
        match (&right.ty, literal_of(left), literal_of(right)) {
            (Type::Fixed(_), None, None) if left.ty == right.ty => self.value(right, Context::Converting),
            (Type::Bits(_), ..) if left.ty == right.ty => self.value(right, Context::Inferred),
            _ => self.operand(right, left),
        }
    }

    fn comparison(&mut self, how: Comparison, left: &Expr, right: &Expr) -> RustCode {
        if literal_of(left).is_some() && literal_of(right).is_none() {
            let mirrored = match how {
                Comparison::Less => Comparison::Greater,
                Comparison::LessOrEqual => Comparison::GreaterOrEqual,
                Comparison::Greater => Comparison::Less,
                Comparison::GreaterOrEqual => Comparison::LessOrEqual,
                same => same,
            };
            return self.comparison(mirrored, right, left);
        }
        let first = self.receiver(left).plain();
        let second = match right.ty {
            Type::Chars(_) | Type::Text if literal_of(right).is_some() => self.bytes(right, false),
            _ if literal_of(right).is_some() => self.right_operand(left, right),
            Type::Fixed(_) | Type::Bits(_) => self.right_operand(left, right),
            _ => self.receiver(right).plain(),
        };
        let sign = match how {
            Comparison::Less => quote!(<),
            Comparison::LessOrEqual => quote!(<=),
            Comparison::Greater => quote!(>),
            Comparison::GreaterOrEqual => quote!(>=),
            Comparison::Equal => quote!(==),
            Comparison::NotEqual => quote!(!=),
        };
        first.infix(Level::Comparison, sign, second)
    }

    fn ordering(&mut self, function: TokenStream, how: Comparison, left: &Expr, right: &Expr) -> RustCode {
        let (left, right) = (self.bytes(left, true), self.bytes(right, true));
        let test = ident(match how {
            Comparison::Less => "is_lt",
            Comparison::LessOrEqual => "is_le",
            Comparison::Greater => "is_gt",
            Comparison::GreaterOrEqual => "is_ge",
            Comparison::Equal => "is_eq",
            Comparison::NotEqual => "is_ne",
        });
        RustCode::atom(quote!(#function(#left, #right).#test()))
    }

    fn identity(&mut self, left: &Expr, right: &Expr, is_same: bool) -> RustCode {
        let is_nil = |side: &Expr| {
            matches!(side.kind, ExprKind::Default) && matches!(side.ty, Type::Ref(_) | Type::CharRef | Type::UntypedRef)
        };
        if is_nil(left) || is_nil(right) {
            let test = self.receiver(if is_nil(right) { left } else { right }).code.then(quote!(.is_nil()));
            return if is_same { test } else { test.prefixed(quote!(!)) };
        }
        self.comparison(if is_same { Comparison::Equal } else { Comparison::NotEqual }, left, right)
    }

    fn concatenation(&mut self, left: &Expr, right: &Expr, ty: &Type, context: Context) -> RustCode {
        if let Type::Bits(length) = *ty {
            let (left, right) = (self.bits(left), self.value(right, Context::Exact));
            return left.then(sized("concat", length, quote!(#right), context));
        }
        if let Type::Chars(_) = ty {
            return self.joined(left, right, ty, context);
        }
        let (first, second) = (self.receiver(left).code, self.bytes(right, true));
        first.then(if left.ty == Type::Text { quote!(.concat(#second)) } else { quote!(.to_text().concat(#second)) })
    }

    /// Strings of constant lengths, joined and then padded or cut to a type.
    fn joined(&mut self, left: &Expr, right: &Expr, ty: &Type, context: Context) -> RustCode {
        let (mut waiting, mut parts) = (vec![right, left], Vec::new());
        while let Some(part) = waiting.pop() {
            match &part.kind {
                ExprKind::Binary(Binary::Concatenate, left, right) => waiting.extend([&**right, &**left]),
                _ => parts.push(self.bytes(part, true)),
            }
        }
        let (joined, path) = (macro_call("cat", parts), as_path(self.value_type(ty), false));
        if context == Context::Exact { RustCode::atom(quote!(#path::of(#joined))) } else { joined }
    }

    pub(super) fn conversion(&mut self, operand: &Expr, ty: &Type, context: Context) -> RustCode {
        if self.program.canonical_type(&operand.ty) == self.program.canonical_type(ty) {
            return self.value(operand, Context::Exact);
        }
        if let Some(whole) = exact_in_float32(operand).filter(|_| *ty == Type::Float64) {
            return self.conversion(whole, ty, context);
        }
        if let (ExprKind::Binary(Binary::Concatenate, left, right), Type::Chars(_), Type::Chars(_)) =
            (&operand.kind, &operand.ty, ty)
        {
            return self.joined(left, right, ty, context);
        }
        match (&operand.ty, ty) {
            (Type::Array(from), Type::Array(to)) => self.array_conversion(operand, from, to),
            (Type::Ref(_), Type::CharRef) => {
                let variable = self.value(operand, Context::Exact);
                RustCode::atom(quote!(CharRef::to(#variable)))
            }
            (Type::UntypedRef, Type::Ref(target)) if !matches!(**target, Type::Array(_) | Type::Object(_)) => {
                let target = (context == Context::Exact).then(|| self.value_type(target)).into_iter();
                self.receiver(operand).code.then(quote!(.cast #(::<#target>)* ()))
            }
            (Type::Ref(target), Type::UntypedRef) if !matches!(**target, Type::Object(_)) => {
                self.receiver(operand).code.then(quote!(.untyped()))
            }
            (from, _) if conversion_suffix(from, ty, context).is_some() => {
                let value =
                    if self.is_copy(from) { self.value(operand, Context::Exact) } else { self.receiver(operand).code };
                self.fitted(value, from, ty, context)
            }
            _ => self.impossible(operand.span, "this conversion"),
        }
    }

    fn array_conversion(&mut self, operand: &Expr, from: &ArrayType, to: &ArrayType) -> RustCode {
        let renumbers = to.bounds.is_some() && to.bounds != from.bounds;
        let array = if self.program.canonical_type(&from.element) == self.program.canonical_type(&to.element) {
            if renumbers { self.place(operand).viewed().borrowed() } else { self.value(operand, Context::Exact) }
        } else if conversion_suffix(&from.element, &to.element, Context::Exact).is_some() {
            let (array, cell) =
                (self.place(operand).viewed().code, as_path(self.storage_type(&to.element, Class::Cell), false));
            let element =
                self.fitted(RustCode::atom(quote!(element.get())), &from.element, &to.element, Context::Exact);
            let converted = array.then(quote!(.map(|element| #cell::new(#element))));
            if renumbers { converted.prefixed(quote!(&)) } else { converted }
        } else {
            self.impossible(operand.span, "this conversion of an array");
        };
        let path = as_path(self.storage_type(&Type::Array(Box::new(to.clone())), Class::Cell), false);
        if renumbers { RustCode::atom(quote!(#path::copy_of(#array).view())) } else { array }
    }

    /// A simple value as another simple type.
    pub(super) fn fitted(&self, value: RustCode, from: &Type, to: &Type, context: Context) -> RustCode {
        let Some(suffix) = conversion_suffix(from, to, context).filter(|_| from != to) else { return value };
        let value = if *from == Type::BOOL { RustCode::atom(quote!(Bits::from(#value))) } else { value };
        value.then(suffix)
    }
}

/// The whole number under a conversion to single precision, if that cannot round it.
fn exact_in_float32(converted: &Expr) -> Option<&Expr> {
    let ExprKind::Convert(whole) = &converted.kind else { return None };
    matches!((&whole.ty, &converted.ty), (Type::Fixed(..=f32::MANTISSA_DIGITS), Type::Float32)).then_some(whole)
}

fn conversion_suffix(from: &Type, to: &Type, context: Context) -> Option<TokenStream> {
    let to_size = |method: &str| sized(method, size(to), TokenStream::new(), context);
    Some(match (from, to) {
        (Type::Fixed(_), Type::Fixed(_)) | (Type::Text, Type::Chars(_)) => to_size("fit"),
        (Type::Fixed(_) | Type::Float64, Type::Float32) => quote!(.to_float32()),
        (Type::Fixed(_) | Type::Float32, Type::Float64) => quote!(.to_float64()),
        (Type::Bits(_), Type::Bits(1)) => quote!(.bit(1)),
        (Type::Bits(_), Type::Bits(_)) | (Type::Chars(_), Type::Chars(_)) => to_size("resize"),
        (Type::Chars(_) | Type::CharRef, Type::Text) => quote!(.to_text()),
        (Type::CharRef, Type::Chars(_)) => [quote!(.to_text()), to_size("fit")].into_iter().collect(),
        _ => return None,
    })
}
