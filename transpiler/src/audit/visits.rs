//! Follows each routine once for every way it is called: with which arguments, and holding which locks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::events::{DeviceUsage, Event};
use super::expressions::unselected;
use super::flow::{ENTRY, EXIT, Flow};
use super::targets::{Arguments, Designated, Targets, VariablePart};
use super::windows::{Window, Windows};
use crate::ast::operations::op90;
use crate::ast::{
    Expr, Item, Program, Role, RoutineId, RoutineKind, Synchronization, TaskOperation, TaskStatement, Type, Variable,
    VariableId,
};
use crate::source::Span;

/// After this many visits of one routine its calls are no longer told apart by arguments, and after twice as many not
/// by locks either.
const MOST_VISITS: usize = 200;

/// The locks that are held on every path to a point. True stands for a bolt that is only entered.
pub(super) type Held = BTreeMap<VariablePart, bool>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct VisitState {
    pub held: Held,
    /// The task has started no other yet.
    pub is_first: bool,
    /// As for a node, here or in a caller.
    pub is_in_cycle: bool,
}

/// Something that a visit does, with its operands resolved.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fact {
    Access {
        place: VariablePart,
        writes: bool,
        window: Option<Window>,
        /// Of a string, a structure or an array.
        is_wide: bool,
        state: VisitState,
    },
    Use {
        object: VariablePart,
        usage: DeviceUsage,
    },
    Take {
        lock: VariablePart,
        waits: bool,
        held: Held,
    },
    Give(VariablePart),
    Trigger(VariablePart),
    DeclareTask(RoutineId),
    SetPriority,
    /// A string that may be an operator command.
    Command(String),
    Run(RoutineId),
}

/// A task statement, with its operands resolved.
#[derive(Clone)]
pub(super) struct Order<'a> {
    pub span: Span,
    pub statement: &'a TaskStatement,
    pub tasks: Vec<VariablePart>,
    pub interrupts: Vec<VariablePart>,
    pub using: Vec<VariablePart>,
    pub is_in_cycle: bool,
}

#[derive(Default)]
pub(super) struct Visit<'a> {
    /// By their numbers, each with the first statement that does it.
    facts: Vec<(usize, Span)>,
    pub orders: Vec<Order<'a>>,
    callees: BTreeSet<usize>,
    /// `None` while the visit is under way, and if the routine never returns.
    exit: Option<VisitState>,
}

pub(super) struct Visits<'a> {
    program: &'a Program,
    flows: &'a [Flow<'a>],
    targets: &'a Targets<'a>,
    windows: &'a Windows,
    list: Vec<Visit<'a>>,
    known: HashMap<(RoutineId, Arguments, VisitState), usize>,
    counts: Vec<usize>,
    /// A number for each fact, since many visits have the same ones.
    numbers: BTreeMap<Fact, usize>,
    /// The routines with a subtask somewhere inside, whose locals can therefore be shared.
    masters: BTreeSet<RoutineId>,
}

impl<'a> Visits<'a> {
    pub fn new(program: &'a Program, flows: &'a [Flow<'a>], targets: &'a Targets<'a>, windows: &'a Windows) -> Self {
        let tasks = program.routine_ids().filter(|&routine| program[routine].kind == RoutineKind::Task);
        let masters = tasks.flat_map(|task| ancestors(program, task)).collect();
        Self {
            program,
            flows,
            targets,
            windows,
            list: Vec::new(),
            known: HashMap::new(),
            counts: vec![0; flows.len()],
            numbers: BTreeMap::new(),
            masters,
        }
    }

    /// Visits a routine that nothing calls, and gives the handle for `within`.
    pub fn start(&mut self, routine: RoutineId) -> usize {
        self.visit(routine, Arguments::new(), VisitState { is_first: true, ..VisitState::default() })
    }

    /// Some visits and all that they lead to.
    pub fn within(&self, roots: impl IntoIterator<Item = usize>) -> impl Iterator<Item = &Visit<'a>> {
        let mut seen = vec![false; self.list.len()];
        let mut pending = Vec::from_iter(roots);
        pending.iter().for_each(|&root| seen[root] = true);
        std::iter::from_fn(move || {
            let visit = &self.list[pending.pop()?];
            pending.extend(visit.callees.iter().filter(|&&callee| !std::mem::replace(&mut seen[callee], true)));
            Some(visit)
        })
    }

    /// What some visits and those within them do, each fact with its first statement.
    pub fn facts(&self, roots: impl IntoIterator<Item = usize>) -> Vec<(&Fact, Span)> {
        let mut firsts: Vec<Option<Span>> = vec![None; self.numbers.len()];
        for &(number, span) in self.within(roots).flat_map(|visit| &visit.facts) {
            firsts[number] = Some(firsts[number].map_or(span, |first| first.min(span)));
        }
        self.numbers.iter().filter_map(|(fact, &number)| Some((fact, firsts[number]?))).collect()
    }

    fn visit(&mut self, routine: RoutineId, mut arguments: Arguments, mut entry: VisitState) -> usize {
        if let Some(&index) = self.known.get(&(routine, arguments.clone(), entry.clone())) {
            return index;
        }
        let count = self.counts[routine.index()];
        if count >= MOST_VISITS {
            arguments.clear();
        }
        if count >= 2 * MOST_VISITS {
            entry = VisitState::default();
        }
        let index = *self.known.entry((routine, arguments.clone(), entry.clone())).or_insert(self.list.len());
        if index < self.list.len() {
            return index;
        }
        self.counts[routine.index()] += 1;
        self.list.push(Visit::default());

        let nodes = &self.flows[routine.index()].nodes;
        let is_called_in_cycle = entry.is_in_cycle;
        let mut states = self.settle(routine, &arguments, entry);
        let mut visit = Visit { exit: states[EXIT].take(), ..Visit::default() };
        let mut facts = BTreeMap::from([(Fact::Run(routine), self.program[routine].span)]);
        for (node, state) in nodes.iter().zip(states) {
            let Some(mut state) = state else { continue };
            state.is_in_cycle = is_called_in_cycle || node.is_in_cycle;
            for event in &node.events {
                for fact in self.facts_of(*event, &state, &arguments) {
                    facts.entry(fact).or_insert(node.span);
                }
                if let Event::Task(statement) = event {
                    visit.orders.push(self.order(statement, node.span, &state, &arguments));
                }
                visit.callees.extend(self.apply(*event, &mut state, &arguments));
            }
        }
        for (fact, span) in facts {
            let next = self.numbers.len();
            visit.facts.push((*self.numbers.entry(fact).or_insert(next), span));
        }
        self.list[index] = visit;
        index
    }

    /// The state before each node that is reached.
    fn settle(&mut self, routine: RoutineId, arguments: &Arguments, entry: VisitState) -> Vec<Option<VisitState>> {
        let nodes = &self.flows[routine.index()].nodes;
        let mut states = vec![None; nodes.len()];
        let is_called_in_cycle = entry.is_in_cycle;
        states[ENTRY] = Some(entry);
        let mut pending = BTreeSet::from([ENTRY]);
        while let Some(node) = pending.pop_first() {
            let mut state = states[node].clone().unwrap_or_default();
            state.is_in_cycle = is_called_in_cycle || nodes[node].is_in_cycle;
            for event in &nodes[node].events {
                self.apply(*event, &mut state, arguments);
            }
            for &successor in &nodes[node].successors {
                let merged = Some(states[successor].as_ref().map_or_else(|| state.clone(), |old| common(old, &state)));
                if merged != states[successor] {
                    states[successor] = merged;
                    pending.insert(successor);
                }
            }
        }
        states
    }

    /// Changes the state, and gives the visits that the event leads to.
    fn apply(&mut self, event: Event<'a>, state: &mut VisitState, arguments: &Arguments) -> Vec<usize> {
        use Synchronization::{Enter, Free, Leave, Release};
        match event {
            Event::Synchronize(Release | Free | Leave, locks) => {
                let given = self.all_places(locks, arguments);
                state.held.retain(|held, _| !given.iter().any(|lock| lock.overlaps(*held)));
            }
            Event::Synchronize(operation, locks) => self.take(locks, operation == Enter, state, arguments),
            Event::Try { semaphores, has_succeeded: true } => self.take(semaphores, false, state, arguments),
            Event::Task(TaskStatement { operation: TaskOperation::Activate(_), .. }) => state.is_first = false,
            Event::Text(text) if self.command(text).is_some() => state.is_first = false,
            Event::Respond(response) => return vec![self.call(response, &[], &VisitState::default(), arguments)],
            Event::Call(callee, given) => {
                let callees = self.targets.callees(callee, arguments);
                let visits: Vec<_> =
                    callees.into_iter().map(|callee| self.call(callee, given, state, arguments)).collect();
                let exits = visits.iter().filter_map(|&visit| self.list[visit].exit.clone());
                if let Some(exit) = exits.reduce(|one, other| common(&one, &other)) {
                    *state = VisitState { is_in_cycle: state.is_in_cycle, ..exit };
                }
                return visits;
            }
            _ => {}
        }
        Vec::new()
    }

    /// A lock counts as held only if it is certain which one it is.
    fn take(&self, locks: &[Expr], is_shared: bool, state: &mut VisitState, arguments: &Arguments) {
        for lock in locks {
            if let [lock] = self.targets.places(lock, arguments)[..] {
                state.held.insert(lock, is_shared);
            }
        }
    }

    fn call(&mut self, callee: RoutineId, given: &[Expr], state: &VisitState, arguments: &Arguments) -> usize {
        let program = self.program;
        let is_visible =
            |variable: VariableId| ancestors(program, callee).any(|outer| program[variable].owner == Some(outer));
        let mut passed = arguments.clone();
        passed.retain(|&variable, _| is_visible(variable));
        for (&parameter, argument) in program[callee].parameters.iter().zip(given) {
            let mut targets = self.targets.argument(parameter, argument, arguments);
            targets.retain(
                |target| !matches!(target, Designated::VariablePart(place) if self.is_private_data(place.variable)),
            );
            passed.insert(parameter, targets);
        }
        self.visit(callee, passed, state.clone())
    }

    /// Calls that differ only in such arguments need one visit.
    fn is_private_data(&self, variable: VariableId) -> bool {
        let leads_on = matches!(self.program[variable].ty.element(), Type::Object(_) | Type::Ref(_) | Type::Record(_));
        !leads_on && !self.can_be_shared(variable)
    }

    fn can_be_shared(&self, variable: VariableId) -> bool {
        let Variable { owner, role, ty, .. } = &self.program[variable];
        *role != Role::Constant
            && !matches!(ty.element(), Type::Object(_))
            && owner.is_none_or(|owner| self.masters.contains(&owner))
    }

    fn facts_of(&self, event: Event<'a>, state: &VisitState, arguments: &Arguments) -> Vec<Fact> {
        use Synchronization::{Free, Leave, Release};
        let each = |expressions: &[Expr], fact: &dyn Fn(VariablePart) -> Fact| {
            self.all_places(expressions, arguments).into_iter().map(fact).collect()
        };
        let take = |lock, waits| Fact::Take { lock, waits, held: state.held.clone() };
        match event {
            Event::Access { place, through, writes } => {
                let resolve = if through { Targets::designated } else { Targets::places };
                let whole = unselected(place);
                let window = self.windows.get(&whole.span).copied().filter(|_| !through);
                let is_wide =
                    whole.ty.is_aggregate() || matches!(whole.ty, Type::Chars(2..) | Type::Text | Type::CharRef);
                let places = resolve(self.targets, place, arguments).into_iter();
                let shared = places.filter(|place| self.can_be_shared(place.variable));
                shared.map(|place| Fact::Access { place, writes, window, is_wide, state: state.clone() }).collect()
            }
            Event::Use { object, usage } => each(std::slice::from_ref(object), &|object| Fact::Use { object, usage }),
            Event::Synchronize(Release | Free | Leave, locks) => each(locks, &Fact::Give),
            Event::Synchronize(_, locks) => each(locks, &|lock| take(lock, true)),
            Event::Try { semaphores, .. } => each(semaphores, &|lock| take(lock, false)),
            Event::Trigger(interrupt) => each(std::slice::from_ref(interrupt), &Fact::Trigger),
            Event::Operate(op90::SETPRI) => vec![Fact::SetPriority],
            Event::DeclareTask(segment) => vec![Fact::DeclareTask(segment)],
            Event::Text(text) => Vec::from_iter(self.command(text).map(Fact::Command)),
            Event::Task(_) | Event::Call(..) | Event::Respond(_) | Event::Lend(_) | Event::Operate(_) => Vec::new(),
        }
    }

    fn order(&self, statement: &'a TaskStatement, span: Span, state: &VisitState, arguments: &Arguments) -> Order<'a> {
        let places = |expression| self.targets.places(expression, arguments);
        Order {
            span,
            statement,
            is_in_cycle: state.is_in_cycle,
            tasks: statement.task.iter().flat_map(places).collect(),
            interrupts: statement.schedules.iter().flat_map(|schedule| &schedule.on).flat_map(places).collect(),
            using: statement.using.iter().flat_map(places).collect(),
        }
    }

    /// RTOS-UH programs start tasks by writing `ACTIVATE name`, or the bare name, to the command interpreter.
    fn command(&self, text: &[u8]) -> Option<String> {
        if !self.program.has_shell {
            return None;
        }
        let text = String::from_utf8_lossy(text).trim().to_ascii_uppercase();
        let is_task = |item: &Item| matches!(item, Item::Task(task) if self.program[task.variable].name.eq_ignore_ascii_case(&text));
        let is_name =
            || !text.contains(' ') && self.program.modules.iter().flat_map(|module| &module.items).any(is_task);
        (text.contains("ACTIVATE") || is_name()).then_some(text)
    }

    fn all_places(&self, expressions: &[Expr], arguments: &Arguments) -> Vec<VariablePart> {
        expressions.iter().flat_map(|expression| self.targets.places(expression, arguments)).collect()
    }
}

pub(super) fn ancestors(program: &Program, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
    std::iter::successors(program[routine].parent, |&routine| program[routine].parent)
}

fn common(one: &VisitState, other: &VisitState) -> VisitState {
    let in_both = |(lock, shared): (&VariablePart, &bool)| Some((*lock, *shared || *other.held.get(lock)?));
    let held = one.held.iter().filter_map(in_both).collect();
    VisitState { held, is_first: one.is_first && other.is_first, is_in_cycle: one.is_in_cycle || other.is_in_cycle }
}
