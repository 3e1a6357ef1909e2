//! Procedures, operators and tasks: their headings and their bodies.

use std::rc::Rc;

use super::Checker;
use super::control::{Enclosing, LabelTarget};
use super::link::LinkTarget;
use super::types::{ProcedureTy, Ty};
use super::value::{Value, ValueForm};
use crate::ast::{
    self, ExprKind, Item, Role, Routine, RoutineId, RoutineKind, TaskDeclaration, Type, Variable, VariableId,
};
use crate::check::symbols::Scopes;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, AttributeKind, Name};

/// A body that is still to be checked.
pub(super) struct Body<'tree> {
    routine: RoutineId,
    signature: Rc<ProcedureTy>,
    written: &'tree tree::Routine,
}

/// What is known of the routine whose body is being checked.
pub(super) struct RoutineState {
    pub routine: RoutineId,
    pub result: Ty,
    /// Of the scope in which it is declared.
    pub depth: u16,
    pub labels: Scopes<LabelTarget>,
    /// The open blocks and loops, outermost first.
    pub enclosing: Vec<Enclosing>,
    pub open_cases: Vec<Span>,
    pub is_in_reaction: bool,
    /// Whether it holds a syntax error or inline C++, so that its paths are not known.
    pub is_opaque: bool,
    /// The checker's own variables, which the current block has yet to declare.
    pub temporaries: Vec<VariableId>,
}

impl Checker<'_> {
    pub(super) fn add_routine(
        &mut self,
        name: &Name,
        span: Span,
        kind: RoutineKind,
        parent: Option<RoutineId>,
        signature: &ProcedureTy,
    ) -> RoutineId {
        let routine = Routine { result: signature.result.lower(), ..Routine::new(&*name.text, span, kind, parent) };
        let routine = self.program.add_routine(routine);
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let text = parameter.name.as_deref().map_or_else(|| Variable::parameter_name(index), str::to_owned);
            let role = if parameter.is_by_reference() { Role::ReferenceParameter } else { Role::ValueParameter };
            let variable = self.program.add_variable(Variable::new(
                text,
                parameter.span,
                parameter.ty.lower(),
                role,
                Some(routine),
            ));
            self.program[routine].parameters.push(variable);
        }
        routine
    }

    pub(super) fn routine_heading<'tree>(&mut self, written: &'tree tree::Routine, span: Span) -> Body<'tree> {
        let name = &written.name;
        let lost = || Rc::new(ProcedureTy { parameters: Vec::new(), result: Ty::Invalid });
        let signature = written.heading.as_ref().map_or_else(lost, |heading| self.signature(heading));
        let kind = match written.kind {
            tree::RoutineKind::Procedure => RoutineKind::Procedure,
            tree::RoutineKind::Task => RoutineKind::Task,
            tree::RoutineKind::Operator(_) => RoutineKind::Operator,
        };
        let parent = self.frame.as_ref().map(|frame| frame.routine);
        let routine = self.add_routine(name, span, kind, parent, &signature);
        if self.frame.as_ref().is_some_and(|frame| kind == RoutineKind::Task || !frame.enclosing.is_empty()) {
            let place = if kind == RoutineKind::Task { "on module level" } else { "outside blocks and loops" };
            self.error(codes::DECLARATION, name.span, format!("`{}` must be declared {place}", name.text))
                .hint("look for a missing END above");
        }
        let (mut priority, mut main) = (None, false);
        for attribute in &written.attributes {
            match &attribute.kind {
                AttributeKind::Global(module) => {
                    self.check_export(module.as_ref(), attribute.span);
                    self.program[routine].global = parent.is_none();
                }
                AttributeKind::Priority(value) if kind == RoutineKind::Task => priority = self.declared_priority(value),
                AttributeKind::Main if kind == RoutineKind::Task => main = true,
                AttributeKind::Ignored => {}
                other => {
                    self.error(codes::DECLARATION, attribute.span, format!("{} is not allowed here", other.keyword()));
                }
            }
        }
        if parent.is_none() && kind != RoutineKind::Task {
            self.add_item(Item::Procedure(routine));
        }
        let value = match written.kind {
            tree::RoutineKind::Operator(symbol) => {
                self.declare_operator(symbol, name, routine, &signature);
                return Body { routine, signature, written };
            }
            tree::RoutineKind::Task => self.task(written, routine, priority, main),
            _ if written.heading.is_none() => Value::invalid(name.span),
            _ => Value::new(ExprKind::Procedure(routine), Ty::Procedure(signature.clone()), name.span),
        };
        let is_explicit = self.program[routine].global;
        if is_explicit || (kind == RoutineKind::Task && self.is_rtos_uh()) {
            self.export(name, LinkTarget::Value(value.clone()), is_explicit);
        }
        self.declare(name, value);
        Body { routine, signature, written }
    }

    fn task(&mut self, written: &tree::Routine, body: RoutineId, priority: Option<ast::Expr>, main: bool) -> Value {
        let name = &written.name;
        if written.heading.as_ref().is_some_and(|heading| !heading.parameters.is_empty() || heading.result.is_some()) {
            self.error(codes::DECLARATION, name.span, "a task has neither parameters nor a result");
        }
        let priority = priority.or_else(|| self.default_priority(name.span));
        let global = self.program[body].global;
        let variable = Variable { global, ..Variable::new(&*name.text, name.span, Type::TASK, Role::Variable, None) };
        let variable = self.program.add_variable(variable);
        self.add_item(Item::Task(TaskDeclaration { variable, body: Some(body), priority, main }));
        let form = ValueForm::Place { is_inv: false, depth: Some(0) };
        Value { expr: self.program.variable(variable, name.span), ty: Ty::Task, form }
    }

    pub(super) fn routine_body(&mut self, Body { routine, signature, written }: Body) {
        let frame = RoutineState {
            routine,
            result: signature.result.clone(),
            depth: self.site.depth,
            labels: Scopes::default(),
            enclosing: Vec::new(),
            open_cases: Vec::new(),
            is_in_reaction: false,
            is_opaque: written.heading.is_none(),
            temporaries: Vec::new(),
        };
        let outer = self.frame.replace(frame);
        let body = self.scoped(|checker| {
            for (index, (name, parameter)) in parameter_names(written).zip(&signature.parameters).enumerate() {
                let expr = checker.program.variable(checker.program[routine].parameters[index], name.span);
                let depth = (!parameter.is_ident).then_some(checker.site.depth);
                let form = ValueForm::Place { is_inv: parameter.is_inv, depth };
                checker.declare(name, Value { expr, ty: parameter.ty.clone(), form });
            }
            checker.block_body(&written.body.statements)
        });
        if self.has_result() && self.can_reach_end(&body) {
            let message = format!("`{}` can reach its END without RETURN and a value", written.name.text);
            self.unless_lenient(codes::CONTROL_FLOW, written.body.end, message)
                .hint("end every path with `RETURN(value);`");
        }
        self.program[routine].body = body;
        self.frame = outer;
    }

    pub(super) fn has_result(&self) -> bool {
        self.frame.as_ref().is_some_and(|frame| !matches!(frame.result, Ty::Unit | Ty::Invalid))
    }

    /// Statements are checked only within a routine.
    pub(super) fn frame(&mut self) -> &mut RoutineState {
        self.frame.as_mut().expect("a statement lies in a routine")
    }

    /// A variable of the checker's own in the current block.
    pub(super) fn add_temporary(&mut self, name: &str, ty: Type, span: Span) -> VariableId {
        let owner = self.frame.as_ref().map(|frame| frame.routine);
        let variable = self.program.add_variable(Variable::new(name, span, ty, Role::Variable, owner));
        if let Some(frame) = &mut self.frame {
            frame.temporaries.push(variable);
        }
        variable
    }
}

fn parameter_names(routine: &tree::Routine) -> impl Iterator<Item = &Name> {
    routine.heading.iter().flat_map(|heading| &heading.parameters).flat_map(|definition| &definition.names)
}
