//! The last pass. It declares a plain local where it gets its value, not at the head of its block.
//!
//! A variable that serves several stretches of code, each of which assigns it first, becomes one local for each.
//!
//! Needs the storage of each variable. Gives the tree that the emitter writes.

use std::cell::LazyCell;

use foldhash::{HashMap, HashSet};

use super::flow::completes;
use super::storage::Stored;
use super::{Analysis, Captures, Class, Storage};
use crate::ast::{Constant, Expr, ExprKind, Role, Statement, VariableId};
use crate::lowered::{Program, Stmt, StmtId, StmtKind};

pub(super) fn declare_where_assigned(Stored { mut program, mut analysis, .. }: Stored) -> (Program, Analysis) {
    let Analysis { storage, captures, .. } = &mut analysis;
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        let mut survey = LocalSurvey { program: &program, storage, captures, plan: DeclarationPlan::default() };
        survey.list(&body);
        let plan = survey.plan;
        if !plan.moved.is_empty() {
            Rewrite { program: &mut program, storage, plan, current: HashMap::default() }.list(&mut body);
        }
        program[routine].body = body;
    }
    (program, analysis)
}

/// A statement that declares a variable: an assignment, or branches that all assign it.
#[derive(Clone)]
struct DeclaringSite {
    statement: StmtId,
    first_assignments: Vec<StmtId>,
}

/// What a list of statements does with a variable that it names.
#[derive(Default)]
struct Use {
    /// Where to declare it, if the list never needs the value that it had before.
    sites: Option<Vec<DeclaringSite>>,
    /// The first assignments, if every way to the end of the list passes one before any other use.
    first_assignments: Option<Vec<StmtId>>,
}

type Uses = HashMap<VariableId, Use>;

#[derive(Default)]
struct DeclarationPlan {
    moved: HashSet<VariableId>,
    declared_at: HashMap<StmtId, Vec<VariableId>>,
    first_assignments: HashSet<StmtId>,
}

struct LocalSurvey<'a> {
    program: &'a Program,
    storage: &'a Storage,
    captures: &'a Captures,
    plan: DeclarationPlan,
}

impl LocalSurvey<'_> {
    /// Goes backwards, so that each statement is seen with what follows it.
    fn list(&mut self, list: &[Stmt]) -> Uses {
        let mut uses = Uses::default();
        for (index, statement) in list.iter().enumerate().rev() {
            match &statement.kind {
                &StmtKind::Assign(Expr { kind: ExprKind::Variable(variable), .. }, ref value) => {
                    if self.may_move(variable) {
                        let site = DeclaringSite { statement: statement.id, first_assignments: Vec::new() };
                        uses.insert(
                            variable,
                            Use { sites: Some(vec![site]), first_assignments: Some(vec![statement.id]) },
                        );
                    }
                    self.note_reads(value, &mut uses);
                }
                _ => {
                    self.bodies(statement, list.get(index + 1), &mut uses);
                    self.program.each_expression(statement, &mut |expression| self.note_reads(expression, &mut uses));
                }
            }
            if let StmtKind::Declare(variable) = statement.kind
                && let Some(Use { sites: Some(sites), .. }) = uses.remove(&variable)
            {
                self.plan.moved.insert(variable);
                for DeclaringSite { statement, first_assignments } in sites {
                    self.plan.declared_at.entry(statement).or_default().insert(0, variable);
                    self.plan.first_assignments.extend(first_assignments);
                }
            }
        }
        uses
    }

    /// What is read needs the value that it had before.
    fn note_reads(&self, expression: &Expr, uses: &mut Uses) {
        expression.walk(&mut |part| match part.kind {
            ExprKind::Variable(variable) if self.may_move(variable) => _ = uses.insert(variable, Use::default()),
            _ => {}
        });
    }

    /// Puts the uses inside a statement in front of the `later` ones.
    fn bodies(&mut self, statement: &Stmt, next: Option<&Stmt>, later: &mut Uses) {
        let passes_one_body = match statement.kind {
            StmtKind::If(..) | StmtKind::Case(_) => true,
            StmtKind::Block(_) => !matches!(next, Some(Stmt { kind: StmtKind::Label(_), .. })),
            _ => false,
        };
        let bodies = statement.bodies();
        let inner: Vec<Uses> = bodies.iter().map(|body| self.list(body)).collect();
        let goes_on = LazyCell::new(|| bodies.iter().map(|body| completes(body)).collect::<Vec<bool>>());
        let named: HashSet<VariableId> = inner.iter().flat_map(HashMap::keys).copied().collect();
        for variable in named {
            let assignments_of = |(index, uses): (usize, &Uses)| match uses.get(&variable) {
                Some(own) => own.first_assignments.clone(),
                None => (!goes_on[index]).then(Vec::new),
            };
            let first_assignments =
                passes_one_body.then(|| joined(inner.iter().enumerate().map(assignments_of))).flatten();
            let own_sites = inner.iter().filter_map(|uses| uses.get(&variable)).map(|own| own.sites.clone());
            let sites =
                joined(later.remove(&variable).map(|rest| rest.sites).into_iter().chain(own_sites)).or_else(|| {
                    Some(vec![DeclaringSite { statement: statement.id, first_assignments: first_assignments.clone()? }])
                });
            later.insert(variable, Use { sites, first_assignments });
        }
    }

    fn may_move(&self, id: VariableId) -> bool {
        let variable = &self.program[id];
        let is_unset = |value: &Expr| match value.kind {
            ExprKind::Constant(Constant::Float(number)) => number.is_nan(),
            _ => matches!(value.kind, ExprKind::Default),
        };
        variable.role == Role::Variable
            && self.storage.class(id) == Class::Plain
            && !self.captures.is_captured(id)
            && variable.initial.as_ref().is_none_or(is_unset)
    }
}

/// All the lists as one, unless one is lacking.
fn joined<Item>(mut lists: impl Iterator<Item = Option<Vec<Item>>>) -> Option<Vec<Item>> {
    let first = lists.next().unwrap_or(Some(Vec::new()))?;
    lists.try_fold(first, |mut all, list| {
        all.extend(list?);
        Some(all)
    })
}

struct Rewrite<'a> {
    program: &'a mut Program,
    storage: &'a mut Storage,
    plan: DeclarationPlan,
    /// The local that stands for each moved variable since its latest site.
    current: HashMap<VariableId, VariableId>,
}

impl Rewrite<'_> {
    fn list(&mut self, list: &mut Vec<Stmt>) {
        for mut statement in std::mem::take(list) {
            let declared = self.plan.declared_at.remove(&statement.id).unwrap_or_default();
            let locals: Vec<VariableId> = declared.into_iter().map(|variable| self.new_local(variable)).collect();
            self.rename(&mut statement);
            statement.bodies_mut().into_iter().for_each(|body| self.list(body));
            let span = statement.span;
            let kind = match (statement.kind, &locals[..]) {
                (StmtKind::Declare(variable), _) if self.plan.moved.contains(&variable) => continue,
                (StmtKind::Assign(_, value), &[local]) => {
                    self.program[local].initial = Some(value);
                    StmtKind::Declare(local)
                }
                (StmtKind::Assign(Expr { kind: ExprKind::Variable(local), .. }, value), _)
                    if self.plan.first_assignments.contains(&statement.id) =>
                {
                    StmtKind::Initialize(local, value)
                }
                (kind, []) => kind,
                (kind, _) => StmtKind::Define(locals, vec![Stmt::new(kind, span)]),
            };
            list.push(Stmt::new(kind, span));
        }
    }

    fn new_local(&mut self, variable: VariableId) -> VariableId {
        let is_first = !self.current.contains_key(&variable);
        let local = if is_first { variable } else { self.storage.add_twin(self.program, variable) };
        self.program[local].initial = None;
        self.current.insert(variable, local);
        local
    }

    fn rename(&mut self, statement: &mut Stmt) {
        let mut rename = |expression: &mut Expr| {
            expression.rewrite(&mut |part| {
                if let ExprKind::Variable(variable) = &mut part.kind {
                    *variable = self.current.get(variable).copied().unwrap_or(*variable);
                }
            })
        };
        match statement.kind {
            StmtKind::Declare(variable) => self.program[variable].expressions_mut().for_each(rename),
            _ => statement.each_expression_mut(&mut rename),
        }
    }
}
