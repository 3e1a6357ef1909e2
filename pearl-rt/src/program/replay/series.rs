//! What a plot shows, in bounded memory. A long run loses detail, but never a peak.

use serde_json::{Value, json};

use crate::task::machine::Time;

/// A value over time. Each point holds until the next.
pub(super) struct ValueSeries {
    points: Vec<SeriesPoint>,
    capacity: usize,
    /// Points within one such stretch of time are merged.
    grain: Time,
    /// So many of the next points keep their detail.
    to_keep: usize,
}

#[derive(Clone, Copy)]
struct SeriesPoint {
    time: Time,
    /// None where the value is not known, or no number.
    last: Option<f64>,
    /// The lowest and highest value, if it stands for several points.
    range: Option<(f64, f64)>,
    is_kept: bool,
}

/// How often [`ValueSeries::keep_detail`] may be called.
pub(super) const DETAILS: usize = 5;

impl ValueSeries {
    pub fn new(capacity: usize) -> Self {
        Self { points: Vec::new(), capacity, grain: 1, to_keep: 0 }
    }

    pub fn push(&mut self, time: Time, value: Option<f64>) {
        if self.points.last().is_some_and(|last| last.last == value) {
            return;
        }
        self.points.push(SeriesPoint { time, last: value, range: None, is_kept: self.to_keep > 0 });
        self.to_keep = self.to_keep.saturating_sub(1);
        if self.points.len() > self.capacity {
            self.thin_out();
        }
    }

    /// The points just before and after the present are never merged.
    pub fn keep_detail(&mut self) {
        self.to_keep = self.detail();
        self.points.iter_mut().rev().take(self.to_keep).for_each(|point| point.is_kept = true);
    }

    fn detail(&self) -> usize {
        self.capacity / (8 * DETAILS)
    }

    fn thin_out(&mut self) {
        let newest = self.points.split_off(self.points.len() - self.detail());
        loop {
            let grain = self.grain;
            self.points.dedup_by(|point, first| {
                let is_merged = point.time / grain == first.time / grain && !point.is_kept && !first.is_kept;
                is_merged.then(|| first.absorb(point)).is_some()
            });
            if self.points.len() <= self.capacity * 3 / 4 {
                break self.points.extend(newest);
            }
            self.grain *= 2;
        }
    }

    /// Each point is `[seconds, value]` or `[seconds, last, lowest, highest]`.
    pub fn json(&self) -> Value {
        let point = |point: &SeriesPoint| match point.range {
            Some((low, high)) => json!([seconds(point.time), point.last, low, high]),
            None => json!([seconds(point.time), point.last]),
        };
        self.points.iter().map(point).collect()
    }

    pub fn has_numbers(&self) -> bool {
        self.points.iter().any(|point| point.extent().is_some())
    }
}

impl SeriesPoint {
    fn extent(&self) -> Option<(f64, f64)> {
        self.range.or(self.last.map(|value| (value, value)))
    }

    fn absorb(&mut self, later: &SeriesPoint) {
        let extents = self.extent().into_iter().chain(later.extent());
        self.range = extents.reduce(|(low, high), (other_low, other_high)| (low.min(other_low), high.max(other_high)));
        self.last = later.last;
    }
}

/// The stretches of time in which comparisons failed.
pub(super) struct Marks {
    stretches: Vec<(Time, Time)>,
    capacity: usize,
    /// Stretches no further apart are joined.
    gap: Time,
    last_ordinal: u64,
}

impl Marks {
    pub fn new(capacity: usize) -> Self {
        Self { stretches: Vec::new(), capacity, gap: 0, last_ordinal: 0 }
    }

    /// Comparisons with successive ordinals make one stretch.
    pub fn push(&mut self, time: Time, ordinal: u64) {
        let follows = std::mem::replace(&mut self.last_ordinal, ordinal) + 1 == ordinal;
        match self.stretches.last_mut() {
            Some((_, end)) if follows || time - *end <= self.gap => *end = time,
            _ => self.stretches.push((time, time)),
        }
        while self.stretches.len() > self.capacity {
            self.gap = self.gap * 2 + 1;
            let gap = self.gap;
            self.stretches
                .dedup_by(|(start, end), (_, earlier)| (*start - *earlier <= gap).then(|| *earlier = *end).is_some());
        }
    }

    pub fn count(&self) -> usize {
        self.stretches.len()
    }

    pub fn json(&self) -> Value {
        self.stretches.iter().map(|&(start, end)| json!([seconds(start), seconds(end)])).collect()
    }
}

pub(super) fn seconds(time: Time) -> f64 {
    time as f64 / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_stays_small_and_keeps_its_peaks_and_the_detail_asked_for() {
        let mut series = ValueSeries::new(1000);
        for time in 0..100_000 {
            series.push(time, Some(if time == 777 { 500.0 } else { (time % 7) as f64 }));
            if time == 50_000 {
                series.keep_detail();
            }
        }
        assert!(series.points.len() <= 1000);
        assert_eq!(
            series.points.iter().filter_map(SeriesPoint::extent).map(|(_, high)| high).reduce(f64::max),
            Some(500.0)
        );
        let exact = series.points.iter().filter(|point| point.range.is_none()).map(|point| point.time);
        assert_eq!(exact.filter(|time| (49_980..50_020).contains(time)).count(), 40);
    }

    #[test]
    fn marks_stay_few_and_cover_every_difference() {
        let mut marks = Marks::new(50);
        (0..10_000).for_each(|ordinal: i64| marks.push(ordinal * ordinal, 2 * ordinal.unsigned_abs() + 2));
        assert!(marks.count() <= 50);
        let is_covered = |time: i64| marks.stretches.iter().any(|&(start, end)| (start..=end).contains(&time));
        assert!((0..10_000).all(|ordinal| is_covered(ordinal * ordinal)));
    }
}
