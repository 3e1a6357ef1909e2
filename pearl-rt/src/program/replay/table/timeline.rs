//! Turns the stamps of successive rows into times since the start of the run.

use chrono::{DateTime, Datelike, NaiveDate};

use super::stamp::{HOUR, SECOND, Stamp, midnight};
use crate::task::machine::{DAY, Time};

/// What `--date` and `--clock` say of the start, in microseconds.
#[derive(Clone, Copy, Default)]
pub(in crate::program::replay) struct GivenStart {
    pub day: Option<Time>,
    pub time_of_day: Option<Time>,
}

#[derive(Clone)]
pub(in crate::program::replay) struct Timeline {
    start: GivenStart,
    has_summer_time: Option<bool>,
    /// The stamp of time 0, once the first row is known.
    pub origin: Option<Stamp>,
    previous: Moment,
    /// Whether the rows skip the hour that summer time skips, though nothing says that they follow it.
    pub has_skipped_an_hour: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::program::replay) struct Moment {
    pub time: Time,
    /// How far the wall clock has been put forward since the start.
    pub shift: Time,
}

impl Timeline {
    pub fn new(start: GivenStart, has_summer_time: Option<bool>) -> Self {
        Self { start, has_summer_time, origin: None, previous: Moment::default(), has_skipped_an_hour: false }
    }

    pub fn place(&mut self, stamp: Stamp) -> Result<Moment, String> {
        let stamp = match stamp {
            Stamp::Dated(local, Some(offset)) if self.follows_summer_time() => in_central_europe(local - offset),
            other => other,
        };
        let is_first = self.origin.is_none();
        let origin = match self.origin {
            Some(origin) => origin,
            None => *self.origin.insert(self.origin_for(stamp)),
        };
        let previous = self.previous;
        let moment = match (origin, stamp) {
            (Stamp::FromStart(_), Stamp::FromStart(time)) => Moment { time, shift: 0 },
            (Stamp::OfDay(start), Stamp::OfDay(clock)) => {
                let time =
                    if is_first { (clock - start).rem_euclid(DAY) } else { next(start + previous.time, clock) - start };
                Moment { time, shift: 0 }
            }
            (Stamp::Dated(start, offset), Stamp::Dated(local, own)) => self.dated(start, offset, local, own),
            // A date is often given only where it changes.
            (Stamp::Dated(start, offset), Stamp::OfDay(clock)) => {
                self.dated(start, offset, next(start + previous.time + previous.shift, clock), None)
            }
            _ => return Err("this time is of another kind than that of the first row".to_owned()),
        };
        if moment.time < previous.time {
            return Err(self.why_not_back(origin, moment, is_first).to_owned());
        }
        self.previous = moment;
        Ok(moment)
    }

    fn origin_for(&self, first: Stamp) -> Stamp {
        match first {
            Stamp::FromStart(_) => Stamp::FromStart(0),
            Stamp::OfDay(clock) => Stamp::OfDay(self.start.time_of_day.unwrap_or(clock)),
            Stamp::Dated(local, offset) => {
                let clock = local.rem_euclid(DAY);
                let start = self.start.day.unwrap_or(local - clock) + self.start.time_of_day.unwrap_or(clock);
                Stamp::Dated(start, offset.or_else(|| self.follows_summer_time().then(|| summer_offset(start))))
            }
        }
    }

    fn follows_summer_time(&self) -> bool {
        self.has_summer_time == Some(true)
    }

    fn dated(&mut self, start: Time, first_offset: Option<Time>, local: Time, offset: Option<Time>) -> Moment {
        let with_shift = |shift| Moment { time: local - start - shift, shift };
        match (first_offset, offset) {
            (Some(first), Some(own)) => with_shift(own - first),
            (Some(first), None) if self.follows_summer_time() => {
                let moment = with_shift(summer_offset(local) - first);
                let is_second_pass = is_in_repeated_hour(local) && moment.time < self.previous.time;
                if is_second_pass { with_shift(moment.shift - HOUR) } else { moment }
            }
            _ => {
                let before = start + self.previous.time;
                if self.has_summer_time.is_none()
                    && first_offset.is_none()
                    && (HOUR..2 * HOUR).contains(&(local - before))
                {
                    let change = change_in(3, local);
                    self.has_skipped_an_hour |= before < change && change + HOUR <= local;
                }
                with_shift(self.previous.shift)
            }
        }
    }

    fn why_not_back(&self, origin: Stamp, moment: Moment, is_first: bool) -> &'static str {
        match origin {
            _ if is_first => "the first row lies before the start that --date and --clock give",
            Stamp::Dated(start, None) if is_in_repeated_hour(start + moment.time) => {
                "the time goes back, as at the end of summer time; if that is the cause, give --summer-time cet"
            }
            Stamp::OfDay(_) => "the time goes back; sort the rows, or give them dates if this is the next day",
            _ => "the time goes back; sort the rows, the oldest first",
        }
    }
}

/// The local time at which the clock shows `clock`. A step back by more than half a day has passed midnight.
fn next(previous: Time, clock: Time) -> Time {
    let same_day = previous - previous.rem_euclid(DAY) + clock;
    match () {
        () if clock > DAY => clock,
        () if same_day < previous - DAY / 2 => same_day + DAY,
        () => same_day,
    }
}

/// 02:00 on the last Sunday of March or October, in the year of `local`.
fn change_in(month: u32, local: Time) -> Time {
    let year = DateTime::from_timestamp_micros(local).unwrap_or_default().year();
    let last = NaiveDate::from_ymd_opt(year, month, 31).unwrap_or_default();
    midnight(last) - Time::from(last.weekday().num_days_from_sunday()) * DAY + 2 * HOUR
}

fn summer_offset(local: Time) -> Time {
    if (change_in(3, local) + HOUR..change_in(10, local) + HOUR).contains(&local) { 2 * HOUR } else { HOUR }
}

fn in_central_europe(utc: Time) -> Stamp {
    let offset = if (change_in(3, utc)..change_in(10, utc)).contains(&(utc + HOUR)) { 2 * HOUR } else { HOUR };
    Stamp::Dated(utc + offset, Some(offset))
}

fn is_in_repeated_hour(local: Time) -> bool {
    (0..HOUR).contains(&(local - change_in(10, local)))
}

impl Stamp {
    /// The text of the stamp that lies `time` after this one, with no more decimals than it needs.
    pub fn show_after(self, time: Time) -> String {
        let (whole, micros) = match self {
            Stamp::FromStart(start) => (((start + time) / SECOND).to_string(), start + time),
            Stamp::OfDay(start) => (calendar(start + time).time().to_string(), start + time),
            Stamp::Dated(start, _) => (calendar(start + time).to_string(), start + time),
        };
        let fraction = format!(".{:06}", micros.rem_euclid(SECOND));
        whole + fraction.trim_end_matches('0').trim_end_matches('.')
    }
}

fn calendar(local: Time) -> chrono::NaiveDateTime {
    DateTime::from_timestamp(local.div_euclid(SECOND), 0).unwrap_or_default().naive_utc()
}

#[cfg(test)]
mod tests {
    use super::super::Notation;
    use super::*;

    /// The minutes since the start, for each stamp.
    fn minutes(mut timeline: Timeline, stamps: &[&str]) -> Result<Vec<Time>, String> {
        let place = |text: &&str| Ok(timeline.place(Stamp::read(text, &Notation::default())?)?.time / (60 * SECOND));
        stamps.iter().map(place).collect()
    }

    fn plain() -> Timeline {
        Timeline::new(GivenStart::default(), None)
    }

    #[test]
    fn times_of_day_pass_midnight_and_count_from_the_clock() {
        assert_eq!(minutes(plain(), &["23:00", "24:00", "0:30", "13:00", "0:10"]), Ok(vec![0, 60, 90, 840, 1510]));
        let earlier = Timeline::new(GivenStart { day: None, time_of_day: Some(23 * HOUR) }, None);
        assert_eq!(minutes(earlier, &["0:30", "1:00"]), Ok(vec![90, 120]));
        assert_eq!(minutes(plain(), &["28.02.2024 23:00", "23:30", "01.03.2024"]), Ok(vec![0, 30, 1500]));
    }

    #[test]
    fn a_log_in_utc_can_drive_a_clock_in_local_time() {
        let stamp = |text| Stamp::read(text, &Notation::default()).unwrap();
        let mut timeline = Timeline::new(GivenStart::default(), Some(true));
        timeline.place(stamp("2024-10-27T00:59Z")).unwrap();
        assert_eq!(timeline.origin, Some(stamp("2024-10-27T02:59+02:00")));
        assert_eq!(timeline.place(stamp("2024-10-27T01:00Z")), Ok(Moment { time: 60 * SECOND, shift: -HOUR }));
    }

    #[test]
    fn summer_time_is_followed_when_it_is_known() {
        let following = || Timeline::new(GivenStart::default(), Some(true));
        let autumn = ["27.10.2024 1:59", "27.10.2024 2:30", "27.10.2024 2:00", "27.10.2024 2:30", "27.10.2024 3:00"];
        assert_eq!(minutes(following(), &autumn), Ok(vec![0, 31, 61, 91, 121]));
        assert!(minutes(plain(), &autumn).unwrap_err().contains("--summer-time cet"));
        assert_eq!(minutes(following(), &["31.03.2024 1:59", "31.03.2024 3:00"]), Ok(vec![0, 1]));
        assert_eq!(minutes(plain(), &["2024-03-31T01:59+01:00", "2024-03-31T03:00+02:00"]), Ok(vec![0, 1]));
    }
}
