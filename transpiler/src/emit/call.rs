//! Calls of routines and of the runtime, and routines as values.

use quote::quote;

use super::Emitter;
use super::binding::Passing;
use super::code::{RustCode, spelled};
use super::expression::Context;
use super::literal::{grouped, literal_of};
use super::place::{Borrow, Form};
use super::types::as_path;
use crate::analysis::Class;
use crate::ast::operations::{op, op73, op90};
use crate::ast::{
    Argument, Callee, Constant, Expr, ExprKind, Role, RoutineId, RoutineKind, RuntimeCall, RuntimeForm, Transfer, Type,
    Variable, VariableId,
};
use crate::source::Span;

impl Emitter<'_> {
    /// A call without its `?`, and whether it needs one.
    pub(super) fn call(&mut self, expression: &Expr) -> (RustCode, bool) {
        let code = match &expression.kind {
            ExprKind::Call(Callee::Routine(routine), arguments) => {
                self.awaited_call(*routine, arguments, expression.span)
            }
            _ if let Some(Expr { kind: ExprKind::Call(Callee::Routine(routine), arguments), span, .. }) =
                waited_for(expression) =>
            {
                let call = self.routine_call(*routine, arguments, *span);
                RustCode::atom(quote!(wait_here(#call)))
            }
            ExprKind::Runtime(call) => self.runtime_call(call, &expression.ty),
            ExprKind::Transfer(transfer) => self.transfer(transfer),
            _ => self.value(expression, Context::Inferred),
        };
        (code, self.fails(expression))
    }

    pub(super) fn fails(&self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Call(Callee::Routine(routine), _) => self.analysis.effects[*routine].fails,
            _ => waited_for(expression).map_or(expression.is_failing_operation(), |call| self.fails(call)),
        }
    }

    fn awaited_call(&mut self, id: RoutineId, arguments: &[Expr], span: Span) -> RustCode {
        let waits = self.analysis.effects[id].waits.then(|| quote!(.await));
        self.routine_call(id, arguments, span).then(quote!(#waits))
    }

    fn routine_call(&mut self, id: RoutineId, arguments: &[Expr], span: Span) -> RustCode {
        let routine = &self.program[id];
        let (mut passed, forwarder) = (Vec::new(), self.forwarder_for(id, arguments));
        for (&parameter, argument) in routine.parameters.iter().zip(arguments) {
            passed.push(match self.parameter_passing(parameter) {
                _ if self.names.converting.contains(&parameter) && (forwarder.is_some() || !routine.global) => {
                    self.converted_argument(argument)
                }
                Some(passing) => self.pass(parameter, passing, argument),
                None => self.value(argument, Context::Inferred),
            });
        }
        passed.extend(self.captured_arguments(id, span));
        let (program, name) = (self.function.program(), forwarder.unwrap_or(&self.names.routines[id.index()]));
        let externals = (routine.missing && routine.kind != RoutineKind::Task).then(|| quote!(.externals));
        RustCode::atom(quote!(#program #externals.#name(#(#passed),*)))
    }

    /// None for a parameter that owns its value. An object is always borrowed.
    pub(super) fn parameter_passing(&self, parameter: VariableId) -> Option<Passing> {
        let Variable { role, ty, .. } = &self.program[parameter];
        (*role == Role::ReferenceParameter || matches!(ty, Type::Object(_))).then(|| self.passing(parameter, false))
    }

    fn transfer(&mut self, transfer: &Transfer) -> RustCode {
        if let Some(output) = self.output(transfer) {
            return output;
        }
        let start = self.runtime_call(&transfer.start, &Type::Unit);
        transfer.steps.iter().fold(start, |chain, step| {
            let (name, arguments) = (spelled(step.operation.spelling), self.arguments(step, 0));
            chain.then(quote!(.#name(#(#arguments),*)))
        })
    }

    fn runtime_call(&mut self, call: &RuntimeCall, ty: &Type) -> RustCode {
        let mut name = spelled(call.operation.spelling);
        if matches!(call.form, RuntimeForm::Constructor | RuntimeForm::Variant) {
            let owner = as_path(self.value_type(ty), false);
            name = quote!(#owner::#name);
        }
        let (head, first) = match (call.form, &call.arguments[..]) {
            (RuntimeForm::Path | RuntimeForm::Variant, _) => return RustCode::atom(name),
            (RuntimeForm::Method, [receiver, ..]) => (self.receiver_argument(receiver).then(quote!(.#name)), 1),
            _ => (RustCode::atom(name), 0),
        };
        let arguments = self.arguments(call, first);
        let waits = call.operation.waits().then(|| quote!(.await));
        head.then(quote!((#(#arguments),*) #waits))
    }

    pub(super) fn receiver_argument(&mut self, receiver: &Argument) -> RustCode {
        match receiver {
            Argument::Borrow(place) | Argument::Sink(place) => self.place(place).code,
            Argument::Value(value) if self.is_copy(&value.ty) => self.receiver(value).code,
            Argument::Value(value) => self.value(value, Context::Exact),
            other => self.argument(other),
        }
    }

    /// Those from the index `first` on.
    fn arguments(&mut self, call: &RuntimeCall, first: usize) -> Vec<RustCode> {
        call.arguments[first..].iter().map(|argument| self.argument_of(call, argument)).collect()
    }

    pub(super) fn argument_of(&mut self, call: &RuntimeCall, argument: &Argument) -> RustCode {
        // These formats show the value alone. Others take their width from its precision, or transfer its bytes.
        let ignores_precision =
            matches!(call.operation, op73::I | op73::F | op73::E | op90::F | op90::F_POINT | op90::E | op90::E_POINT);
        self.bare_number(argument, ignores_precision).unwrap_or_else(|| self.argument(argument))
    }

    /// An item of output that is a literal, if Rust's own type for it gives the same result.
    fn bare_number(&mut self, argument: &Argument, ignores_precision: bool) -> Option<RustCode> {
        let Argument::Source(item) = argument else { return None };
        match (literal_of(item)?, &item.ty) {
            (literal @ Constant::Fixed(value), &Type::Fixed(precision)) if precision == 31 || ignores_precision => {
                literal.converted(&item.ty, &item.ty).and(i32::try_from(value).ok()).map(|_| grouped(value))
            }
            (Constant::Float(value), Type::Float64) if value.is_finite() => Some(self.float(value, &item.ty)),
            _ => None,
        }
    }

    fn argument(&mut self, argument: &Argument) -> RustCode {
        match argument {
            Argument::Source(item) if item.ty.is_aggregate() => self.place(item).borrowed_exactly(),
            Argument::Source(item) if item.ty == Type::Text && item.is_place() => {
                self.receiver(item).borrowed_exactly()
            }
            Argument::Source(item)
                if matches!(item.ty, Type::Text) || matches!(literal_of(item), Some(Constant::Chars(_))) =>
            {
                self.bytes(item, true)
            }
            Argument::Value(value) | Argument::Source(value) => self.value(value, Context::Exact),
            Argument::Count(count) => self.count(count),
            Argument::Sink(target) => match self.place(target) {
                // `&mut *`, since a generic parameter would move the borrow.
                place if place.form.borrow == Borrow::Mutable && place.access == Class::Plain => {
                    place.code.prefixed(quote!(&mut *))
                }
                place if place.access == Class::Plain => place.borrowed_mutably(),
                place => place.borrowed_exactly(),
            },
            Argument::Borrow(object) if matches!(object.ty, Type::Object(_)) => self.place(object).borrowed(),
            Argument::Borrow(place) => self.place(place).borrowed_exactly(),
            Argument::Text(text) => RustCode::atom(text),
            Argument::List(items) => {
                let items = items.iter().map(|item| match item {
                    Argument::Borrow(place) => self.place(place).borrowed_exactly(),
                    other => self.argument(other),
                });
                RustCode::atom(quote!([#(#items),*])).prefixed(quote!(&))
            }
            Argument::Closure(parameter, chain) => {
                let (parameter, chain) = (spelled(parameter.spelling), self.value(chain, Context::Exact));
                RustCode::new(super::code::Level::Braced, quote!(|#parameter| #chain))
            }
        }
    }

    /// A routine that the runtime is to run later, with what it shares of the routines around it.
    pub(super) fn segment(&mut self, routine: RoutineId, span: Span) -> RustCode {
        let captures = self.analysis.captures.of(routine);
        let kept: Vec<RustCode> = captures.iter().map(|&variable| self.kept(variable, span)).collect();
        let ty = self.function.program_type();
        if !self.names.capture_structs.contains_key(&routine) {
            let (name, comma) = (&self.names.routines[routine.index()], (kept.len() == 1).then(|| quote!(,)));
            return RustCode::atom(quote!(Segment::of(#ty::#name, (#(#kept),* #comma))));
        }
        let outer = std::mem::take(&mut self.function.scope);
        let names: Vec<_> = captures.iter().map(|&variable| self.bind_kept(variable, Borrow::Owned)).collect();
        self.function.is_in_segment = true;
        let call = self.awaited_call(routine, &[], span);
        (self.function.scope, self.function.is_in_segment) = (outer, false);
        RustCode::atom(quote!(Segment::new((#(#kept),*), |program: Arc<#ty>, (#(#names),*)| async move { #call })))
    }

    /// Binds what [`Self::kept`] has given. `borrow` is how the handles among it are held.
    fn bind_kept(&mut self, variable: VariableId, borrow: Borrow) -> proc_macro2::Ident {
        let passing = self.passing(variable, true);
        let form = self.passed_form(variable, passing);
        self.bind(variable, if passing == Passing::Copy { form } else { Form { borrow, ..form } })
    }

    pub(super) fn procedure_value(&mut self, routine: RoutineId, expression: &Expr) -> RustCode {
        let kept: Vec<RustCode> =
            self.analysis.captures.of(routine).iter().map(|&variable| self.kept(variable, expression.span)).collect();
        self.procedure_variant(routine, expression, &kept)
    }

    /// The pattern of a dispatcher's arm, which brings the procedure's captures into scope.
    pub(super) fn procedure_pattern(&mut self, routine: RoutineId, expression: &Expr) -> RustCode {
        let names: Vec<RustCode> = self
            .analysis
            .captures
            .of(routine)
            .iter()
            .map(|&variable| RustCode::atom(self.bind_kept(variable, Borrow::Owned)))
            .collect();
        self.procedure_variant(routine, expression, &names)
    }

    fn procedure_variant(&mut self, routine: RoutineId, expression: &Expr, fields: &[RustCode]) -> RustCode {
        let Some((name, variants)) = self.procedure_enum(&expression.ty) else {
            self.impossible(expression.span, "this procedure value");
        };
        let (variant, fields) = (variants.get(&routine), (!fields.is_empty()).then(|| quote!((#(#fields),*))));
        RustCode::atom(quote!(#name::#variant #fields))
    }
}

/// The call that this node runs to its end without an `.await`.
fn waited_for(expression: &Expr) -> Option<&Expr> {
    let ExprKind::Runtime(call) = &expression.kind else { return None };
    if let (op::WAIT_HERE, [Argument::Value(inner)]) = (call.operation, &call.arguments[..]) {
        Some(inner)
    } else {
        None
    }
}
