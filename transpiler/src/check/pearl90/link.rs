//! Specifications, and what they are linked to: a declaration further down, an entry of a system part, an export of
//! another module, or nothing.

use std::collections::HashMap;
use std::rc::Rc;

use super::Checker;
use super::module::Whereabouts;
use super::names::Meaning;
use super::type_spec::TypeContext;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::{ExprKind, Item, Link, Role, RoutineKind, TaskDeclaration, Variable};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{AttributeKind, Definition, Name, SystemEntry};

#[derive(Debug)]
pub(super) struct Import {
    pub name: Name,
    pub ty: Ty,
    is_inv: bool,
    is_global: bool,
    pub module_name: Option<Rc<str>>,
    site: Whereabouts,
}

#[derive(Clone)]
pub(super) enum LinkTarget {
    Value(Value),
    /// An interrupt or a signal of a system part.
    System(Value),
    Device(Rc<SystemEntry>),
}

#[derive(Clone)]
struct Export {
    module: usize,
    span: Span,
    target: LinkTarget,
    /// False for what is global without saying so.
    is_explicit: bool,
}

#[derive(Default)]
pub(super) struct Linker {
    exports: HashMap<Rc<str>, Vec<Export>>,
    unlinked: Vec<Rc<Import>>,
    /// What is used but defined nowhere, by its name and by whether it is a task.
    externals: HashMap<(Rc<str>, bool), Value>,
    has_linked: bool,
}

impl Linker {
    /// Where some module makes this name global.
    pub fn definition_of(&self, name: &str) -> Option<Span> {
        Some(self.exports.get(name)?.first()?.span)
    }
}

impl Export {
    fn is_task(&self) -> bool {
        matches!(&self.target, LinkTarget::Value(Value { ty: Ty::Task, .. }))
    }

    fn is_system_name(&self) -> bool {
        !matches!(self.target, LinkTarget::Value(_))
    }
}

impl Checker<'_> {
    pub(super) fn export(&mut self, name: &Name, target: LinkTarget, is_explicit: bool) {
        let export = Export { module: self.site.module, span: name.span, target, is_explicit };
        let clashes = |other: &&Export| {
            let shares_names = self.is_rtos_uh() || self.modules[other.module].name == self.module().name;
            let is_elsewhere = other.module != export.module && other.is_task() == export.is_task();
            shares_names && is_elsewhere && other.is_explicit && is_explicit
        };
        if let Some(other) = self.linker.exports.get(&name.text).and_then(|others| others.iter().find(clashes)) {
            let first = other.span;
            self.unless_lenient(codes::LINKING, name.span, format!("`{name}` is declared GLOBAL in two modules"))
                .label(first, "the first declaration")
                .hint("declare it in one module, and specify it in the others");
        }
        self.linker.exports.entry(name.text.clone()).or_default().push(export);
    }

    pub(super) fn specify(&mut self, definition: &Definition) {
        let specified = |name: &Name| crate::ast::Specification { name: name.text.to_string(), span: name.span };
        self.program.specifications.extend(definition.names.iter().map(specified));
        let mut global = None;
        for attribute in &definition.attributes {
            match &attribute.kind {
                AttributeKind::Global(module) => global = Some(module.as_ref().map(|module| module.text.clone())),
                AttributeKind::Ignored => {}
                other => {
                    let message = format!("{} belongs to the declaration, not to an SPC", other.keyword());
                    self.unless_lenient(codes::DECLARATION, attribute.span, message);
                }
            }
        }
        let ty = self.qualified_type(&definition.ty, TypeContext::Specification, definition.names.first());
        if !self.is_on_module_level() && !matches!(ty, Ty::Dation(_)) {
            self.unless_lenient(codes::DECLARATION, definition.span, "an SPC without IDENT belongs on module level");
        }
        for name in &definition.names {
            let specification = Rc::new(Import {
                name: name.clone(),
                ty: ty.clone(),
                is_inv: definition.ty.is_inv,
                is_global: global.is_some(),
                module_name: global.clone().flatten(),
                site: self.site,
            });
            if !self.is_on_module_level() {
                self.link_local(specification);
                continue;
            }
            if self.name_space(matches!(ty, Ty::Task)).get(&name.text).is_none() {
                self.declare(name, Meaning::Specified(specification.clone()));
            }
            self.linker.unlinked.push(specification);
        }
    }

    pub(super) fn link(&mut self) {
        for specification in std::mem::take(&mut self.linker.unlinked) {
            self.site = specification.site;
            let (name, is_task) = (&specification.name, matches!(specification.ty, Ty::Task));
            match self.name_space(is_task).get(&name.text).cloned() {
                Some(Meaning::Value(own)) => drop(self.agreed(&specification, Value::clone(&own))),
                Some(Meaning::Specified(_)) => {
                    if let Some(value) = self.import(&specification) {
                        self.name_space(is_task).declare(name, value.into());
                    }
                }
                _ => {
                    self.error(codes::DUPLICATE, name.span, format!("`{}` is a type or a format", name.text));
                }
            }
        }
        self.linker.has_linked = true;
    }

    fn link_local(&mut self, specification: Rc<Import>) {
        let name = specification.name.clone();
        let value = match self.at_module_level(|checker| checker.find(&name.text).cloned()) {
            Some(Meaning::Value(own)) => Some(self.agreed(&specification, Value::clone(&own))),
            _ => self.import(&specification),
        };
        self.declare(&name, value.map_or(Meaning::Specified(specification), Meaning::from));
    }

    /// None if no module defines it.
    fn import(&mut self, specification: &Import) -> Option<Value> {
        let Import { name, ty, .. } = specification;
        let export = self.export_for(specification);
        let is_system_name = export.as_ref().is_some_and(Export::is_system_name);
        if !specification.is_global && !is_system_name && !self.is_lenient() {
            if self.module().lost_names.contains(&name.text) {
                return Some(Value::invalid(name.span));
            }
            let message = format!("`{}` is not declared in this module, so its SPC needs GLOBAL", name.text);
            return Some(self.refuse(codes::DECLARATION, name.span, message));
        }
        Some(match export?.target {
            LinkTarget::Value(value) | LinkTarget::System(value) => self.agreed(specification, value),
            LinkTarget::Device(entry) if matches!(ty, Ty::Dation(_)) => self
                .specify_device(name, ty, Some(&entry))
                .with_form(ValueForm::Place { is_inv: false, depth: Some(0) }),
            LinkTarget::Device(_) if ty.is_invalid() => Value::invalid(name.span),
            LinkTarget::Device(_) => {
                let message =
                    format!("`{}` is a device, so it is specified as a DATION, not as {}", name.text, self.show(ty));
                self.unless_lenient(codes::SYSTEM, name.span, message);
                if self.is_lenient() { return None } else { Value::invalid(name.span) }
            }
        })
    }

    /// Prefers the module's own system part, then the module that the SPC names, and last any module.
    fn export_for(&mut self, specification: &Import) -> Option<Export> {
        let name = &specification.name;
        let wanted = specification.module_name.as_deref().unwrap_or(&self.module().name);
        let distance = |export: &&Export| {
            let is_own = export.module == self.site.module;
            (!is_own, self.modules[export.module].name != wanted && !self.is_rtos_uh(), !export.is_explicit)
        };
        let suits = |export: &&Export| !self.is_rtos_uh() || export.is_task() == matches!(specification.ty, Ty::Task);
        let mut candidates: Vec<&Export> = self.linker.exports.get(&name.text)?.iter().filter(suits).collect();
        candidates.sort_by_key(distance);
        let best = (*candidates.first()?).clone();
        if let [first, second, ..] = candidates[..]
            && distance(&first) == distance(&second)
            && self.modules[first.module].name != self.modules[second.module].name
        {
            let (first, second) = (first.span, second.span);
            let hint = if self.is_rtos_uh() {
                "define it in one module only"
            } else {
                "name its module, as in `GLOBAL(name)`"
            };
            self.unless_lenient(codes::LINKING, name.span, format!("`{name}` is defined in more than one module"))
                .label(first, "it is taken to be this one")
                .label(second, "but could be this one")
                .hint(hint);
        }
        Some(best)
    }

    /// The definition as this specification shows it. If the two disagree, the definition counts.
    fn agreed(&mut self, specification: &Import, mut defined: Value) -> Value {
        let Import { name, ty, .. } = specification;
        let defined_at = defined.span();
        self.program.links.push(Link { specified: name.span, defined: defined_at, ty: ty.lower() });
        if self.unify(ty, &defined.ty) {
            defined.ty = defined.ty.named_like(ty);
        } else {
            let (specified, declared) = (self.show(ty), self.show(&defined.ty));
            let message = format!("`{name}` is specified as {specified}, but is {declared}");
            self.unless_lenient(codes::LINKING, name.span, message).label(defined_at, "it is defined here");
            if !self.is_lenient() {
                return Value::invalid(name.span);
            }
        }
        if matches!((ty, &defined.ty), (Ty::Dation(_), Ty::Dation(_)))
            && self.is_rtos_uh()
            && ty.lower() == defined.expr.ty
        {
            defined.ty = ty.clone();
        }
        if let ValueForm::Place { is_inv, .. } = &mut defined.form {
            if *is_inv && !specification.is_inv && !ty.is_object() {
                let message = format!("`{name}` is INV, so its SPC must say INV too");
                self.unless_lenient(codes::LINKING, name.span, message).label(defined_at, "it is defined here");
            }
            *is_inv |= specification.is_inv;
        }
        defined
    }

    /// What stands for a name that no module defines. It is made at the first use, so an unused SPC leaves no trace.
    pub(super) fn external(&mut self, specification: &Import, used_at: Span) -> Value {
        let Import { name, ty, .. } = specification;
        if !self.linker.has_linked {
            let message = format!("`{}` is only specified here, so its value is not known at compile time", name.text);
            return self.refuse(codes::CONSTANT, used_at, message);
        }
        let key = (name.text.clone(), matches!(ty, Ty::Task));
        let value = match self.linker.externals.get(&key).cloned() {
            Some(earlier) => self.agreed(specification, earlier),
            None => {
                self.warning(codes::EXTERNAL, name.span, format!("`{}` is used, but no module defines it", name.text));
                let site = std::mem::replace(&mut self.site, specification.site);
                let value = self.make_external(name, ty);
                self.site = site;
                self.linker.externals.insert(key, value.clone());
                self.agreed(specification, value)
            }
        };
        if specification.site.depth == 0 {
            let site = std::mem::replace(&mut self.site, specification.site);
            self.name_space(matches!(ty, Ty::Task)).declare(name, value.clone().into());
            self.site = site;
        }
        value
    }

    fn make_external(&mut self, name: &Name, ty: &Ty) -> Value {
        let form = ValueForm::Place { is_inv: false, depth: Some(0) };
        let variable = match ty {
            Ty::Procedure(signature) => {
                let routine = self.add_routine(name, name.span, RoutineKind::Procedure, None, signature);
                (self.program[routine].global, self.program[routine].missing) = (true, true);
                self.add_item(Item::Procedure(routine));
                return Value::new(ExprKind::Procedure(routine), ty.clone(), name.span);
            }
            Ty::Dation(_) => return self.specify_device(name, ty, None).with_form(form),
            Ty::Signal => return self.user_signal(name),
            Ty::Interrupt => return self.interrupt(name, None),
            Ty::Task => {
                let variable =
                    self.program.add_variable(Variable::new(&*name.text, name.span, ty.lower(), Role::Variable, None));
                let mut body = crate::ast::Routine::new(&*name.text, name.span, RoutineKind::Task, None);
                (body.global, body.missing) = (true, true);
                let body = Some(self.program.add_routine(body));
                self.add_item(Item::Task(TaskDeclaration { variable, body, priority: None, main: false }));
                variable
            }
            _ => self.add_module_variable(name, ty.lower()),
        };
        (self.program[variable].global, self.program[variable].missing) = (true, true);
        Value { expr: self.program.variable(variable, name.span), ty: ty.clone(), form }
    }
}
