//! Calls and the parameter mechanism.

use crate::ast::operations::op73;
use crate::ast::{self, Expr, ExprKind, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::coerce::{Misfit, misfit, with_hint};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{Parameter, ProcedureTy, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, Subscript};

impl<'t> Checker<'t> {
    /// Calls the operand if it is a function without parameters.
    pub(in super::super) fn called(&mut self, operand: Operand) -> Operand {
        let span = operand.span();
        if matches!(operand.ty, Ty::Procedure(_) | Ty::Predefined(_)) {
            self.function_call(operand, &[], span)
        } else {
            operand
        }
    }

    pub(super) fn function_call(&mut self, function: Operand, arguments: &'t [Subscript], span: Span) -> Operand {
        let Some(arguments) = self.actual_parameters(arguments, span) else { return Operand::invalid(span) };
        match function.ty.clone() {
            Ty::Predefined(name) => {
                let arguments = arguments.into_iter().map(|argument| self.operand(argument)).collect();
                self.predefined(name, arguments, span)
            }
            Ty::Procedure(signature) => {
                let call = self.call(function, &signature, &arguments, span);
                match &signature.result {
                    _ if call.ty == Type::Invalid => Operand::invalid(span),
                    Some(result) => Operand::value(call, result.clone()),
                    None => self.refuse(codes::CALL, span, "this procedure has no result, so it cannot be an operand"),
                }
            }
            _ => Operand::invalid(span),
        }
    }

    /// A call statement, whose procedure `head` has been checked.
    pub(in super::super) fn procedure_call(&mut self, head: Operand, arguments: &'t [Subscript], span: Span) -> Expr {
        match head.ty.clone() {
            Ty::Procedure(signature) if signature.result.is_none() => match self.actual_parameters(arguments, span) {
                Some(arguments) => self.call(head, &signature, &arguments, span),
                None => Expr::invalid(span),
            },
            Ty::Invalid => self.skip_arguments(arguments, span).expr,
            Ty::Procedure(_) | Ty::Predefined(_) => {
                let message = "this is a function, and only a procedure without a result can be called as a statement";
                self.error(codes::CALL, span, message).hint("assign the result to a variable");
                Expr::invalid(span)
            }
            other => {
                let message = format!("a procedure is needed here, but this is {}", self.describe(&other));
                self.refuse(codes::WRONG_KIND, head.span(), message).expr
            }
        }
    }

    /// Looks for errors in what follows a faulty name.
    pub(super) fn skip_arguments(&mut self, arguments: &'t [Subscript], span: Span) -> Operand {
        for argument in arguments {
            if let Subscript::Index(argument) = argument {
                self.uncalled(argument);
            }
        }
        Operand::invalid(span)
    }

    fn actual_parameters(&mut self, subscripts: &'t [Subscript], span: Span) -> Option<Vec<&'t syntax::Expr>> {
        let mut arguments = Vec::new();
        for subscript in subscripts {
            match subscript {
                Subscript::Index(argument) => arguments.push(argument),
                Subscript::Range(first, last) => {
                    self.error(codes::CALL, first.span.to(last.span), "a range cannot be a parameter");
                    return None;
                }
                Subscript::Empty if subscripts.len() == 1 => {}
                Subscript::Empty => {
                    self.error(codes::CALL, span, "a parameter of this call is left out");
                    return None;
                }
            }
        }
        Some(arguments)
    }

    fn call(
        &mut self,
        procedure: Operand,
        signature: &ProcedureTy,
        arguments: &[&'t syntax::Expr],
        span: Span,
    ) -> Expr {
        let wanted = signature.parameters.len();
        if arguments.len() != wanted {
            let (declared, hint) = (self.declaration_of(span), format!("it is {}", self.describe(&procedure.ty)));
            self.diagnostics.argument_count(span, wanted, arguments.len(), declared).hint(hint);
            return Expr::invalid(span);
        }
        let mut passed = Vec::new();
        for (position, (argument, parameter)) in arguments.iter().zip(&signature.parameters).enumerate() {
            let operand = self.actual_parameter(argument, parameter);
            let earlier = self.diagnostics.list.len();
            passed.push(self.pass(operand, parameter));
            if let ExprKind::Procedure(routine) = procedure.expr.kind
                && let Some(&formal) = self.program[routine].parameters.get(position)
                && let Some(misfit) = self.diagnostics.list.get_mut(earlier)
            {
                misfit.label(self.program[formal].span, "the parameter");
            }
        }
        self.call_with(procedure, passed, span)
    }

    /// A call of a procedure with arguments that have been passed to its parameters.
    pub(in super::super) fn call_with(&mut self, procedure: Operand, arguments: Vec<Expr>, span: Span) -> Expr {
        let Ty::Procedure(signature) = &procedure.ty else { return Expr::invalid(span) };
        let result = signature.result.as_ref().map_or(Type::Unit, Ty::lower);
        let callee = match procedure.expr.kind {
            ExprKind::Procedure(callee) => {
                self.flow.calls.extend(self.routine().map(|caller| (caller, callee, span)));
                ast::Callee::Routine(callee)
            }
            _ => ast::Callee::Value(Box::new(procedure.expr)),
        };
        Expr::new(ExprKind::Call(callee, arguments), result, span)
    }

    pub(in super::super) fn argument(&mut self, argument: &'t syntax::Expr, parameter: &Parameter) -> Expr {
        let operand = self.actual_parameter(argument, parameter);
        self.pass(operand, parameter)
    }

    fn actual_parameter(&mut self, argument: &'t syntax::Expr, parameter: &Parameter) -> Operand {
        let is_procedure = matches!(parameter.ty, Ty::Procedure(_) | Ty::Invalid);
        if is_procedure { self.uncalled(argument) } else { self.operand(argument) }
    }

    /// An operand as the argument for a parameter, or else an error.
    pub(in super::super) fn pass(&mut self, operand: Operand, parameter: &Parameter) -> Expr {
        // A parameter is declared as equivalent to its argument, which may be a display of variables.
        if let (Ty::Display(_), Ty::Array(array), true) = (&operand.ty, &parameter.ty, parameter.is_variable)
            && self.display_is_variable(&operand, array).is_ok()
        {
            return self.gathered(operand, &array.element, array.rank).dereferenced();
        }
        let is_copied = match self.shares(&operand, parameter) {
            Ok(()) => false,
            // A label is no variable, but a label parameter is meant to take one.
            Err(_) if !operand.is_variable && matches!(parameter.ty.element(), Ty::Label(_)) => true,
            Err(_) if matches!(parameter.ty, Ty::Ref(_)) && self.fits(&operand, &parameter.ty).is_ok() => {
                let message = "the parameter is a REF variable, so it is given a new one that designates this";
                self.diagnostics.warning(codes::DOUBTFUL, operand.span(), message);
                true
            }
            Err(misfit) => {
                return self.report(*with_hint(misfit, "a parameter without VAL needs a variable of exactly its type"));
            }
        };
        self.pass_as(operand, parameter, is_copied)
    }

    /// Whether the operand can be the variable of a parameter; a VAL parameter needs none.
    pub(in super::super) fn shares(&self, operand: &Operand, parameter: &Parameter) -> Result<(), Misfit> {
        if !parameter.is_variable || operand.is_invalid() || parameter.ty.is_invalid() {
            return Ok(());
        }
        match (&operand.ty, &parameter.ty) {
            (Ty::Ref(_), Ty::Ref(_)) if self.same(&operand.ty, &parameter.ty) => Ok(()),
            (given, wanted @ Ty::Ref(_)) => {
                let (given, wanted) = (self.describe(given), self.describe(wanted));
                let message = format!("a variable of type {wanted} is needed here, but this is {given}");
                Err(misfit(codes::REFERENCE, operand.span(), message))
            }
            (_, wanted) => self.is_variable_of(operand, wanted),
        }
    }

    /// With `is_copied`, a parameter without VAL gets a variable of its own.
    pub(super) fn pass_as(&mut self, operand: Operand, parameter: &Parameter, is_copied: bool) -> Expr {
        let (span, lowered) = (operand.span(), parameter.lower().ty);
        if !parameter.is_variable || is_copied {
            let value = self.coerce(operand, &parameter.ty);
            return match lowered {
                Type::Object(_) => Operand::value(value, parameter.ty.clone()).handle(),
                Type::CharRef if parameter.is_variable && value.ty != lowered => {
                    Expr::new(ExprKind::Address(Box::new(value)), lowered, span)
                }
                // A place would be shared with the procedure, which could then change a constant.
                Type::Array(_) if is_copied && !matches!(value.kind, ExprKind::Array(_)) => {
                    let view = value.ty.reference();
                    value.address().method(op73::COPIED, Vec::new(), view).dereferenced()
                }
                _ if is_copied && value.is_place() => {
                    let ty = value.ty.clone();
                    Expr::new(ExprKind::Convert(Box::new(value)), ty, span)
                }
                _ => value,
            };
        }
        match &parameter.ty {
            Ty::Text => self.reference_to(operand, &Ty::Text),
            ty if matches!(ty.element(), Ty::Text) => self.reference_to(operand, ty).dereferenced(),
            ty => {
                let place = if matches!(ty, Ty::Ref(_)) { operand.expr } else { operand.dereferenced().expr };
                self.program.merge_types(&place.ty, &lowered);
                place
            }
        }
    }
}
