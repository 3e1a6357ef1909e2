//! Variables: their Rust names in a function, their initial storage, and how they are passed by reference.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::code::{RustCode, ident};
use super::comments::CommentSide;
use super::expression::Context;
use super::literal::literal_of;
use super::names::{LetterCase, free_name};
use super::place::{Borrow, Form, Pointer, owner_form};
use super::types::as_path;
use crate::analysis::Class;
use crate::ast::{Constant, Expr, ExprKind, Object, Role, RoutineId, RoutineKind, Type, Variable, VariableId};
use crate::lowered::{Stmt, StmtKind};
use crate::source::Span;

pub(super) struct Binding {
    pub variable: VariableId,
    pub name: String,
    pub form: Form,
    /// The number of loops and closures around its declaration.
    pub repeats: usize,
}

/// How a reference parameter, an alias or a captured variable reaches its storage.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passing {
    /// A variable that does not change under this name.
    Copy,
    /// The same, if it is costly to copy or the runtime lends it to a segment.
    Borrowed,
    Mutable,
    /// `&` of cells, or of an object.
    Storage,
    /// `&` of a `Ref`, a `View` or an `Image`.
    Handle,
}

impl Emitter<'_> {
    pub(super) fn variable(&mut self, id: VariableId, span: Span) -> (RustCode, Form) {
        if let Some(binding) = self.function.scope.iter().rev().find(|binding| binding.variable == id) {
            return (RustCode::atom(ident(&binding.name)), binding.form);
        }
        let variable = &self.program[id];
        let Some((module, name)) = self.names.globals.get(&id) else {
            self.impossible(span, &format!("this use of `{}` before its declaration", variable.name))
        };
        if self.analysis.constants.contains(id) {
            return (RustCode::atom(name), Form::default());
        }
        let (field, form) =
            (self.field_of_program(*module, name), owner_form(&variable.ty, self.analysis.storage.class(id)));
        if variable.missing {
            (field.then(quote!(.linked())), Form { borrow: Borrow::Shared, ..form })
        } else {
            (field, form)
        }
    }

    pub(super) fn field_of_program(&self, module: usize, name: &Ident) -> RustCode {
        if !self.function.is_in_segment && self.function.aliased_modules.contains(&module) {
            let alias = &self.names.modules[module].name;
            return RustCode::atom(quote!(#alias.#name));
        }
        let (program, module) = (
            self.function.program(),
            (self.program.modules.len() > 1).then(|| &self.names.modules[module].name).into_iter(),
        );
        RustCode::atom(quote!(#program #(.#module)* .#name))
    }

    /// Brings a variable into scope. No local hides another, so that captured variables stay within reach.
    pub(super) fn bind(&mut self, variable: VariableId, form: Form) -> Ident {
        let case = if self.analysis.constants.contains(variable) { LetterCase::Shouty } else { LetterCase::Snake };
        let scope = &self.function.scope;
        // An inner signal or table makes the outer one unneeded, and an item of I/O is done with after its statement.
        let is_short_lived = |id: VariableId| match &self.program[id] {
            Variable { ty: Type::Object(Object::Signal | Object::Responses), .. } => true,
            Variable { role, span, .. } => *role == Role::Constant && span.start == span.end,
        };
        let may_hide = |other: &Binding| {
            let Variable { span, ty, .. } = &self.program[variable];
            let is_sibling = !matches!(ty, Type::Object(_)) && *span == self.program[other.variable].span;
            is_short_lived(variable) && is_short_lived(other.variable) && !is_sibling
        };
        let is_taken = |name: &str| {
            self.names.taken_by_locals.contains(name)
                || self.is_module_alias(name)
                || scope.iter().any(|other| other.name.trim_start_matches('_') == name && !may_hide(other))
        };
        let name = free_name(case, &self.program[variable].name, "local", &is_taken);
        let uses = self.function.usage[variable];
        let is_own = self.program[variable].owner == self.function.routine;
        let is_written_through =
            uses.changed && (form.borrow != Borrow::Owned || self.analysis.storage.class(variable) != Class::Plain);
        let is_used = uses.read || is_written_through || !is_own;
        let name = if is_used || self.function.is_external { name } else { format!("_{name}") };
        self.function.scope.push(Binding { variable, name: name.clone(), form, repeats: self.function.repeats });
        ident(&name)
    }

    pub(super) fn passing(&self, id: VariableId, is_captured: bool) -> Passing {
        let Variable { ty, role, .. } = &self.program[id];
        let storage = &self.analysis.storage;
        let uses = self.analysis.usage[id];
        let is_changed = if is_captured { uses.changed_from_inside } else { uses.changed };
        let is_small = |ty: &Type| self.is_copy(ty) && !matches!(ty, Type::Chars(_) | Type::Record(_));
        match (ty, storage.class(id)) {
            (Type::Object(_), _) => Passing::Storage,
            (_, Class::Plain) if is_changed => Passing::Mutable,
            (_, Class::Plain) if is_captured || is_small(ty) => Passing::Copy,
            (_, Class::Plain) => Passing::Borrowed,
            (Type::Array(array), Class::Cell)
                if array.bounds.is_some() && *role == Role::Variable && !storage.escapes(id) =>
            {
                Passing::Storage
            }
            (Type::Array(_), _) | (_, Class::Boxed | Class::Image) => Passing::Handle,
            (_, Class::Cell) => Passing::Storage,
        }
    }

    /// How a nested routine gets a variable that it captures.
    pub(super) fn capture_passing(&self, routine: RoutineId, id: VariableId) -> Passing {
        match self.passing(id, true) {
            Passing::Copy if matches!(self.program[routine].kind, RoutineKind::Task | RoutineKind::Response) => {
                Passing::Borrowed
            }
            other => other,
        }
    }

    /// Whether this is the last use of a local, and can move its value.
    pub(super) fn is_last_use(&self, place: &Expr) -> bool {
        let ExprKind::Variable(id) = place.kind else { return false };
        let binding = self.function.scope.iter().rev().find(|binding| binding.variable == id);
        self.function.last_uses.contains(id, place.span)
            && binding
                .is_some_and(|binding| binding.form.borrow == Borrow::Owned && binding.repeats == self.function.repeats)
    }

    /// The type behind the borrow.
    pub(super) fn passed_type(&self, id: VariableId, passing: Passing) -> TokenStream {
        let ty = &self.program[id].ty;
        match passing {
            Passing::Copy | Passing::Borrowed | Passing::Mutable => self.value_type(ty),
            Passing::Storage => self.storage_type(ty, Class::Cell),
            Passing::Handle => self.reference_type(ty, self.analysis.storage.class(id)),
        }
    }

    /// The type with its borrow.
    pub(super) fn borrowed_type(
        &self,
        id: VariableId,
        passing: Passing,
        lifetime: Option<&TokenStream>,
    ) -> TokenStream {
        let ty = self.passed_type(id, passing);
        match passing {
            Passing::Copy => ty,
            Passing::Mutable => quote!(&#lifetime mut #ty),
            Passing::Borrowed | Passing::Storage | Passing::Handle => quote!(&#lifetime #ty),
        }
    }

    pub(super) fn passed_form(&self, id: VariableId, passing: Passing) -> Form {
        let is_array = matches!(self.program[id].ty, Type::Array(_));
        let is_ref = passing == Passing::Handle && !is_array && self.analysis.storage.class(id) != Class::Image;
        Form {
            borrow: match passing {
                Passing::Copy => Borrow::Owned,
                Passing::Mutable => Borrow::Mutable,
                Passing::Borrowed | Passing::Storage | Passing::Handle => Borrow::Shared,
            },
            pointer: if is_ref { Pointer::Reference } else { Pointer::None },
            is_view: is_array && passing == Passing::Handle,
        }
    }

    /// The argument that binds `name` to a place.
    pub(super) fn pass(&mut self, name: VariableId, passing: Passing, argument: &Expr) -> RustCode {
        let access = self.analysis.storage.access(self.program, argument);
        let has_storage = |variable: VariableId| {
            !self.analysis.constants.contains(variable) && self.program[variable].role != Role::Counter
        };
        let is_variable = argument.is_place() && argument.root().is_some_and(has_storage);
        match passing {
            Passing::Copy => self.value(argument, Context::Inferred),
            Passing::Borrowed => self.place(argument).borrowed(),
            Passing::Mutable if is_variable => self.place(argument).borrowed_mutably(),
            Passing::Mutable => {
                let value = self.value(argument, Context::Inferred);
                // In braces, so that a constant is visibly copied.
                if argument.is_place()
                    || matches!(argument.kind, ExprKind::Default | ExprKind::Constant(Constant::Duration(0)))
                {
                    RustCode::atom(quote!({ #value }))
                } else {
                    value
                }
                .prefixed(quote!(&mut))
            }
            Passing::Storage if access == Class::Cell || matches!(argument.ty, Type::Object(_)) => {
                self.place(argument).borrowed()
            }
            Passing::Storage if self.analysis.usage[name].changed && is_variable => {
                let local = self.place(argument).borrowed_mutably();
                RustCode::atom(quote!(lend(#local))).prefixed(quote!(&))
            }
            Passing::Storage => self.initial_storage(&argument.ty, Class::Cell, Some(argument)).prefixed(quote!(&)),
            Passing::Handle => self.handle(argument, self.analysis.storage.class(name)).borrowed(),
        }
    }

    /// What a subtask or a procedure value keeps of a variable.
    pub(super) fn kept(&mut self, variable: VariableId, span: Span) -> RustCode {
        let name = self.program.variable(variable, span);
        match self.passing(variable, true) {
            Passing::Handle => self.owned_handle(&name, self.analysis.storage.class(variable)),
            _ => self.value(&name, Context::Exact),
        }
    }

    /// A local that the source only declares, and says nothing about.
    pub(super) fn is_idle_declaration(&self, statement: &Stmt) -> bool {
        let StmtKind::Declare(id) = statement.kind else { return false };
        let (variable, uses) = (&self.program[id], self.analysis.usage[id]);
        let is_unset = |value: &Expr| {
            matches!(value.kind, ExprKind::Default)
                || matches!(literal_of(value), Some(Constant::Float(value)) if value.is_nan())
        };
        !(uses.read || uses.changed || uses.addressed || self.analysis.captures.is_captured(id))
            && variable.role == Role::Variable
            && variable.ty.element().is_simple()
            && variable.expressions().all(is_unset)
            && [statement.span, variable.span].iter().all(|&span| {
                !self.comments.has(span, &[CommentSide::Before, CommentSide::Trailing, CommentSide::After])
            })
    }

    pub(super) fn declaration(&mut self, id: VariableId) -> TokenStream {
        let (variable, class) = (&self.program[id], self.analysis.storage.class(id));
        if self.analysis.constants.contains(id) {
            if self.names.globals.contains_key(&id) {
                return TokenStream::new();
            }
            let (ty, value, name) =
                (self.value_type(&variable.ty), self.constant_value(id), self.bind(id, Form::default()));
            return quote!(const #name: #ty = #value;);
        }
        if let (Role::Alias, Some(place)) = (variable.role, &variable.initial) {
            let passing = self.passing(id, false);
            let (ty, place, name) = (
                self.passed_type(id, passing),
                self.pass(id, passing, place),
                self.bind(id, self.passed_form(id, passing)),
            );
            return quote!(let #name: &#ty = #place;);
        }
        let value = match &variable.dynamic_bounds[..] {
            [] => self.initial_storage(&variable.ty, class, variable.initial.as_ref()),
            bounds => self.dynamic_array(bounds, variable.initial.as_ref()),
        };
        self.local(id, value)
    }

    /// `let` for a variable that owns its storage.
    pub(super) fn local(&mut self, id: VariableId, value: RustCode) -> TokenStream {
        let (variable, class) = (&self.program[id], self.analysis.storage.class(id));
        let (ty, name) = (self.storage_type(&variable.ty, class), self.bind(id, owner_form(&variable.ty, class)));
        let mutable = self.mutability(id);
        let names_its_type = |value: &Expr| {
            matches!(value.kind, ExprKind::Record(_) | ExprKind::Procedure(_))
                || matches!(value.ty, Type::Object(_) | Type::Opaque(_))
        };
        let is_obvious = (class == Class::Plain || matches!((&variable.ty, class), (Type::Record(_), Class::Cell)))
            && variable
                .initial
                .as_ref()
                .is_some_and(|value| names_its_type(value) && !matches!(value.kind, ExprKind::Default));
        let annotation = (!is_obvious).then(|| quote!(: #ty));
        let unlink = (self.can_form_cycle(id) && !self.analysis.storage.escapes(id)).then(|| {
            let (guard, handle) = (
                ident(&format!("_unlink_{}", name.to_string().trim_start_matches('_'))),
                self.program.variable(id, variable.span),
            );
            let handle = self.owned_handle(&handle, class);
            quote!(let #guard = #handle.unlink_on_drop();)
        });
        quote!(let #mutable #name #annotation = #value; #unlink)
    }

    pub(super) fn mutability(&self, id: VariableId) -> Option<TokenStream> {
        let is_handle = matches!(self.program[id].ty, Type::Object(name) if name != Object::Reactions);
        (self.function.usage[id].changed && self.analysis.storage.class(id) == Class::Plain && !is_handle)
            .then(|| quote!(mut))
    }

    /// Whether references to the variable may be stored in the variable itself, however indirectly, and keep it alive.
    pub(super) fn can_form_cycle(&self, id: VariableId) -> bool {
        let Variable { ty, missing, .. } = &self.program[id];
        let class = self.analysis.storage.class(id);
        let is_reachable = class == Class::Boxed || (class == Class::Cell && matches!(ty, Type::Array(_)));
        let links_records =
            |ty: &Type| matches!(ty.element(), Type::Ref(target) if matches!(target.element(), Type::Record(_)));
        let mut waiting = vec![ty];
        while let Some(Type::Record(record)) = waiting.pop().map(Type::element).filter(|_| is_reachable && !missing) {
            let fields = self.program[*record].fields.iter().map(|field| &field.ty);
            if fields.clone().any(links_records) {
                return true;
            }
            waiting.extend(fields.filter(|ty| matches!(ty.element(), Type::Record(_))));
        }
        false
    }

    pub(super) fn constant_value(&mut self, id: VariableId) -> RustCode {
        let variable = &self.program[id];
        let Some(initial) = &variable.initial else { return self.default_value(&variable.ty, Context::Exact) };
        match self.program.evaluate(initial).or_else(|| literal_of(initial)) {
            Some(value) if !matches!(initial.kind, ExprKind::Variable(_)) => {
                self.made_literal(&value, &variable.ty, Context::Inferred)
            }
            _ => self.value(initial, Context::Exact),
        }
    }

    /// New storage of a type that Rust can infer.
    pub(super) fn initial_storage(&mut self, ty: &Type, class: Class, value: Option<&Expr>) -> RustCode {
        let path = as_path(self.storage_type(ty, class), true);
        let Some(value) = value.filter(|value| !matches!(value.kind, ExprKind::Default)) else {
            let is_simple = class == Class::Plain && !matches!(ty, Type::Array(_));
            return if is_simple {
                self.default_value(ty, Context::Inferred)
            } else {
                RustCode::atom(quote!(#path::default()))
            };
        };
        let (method, argument) = match (ty, class, &value.kind) {
            (Type::Array(array), ..) if array.bounds.is_none() => return self.value(value, Context::Inferred),
            (Type::Array(_), Class::Image, _) => ("holding", self.initial_storage(ty, Class::Plain, Some(value))),
            (Type::Array(_), _, ExprKind::Array(elements)) => ("of", self.elements(elements)),
            (Type::Array(_), ..) => ("copy_of", self.place(value).viewed().borrowed()),
            (_, Class::Plain, _) | (Type::Object(_), ..) | (Type::Record(_), Class::Cell, _) => {
                return self.value(value, Context::Inferred);
            }
            (_, Class::Cell, _) => ("new", self.value(value, Context::Converting)),
            (_, Class::Boxed, _) => ("new", self.initial_storage(ty, Class::Cell, Some(value))),
            (_, Class::Image, _) => ("holding", self.value(value, Context::Inferred)),
        };
        let method = ident(method);
        RustCode::atom(quote!(#path::#method(#argument)))
    }

    fn dynamic_array(&mut self, bounds: &[(Expr, Expr)], initial: Option<&Expr>) -> RustCode {
        let pairs: Vec<TokenStream> = bounds
            .iter()
            .map(|(lower, upper)| [self.whole_number(lower), self.whole_number(upper)])
            .map(|[lower, upper]| quote!((#lower, #upper)))
            .collect();
        let array = RustCode::atom(quote!(View::new([#(#pairs),*])));
        match initial {
            None | Some(Expr { kind: ExprKind::Default, .. }) => array,
            Some(Expr { kind: ExprKind::Array(elements), .. }) => {
                let elements = self.elements(elements);
                array.then(quote!(.filled(#elements)))
            }
            Some(value) => {
                let source = self.place(value).viewed().borrowed();
                array.then(quote!(.holding(#source)))
            }
        }
    }

    /// The elements of a display as a Rust array. They must have one type, so either all are bare literals or none.
    pub(super) fn elements(&mut self, elements: &[Expr]) -> RustCode {
        let is_bare = |element: &Expr| match literal_of(element) {
            Some(Constant::Chars(bytes)) => std::str::from_utf8(&bytes).is_ok(),
            Some(Constant::Float(value)) => !value.is_nan(),
            other => other.is_some(),
        };
        let context = if elements.iter().all(is_bare) { Context::Converting } else { Context::Exact };
        let elements = elements.iter().map(|element| self.value(element, context));
        RustCode::atom(quote!([#(#elements),*]))
    }
}
