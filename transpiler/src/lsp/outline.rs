//! The symbols of a file as a tree, and the search for a symbol in a program.

use std::cmp::Reverse;
use std::iter::Peekable;

use lsp_types::{DocumentSymbol, OneOf, SymbolKind, WorkspaceSymbol};

use super::hover::declaration;
use super::index::{NameKind, Symbol};
use super::snapshot::Snapshot;
use crate::source::FileId;

pub(super) fn of_file(snapshot: &Snapshot, file: FileId) -> Vec<DocumentSymbol> {
    let symbols = snapshot.index().symbols().map(|(_, symbol)| symbol);
    let mut own: Vec<_> = symbols.filter(|symbol| symbol.span.file == file).collect();
    own.sort_by_key(|symbol| (symbol.extent.start, Reverse(symbol.extent.end)));
    children(snapshot, None, &mut own.into_iter().peekable())
}

/// Takes from `rest` the symbols that lie in `parent`.
fn children<'a>(
    snapshot: &Snapshot,
    parent: Option<&Symbol>,
    rest: &mut Peekable<impl Iterator<Item = &'a Symbol>>,
) -> Vec<DocumentSymbol> {
    let mut list = Vec::new();
    while let Some(symbol) = rest.next_if(|next| parent.is_none_or(|parent| next.extent.end <= parent.extent.end)) {
        // The components of a structure without a type name would look like variables.
        if symbol.kind != NameKind::Component || parent.is_some_and(|parent| parent.kind == NameKind::Type) {
            #[expect(deprecated, reason = "the field cannot be left out")]
            list.push(DocumentSymbol {
                name: snapshot.text(symbol.span).into(),
                detail: Some(declaration(snapshot, symbol)),
                kind: symbol_kind(symbol.kind),
                tags: None,
                deprecated: None,
                range: snapshot.range(symbol.extent),
                selection_range: snapshot.range(symbol.span),
                children: Some(children(snapshot, Some(symbol), rest)),
            });
        }
    }
    list
}

/// The definitions outside routines whose names have the letters of `query` in this order.
pub(super) fn search(snapshot: &Snapshot, query: &str) -> Vec<WorkspaceSymbol> {
    let index = snapshot.index();
    let matches = |name: &str| {
        let mut letters = name.chars();
        query.chars().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
    };
    index
        .symbols()
        .filter(|(id, symbol)| index.meaning(*id) == *id && !index.is_local(symbol) && matches(&symbol.name))
        .map(|(_, symbol)| WorkspaceSymbol {
            name: snapshot.text(symbol.span).into(),
            kind: symbol_kind(symbol.kind),
            tags: None,
            container_name: None,
            location: OneOf::Left(snapshot.location(symbol.span)),
            data: None,
        })
        .collect()
}

fn symbol_kind(kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Module => SymbolKind::MODULE,
        NameKind::Task => SymbolKind::CLASS,
        NameKind::Procedure => SymbolKind::FUNCTION,
        NameKind::Variable | NameKind::Parameter => SymbolKind::VARIABLE,
        NameKind::Constant | NameKind::Format | NameKind::Macro => SymbolKind::CONSTANT,
        NameKind::Component => SymbolKind::FIELD,
        NameKind::Type => SymbolKind::STRUCT,
        NameKind::Label => SymbolKind::KEY,
        NameKind::Synchronizer | NameKind::Device => SymbolKind::OBJECT,
    }
}
