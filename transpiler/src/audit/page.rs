//! Puts the code, its map and the report into one HTML file.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::Report;
use crate::diagnostic::Diagnostic;
use crate::emit::{RustFile, SourceMap};
use crate::source::{Sources, Span};

macro_rules! template {
    ($name:literal) => {
        include_str!(concat!(env!("PEARL2RS_TEMPLATES"), "/audit/", $name))
    };
}

const SCRIPTS: [&str; 6] = [
    template!("dom.js"),
    template!("highlight.js"),
    template!("pane.js"),
    template!("code.js"),
    template!("tasks.js"),
    template!("page.js"),
];

impl Report {
    /// `files` are in their final layout, and `warnings` are those of the conversion.
    pub(crate) fn page(
        &self,
        name: &str,
        sources: &Sources,
        files: &[RustFile],
        map: &SourceMap,
        warnings: &[Diagnostic],
    ) -> String {
        let mut findings: Vec<_> = warnings.iter().chain(&self.findings).collect();
        findings.sort_by_key(|finding| (finding.code.id, finding.span));
        findings.dedup_by(|one, other| one.span == other.span && one.message == other.message);
        let data = json!({
            "name": name,
            "version": env!("CARGO_PKG_VERSION"),
            "pearl": sources.files().map(|(_, file)| json!({ "name": file.name(), "text": file.text })).collect::<Value>(),
            "rust": files.iter().map(|file| json!({ "name": file.path, "text": file.text })).collect::<Value>(),
            "links": links(sources, files, map),
            "tables": self.tables,
            "findings": findings.into_iter().map(|finding| json!({
                "code": finding.code.id,
                "explanation": finding.code.explanation,
                "hint": finding.hint.as_deref().unwrap_or(finding.code.hint),
                "message": finding.message,
                "at": position(sources, finding.span),
            })).collect::<Value>(),
        });
        // Without `<`, nothing in the user's text can end the element. It goes in last, so nothing in it is replaced.
        template!("page.html")
            .replacen("/* style */", template!("page.css"), 1)
            .replacen("/* script */", &SCRIPTS.join("\n"), 1)
            .replacen("/* data */", &data.to_string().replace('<', "\\u003c"), 1)
    }
}

/// The file, and the first and last line.
pub(super) fn position(sources: &Sources, span: Span) -> [u32; 3] {
    let last = Span { start: span.end.saturating_sub(1).max(span.start), ..span };
    [span.file.0, sources.line(span), sources.line(last)]
}

/// For each Rust file: the Rust line at which a statement starts, and then its position in the PEARL.
fn links(sources: &Sources, files: &[RustFile], map: &SourceMap) -> Value {
    let mapped: HashMap<_, _> = map.files.iter().map(|file| (&file.path, &file.entries)).collect();
    let of_file = |file: &RustFile| {
        let entries = mapped.get(&file.path).into_iter().copied().flatten();
        entries.map(|entry| json!([entry.rust_line, position(sources, entry.span)])).collect::<Value>()
    };
    files.iter().map(of_file).collect()
}
