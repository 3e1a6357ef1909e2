//! The random programs: a list of statements for each task.

use pearl_rt::program::Dialect;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

/// The first four tasks start with the program. The others are subtasks, in the 1973 dialect only.
pub const MASTERS: [Option<usize>; 7] = [None, None, None, None, Some(0), Some(0), Some(4)];
pub const PRIORITIES: [i64; 4] = [2, 3, 3, 4];
pub const PRESETS: [i64; 3] = [0, 1, 2];
pub const SHARING_LIMITS: [i64; 2] = [2, 100];

/// The run is stopped at this second, and tasks skip their statements after so many events.
pub const LAST_SECOND: i64 = 30;
pub const MOST_EVENTS: usize = 400;

pub type Program = Vec<Vec<Statement>>;

#[derive(Clone, Debug)]
pub enum Statement {
    /// With a schedule: the delay, and perhaps a period.
    Order(usize, Order, Option<(i64, Option<i64>)>),
    /// DELAY, or AFTER ... RESUME.
    Pause(i64),
    Take(Lock, Vec<usize>),
    Give(Lock, Vec<usize>),
    Try(Vec<usize>),
}

/// A priority is relative for a subtask.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Activate { priority: Option<i64>, using: Option<usize> },
    Suspend,
    Continue(Option<i64>),
    Terminate,
    Prevent,
    Delay(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lock {
    Sema,
    Exclusive,
    Shared,
}

#[derive(Debug, PartialEq)]
pub enum Event {
    Statement { second: i64, task: usize, index: usize },
    Signal(i64),
    Tried(bool),
}

pub fn any(dialect: Dialect) -> impl Strategy<Value = Program> {
    let tasks = if dialect == Dialect::Pearl73 { MASTERS.len() } else { PRIORITIES.len() };
    (0..tasks).map(|task| vec(statement(dialect, task, tasks), 0..14)).collect::<Vec<_>>()
}

fn statement(dialect: Dialect, own: usize, tasks: usize) -> impl Strategy<Value = Statement> {
    let lock = || prop_oneof![3 => Just(Lock::Sema), 2 => Just(Lock::Exclusive), 2 => Just(Lock::Shared)];
    let operands = |lock| (Just(lock), vec(0..if lock == Lock::Sema { 3usize } else { 2 }, 1..3));
    let masters_own = (0..tasks).filter(|&task| MASTERS[task] == Some(own)).chain([0]).collect::<Vec<_>>();
    prop_oneof![
        6 => (0..tasks).prop_flat_map(move |task| order(dialect, own, task, false)),
        3 => proptest::sample::select(masters_own).prop_flat_map(move |task| order(dialect, own, task, true)),
        3 => (1..4i64).prop_map(Statement::Pause),
        3 => lock().prop_flat_map(operands).prop_map(|(lock, list)| Statement::Take(lock, list)),
        6 => lock().prop_flat_map(operands).prop_map(|(lock, list)| Statement::Give(lock, list)),
        1 => vec(0..3usize, 1..3).prop_map(Statement::Try),
    ]
}

fn order(dialect: Dialect, own: usize, task: usize, activates: bool) -> impl Strategy<Value = Statement> {
    let priority = || option::of(if MASTERS[task].is_some() { -1..2i64 } else { 1..6 });
    let schedule = option::weighted(0.4, (1..4i64, option::of(1..5i64)));
    let parts = (0..if activates { 1 } else { 9 }, priority(), option::weighted(0.2, 0..3usize), 1..4i64, schedule);
    parts.prop_map(move |(choice, priority, using, seconds, schedule)| {
        let is_1973 = dialect == Dialect::Pearl73;
        let order = match choice {
            0 | 1 if MASTERS[task].is_none_or(|master| master == own) => {
                Order::Activate { priority, using: using.filter(|_| is_1973) }
            }
            2 => Order::Suspend,
            3 => Order::Terminate,
            4 => Order::Prevent,
            5 if is_1973 => Order::Delay(seconds),
            _ => Order::Continue(priority),
        };
        let schedule = match order {
            Order::Activate { .. } if MASTERS[task].is_some() => None,
            Order::Activate { .. } => schedule,
            _ if is_1973 => schedule,
            Order::Continue(_) => schedule.map(|(delay, _)| (delay, None)),
            _ => None,
        };
        Statement::Order(task, order, schedule)
    })
}
