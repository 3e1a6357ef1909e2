//! Puts the code, its map and the report into one HTML file.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::{Audit, Finding};
use crate::diagnostic::{Diagnostic, SpanLabel};
use crate::emit::{RustFile, SourceMap};
use crate::source::{Sources, Span};

macro_rules! template {
    ($name:literal) => {
        include_str!(concat!(env!("PEARL2RS_TEMPLATES"), "/audit/", $name))
    };
}

const SCRIPTS: [&str; 8] = [
    template!("dom.js"),
    template!("highlight.js"),
    template!("pane.js"),
    template!("code.js"),
    template!("tasks.js"),
    template!("findings.js"),
    template!("tables.js"),
    template!("page.js"),
];

/// What the page shows.
pub(crate) struct Page<'a> {
    pub name: &'a str,
    /// As `--dialect` spells it.
    pub dialect: &'a str,
    pub audit: &'a Audit,
    /// In their final layout.
    pub files: &'a [RustFile],
    pub sources: &'a Sources,
    /// Those of the conversion.
    pub warnings: &'a [Diagnostic],
    /// A message for each accepted finding that is no longer found.
    pub gone: &'a [String],
}

impl Page<'_> {
    pub(crate) fn html(&self) -> String {
        let Page { name, dialect, audit, files, sources, warnings, gone } = *self;
        let described = |diagnostic: &Diagnostic| {
            let label = |label: &SpanLabel| json!({ "text": label.text, "at": position(sources, label.span) });
            json!({
                "code": diagnostic.code.id,
                "message": diagnostic.message,
                "at": position(sources, diagnostic.span),
                "labels": diagnostic.labels.iter().map(label).collect::<Value>(),
            })
        };
        let finding = |finding: &Finding| {
            let mut object = described(&finding.diagnostic);
            object["id"] = finding.id.as_str().into();
            object["risk"] = finding.risk().to_string().into();
            object["cause"] = finding.cause.as_str().into();
            object["acceptance"] = finding.acceptance.as_deref().into();
            object
        };
        let used = warnings.iter().chain(audit.findings.iter().map(|finding| &finding.diagnostic));
        let codes = used.map(|Diagnostic { code, .. }| (code.id, [code.explanation, code.hint]));
        let data = json!({
            "name": name,
            "dialect": dialect,
            "version": env!("CARGO_PKG_VERSION"),
            "pearl": sources.files().map(|(_, file)| json!({ "name": file.name(), "text": file.text })).collect::<Value>(),
            "rust": files.iter().map(|file| json!({ "name": file.path, "text": file.text })).collect::<Value>(),
            "links": links(sources, files, &SourceMap::new(files, sources)),
            "tables": audit.tables,
            "codes": codes.collect::<BTreeMap<_, _>>(),
            "findings": audit.findings.iter().map(finding).collect::<Value>(),
            "gone": gone,
            "warnings": warnings.iter().map(described).collect::<Value>(),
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
