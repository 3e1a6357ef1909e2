//! The blocks of a program by their places, with the names that each declares.

use std::cmp::Reverse;
use std::iter::successors;

use foldhash::HashMap;

use super::SymbolId;
use crate::ast::{Program, StmtKind};
use crate::source::{Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TextScopeId(usize);

struct TextScope {
    span: Span,
    parent: Option<TextScopeId>,
    is_local: bool,
    names: HashMap<String, SymbolId>,
}

pub struct TextScopes {
    /// By file and start, the outer one first.
    list: Vec<TextScope>,
    /// For each file, the directive that includes it. The file lies in the scope of that.
    inclusions: Vec<Option<Span>>,
}

impl TextScopes {
    pub fn new(program: &Program, sources: &Sources) -> Self {
        let inclusions: Vec<_> = sources.files().map(|(file, _)| sources.included_at(file)).collect();
        let roots = sources.files().filter(|(file, _)| sources.included_at(*file).is_none());
        let mut spans: Vec<_> = roots.map(|(file, _)| (Span { file, start: 0, end: u32::MAX }, false)).collect();
        spans.extend(program.modules.iter().map(|module| (module.span, false)));
        spans.extend(program.routines.iter().filter(|routine| !routine.missing).map(|routine| (routine.span, true)));
        program.each_statement(&mut |statement| {
            let is_scope = match statement.kind {
                StmtKind::Loop(_) => true,
                // A checker makes blocks of its own, which may lie on a declaration.
                StmtKind::Block(_) => {
                    let start = statement.span.start as usize;
                    let word = sources.file(statement.span.file).text.get(start..start + "BEGIN".len());
                    word.is_some_and(|word| word.eq_ignore_ascii_case("BEGIN"))
                }
                _ => false,
            };
            if is_scope {
                spans.push((statement.span, true));
            }
        });
        spans.sort_unstable_by_key(|(span, _)| (span.file, span.start, Reverse(span.end)));
        spans.dedup();
        let mut scopes = TextScopes { list: Vec::new(), inclusions };
        for (span, is_local) in spans {
            let parent = scopes.innermost(span);
            scopes.list.push(TextScope { span, parent, is_local, names: HashMap::default() });
        }
        scopes
    }

    fn innermost(&self, at: Span) -> Option<TextScopeId> {
        successors(Some(at), |at| self.inclusions[at.file.0 as usize]).find_map(|at| {
            let begun = self.list.partition_point(|scope| (scope.span.file, scope.span.start) <= (at.file, at.start));
            let last = begun.checked_sub(1).map(TextScopeId).filter(|last| self.list[last.0].span.file == at.file)?;
            let mut in_file = self.outwards(last).take_while(|scope| self.list[scope.0].span.file == at.file);
            in_file.find(|scope| at.start < self.list[scope.0].span.end)
        })
    }

    fn outwards(&self, from: TextScopeId) -> impl Iterator<Item = TextScopeId> {
        successors(Some(from), |scope| self.list[scope.0].parent)
    }

    /// The scopes around a place, the innermost first. The last is a whole file.
    pub fn around(&self, at: Span) -> impl Iterator<Item = TextScopeId> {
        self.innermost(at).into_iter().flat_map(|scope| self.outwards(scope))
    }

    pub fn span(&self, scope: TextScopeId) -> Span {
        self.list[scope.0].span
    }

    /// Whether it is a routine or lies in one.
    pub fn is_local(&self, scope: TextScopeId) -> bool {
        self.list[scope.0].is_local
    }

    /// Gives the symbol that has the name in this scope: the first that was entered.
    pub fn enter(&mut self, scope: TextScopeId, name: &str, symbol: SymbolId) -> SymbolId {
        *self.list[scope.0].names.entry(name.into()).or_insert(symbol)
    }

    pub fn look_up(&self, name: &str, at: Span) -> Option<SymbolId> {
        self.around(at).find_map(|scope| self.list[scope.0].names.get(name).copied())
    }

    /// Inner names first, and hidden ones too.
    pub fn visible(&self, at: Span) -> impl Iterator<Item = SymbolId> {
        self.around(at).flat_map(|scope| self.list[scope.0].names.values().copied())
    }
}
