//! Procedure values. The whole program is known, so each procedure type is an enum of the procedures that it can hold,
//! and a call through it is a `match` in one dispatching routine. Effects and aliasing then need no special case.

use std::collections::HashMap;

use super::raise;
use crate::analysis::tree::{self, made};
use crate::ast::operations::op;
use crate::ast::{Callee, Expr, ExprKind, Role, RoutineId, RoutineKind, Type, Variable};
use crate::lowered::{Case, CaseArm, Program, Routine, StmtKind};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Dispatchers {
    pub list: Vec<Dispatcher>,
    by_type: HashMap<Type, usize>,
}

pub(crate) struct Dispatcher {
    /// That of the first variable of the type.
    pub name: String,
    pub members: Vec<RoutineId>,
    /// Takes the procedure, and then its arguments. Only made if the program calls through this type.
    pub routine: Option<RoutineId>,
    ty: Type,
}

impl Dispatchers {
    pub(super) fn introduce(program: &mut Program) -> Self {
        let mut all = Self::default();
        let variables = program.variables.iter().map(|variable| (&variable.ty, &variable.name));
        let fields = program.records.iter().flat_map(|record| &record.fields).map(|field| (&field.ty, &field.name));
        let results = program.routines.iter().map(|routine| (&routine.result, &routine.name));
        for (ty, name) in variables.chain(fields).chain(results) {
            all.register(program, ty, name);
        }
        let mut called: Vec<(Type, Span)> = Vec::new();
        program.walk_all_expressions(&mut |expression| {
            let index = all.register(program, &expression.ty, "any");
            match (&expression.kind, index) {
                (ExprKind::Procedure(member), Some(index)) if !all.list[index].members.contains(member) => {
                    all.list[index].members.push(*member);
                }
                (ExprKind::Call(Callee::Value(value), _), _) => called.push((value.ty.clone(), expression.span)),
                _ => {}
            }
        });
        let mut routines = HashMap::new();
        for (ty, span) in called {
            let Some(index) = all.register(program, &ty, "any") else { continue };
            let dispatcher = &mut all.list[index];
            if dispatcher.routine.is_none() {
                dispatcher.routine = dispatcher.make_routine(program, span);
            }
            routines.extend(dispatcher.routine.map(|routine| (ty, routine)));
        }
        program.rewrite_expressions(&mut |expression| {
            if let ExprKind::Call(callee, arguments) = &mut expression.kind
                && let Callee::Value(value) = callee
                && let Some(&routine) = routines.get(&value.ty)
            {
                arguments.insert(0, (**value).clone());
                *callee = Callee::Routine(routine);
            }
        });
        all
    }

    /// Notes the procedure types inside a type, and gives the index of the type itself if it is one.
    fn register(&mut self, program: &Program, ty: &Type, name: &str) -> Option<usize> {
        match ty {
            Type::Array(array) => self.register(program, &array.element, name).and(None),
            Type::Ref(target) => self.register(program, target, name).and(None),
            Type::Procedure(signature) => {
                let ty = program.canonical_type(ty);
                let index = *self.by_type.entry(ty.clone()).or_insert(self.list.len());
                if index == self.list.len() {
                    self.list.push(Dispatcher { name: name.to_owned(), members: Vec::new(), routine: None, ty });
                    for inner in signature.parameters.iter().map(|parameter| &parameter.ty).chain([&signature.result]) {
                        self.register(program, inner, &format!("{name} inner"));
                    }
                }
                Some(index)
            }
            _ => None,
        }
    }

    pub(crate) fn index_of(&self, program: &Program, ty: &Type) -> Option<usize> {
        self.by_type.get(&program.canonical_type(ty)).copied()
    }

    pub(crate) fn is_dispatcher(&self, routine: RoutineId) -> bool {
        self.list.iter().any(|dispatcher| dispatcher.routine == Some(routine))
    }
}

impl Dispatcher {
    fn make_routine(&self, program: &mut Program, span: Span) -> Option<RoutineId> {
        let (Type::Procedure(signature), span) = (&self.ty, tree::made_at(span)) else { return None };
        let routine =
            program.add_routine(Routine::new(format!("call {}", self.name), span, RoutineKind::Procedure, None));
        let mut parameters = vec![program.add_variable(Variable::new(
            "procedure",
            span,
            self.ty.clone(),
            Role::ValueParameter,
            Some(routine),
        ))];
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let name = self
                .members
                .first()
                .map_or("argument", |&member| &program[program[member].parameters[index]].name)
                .to_owned();
            let role = if parameter.by_reference { Role::ReferenceParameter } else { Role::ValueParameter };
            parameters.push(program.add_variable(Variable::new(name, span, parameter.ty.clone(), role, Some(routine))));
        }
        let arguments: Vec<Expr> = parameters[1..].iter().map(|&parameter| program.variable(parameter, span)).collect();
        let arm = |&member: &RoutineId| {
            let call =
                Expr::new(ExprKind::Call(Callee::Routine(member), arguments.clone()), signature.result.clone(), span);
            let kind =
                if signature.result == Type::Unit { StmtKind::Evaluate(call) } else { StmtKind::Return(Some(call)) };
            let pattern = Expr::new(ExprKind::Procedure(member), self.ty.clone(), span);
            CaseArm { choices: vec![(pattern, None)], body: vec![made(kind, span)] }
        };
        let nil = vec![raise(op::REF_NOT_INITIALIZED, "the procedure is NIL", span)];
        let body = if self.members.is_empty() {
            nil
        } else {
            let case = Case {
                selector: program.variable(parameters[0], span),
                arms: self.members.iter().map(arm).collect(),
                otherwise: nil,
            };
            vec![made(StmtKind::Case(Box::new(case)), span)]
        };
        program[routine] = Routine { parameters, body, result: signature.result.clone(), ..program[routine].clone() };
        Some(routine)
    }
}
