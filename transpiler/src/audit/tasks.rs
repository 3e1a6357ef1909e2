//! The tasks of a program: what each does, who starts it, and at which priorities it runs.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::targets::{Targets, VariablePart};
use super::visits::{Fact, Order, Visits};
use crate::ast::{
    Expr, Item, Program, RoutineId, Schedule, Statement, StmtKind, TaskDeclaration, TaskOperation, TaskStatement,
    VariableId,
};
use crate::source::Span;

/// A SYS priority and the REL ones below it, without trailing zeros. `None` is known only at run time.
pub(super) type Level = Option<Vec<i64>>;

pub(super) struct Task<'a> {
    pub name: String,
    pub span: Span,
    /// `None` for a nameless task.
    pub variable: Option<VariableId>,
    pub body: Option<RoutineId>,
    /// An array of tasks, whose elements share the body.
    pub is_many: bool,
    /// No module defines it.
    pub is_missing: bool,
    pub starts_program: bool,
    /// A chain of starts leads to it from a task that starts the program.
    pub is_started: bool,
    /// It is started again and again.
    pub recurs: bool,
    pub levels: BTreeSet<Level>,
    /// Semaphores that every activation names after USING.
    pub using: BTreeSet<VariablePart>,
    /// In their own order, each with its first statement.
    pub facts: Vec<(&'a Fact, Span)>,
    pub orders: Vec<&'a Order<'a>>,
    declared_priority: Option<&'a Expr>,
}

impl Task<'_> {
    fn does(&self, fact: &Fact) -> bool {
        self.facts.binary_search_by(|(own, _)| (*own).cmp(fact)).is_ok()
    }

    pub fn runs(&self, routine: RoutineId) -> bool {
        self.does(&Fact::Run(routine))
    }

    /// Whether it waits somewhere, and so can have work left when others run.
    fn is_lasting(&self) -> bool {
        use TaskOperation::{DelayFor, DelayUntil, Resume, Suspend};
        self.orders
            .iter()
            .any(|order| matches!(order.statement.operation, DelayFor(_) | DelayUntil(_) | Resume | Suspend))
            || self.facts.iter().any(|(fact, _)| matches!(fact, Fact::Take { .. }))
    }

    pub fn writes(&self, variable: VariableId) -> bool {
        self.facts
            .iter()
            .any(|(fact, _)| matches!(fact, Fact::Access { place, writes: true, .. } if place.variable == variable))
    }

    /// The locks that the task releases, frees or leaves somewhere.
    pub fn given(&self) -> BTreeSet<VariableId> {
        let given = |(fact, _): &(&Fact, Span)| if let Fact::Give(lock) = fact { Some(lock.variable) } else { None };
        self.facts.iter().filter_map(given).collect()
    }
}

/// One task acts on another, or on itself.
pub(super) struct Control<'a> {
    pub from: usize,
    pub to: usize,
    pub span: Span,
    /// `None` for a command in a string.
    pub order: Option<&'a Order<'a>>,
    /// By a schedule, or by standing in a loop.
    recurs: bool,
}

impl Control<'_> {
    pub fn starts(&self) -> bool {
        self.order.is_none_or(|order| matches!(order.statement.operation, TaskOperation::Activate(_)))
    }

    fn stops(&self) -> bool {
        let operation = self.order.map(|order| &order.statement.operation);
        self.from != self.to && matches!(operation, Some(TaskOperation::Terminate | TaskOperation::Suspend))
    }
}

pub(super) struct Tasks<'a> {
    pub list: Vec<Task<'a>>,
    pub controls: Vec<Control<'a>>,
    /// Each task with another that it terminates or suspends.
    stops: BTreeSet<(usize, usize)>,
}

impl<'a> Tasks<'a> {
    /// `roots` has the visit of every task body.
    pub fn new(
        program: &'a Program,
        targets: &Targets<'_>,
        visits: &'a Visits<'a>,
        roots: &BTreeMap<RoutineId, usize>,
    ) -> Self {
        let mut list = declared(program, targets);
        for task in &mut list {
            let root = task.body.and_then(|body| roots.get(&body)).copied();
            task.facts = visits.facts(root);
            task.orders.extend(visits.within(root).flat_map(|visit| &visit.orders));
            task.orders.sort_by_key(|order| order.span);
        }
        let controls = controls(&list);
        let stops =
            controls.iter().filter(|control| control.stops()).map(|control| (control.from, control.to)).collect();
        let mut tasks = Self { list, controls, stops };
        for index in 0..tasks.list.len() {
            tasks.list[index].levels = tasks.levels(index, program, &mut Vec::new());
            let using = |control: &Control<'_>| control.order.iter().flat_map(|order| order.using.clone()).collect();
            let common = tasks.starts_of(index).map(using).reduce(|one: BTreeSet<_>, other| &one & &other);
            tasks.list[index].using = common.filter(|_| !tasks.list[index].starts_program).unwrap_or_default();
        }
        tasks.follow_starts();
        tasks
    }

    fn follow_starts(&mut self) {
        self.list.iter_mut().for_each(|task| task.is_started = task.starts_program);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for control in self.controls.iter().filter(|control| control.starts()) {
                let (from, to) = (&self.list[control.from], &self.list[control.to]);
                let recurs = to.recurs || from.recurs || control.recurs || control.from == control.to;
                if from.is_started && (true, recurs) != (to.is_started, to.recurs) {
                    (self.list[control.to].is_started, self.list[control.to].recurs, has_changed) =
                        (true, recurs, true);
                }
            }
        }
    }

    pub fn starts_of(&self, task: usize) -> impl Iterator<Item = &Control<'a>> {
        self.controls.iter().filter(move |control| control.to == task && control.starts())
    }

    /// Whether `one` terminates or suspends `other` somewhere.
    pub fn stops(&self, one: usize, other: usize) -> bool {
        self.stops.contains(&(one, other))
    }

    /// Whether nothing else runs until this task starts another.
    pub fn begins_alone(&self, task: usize) -> bool {
        let is_only_start = self.list.iter().enumerate().all(|(index, other)| other.starts_program == (index == task));
        is_only_start && self.starts_of(task).next().is_none()
    }

    /// Whether `one` can be more urgent than `other`. Tasks of one and the same priority run one after the other.
    pub fn can_interrupt(&self, one: usize, other: usize) -> bool {
        (one != other || self.list[one].is_many)
            && self.orders_of(one, other).any(|order| order.is_none_or(Ordering::is_lt))
    }

    /// Whether `other` is known to have to wait for as long as `one` runs.
    pub fn can_starve(&self, one: usize, other: usize) -> bool {
        let is_live = !self.list[other].is_missing && (self.list[other].is_started || !self.list[one].is_started);
        // A start task that only starts the others has finished by the time an equal one runs.
        let has_finished = self.begins_alone(other) && !self.list[other].is_lasting();
        let mut orders = self.orders_of(one, other).flatten();
        one != other && is_live && orders.any(|order| order.is_lt() || order.is_eq() && !has_finished)
    }

    /// The most and the least urgent level of a task. `None` can be either.
    pub fn urgency(&self, task: usize) -> (Option<&Vec<i64>>, Option<&Vec<i64>>) {
        let levels = &self.list[task].levels;
        let first = levels.first().and_then(Option::as_ref);
        (first, first.and(levels.last().and_then(Option::as_ref)))
    }

    /// How each level of `one` compares with each of `other`. `Less` is more urgent.
    fn orders_of(&self, one: usize, other: usize) -> impl Iterator<Item = Option<Ordering>> {
        let compare = |one: &Level, other: &Level| {
            let (one, other) = (one.as_ref()?, other.as_ref()?);
            let padded = |steps: &'_ Vec<i64>, at: usize| steps.get(at).copied().unwrap_or(0);
            let mut orders = (0..one.len().max(other.len())).map(|at| padded(one, at).cmp(&padded(other, at)));
            Some(orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
        };
        self.list[one]
            .levels
            .iter()
            .flat_map(move |level| self.list[other].levels.iter().map(move |theirs| compare(level, theirs)))
    }

    fn levels(&self, index: usize, program: &Program, path: &mut Vec<usize>) -> BTreeSet<Level> {
        if path.contains(&index) {
            return BTreeSet::from([None]);
        }
        path.push(index);
        let task = &self.list[index];
        let mut above = BTreeSet::new();
        for master in self.masters(index) {
            above.extend(self.levels(master, program, path));
        }
        path.pop();
        let usual = match task.declared_priority {
            Some(priority) => BTreeSet::from([program.evaluate_fixed(priority).map(|number| vec![number])]),
            None if !above.is_empty() => above.clone(),
            None => BTreeSet::from([Some(vec![program.default_priority])]),
        };

        let mut levels = BTreeSet::from_iter(task.does(&Fact::SetPriority).then_some(None));
        let mut runs_as_usual = task.starts_program || self.starts_of(index).next().is_none();
        for control in self.controls.iter().filter(|control| control.to == index) {
            let Some(priority) = control.order.and_then(|order| order.statement.priority.as_ref()) else {
                runs_as_usual |= control.starts();
                continue;
            };
            match program.evaluate_fixed(&priority.value) {
                Some(0) if priority.relative => runs_as_usual = true,
                Some(step) if priority.relative && !above.is_empty() => {
                    levels.extend(above.iter().map(|level| level.as_ref().map(|level| [&level[..], &[step]].concat())));
                }
                number => _ = levels.insert(number.filter(|_| !priority.relative).map(|number| vec![number])),
            }
        }
        if runs_as_usual {
            levels.extend(usual);
        }
        levels
    }

    /// The tasks whose blocks a subtask is attached to.
    fn masters(&self, subtask: usize) -> Vec<usize> {
        let Some(body) = self.list[subtask].body else { return Vec::new() };
        let attaches = |order: &&Order<'_>| segment(order.statement) == Some(body);
        let is_master = |task: &Task<'_>| task.does(&Fact::DeclareTask(body)) || task.orders.iter().any(attaches);
        (0..self.list.len()).filter(|&index| is_master(&self.list[index])).collect()
    }
}

fn segment(statement: &TaskStatement) -> Option<RoutineId> {
    if let TaskOperation::Activate(segment) = statement.operation { segment } else { None }
}

/// One entry for each body, in source order. A TASKNAME has as many as it is given segments.
fn declared<'a>(program: &'a Program, targets: &Targets<'_>) -> Vec<Task<'a>> {
    let task = |variable: Option<VariableId>, body: Option<RoutineId>, span| Task {
        name: variable.map_or("(nameless)", |variable| &program[variable].name).to_owned(),
        span,
        variable,
        body,
        is_many: variable.is_none_or(|variable| program[variable].ty.as_array().is_some()),
        is_missing: body.is_none_or(|body| program[body].missing),
        starts_program: false,
        is_started: false,
        recurs: false,
        levels: BTreeSet::new(),
        using: BTreeSet::new(),
        facts: Vec::new(),
        orders: Vec::new(),
        declared_priority: None,
    };
    let mut list = Vec::new();
    for item in program.modules.iter().flat_map(|module| &module.items) {
        if let Item::Task(TaskDeclaration { variable, body, priority, main }) = item
            && (body.is_some() || program[*variable].missing)
        {
            let task = task(Some(*variable), *body, program[*variable].span);
            list.push(Task { starts_program: *main, declared_priority: priority.as_ref(), ..task });
        }
    }
    if !list.iter().any(|task| task.starts_program) {
        choose_start(program, &mut list);
    }
    for statement in program.routines.iter().flat_map(|routine| &routine.body) {
        statement.walk(&mut |statement| match &statement.kind {
            StmtKind::DeclareTask(variable, body) => {
                list.push(task(Some(*variable), Some(*body), program[*variable].span))
            }
            StmtKind::Task(order) if segment(order).is_some() => {
                let named = order.task.iter().flat_map(|name| targets.places(name, &BTreeMap::new())).next();
                list.push(task(named.map(|place| place.variable), segment(order), statement.span));
            }
            _ => {}
        });
    }
    list.sort_by_key(|task| task.span);
    list
}

/// Without MAIN attributes: the only GLOBAL task, else the task MAIN, else the only task.
fn choose_start(program: &Program, list: &mut [Task<'_>]) {
    let is_global = |task: &Task<'_>| task.variable.is_some_and(|variable| program[variable].global);
    let rules: [&dyn Fn(&Task<'_>) -> bool; 3] = [&is_global, &|task| task.name == "MAIN", &|_| true];
    for rule in rules {
        let mut candidates = list.iter_mut().filter(|task| task.body.is_some() && rule(task));
        if let (Some(only), None) = (candidates.next(), candidates.next()) {
            only.starts_program = true;
            return;
        }
    }
}

fn controls<'a>(list: &[Task<'a>]) -> Vec<Control<'a>> {
    let mut controls = Vec::new();
    for (from, task) in list.iter().enumerate() {
        for &order in &task.orders {
            let is_meant = |to: usize| match (segment(order.statement), &order.statement.task) {
                (Some(body), _) => list[to].body == Some(body),
                (None, Some(_)) => order.tasks.iter().any(|place| list[to].variable == Some(place.variable)),
                (None, None) => to == from,
            };
            let is_repeating = |schedule: &Schedule| schedule.every.is_some() || schedule.on.is_some();
            let recurs = order.is_in_cycle || order.statement.schedules.iter().any(is_repeating);
            let meant = (0..list.len()).filter(|&to| is_meant(to));
            controls.extend(meant.map(|to| Control { from, to, span: order.span, order: Some(order), recurs }));
        }
        for &(fact, span) in &task.facts {
            let Fact::Command(command) = fact else { continue };
            let words = || command.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
            let meant = (0..list.len()).filter(|&to| words().any(|word| word.eq_ignore_ascii_case(&list[to].name)));
            let recurs = words().any(|word| word == "ALL" || word == "WHEN");
            controls.extend(meant.map(|to| Control { from, to, span, order: None, recurs }));
        }
    }
    controls
}
