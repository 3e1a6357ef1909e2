//! The modules of a program, from their system divisions to the bodies of their tasks.

use std::collections::HashMap;
use std::rc::Rc;

use super::operand::Operand;
use super::scope::Meaning;
use super::types::Ty;
use super::{Checker, survey};
use crate::ast::{self, Item};
use crate::check::FrontEndOptions;
use crate::check::symbols::ScopeId;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree as syntax;

pub(super) struct ModuleState {
    /// Empty if the module has none.
    pub library: Rc<str>,
    pub scope: ScopeId,
    /// With the places that put them into source order.
    items: Vec<(Span, Item)>,
}

impl<'t> Checker<'t> {
    pub(super) fn whole_program(&mut self, modules: &'t [syntax::Module], options: &FrontEndOptions) {
        let at_link_time = options.defines.iter().rfind(|(name, _)| name.eq_ignore_ascii_case("LIBRARY"));
        let at_link_time = at_link_time.and_then(|(_, value)| value.as_deref()).unwrap_or_default().to_uppercase();
        self.predefine();
        let whole_system = self.new_scope(None);
        for module in modules {
            let library =
                module.library.as_ref().map_or_else(|| at_link_time.as_str().into(), |name| name.text.clone());
            self.open_module(module, library, whole_system);
        }
        self.share_system_names(whole_system);

        let scopes: Vec<ScopeId> = self.modules.iter().map(|module| module.scope).collect();
        for (module, &scope) in modules.iter().zip(&scopes) {
            self.within(scope, |checker| checker.list_declarations(&module.problem));
        }
        for (module, &scope) in modules.iter().zip(&scopes) {
            self.within(scope, |checker| checker.problem_division(&module.problem));
        }
        for &scope in &scopes {
            self.within(scope, Self::deferred_bodies);
        }
        self.check_flow();

        for (module, state) in modules.iter().zip(std::mem::take(&mut self.modules)) {
            let mut items = state.items;
            items.sort_by_key(|(span, _)| span.start);
            let stem = self.sources.file(module.span.file).path.file_stem().unwrap_or_default().to_string_lossy();
            let name = module.library.as_ref().map_or_else(|| stem.into_owned(), Name::to_string);
            let items = items.into_iter().map(|(_, item)| item).collect();
            self.program.modules.push(ast::Module { name, span: module.span, items });
        }
    }

    /// Puts an item into the current module.
    pub(super) fn add_item(&mut self, span: Span, item: Item) {
        let module = self.scope().module;
        self.modules[module].items.push((span, item));
    }

    /// Checks the system division, whose names lie in a scope around the problem division.
    fn open_module(&mut self, module: &'t syntax::Module, library: Rc<str>, whole_system: ScopeId) {
        let system = self.within(whole_system, |checker| checker.new_scope(None));
        self.scope_at(system).module = self.modules.len();
        self.within(system, |checker| {
            let scope = checker.new_scope(None);
            checker.modules.push(ModuleState { library: library.clone(), scope, items: Vec::new() });
            for (name, operand) in checker.system_division(&module.system) {
                let is_new = checker.own_meaning(&name.text).is_none();
                checker.introduce(&name, Meaning::Operand(operand.clone()));
                if let Some(first) = checker.system.insert((library.clone(), name.text.clone()), operand)
                    && is_new
                {
                    checker
                        .error(codes::LINKING, name.span, format!("another system division has the name `{name}` too"))
                        .label(first.span(), "it is named here")
                        .hint("give the modules different library names");
                }
            }
        });
    }

    /// A name that only one system division has is known in every module.
    fn share_system_names(&mut self, whole_system: ScopeId) {
        let mut only = HashMap::<Rc<str>, Option<Operand>>::new();
        for ((_, name), operand) in &self.system {
            only.entry(name.clone()).and_modify(|found| *found = None).or_insert_with(|| Some(operand.clone()));
        }
        self.within(whole_system, |checker| {
            for (text, operand) in only.into_iter().filter_map(|(text, operand)| Some((text, operand?))) {
                checker.introduce(&Name { text, span: operand.span() }, Meaning::Operand(operand));
            }
        });
    }

    /// What the problem divisions say that a name of this module's system division is.
    pub(super) fn specified_as(&self, name: &Name) -> Option<Ty> {
        let own = self.scope().module;
        let library = &self.modules[own].library;
        let rank = |(module, declaration): &&(usize, &syntax::Declaration)| {
            let named = declaration.options.global.as_ref().and_then(|global| global.library.as_ref());
            (named.is_some_and(|named| named.text != *library), !declaration.attribute.is_value, *module != own)
        };
        let best = self.survey.specifications.get(&name.text)?.iter().min_by_key(rank).filter(|best| !rank(best).0)?;
        survey::specified_type(best.1)
    }

    fn problem_division(&mut self, statements: &'t [syntax::Statement]) {
        for statement in statements {
            let is_harmless = matches!(statement.kind, syntax::StatementKind::Skip | syntax::StatementKind::Invalid);
            if !self.reach_declaration(statement) && !is_harmless {
                self.diagnostics.stray_statement(codes::DECLARATION, statement.span);
            }
        }
    }
}
