//! Follows each routine once for every way it is called: with which arguments, and holding which locks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::events::Event;
use super::flow::{ENTRY, EXIT, Flow};
use super::targets::{Arguments, Place, Target, Targets};
use crate::ast::*;
use crate::source::Span;

/// After this many visits of one routine its calls are no longer told apart by arguments, and after twice as many not
/// by locks either.
const MOST_VISITS: usize = 200;

/// The locks that are held on every path to a point. True stands for a bolt that is only entered.
pub(super) type Held = BTreeMap<Place, bool>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct State {
    pub held: Held,
    /// The task has started no other yet.
    pub is_first: bool,
}

/// Something that a visit does, with its operands resolved.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fact {
    Access {
        place: Place,
        writes: bool,
        state: State,
    },
    Use {
        object: Place,
        is_input: bool,
    },
    Take {
        lock: Place,
        waits: bool,
        held: Held,
    },
    Give(Place),
    Trigger(Place),
    DeclareTask(RoutineId),
    /// A string that may be an operator command.
    Command(String),
}

/// A task statement, with its operands resolved.
#[derive(Clone)]
pub(super) struct Order<'a> {
    pub span: Span,
    pub statement: &'a TaskStatement,
    pub tasks: Vec<Place>,
    pub interrupts: Vec<Place>,
    pub using: Vec<Place>,
}

#[derive(Default)]
pub(super) struct Visit<'a> {
    /// Each with the first statement that does it.
    pub facts: BTreeMap<Fact, Span>,
    pub orders: Vec<Order<'a>>,
    callees: BTreeSet<usize>,
    /// `None` while the visit is under way, and if the routine never returns.
    exit: Option<State>,
}

pub(super) struct Visits<'a> {
    program: &'a Program,
    flows: &'a [Flow<'a>],
    targets: &'a Targets<'a>,
    list: Vec<Visit<'a>>,
    known: HashMap<(RoutineId, Arguments, State), usize>,
    counts: Vec<usize>,
    /// The routines with a subtask somewhere inside, whose locals can therefore be shared.
    masters: BTreeSet<RoutineId>,
}

impl<'a> Visits<'a> {
    pub fn new(program: &'a Program, flows: &'a [Flow<'a>], targets: &'a Targets<'a>) -> Self {
        let tasks = program.routine_ids().filter(|&routine| program[routine].kind == RoutineKind::Task);
        let masters = tasks.flat_map(|task| ancestors(program, task)).collect();
        Self { program, flows, targets, list: Vec::new(), known: HashMap::new(), counts: vec![0; flows.len()], masters }
    }

    /// Visits a routine that nothing calls, and gives the handle for `within`.
    pub fn start(&mut self, routine: RoutineId) -> usize {
        self.visit(routine, Arguments::new(), State { held: Held::new(), is_first: true })
    }

    /// A visit and all that it leads to.
    pub fn within(&self, root: usize) -> impl Iterator<Item = &Visit<'a>> {
        let mut seen = BTreeSet::from([root]);
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let visit = &self.list[pending.pop()?];
            pending.extend(visit.callees.iter().filter(|&&callee| seen.insert(callee)));
            Some(visit)
        })
    }

    fn visit(&mut self, routine: RoutineId, mut arguments: Arguments, mut entry: State) -> usize {
        if let Some(&index) = self.known.get(&(routine, arguments.clone(), entry.clone())) {
            return index;
        }
        let count = self.counts[routine.index()];
        if count >= MOST_VISITS {
            arguments.clear();
        }
        if count >= 2 * MOST_VISITS {
            entry = State::default();
        }
        let index = *self.known.entry((routine, arguments.clone(), entry.clone())).or_insert(self.list.len());
        if index < self.list.len() {
            return index;
        }
        self.counts[routine.index()] += 1;
        self.list.push(Visit::default());

        let nodes = &self.flows[routine.index()].nodes;
        let mut states = self.settle(routine, &arguments, entry);
        let mut visit = Visit { exit: states[EXIT].take(), ..Visit::default() };
        for (node, state) in nodes.iter().zip(states) {
            let Some(mut state) = state else { continue };
            for event in &node.events {
                self.record(*event, node.span, &state, &arguments, &mut visit);
                visit.callees.extend(self.apply(*event, &mut state, &arguments));
            }
        }
        self.list[index] = visit;
        index
    }

    /// The state before each node that is reached.
    fn settle(&mut self, routine: RoutineId, arguments: &Arguments, entry: State) -> Vec<Option<State>> {
        let nodes = &self.flows[routine.index()].nodes;
        let mut states = vec![None; nodes.len()];
        states[ENTRY] = Some(entry);
        let mut pending = BTreeSet::from([ENTRY]);
        while let Some(node) = pending.pop_first() {
            let mut state = states[node].clone().unwrap_or_default();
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
    fn apply(&mut self, event: Event<'a>, state: &mut State, arguments: &Arguments) -> Vec<usize> {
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
            Event::Respond(response) => return vec![self.call(response, &[], &State::default(), arguments)],
            Event::Call(callee, given) => {
                let callees = self.targets.callees(callee, arguments);
                let visits: Vec<_> =
                    callees.into_iter().map(|callee| self.call(callee, given, state, arguments)).collect();
                let exits = visits.iter().filter_map(|&visit| self.list[visit].exit.clone());
                if let Some(exit) = exits.reduce(|one, other| common(&one, &other)) {
                    *state = exit;
                }
                return visits;
            }
            _ => {}
        }
        Vec::new()
    }

    /// A lock counts as held only if it is certain which one it is.
    fn take(&self, locks: &[Expr], is_shared: bool, state: &mut State, arguments: &Arguments) {
        for lock in locks {
            if let [lock] = self.targets.places(lock, arguments)[..] {
                state.held.insert(lock, is_shared);
            }
        }
    }

    fn call(&mut self, callee: RoutineId, given: &[Expr], state: &State, arguments: &Arguments) -> usize {
        let program = self.program;
        let is_visible =
            |variable: VariableId| ancestors(program, callee).any(|outer| program[variable].owner == Some(outer));
        let mut passed = arguments.clone();
        passed.retain(|&variable, _| is_visible(variable));
        for (&parameter, argument) in program[callee].parameters.iter().zip(given) {
            let mut targets = self.targets.argument(parameter, argument, arguments);
            targets.retain(|target| !matches!(target, Target::Place(place) if self.is_private_data(place.variable)));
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

    fn record(&self, event: Event<'a>, span: Span, state: &State, arguments: &Arguments, visit: &mut Visit<'a>) {
        use Synchronization::{Free, Leave, Release};
        let mut note = |places: Vec<Place>, fact: &dyn Fn(Place) -> Fact| {
            places.into_iter().for_each(|place| _ = visit.facts.entry(fact(place)).or_insert(span));
        };
        let places = |expression| self.targets.places(expression, arguments);
        let take = |lock, waits| Fact::Take { lock, waits, held: state.held.clone() };
        match event {
            Event::Access { place, through, writes } => {
                let mut places = if through { self.targets.designated(place, arguments) } else { places(place) };
                places.retain(|place| self.can_be_shared(place.variable));
                note(places, &|place| Fact::Access { place, writes, state: state.clone() });
            }
            Event::Use { object, is_input } => note(places(object), &|object| Fact::Use { object, is_input }),
            Event::Synchronize(Release | Free | Leave, locks) => note(self.all_places(locks, arguments), &Fact::Give),
            Event::Synchronize(_, locks) => note(self.all_places(locks, arguments), &|lock| take(lock, true)),
            Event::Try { semaphores, .. } => note(self.all_places(semaphores, arguments), &|lock| take(lock, false)),
            Event::Trigger(interrupt) => note(places(interrupt), &Fact::Trigger),
            Event::DeclareTask(segment) => _ = visit.facts.insert(Fact::DeclareTask(segment), span),
            Event::Text(text) => visit.facts.extend(self.command(text).map(|command| (Fact::Command(command), span))),
            Event::Task(statement) => visit.orders.push(Order {
                span,
                statement,
                tasks: statement.task.iter().flat_map(places).collect(),
                interrupts: statement.schedules.iter().flat_map(|schedule| &schedule.on).flat_map(places).collect(),
                using: statement.using.iter().flat_map(places).collect(),
            }),
            Event::Call(..) | Event::Respond(_) => {}
        }
    }

    /// RTOS-UH programs start tasks by writing `ACTIVATE name`, or the bare name, to the command interpreter.
    fn command(&self, text: &[u8]) -> Option<String> {
        if self.program.dialect != crate::Dialect::RtosUh {
            return None;
        }
        let text = String::from_utf8_lossy(text).trim().to_ascii_uppercase();
        let is_task = |item: &Item| matches!(item, Item::Task(task) if self.program[task.variable].name.eq_ignore_ascii_case(&text));
        let is_name =
            || !text.contains(' ') && self.program.modules.iter().flat_map(|module| &module.items).any(is_task);
        (text.contains("ACTIVATE") || is_name()).then_some(text)
    }

    fn all_places(&self, expressions: &[Expr], arguments: &Arguments) -> Vec<Place> {
        expressions.iter().flat_map(|expression| self.targets.places(expression, arguments)).collect()
    }
}

pub(super) fn ancestors(program: &Program, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
    std::iter::successors(program[routine].parent, |&routine| program[routine].parent)
}

fn common(one: &State, other: &State) -> State {
    let in_both = |(lock, shared): (&Place, &bool)| Some((*lock, *shared || *other.held.get(lock)?));
    State { held: one.held.iter().filter_map(in_both).collect(), is_first: one.is_first && other.is_first }
}
