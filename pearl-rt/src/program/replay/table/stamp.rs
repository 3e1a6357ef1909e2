//! The text of a row's time: a number, a time of day, or a date with or without one.

use chrono::{NaiveDate, NaiveTime};

use super::notation::{Ambiguous, Count, Notation, Readings};
use super::number::TableNumber;
use crate::constant::{excerpt, parse_seconds};
use crate::task::machine::{DAY, Time};

pub(in crate::program::replay) const SECOND: Time = 1_000_000;
pub(in crate::program::replay) const HOUR: Time = 3600 * SECOND;

/// Far beyond any log, and far from an overflow.
const LONGEST: Time = 500 * 365 * DAY;

/// The first letters of each month, in English and German.
const MONTHS: [&[&str]; 12] = [
    &["jan", "jän"],
    &["feb"],
    &["mar", "mär", "mrz"],
    &["apr"],
    &["may", "mai"],
    &["jun"],
    &["jul"],
    &["aug"],
    &["sep"],
    &["oct", "okt"],
    &["nov"],
    &["dec", "dez"],
];

/// All in microseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::program::replay) enum Stamp {
    FromStart(Time),
    OfDay(Time),
    /// The local time since 1970, and its offset from UTC if that is given.
    Dated(Time, Option<Time>),
}

impl Stamp {
    pub fn read(text: &str, notation: &Notation) -> Result<Self, String> {
        if let Some(number) = TableNumber::read(text, notation.decimal)? {
            return counted(number.real(), notation.times).map_err(|cause| format!("`{}` {cause}", excerpt(text)));
        }
        let stamp = Self::readings(text).read(notation.dates).map_err(|Ambiguous| {
            format!(
                "`{}` may have the day or the month first; give --dates day-first or --dates month-first",
                excerpt(text)
            )
        })?;
        stamp.ok_or_else(|| match text {
            "" => "the time is missing".to_owned(),
            _ => format!("`{}` is no time such as 12.5, 08:30:00 or 2024-03-01 08:30:00", excerpt(text)),
        })
    }

    pub fn is_one(text: &str) -> bool {
        TableNumber::readings(text).exist() || Self::readings(text).exist()
    }

    /// With the day first, and with the month first. A number has none.
    pub fn readings(text: &str) -> Readings<Self> {
        let Some(colon) = text.find(':') else {
            return Readings(days(text).map(|day| Some(Self::Dated(day?, None))));
        };
        let (date, clock) = text.split_at(text[..colon].trim_end_matches(|it: char| it.is_ascii_digit()).len());
        let Some((clock, offset)) = with_offset(clock) else { return Readings([None; 2]) };
        Readings(match date.trim_end_matches([' ', '\u{a0}', ',', 'T', '_']) {
            "" => [Some(Self::OfDay(clock)); 2],
            date => days(date).map(|day| Some(Self::Dated(day? + clock, offset)).filter(|_| clock <= DAY)),
        })
    }
}

fn counted(number: f64, count: Option<Count>) -> Result<Stamp, &'static str> {
    const DAYS_TO_1970: f64 = 25_569.0;
    let micros = |number: f64, unit: Time| {
        let micros = (number * unit as f64).round() as Time;
        if (0..=LONGEST).contains(&micros) { Ok(micros) } else { Err("is out of range for a time") }
    };
    match count {
        None if number >= 1e9 => Err("may count from 1970; give --times unix, --times unix-ms or --times milliseconds"),
        None => micros(number, SECOND).map(Stamp::FromStart),
        Some(Count::FromStart(unit)) => micros(number, unit).map(Stamp::FromStart),
        Some(Count::Since1970(unit)) => Ok(Stamp::Dated(micros(number, unit)?, Some(0))),
        // A spreadsheet saves too few digits for fractions of a second.
        Some(Count::Spreadsheet) => {
            Ok(Stamp::Dated(micros(((number - DAYS_TO_1970) * 86_400.0).round(), SECOND)?, None))
        }
    }
}

/// `8:30`, `08:30:15,5` or `8:30 PM`. The hours may go beyond a day.
pub(in crate::program::replay) fn clock(text: &str) -> Option<Time> {
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let mut fields = digits.trim_end().split(':');
    let (hours, minutes) = (fields.next()?.parse::<u16>().ok()?, fields.next()?.parse::<u8>().ok()?);
    let seconds = fields.next().map_or(Some(0), |seconds| parse_seconds(&seconds.replace(',', ".")))?;
    let hours = match &*suffix.to_ascii_lowercase() {
        "" | "uhr" => hours,
        "am" if (1..=12).contains(&hours) => hours % 12,
        "pm" if (1..=12).contains(&hours) => hours % 12 + 12,
        _ => return None,
    };
    let is_valid = fields.next().is_none() && minutes < 60 && seconds < 60 * SECOND;
    is_valid.then(|| Time::from(hours) * HOUR + Time::from(minutes) * 60 * SECOND + seconds)
}

fn with_offset(text: &str) -> Option<(Time, Option<Time>)> {
    if let Some(text) = text.strip_suffix('Z').or_else(|| text.strip_suffix("UTC")) {
        return Some((clock(text)?, Some(0)));
    }
    let Some(sign) = text.find(['+', '-']) else { return Some((clock(text)?, None)) };
    let digits = format!("{:0<4}", text[sign + 1..].replace(':', ""));
    let number = digits.parse::<u16>().ok().filter(|it| digits.len() == 4 && *it <= 1400 && it % 100 < 60)?;
    let offset = Time::from(number / 100 * 60 + number % 100) * 60 * SECOND;
    Some((clock(&text[..sign])?, Some(if text[sign..].starts_with('-') { -offset } else { offset })))
}

/// The start of the day, if the text has the day first and if it has the month first.
fn days(text: &str) -> [Option<Time>; 2] {
    let mut fields = text.split(['-', '.', '/', ' ', ',']).filter(|field| !field.is_empty());
    let (Some(first), Some(second), Some(third), None) = (fields.next(), fields.next(), fields.next(), fields.next())
    else {
        return [None; 2];
    };
    if first.len() == 4 && first.parse::<u16>().is_ok() {
        [day(first, second, third); 2]
    } else if month_by_name(first).is_some() {
        [day(third, first, second); 2]
    } else if text.contains('.') || month_by_name(second).is_some() {
        [day(third, second, first); 2]
    } else {
        [day(third, second, first), day(third, first, second)]
    }
}

fn day(year: &str, month: &str, day: &str) -> Option<Time> {
    let year = match (year.len(), year.parse().ok()?) {
        (2, year @ 0..69) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year) => year,
        _ => return None,
    };
    let date = NaiveDate::from_ymd_opt(year, month.parse().ok().or_else(|| month_by_name(month))?, day.parse().ok()?)?;
    Some(midnight(date))
}

pub(in crate::program::replay) fn midnight(date: NaiveDate) -> Time {
    date.and_time(NaiveTime::MIN).and_utc().timestamp_micros()
}

fn month_by_name(text: &str) -> Option<u32> {
    let name = text.starts_with(char::is_alphabetic).then(|| text.to_lowercase())?;
    (1..).zip(MONTHS).find(|(_, starts)| starts.iter().any(|start| name.starts_with(start))).map(|(month, _)| month)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Stamp, String> {
        Stamp::read(text, &Notation::default())
    }

    #[test]
    fn one_moment_has_many_spellings() {
        let local = 1_711_893_900 * SECOND;
        for text in [
            "2024-03-31 14:05:00",
            "2024-03-31T14:05",
            "2024/03/31 14:05:00.000",
            "31.03.2024 14:05:00,0",
            "31.3.24, 14:05 Uhr",
            "31/03/2024 14:05",
            "3/31/2024 2:05:00 PM",
            "31. März 2024 14:05",
            "Mar 31, 2024 14:05",
        ] {
            assert_eq!(read(text), Ok(Stamp::Dated(local, None)), "{text}");
        }
        assert_eq!(read("2024-03-31T14:05:00+02:00"), Ok(Stamp::Dated(local, Some(2 * HOUR))));
        assert_eq!(read("2024-03-31T14:05:00-0530"), Ok(Stamp::Dated(local, Some(-11 * HOUR / 2))));
        assert_eq!(read("12:00:01 am"), Ok(Stamp::OfDay(SECOND)));
        assert_eq!(read("0,25"), Ok(Stamp::FromStart(SECOND / 4)));
    }

    #[test]
    fn what_is_unclear_names_the_option_that_settles_it() {
        assert!(read("01/02/2024 8:00").unwrap_err().contains("--dates"));
        assert!(read("1711893900").unwrap_err().contains("--times unix"));
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "-1", "30.02.2024 8:00", "8:60", "13:00 PM", "2024-03-01 25:00", "8:00+99", "Total", "ä:ö"] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
