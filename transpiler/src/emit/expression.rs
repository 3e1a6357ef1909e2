//! Expressions other than operators and calls.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::captures::field_with;
use super::code::{Level, RustCode, number};
use super::literal::{integer, literal_of, padded, string};
use super::types::as_path;
use crate::analysis::lower::{CHOSEN_LABEL, SEGMENT};
use crate::analysis::{Certainties, Class};
use crate::ast::{Bound, Constant, Expr, ExprKind, Selection, Type};

/// What Rust knows about the type at the place of an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    /// Nothing.
    Exact,
    /// All.
    Inferred,
    /// The place converts, so a literal may be bare.
    Converting,
}

impl Emitter<'_> {
    pub(super) fn value(&mut self, expression: &Expr, context: Context) -> RustCode {
        let ty = &expression.ty;
        if let Some(old) = self.old_value(expression) {
            return old;
        }
        if let Some(literal) = literal_of(expression) {
            return self.literal(&literal, ty, context);
        }
        match &expression.kind {
            ExprKind::Variable(_)
            | ExprKind::Element(..)
            | ExprKind::Slice(..)
            | ExprKind::Field(..)
            | ExprKind::Deref(_) => self.read(expression),
            ExprKind::Constant(literal) => self.literal(literal, ty, context),
            ExprKind::Default if matches!(ty, Type::Array(_)) => self.display(expression, None),
            ExprKind::Default => self.default_value(ty, context),
            ExprKind::Address(target) => self.address(target, ty),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, ty, context),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, ty, context),
            ExprKind::Convert(operand) => self.conversion(operand, ty, context),
            ExprKind::Select(selection) => self.selection(selection, ty, context),
            ExprKind::Bound(bound, array, dimension) => {
                let method = if *bound == Bound::Lower { quote!(lower_bound) } else { quote!(upper_bound) };
                let array = self.place(array);
                let (array, dimension) =
                    (if array.access == Class::Image { array.viewed() } else { array }, self.count(dimension));
                self.fitted(array.code.then(quote!(.#method(#dimension))), &Type::Fixed(31), ty, context)
            }
            ExprKind::If(condition, then, otherwise) => {
                let context = if context == Context::Converting { Context::Exact } else { context };
                let (condition, then, otherwise) = (
                    self.condition(condition).into_condition(),
                    self.value(then, context),
                    self.value(otherwise, context),
                );
                RustCode::new(Level::Braced, quote!(if #condition { #then } else { #otherwise }))
            }
            ExprKind::Assign(target, value) => {
                let (assignment, result) = (self.assignment(target, value), self.value(target, Context::Exact));
                RustCode::new(Level::Braced, quote!({ #assignment; #result }))
            }
            ExprKind::Let(..) => self.sequence(expression),
            ExprKind::Call(..) | ExprKind::Runtime(_) | ExprKind::Transfer(_) => {
                let (call, fails) = self.call(expression);
                if fails { call.then(quote!(?)) } else { call }
            }
            ExprKind::Procedure(routine) if *ty == SEGMENT => self.segment(*routine, expression.span),
            ExprKind::Procedure(routine) => self.procedure_value(*routine, expression),
            ExprKind::Label(label) => {
                let variant = self.names.label(*label);
                RustCode::atom(if *ty == CHOSEN_LABEL {
                    quote!(Some(Label::#variant))
                } else {
                    quote!(Label::#variant)
                })
            }
            ExprKind::Record(values) => self.record_value(expression, values),
            ExprKind::Array(elements) => self.display(expression, Some(elements)),
            ExprKind::CurrentTask => RustCode::atom(quote!(Task::current())),
            ExprKind::TryRequest(semaphores) => self.synchronization("Sema", "try_request", semaphores),
            ExprKind::Invalid => self.impossible(expression.span, "this expression"),
        }
    }

    pub(super) fn condition(&mut self, condition: &Expr) -> RustCode {
        self.value(condition, Context::Exact)
    }

    pub(super) fn changes_anything(&self, expression: &Expr) -> bool {
        self.analysis.effects.of(self.program, expression).lets_anything_change()
    }

    pub(super) fn certainties(&self) -> Certainties<'_> {
        Certainties { program: self.program, analysis: self.analysis, counters: &self.function.counters }
    }

    /// For a parameter that takes any whole number.
    pub(super) fn count(&mut self, expression: &Expr) -> RustCode {
        match (literal_of(expression), &expression.kind, &expression.ty) {
            (Some(Constant::Fixed(value)), ..) => integer(value),
            (_, ExprKind::Convert(operand), Type::Fixed(wide)) if matches!(operand.ty, Type::Fixed(narrow) if narrow <= *wide) => {
                self.count(operand)
            }
            _ => self.value(expression, Context::Exact),
        }
    }

    /// As an `i64`.
    pub(super) fn whole_number(&mut self, expression: &Expr) -> RustCode {
        if let Some(Constant::Fixed(value)) = literal_of(expression) {
            return number(value);
        }
        let value = self.count(expression);
        RustCode::atom(quote!(i64::from(#value)))
    }

    /// For a parameter that takes any string. Without `needs_length`, a literal may leave out its padding.
    pub(super) fn bytes(&mut self, expression: &Expr, needs_length: bool) -> RustCode {
        match (literal_of(expression), &expression.kind, &expression.ty) {
            (Some(Constant::Chars(bytes)), _, ty) => string(&if needs_length { padded(bytes, ty) } else { bytes }),
            (_, ExprKind::Convert(operand), Type::Text) if matches!(operand.ty, Type::Chars(_)) => {
                self.bytes(operand, needs_length)
            }
            _ => self.value(expression, Context::Exact),
        }
    }

    fn selection(&mut self, selection: &Selection, ty: &Type, context: Context) -> RustCode {
        let string = &selection.string;
        let is_cell = string.is_place() && self.analysis.storage.access(self.program, string) == Class::Cell;
        let whole = match (&string.ty, ty) {
            (Type::Chars(_), Type::Chars(1)) if is_cell && !self.changes_anything(&selection.first) => {
                self.place(string).code
            }
            (Type::Bits(_), _) => self.bits(string),
            _ => self.receiver(string).code,
        };
        let first = self.count(&selection.first);
        let last = selection.last.as_ref().map(|last| self.count(last));
        whole.then(match *ty {
            Type::Bits(1) => quote!(.bit(#first)),
            Type::Chars(1) => quote!(.char_at(#first)),
            Type::Bits(length) => sized("bits", length, quote!(#first), context),
            Type::Chars(length) => sized("chars", length, quote!(#first), context),
            _ => quote!(.text(#first, #last)),
        })
    }

    /// A block of named values and assignments, and then the result.
    fn sequence(&mut self, mut rest: &Expr) -> RustCode {
        let (outer, mut steps) = (self.function.scope.len(), TokenStream::new());
        while let ExprKind::Let(name, first, after) = &rest.kind {
            steps.extend(match (name, &first.kind) {
                (&Some(local), _) => {
                    let value =
                        self.initial_storage(&self.program[local].ty, self.analysis.storage.class(local), Some(first));
                    self.local(local, value)
                }
                (None, ExprKind::Assign(target, value)) => {
                    [self.assignment(target, value), quote!(;)].into_iter().collect()
                }
                (None, _) => self.impossible(first.span, "a value that is dropped"),
            });
            rest = after;
        }
        let result = self.value(rest, Context::Exact);
        self.function.scope.truncate(outer);
        RustCode::new(Level::Braced, quote!({ #steps #result }))
    }

    fn record_value(&mut self, expression: &Expr, values: &[Expr]) -> RustCode {
        let Type::Record(record) = expression.ty else { self.impossible(expression.span, "this display") };
        let (name, fields) = self.record_names(record);
        let fields: Vec<TokenStream> = (fields.iter().zip(values).zip(&self.program[record].fields).enumerate())
            .map(|(index, ((name, value), field))| {
                let value = self.initial_storage(
                    &field.ty,
                    self.analysis.storage.field_class(self.program, record, index),
                    Some(value),
                );
                field_with(name, quote!(#value))
            })
            .collect();
        RustCode::new(Level::StructLiteral, quote!(#name { #(#fields),* }))
    }

    fn display(&mut self, expression: &Expr, elements: Option<&[Expr]>) -> RustCode {
        let Some(bounds) = expression.ty.as_array().and_then(|array| array.bounds.as_ref()) else {
            self.impossible(expression.span, "a display without constant bounds");
        };
        let bounds = bounds
            .iter()
            .map(|&(lower, upper)| [number(lower), number(upper)])
            .map(|[lower, upper]| quote!((#lower, #upper)));
        let (path, elements) = (
            as_path(self.value_type(&expression.ty), false),
            elements.map(|elements| self.elements(elements)).into_iter(),
        );
        RustCode::atom(quote!(#path::new([#(#bounds),*]) #(.filled(#elements))*))
    }
}

/// A call of a method that takes the length or precision of its result, which is left out where Rust knows it.
pub(super) fn sized(method: &str, size: u32, arguments: TokenStream, context: Context) -> TokenStream {
    let (method, size) = (super::code::ident(method), number(size));
    if context == Context::Exact { quote!(.#method::<#size>(#arguments)) } else { quote!(.#method(#arguments)) }
}
