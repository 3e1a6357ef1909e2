//! Priorities, and the queues that they order.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::Arc;

use super::TaskId;

/// A system priority and the relative priorities below it. A missing step counts as 0; less is more urgent.
#[derive(Clone, Debug)]
pub(crate) struct Priority {
    pub(super) system: i64,
    /// A thin pointer, since ranks are moved about on every pass of the baton.
    relative: Option<Arc<Vec<i64>>>,
}

impl Priority {
    pub(super) fn system(system: i64) -> Self {
        Self { system, relative: None }
    }

    /// The priority of a subtask of a task that has this one.
    pub(super) fn below(&self, step: i64) -> Self {
        Self { system: self.system, relative: Some(Arc::new([self.steps(), &[step]].concat())) }
    }

    fn steps(&self) -> &[i64] {
        self.relative.as_deref().map_or(&[], Vec::as_slice)
    }

    #[cold]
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

/// Tasks by rank. Most queues are short, so the first few are kept out of the tree.
#[derive(Default)]
pub(super) struct Queue {
    /// The first one last. It is empty only if `rest` is.
    front: Vec<(Rank, TaskId)>,
    rest: BTreeMap<Rank, TaskId>,
}

impl Queue {
    const LONGEST_FRONT: usize = 8;

    #[inline]
    pub(super) fn first(&self) -> Option<TaskId> {
        self.front.last().map(|&(_, task)| task)
    }

    #[inline]
    pub(super) fn last(&self) -> Option<TaskId> {
        self.rest.values().next_back().or(self.front.first().map(|(_, task)| task)).copied()
    }

    pub(super) fn tasks(&self) -> impl Iterator<Item = TaskId> {
        self.front.iter().rev().map(|(_, task)| task).chain(self.rest.values()).copied()
    }

    /// The first entry behind `rank`, or the very first.
    pub(super) fn after(&self, rank: Option<&Rank>) -> Option<(&Rank, TaskId)> {
        let in_front = self.front.iter().rev().find(|(other, _)| Some(other) > rank).map(|(rank, task)| (rank, task));
        in_front.or_else(|| self.rest.range((Excluded(rank?), Unbounded)).next()).map(|(rank, &task)| (rank, task))
    }

    /// The rank must not be in the queue yet.
    #[inline(always)]
    pub(super) fn insert(&mut self, rank: Rank, task: TaskId) {
        if self.front.len() == Self::LONGEST_FRONT || !self.rest.is_empty() {
            return self.insert_into_long(rank, task);
        }
        self.insert_in_front(rank, task);
    }

    #[inline(always)]
    fn insert_in_front(&mut self, rank: Rank, task: TaskId) {
        // Mostly nothing has to move, and `Vec::insert` would call `memmove` all the same.
        self.front.push((rank, task));
        let mut position = self.front.len() - 1;
        while position > 0 && self.front[position - 1].0 < self.front[position].0 {
            self.front.swap(position - 1, position);
            position -= 1;
        }
    }

    #[inline(never)]
    fn insert_into_long(&mut self, rank: Rank, task: TaskId) {
        if rank > self.front[0].0 {
            self.rest.insert(rank, task);
            return;
        }
        if self.front.len() == Self::LONGEST_FRONT {
            let (rank, task) = self.front.remove(0);
            self.rest.insert(rank, task);
        }
        self.insert_in_front(rank, task);
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, rank: &Rank) {
        if self.front.last().is_some_and(|(first, _)| first.arrival == rank.arrival) {
            self.front.pop();
        } else {
            self.remove_behind_first(rank);
        }
        if self.front.is_empty() && !self.rest.is_empty() {
            self.refill();
        }
    }

    #[inline(never)]
    fn remove_behind_first(&mut self, rank: &Rank) {
        self.front.retain(|(other, _)| other.arrival != rank.arrival);
        self.rest.remove(rank);
    }

    #[inline(never)]
    fn refill(&mut self) {
        self.front.extend(self.rest.pop_first());
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_queue_of_any_length_keeps_its_order(changes in prop::collection::vec((0..4i64, any::<prop::sample::Index>(), 0..3), 0..200)) {
            let (mut queue, mut sorted) = (Queue::default(), Vec::new());
            for (arrival, (system, victim, choice)) in (0..).zip(changes) {
                if choice == 0 && !sorted.is_empty() {
                    queue.remove(&sorted.remove(victim.index(sorted.len())));
                } else {
                    sorted.push(Rank { priority: Priority::system(system), arrival });
                    queue.insert(sorted[sorted.len() - 1].clone(), TaskId::default());
                    sorted.sort();
                }
                let listed = std::iter::successors(queue.after(None), |(rank, _)| queue.after(Some(rank)));
                prop_assert_eq!(listed.map(|(rank, _)| rank.clone()).collect::<Vec<_>>(), sorted.clone());
            }
        }
    }
}
