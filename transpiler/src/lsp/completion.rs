//! The names that can stand at the cursor.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind};

use super::hover::declaration;
use super::index::{NameKind, Referent, Symbol};
use super::predefined::{self, Predefined};
use super::snapshot::Snapshot;
use crate::source::Span;

/// Behind a dot the components, elsewhere all visible and predefined names and the keywords. The editor picks by what is typed.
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
            (0..program[record].fields.len()).filter_map(|field| index.of_node(Referent::Field(record, field)));
        return Some(components.map(|component| item(snapshot, component)).collect());
    }
    let is_wanted = |kind: NameKind| match tokens.before(word, 1) {
        "ACTIVATE" | "TERMINATE" | "PREVENT" => kind == NameKind::Task,
        "CALL" => kind == NameKind::Procedure,
        "GOTO" => kind == NameKind::Label,
        "REQUEST" | "RELEASE" | "RESERVE" | "FREE" | "ENTER" | "LEAVE" => kind == NameKind::Synchronizer,
        _ => true,
    };
    let mut items = BTreeMap::new();
    for symbol in index.visible(cursor).map(|id| index.definition(id)) {
        // A variable may refer to what is wanted, so the others only come later.
        let rank = if is_wanted(symbol.kind) { u8::from(!index.is_local(symbol)) } else { 2 };
        let ranked = || CompletionItem { sort_text: Some(format!("{rank}{}", symbol.name)), ..item(snapshot, symbol) };
        items.entry(symbol.name.as_str()).or_insert_with(ranked);
    }
    for Predefined { name, declaration, .. } in predefined::all(program.dialect) {
        items.entry(name).or_insert_with(|| CompletionItem {
            kind: Some(CompletionItemKind::FUNCTION),
            sort_text: Some(format!("3{name}")),
            ..CompletionItem::new_simple(name.into(), declaration)
        });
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
        NameKind::Module => CompletionItemKind::MODULE,
        NameKind::Task => CompletionItemKind::CLASS,
        NameKind::Procedure => CompletionItemKind::FUNCTION,
        NameKind::Variable | NameKind::Parameter | NameKind::Synchronizer | NameKind::Device => {
            CompletionItemKind::VARIABLE
        }
        NameKind::Constant | NameKind::Format | NameKind::Macro => CompletionItemKind::CONSTANT,
        NameKind::Component => CompletionItemKind::FIELD,
        NameKind::Type => CompletionItemKind::STRUCT,
        NameKind::Label => CompletionItemKind::REFERENCE,
    };
    CompletionItem {
        kind: Some(kind),
        ..CompletionItem::new_simple(snapshot.text(symbol.span).into(), declaration(snapshot, symbol))
    }
}
