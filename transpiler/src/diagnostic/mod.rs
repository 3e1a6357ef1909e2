//! Errors and warnings about a PEARL program.

pub mod codes;
mod report;

pub use report::Report;

use crate::source::Span;

/// A kind of diagnostic, with the text that `pearl2rs explain` prints.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub id: &'static str,
    /// Given with every diagnostic of this kind that has no better hint of its own.
    pub hint: &'static str,
    pub explanation: &'static str,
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
}

/// The diagnostics of one pass over a program.
#[derive(Debug, Default)]
pub struct Diagnostics {
    pub list: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Severity::Error, code, span, message.into())
    }

    pub fn warning(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Severity::Warning, code, span, message.into())
    }

    pub fn has_errors(&self) -> bool {
        self.list.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn push(&mut self, severity: Severity, code: &'static Code, span: Span, message: String) -> &mut Diagnostic {
        self.list.push_mut(Diagnostic { severity, code, span, message, hint: None })
    }
}

impl Diagnostic {
    pub fn hint(&mut self, hint: impl Into<String>) -> &mut Self {
        self.hint = Some(hint.into());
        self
    }
}
