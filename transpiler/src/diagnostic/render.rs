//! The three forms in which a report is shown: for people, in one line each, and as JSON.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Patch, Renderer, Snippet};

use super::report::MOST_SHOWN;
use super::{Diagnostic, Report, Severity, codes};
use crate::source::Span;

const LONGEST_LINE_SHOWN: usize = 2000;
/// Places further apart get a snippet each, so that the text between them need not be gone through.
const MOST_BYTES_IN_SNIPPET: usize = 20_000;
/// More warnings of one kind are summed up, after the first few.
const MOST_OF_A_KIND: usize = 10;
const FIRST_OF_A_KIND: usize = 3;

impl Report {
    /// `file:line:column: error[code]: message`
    pub(crate) fn short(&self, Diagnostic { severity, code, span, message, .. }: &Diagnostic) -> String {
        let (line, column) = (self.sources.line(*span), self.sources.column(*span));
        let path = self.sources.file(span.file).path.display();
        format!("{path}:{line}:{column}: {severity}[{}]: {message}", code.id).replace(char::is_control, " ")
    }

    /// One object on one line.
    #[cfg(feature = "cli")]
    pub(crate) fn json(&self, diagnostic: &Diagnostic) -> String {
        use serde_json::{Value, json};
        let at = |span: Span, mut object: Value| {
            let end = Span { start: span.end.min(self.sources.file(span.file).text.len() as u32), ..span };
            object["file"] = self.sources.file(span.file).path.to_string_lossy().into();
            for (key, span) in [("", span), ("end_", end)] {
                object[format!("{key}line")] = self.sources.line(span).into();
                object[format!("{key}column")] = self.sources.column(span).into();
            }
            object
        };
        let labels = diagnostic.labels.iter().map(|label| at(label.span, json!({ "message": label.text })));
        let object = json!({
            "severity": diagnostic.severity.to_string(),
            "code": diagnostic.code.id,
            "message": diagnostic.message,
            "hint": diagnostic.hint_or_default(),
            "labels": labels.collect::<Value>(),
            "mend": diagnostic.mend.as_ref().map(|mend| at(mend.span, json!({ "text": mend.text }))),
        });
        at(diagnostic.span, object).to_string()
    }

    /// Each diagnostic with its snippets and hint, and a summary.
    pub(crate) fn human(&self, renderer: &Renderer) -> String {
        let mut totals = HashMap::<_, usize>::new();
        for kind in self.diagnostics.iter().filter_map(kind_of_warning) {
            *totals.entry(kind).or_default() += 1;
        }
        let mut counts = HashMap::<_, usize>::new();
        let mut text = String::new();
        for diagnostic in self.shown() {
            let mut left_out = None;
            if let Some(kind) = kind_of_warning(diagnostic).filter(|kind| totals[kind] > MOST_OF_A_KIND) {
                let total = totals[&kind];
                match *counts.entry(kind).and_modify(|count| *count += 1).or_insert(1) {
                    ..FIRST_OF_A_KIND => {}
                    FIRST_OF_A_KIND => left_out = Some(total - FIRST_OF_A_KIND),
                    _ => continue,
                }
            }
            text += &renderer.render(&self.groups(diagnostic, left_out));
            text += "\n\n";
        }
        text + &self.summary()
    }

    fn groups<'a>(&'a self, diagnostic: &'a Diagnostic, left_out: Option<usize>) -> Vec<Group<'a>> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(&diagnostic.message).id(diagnostic.code.id);
        let more = left_out.map(|count| {
            Level::NOTE.message(format!("{count} more warnings are like this one; `--message-format short` lists them"))
        });
        let main = title.elements(self.places(diagnostic)).elements(more);
        let hint = diagnostic.hint_or_default();
        let Some(mend) = diagnostic.mend.as_ref().filter(|mend| self.is_shown(mend.span)) else {
            return vec![main.element(Level::HELP.message(hint))];
        };
        let line = self.line_of(mend.span);
        let patch = Patch::new(self.within(mend.span, &line), &mend.text);
        vec![main, Level::HELP.secondary_title(hint).element(self.snippet(mend.span, line).patch(patch))]
    }

    /// The marked place and its labels. Those that lie near each other share a snippet.
    fn places<'a>(&'a self, diagnostic: &'a Diagnostic) -> Vec<Element<'a>> {
        let primary = diagnostic.span;
        let mut parts = BTreeMap::<Option<Span>, Vec<(Span, Option<&str>)>>::new();
        let labels = diagnostic.labels.iter().map(|label| (label.span, Some(&*label.text)));
        for (span, text) in [(primary, None)].into_iter().chain(labels) {
            let is_near =
                span.file == primary.file && span.start.abs_diff(primary.start) as usize <= MOST_BYTES_IN_SNIPPET;
            let is_joined = text.is_none() || (is_near && self.is_shown(primary) && self.is_shown(span));
            parts.entry((!is_joined).then_some(span)).or_default().push((span, text));
        }
        parts.into_values().map(|marks| self.part(&marks)).collect()
    }

    /// A mark without a text is the primary one.
    fn part<'a>(&'a self, marks: &[(Span, Option<&'a str>)]) -> Element<'a> {
        let spans = || marks.iter().map(|(span, _)| *span);
        let (first, last) = (spans().min().unwrap_or_default(), spans().max().unwrap_or_default());
        if !self.is_shown(first) {
            let origin = Origin::path(self.sources.file(first.file).path.to_string_lossy());
            return origin
                .line(self.sources.line(first) as usize)
                .char_column(self.sources.column(first) as usize)
                .into();
        }
        let lines = self.line_of(first).start..self.line_of(last).end;
        let annotations = marks.iter().map(|&(span, text)| {
            let kind = if text.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(self.within(span, &lines)).label(text)
        });
        self.snippet(first, lines.clone()).annotations(annotations).into()
    }

    /// `lines` begin with that of `first`.
    fn snippet<Mark: Clone>(&self, first: Span, lines: Range<usize>) -> Snippet<'_, Mark> {
        let file = self.sources.file(first.file);
        Snippet::source(&file.text[lines])
            .line_start(self.sources.line(first) as usize)
            .path(file.path.to_string_lossy())
    }

    /// The part of a span that lies on its first line, counted from the start of `lines`.
    fn within(&self, span: Span, lines: &Range<usize>) -> Range<usize> {
        let (text, line) = (&self.sources.file(span.file).text, self.line_of(span));
        let offset = |at: u32| text.floor_char_boundary((at as usize).clamp(line.start, line.end)) - lines.start;
        offset(span.start)..offset(span.end.max(span.start))
    }

    fn line_of(&self, span: Span) -> Range<usize> {
        self.sources.file(span.file).line_range(self.sources.line(span))
    }

    fn is_shown(&self, span: Span) -> bool {
        !self.sources.file(span.file).text.is_empty() && self.line_of(span).len() <= LONGEST_LINE_SHOWN
    }

    fn summary(&self) -> String {
        let counted = |severity| match self.count(severity) {
            0 => None,
            1 => Some(format!("1 {severity}")),
            count if count > MOST_SHOWN => Some(format!("{count} {severity}s ({MOST_SHOWN} shown)")),
            count => Some(format!("{count} {severity}s")),
        };
        let counts: Vec<_> = [Severity::Error, Severity::Warning].into_iter().filter_map(counted).collect();
        if counts.is_empty() {
            return String::new();
        }
        let mut summary = format!("{}. `pearl2rs explain CODE` tells more.\n", counts.join(" and "));
        if self.has_denied_warnings {
            summary += "Warnings count as errors because they are denied; `--allow CODE` lets one kind pass.\n";
        } else if self.has_errors() && self.is_dialect_detected {
            summary += &format!("The source was read as dialect {}; --dialect names another.\n", self.dialect);
        }
        summary
    }
}

/// What warnings of one kind have in common: the code, and the message without its names and numbers.
/// The findings of the audit are of no kind, since each is meant to be read.
fn kind_of_warning(diagnostic: &Diagnostic) -> Option<(&'static str, String)> {
    let words = || diagnostic.message.split('`').step_by(2).flat_map(str::chars).filter(|one| !one.is_ascii_digit());
    let is_summed = diagnostic.severity == Severity::Warning && diagnostic.code.id < codes::FIRST_FINDING.id;
    is_summed.then(|| (diagnostic.code.id, words().collect()))
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.human(&Renderer::plain()))
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}
