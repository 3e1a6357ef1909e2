//! Findings: their rank, their cause, and an id that stays the same when lines move.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::fmt;

use crate::ast::Program;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::source::Span;

/// Something that the language allows and an auditor should look at.
pub(crate) struct Finding {
    pub diagnostic: Diagnostic,
    /// From 0 to 100: how much can go wrong, and how likely that is.
    pub score: u8,
    /// What it has in common with others of its code, as a heading.
    pub cause: String,
    /// Such as `P070-1a2b3c4d`. Users store it, so what goes into it must never change.
    pub id: String,
    /// The reason for which a reviewer has accepted it.
    pub acceptance: Option<String>,
    subject: Subject,
}

/// What a finding is about, in words that hold no line number.
pub(super) enum Subject {
    /// Wherever it is reported.
    InProgram(String),
    /// Within the routine around its place.
    InRoutine(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Risk {
    Low,
    Medium,
    High,
}

impl Finding {
    pub fn risk(&self) -> Risk {
        match self.score {
            70.. => Risk::High,
            40.. => Risk::Medium,
            _ => Risk::Low,
        }
    }

    pub(super) fn rank(&mut self, score: u8, cause: impl Into<String>) -> &mut Diagnostic {
        (self.score, self.cause) = (score.min(100), cause.into());
        &mut self.diagnostic
    }
}

impl fmt::Display for Risk {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Risk::Low => "low",
            Risk::Medium => "medium",
            Risk::High => "high",
        })
    }
}

#[derive(Default)]
pub(super) struct Findings(Vec<Finding>);

impl Findings {
    pub fn add(&mut self, code: &'static Code, span: Span, subject: Subject, message: String) -> &mut Finding {
        let diagnostic = Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) };
        let (cause, id) = Default::default();
        self.0.push_mut(Finding { diagnostic, score: 0, cause, id, acceptance: None, subject })
    }

    /// With their ids, the worst first.
    pub fn ranked(self, program: &Program) -> Vec<Finding> {
        let mut list = self.0;
        let key = |finding: &Finding| (finding.diagnostic.span, finding.diagnostic.message.clone());
        list.sort_by_cached_key(key);
        list.dedup_by_key(|finding| key(finding));
        let mut counts = HashMap::<String, u32>::new();
        for finding in &mut list {
            let code = finding.diagnostic.code.id;
            let identity = match &finding.subject {
                Subject::InProgram(subject) => format!("{code} {subject}"),
                Subject::InRoutine(subject) => {
                    format!("{code} {subject} in {}", routine_at(program, finding.diagnostic.span))
                }
            };
            let earlier = *counts.entry(identity.clone()).and_modify(|count| *count += 1).or_default();
            let hash = xxhash_rust::xxh64::xxh64(format!("{identity} {earlier}").as_bytes(), 0);
            finding.id = format!("{code}-{:08x}", hash >> 32);
        }
        list.sort_by_key(|finding| Reverse(finding.score));
        // Within a risk, each cause is heard once before any is heard again.
        let mut heard = HashSet::new();
        let mut list: Vec<_> =
            list.into_iter().map(|one| (!heard.insert((one.diagnostic.code.id, one.cause.clone())), one)).collect();
        list.sort_by_key(|(is_repeated, finding)| (Reverse(finding.risk()), *is_repeated));
        list.into_iter().map(|(_, finding)| finding).collect()
    }
}

fn routine_at(program: &Program, span: Span) -> &str {
    let is_around = |outer: Span| outer.file == span.file && (outer.start..outer.end).contains(&span.start);
    let around = program.routines.iter().filter(|routine| is_around(routine.span));
    around.max_by_key(|routine| routine.span.start).map_or("", |routine| &routine.name)
}

/// The findings of each cause. Ranked findings give ranked groups.
pub(crate) fn grouped<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Vec<&'a Finding>> {
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), HashMap::new());
    for finding in findings {
        let place = *places.entry((finding.diagnostic.code.id, &finding.cause)).or_insert(groups.len());
        match groups.get_mut(place) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}
