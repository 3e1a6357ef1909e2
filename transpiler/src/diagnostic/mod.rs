//! Errors and warnings about a PEARL program.

pub mod codes;
mod echoes;
mod policy;
mod render;
mod report;
mod suggestion;

pub use policy::WarningPolicy;
pub use report::Report;
pub use suggestion::similar;

use crate::source::Span;

/// A kind of diagnostic, with the text that `pearl2rs explain` prints.
#[derive(Debug, Eq)]
pub struct Code {
    pub id: &'static str,
    /// Given with every diagnostic of this kind that has no better hint of its own.
    pub hint: &'static str,
    pub explanation: &'static str,
    page: &'static str,
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Code {
    /// All that there is to say about it.
    pub fn explained(&self) -> String {
        format!("{}: {}\n\nWhat to do: {}.\n\n{}", self.id, self.explanation, self.hint, self.page)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static Code,
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
    /// Other places that bear on it.
    pub labels: Vec<SpanLabel>,
    pub mend: Option<Mend>,
    pub symptom: Option<Symptom>,
}

/// Marks the errors that often follow from another mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// A statement on module level, or an ELSE outside an IF. What should hold it has lost its beginning, or has ended early.
    StrayStatement,
    /// A closing keyword without an opening.
    SurplusCloser,
    /// An opening without its closing keyword. The first label marks the opening.
    Unclosed,
    /// The file ends where more was expected.
    EarlyEnd,
    /// Text that was not read, such as a file that is missing. It may declare any name.
    LostText,
}

#[derive(Clone, Debug)]
pub struct SpanLabel {
    pub span: Span,
    pub text: String,
}

/// A change of the source that removes the fault: `text` takes the place of `span`.
#[derive(Clone, Debug)]
pub struct Mend {
    pub span: Span,
    pub text: String,
}

/// The diagnostics of one pass over a program.
#[derive(Debug, Default)]
pub struct Diagnostics {
    pub list: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.list.push_mut(Diagnostic::error(code, span, message))
    }

    pub fn warning(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.list.push_mut(Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) })
    }

    /// `span` is that of the `/*`.
    pub fn open_comment(&mut self, span: Span) -> &mut Diagnostic {
        let diagnostic = self.error(codes::LEXICAL, span, "this comment is never closed by `*/`");
        diagnostic.symptom = Some(Symptom::LostText);
        diagnostic.hint("add `*/` where the comment ends")
    }

    pub fn has_errors(&self) -> bool {
        self.list.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl Diagnostic {
    pub fn error(code: &'static Code, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity: Severity::Error,
            code,
            span,
            message,
            hint: None,
            labels: Vec::new(),
            mend: None,
            symptom: None,
        }
    }

    pub fn hint(&mut self, hint: impl Into<String>) -> &mut Self {
        self.hint = Some(hint.into());
        self
    }

    /// Shows another place too. The empty span of something predefined is left out.
    pub fn label(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        if span != Span::default() {
            self.labels.push(SpanLabel { span, text: text.into() });
        }
        self
    }

    /// Shows the source with `text` in place of `span`, under the hint.
    pub fn mend(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        self.mend = Some(Mend { span, text: text.into() });
        self
    }

    pub(crate) fn hint_or_default(&self) -> &str {
        self.hint.as_deref().unwrap_or(self.code.hint)
    }
}
