//! Follows the values of local variables: which are read before they are assigned, never read, or known.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Study;
use super::events::Event;
use super::expressions::unconverted;
use super::finding::{Findings, Subject};
use super::flow::{ENTRY, Flow};
use crate::ast::{Constant, Expr, ExprKind, Program, Role, RoutineId, StmtKind, Type, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;

/// The value that a read of a local always gives, by the span of that read.
pub(super) type KnownValues = HashMap<(Span, VariableId), Option<Constant>>;

#[derive(Clone, Copy)]
enum Step<'a> {
    Declare,
    Read(Span),
    /// Gives the whole variable this value.
    Assign(&'a Expr),
    AssignPart,
    /// A procedure or the runtime may read it and may write it.
    Lend,
}

/// What a variable can hold at one point.
#[derive(Clone, PartialEq)]
struct Contents {
    may_be_unassigned: bool,
    may_be_assigned: bool,
    constant: Option<Constant>,
}

const ANYTHING: Contents = Contents { may_be_unassigned: false, may_be_assigned: true, constant: None };

impl Contents {
    fn or(&self, other: &Contents) -> Contents {
        Contents {
            may_be_unassigned: self.may_be_unassigned || other.may_be_unassigned,
            may_be_assigned: self.may_be_assigned || other.may_be_assigned,
            constant: self.constant.clone().filter(|_| self.constant == other.constant),
        }
    }
}

/// One local, and what each node of its routine does with it.
struct Local<'a> {
    program: &'a Program,
    id: VariableId,
    flow: &'a Flow<'a>,
    steps: BTreeMap<usize, Vec<Step<'a>>>,
}

impl Study<'_> {
    pub(super) fn follow_locals(&self, findings: &mut Findings) -> KnownValues {
        let (mut known, exposed) = (KnownValues::new(), self.exposed_locals());
        for (routine, flow) in self.program.routine_ids().zip(self.flows) {
            let predecessors = flow.predecessors();
            for (id, steps) in self.steps(routine).into_iter().filter(|(id, _)| !exposed.contains(id)) {
                let local = Local { program: self.program, id, flow, steps };
                let contents = local.contents(None);
                self.judge_reads(&local, &contents, &mut known, findings);
                self.find_dead_stores(&local, &contents, &local.liveness(&predecessors), findings);
            }
        }
        known
    }

    /// Those that a reference, a second name or another routine can reach.
    fn exposed_locals(&self) -> HashSet<VariableId> {
        let program = self.program;
        let aliases = program.variables.iter().filter(|variable| variable.role == Role::Alias);
        let mut exposed: HashSet<_> = aliases.filter_map(|alias| alias.initial.as_ref()?.root()).collect();
        for routine in program.routine_ids() {
            program.walk_expressions(&program[routine].body, &mut |expression| match &expression.kind {
                ExprKind::Address(place) => exposed.extend(place.root()),
                ExprKind::Variable(id) if program[*id].owner != Some(routine) => _ = exposed.insert(*id),
                _ => {}
            });
            for statement in self.flows[routine.index()].nodes.iter().filter_map(|node| node.statement) {
                // A signal writes it at any later point.
                if let StmtKind::On(reaction) = &statement.kind {
                    exposed.extend(reaction.status.as_ref().and_then(Expr::root));
                }
            }
        }
        exposed
    }

    fn steps(&self, routine: RoutineId) -> BTreeMap<VariableId, BTreeMap<usize, Vec<Step<'_>>>> {
        let mut steps = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for (index, node) in self.flows[routine.index()].nodes.iter().enumerate() {
            let kind = node.statement.map(|statement| &statement.kind);
            let of_events = node.events.iter().filter_map(|event| match (*event, kind) {
                (Event::Access { place, through: false, writes: false }, _) => {
                    Some((place.root()?, Step::Read(place.span)))
                }
                (Event::Access { place, through: false, .. }, Some(StmtKind::Assign(target, value)))
                    if target.span == place.span =>
                {
                    let is_whole = matches!(place.kind, ExprKind::Variable(_));
                    Some((place.root()?, if is_whole { Step::Assign(value) } else { Step::AssignPart }))
                }
                (Event::Access { place, through: false, .. } | Event::Lend(place), _) => {
                    Some((place.root()?, Step::Lend))
                }
                _ => None,
            });
            let declared = if let Some(StmtKind::Declare(id)) = kind { Some((*id, Step::Declare)) } else { None };
            for (id, step) in of_events.chain(declared).filter(|(id, _)| self.is_followed(*id, routine)) {
                steps.entry(id).or_default().entry(index).or_default().push(step);
            }
        }
        steps
    }

    fn is_followed(&self, id: VariableId, routine: RoutineId) -> bool {
        let variable = &self.program[id];
        let is_data = match variable.ty.element() {
            Type::Record(record) => self.program[*record]
                .fields
                .iter()
                .all(|field| field.default.is_none() && field.ty.element().is_simple()),
            Type::Ref(_) => true,
            other => other.is_simple(),
        };
        is_data
            && variable.owner == Some(routine)
            && matches!(variable.role, Role::Variable | Role::ValueParameter)
            && self.is_written_by_user(id)
    }

    fn judge_reads(
        &self,
        local: &Local<'_>,
        contents: &[Option<Contents>],
        known: &mut KnownValues,
        findings: &mut Findings,
    ) {
        let variable = &self.program[local.id];
        let mut worst: Option<(usize, Span, bool)> = None;
        for (&node, steps) in &local.steps {
            let Some(mut now) = contents[node].clone() else { continue };
            for step in steps {
                if let Step::Read(span) = *step {
                    // The reads that come from one macro have one span.
                    known
                        .entry((span, local.id))
                        .and_modify(|old| _ = old.take_if(|old| Some(&*old) != now.constant.as_ref()))
                        .or_insert(now.constant.clone());
                    let is_certain = !now.may_be_assigned;
                    // The parts of an aggregate are not told apart, and a loop may fill it before any is read.
                    let is_doubtful = now.may_be_unassigned && (is_certain || !variable.ty.is_aggregate());
                    if is_doubtful && worst.is_none_or(|(.., was_certain)| is_certain && !was_certain) {
                        worst = Some((node, span, is_certain));
                    }
                }
                local.apply(*step, &mut now);
            }
        }
        let Some((node, span, is_certain)) = worst else { return };
        let (name, routine) = (&variable.name, self.routine_name(local.id));
        let counts_on = local
            .steps
            .values()
            .flatten()
            .any(|step| matches!(step, Step::Assign(value) if value.any(&|part| part.span == span)));
        let is_certain_at_first = || local.contents(Some(node))[node].as_ref().is_some_and(|now| !now.may_be_assigned);
        let (score, how, when) = match (is_certain, counts_on) {
            (true, _) => (94, "is", ""),
            _ if is_certain_at_first() => (86, "is", ", the first time round"),
            (_, true) => (84, "can be", ""),
            (_, false) => (48, "can be", ""),
        };
        let message = format!("`{name}` {how} read here before it is assigned{when}");
        let finding = findings.add(codes::READ_UNASSIGNED, span, Subject::InRoutine(name.clone()), message);
        finding
            .rank(score, format!("`{routine}` reads locals that it has not assigned"))
            .label(variable.span, "it has no initial value");
    }

    fn find_dead_stores(
        &self,
        local: &Local<'_>,
        contents: &[Option<Contents>],
        live: &[bool],
        findings: &mut Findings,
    ) {
        let variable = &self.program[local.id];
        let is_ever_read = local.steps.values().flatten().any(|step| matches!(step, Step::Read(_) | Step::Lend));
        for (&index, steps) in local.steps.iter().filter(|(index, _)| contents[**index].is_some()) {
            let node = &local.flow.nodes[index];
            let (Some(Step::Assign(_) | Step::AssignPart), Some(statement)) = (steps.last(), node.statement) else {
                continue;
            };
            let StmtKind::Assign(_, value) = &statement.kind else { continue };
            if node.successors.iter().chain(&local.flow.side_entries).any(|&next| live[next]) {
                continue;
            }
            let name = &variable.name;
            let (score, message) = match &unconverted(value).kind {
                _ if variable.role == Role::ValueParameter => (
                    if is_ever_read { 44 } else { 74 },
                    format!(
                        "the value given to `{name}` is never read, and the caller does not get it: the parameter is not IDENT"
                    ),
                ),
                ExprKind::Call(..) | ExprKind::Runtime(_) => {
                    (28, format!("the result that is kept in `{name}` is never read"))
                }
                _ if self.program.evaluate(value).is_some() => {
                    (12, format!("the constant given to `{name}` is never read"))
                }
                _ => (38, format!("the value given to `{name}` is never read")),
            };
            let subject = Subject::InRoutine(if is_ever_read { self.words(statement.span) } else { name.clone() });
            let cause = format!("`{}` assigns values that it never reads", self.routine_name(local.id));
            findings.add(codes::NEVER_READ, self.first_line(statement.span), subject, message).rank(score, cause);
            if !is_ever_read {
                return;
            }
        }
    }

    fn routine_name(&self, local: VariableId) -> &str {
        self.program[local].owner.map_or("", |routine| &self.program[routine].name)
    }
}

impl Local<'_> {
    /// Before each node that is reached, on ways that end at the node `last` if one is given.
    fn contents(&self, last: Option<usize>) -> Vec<Option<Contents>> {
        let mut contents = vec![None; self.flow.nodes.len()];
        let mut pending: Vec<_> = self.flow.side_entries.iter().copied().chain([ENTRY]).collect();
        pending.iter().for_each(|&node| contents[node] = Some(ANYTHING));
        while let Some(node) = pending.pop() {
            if Some(node) == last {
                continue;
            }
            let mut now = contents[node].clone().unwrap_or(ANYTHING);
            self.steps.get(&node).into_iter().flatten().for_each(|step| self.apply(*step, &mut now));
            for &next in self.flow.nodes[node].successors.iter().filter(|next| !self.flow.side_entries.contains(next)) {
                let merged = Some(contents[next].as_ref().map_or_else(|| now.clone(), |old| old.or(&now)));
                if merged != contents[next] {
                    contents[next] = merged;
                    pending.push(next);
                }
            }
        }
        contents
    }

    fn apply(&self, step: Step<'_>, contents: &mut Contents) {
        // NaN is not equal to itself, and so would never settle.
        let constant = |value| self.program.evaluate(value).filter(|value| !is_no_number(value));
        let assigned = |value| Contents { constant: constant(value), ..ANYTHING };
        let initial = self.program[self.id].initial.as_ref();
        *contents = match step {
            Step::Read(_) => return,
            Step::Declare => match initial.filter(|value| !value.any(&is_unset)) {
                Some(value) => assigned(value),
                None => Contents { may_be_unassigned: true, may_be_assigned: false, constant: None },
            },
            Step::Assign(value) => assigned(value),
            Step::AssignPart | Step::Lend => ANYTHING,
        };
    }

    /// Whether the value before each node can still be read.
    fn liveness(&self, predecessors: &[Vec<usize>]) -> Vec<bool> {
        let first_use = |node: &usize| self.steps.get(node)?.iter().find(|step| !matches!(step, Step::AssignPart));
        let mut pending: Vec<_> = self
            .steps
            .keys()
            .copied()
            .filter(|node| matches!(first_use(node), Some(Step::Read(_) | Step::Lend)))
            .collect();
        let mut live = vec![false; predecessors.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut live[node], true) {
                pending.extend(predecessors[node].iter().filter(|before| first_use(before).is_none()));
            }
        }
        live
    }
}

/// What a checker puts where the source has no initial value.
fn is_unset(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Constant(constant) if is_no_number(constant))
}

fn is_no_number(constant: &Constant) -> bool {
    matches!(constant, Constant::Float(number) if number.is_nan())
}
