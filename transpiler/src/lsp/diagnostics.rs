//! Diagnostics in the protocol's form, and the quick fixes that their mends give.

use std::collections::BTreeMap;
use std::mem;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Range, TextEdit, Uri, WorkspaceEdit,
};

use super::snapshot::Snapshot;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Severity, SpanLabel, Symptom};
use crate::source::{FileId, Span};

/// Remembers what the editor shows, by URI.
#[derive(Default)]
pub(super) struct Publisher {
    shown: BTreeMap<String, PublishDiagnosticsParams>,
}

impl Publisher {
    /// The files whose diagnostics or version have changed since the last call.
    pub fn news(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let none = |uri: &Uri, version| PublishDiagnosticsParams::new(uri.clone(), Vec::new(), version);
        let open = workspace.documents.values().map(|open| (open.uri.to_string(), none(&open.uri, Some(open.version))));
        let mut current: BTreeMap<_, _> = open.collect();
        for snapshot in workspace.snapshots() {
            let mut lists = BTreeMap::<FileId, Vec<_>>::new();
            for diagnostic in snapshot.report.shown() {
                lists.entry(snapshot.unique(place(diagnostic)).file).or_default().push(convert(snapshot, diagnostic));
            }
            for (file, mut list) in lists {
                let uri = snapshot.uri(file);
                let known = &mut current.entry(uri.to_string()).or_insert_with(|| none(uri, None)).diagnostics;
                // Two programs may include one file.
                list.retain(|diagnostic| !known.contains(diagnostic));
                known.append(&mut list);
            }
        }
        let before = mem::replace(&mut self.shown, current);
        let gone = before.iter().filter(|(uri, _)| !self.shown.contains_key(*uri)).map(|(_, old)| none(&old.uri, None));
        let changed = self.shown.iter().filter(|(uri, new)| before.get(*uri) != Some(new)).map(|(_, new)| new.clone());
        gone.chain(changed).collect()
    }
}

/// An editor shows a message only at its own place, and a closer is often missed thousands of lines too late.
fn place(diagnostic: &Diagnostic) -> Span {
    let opening = diagnostic.labels.first().filter(|_| diagnostic.symptom == Some(Symptom::Unclosed));
    opening.map_or(diagnostic.span, |opening| opening.span)
}

fn convert(snapshot: &Snapshot, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let labels = diagnostic.labels.iter().filter(|label| label.span != place(diagnostic));
    let related = |label: &SpanLabel| DiagnosticRelatedInformation {
        location: snapshot.location(label.span),
        message: label.text.clone(),
    };
    lsp_types::Diagnostic {
        range: snapshot.range(place(diagnostic)),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(diagnostic.code.id.into())),
        source: Some("pearl2rs".into()),
        message: format!("{}\nhelp: {}", diagnostic.message, diagnostic.hint_or_default()),
        related_information: Some(labels.map(related).collect()),
        ..lsp_types::Diagnostic::default()
    }
}

/// The mends that lie on the lines of `asked`, or whose diagnostics do.
pub(super) fn fixes(snapshot: &Snapshot, file: FileId, asked: Range) -> Vec<CodeActionOrCommand> {
    let is_asked = |diagnostic: &&Diagnostic| {
        [place(diagnostic)].into_iter().chain(diagnostic.mend.as_ref().map(|mend| mend.span)).any(|span| {
            let range = snapshot.range(span);
            snapshot.unique(span).file == file
                && range.start.line <= asked.end.line
                && asked.start.line <= range.end.line
        })
    };
    let fix = |diagnostic: &Diagnostic| {
        let mend = diagnostic.mend.as_ref()?;
        let title = match (snapshot.text(mend.span).trim(), mend.text.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Remove `{old}`"),
            (old, new) => format!("Replace `{old}` with `{new}`"),
        };
        let edits = vec![TextEdit::new(snapshot.range(mend.span), mend.text.clone())];
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert(snapshot, diagnostic)]),
            edit: Some(WorkspaceEdit::new([(snapshot.uri(mend.span.file).clone(), edits)].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        }))
    };
    snapshot.report.shown().filter(is_asked).filter_map(fix).collect()
}
