//! Diagnostics and findings as a log in SARIF 2.1.0.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::audit::{Finding, Risk};
use crate::diagnostic::{Code, Diagnostic, Report, Severity, codes};
use crate::source::{Sources, Span};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(report: &Report, findings: &[Finding]) -> String {
    let all = || report.shown().chain(findings.iter().map(|finding| &finding.diagnostic));
    let rules: BTreeMap<_, _> = all().map(|diagnostic| (diagnostic.code.id, rule(diagnostic.code))).collect();
    let diagnostics = report.shown().map(|diagnostic| result(&report.sources, diagnostic));
    let results = diagnostics.chain(findings.iter().map(|finding| finding_result(&report.sources, finding)));
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": { "name": "pearl2rs", "version": env!("CARGO_PKG_VERSION"), "rules": rules.into_values().collect::<Value>() },
            },
            "invocations": [{ "executionSuccessful": all().all(|diagnostic| diagnostic.code != codes::INTERNAL) }],
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn rule(code: &Code) -> Value {
    json!({ "id": code.id, "shortDescription": { "text": code.explanation }, "help": { "text": code.hint } })
}

fn result(sources: &Sources, diagnostic: &Diagnostic) -> Value {
    let location = |span| json!({ "artifactLocation": artifact(sources, span), "region": region(sources, span) });
    let related = diagnostic.labels.iter().enumerate();
    let related = related.map(
        |(id, label)| json!({ "id": id, "physicalLocation": location(label.span), "message": message(&label.text) }),
    );
    let mut result = json!({
        "ruleId": diagnostic.code.id,
        "level": diagnostic.severity.to_string(),
        "message": message(&diagnostic.message),
        "locations": [{ "physicalLocation": location(diagnostic.span) }],
        "relatedLocations": related.collect::<Value>(),
        "properties": { "hint": diagnostic.hint_or_default() },
    });
    if let Some(mend) = &diagnostic.mend {
        let replacement =
            json!({ "deletedRegion": region(sources, mend.span), "insertedContent": { "text": mend.text } });
        result["fixes"] = json!([{ "artifactChanges": [{ "artifactLocation": artifact(sources, mend.span), "replacements": [replacement] }] }]);
    }
    result
}

fn finding_result(sources: &Sources, finding: &Finding) -> Value {
    let mut result = result(sources, &finding.diagnostic);
    if (finding.risk(), finding.diagnostic.severity) == (Risk::Low, Severity::Warning) {
        result["level"] = "note".into();
    }
    result["rank"] = finding.score.into();
    result["partialFingerprints"] = json!({ "findingId/v1": finding.id });
    result["suppressions"] =
        finding.acceptance.iter().map(|reason| json!({ "kind": "external", "justification": reason })).collect();
    result["properties"]["risk"] = finding.risk().to_string().into();
    result["properties"]["cause"] = finding.cause.as_str().into();
    result
}

/// SARIF reads braces as placeholders.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn region(sources: &Sources, span: Span) -> Value {
    let end = Span { start: span.end.max(span.start).min(sources.file(span.file).text.len() as u32), ..span };
    json!({
        "startLine": sources.line(span),
        "startColumn": sources.column(span),
        "endLine": sources.line(end),
        "endColumn": sources.column(end),
    })
}

fn artifact(sources: &Sources, span: Span) -> Value {
    json!({ "uri": uri(&sources.file(span.file).path) })
}

/// A relative path stays relative, so that the log holds in another checkout.
fn uri(path: &Path) -> String {
    let encoded = |&byte: &u8| match byte {
        b'\\' if cfg!(windows) => "/".into(),
        b':' if path.is_absolute() => ":".into(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let text: String = path.as_os_str().as_encoded_bytes().iter().map(encoded).collect();
    if path.is_absolute() {
        format!("file:///{}", text.trim_start_matches('/'))
    } else {
        text.trim_start_matches("./").into()
    }
}
