//! How a table spells its numbers and dates. The table mostly shows it, and an option settles the rest.

use encoding_rs::Encoding;

/// The options that say how a table is written. Each is also a key of the mapping file.
pub(in crate::program::replay) const NOTATION_KEYS: [&str; 5] =
    ["decimal", "dates", "times", "summer-time", "encoding"];

/// One of two ways to read the same text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::program::replay) struct Way(usize);

impl Way {
    pub const POINT: Self = Self(0);
    pub const COMMA: Self = Self(1);
    pub const DAY_FIRST: Self = Self(0);
    pub const MONTH_FIRST: Self = Self(1);
}

/// What a bare number in the time column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::program::replay) enum Count {
    /// In units of so many microseconds.
    FromStart(i64),
    Since1970(i64),
    /// Days since 1899-12-30.
    Spreadsheet,
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::program::replay) struct Notation {
    pub decimal: Option<Way>,
    pub dates: Option<Way>,
    pub times: Option<Count>,
    /// Whether the plant's clock shows Central European time, with its summer time.
    pub has_summer_time: Option<bool>,
    pub encoding: Option<&'static Encoding>,
}

impl Notation {
    /// `key` is one of [`NOTATION_KEYS`].
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        const TIMES: [(&str, Count); 6] = [
            ("seconds", Count::FromStart(1_000_000)),
            ("milliseconds", Count::FromStart(1000)),
            ("minutes", Count::FromStart(60_000_000)),
            ("unix", Count::Since1970(1_000_000)),
            ("unix-ms", Count::Since1970(1000)),
            ("spreadsheet", Count::Spreadsheet),
        ];
        let value = value.trim();
        match key {
            "decimal" => self.decimal = choose(value, &[("point", Way::POINT), ("comma", Way::COMMA)])?,
            "dates" => self.dates = choose(value, &[("day-first", Way::DAY_FIRST), ("month-first", Way::MONTH_FIRST)])?,
            "times" => self.times = choose(value, &TIMES)?,
            "summer-time" => self.has_summer_time = choose(value, &[("cet", true), ("none", false)])?,
            _ => {
                let unknown = || format!("needs a name such as utf-8, windows-1250 or shift_jis, not `{value}`");
                self.encoding = Some(Encoding::for_label_no_replacement(value.as_bytes()).ok_or_else(unknown)?);
            }
        }
        Ok(())
    }

    /// What this leaves open is taken from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            decimal: self.decimal.or(other.decimal),
            dates: self.dates.or(other.dates),
            times: self.times.or(other.times),
            has_summer_time: self.has_summer_time.or(other.has_summer_time),
            encoding: self.encoding.or(other.encoding),
        }
    }
}

fn choose<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
    let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, choice)| Some(choice));
    let names = || choices.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
    chosen.ok_or_else(|| format!("needs one of {}, not `{word}`", names()))
}

/// What a text means in each [`Way`], if anything.
#[derive(Clone, Copy, Debug)]
pub(in crate::program::replay) struct Readings<T>(pub [Option<T>; 2]);

/// The text has two meanings.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::program::replay) struct Ambiguous;

impl<T: Copy + PartialEq> Readings<T> {
    pub fn exist(&self) -> bool {
        self.0.iter().any(Option::is_some)
    }

    pub fn read(&self, way: Option<Way>) -> Result<Option<T>, Ambiguous> {
        match (way, self.0) {
            (Some(Way(way)), readings) => Ok(readings[way]),
            (None, [Some(one), Some(other)]) if one != other => Err(Ambiguous),
            (None, [one, other]) => Ok(one.or(other)),
        }
    }
}

/// The ways for which a table has a cell that can be read in no other.
#[derive(Default)]
pub(in crate::program::replay) struct Witnesses([bool; 2]);

impl Witnesses {
    pub fn hear<T>(&mut self, readings: &Readings<T>) {
        match readings.0 {
            [Some(_), None] => self.0[0] = true,
            [None, Some(_)] => self.0[1] = true,
            _ => {}
        }
    }

    /// `usual` holds if no cell tells. If cells contradict each other, each is read by itself.
    pub fn way(&self, usual: Option<Way>) -> Option<Way> {
        match self.0 {
            [true, false] => Some(Way(0)),
            [false, true] => Some(Way(1)),
            [false, false] => usual,
            [true, true] => None,
        }
    }
}
