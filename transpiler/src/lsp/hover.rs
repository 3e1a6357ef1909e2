//! What a name is: its declaration, its comment, and the tasks that use it.

use std::collections::BTreeSet;

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::index::{NameKind, Referent, Symbol};
use super::predefined;
use super::snapshot::Snapshot;
use crate::source::Span;

/// In characters. An initial value can fill pages.
const LONGEST_DECLARATION: usize = 240;

pub(super) fn hover(snapshot: &Snapshot, cursor: Span) -> Option<Hover> {
    let (name, value) = match predefined::at(snapshot, cursor) {
        Some((name, found)) => {
            (name, format!("```pearl\n{}\n```\n\nPredefined\n\n{}", found.declaration, found.meaning))
        }
        None => {
            let (name, meaning) = snapshot.index().name_at(cursor)?;
            (name, description(snapshot, snapshot.index().symbol(meaning)))
        }
    };
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(snapshot.range(name)) })
}

fn description(snapshot: &Snapshot, symbol: &Symbol) -> String {
    let place = escaped(&snapshot.place(symbol.span));
    let origin = match symbol.is_specification {
        true => format!("specified at {place} and defined in no module"),
        false => format!("declared at {place}"),
    };
    let mut paragraphs =
        vec![format!("```pearl\n{}\n```", declaration(snapshot, symbol)), format!("{}, {origin}", noun(symbol.kind))];
    paragraphs.extend(comment(snapshot, symbol.span).map(|text| escaped(&text)));
    paragraphs.extend(tasks(snapshot, symbol));
    paragraphs.join("\n\n")
}

/// The name and its attributes on one line, in the source's own words and without comments.
pub(super) fn declaration(snapshot: &Snapshot, symbol: &Symbol) -> String {
    let tokens = snapshot.index().tokens(symbol.span.file);
    let (mut text, mut end) = (snapshot.text(symbol.span).to_owned(), symbol.span.end);
    for at in snapshot.index().attributes(symbol) {
        let span = tokens.list[at].span;
        text += if span.start > end { " " } else { "" };
        text += &snapshot.text(span).replace('\n', " ");
        end = span.end;
        if let Some((cut, _)) = text.char_indices().nth(LONGEST_DECLARATION) {
            return format!("{} …", &text[..cut]);
        }
    }
    text.trim_end_matches([' ', ':', '=']).into()
}

fn noun(kind: NameKind) -> &'static str {
    match kind {
        NameKind::Module => "Module",
        NameKind::Task => "Task",
        NameKind::Procedure => "Procedure",
        NameKind::Variable => "Variable",
        NameKind::Constant => "Constant",
        NameKind::Parameter => "Parameter",
        NameKind::Component => "Component",
        NameKind::Type => "Type",
        NameKind::Format => "Format",
        NameKind::Label => "Label",
        NameKind::Macro => "Macro",
        NameKind::Synchronizer => "Semaphore or bolt",
        NameKind::Device => "Device, file, interrupt or signal",
    }
}

/// The comment behind a name on its line, or else those that have the lines above it to themselves.
fn comment(snapshot: &Snapshot, name: Span) -> Option<String> {
    let tokens = snapshot.index().tokens(name.file);
    let line = |offset: u32| snapshot.position(name.file, offset).line;
    let (above, below) = tokens.comments.split_at(tokens.comments.partition_point(|one| one.start < name.start));
    let mut found: Vec<_> = below.first().filter(|next| line(next.start) == line(name.start)).into_iter().collect();
    let mut next_line = line(name.start);
    let stands_above = |comment: &&Span| {
        let code_before = tokens.list[..tokens.count_before(comment.start)].last();
        let is_alone = code_before.is_none_or(|code| line(code.span.end) < line(comment.start));
        is_alone && line(comment.end) + 1 == std::mem::replace(&mut next_line, line(comment.start))
    };
    if found.is_empty() {
        found.extend(above.iter().rev().take_while(stands_above));
    }
    let texts = found.into_iter().rev().map(|&span| without_delimiters(snapshot.text(span)));
    let words: Vec<_> =
        texts.flat_map(str::split_whitespace).filter(|word| !word.trim_matches('*').is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

fn without_delimiters(comment: &str) -> &str {
    comment.strip_prefix('!').unwrap_or_else(|| comment.trim_start_matches("/*").trim_end_matches("*/"))
}

/// For a variable that is not one task's own.
fn tasks(snapshot: &Snapshot, symbol: &Symbol) -> Option<String> {
    let (NameKind::Variable, Some(Referent::Variable(variable))) = (symbol.kind, symbol.node) else { return None };
    let users = snapshot.users()?.get(&variable);
    if users.is_none() && snapshot.index().is_local(symbol) {
        return None;
    }
    let list = |tasks: Option<&BTreeSet<String>>| match tasks.filter(|tasks| !tasks.is_empty()) {
        Some(tasks) => tasks.iter().map(|task| format!("`{task}`")).collect::<Vec<_>>().join(", "),
        None => "no task".into(),
    };
    let (writers, readers) = (list(users.map(|users| &users.writers)), list(users.map(|users| &users.readers)));
    let caveat = if snapshot.errors().next().is_some() { "\n\nStatements with errors are not counted." } else { "" };
    Some(format!("Written by {writers}\n\nRead by {readers}{caveat}"))
}

/// The user's text stays text in Markdown.
fn escaped(text: &str) -> String {
    let escape = |character| ("\\`*_[]<>#|&~".contains(character).then_some('\\')).into_iter().chain([character]);
    text.chars().flat_map(escape).collect()
}
