//! Places: reading them, writing them, borrowing them and referring to them.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{RustCode, number};
use super::expression::Context;
use super::type_items::part_name;
use super::types::as_path;
use crate::analysis::Class;
use crate::ast::{Expr, ExprKind, Object, Role, Subscript, Type};

/// What stands between the Rust expression and the storage itself.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Form {
    pub borrow: Borrow,
    pub pointer: Pointer,
    /// An array that is a `View`.
    pub is_view: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Borrow {
    #[default]
    Owned,
    /// A value just computed, which can be moved.
    Temporary,
    Shared,
    Mutable,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Pointer {
    #[default]
    None,
    /// `Shared` or `ImageVar`.
    Owner,
    /// `Ref` or `ObjectRef`.
    Reference,
}

/// A place in Rust, and how it is reached.
pub(super) struct PlaceCode {
    pub code: RustCode,
    pub form: Form,
    /// `Plain`, `Cell` or `Image`.
    pub access: Class,
}

impl PlaceCode {
    fn is_borrowed(&self) -> bool {
        matches!(self.form.borrow, Borrow::Shared | Borrow::Mutable)
    }

    /// A shared borrow for a parameter of a fixed type, to which Rust coerces it.
    pub(super) fn borrowed(self) -> RustCode {
        if self.is_borrowed() { self.code } else { self.code.prefixed(quote!(&)) }
    }

    /// A shared borrow of the storage itself, for a generic parameter.
    pub(super) fn borrowed_exactly(self) -> RustCode {
        match (self.form.pointer, self.is_borrowed()) {
            (Pointer::None, _) => self.borrowed(),
            (_, false) => self.code.prefixed(quote!(&*)),
            (_, true) => self.code.prefixed(quote!(&**)),
        }
    }

    pub(super) fn borrowed_mutably(self) -> RustCode {
        if self.is_borrowed() { self.code } else { self.code.prefixed(quote!(&mut)) }
    }

    /// A plain place, as the left side of an assignment or as an operand.
    pub(super) fn plain(self) -> RustCode {
        if self.is_borrowed() { self.code.prefixed(quote!(*)) } else { self.code }
    }

    /// The handle that the expression is or borrows.
    fn owned(self) -> RustCode {
        if self.form.borrow == Borrow::Temporary { self.code } else { self.code.then(quote!(.clone())) }
    }

    /// An array as a `View`, in a place again.
    pub(super) fn viewed(self) -> PlaceCode {
        if self.form.is_view {
            return self;
        }
        PlaceCode {
            code: self.code.then(quote!(.view())),
            form: Form { borrow: Borrow::Temporary, pointer: Pointer::None, is_view: true },
            ..self
        }
    }
}

pub(super) fn owner_form(ty: &Type, class: Class) -> Form {
    let is_view = ty.as_array().is_some_and(|array| array.bounds.is_none());
    let pointer = if class >= Class::Boxed && !is_view { Pointer::Owner } else { Pointer::None };
    Form { borrow: Borrow::Owned, pointer, is_view }
}

impl Emitter<'_> {
    /// Any expression can be taken as a place; what is none becomes a temporary.
    pub(super) fn place(&mut self, expression: &Expr) -> PlaceCode {
        let access = self.analysis.storage.access(self.program, expression);
        let is_array = matches!(expression.ty, Type::Array(_));
        let temporary = Form { borrow: Borrow::Temporary, pointer: Pointer::None, is_view: is_array };
        let (code, form) = match &expression.kind {
            ExprKind::Variable(variable) => self.variable(*variable, expression.span),
            ExprKind::Element(array, indices) => {
                let (array, at) = (self.place(array), self.subscripts(indices));
                if access == Class::Image && !array.form.is_view {
                    (array.code.then(quote!(.at(#at))), temporary)
                } else {
                    (array.code.then(quote!([#at])), Form::default())
                }
            }
            ExprKind::Slice(array, subscripts) => {
                let array = self.place(array).viewed().code;
                let cuts: Vec<TokenStream> = subscripts.iter().map(|subscript| self.cut(subscript)).collect();
                let rank = number(
                    subscripts.iter().filter(|subscript| !matches!(subscript, Subscript::Index(_))).count() as u64,
                );
                (array.then(quote!(.slice::<#rank>([#(#cuts),*]))), temporary)
            }
            ExprKind::Field(whole, index) => {
                let Type::Record(record) = whole.ty else { self.impossible(expression.span, "a component") };
                let ((name, fields), whole) = (self.record_names(record), self.place(whole).code);
                let field = &fields[*index];
                if access == Class::Image {
                    let part = part_name(field);
                    (whole.then(quote!(.part(#name::#part))), Form { is_view: false, ..temporary })
                } else {
                    (
                        whole.then(quote!(.#field)),
                        owner_form(&expression.ty, self.analysis.storage.field_class(self.program, record, *index)),
                    )
                }
            }
            ExprKind::Deref(reference) => {
                let holder = self.receiver(reference);
                let pointer = if is_array || access == Class::Image { Pointer::None } else { Pointer::Reference };
                (holder.code, Form { borrow: holder.form.borrow, pointer, is_view: is_array })
            }
            _ => (self.value(expression, Context::Exact), temporary),
        };
        PlaceCode { code, form, access }
    }

    /// A value that a method is about to borrow: a plain place is not cloned for that.
    pub(super) fn receiver(&mut self, expression: &Expr) -> PlaceCode {
        if self.analysis.storage.is_plain_place(self.program, expression) {
            return self.place(expression);
        }
        let form = Form { borrow: Borrow::Temporary, ..Form::default() };
        PlaceCode { code: self.value(expression, Context::Exact), form, access: Class::Plain }
    }

    fn subscripts(&mut self, indices: &[Expr]) -> TokenStream {
        let indices: Vec<RustCode> = indices.iter().map(|index| self.count(index)).collect();
        if let [only] = &indices[..] { quote!(#only) } else { quote!((#(#indices),*)) }
    }

    fn cut(&mut self, subscript: &Subscript) -> TokenStream {
        match subscript {
            Subscript::All => quote!(Cut::All),
            Subscript::Index(index) => {
                let index = self.count(index);
                quote!(Cut::at(#index))
            }
            Subscript::Range(first, last) => {
                let (first, last) = (self.count(first), self.count(last));
                quote!(Cut::range(#first, #last))
            }
        }
    }

    pub(super) fn read(&mut self, expression: &Expr) -> RustCode {
        let place = self.place(expression);
        match (&expression.ty, place.access) {
            (Type::Array(array), Class::Image) => {
                let is_record = matches!(array.element, Type::Record(_));
                let copy = if is_record { quote!(element.get()) } else { quote!(Var::new(element.get())) };
                let cell = self.storage_type(&array.element, Class::Cell);
                place.viewed().code.then(quote!(.map::<#cell>(|element| #copy)))
            }
            (Type::Array(_), _) if expression.root().is_some_and(|id| self.program[id].role == Role::Constant) => {
                if place.form.is_view && self.is_last_use(expression) {
                    place.code
                } else {
                    place.viewed().owned()
                }
            }
            (Type::Array(_), _) => place.viewed().code.then(quote!(.copied())),
            // A signal is passed on, never kept.
            (Type::Object(Object::Signal), _) => place.code,
            (Type::Object(_), _) if place.form.pointer != Pointer::None => {
                let (path, object) = (self.value_type(&expression.ty), place.borrowed());
                RustCode::atom(quote!(#path::clone(#object)))
            }
            (ty, Class::Plain) if self.is_copy(ty) => place.plain(),
            (_, Class::Plain) if !matches!(expression.ty, Type::Object(_)) && self.is_last_use(expression) => {
                place.code
            }
            (Type::Object(_), _) | (_, Class::Plain) => place.owned(),
            _ => place.code.then(quote!(.get())),
        }
    }

    /// The `Ref`, `View` or `Image` for a place of this class. What is no such place is copied to a new one.
    pub(super) fn handle(&mut self, target: &Expr, class: Class) -> PlaceCode {
        let temporary = Form { borrow: Borrow::Temporary, ..Form::default() };
        let made = |code: RustCode| PlaceCode { code, form: temporary, access: class };
        let access = self.analysis.storage.access(self.program, target);
        if matches!(target.ty, Type::Array(_)) {
            return self.place(target).viewed();
        }
        if access == Class::Plain || !target.is_place() || (class == Class::Image) != (access == Class::Image) {
            let path = as_path(self.reference_type(&target.ty, class), false);
            return made(RustCode::atom(if class == Class::Image {
                let value = self.value(target, Context::Inferred);
                quote!(#path::holding(#value))
            } else {
                let cell = self.initial_storage(&target.ty, Class::Cell, Some(target));
                quote!(#path::new(#cell))
            }));
        }
        if let (ExprKind::Element(array, indices), Class::Cell) = (&target.kind, access) {
            let (array, at) = (self.place(array).code, self.subscripts(indices));
            return made(array.then(quote!(.ref_at(#at))));
        }
        let place = self.place(target);
        if place.form.pointer == Pointer::Owner { made(place.code.then(quote!(.to_ref()))) } else { place }
    }

    pub(super) fn owned_handle(&mut self, target: &Expr, class: Class) -> RustCode {
        let handle = self.handle(target, class);
        match &target.kind {
            ExprKind::Deref(holder) if self.is_last_use(holder) && handle.form.borrow == Borrow::Owned => handle.code,
            _ => handle.owned(),
        }
    }

    pub(super) fn address(&mut self, target: &Expr, ty: &Type) -> RustCode {
        let access = self.analysis.storage.access(self.program, target);
        match (ty, &target.ty) {
            (Type::UntypedRef, _) if access == Class::Image => self.place(target).code.then(quote!(.untyped())),
            (Type::UntypedRef, _) => self.handle(target, Class::Image).code.then(quote!(.untyped())),
            (Type::CharRef, Type::Chars(_)) if target.is_place() && access != Class::Plain => {
                let variable = self.owned_handle(target, if access == Class::Image { access } else { Class::Boxed });
                RustCode::atom(quote!(CharRef::to(#variable)))
            }
            (Type::CharRef, _) => {
                let text = self.bytes(target, true);
                RustCode::atom(quote!(CharRef::new(#text)))
            }
            (_, Type::Object(_)) => {
                let object = self.place(target);
                let object =
                    if object.form.pointer == Pointer::None { object.borrowed() } else { object.borrowed_exactly() };
                RustCode::atom(quote!(ObjectRef::to(#object)))
            }
            _ => self.owned_handle(target, if self.is_image_target(&target.ty) { Class::Image } else { Class::Boxed }),
        }
    }
}
