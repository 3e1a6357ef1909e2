//! Declarations of variables, constants, semaphores, bolts, dations and second names.

use std::rc::Rc;

use super::Checker;
use super::link::LinkTarget;
use super::module::Whereabouts;
use super::names::Meaning;
use super::routine::Body;
use super::type_spec::TypeContext;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::operations::op;
use crate::ast::{self, Argument, Expr, Item, Role, Type, Variable, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, AttributeKind, Declaration, Definition, Name};

/// What is checked only when all names of a scope are known.
pub(super) enum Pending<'tree> {
    Initial(Vec<VariableId>, Ty, &'tree [tree::Expr]),
    Locks(Vec<VariableId>, Ty, &'tree [tree::Expr]),
    Dation(&'tree Name, Value, Option<&'tree tree::Expr>),
    Alias(&'tree Definition, &'tree tree::Expr),
    Format(&'tree Name, &'tree [tree::FormatItem]),
    Body(Box<Body<'tree>>),
}

#[derive(Default)]
struct Attributes<'tree> {
    is_global: bool,
    initial: Option<&'tree [tree::Expr]>,
    presets: Option<&'tree [tree::Expr]>,
    created: Option<&'tree tree::Expr>,
}

impl Checker<'_> {
    /// `out` takes the statements that make local variables.
    pub(super) fn declaration<'tree>(
        &mut self,
        declaration: &'tree Declaration,
        span: Span,
        pending: &mut Vec<(Whereabouts, Pending<'tree>)>,
        out: &mut Vec<ast::Stmt>,
    ) {
        match declaration {
            Declaration::Length(spec) => self.length_definition(spec),
            Declaration::Type(name, spec) => self.type_definition(name, spec),
            Declaration::Declare(list) => list.iter().for_each(|definition| self.variables(definition, pending, out)),
            Declaration::Specify(list) => {
                for definition in list {
                    let original = definition.attributes.iter().find_map(|attribute| match &attribute.kind {
                        AttributeKind::Ident(original) => original.as_ref(),
                        _ => None,
                    });
                    match original {
                        None => self.specify(definition),
                        Some(original) if self.is_on_module_level() => {
                            pending.push((self.site, Pending::Alias(definition, original)));
                        }
                        Some(original) => self.alias(definition, original, out),
                    }
                }
            }
            Declaration::Format(name, items) => {
                if !self.is_on_module_level() && !self.is_rtos_uh() {
                    self.unless_lenient(codes::DECLARATION, name.span, "a FORMAT is declared on module level");
                }
                self.declare(name, Meaning::Format(Rc::from(&items[..])));
                pending.push((self.site, Pending::Format(name, items)));
            }
            Declaration::Routine(routine) => {
                let body = self.routine_heading(routine, span);
                pending.push((self.site, Pending::Body(Box::new(body))));
            }
            Declaration::Precedence(operator, rank) => self.precedence(operator, rank),
        }
    }

    pub(super) fn complete(&mut self, work: Pending, out: &mut Vec<ast::Stmt>) {
        match work {
            Pending::Initial(variables, ty, values) => self.initialize(&variables, &ty, values),
            Pending::Locks(variables, ty, presets) => {
                let calls = self.lock_declarations(&variables, &ty, presets);
                self.set_up(calls, out);
            }
            Pending::Dation(name, dation, created) => {
                let calls = self.create_dation(name, dation, created);
                self.set_up(calls, out);
            }
            Pending::Alias(definition, original) => self.alias(definition, original, out),
            Pending::Format(name, items) => self.check_format_declaration(name, items),
            Pending::Body(body) => self.routine_body(*body),
        }
    }

    fn set_up(&mut self, calls: Vec<Expr>, out: &mut Vec<ast::Stmt>) {
        for call in calls {
            let span = call.span;
            match self.is_on_module_level() {
                true => self.add_setup(call),
                false => out.push(ast::Stmt::new(ast::StmtKind::Evaluate(call), span)),
            }
        }
    }

    fn attributes<'tree>(&mut self, definition: &'tree Definition, ty: &Ty) -> Attributes<'tree> {
        let mut found = Attributes::default();
        let element = ty.element();
        for attribute in &definition.attributes {
            let is_repeated = match &attribute.kind {
                AttributeKind::Global(module) => {
                    let is_repeated = std::mem::replace(&mut found.is_global, true);
                    self.check_export(module.as_ref(), attribute.span);
                    is_repeated
                }
                AttributeKind::Init(values) if !element.is_object() => found.initial.replace(values).is_some(),
                AttributeKind::Preset(values) if matches!(element, Ty::Sema) => found.presets.replace(values).is_some(),
                AttributeKind::Created(device) if matches!(ty, Ty::Dation(_)) => {
                    found.created.replace(device).is_some()
                }
                AttributeKind::Ignored => false,
                _ if ty.is_invalid() => false,
                other => {
                    let message = format!("{} does not suit a declaration of {}", other.keyword(), self.show(ty));
                    self.error(codes::DECLARATION, attribute.span, message);
                    false
                }
            };
            if is_repeated {
                self.error(codes::DECLARATION, attribute.span, format!("{} is given twice", attribute.kind.keyword()));
            }
        }
        found
    }

    pub(super) fn check_export(&mut self, module_name: Option<&Name>, span: Span) {
        if !self.is_on_module_level() {
            self.error(codes::DECLARATION, span, "only a declaration on module level can be GLOBAL");
        } else if module_name.is_some_and(|name| *name.text != self.module().name) {
            self.unless_lenient(codes::DECLARATION, span, "GLOBAL names another module only in an SPC");
        }
    }

    fn variables<'tree>(
        &mut self,
        definition: &'tree Definition,
        pending: &mut Vec<(Whereabouts, Pending<'tree>)>,
        out: &mut Vec<ast::Stmt>,
    ) {
        let ty = self.qualified_type(&definition.ty, TypeContext::Variable, definition.names.first());
        let Attributes { is_global, initial, presets, created } = self.attributes(definition, &ty);
        let is_inv = definition.ty.is_inv;
        if (is_inv || self.holds_inv(&ty)) && initial.is_none() && !ty.is_invalid() {
            self.error(codes::INITIAL_VALUE, definition.span, "what is INV needs its value from INIT");
        }
        let role = if is_inv { Role::Constant } else { Role::Variable };
        let ids: Vec<_> = definition.names.iter().map(|name| self.new_variable(name, &ty, role, out)).collect();
        for &id in &ids {
            self.program[id].global = is_global;
            self.program[id].initial = if initial.is_none() { self.unset_value(&ty, definition.span) } else { None };
        }
        // Later bounds and sizes may need a constant, so it gets its value as soon as it can.
        match initial {
            Some(values)
                if !self.is_on_module_level() || (is_inv && values.iter().all(|value| self.is_known(value))) =>
            {
                self.initialize(&ids, &ty, values);
            }
            Some(values) => pending.push((self.site, Pending::Initial(ids.clone(), ty.clone(), values))),
            None => {}
        }
        let form = ValueForm::Place { is_inv, depth: Some(self.site.depth) };
        for (name, &id) in definition.names.iter().zip(&ids) {
            let value = Value { expr: self.program.variable(id, name.span), ty: ty.clone(), form };
            if is_global && self.is_on_module_level() {
                self.export(name, LinkTarget::Value(value.clone()), true);
            }
            if matches!(ty, Ty::Dation(_)) {
                if !self.is_on_module_level() && !self.is_rtos_uh() {
                    let message =
                        "a dation belongs on module level; this one is made anew each time its block is entered";
                    self.warning(codes::DOUBTFUL, name.span, message);
                }
                pending.push((self.site, Pending::Dation(name, value.clone(), created)));
            }
            self.declare(name, value);
        }
        if matches!(ty.element(), Ty::Sema | Ty::Bolt) {
            if !self.is_on_module_level() {
                self.unless_lenient(codes::DECLARATION, definition.span, "a SEMA or BOLT is declared on module level");
            }
            pending.push((self.site, Pending::Locks(ids, ty, presets.unwrap_or_default())));
        }
    }

    fn new_variable(&mut self, name: &Name, ty: &Ty, role: Role, out: &mut Vec<ast::Stmt>) -> VariableId {
        let owner = self.frame.as_ref().map(|frame| frame.routine);
        let id = self.program.add_variable(Variable::new(&*name.text, name.span, ty.lower(), role, owner));
        match owner {
            None => self.add_item(Item::Variable(id)),
            Some(_) => out.push(ast::Stmt::new(ast::StmtKind::Declare(id), name.span)),
        }
        id
    }

    /// Whether every name in the expression has been declared, and not just specified.
    fn is_known(&self, expression: &tree::Expr) -> bool {
        let mut is_known = match &expression.kind {
            tree::ExprKind::Name(name) => matches!(self.find(name), Some(Meaning::Value(_) | Meaning::Type(_))),
            _ => true,
        };
        expression.each_operand(&mut |operand| is_known &= self.is_known(operand));
        is_known
    }

    /// The calls that name semaphores and bolts, and preset the former.
    fn lock_declarations(&mut self, variables: &[VariableId], ty: &Ty, written: &[tree::Expr]) -> Vec<Expr> {
        let mut preset = |preset: &tree::Expr| match self.constant_fixed(preset, "a PRESET value") {
            Some(value) if u32::try_from(value).is_err() => {
                self.error(codes::CONSTANT, preset.span, format!("a semaphore counts from 0 to 2^32 - 1, not {value}"));
                0
            }
            value => value.unwrap_or(0),
        };
        let presets: Vec<i64> = written.iter().map(&mut preset).collect();
        let each = ty.count().unwrap_or(1) as usize;
        if let Some(surplus) = written.get(variables.len() * each) {
            self.error(codes::INITIAL_VALUE, surplus.span, "PRESET has more values than there are semaphores");
        }
        let mut shares = presets.chunks(each);
        let declare = |&id: &VariableId| {
            let span = self.program[id].span;
            let count = |value: &i64| Argument::Count(Expr::integer(*value, span));
            let share = shares.next().unwrap_or(&[0]);
            let mut arguments = vec![Argument::Text(self.program[id].name.clone())];
            arguments.extend(match (ty, ty.element()) {
                (Ty::Bolt, _) => None,
                (Ty::Array(_), Ty::Sema) => Some(Argument::List(share.iter().map(count).collect())),
                _ => share.first().map(count),
            });
            let method = if matches!(ty, Ty::Array(_)) { op::DECLARE_EACH } else { op::DECLARE };
            self.program.variable(id, span).method(method, arguments, Type::Unit)
        };
        variables.iter().map(declare).collect()
    }

    /// `SPC name type IDENT(original)`.
    fn alias(&mut self, definition: &Definition, original: &tree::Expr, out: &mut Vec<ast::Stmt>) {
        let ty = self.qualified_type(&definition.ty, TypeContext::Specification, definition.names.first());
        let is_inv = definition.ty.is_inv;
        let original = self.expression(original);
        let mut place = self.identical(original, &ty, is_inv);
        if let ValueForm::Place { depth, .. } = place.form {
            place.form = ValueForm::Place { is_inv, depth };
        }
        let is_fixed = self.is_static_place(&place.expr) || place.is_invalid();
        if !is_fixed && self.is_on_module_level() {
            place = self.refuse(codes::CONSTANT, place.span(), "on module level, IDENT needs constant subscripts");
        } else if !is_fixed {
            self.note_choice(place.span(), "the subscripts of IDENT are evaluated once, at the SPC");
        }
        for name in &definition.names {
            let mut value = place.clone();
            if !self.is_on_module_level() && value.is_place() {
                let id = self.new_variable(name, &value.ty, Role::Alias, out);
                self.program[id].initial =
                    Some(std::mem::replace(&mut value.expr, self.program.variable(id, name.span)));
            }
            self.declare(name, value);
        }
    }
}
