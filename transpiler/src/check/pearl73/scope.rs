//! Scopes, and the declarations in them that are worked out on demand.

use super::operand::Operand;
use super::types::Ty;
use super::{Checker, declare};
use crate::ast::{Expr, ExprKind, LabelId, Role, RoutineId, Stmt, Type, Variable};
use crate::check::symbols::ScopeId;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree as syntax;

/// Bounds the recursion of declarations that each wait for a later one.
const MOST_WAITING_DECLARATIONS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EntryId(pub usize);

#[derive(Default)]
pub(super) struct Scope<'t> {
    /// None on module level.
    pub routine: Option<RoutineId>,
    pub module: usize,
    pub operators: Vec<(syntax::OperatorSymbol, EntryId)>,
    pub standards: Vec<(syntax::Verb, EntryId)>,
    pub head: Head,
    pub bodies: Vec<declare::Body<'t>>,
}

/// What the declarations of a block put in front of its statements, in this order.
#[derive(Default)]
pub(super) struct Head {
    pub declarations: Vec<Stmt>,
    /// Gives tasks their segments, and arrays of synchronisers their names.
    pub setup: Vec<Stmt>,
    /// Initial values that have to wait until every name of the block exists.
    pub assignments: Vec<Stmt>,
    /// A declaration has followed a statement. From then on, initial values are computed where they stand.
    pub is_late: bool,
    /// Such initial values, which go in front of the statement that is being checked.
    pub late: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Operand(Operand),
    Type(Ty),
    /// The labels that share a name, with their indices.
    IndexedLabels(Vec<(i64, LabelId)>),
    Pending(EntryId),
}

pub(super) struct ScopeEntry<'t> {
    pub scope: ScopeId,
    pub source: Source<'t>,
    is_begun: bool,
    /// The procedure of an operator, or the terminal of a STANDARD.
    pub result: Option<Operand>,
}

#[derive(Clone, Copy)]
pub(super) enum Source<'t> {
    /// With the names that this entry stands for. A global item has an entry of its own, since it is linked alone.
    Declaration(&'t syntax::Declaration, &'t [Name]),
    Task(&'t syntax::TaskDeclaration),
    Type(&'t syntax::TypeDeclaration),
    Operator(&'t syntax::OperatorDeclaration),
    Standard(&'t syntax::Standard),
}

impl<'t> Checker<'t> {
    pub(super) fn scope(&self) -> &Scope<'t> {
        &self.scopes[self.names.current().index()]
    }

    pub(super) fn scope_mut(&mut self) -> &mut Scope<'t> {
        &mut self.scopes[self.names.current().index()]
    }

    pub(super) fn scope_at(&mut self, id: ScopeId) -> &mut Scope<'t> {
        &mut self.scopes[id.index()]
    }

    /// The scopes from the current one outwards.
    pub(super) fn enclosing_scopes(&self) -> impl Iterator<Item = &Scope<'t>> {
        self.names.outwards_from(self.names.current()).map(|scope| &self.scopes[scope.index()])
    }

    /// The routine being checked; none on module level.
    pub(super) fn routine(&self) -> Option<RoutineId> {
        self.scope().routine
    }

    /// A new scope inside the current one.
    pub(super) fn new_scope(&mut self, routine: Option<RoutineId>) -> ScopeId {
        self.scopes.push(Scope { routine, module: self.scope().module, ..Scope::default() });
        self.names.add()
    }

    pub(super) fn within<Output>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> Output) -> Output {
        let outer = self.names.switch_to(scope);
        let output = work(self);
        self.names.switch_to(outer);
        output
    }

    /// Enters a new name. If the scope has it already, that is reported and the first meaning stays.
    pub(super) fn introduce(&mut self, name: &Name, meaning: Meaning) {
        match self.names.own(&name.text) {
            Some(first) => _ = self.diagnostics.declared_twice(name, first.span),
            None => _ = self.names.declare(name, meaning),
        }
    }

    /// Gives a pending name its meaning.
    pub(super) fn define(&mut self, name: &Name, meaning: Meaning) {
        if let Some(known) = self.names.own(&name.text).filter(|known| known.span == name.span) {
            known.meaning = meaning;
        }
    }

    pub(super) fn own_meaning(&mut self, name: &str) -> Option<&mut Meaning> {
        self.names.own(name).map(|known| &mut known.meaning)
    }

    /// What a name stands for so far, without working out its declaration or reporting anything.
    pub(super) fn peek(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name)
    }

    /// The same, for the scopes around the problem division alone.
    pub(super) fn outside_module(&self, name: &str) -> Option<&Meaning> {
        let system = self.names.outwards_from(self.modules[self.scope().module].scope).nth(1)?;
        self.names.seen_from(system, name).map(|known| &known.meaning)
    }

    /// Where the name that an expression begins with is declared; the empty span if there is none.
    pub(super) fn declaration_of(&self, span: Span) -> Span {
        let name =
            self.written(span).split(|one: char| !one.is_alphanumeric() && one != '_').next().unwrap_or_default();
        self.names.seen_from(self.names.current(), &name.to_uppercase()).map(|known| known.span).unwrap_or_default()
    }

    /// What a name stands for, never `Pending`. None if an error has been reported.
    pub(super) fn lookup(&mut self, name: &Name) -> Option<Meaning> {
        let meaning = match self.peek(&name.text).cloned() {
            Some(Meaning::Pending(entry)) => {
                self.resolve(entry, name.span);
                self.peek(&name.text).cloned()
            }
            meaning => meaning,
        };
        match &meaning {
            None => self.undeclared(name, |meaning| !matches!(meaning, Meaning::Type(_)), &["NIL"]),
            Some(Meaning::Pending(_)) => {
                self.error(codes::DECLARATION, name.span, format!("the declaration of `{name}` depends on itself"));
                return None;
            }
            Some(Meaning::Operand(Operand { expr: Expr { kind: ExprKind::Variable(id), .. }, .. })) => {
                self.note_early_use(*id);
            }
            Some(_) => {}
        }
        meaning
    }

    /// Suggests a name whose meaning `fits` the place, or one of `keywords`.
    pub(super) fn undeclared(&mut self, name: &Name, fits: fn(&Meaning) -> bool, keywords: &[&str]) {
        if !self.survey.lost_names.contains(&name.text) {
            let known = self.names.visible().filter(|(_, meaning)| fits(meaning)).map(|(known, _)| known);
            self.diagnostics.undeclared(name, known.chain(keywords.iter().copied()));
        }
    }

    pub(super) fn add_entry(&mut self, source: Source<'t>) -> EntryId {
        self.entries.push(ScopeEntry { scope: self.names.current(), source, is_begun: false, result: None });
        EntryId(self.entries.len() - 1)
    }

    /// Works out a declaration in its own scope, unless that has begun. `user` is the place that needs it.
    pub(super) fn resolve(&mut self, id: EntryId, user: Span) {
        let entry = &mut self.entries[id.0];
        if std::mem::replace(&mut entry.is_begun, true) {
            return;
        }
        let (scope, source) = (entry.scope, entry.source);
        self.resolving += 1;
        self.within(scope, |checker| {
            if checker.resolving <= MOST_WAITING_DECLARATIONS {
                return checker.elaborate(id, source);
            }
            let message = format!("more than {MOST_WAITING_DECLARATIONS} declarations each need a later one");
            checker.error(codes::LIMIT, user, message).hint("declare names before their use");
            checker.give_up(source.names());
        });
        self.resolving -= 1;
    }

    /// Makes names fit everywhere, after an error in their declaration.
    pub(super) fn give_up(&mut self, names: &[Name]) {
        for name in names {
            self.define(name, Meaning::Operand(Operand::invalid(name.span)));
        }
    }

    /// The device or file that the innermost STANDARD declaration for this verb names.
    pub(super) fn standard(&mut self, verb: syntax::Verb, span: Span) -> Option<Operand> {
        let mut standards = self.enclosing_scopes().flat_map(|scope| &scope.standards);
        let entry = standards.find(|(own, _)| *own == verb)?.1;
        drop(standards);
        self.resolve(entry, span);
        Some(self.entries[entry.0].result.clone().map_or_else(|| Operand::invalid(span), |terminal| terminal.at(span)))
    }

    /// A new variable of the current block, which no name stands for.
    pub(super) fn temporary(&mut self, name: &str, ty: Type, span: Span) -> Expr {
        let id = self.program.add_variable(Variable::new(name, span, ty, Role::Variable, self.routine()));
        self.declare_variable(id);
        self.program.variable(id, span)
    }
}

impl<'t> Source<'t> {
    pub fn names(self) -> &'t [Name] {
        match self {
            Source::Declaration(_, names) => names,
            Source::Task(task) => std::slice::from_ref(&task.name),
            Source::Type(declaration) => std::slice::from_ref(&declaration.name),
            Source::Operator(_) | Source::Standard(_) => &[],
        }
    }

    pub fn global(self) -> Option<&'t syntax::Global> {
        match self {
            Source::Declaration(declaration, _) => declaration.options.global.as_ref(),
            Source::Task(task) => task.options.global.as_ref(),
            Source::Type(declaration) => declaration.options.global.as_ref(),
            Source::Operator(declaration) => declaration.options.global.as_ref(),
            Source::Standard(_) => None,
        }
    }
}
