//! Which name means what.
//!
//! The checked tree says so for most names. It has lost those of types, formats and macros, those in constant
//! expressions, and all in a statement with an error. These are looked up by the scopes around their tokens.

mod declarations;
mod scopes;
mod tokens;
mod uses;

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use self::scopes::{TextScopeId, TextScopes};
pub use self::tokens::{Lexeme, LexemeClass, Lexemes, folded};
use crate::ast::{LabelId, Program, RecordId, RoutineId, Type, VariableId};
use crate::source::{FileId, Sources, Span};
use crate::syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameKind {
    Module,
    Task,
    Procedure,
    Variable,
    Constant,
    Parameter,
    Component,
    Type,
    Format,
    Label,
    Macro,
    /// A semaphore or a bolt.
    Synchronizer,
    /// A dation, a file, an interrupt or a signal.
    Device,
}

/// What a symbol is in the checked tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Referent {
    Variable(VariableId),
    Routine(RoutineId),
    Field(RecordId, usize),
    Label(LabelId),
}

/// One declaration or specification of a name.
pub struct Symbol {
    pub name: String,
    pub kind: NameKind,
    /// Of the name.
    pub span: Span,
    /// The whole of a module, a routine or a type. Otherwise the name.
    pub extent: Span,
    pub node: Option<Referent>,
    pub is_specification: bool,
    /// Of a specification: the type that it states, which has its own names for components.
    stated_type: Option<Type>,
    /// Other modules can specify it.
    pub is_global: bool,
    /// None for a module and a component, which are not found by their names alone.
    scope: Option<TextScopeId>,
    /// The symbol that stands for all that mean the same: a definition, if the program has one.
    meaning: SymbolId,
}

pub struct Index {
    files: Vec<Lexemes>,
    symbols: Vec<Symbol>,
    by_node: HashMap<Referent, SymbolId>,
    scopes: TextScopes,
    pub keywords: HashSet<&'static str>,
}

impl Index {
    pub fn new(program: &Program, sources: &Sources) -> Self {
        let mut comments = HashMap::<FileId, Vec<Span>>::default();
        for comment in &program.comments {
            comments.entry(comment.span.file).or_default().push(comment.span);
        }
        let files = sources
            .files()
            .map(|(id, file)| Lexemes::new(id, &file.text, program.dialect, comments.remove(&id).unwrap_or_default()));
        let mut index = Index {
            files: files.collect(),
            symbols: Vec::new(),
            by_node: HashMap::default(),
            scopes: TextScopes::new(program, sources),
            keywords: syntax::keywords(program.dialect).collect(),
        };
        index.declare_all(program);
        index.note_checked_uses(program);
        index.link(program, sources);
        index.look_up_other_uses(program);
        index
    }

    pub fn tokens(&self, file: FileId) -> &Lexemes {
        &self.files[file.0 as usize]
    }

    pub fn files(&self) -> impl Iterator<Item = &Lexemes> {
        self.files.iter()
    }

    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    pub fn meaning(&self, id: SymbolId) -> SymbolId {
        self.symbol(id).meaning
    }

    pub fn definition(&self, id: SymbolId) -> &Symbol {
        self.symbol(self.meaning(id))
    }

    pub fn of_node(&self, node: Referent) -> Option<&Symbol> {
        self.by_node.get(&node).map(|&id| self.symbol(id))
    }

    /// The name at the cursor, and its meaning.
    pub fn name_at(&self, cursor: Span) -> Option<(Span, SymbolId)> {
        let tokens = self.tokens(cursor.file);
        let token = &tokens.list[tokens.word_at(cursor.start)?];
        Some((token.span, self.meaning(token.symbol?)))
    }

    /// The specification through which the name at a token is known, or else its definition.
    pub fn declaration_in_scope(&self, token: &Lexeme) -> Option<&Symbol> {
        let definition = self.definition(token.symbol?);
        let in_scope = self.scopes.look_up(&definition.name, token.span);
        let in_scope = in_scope.filter(|&id| token.symbol.is_some_and(|own| self.meaning(own) == self.meaning(id)));
        Some(in_scope.map_or(definition, |id| self.symbol(id)))
    }

    pub fn is_declaration(&self, token: &Lexeme) -> bool {
        token.symbol.is_some_and(|symbol| self.symbol(symbol).span == token.span)
    }

    /// Its declarations and its uses.
    pub fn occurrences(&self, meaning: SymbolId) -> impl Iterator<Item = &Lexeme> {
        let all = self.files().flat_map(|tokens| &tokens.list);
        all.filter(move |token| token.symbol.is_some_and(|symbol| self.meaning(symbol) == meaning))
    }

    /// Inner names first, and hidden ones too.
    pub fn visible(&self, at: Span) -> impl Iterator<Item = SymbolId> {
        self.scopes.visible(at)
    }

    pub fn is_local(&self, symbol: &Symbol) -> bool {
        symbol.scope.is_some_and(|scope| self.scopes.is_local(scope))
    }

    /// Whether text at this place could name the symbol.
    pub fn may_name(&self, symbol: &Symbol, at: Span) -> bool {
        symbol.is_global || symbol.scope.is_none_or(|own| self.scopes.around(at).any(|scope| scope == own))
    }

    /// The tokens of its file that tell what the symbol is.
    pub fn attributes(&self, symbol: &Symbol) -> Range<usize> {
        let tokens = self.tokens(symbol.span.file);
        let name = tokens.count_before(symbol.span.start);
        match symbol.kind {
            NameKind::Module | NameKind::Label => name..name,
            NameKind::Macro => {
                let is_in_text =
                    |at: &usize| tokens.list[*at].is_in_directive && !matches!(tokens.text(*at), "#" | ";");
                name + 1..name + 1 + (name + 1..tokens.list.len()).take_while(is_in_text).count()
            }
            _ => tokens.attributes(name),
        }
    }

    /// The structure whose component is selected by the dot at this token.
    pub fn record_before(&self, program: &Program, file: FileId, dot: usize) -> Option<RecordId> {
        let (tokens, mut end) = (self.tokens(file), dot);
        while tokens.before(end, 1) == ")" {
            end = tokens.open_bracket(end - 1)?.0;
        }
        let whole = &tokens.list[end.checked_sub(1)?];
        let stated = self.declaration_in_scope(whole)?.stated_type.as_ref();
        // Components that mean the same may belong to structures whose other components have other names.
        let node = self.symbol(whole.symbol?).node.or(self.definition(whole.symbol?).node);
        let mut ty = match (stated, node) {
            (Some(stated), _) => stated,
            (_, Some(Referent::Variable(variable))) => &program[variable].ty,
            (_, Some(Referent::Routine(routine))) => &program[routine].result,
            (_, Some(Referent::Field(record, field))) => &program[record].fields[field].ty,
            (_, Some(Referent::Label(_)) | None) => return None,
        };
        loop {
            ty = match ty {
                Type::Record(record) => return Some(*record),
                Type::Array(array) => &array.element,
                Type::Ref(target) => target,
                Type::Procedure(signature) => &signature.result,
                _ => return None,
            };
        }
    }
}
