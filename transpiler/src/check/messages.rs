//! The errors that both checkers give, in the same words. Types come as the dialect writes them.

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Symptom, codes};
use crate::source::Span;
use crate::syntax::Name;

/// A search for a similar name looks at every name, which a flood of errors must not do each time.
const MOST_SEARCHES: usize = 200;
const MOST_COMPONENTS_LISTED: usize = 12;

/// `1 name`, `2 names`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Diagnostics {
    /// `known` are the names that could stand at this place.
    pub fn undeclared<'a>(&mut self, name: &Name, known: impl IntoIterator<Item = &'a str>) -> &mut Diagnostic {
        let searches = self.list.len() < MOST_SEARCHES;
        let diagnostic = self.error(codes::UNDECLARED, name.span, format!("`{name}` is not declared"));
        if searches { diagnostic.suggest(&name.text, known) } else { diagnostic }
    }

    /// Also for a label or a component.
    pub fn declared_twice(&mut self, name: &Name, first: Span) -> &mut Diagnostic {
        self.error(codes::DUPLICATE, name.span, format!("`{name}` is declared twice"))
            .label(first, "the first declaration")
    }

    pub fn no_component(&mut self, structure: &str, name: &Name, known: &[&str]) -> &mut Diagnostic {
        let diagnostic = self.error(codes::SUBSCRIPT, name.span, format!("{structure} has no component `{name}`"));
        if (1..=MOST_COMPONENTS_LISTED).contains(&known.len()) {
            diagnostic.hint(format!("it has {}", known.join(", ")));
        }
        diagnostic.suggest(&name.text, known.iter().copied())
    }

    /// `declared` is the name in the heading of the procedure.
    pub fn argument_count(&mut self, call: Span, wanted: usize, given: usize, declared: Span) -> &mut Diagnostic {
        let message = format!("the procedure takes {}, but is given {given}", counted(wanted, "argument"));
        self.error(codes::CALL, call, message).label(declared, "it is declared here")
    }

    pub fn subscript_count(&mut self, span: Span, wanted: usize, given: usize) -> &mut Diagnostic {
        let message = format!("the array takes {}, but is given {given}", counted(wanted, "subscript"));
        self.error(codes::SUBSCRIPT, span, message)
    }

    /// The 1973 language counts this among the faults of declarations, and PEARL 90 among those of syntax.
    pub fn stray_statement(&mut self, code: &'static Code, span: Span) {
        let diagnostic = self.error(code, span, "only declarations stand on module level");
        diagnostic.hint("move the statement into a task or procedure, or mend the heading or the END above it");
        diagnostic.symptom = Some(Symptom::StrayStatement);
    }

    pub fn no_operator(&mut self, span: Span, operator: &str, operands: &[String]) -> &mut Diagnostic {
        self.error(codes::OPERANDS, span, format!("there is no operator `{operator}` for {}", operands.join(" and ")))
    }
}

impl Diagnostic {
    pub fn mismatch(span: Span, wanted: &str, given: &str) -> Self {
        Self::error(codes::TYPE_MISMATCH, span, format!("{wanted} is needed here, but this is {given}"))
    }

    /// For a marked number that should be a duration. A constant gets a unit, and anything else a factor.
    pub fn lacks_unit(&mut self, written: &str) -> &mut Self {
        let (span, end) = (self.span, Span { start: self.span.end, ..self.span });
        if written.parse::<f64>().is_ok() && written.starts_with(|first: char| !first.is_alphabetic()) {
            self.hint("a duration needs a unit: HRS, MIN or SEC").mend(end, " SEC")
        } else if written.chars().all(|one| one.is_alphanumeric() || one == '_') {
            self.hint("multiply the number by a duration").mend(end, " * 1 SEC")
        } else {
            self.hint("multiply the number by a duration").mend(span, format!("({written}) * 1 SEC"))
        }
    }
}
