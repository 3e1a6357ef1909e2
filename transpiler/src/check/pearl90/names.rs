//! Declaring and finding names.

use std::rc::Rc;

use super::Checker;
use super::link::Import;
use super::types::Ty;
use super::value::Value;
use crate::check::symbols::{NameEntry, Scopes};
use crate::diagnostic::codes;
use crate::syntax::pearl90::is_reserved;
use crate::syntax::pearl90::tree::{FormatItem, Name};

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// A variable, a constant, a procedure, a task or another object of the real-time system.
    Value(Rc<Value>),
    Type(Ty),
    Format(Rc<[FormatItem]>),
    /// Specified, and not linked: either not yet, or because no module defines it.
    Specified(Rc<Import>),
}

impl From<Value> for Meaning {
    fn from(value: Value) -> Self {
        Meaning::Value(Rc::new(value))
    }
}

impl Meaning {
    pub fn is_task(&self) -> bool {
        match self {
            Meaning::Value(value) => matches!(value.ty, Ty::Task),
            Meaning::Specified(specification) => matches!(specification.ty, Ty::Task),
            _ => false,
        }
    }
}

impl Checker<'_> {
    /// The name space in which the current scope keeps a task, or anything else.
    pub(super) fn name_space(&mut self, is_task: bool) -> &mut Scopes<Meaning> {
        match self.site.depth {
            0 if is_task && self.is_rtos_uh() => &mut self.module_mut().tasks,
            0 => &mut self.module_mut().names,
            _ => &mut self.locals,
        }
    }

    pub(super) fn declare(&mut self, name: &Name, symbol: impl Into<Meaning>) {
        let symbol = symbol.into();
        self.check_spelling(name);
        let is_task = symbol.is_task();
        match self.name_space(is_task).declare(name, symbol) {
            None | Some(NameEntry { meaning: Meaning::Specified(_), .. }) => {}
            Some(first) => _ = self.diagnostics.declared_twice(name, first.span),
        }
    }

    pub(super) fn check_spelling(&mut self, name: &Name) {
        if name.text.starts_with('_') {
            self.error(codes::LEXICAL, name.span, "a name must begin with a letter");
        } else if !self.is_rtos_uh() && is_reserved(&name.text) {
            self.unless_lenient(
                codes::SYNTAX,
                name.span,
                format!("`{}` is a keyword, and is not meant to be a name", name.text),
            )
            .hint("rename it; if this is a program for RTOS-UH, give --dialect rtos-uh");
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<&Meaning> {
        let module = self.module();
        self.locals.get(name).or_else(|| module.names.get(name)).or_else(|| module.tasks.get(name))
    }

    /// Reports a name that is not declared. What was meant is sought among the symbols that `suit` and the `keywords`.
    pub(super) fn symbol(&mut self, name: &Name, suits: fn(&Meaning) -> bool, keywords: &[&str]) -> Option<Meaning> {
        let found = self.find(&name.text).cloned();
        let module = &self.modules[self.site.module];
        if found.is_some() || module.lost_names.contains(&name.text) {
            return found;
        }
        if let Some(definition) = self.linker.definition_of(&name.text) {
            self.diagnostics
                .undeclared(name, [])
                .label(definition, "it is defined here")
                .hint(format!("specify it in this module with `SPC {name} ...`"));
        } else {
            let visible = self.locals.visible().chain(module.names.visible()).chain(module.tasks.visible());
            let names = visible.filter(|(_, symbol)| suits(symbol)).map(|(name, _)| name);
            self.diagnostics.undeclared(name, names.chain(keywords.iter().copied()));
        }
        None
    }

    /// What a name stands for in an expression.
    pub(super) fn named_value(&mut self, name: &Name) -> Value {
        let has_value = |symbol: &Meaning| matches!(symbol, Meaning::Value(_) | Meaning::Specified(_));
        let symbol = self.symbol(name, has_value, &["NOW", "DATE", "NIL"]);
        symbol.map_or(Value::invalid(name.span), |symbol| self.symbol_value(&symbol, name))
    }

    /// What a symbol stands for in an expression.
    pub(super) fn symbol_value(&mut self, symbol: &Meaning, name: &Name) -> Value {
        let mut value = match symbol {
            Meaning::Value(value) => Value::clone(value),
            Meaning::Specified(specification) => self.external(specification, name.span),
            Meaning::Type(_) => self.refuse(codes::WRONG_KIND, name.span, format!("`{}` is a type", name.text)),
            Meaning::Format(_) => self.refuse(codes::WRONG_KIND, name.span, format!("`{}` is a format", name.text)),
        };
        value.expr.span = name.span;
        value
    }

    pub(super) fn format_named(&mut self, name: &Name) -> Option<Rc<[FormatItem]>> {
        let Meaning::Format(items) = self.symbol(name, |symbol| matches!(symbol, Meaning::Format(_)), &[])? else {
            self.error(codes::WRONG_KIND, name.span, format!("`{}` is not a FORMAT", name.text));
            return None;
        };
        Some(items)
    }

    /// Does `work` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (site, operators) = (self.site, self.module().operators.len());
        let inner = self.locals.add();
        let outer = self.locals.switch_to(inner);
        self.site.depth += 1;
        let result = work(self);
        self.locals.switch_to(outer);
        self.site = site;
        self.module_mut().operators.truncate(operators);
        result
    }
}
