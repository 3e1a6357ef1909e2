//! Finds the symbols, and which of them mean the same.

use foldhash::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use super::{Index, Lexemes, NameKind, Referent, Symbol, SymbolId};
use crate::ast::{LabelId, Link, Object, Program, RecordId, Role, RoutineKind, Type, Variable};
use crate::source::{FileId, Sources, Span, identity};

impl Index {
    pub(super) fn declare_all(&mut self, program: &Program) {
        self.declare_nodes(program);
        for specification in &program.specifications {
            if let Some(name) = self.find_name(specification.span, &specification.name) {
                self.specify(specification.span.file, name);
            }
        }
        for link in &program.links {
            if let Some((name, _)) = self.linked_names(link) {
                let symbol = self.specify(link.specified.file, name);
                self.symbols[symbol.0].stated_type = Some(link.ty.clone());
            }
        }
        for file in (0..self.files.len() as u32).map(FileId) {
            (0..self.tokens(file).list.len()).for_each(|at| self.declare_written(program, file, at));
        }
    }

    fn specify(&mut self, file: FileId, name: usize) -> SymbolId {
        let symbol = self.declare(file, name, specified_kind(self.tokens(file), name), None, None);
        (self.symbols[symbol.0].is_specification, self.symbols[symbol.0].is_global) = (true, true);
        self.files[file.0 as usize].list[name].is_checked = true;
        symbol
    }

    /// The word that specifies and the word that defines, unless a macro stands for one of them.
    fn linked_names(&self, link: &Link) -> Option<(usize, usize)> {
        let tokens = self.tokens(link.specified.file);
        let specified = tokens.within(link.specified).next()?;
        let defined = self.find_name(link.defined, tokens.text(specified))?;
        (link.specified != link.defined).then_some((specified, defined))
    }

    fn declare_nodes(&mut self, program: &Program) {
        let mut task_bodies = HashMap::default();
        for id in program.routine_ids() {
            let routine = &program[id];
            let Some(name) = self.find_name(routine.span, &routine.name) else { continue };
            match routine.kind {
                RoutineKind::Procedure => {
                    let (file, extent) = (routine.span.file, Some(routine.span));
                    let symbol = self.declare(file, name, NameKind::Procedure, Some(Referent::Routine(id)), extent);
                    self.symbols[symbol.0].is_global |= routine.global;
                    self.symbols[symbol.0].is_specification |= routine.missing;
                }
                RoutineKind::Task => _ = task_bodies.insert((routine.span.file, name), routine.span),
                RoutineKind::Operator | RoutineKind::Response => {}
            }
        }
        for id in program.variable_ids() {
            let variable = &program[id];
            // A checker's own variables have names that are not in the source.
            let is_written = |_: &usize| (variable.span.end - variable.span.start) as usize == variable.name.len();
            if let Some(name) = self.find_name(variable.span, &variable.name).filter(is_written) {
                let (file, kind) = (variable.span.file, variable_kind(variable));
                let symbol = self.declare(
                    file,
                    name,
                    kind,
                    Some(Referent::Variable(id)),
                    task_bodies.get(&(file, name)).copied(),
                );
                self.symbols[symbol.0].is_global |= variable.global;
                self.symbols[symbol.0].is_specification |= variable.missing;
            }
        }
        for (id, record) in (0..).map(RecordId).zip(&program.records) {
            for (number, field) in record.fields.iter().enumerate() {
                if let Some(name) = self.find_name(field.span, &field.name) {
                    self.declare(field.span.file, name, NameKind::Component, Some(Referent::Field(id, number)), None);
                }
            }
        }
        for (id, label) in (0..).map(LabelId).zip(&program.labels) {
            let (tokens, without_index) = (self.tokens(label.span.file), label.name.split('(').next());
            let name = self.find_name(label.span, without_index.unwrap_or_default());
            // The targets of an EXIT and of a RETURN have names too, but no `:` behind them.
            let is_written = |name: &usize| label.name.contains('(') || tokens.text(name + 1) == ":";
            if let Some(name) = name.filter(is_written) {
                self.declare(label.span.file, name, NameKind::Label, Some(Referent::Label(id)), None);
            }
        }
    }

    /// Declares the word at `at`, if the words around it show a declaration that the tree does not have.
    fn declare_written(&mut self, program: &Program, file: FileId, at: usize) {
        let tokens = self.tokens(file);
        let token = &tokens.list[at];
        if !tokens.is_word(at) || token.symbol.is_some() {
            return;
        }
        let is_heading = |word: &str| matches!(word, "MODULE" | "SHELLMODULE");
        let (kind, is_specification) = match (tokens.before(at, 2), tokens.before(at, 1)) {
            ("#", "DEFINE" | "define") => (NameKind::Macro, false),
            _ if token.is_in_directive || self.keywords.contains(tokens.text(at)) => return,
            (heading, "(" | "LIBRARY") | (_, heading) if is_heading(heading) => (NameKind::Module, false),
            (before, "TYPE") if before != "BY" => (NameKind::Type, false),
            (_, "DCL" | "DECLARE") => (specified_kind(tokens, at), false),
            (_, "SPC" | "SPECIFY") => (specified_kind(tokens, at), true),
            _ => match (tokens.text(at + 1), tokens.text(at + 2)) {
                (":", "FORMAT") => (NameKind::Format, false),
                (":", "PROC" | "PROCEDURE") => (NameKind::Procedure, false),
                (":", "TASK") => (NameKind::Task, false),
                _ => return,
            },
        };
        let extent = match kind {
            NameKind::Module => {
                program.modules.iter().map(|module| module.span).find(|span| contains(*span, token.span))
            }
            NameKind::Type => tokens.attributes(at).last().map(|last| token.span.to(tokens.list[last].span)),
            _ => None,
        };
        let is_global = is_specification || tokens.attributes(at).any(|word| tokens.text(word) == "GLOBAL");
        let symbol = self.declare(file, at, kind, None, extent);
        (self.symbols[symbol.0].is_specification, self.symbols[symbol.0].is_global) = (is_specification, is_global);
    }

    /// The first word in `span` that is `name`.
    fn find_name(&self, span: Span, name: &str) -> Option<usize> {
        let tokens = self.files.get(span.file.0 as usize)?;
        tokens.within(span).find(|&at| tokens.text(at) == name && tokens.is_word(at))
    }

    /// One token is one symbol, however many nodes it declares.
    fn declare(
        &mut self,
        file: FileId,
        at: usize,
        kind: NameKind,
        node: Option<Referent>,
        extent: Option<Span>,
    ) -> SymbolId {
        let tokens = &mut self.files[file.0 as usize];
        let (name, span, new) = (tokens.text(at).to_owned(), tokens.list[at].span, SymbolId(self.symbols.len()));
        let id = *tokens.list[at].symbol.get_or_insert(new);
        tokens.list[at].is_checked |= node.is_some();
        self.by_node.extend(node.map(|node| (node, id)));
        if id == new {
            let scope = match kind {
                NameKind::Module | NameKind::Component => None,
                NameKind::Macro => self.scopes.around(span).last(),
                // The name of a routine stands inside it, and holds around it.
                _ => self.scopes.around(span).find(|&scope| Some(self.scopes.span(scope)) != extent),
            };
            let (extent, is_specification, is_global) = (extent.unwrap_or(span), false, false);
            self.symbols.push(Symbol {
                name,
                kind,
                span,
                extent,
                node,
                is_specification,
                stated_type: None,
                is_global,
                scope,
                meaning: id,
            });
        }
        id
    }

    /// Enters the symbols into their scopes, and gives each its meaning.
    pub(super) fn link(&mut self, program: &Program, sources: &Sources) {
        let mut same = UnionFind::<usize>::new(self.symbols.len());
        let files: Vec<_> = sources.files().map(|(_, file)| identity(&file.path)).collect();
        let (mut by_place, mut components) = (HashMap::default(), HashMap::default());
        let mut on_module_level = HashMap::<&str, Vec<SymbolId>>::default();
        for (number, symbol) in self.symbols.iter().enumerate() {
            let place = (&files[symbol.span.file.0 as usize], symbol.span.start);
            same.union(number, *by_place.entry(place).or_insert(number));
            let Some(scope) = symbol.scope else { continue };
            let first = self.scopes.enter(scope, &symbol.name, SymbolId(number));
            // RTOS-UH gives tasks a name space of their own.
            if (self.symbols[first.0].kind == NameKind::Task) == (symbol.kind == NameKind::Task) {
                same.union(number, first.0);
            }
            if !self.scopes.is_local(scope) && (symbol.node.is_some() || !symbol.is_specification) {
                on_module_level.entry(&symbol.name).or_default().push(SymbolId(number));
            }
        }
        for (node, symbol) in &self.by_node {
            if let Referent::Field(record, number) = *node {
                let component = (program.canonical(record), number, &self.symbols[symbol.0].name);
                same.union(symbol.0, *components.entry(component).or_insert(symbol.0));
            }
        }
        let mut linked = HashSet::default();
        for link in &program.links {
            let Some((specified, defined)) = self.linked_names(link) else { continue };
            let symbol = |span: Span, at: usize| self.tokens(span.file).list[at].symbol;
            if let Some((specified, defined)) = symbol(link.specified, specified).zip(symbol(link.defined, defined)) {
                same.union(specified.0, defined.0);
                linked.insert(specified);
            }
        }
        // The checker has not linked what stands in a faulty declaration, or what no module defines.
        let is_open =
            |(id, symbol): &(_, &Symbol)| symbol.is_specification && symbol.node.is_none() && !linked.contains(id);
        for (id, symbol) in self.symbols().filter(is_open) {
            let candidates = on_module_level.get(symbol.name.as_str()).map_or(&[][..], Vec::as_slice);
            if let Some(specified) = self.specified_by(symbol, candidates) {
                same.union(id.0, specified.0);
            }
        }
        let mut best = HashMap::<usize, (bool, bool, SymbolId)>::default();
        for (id, symbol) in self.symbols() {
            let rank = (symbol.node.is_none(), symbol.is_specification, id);
            best.entry(same.find(id.0)).and_modify(|known| *known = rank.min(*known)).or_insert(rank);
        }
        for number in 0..self.symbols.len() {
            let meaning = best[&same.find(number)].2;
            self.symbols[number].meaning = meaning;
            let is_global = self.symbols[number].is_global;
            self.symbols[meaning.0].is_global |= is_global;
        }
    }

    /// Where several modules define the name, the uses that the checker has linked tell which one is meant.
    fn specified_by(&self, specification: &Symbol, candidates: &[SymbolId]) -> Option<SymbolId> {
        let is_used_there = |candidate: SymbolId| {
            let mut uses = self.files().flat_map(|tokens| &tokens.list).filter(|token| token.symbol == Some(candidate));
            uses.any(|token| self.scopes.around(token.span).any(|scope| Some(scope) == specification.scope))
        };
        let fits = |id: &SymbolId| {
            let candidate = self.symbol(*id);
            (candidate.kind == NameKind::Task) == (specification.kind == NameKind::Task)
                && (candidate.is_global
                    || candidate.is_specification
                    || candidate.scope == specification.scope
                    || !matches!(candidate.kind, NameKind::Macro | NameKind::Type | NameKind::Format))
        };
        match candidates.iter().copied().filter(fits).collect::<Vec<_>>()[..] {
            [only] => Some(only),
            ref several => several.iter().copied().min_by_key(|&id| (!is_used_there(id), !self.symbol(id).is_global)),
        }
    }
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

fn variable_kind(variable: &Variable) -> NameKind {
    match (variable.role, variable.ty.element()) {
        (Role::ValueParameter | Role::ReferenceParameter, _) => NameKind::Parameter,
        (_, Type::Object(Object::Task)) => NameKind::Task,
        (_, Type::Object(Object::Sema | Object::Bolt)) => NameKind::Synchronizer,
        (_, Type::Object(_)) | (Role::Constant, Type::Signal) => NameKind::Device,
        (Role::Constant, _) => NameKind::Constant,
        _ => NameKind::Variable,
    }
}

/// Of the name at `at`, by the word that follows it or its bounds.
fn specified_kind(tokens: &Lexemes, at: usize) -> NameKind {
    match tokens.attributes(at).find(|&word| tokens.is_word(word)).map_or("", |word| tokens.text(word)) {
        "TASK" | "TASKNAME" => NameKind::Task,
        "PROC" | "PROCEDURE" | "ENTRY" => NameKind::Procedure,
        _ => NameKind::Variable,
    }
}
