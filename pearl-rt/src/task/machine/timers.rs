//! The pending timers, in the order in which they fall due.

use std::collections::{BTreeMap, VecDeque};

use super::Time;
use super::schedule::Timer;

/// When a timer is due, and its number.
pub(super) type TimerKey = (Time, i64);

/// A new timer mostly belongs near one end, where a deque is quicker than a tree. The tree bounds the worst case.
#[derive(Default)]
pub(super) struct Timers {
    /// Sorted, and all before those in `later`.
    soon: VecDeque<(TimerKey, Timer)>,
    later: BTreeMap<TimerKey, Timer>,
}

impl Timers {
    const MOST_SOON: usize = 256;

    #[inline]
    pub(super) fn first(&self) -> Option<(TimerKey, Timer)> {
        self.soon.front().copied().or_else(|| self.later.first_key_value().map(|(key, timer)| (*key, *timer)))
    }

    #[inline]
    pub(super) fn pop_if_due(&mut self, time: Time) -> Option<(TimerKey, Timer)> {
        self.first().filter(|((due, _), _)| *due <= time)?;
        self.soon.pop_front().or_else(|| self.later.pop_first())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (TimerKey, Timer)> {
        self.soon.iter().copied().chain(self.later.iter().map(|(key, timer)| (*key, *timer)))
    }

    pub(super) fn get(&self, key: &TimerKey) -> Option<Timer> {
        self.position(key).map(|position| self.soon[position].1).or_else(|| self.later.get(key).copied())
    }

    /// The key must be new.
    #[inline]
    pub(super) fn insert(&mut self, key: TimerKey, timer: Timer) {
        if self.soon.front().is_some_and(|(first, _)| key < *first) {
            self.soon.push_front((key, timer));
        } else if self.soon.back().is_some_and(|(last, _)| key < *last) {
            self.insert_among_soon(key, timer);
        } else if self.later.first_key_value().is_none_or(|(first, _)| key < *first) {
            self.soon.push_back((key, timer));
        } else {
            self.later.insert(key, timer);
        }
        if self.soon.len() > Self::MOST_SOON {
            self.later.extend(self.soon.pop_back());
        }
    }

    /// A cyclic timer goes behind all but a few distant ones, so those are tried first.
    fn insert_among_soon(&mut self, key: TimerKey, timer: Timer) {
        match self.soon.iter().rev().take(4).position(|(other, _)| *other < key) {
            Some(distant) => {
                self.soon.push_back((key, timer));
                (self.soon.len() - distant..self.soon.len()).rev().for_each(|place| self.soon.swap(place - 1, place));
            }
            None => self.soon.insert(self.soon.partition_point(|(other, _)| *other < key), (key, timer)),
        }
    }

    pub(super) fn remove(&mut self, key: &TimerKey) {
        match self.position(key) {
            Some(position) => _ = self.soon.remove(position),
            None => _ = self.later.remove(key),
        }
    }

    fn position(&self, key: &TimerKey) -> Option<usize> {
        self.soon.binary_search_by_key(key, |(key, _)| *key).ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::task::machine::TaskId;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(16))]
        #[test]
        fn any_number_of_timers_keep_their_order(changes in prop::collection::vec((0..500i64, any::<prop::sample::Index>(), 0..6), 0..1500)) {
            let (mut timers, mut sorted) = (Timers::default(), Vec::<TimerKey>::new());
            for (number, (due, victim, choice)) in (0..).zip(changes) {
                if choice == 0 && !sorted.is_empty() {
                    let key = sorted.remove(victim.index(sorted.len()));
                    prop_assert!(timers.get(&key).is_some());
                    timers.remove(&key);
                } else if choice == 1 {
                    let expected = sorted.first().is_some_and(|first| first.0 <= due).then(|| sorted.remove(0));
                    prop_assert_eq!(timers.pop_if_due(due).map(|(key, _)| key), expected);
                } else {
                    timers.insert((due, number), Timer::WaitEnd { task: TaskId::default(), ticket: number });
                    sorted.insert(sorted.partition_point(|key| key.0 <= due), (due, number));
                }
                prop_assert!(timers.iter().map(|(key, _)| key).eq(sorted.iter().copied()));
            }
        }
    }
}
