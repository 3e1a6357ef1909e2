//! Declarations of procedures and operators.

use std::rc::Rc;

use crate::ast::{ExprKind, Item, Role, Routine, RoutineId, RoutineKind, Type, Variable};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::{Meaning, Source};
use crate::check::pearl73::types::{Parameter, ProcedureTy, Ty};
use crate::check::pearl73::{Checker, statement};
use crate::check::symbols::ScopeId;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Attribute, Base, Declaration, Equivalent};

/// Code that is checked once every declaration of its block is known.
pub(in super::super) struct Body<'t> {
    pub routine: RoutineId,
    /// It holds the parameters.
    pub scope: ScopeId,
    pub statements: &'t [syntax::Statement],
}

impl<'t> Checker<'t> {
    pub(super) fn procedure_declaration(&mut self, declaration: &'t Declaration, names: &'t [Name]) {
        let (name, global) = (&names[0], declaration.options.global.as_ref());
        if let Some(initial) = &declaration.initial {
            self.error(codes::DECLARATION, initial.span, "a procedure is given by `=`, not by `:=`");
            return self.give_up(names);
        }
        let Some(signature) = self.procedure_type(declaration) else { return self.give_up(names) };
        let procedure = match (&declaration.equivalent, global) {
            (Some(equivalent), _) => {
                self.routine_for(equivalent, &name.text, declaration.span, RoutineKind::Procedure, signature)
            }
            (None, Some(_)) => {
                self.warn_missing(name, global);
                let routine = self.new_routine(&name.text, declaration.span, RoutineKind::Procedure, &signature);
                let numbered =
                    |index| Name { text: Variable::parameter_name(index).to_uppercase().into(), span: name.span };
                self.new_parameters(
                    routine,
                    &(0..signature.parameters.len()).map(numbered).collect::<Vec<_>>(),
                    &signature,
                );
                self.program[routine].missing = true;
                Operand::computed(ExprKind::Procedure(routine), Ty::Procedure(signature), name.span)
            }
            (None, None) => {
                self.error(codes::DECLARATION, name.span, format!("the procedure `{name}` needs a body"))
                    .hint("add `= BEGIN ... END`, or specify it as GLOBAL");
                Operand::invalid(name.span)
            }
        };
        if let (&ExprKind::Procedure(routine), Some(_), None) = (&procedure.expr.kind, global, self.routine()) {
            self.program[routine].global = true;
        }
        for name in names {
            self.define(name, Meaning::Operand(procedure.clone()));
        }
    }

    /// None if an error has been reported.
    pub(super) fn procedure_type(&mut self, declaration: &'t Declaration) -> Option<Rc<ProcedureTy>> {
        let attribute = &declaration.attribute;
        let Base::Procedure { parameters, result } = &attribute.base else { return None };
        let Ty::Procedure(stated) = self.shape(attribute, "PROCEDURE").ty else { return None };
        let mut signature = ProcedureTy { parameters: stated.parameters.clone(), result: stated.result.clone() };
        let mut last = parameters.as_deref().and_then(<[Attribute]>::last);
        match &declaration.equivalent {
            Some(Equivalent::Routine(routine)) => {
                self.with_formal_parameters(&mut signature, parameters.is_some(), routine, attribute.span);
                last = routine.parameters.last().map(|member| &member.attribute);
            }
            // A bare PROC takes the heading of the procedure that it names.
            Some(Equivalent::Expr(syntax::Expr { kind: syntax::ExprKind::Name(other), .. }))
                if parameters.is_none() =>
            {
                match self.named(other).ty {
                    Ty::Procedure(named) if result.is_none() => return Some(named),
                    Ty::Procedure(named) => signature.parameters = named.parameters.clone(),
                    Ty::Invalid => return None,
                    _ => {}
                }
            }
            _ => {}
        }
        if declaration.names.iter().any(|name| self.survey.gauges.contains_key(&name.text)) {
            self.as_gauge(&mut signature, &declaration.names, last, result.as_deref());
        }
        Some(Rc::new(signature))
    }

    /// The formal parameters give the signature; a list in the heading must repeat them.
    fn with_formal_parameters(
        &mut self,
        signature: &mut ProcedureTy,
        is_listed: bool,
        routine: &'t syntax::Routine,
        heading: Span,
    ) {
        let mut formal = Vec::new();
        for member in &routine.parameters {
            let parameter = self.parameter(&member.attribute, &member.names[0].text);
            formal.extend(member.names.iter().map(|_| parameter.clone()));
        }
        let listed = std::mem::replace(&mut signature.parameters, formal.clone());
        let [listed, formal] =
            [listed, formal].map(|parameters| Ty::Procedure(Rc::new(ProcedureTy { parameters, result: None })));
        let is_empty = matches!(&listed, Ty::Procedure(listed) if listed.parameters.is_empty());
        if is_listed && !is_empty && !self.same(&listed, &formal) {
            let (listed, formal) = (self.describe(&listed), self.describe(&formal));
            self.error(codes::DECLARATION, heading, format!("the heading says {listed}, but the routine is {formal}"))
                .hint("make the two lists agree");
        }
    }

    /// BIN without a length, as the argument or result of a GAUGE procedure, takes the length of the other side.
    fn as_gauge(
        &mut self,
        signature: &mut ProcedureTy,
        names: &[Name],
        last: Option<&Attribute>,
        result: Option<&Attribute>,
    ) {
        let is_open = |attribute: &Attribute| {
            matches!(attribute.base, Base::Bin(None)) && attribute.bounds.is_none() && !attribute.is_reference
        };
        if result.is_some_and(is_open) {
            signature.result = Some(Ty::AnyBin);
        }
        if let Some(argument) = signature.parameters.last_mut().filter(|_| last.is_some_and(is_open)) {
            let sources = names.iter().filter_map(|name| self.survey.gauges.get(&name.text)).flatten();
            let mut widths = sources.map(|source| self.width_of(source));
            let first = widths.next().flatten();
            argument.ty = first.filter(|_| widths.all(|width| width == first)).map_or(Ty::AnyBin, Ty::Bin);
        }
    }

    /// The bits of a source that names a device of a system division.
    fn width_of(&self, source: &syntax::Expr) -> Option<u32> {
        match &source.kind {
            syntax::ExprKind::Apply(array, _) => self.width_of(array),
            syntax::ExprKind::Name(name) => match self.outside_module(&name.text)? {
                Meaning::Operand(device) => self.register_width(device),
                _ => None,
            },
            _ => None,
        }
    }

    /// The procedure that follows `=`.
    fn routine_for(
        &mut self,
        equivalent: &'t Equivalent,
        name: &str,
        span: Span,
        kind: RoutineKind,
        signature: Rc<ProcedureTy>,
    ) -> Operand {
        let ty = Ty::Procedure(signature.clone());
        let given = match equivalent {
            Equivalent::Routine(given) => given,
            Equivalent::Expr(other) => {
                let other = self.uncalled(other);
                let procedure = self.coerce(other, &ty);
                return if procedure.ty == Type::Invalid {
                    Operand::invalid(span)
                } else {
                    Operand::value(procedure, ty)
                };
            }
        };
        let routine = self.new_routine(name, span, kind, &signature);
        let names: Vec<Name> = given.parameters.iter().flat_map(|member| member.names.clone()).collect();
        let parameters = self.new_parameters(routine, &names, &signature);
        let scope = self.new_scope(Some(routine));
        self.within(scope, |checker| {
            names.iter().zip(parameters).for_each(|(name, one)| checker.introduce(name, Meaning::Operand(one)));
        });
        self.scope_mut().bodies.push(Body { routine, scope, statements: &given.body });
        Operand::computed(ExprKind::Procedure(routine), ty, span)
    }

    /// A procedure or operator of the current scope, without parameters or body.
    pub(in super::super) fn new_routine(
        &mut self,
        name: &str,
        span: Span,
        kind: RoutineKind,
        signature: &ProcedureTy,
    ) -> RoutineId {
        let mut routine = Routine::new(name, span, kind, self.routine());
        routine.result = signature.result.as_ref().map_or(Type::Unit, Ty::lower);
        let routine = self.program.add_routine(routine);
        self.results.insert(routine, statement::RoutineResult::new(signature.result.clone()));
        if self.routine().is_none() {
            self.add_item(span, Item::Procedure(routine));
        }
        routine
    }

    pub(in super::super) fn new_parameters(
        &mut self,
        routine: RoutineId,
        names: &[Name],
        signature: &ProcedureTy,
    ) -> Vec<Operand> {
        let mut operands = Vec::new();
        for (name, parameter) in names.iter().zip(&signature.parameters) {
            let lowered = parameter.lower();
            let role = if lowered.by_reference { Role::ReferenceParameter } else { Role::ValueParameter };
            let id =
                self.program.add_variable(Variable::new(name.to_string(), name.span, lowered.ty, role, Some(routine)));
            self.program[routine].parameters.push(id);
            operands.push(Operand::new(
                self.program.variable(id, name.span),
                parameter.ty.clone(),
                parameter.is_variable,
            ));
        }
        operands
    }

    /// Gives the operator's procedure.
    pub(super) fn operator_declaration(&mut self, declaration: &'t syntax::OperatorDeclaration) -> Operand {
        let syntax::OperatorDeclaration { operator, operands, result, equivalent, .. } = declaration;
        let end = match equivalent {
            Equivalent::Routine(routine) => routine.span,
            Equivalent::Expr(named) => named.span,
        };
        if operands.len() > 2 {
            return self.refuse(codes::DECLARATION, operands[2].span, "an operator has one or two operands");
        }
        let parameters = operands.iter().map(|operand| self.parameter(operand, "OPERAND")).collect();
        let mut signature = ProcedureTy { parameters, result: Some(self.result_type(result)) };
        if let Equivalent::Routine(routine) = equivalent {
            self.with_formal_parameters(&mut signature, true, routine, operator.span.to(result.span));
        }
        self.check_overloading(declaration, &signature);
        let name = operator.symbol.to_string();
        self.routine_for(equivalent, &name, operator.span.to(end), RoutineKind::Operator, Rc::new(signature))
    }

    fn check_overloading(&mut self, declaration: &syntax::OperatorDeclaration, signature: &ProcedureTy) {
        let operator = &declaration.operator;
        if let Some((precedence, span)) = declaration.precedence {
            if !(1..=7).contains(&precedence) {
                self.error(codes::CONSTANT, span, "a precedence lies from 1 to 7");
            }
        } else if declaration.operands.len() == 2 && matches!(operator.symbol, syntax::OperatorSymbol::Indicant(_)) {
            self.note_choice(
                operator.span,
                "without PRECEDENCE, an operator has that of its other declarations, or else 7",
            );
        }
        let same_operand = |(one, other): (&Parameter, &Parameter)| match (one.ty.element(), other.ty.element()) {
            (Ty::Struct(one), Ty::Struct(other)) if one != other => false,
            (Ty::Invalid, _) | (_, Ty::Invalid) => false,
            _ => one.is_variable == other.is_variable && self.same(&one.ty, &other.ty),
        };
        let mut faults = Vec::new();
        for entry in
            self.scope().operators.iter().filter(|one| one.0 == operator.symbol).map(|one| &self.entries[one.1.0])
        {
            let (Source::Operator(other), Some(Operand { ty: Ty::Procedure(known), .. })) =
                (entry.source, &entry.result)
            else {
                continue;
            };
            if known.parameters.len() != signature.parameters.len() {
                continue;
            }
            if known.parameters.iter().zip(&signature.parameters).all(same_operand) {
                faults.push((codes::DUPLICATE, "is declared twice for these operands", other.operator.span));
            } else if declaration.precedence.zip(other.precedence).is_some_and(|(own, other)| own.0 != other.0) {
                faults.push((codes::DECLARATION, "has two precedences", other.operator.span));
            }
        }
        if let Some(&(code, fault, other)) = faults.first() {
            let message = format!("the operator `{}` {fault}", operator.symbol);
            self.error(code, operator.span, message).label(other, "the other declaration");
        }
    }

    pub(in super::super) fn note_use(&mut self, operand: &Operand) {
        if let ExprKind::Procedure(routine) = operand.expr.kind
            && self.program[routine].parent.is_some()
        {
            self.used_procedures.insert(routine);
        }
    }

    /// Checks the procedures of this block that have been named, so that the later declarations which they need are
    /// worked out before they run.
    pub(in super::super) fn used_bodies(&mut self) {
        while let Some(position) =
            self.scope().bodies.iter().position(|body| self.used_procedures.contains(&body.routine))
        {
            let body = self.scope_mut().bodies.remove(position);
            self.within(body.scope, |checker| checker.routine_body(body.routine, body.statements));
        }
    }

    /// Checks the bodies of the procedures and tasks of the current block.
    pub(in super::super) fn deferred_bodies(&mut self) {
        for body in std::mem::take(&mut self.scope_mut().bodies) {
            self.within(body.scope, |checker| checker.routine_body(body.routine, body.statements));
        }
    }
}
