//! Variables on module level that nothing reads, or nothing writes.

use std::collections::{BTreeMap, HashSet};

use super::Study;
use super::events::Event;
use super::expressions::places_in;
use super::finding::{Findings, Subject};
use crate::ast::{Expr, ExprKind, Role, Statement, Stmt, StmtKind, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;

/// What the statements of the program do with each variable.
#[derive(Default)]
pub(super) struct Traffic {
    read: HashSet<VariableId>,
    /// With the first assignment.
    assigned: BTreeMap<VariableId, Span>,
    /// It may be read or written in ways that are not followed.
    lent: HashSet<VariableId>,
}

impl Study<'_> {
    pub(super) fn traffic(&self) -> Traffic {
        let mut traffic = Traffic::default();
        for node in self.flows.iter().flat_map(|flow| &flow.nodes) {
            let is_assignment = matches!(node.statement, Some(Stmt { kind: StmtKind::Assign(..), .. }));
            for event in &node.events {
                match *event {
                    Event::Access { place, through: false, writes: false } => traffic.read.extend(place.root()),
                    Event::Access { place, through: false, .. } if is_assignment => {
                        place.root().into_iter().for_each(|id| _ = traffic.assigned.entry(id).or_insert(node.span));
                    }
                    Event::Access { place, through: false, .. } | Event::Lend(place) => {
                        traffic.lent.extend(place.root())
                    }
                    _ => {}
                }
            }
        }
        let mut note_address = |expression: &Expr| {
            if let ExprKind::Address(place) = &expression.kind {
                traffic.lent.extend(place.root());
            }
        };
        self.program
            .routines
            .iter()
            .for_each(|routine| self.program.walk_expressions(&routine.body, &mut note_address));
        let initials = self.program.variables.iter().flat_map(|variable| &variable.initial);
        initials.for_each(|initial| initial.walk(&mut note_address));
        let aliases = self.program.variables.iter().filter(|variable| variable.role == Role::Alias);
        traffic.lent.extend(aliases.filter_map(|alias| alias.initial.as_ref()?.root()));
        traffic
    }

    /// Whether every use of it is in sight. A module that is checked alone does not show those of a GLOBAL one.
    fn is_closed(&self, id: VariableId, traffic: &Traffic) -> bool {
        let variable = &self.program[id];
        (variable.owner, variable.role, variable.missing) == (None, Role::Variable, false)
            && (!variable.global || self.program.modules.len() > 1)
            && !traffic.lent.contains(&id)
            && self.is_written_by_user(id)
    }

    pub(super) fn is_never_assigned(&self, id: VariableId, traffic: &Traffic) -> bool {
        !traffic.assigned.contains_key(&id) && self.is_closed(id, traffic)
    }

    pub(super) fn find_unread_variables(&self, traffic: &Traffic, findings: &mut Findings) {
        for (&id, &span) in
            traffic.assigned.iter().filter(|(id, _)| !traffic.read.contains(id) && self.is_closed(**id, traffic))
        {
            let name = &self.program[id].name;
            let message = format!("`{name}` is assigned, but no statement reads it; only the operator or a host can");
            let finding =
                findings.add(codes::NEVER_READ, self.first_line(span), Subject::InProgram(name.clone()), message);
            finding.rank(14, "variables that no statement reads");
        }
    }

    /// `list(1) := a; list(1) := b` is mostly a slip of copying. Whole locals are followed more closely elsewhere.
    pub(super) fn find_overwritten(&self, statements: &[Stmt], routine: &str, findings: &mut Findings) {
        for pair in statements.windows(2) {
            let (StmtKind::Assign(first, _), StmtKind::Assign(second, value)) = (&pair[0].kind, &pair[1].kind) else {
                continue;
            };
            let Some(id) = first.root().filter(|_| first.is_same_as(second) && pair[0].span != pair[1].span) else {
                continue;
            };
            let is_whole_local = matches!(first.kind, ExprKind::Variable(_)) && self.program[id].owner.is_some();
            let may_be_it = |place: &Expr| {
                place.root().is_none_or(|other| {
                    other == id || matches!(self.program[other].role, Role::ReferenceParameter | Role::Alias)
                })
            };
            let is_read = places_in(value).into_iter().chain(places_in(second).into_iter().skip(1)).any(may_be_it);
            if !is_whole_local && !is_read && !value.has_effect() {
                let message =
                    format!("the value given to `{}` is overwritten by the next statement", self.text(first.span));
                let subject = Subject::InRoutine(self.words(pair[0].span));
                let finding = findings.add(codes::NEVER_READ, self.first_line(pair[0].span), subject, message);
                finding
                    .rank(58, format!("`{routine}` overwrites values at once"))
                    .label(second.span, "it is overwritten here");
            }
        }
        statements.iter().flat_map(Stmt::bodies).for_each(|body| self.find_overwritten(body, routine, findings));
    }
}
