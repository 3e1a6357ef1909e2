//! The names that can stand at the cursor.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind};

use super::hover::declaration;
use super::index::{Kind, Node, Symbol};
use super::snapshot::Snapshot;
use crate::source::Span;

/// Behind a dot the components, elsewhere all visible names and the keywords. The editor picks by what is typed.
pub(super) fn complete(snapshot: &Snapshot, cursor: Span) -> Option<Vec<CompletionItem>> {
    let (index, program) = (snapshot.index(), &snapshot.program);
    let tokens = index.tokens(cursor.file);
    if tokens.is_in_comment_or_string(cursor.start) {
        return None;
    }
    let word = tokens.word_at(cursor.start).unwrap_or_else(|| tokens.count_before(cursor.start));
    if tokens.before(word, 1) == "." {
        let record = index.record_before(program, cursor.file, word - 1)?;
        let components =
            (0..program[record].fields.len()).filter_map(|field| index.of_node(Node::Field(record, field)));
        return Some(components.map(|component| item(snapshot, component)).collect());
    }
    let is_wanted = |kind: Kind| match tokens.before(word, 1) {
        "ACTIVATE" | "TERMINATE" | "PREVENT" => kind == Kind::Task,
        "CALL" => kind == Kind::Procedure,
        "GOTO" => kind == Kind::Label,
        "REQUEST" | "RELEASE" | "RESERVE" | "FREE" | "ENTER" | "LEAVE" => kind == Kind::Synchronizer,
        _ => true,
    };
    let mut items = BTreeMap::new();
    for symbol in index.visible(cursor).map(|id| index.definition(id)) {
        // A variable may refer to what is wanted, so the others only come later.
        let rank = if is_wanted(symbol.kind) { u8::from(!index.is_local(symbol)) } else { 2 };
        let ranked = || CompletionItem { sort_text: Some(format!("{rank}{}", symbol.name)), ..item(snapshot, symbol) };
        items.entry(symbol.name.as_str()).or_insert_with(ranked);
    }
    for &keyword in &index.keywords {
        items.entry(keyword).or_insert_with(|| CompletionItem {
            label: keyword.into(),
            kind: Some(CompletionItemKind::KEYWORD),
            sort_text: Some(format!("3{keyword}")),
            ..CompletionItem::default()
        });
    }
    Some(items.into_values().collect())
}

fn item(snapshot: &Snapshot, symbol: &Symbol) -> CompletionItem {
    let kind = match symbol.kind {
        Kind::Module => CompletionItemKind::MODULE,
        Kind::Task => CompletionItemKind::CLASS,
        Kind::Procedure => CompletionItemKind::FUNCTION,
        Kind::Variable | Kind::Parameter | Kind::Synchronizer | Kind::Device => CompletionItemKind::VARIABLE,
        Kind::Constant | Kind::Format | Kind::Macro => CompletionItemKind::CONSTANT,
        Kind::Component => CompletionItemKind::FIELD,
        Kind::Type => CompletionItemKind::STRUCT,
        Kind::Label => CompletionItemKind::REFERENCE,
    };
    CompletionItem {
        kind: Some(kind),
        ..CompletionItem::new_simple(snapshot.text(symbol.span).into(), declaration(snapshot, symbol))
    }
}
