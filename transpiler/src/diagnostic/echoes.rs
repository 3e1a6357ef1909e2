//! Leaves out the errors that only repeat a mistake which another one names.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::{Diagnostic, Severity, Symptom, codes};
use crate::source::Sources;

/// Of a name that is not declared, besides the first.
const MOST_USES_SHOWN: usize = 3;

/// The diagnostics are in the order of their places.
pub(super) fn without_echoes(mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    keep_one_for_each_unreadable_line(&mut diagnostics, sources);
    keep_one_for_each_lost_heading(&mut diagnostics);
    keep_first_use_of_each_name(diagnostics)
}

fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

fn is_syntax_error(diagnostic: &Diagnostic) -> bool {
    let is_stray = diagnostic.symptom == Some(Symptom::StrayStatement);
    is_error(diagnostic) && !is_stray && [codes::LEXICAL, codes::SYNTAX].contains(&diagnostic.code)
}

/// What else is made of such a line is a guess.
fn keep_one_for_each_unreadable_line(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let line = |diagnostic: &Diagnostic| (diagnostic.span.file, sources.line(diagnostic.span));
    let unreadable: HashSet<_> = diagnostics.iter().filter(|one| is_syntax_error(one)).map(line).collect();
    let mut blamed = HashSet::new();
    diagnostics.retain(|one| {
        let is_kept = !is_error(one) || one.code == codes::LIMIT || !unreadable.contains(&line(one));
        is_kept || (is_syntax_error(one) && blamed.insert(line(one)))
    });
}

/// Stray statements that end with a surplus closer are the body of something. If a syntax error precedes them, that has
/// spoilt its heading. Otherwise the first of them stands for all, and for whatever is wrong among them.
fn keep_one_for_each_lost_heading(diagnostics: &mut Vec<Diagnostic>) {
    let mut is_echo = vec![false; diagnostics.len()];
    let (mut last_error, mut run) = (None::<usize>, None::<(usize, bool)>);
    for (index, diagnostic) in diagnostics.iter().enumerate().filter(|(_, one)| is_error(one)) {
        let before = last_error.replace(index).map(|before| &diagnostics[before]);
        let before = before.filter(|before| before.span.file == diagnostic.span.file);
        run = run.filter(|_| before.is_some());
        match (diagnostic.symptom, run) {
            (Some(Symptom::StrayStatement), None) => run = Some((index, before.is_some_and(is_syntax_error))),
            (Some(Symptom::SurplusCloser), Some((first, has_cause))) => {
                is_echo[first + usize::from(!has_cause)..=index].fill(true);
                run = None;
            }
            _ if is_syntax_error(diagnostic) => run = None,
            _ => {}
        }
    }
    let mut is_echo = is_echo.into_iter();
    diagnostics.retain(|_| is_echo.next() != Some(true));
}

/// A missing declaration is one mistake, so the later uses of its name in a file become labels of the first.
fn keep_first_use_of_each_name(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut kept: Vec<Diagnostic> = Vec::with_capacity(diagnostics.len());
    let mut first_uses = HashMap::new();
    for diagnostic in diagnostics {
        if diagnostic.code == codes::UNDECLARED && is_error(&diagnostic) {
            match first_uses.entry((diagnostic.span.file, diagnostic.message.clone())) {
                Entry::Vacant(place) => _ = place.insert(kept.len()),
                Entry::Occupied(place) => {
                    let first = &mut kept[*place.get()];
                    if first.labels.len() < MOST_USES_SHOWN {
                        first.label(diagnostic.span, "it is used here too");
                    }
                    continue;
                }
            }
        }
        kept.push(diagnostic);
    }
    kept
}
