//! The diagnostics of one program, in order.

use std::collections::BTreeSet;

use super::{Diagnostic, Diagnostics, Severity, echoes};
use crate::source::{Dialect, Sources, Span};

/// Of each severity. Input that is not PEARL at all could otherwise give millions.
pub(super) const MOST_SHOWN: usize = 1000;
/// Of the directives that lead to an included file.
const MOST_INCLUDES_SHOWN: usize = 3;
const MOST_MACROS_SHOWN: usize = 3;

/// The errors and warnings about a program. `Display` shows each with its source line.
#[derive(Debug)]
pub struct Report {
    pub(crate) sources: Sources,
    /// Sorted by place, each once.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) dialect: Dialect,
    pub(super) is_dialect_detected: bool,
    /// All errors are warnings that the user has denied.
    pub(super) has_denied_warnings: bool,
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
        let mut diagnostics = echoes::without_echoes(diagnostics, &sources);
        for diagnostic in &mut diagnostics {
            label_macros(diagnostic, &sources);
            let first = sources.included_at(diagnostic.span.file);
            for directive in std::iter::successors(first, |at| sources.included_at(at.file)).take(MOST_INCLUDES_SHOWN) {
                diagnostic.label(directive, "the file is included here");
            }
        }
        Report { sources, diagnostics, dialect, is_dialect_detected, has_denied_warnings: false }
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
            counts[diagnostic.severity as usize] <= MOST_SHOWN
        })
    }

    pub(super) fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
}

/// Shows the definitions of the macros in the marked text, since the fault may lie in one of them.
fn label_macros(diagnostic: &mut Diagnostic, sources: &Sources) {
    // A mend would replace the name of the macro, not its text.
    diagnostic.mend.take_if(|mend| sources.expansions_in(mend.span).next().is_some());
    let line = sources.file(diagnostic.span.file).line_range(sources.line(diagnostic.span));
    let marked = Span { end: diagnostic.span.end.min(line.end as u32), ..diagnostic.span };
    let definitions: BTreeSet<_> = sources.expansions_in(marked).map(|(_, defined)| defined).collect();
    for defined in definitions.into_iter().take(MOST_MACROS_SHOWN) {
        diagnostic.label(defined, "the macro is defined here");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::codes;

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
