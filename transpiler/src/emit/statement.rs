//! Statements that hold no others.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use super::code::{RustCode, spelled};
use super::expression::Context;
use super::operator::infix_sign;
use super::place::{Borrow, Form, PlaceCode};
use crate::analysis::{Class, tree};
use crate::ast::{Expr, ExprKind, Selection, Type};
use crate::lowered::{Stmt, StmtKind};

impl Emitter<'_> {
    /// The statement with its semicolon, unless it `is_tail`.
    pub(super) fn closed_statement(&mut self, statement: &Stmt, is_tail: bool) -> TokenStream {
        let mut code = self.simple_statement(statement, is_tail);
        code.extend((!is_tail).then(|| quote!(;)));
        code
    }

    /// The statement as an expression, without a semicolon. `is_tail` says that it gives the function's result.
    pub(super) fn simple_statement(&mut self, statement: &Stmt, is_tail: bool) -> TokenStream {
        match &statement.kind {
            StmtKind::Assign(target, value) => self.assignment(target, value),
            StmtKind::Initialize(local, value) => self.initialization(*local, value),
            StmtKind::StoreText(reference, text) => {
                let (reference, text) = (self.place(reference).code, self.bytes(text, true));
                reference.then(quote!(.store(#text))).into_token_stream()
            }
            StmtKind::Advance(reference, count) => {
                let (place, count) = (self.place(reference), self.count(count));
                let present = place.code.clone().then(quote!(.get()));
                place
                    .code
                    .then(if place.access == Class::Plain {
                        quote!(.advance(#count))
                    } else {
                        quote!(.set(#present.advanced(#count)))
                    })
                    .into_token_stream()
            }
            StmtKind::Evaluate(call) => {
                let value = self.value(call, Context::Exact);
                if matches!(call.kind, ExprKind::Call(..) | ExprKind::Runtime(_) | ExprKind::Transfer(_)) {
                    quote!(#value)
                } else {
                    quote!(_ = #value)
                }
            }
            StmtKind::Goto(label) => self.jump(*label, statement),
            StmtKind::Return(value) => leaving(self.result(value.as_ref()), is_tail),
            StmtKind::Fail(signal) => {
                let signal = self.value(signal, Context::Exact);
                leaving(quote!(Err(#signal)), is_tail)
            }
            StmtKind::Task(task, segment) => self.task_statement(task, segment.as_ref()),
            StmtKind::Synchronize(operation, objects) => self.synchronize(*operation, objects),
            StmtKind::Interrupt(operation, interrupt) => self.interrupt_statement(*operation, interrupt),
            StmtKind::InlineCode(_) => {
                let hook = self.names.hooks.iter().find(|(span, _)| *span == statement.span).map(|(_, hook)| hook);
                quote!(self.externals.#hook(self)?)
            }
            _ => self.impossible(statement.span, "this statement"),
        }
    }

    /// What the function, or the closure of a catch, gives back.
    pub(super) fn result(&mut self, value: Option<&Expr>) -> TokenStream {
        if let Some(local @ Expr { kind: ExprKind::Variable(id), .. }) = value
            && self.program[*id].owner == self.function.routine
            && self.function.closures == 0
            && self.analysis.storage.class(*id) <= Class::Cell
            && (self.analysis.storage.class(*id) == Class::Plain || matches!(local.ty, Type::Record(_)))
            && !matches!(local.ty, Type::Array(_))
            && let PlaceCode { code, form: Form { borrow: Borrow::Owned, .. }, .. } = self.place(local)
        {
            return if self.function.fails { quote!(Ok(#code)) } else { quote!(#code) };
        }
        match (value.map(|value| self.call(value)), self.function.fails) {
            (Some((call, true)), _) | (Some((call, false)), false) => quote!(#call),
            (Some((value, false)), true) => quote!(Ok(#value)),
            (None, true) => quote!(Ok(())),
            (None, false) => TokenStream::new(),
        }
    }

    pub(super) fn assignment(&mut self, target: &Expr, value: &Expr) -> TokenStream {
        if let ExprKind::Select(selection) = &target.kind {
            return self.assign_selection(selection, &target.ty, value);
        }
        if let Some(step) = self.relink(target, value) {
            return step.into_token_stream();
        }
        let place = self.place(target);
        match (&target.ty, &value.kind, place.access) {
            (Type::Array(_), ExprKind::Array(elements), Class::Cell)
                if !place.form.is_view && same_extents(&target.ty, &value.ty) =>
            {
                let elements = self.elements(elements);
                place.code.then(quote!(.fill(#elements))).into_token_stream()
            }
            (Type::Array(_), ExprKind::Array(elements), Class::Image) => {
                let elements = self.elements(elements);
                place.code.then(quote!(.set(Array::of(#elements)))).into_token_stream()
            }
            (Type::Array(_), ..) => {
                let source = self.place(value).viewed().borrowed();
                place.viewed().code.then(quote!(.assign(#source))).into_token_stream()
            }
            (_, _, Class::Plain) => {
                let place = place.plain();
                self.compound_assignment(&place, target, value).unwrap_or_else(|| {
                    let value = self.value(value, Context::Inferred);
                    quote!(#place = #value)
                })
            }
            _ => self.store(place, target, value).into_token_stream(),
        }
    }

    /// Assignments that walk or rebuild a list have methods that spare the reference counts.
    fn relink(&mut self, target: &Expr, value: &Expr) -> Option<RustCode> {
        let Type::Ref(node) = &target.ty else { return None };
        let is_settled = value.is_place() && !self.changes_anything(value) && !self.is_last_use(value);
        let Type::Record(record) = **node else { return None };
        if !is_settled || self.is_image_target(node) {
            return None;
        }
        let reads_target = target.root().is_some_and(|variable| tree::mentions(value, variable));
        let storage = &self.analysis.storage;
        let method = match (storage.access(self.program, target), storage.access(self.program, value), &value.kind) {
            (Class::Plain, Class::Cell, ExprKind::Field(whole, index)) if reads_target => {
                let is_step = matches!((&whole.kind, &target.kind), (ExprKind::Deref(reference), ExprKind::Variable(_)) if matches!(reference.kind, ExprKind::Variable(_)));
                let field = self.record_names(record).1.get(*index);
                return is_step.then(|| self.place(target).code.then(quote!(.follow(|node| &node.#field))));
            }
            (Class::Plain, ..) if reads_target => return None,
            (Class::Plain, Class::Plain, _) => quote!(clone_from),
            (Class::Plain, Class::Cell, _) => quote!(load_from),
            (Class::Cell, Class::Plain, _) => quote!(set_from),
            _ => return None,
        };
        let (place, source) = (self.place(target).code, self.place(value).borrowed());
        Some(place.then(quote!(.#method(#source))))
    }

    /// `x += y` for `x = x + y`.
    fn compound_assignment(&mut self, place: &RustCode, target: &Expr, value: &Expr) -> Option<TokenStream> {
        let ExprKind::Binary(operator, left, right) = &value.kind else { return None };
        let ((_, sign), variable) = (infix_sign(*operator)?, target.root()?);
        let is_array = matches!(self.program[variable].ty, Type::Array(_));
        if self.changes_anything(target) || !left.is_same_as(target) {
            return None;
        }
        if tree::mentions(right, variable) && (is_array || self.changes_anything(right)) {
            return None;
        }
        // `x += x + y` would look like a slip.
        if matches!(right.kind, ExprKind::Binary(inner, ..) if inner == *operator) && tree::mentions(right, variable) {
            return None;
        }
        let (sign, right) = (spelled(&format!("{sign}=")), self.right_operand(left, right));
        Some(quote!(#place #sign #right))
    }

    fn assign_selection(&mut self, selection: &Selection, ty: &Type, value: &Expr) -> TokenStream {
        let Selection { string, first, last } = selection;
        if string.ty == Type::BOOL {
            let (first, assignment) = (self.count(first), self.assignment(string, value));
            return quote!({ Bits::from(true).bit(#first); #assignment });
        }
        let (whole, first, last) =
            (self.place(string).code, self.count(first), last.as_ref().map(|last| self.count(last)));
        let value =
            if matches!(ty, Type::Bits(_)) { self.value(value, Context::Exact) } else { self.bytes(value, true) };
        let call = match ty {
            Type::Bits(1) => quote!(.set_bit(#first, #value)),
            Type::Bits(_) => quote!(.set_bits(#first, #value)),
            Type::Chars(_) => quote!(.set_chars(#first, #value)),
            _ => quote!(.set_text(#first, #last, #value)),
        };
        whole.then(call).into_token_stream()
    }
}

fn leaving(result: TokenStream, is_tail: bool) -> TokenStream {
    if is_tail { result } else { quote!(return #result) }
}

fn same_extents(first: &Type, second: &Type) -> bool {
    let extents = |ty: &Type| {
        Some(ty.as_array()?.bounds.as_ref()?.iter().map(|(lower, upper)| upper - lower).collect::<Vec<_>>())
    };
    extents(first).is_some() && extents(first) == extents(second)
}
