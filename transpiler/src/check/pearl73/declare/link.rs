//! Global items: which declaration of one is the defining one, and whether the others agree with it.

use std::rc::Rc;

use super::attribute::Shape;
use crate::ast::{self, Expr, ExprKind, Role, Type};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::{EntryId, Meaning, Source};
use crate::check::pearl73::types::{Parameter, ProcedureTy, Ty};
use crate::check::pearl73::{Checker, GlobalName, survey};
use crate::diagnostic::codes;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Base, Declaration};

impl<'t> Checker<'t> {
    fn global_name(&self, name: &Name, global: Option<&syntax::Global>) -> GlobalName {
        let own = || self.modules[self.scope().module].library.clone();
        (
            global.and_then(|global| global.library.as_ref()).map_or_else(own, |library| library.text.clone()),
            name.text.clone(),
        )
    }

    pub(super) fn list_global(&mut self, entry: EntryId, source: Source<'t>, global: &syntax::Global) {
        let fault = match source {
            Source::Type(_) | Source::Operator(_) => "types and operators cannot be GLOBAL",
            _ if self.routine().is_some() => "only a declaration on module level can be GLOBAL",
            _ => {
                let name = self.global_name(&source.names()[0], Some(global));
                return self.globals.entry(name).or_default().push(entry);
            }
        };
        self.error(codes::DECLARATION, global.span, fault).hint("remove GLOBAL");
    }

    /// If another entry defines this global item, checks that the two agree and makes the name stand for that one.
    pub(super) fn linked(&mut self, entry: EntryId, source: Source<'t>) -> bool {
        let (Some(global), [name], None) = (source.global(), source.names(), self.routine()) else { return false };
        let Some(all) = self.globals.get(&self.global_name(name, Some(global))) else { return false };
        let Some(&first) = all.iter().min_by_key(|one| rank(self.entries[one.0].source)) else { return false };
        let (scope, defining) = (self.entries[first.0].scope, self.entries[first.0].source);
        if first == entry || scope == self.names.current() {
            return false;
        }
        let defined = &defining.names()[0];
        let operand = self.within(scope, |checker| checker.named(defined));
        let stated = self.stated_type(source);
        self.program.links.push(ast::Link { specified: name.span, defined: defined.span, ty: stated.lower() });
        if let Some(fault) = self.disagreement(source, &stated, defining, &operand).filter(|_| !operand.is_invalid()) {
            self.error(codes::LINKING, name.span, format!("`{name}` {fault} in another module"))
                .label(defined.span, "the other declaration");
            self.give_up(source.names());
        } else {
            let ty = self.own_view(stated, &operand.ty);
            self.define(name, Meaning::Operand(Operand { ty, ..operand }));
        }
        true
    }

    /// The type that a declaration states.
    fn stated_type(&mut self, source: Source<'t>) -> Ty {
        match source {
            Source::Declaration(declaration, _) if matches!(declaration.attribute.base, Base::Procedure { .. }) => {
                self.procedure_type(declaration).map_or(Ty::Invalid, Ty::Procedure)
            }
            Source::Declaration(declaration, names) => self.shape(&declaration.attribute, &names[0].text).ty,
            Source::Task(task) => self.task_type(task).ty,
            _ => Ty::Invalid,
        }
    }

    /// A module selects the elements of structures by its own names.
    fn own_view(&self, stated: Ty, defined: &Ty) -> Ty {
        match (defined, stated.element()) {
            (Ty::Array(array), element @ (Ty::Struct(_) | Ty::Ref(_))) => {
                Ty::array(element.clone(), array.rank, array.bounds.clone())
            }
            (Ty::Struct(_) | Ty::Ref(_) | Ty::Procedure(_), _) if self.same(defined, &stated) => stated,
            _ => defined.clone(),
        }
    }

    fn disagreement(
        &mut self,
        source: Source<'t>,
        stated: &Ty,
        defining: Source<'t>,
        defined: &Operand,
    ) -> Option<String> {
        let is_value = |source| matches!(source, Source::Declaration(one, _) if one.attribute.is_value);
        let differ = format!(
            "is {}{} here, but {}{}",
            if is_value(source) { "VAL " } else { "" },
            self.describe(stated),
            if is_value(defining) { "VAL " } else { "" },
            self.describe(&defined.ty),
        );
        let agrees = match (stated, &defined.ty) {
            (Ty::Array(own), Ty::Array(other)) => {
                own.rank == other.rank
                    && (own.bounds.is_none() || other.bounds.is_none() || own.bounds == other.bounds)
                    && self.element_agrees(&own.element, &other.element)
            }
            (own, other) => self.element_agrees(own, other),
        };
        if !agrees && self.describe(stated) == self.describe(&defined.ty) {
            return Some("has other elements here than".into());
        }
        if !agrees || is_value(source) != is_value(defining) {
            return Some(differ);
        }
        self.program.merge_types(&stated.lower(), &defined.expr.ty);
        match (source, defining) {
            (Source::Declaration(own, names), Source::Declaration(other, _)) => {
                self.second_definition(own, &names[0], other, defined)
            }
            (Source::Task(own), Source::Task(other))
                if own.segment.is_some() || (own.is_taskname && other.segment.is_some()) =>
            {
                Some("is defined here, and already".into())
            }
            _ => None,
        }
    }

    fn element_agrees(&self, stated: &Ty, defined: &Ty) -> bool {
        match (stated, defined) {
            (Ty::Text, Ty::String(_)) => true,
            // Only the defining module may know that a procedure is a gauge.
            (Ty::Procedure(_), Ty::Procedure(gauge)) if !self.same(stated, defined) => {
                let plain = |ty: &Ty| if matches!(ty, Ty::AnyBin) { Ty::BOOL } else { ty.clone() };
                let parameters = gauge.parameters.iter().map(|one| Parameter { ty: plain(&one.ty), ..*one }).collect();
                self.same(
                    stated,
                    &Ty::Procedure(Rc::new(ProcedureTy { parameters, result: gauge.result.as_ref().map(plain) })),
                )
            }
            _ => self.same(stated, defined),
        }
    }

    /// A variable or constant may be declared in several modules, if they give it the same value.
    fn second_definition(
        &mut self,
        own: &'t Declaration,
        name: &Name,
        first: &'t Declaration,
        defined: &Operand,
    ) -> Option<String> {
        if let (Base::Bolt(Some(own)), Base::Bolt(first)) = (&own.attribute.base, &first.attribute.base) {
            let literal = |limit: &syntax::Expr| {
                if let syntax::ExprKind::Literal(literal) = &limit.kind { Some(literal.clone()) } else { None }
            };
            return (literal(own) != first.as_deref().and_then(literal)).then(|| "has another limit here than".into());
        }
        let given = match (&own.equivalent, &own.initial) {
            (None, None) => return None,
            (Some(syntax::Equivalent::Expr(value)), None) if own.attribute.is_value => value,
            (None, Some(value)) => value,
            _ => return Some("is defined here, and already".into()),
        };
        let ExprKind::Variable(id) = defined.expr.kind else {
            return Some("is given a value here, and already".into());
        };
        let ty = if matches!(defined.ty, Ty::Sema) { &Ty::INT } else { &defined.ty };
        let value = self.given_values(own, given, ty).for_name(name, None);
        let value = self.initial_value(value, ty);
        let earlier = self.program[id].initial.as_ref().or_else(|| self.presets_of.get(&id)?.first());
        let agrees = value.ty == Type::Invalid || earlier.is_some_and(|earlier| self.same_constant(earlier, &value));
        (!agrees).then(|| "is given another value here than".into())
    }

    fn same_constant(&self, first: &Expr, second: &Expr) -> bool {
        match (&first.kind, &second.kind) {
            (ExprKind::Array(ones), ExprKind::Array(others)) | (ExprKind::Record(ones), ExprKind::Record(others)) => {
                ones.len() == others.len() && ones.iter().zip(others).all(|(one, other)| self.same_constant(one, other))
            }
            (ExprKind::Default, ExprKind::Default) => true,
            _ => self.program.evaluate(first).is_some_and(|value| Some(value) == self.program.evaluate(second)),
        }
    }

    /// What a system division calls by this name.
    pub(super) fn system_name(&self, declaration: &Declaration, name: &Name) -> Option<Operand> {
        let global = declaration.options.global.as_ref();
        if let Some(found) = self.system.get(&self.global_name(name, global)) {
            return Some(found.clone());
        }
        if global.is_some_and(|global| global.library.is_some()) {
            return None;
        }
        // Around the module's own scope lie the names of all system divisions, and the predefined signals.
        match self.outside_module(&name.text)? {
            Meaning::Operand(operand) if !matches!(operand.ty, Ty::Predefined(_)) => Some(operand.clone()),
            _ => None,
        }
    }

    /// A VAL without a value, which no other module defines.
    pub(super) fn specification(&mut self, declaration: &Declaration, name: &Name, shape: &Shape) {
        self.program.specifications.push(ast::Specification { name: name.to_string(), span: name.span });
        let operand = if shape.ty.is_invalid() {
            Operand::invalid(name.span)
        } else if survey::specified_type(declaration).is_some() {
            self.system_specification(declaration, name, &shape.ty)
        } else if declaration.options.global.is_some() {
            self.warn_missing(name, declaration.options.global.as_ref());
            let id = self.new_variable(declaration, name, shape.ty.lower(), Role::Variable);
            self.program[id].missing = true;
            self.declare_variable(id);
            Operand::value(self.program.variable(id, name.span), shape.ty.clone())
        } else {
            self.error(codes::DECLARATION, name.span, format!("the VAL `{name}` needs a value"))
                .hint("give it one with `=`, or specify it as GLOBAL");
            Operand::invalid(name.span)
        };
        self.define(name, Meaning::Operand(operand));
    }

    fn system_specification(&mut self, declaration: &Declaration, name: &Name, stated: &Ty) -> Operand {
        let Some(found) = self.system_name(declaration, name) else {
            if self.survey.lost_names.contains(&name.text) {
                return Operand::invalid(name.span);
            }
            // Every specification of this name means the same object.
            let module = self.modules[self.scope().module].scope;
            let made = self.within(module, |checker| checker.undefined_system_name(name, stated));
            self.system.insert(self.global_name(name, declaration.options.global.as_ref()), made.clone());
            return made;
        };
        let bounds_agree = !matches!((stated, &found.ty), (Ty::Array(own), Ty::Array(other))
            if own.bounds.is_some() && own.bounds != other.bounds);
        // An array of the system division may be specified without its parentheses.
        if bounds_agree && (self.same(stated, &found.ty) || self.same(stated, found.ty.element())) {
            return found;
        }
        let (stated, found) = (self.describe(stated), self.describe(&found.ty));
        self.refuse(codes::SYSTEM, name.span, format!("`{name}` is specified as {stated}, but it is {found}"))
    }

    pub(super) fn warn_missing(&mut self, name: &Name, global: Option<&syntax::Global>) {
        let (library, _) = self.global_name(name, global);
        let elsewhere = self.globals.keys().filter(|(other, known)| *known == name.text && *other != library).min();
        let hint = elsewhere.map(|(other, _)| match &**other {
            "" => format!("a module without a library name has a `{name}`; -D LIBRARY=NAME gives it one"),
            _ => format!("the library {other} has a `{name}`; write GLOBAL {other}"),
        });
        let of_library = if library.is_empty() { String::new() } else { format!(" of the library {library}") };
        let message = format!("`{name}`{of_library} is defined in no module");
        self.diagnostics.warning(codes::EXTERNAL, name.span, message).hint = hint;
    }
}

/// The entry with the lowest rank defines a global item.
fn rank(source: Source) -> u8 {
    match source {
        Source::Declaration(one, _) if one.equivalent.is_some() => 0,
        Source::Declaration(one, _) if one.initial.is_some() || matches!(one.attribute.base, Base::Bolt(Some(_))) => 1,
        Source::Declaration(one, _) => {
            let mut dimensions = one.attribute.bounds.iter().flat_map(|bounds| &bounds.dimensions);
            if dimensions.any(|dimension| matches!(dimension, syntax::Subscript::Empty)) { 3 } else { 2 }
        }
        Source::Task(task) if task.segment.is_some() => 0,
        Source::Task(task) if task.is_taskname => 1,
        _ => 3,
    }
}
