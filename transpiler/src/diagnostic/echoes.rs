//! Leaves out the errors that only repeat a mistake which another one names.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::{Diagnostic, Severity, Symptom, codes};
use crate::source::{FileId, Sources, Span};

/// Of one error, besides the first.
const MOST_REPETITIONS_SHOWN: usize = 3;

/// The diagnostics are in the order of their places.
pub(super) fn without_echoes(mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    excuse_by_lost_text(&mut diagnostics, sources);
    keep_one_for_each_unreadable_line(&mut diagnostics, sources);
    excuse_faulty_openings(&mut diagnostics, sources);
    keep_one_for_each_lost_heading(&mut diagnostics, sources);
    keep_first_of_each_kind(diagnostics, sources)
}

fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

fn is_syntax_error(diagnostic: &Diagnostic) -> bool {
    let is_stray = diagnostic.symptom == Some(Symptom::StrayStatement);
    is_error(diagnostic) && !is_stray && [codes::LEXICAL, codes::SYNTAX].contains(&diagnostic.code)
}

fn line_of(span: Span, sources: &Sources) -> (FileId, u32) {
    (span.file, sources.line(span))
}

/// Text that was not read may declare the names that its module lacks, and an open comment hides closers and labels too.
fn excuse_by_lost_text(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let outermost = |file| std::iter::successors(Some(file), |&file| Some(sources.included_at(file)?.file)).last();
    let mut causes = HashMap::new();
    for (index, cause) in diagnostics.iter().enumerate().filter(|(_, one)| one.symptom == Some(Symptom::LostText)) {
        causes.entry(outermost(cause.span.file)).or_insert((index, false)).1 |= cause.code == codes::LEXICAL;
    }
    let (mut is_echo, mut explained) = (vec![false; diagnostics.len()], HashSet::new());
    for index in 0..diagnostics.len() {
        let one @ &Diagnostic { span, symptom, .. } = &diagnostics[index];
        let Some(&(cause, is_cut_off)) = causes.get(&outermost(span.file)) else { continue };
        let is_undeclared = one.code == codes::UNDECLARED && is_error(one);
        let is_own_fault = is_syntax_error(one) && !matches!(symptom, Some(Symptom::Unclosed | Symptom::EarlyEnd));
        let is_independent = is_own_fault || symptom == Some(Symptom::LostText) || one.code == codes::INTERNAL;
        is_echo[index] = is_undeclared || (is_cut_off && is_error(one) && !is_independent);
        if is_undeclared && explained.insert(cause) {
            diagnostics[cause].label(span, "until that is mended, unknown names such as this are not reported");
        }
    }
    remove(diagnostics, is_echo);
}

fn remove(diagnostics: &mut Vec<Diagnostic>, is_echo: Vec<bool>) {
    let mut is_echo = is_echo.into_iter();
    diagnostics.retain(|_| is_echo.next() != Some(true));
}

/// What seems to open a block in a line that has an error of its own may open nothing.
fn excuse_faulty_openings(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let is_unclosed = |one: &Diagnostic| one.symptom == Some(Symptom::Unclosed);
    let is_misread = |one: &&Diagnostic| {
        (is_syntax_error(one) && one.mend.is_none() && !is_unclosed(one))
            || one.symptom == Some(Symptom::StrayStatement)
    };
    let faulty: HashSet<_> = diagnostics.iter().filter(is_misread).map(|one| line_of(one.span, sources)).collect();
    let opens_there =
        |one: &Diagnostic| one.labels.first().is_some_and(|at| faulty.contains(&line_of(at.span, sources)));
    diagnostics.retain(|one| !(is_unclosed(one) && opens_there(one)));
}

/// What else is made of such a line is a guess.
fn keep_one_for_each_unreadable_line(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let line = |diagnostic: &Diagnostic| line_of(diagnostic.span, sources);
    let unreadable: HashSet<_> = diagnostics.iter().filter(|one| is_syntax_error(one)).map(line).collect();
    let mut blamed = HashSet::new();
    diagnostics.retain(|one| {
        let is_kept =
            !is_error(one) || [codes::LIMIT, codes::INTERNAL].contains(&one.code) || !unreadable.contains(&line(one));
        is_kept || (is_syntax_error(one) && blamed.insert(line(one)))
    });
}

/// Stray statements that end with a surplus closer are the body of something. If a syntax error precedes them, that has
/// spoilt its heading. Otherwise the first of them stands for all, and for whatever is wrong among them.
/// A surplus closer alone belongs to an unreadable word before it that is indented alike.
fn keep_one_for_each_lost_heading(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    // The blanks before an error that marks the first word of its line.
    let margin = |diagnostic: &Diagnostic| {
        let file = sources.file(diagnostic.span.file);
        let start = file.line_range(sources.line(diagnostic.span)).start;
        file.text.get(start..diagnostic.span.start as usize).filter(|before| before.trim().is_empty())
    };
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
            (Some(Symptom::SurplusCloser), None) => {
                let is_unread = |one: &&Diagnostic| is_syntax_error(one) && one.mend.is_none() && one.symptom.is_none();
                let is_alike = |opening| margin(opening).is_some() && margin(opening) == margin(diagnostic);
                is_echo[index] = before.filter(is_unread).is_some_and(is_alike);
            }
            _ if is_syntax_error(diagnostic) => run = None,
            _ => {}
        }
    }
    remove(diagnostics, is_echo);
}

/// A missing declaration is one mistake, so the later uses of its name in a file become labels of the first. So do the
/// repetitions of an error in one line, and the formats that are out of step there after one that does not suit.
fn keep_first_of_each_kind(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    let mut kept: Vec<Diagnostic> = Vec::with_capacity(diagnostics.len());
    let mut firsts = HashMap::new();
    for diagnostic in diagnostics {
        if is_error(&diagnostic) {
            let Diagnostic { code, span, ref message, .. } = diagnostic;
            let (line, kind, label) = match code {
                _ if code == codes::UNDECLARED => (None, &**message, "it is used here too"),
                _ if code == codes::FORMAT && diagnostic.mend.is_none() => (Some(sources.line(span)), "", &**message),
                _ => (Some(sources.line(span)), &**message, "and here"),
            };
            match firsts.entry((span.file, line, code.id, kind.to_owned())) {
                Entry::Vacant(place) => _ = place.insert(kept.len()),
                Entry::Occupied(place) => {
                    let first = &mut kept[*place.get()];
                    if first.labels.len() < MOST_REPETITIONS_SHOWN {
                        first.label(span, label);
                    }
                    continue;
                }
            }
        }
        kept.push(diagnostic);
    }
    kept
}
