//! What each heading of a table stands for.

use std::sync::Arc;

use super::channel::{Channels, ReplayChannel, Target};
use super::mapping::{Mapping, MappingEntry};
use super::names::{Catalogue, folded, suggestion};
use super::table::{Records, Stamp, Table, TableNumber};
use super::{Faults, table};
use crate::constant::excerpt;
use crate::task::Instance;

/// The first heading of a recording that was made in real time.
pub(super) const REAL_TIME: &str = "real time";

const TIME_WORDS: [&str; 10] =
    ["time", "date", "datetime", "timestamp", "seconds", "zeit", "datum", "uhrzeit", "zeitstempel", "realtime"];

pub(super) struct Column {
    /// Its place in the table, from 0.
    pub index: usize,
    pub channel: Arc<ReplayChannel>,
    /// With the table's own heading.
    pub entry: MappingEntry,
}

pub(super) struct TableLayout {
    /// The column of the time, or those of the date and the time.
    pub time: Vec<usize>,
    pub columns: Vec<Column>,
    /// The columns without a heading, which must be empty.
    pub nameless: Vec<usize>,
}

pub(super) fn is_known(heading: &str, mapping: &Mapping, catalogue: &Catalogue) -> bool {
    catalogue.has(heading) || mapping.entry(heading).is_some() || mapping.ignores(heading) || mapping.is_time(heading)
}

impl Column {
    /// Whether it is an input that the table cannot set. That is no fault while it holds no value, as in a recording.
    pub fn is_fed_elsewhere(&self) -> bool {
        !self.entry.is_compared && matches!(&self.channel.target, Target::Device(device) if !device.takes_values())
    }

    /// Its cell. A number may be followed by the unit that the heading gives in brackets, as in `70%`.
    pub fn text<'a>(&self, records: &'a Records) -> &'a str {
        let text = records.cell(self.index);
        let unit = self.entry.heading.strip_suffix(']').and_then(|heading| heading.rsplit_once('['));
        let number = unit.and_then(|(_, unit)| text.strip_suffix(unit)).map(str::trim_end);
        number.filter(|number| TableNumber::readings(number).exist()).unwrap_or(text)
    }
}

impl TableLayout {
    pub fn of(
        instance: &Instance,
        channels: &mut Channels,
        table: &Table,
        mapping: &Mapping,
        compared: &[String],
    ) -> Result<Self, String> {
        let mut layout = Self {
            time: time_columns(table, mapping, &channels.catalogue)?,
            columns: Vec::new(),
            nameless: Vec::new(),
        };
        let mut faults = Faults::default();
        for (index, heading) in table.header.headings.iter().enumerate() {
            let entry = mapping.entry(heading);
            let is_unknown = entry.is_none() && !channels.catalogue.has(heading);
            if layout.time.contains(&index) || mapping.ignores(heading) || is_unknown && mapping.ignores_unknown() {
                continue;
            } else if heading.is_empty() {
                layout.nameless.push(index);
                continue;
            }
            let entry =
                entry.cloned().unwrap_or_else(|| MappingEntry { name: heading.clone(), ..MappingEntry::default() });
            let column = channels.one(instance, &entry.name).and_then(|channel| {
                match layout.columns.iter().find(|other| Arc::ptr_eq(&other.channel, &channel)) {
                    Some(other) => Err(format!("column {} stands for {} already", other.index + 1, channel.name)),
                    None => Ok(Column { index, channel, entry: MappingEntry { heading: heading.clone(), ..entry } }),
                }
            });
            match column {
                Ok(column) => layout.columns.push(column),
                Err(cause) => {
                    let hint = match &mapping.file {
                        Some((file, _)) if mapping.entry(heading).is_some() => {
                            format!(" (as {file} names this column)")
                        }
                        Some((file, _)) if is_unknown => format!(" ({file} neither names nor ignores it)"),
                        None if is_unknown => " (--map FILE can name a column, or ignore it)".to_owned(),
                        _ => String::new(),
                    };
                    faults.add(format!("{}: {cause}{hint}", table.place(table.header.line, index)));
                }
            }
        }
        faults.result()?;
        for name in compared {
            for index in layout.named(instance, channels, name).map_err(|cause| format!("--compare: {cause}"))? {
                layout.columns[index].entry.is_compared = true;
            }
        }
        layout.check(table, mapping)?;
        Ok(layout)
    }

    /// The columns that a heading or a name stands for. The name of an array stands for those of its elements.
    pub fn named(&self, instance: &Instance, channels: &mut Channels, name: &str) -> Result<Vec<usize>, String> {
        let those = |is_meant: &dyn Fn(&Column) -> bool| {
            let found: Vec<usize> = (0..self.columns.len()).filter(|&index| is_meant(&self.columns[index])).collect();
            Some(found).filter(|found| !found.is_empty())
        };
        let meant = channels.all(instance, name).unwrap_or_default();
        let found = those(&|column| column.entry.heading == name)
            .or_else(|| those(&|column| meant.iter().any(|channel| Arc::ptr_eq(channel, &column.channel))))
            .or_else(|| {
                those(&|column| folded(&column.entry.heading) == folded(name)).filter(|found| found.len() == 1)
            });
        found.ok_or_else(|| {
            let names = self.columns.iter().flat_map(|column| [&*column.entry.heading, &column.channel.name]);
            let hint = suggestion(name, names).map(|meant| format!("; did you mean {meant}?"));
            format!("the table has no column `{}`{}", excerpt(name), hint.unwrap_or_default())
        })
    }

    fn check(&self, table: &Table, mapping: &Mapping) -> Result<(), String> {
        let mut faults = Faults::default();
        for Column { index, channel, entry } in &self.columns {
            if matches!(channel.target, Target::Interrupt(_)) && entry.is_compared {
                let place = table.place(table.header.line, *index);
                faults.add(format!("{place}: {} is an interrupt, which has no value to compare", channel.name));
            }
        }
        // A mapping may serve tables with fewer columns, but what it is to compare must not go unnoticed.
        let is_absent =
            |entry: &&MappingEntry| !table.header.headings.iter().any(|it| folded(it) == folded(&entry.heading));
        for entry in mapping.columns.iter().filter(|entry| entry.is_compared).filter(is_absent) {
            faults.add(format!(
                "{} has no column `{}`, which the mapping compares",
                table.name,
                excerpt(&entry.heading)
            ));
        }
        faults.result()
    }
}

/// The first column, unless the mapping or the headings say otherwise.
fn time_columns(table: &Table, mapping: &Mapping, catalogue: &Catalogue) -> Result<Vec<usize>, String> {
    let headings = &table.header.headings;
    let position = |time: &String| {
        let found = headings.iter().position(|heading| folded(heading) == folded(time));
        found.ok_or_else(|| {
            format!("{} has no column `{}`, which the mapping names as `time`", table.name, excerpt(time))
        })
    };
    let is_free = |index: &usize| !is_known(&headings[*index], mapping, catalogue);
    let is_time_word = |index: &usize| TIME_WORDS.contains(&&*folded(&headings[*index]));
    let mut columns: Vec<usize> = mapping.time.iter().map(position).collect::<Result<_, _>>()?;
    if columns.is_empty() && !is_time_word(&0) && !is_free(&0) {
        columns = (1..headings.len()).filter(is_time_word).filter(is_free).take(2).collect();
    }
    let mut records = table.records()?;
    while records.advance()? && !Stamp::is_one(records.cell(columns.first().map_or(0, |&first| first))) {}
    let is_clock = |index: usize| table::clock(records.cell(index)).is_some();
    let is_date = |index: usize| !records.cell(index).contains(':') && Stamp::readings(records.cell(index)).exist();
    if columns.is_empty() {
        let is_pair = (is_free(&1) || is_time_word(&1))
            && (is_date(0) && records.cell(1).contains(':') || is_clock(0) && is_date(1));
        columns = if is_pair { vec![0, 1] } else { vec![0] };
    }
    columns.sort_by_key(|&index| !is_date(index));
    Ok(columns)
}
