//! Priorities, and the queues that they order.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::Arc;

use super::TaskId;

/// A system priority and the relative priorities below it. A missing step counts as 0; less is more urgent.
#[derive(Clone, Debug)]
pub(super) struct Priority {
    pub(super) system: i64,
    relative: Option<Arc<[i64]>>,
}

impl Priority {
    pub(super) fn system(system: i64) -> Self {
        Self { system, relative: None }
    }

    /// The priority of a subtask of a task that has this one.
    pub(super) fn below(&self, step: i64) -> Self {
        Self { system: self.system, relative: Some(self.steps().iter().copied().chain([step]).collect()) }
    }

    fn steps(&self) -> &[i64] {
        self.relative.as_deref().unwrap_or_default()
    }

    fn compare_steps(&self, other: &Self) -> Ordering {
        let (ours, theirs) = (self.steps(), other.steps());
        let step = |steps: &[i64], depth: usize| steps.get(depth).copied().unwrap_or(0);
        (0..ours.len().max(theirs.len()))
            .map(|depth| step(ours, depth).cmp(&step(theirs, depth)))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }
}

impl Ord for Priority {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.system.cmp(&other.system) {
            Ordering::Equal if self.relative.is_some() || other.relative.is_some() => self.compare_steps(other),
            order => order,
        }
    }
}

impl PartialOrd for Priority {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Priority {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Priority {}

impl fmt::Display for Priority {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.system)?;
        self.steps().iter().try_for_each(|step| write!(out, "/{step}"))
    }
}

/// A task's place in a queue. No two tasks have the same `arrival`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub(super) priority: Priority,
    pub(super) arrival: i64,
}

/// Tasks by rank. Most queues hold one or two, so the first is kept out of the tree.
#[derive(Default)]
pub(super) struct Queue {
    head: Option<(Rank, TaskId)>,
    rest: BTreeMap<Rank, TaskId>,
}

impl Queue {
    #[inline]
    pub(super) fn first(&self) -> Option<TaskId> {
        self.head.as_ref().map(|&(_, task)| task)
    }

    /// The first entry behind `rank`, or the very first.
    #[inline]
    pub(super) fn after(&self, rank: Option<&Rank>) -> Option<(&Rank, TaskId)> {
        let (first, task) = self.head.as_ref()?;
        match rank {
            Some(rank) if rank >= first => {
                self.rest.range((Excluded(rank), Unbounded)).next().map(|(rank, &task)| (rank, task))
            }
            _ => Some((first, *task)),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, rank: Rank, task: TaskId) {
        let Some(head) = &mut self.head else { return self.head = Some((rank, task)) };
        let (rank, task) = match rank.cmp(&head.0) {
            Ordering::Less => std::mem::replace(head, (rank, task)),
            Ordering::Equal => return,
            Ordering::Greater => (rank, task),
        };
        self.rest.insert(rank, task);
    }

    #[inline]
    pub(super) fn remove(&mut self, rank: &Rank) {
        if self.head.as_ref().is_some_and(|(first, _)| first.arrival == rank.arrival) {
            self.head = if self.rest.is_empty() { None } else { self.rest.pop_first() };
        } else {
            self.rest.remove(rank);
        }
    }
}
