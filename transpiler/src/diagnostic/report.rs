//! The diagnostics of one program, in order, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Severity};
use crate::source::{Dialect, Sources};

/// Of each severity. Input that is not PEARL at all could otherwise give millions.
const MAX_SHOWN: usize = 1000;
const MAX_SNIPPET_BYTES: usize = 2000;

/// The errors and warnings about a program. `Display` shows each with its source line.
#[derive(Debug)]
pub struct Report {
    pub(crate) sources: Sources,
    /// Sorted by place, each once.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) dialect: Dialect,
    is_dialect_detected: bool,
}

impl Report {
    pub(crate) fn new(sources: Sources, diagnostics: Diagnostics, dialect: Dialect, is_dialect_detected: bool) -> Self {
        // A file that is included twice has two ids, and should not be blamed twice.
        let first_with_path = |path| sources.files().position(|(_, file)| file.path.as_os_str() == path);
        let ranks: Vec<_> = sources.files().map(|(_, file)| first_with_path(file.path.as_os_str())).collect();
        let place = |found: &Diagnostic| (ranks.get(found.span.file.0 as usize), found.span.start, found.code.id);
        let mut diagnostics = diagnostics.list;
        diagnostics.sort_by(|one, other| (place(one), &one.message).cmp(&(place(other), &other.message)));
        diagnostics.dedup_by(|one, other| {
            (place(one), &one.message, one.severity) == (place(other), &other.message, other.severity)
        });
        Report { sources, diagnostics, dialect, is_dialect_detected }
    }

    /// The dialect in which the program was read.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Whether there is neither an error nor a warning.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = &Diagnostic> {
        let mut counts = [0; 2];
        self.diagnostics.iter().filter(move |diagnostic| {
            counts[diagnostic.severity as usize] += 1;
            counts[diagnostic.severity as usize] <= MAX_SHOWN
        })
    }

    /// `file:line:column: error[code]: message`
    pub(crate) fn short(&self, Diagnostic { severity, code, span, message, .. }: &Diagnostic) -> String {
        let (line, column) = (self.sources.line(*span), self.sources.column(*span));
        let path = self.sources.file(span.file).path.display();
        format!("{path}:{line}:{column}: {severity}[{}]: {message}", code.id).replace(char::is_control, " ")
    }

    /// Each diagnostic with its snippet and hint, and a summary.
    pub(crate) fn human(&self, renderer: &Renderer) -> String {
        let snippets = self.shown().map(|diagnostic| renderer.render(&[self.group(diagnostic)]) + "\n\n");
        snippets.collect::<String>() + &self.summary()
    }

    fn group<'a>(&'a self, diagnostic: &'a Diagnostic) -> Group<'a> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(&diagnostic.message).id(diagnostic.code.id);
        let span = diagnostic.span;
        let (file, line) = (self.sources.file(span.file), self.sources.line(span));
        let range = file.line_range(line);
        let text = &file.text[range.clone()];
        let path = file.path.to_string_lossy();
        let group = if file.text.is_empty() || text.len() > MAX_SNIPPET_BYTES {
            title.element(Origin::path(path).line(line as usize).char_column(self.sources.column(span) as usize))
        } else {
            let in_line = |offset: u32| text.floor_char_boundary((offset as usize).saturating_sub(range.start));
            let mark = AnnotationKind::Primary.span(in_line(span.start)..in_line(span.end.max(span.start)));
            title.element(Snippet::source(text).line_start(line as usize).path(path).annotation(mark))
        };
        group.element(Level::HELP.message(diagnostic.hint_or_default()))
    }

    fn summary(&self) -> String {
        let counted = |severity| match self.count(severity) {
            0 => None,
            1 => Some(format!("1 {severity}")),
            count if count > MAX_SHOWN => Some(format!("{count} {severity}s ({MAX_SHOWN} shown)")),
            count => Some(format!("{count} {severity}s")),
        };
        let counts: Vec<_> = [Severity::Error, Severity::Warning].into_iter().filter_map(counted).collect();
        if counts.is_empty() {
            return String::new();
        }
        let mut summary = format!("{}. `pearl2rs explain CODE` tells more.\n", counts.join(" and "));
        if self.has_errors() && self.is_dialect_detected {
            summary += &format!("The source was read as dialect {}; --dialect names another.\n", self.dialect);
        }
        summary
    }

    fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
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

impl Diagnostic {
    pub(crate) fn hint_or_default(&self) -> &str {
        self.hint.as_deref().unwrap_or(self.code.hint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::codes;
    use crate::source::Span;

    #[test]
    fn diagnostics_are_sorted_shown_once_and_carry_code_snippet_and_hint() {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        for _ in 0..2 {
            let file = sources.add_text("a.prl", "x := 1;\n/* ü */ y := 2;".into());
            diagnostics.error(codes::UNDECLARED, Span { file, start: 17, end: 18 }, "`y` is not declared");
            diagnostics.warning(codes::DOUBTFUL, Span { file, start: 0, end: 99 }, "doubtful").hint("look again");
        }
        let report = Report::new(sources, diagnostics, Dialect::Pearl90, false);
        let short: Vec<_> = report.shown().map(|diagnostic| report.short(diagnostic)).collect();
        assert_eq!(short, ["a.prl:1:1: warning[P061]: doubtful", "a.prl:2:9: error[P010]: `y` is not declared"]);
        let human = report.to_string();
        assert!(human.contains("= help: look again"), "{human}");
        assert!(human.contains("2 | /* ü */ y := 2;\n  |         ^\n"), "{human}");
        assert!(human.contains("1 error and 1 warning."), "{human}");
    }
}
