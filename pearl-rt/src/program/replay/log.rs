//! A table whose every cell has been checked against the program, and its rows as the run reads them.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::Faults;
use super::cell::{CellReader, UNKNOWN};
use super::channel::{Channels, Target};
use super::columns::{Column, REAL_TIME, TableLayout, is_known};
use super::mapping::Mapping;
use super::request::Request;
use super::table::{GivenStart, Moment, Notation, Records, Stamp, Table, TableNumber, Timeline, Witnesses};
use crate::constant::excerpt;
use crate::task::Instance;
use crate::task::machine::Time;
use crate::value::Datum;

/// A spreadsheet's numbers for the years 1970 to 2099.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 25_569.0..73_051.0;

pub(super) struct ReplayLog {
    pub table: Table,
    pub mapping: Mapping,
    pub layout: TableLayout,
    notation: Notation,
    start: GivenStart,
    /// The stamp of time 0.
    pub origin: Stamp,
    pub rows: u64,
    /// The time of the last row.
    pub end: Time,
}

pub(super) struct LogRow {
    pub line: u64,
    pub moment: Moment,
    /// The cells that are not empty, each with its place among the layout's columns. None is a value that is not known.
    pub cells: Vec<(usize, Option<Vec<Datum<'static>>>)>,
}

/// One pass over the rows.
pub(super) struct Rows {
    log: Arc<ReplayLog>,
    cursor: LogCursor,
    /// Whether it gives the expected values, or the inputs.
    gives_expected: bool,
}

struct LogCursor {
    records: Records,
    timeline: Timeline,
    /// How many rows it has passed that are neither empty nor comments.
    passed: u64,
}

impl ReplayLog {
    pub fn open(
        instance: &Instance,
        channels: &mut Channels,
        path: &Path,
        request: &Request,
        start: GivenStart,
    ) -> Result<Self, String> {
        let mapping = request.mapping.as_deref().map(Mapping::read).transpose()?.unwrap_or_default();
        let notation = request.notation.or(mapping.notation);
        let table = Table::open(path, &notation, &|heading| is_known(heading, &mapping, &channels.catalogue))?;
        let layout = TableLayout::of(instance, channels, &table, &mapping, &request.compared)?;
        let mut log = Self { table, mapping, layout, notation, start, origin: Stamp::FromStart(0), rows: 0, end: 0 };
        log.notation = log.survey()?;
        log.check(instance)?;
        Ok(log)
    }

    pub fn was_recorded_in_real_time(&self) -> bool {
        self.layout.time.iter().any(|&index| self.table.header.headings[index].eq_ignore_ascii_case(REAL_TIME))
    }

    pub fn rows(self: &Arc<Self>, gives_expected: bool) -> Result<Rows, String> {
        Ok(Rows { log: self.clone(), cursor: self.cursor()?, gives_expected })
    }

    fn cursor(&self) -> Result<LogCursor, String> {
        let timeline = Timeline::new(self.start, self.notation.has_summer_time);
        Ok(LogCursor { records: self.table.records()?, timeline, passed: 0 })
    }

    /// Learns from the whole table what the options leave open.
    fn survey(&self) -> Result<Notation, String> {
        let is_text = |column: &&Column| matches!(column.channel.target, Target::Variable(_, Datum::Chars(_)));
        let numeric: Vec<&Column> = self.layout.columns.iter().filter(|column| !is_text(column)).collect();
        let (mut decimals, mut dates) = (Witnesses::default(), Witnesses::default());
        let (mut usual, mut cursor) = (self.table.usual_decimal_mark(), self.cursor()?);
        let says_date = self.table.header.headings[self.layout.time[0]].to_lowercase().starts_with("dat");
        let mut may_be_days = self.notation.times.is_none();
        while self.advance(&mut cursor)? {
            let (records, time) = (&cursor.records, self.time_text(&cursor.records));
            for text in numeric.iter().map(|column| column.text(records)).chain([&*time]) {
                let readings = TableNumber::readings(text);
                decimals.hear(&readings);
                usual.take_if(|(mark, _)| readings.read(None).is_err() && !text.contains(*mark));
            }
            dates.hear(&Stamp::readings(&time));
            let number = TableNumber::readings(&time).read(None).ok().flatten().map(TableNumber::real);
            may_be_days &= number.is_some_and(|number| SPREADSHEET_DAYS.contains(&number));
            if may_be_days
                && (says_date || time.rsplit_once(['.', ',']).is_some_and(|(_, fraction)| fraction.len() > 6))
            {
                let cause = "may be a date as a spreadsheet counts it; give --times spreadsheet or --times seconds";
                return Err(format!("{}: `{time}` {cause}", self.table.place(records.line, self.layout.time[0])));
            }
        }
        let (decimal, dates) = (decimals.way(usual.map(|(_, way)| way)), dates.way(None));
        Ok(self.notation.or(Notation { decimal, dates, ..Notation::default() }))
    }

    fn check(&mut self, instance: &Instance) -> Result<(), String> {
        let (mut cursor, mut faults) = (self.cursor()?, Faults::default());
        let mut refused = HashSet::new();
        while !faults.is_full() && self.advance(&mut cursor)? {
            self.rows += 1;
            match self.shape(&cursor.records).and_then(|()| self.moment(&mut cursor)) {
                Ok(moment) => self.end = moment.time,
                // What is wrong with one time is mostly wrong with all that follow.
                Err(cause) => return faults.add(cause).result(),
            }
            for column in &self.layout.columns {
                match self.cell(instance, &cursor.records, column) {
                    Err(cause) => _ = faults.add(cause),
                    Ok(Some(Some(values)))
                        if !values.is_empty() && column.is_fed_elsewhere() && refused.insert(column.index) =>
                    {
                        let place = self.table.place(self.table.header.line, column.index);
                        let cause = "is bound to something that gives its values; compare it, or leave it unbound";
                        faults.add(format!("{place}: {} {cause}", column.channel.name));
                    }
                    Ok(_) => {}
                }
            }
        }
        faults.result()?;
        self.origin =
            cursor.timeline.origin.ok_or_else(|| format!("{} has no rows below its header", self.table.name))?;
        if cursor.timeline.has_skipped_an_hour {
            let advice = "give --summer-time cet if its clock was put forward, else --summer-time none";
            instance
                .report(&format!("warning: {} skips the hour in which summer time begins; {advice}", self.table.name));
        }
        Ok(())
    }

    /// Goes to the next row of values: past comments, a row of units, and the header where logs were joined.
    fn advance(&self, cursor: &mut LogCursor) -> Result<bool, String> {
        let LogCursor { records, passed, .. } = cursor;
        while records.advance().map_err(|cause| format!("{}: {cause}", self.table.name))? {
            let headings = &self.table.header.headings;
            if records.is_comment() || records.cell(0) == headings[0] && records.headings() == *headings {
                continue;
            }
            *passed += 1;
            if *passed > 1 || records.cells().any(Stamp::is_one) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn shape(&self, records: &Records) -> Result<(), String> {
        let is_nameless = |index| index >= self.table.header.headings.len() || self.layout.nameless.contains(&index);
        let stray = records.cells().enumerate().find(|&(index, cell)| !cell.is_empty() && is_nameless(index));
        let (index, cause) = match (records.open_quote(), stray) {
            (Some(index), _) => (index, "a quote is not closed".to_owned()),
            (_, Some((index, cell)))
                if !self.mapping.ignores_unknown() || index >= self.table.header.headings.len() =>
            {
                (
                    index,
                    format!(
                        "`{}` stands under no heading; a cell that holds the separator needs quotes",
                        excerpt(cell)
                    ),
                )
            }
            _ => return Ok(()),
        };
        Err(format!("{}: {cause}", self.table.place(records.line, index)))
    }

    fn time_text(&self, records: &Records) -> String {
        let parts = self.layout.time.iter().map(|&index| records.cell(index)).filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(" ")
    }

    fn moment(&self, LogCursor { records, timeline, .. }: &mut LogCursor) -> Result<Moment, String> {
        let moment = Stamp::read(&self.time_text(records), &self.notation).and_then(|stamp| timeline.place(stamp));
        moment.map_err(|cause| format!("{}: {cause}", self.table.place(records.line, self.layout.time[0])))
    }

    /// None if it is empty, and `Some(None)` if it says that the value is not known.
    fn cell(
        &self,
        instance: &Instance,
        records: &Records,
        column: &Column,
    ) -> Result<Option<Option<Vec<Datum<'static>>>>, String> {
        let (text, Column { index, channel, entry }) = (column.text(records), column);
        if text == UNKNOWN || self.mapping.missing.iter().any(|missing| missing.eq_ignore_ascii_case(text)) {
            return Ok(Some(None));
        } else if text.is_empty() {
            return Ok(None);
        }
        let (conversion, decimal, is_expected) = (&entry.conversion, self.notation.decimal, entry.is_compared);
        let values = CellReader { instance, channel, conversion, decimal, is_expected }.read(text);
        values
            .map(|values| Some(Some(values)))
            .map_err(|cause| format!("{}: {cause}", self.table.place(records.line, *index)))
    }
}

impl Rows {
    /// Fails only if the file has changed since it was checked.
    pub fn next(&mut self, instance: &Instance) -> Result<Option<LogRow>, String> {
        let log = &*self.log;
        if !log.advance(&mut self.cursor)? {
            return Ok(None);
        }
        let mut row =
            LogRow { line: self.cursor.records.line, moment: log.moment(&mut self.cursor)?, cells: Vec::new() };
        for (place, column) in log.layout.columns.iter().enumerate() {
            if column.entry.is_compared == self.gives_expected {
                row.cells.extend(log.cell(instance, &self.cursor.records, column)?.map(|cell| (place, cell)));
            }
        }
        Ok(Some(row))
    }
}
