//! Builds a session from the options. Whatever can be refused is refused here, before any task runs.

use std::sync::Arc;

use super::channel::{Channels, ReplayChannel};
use super::columns::Column;
use super::compare::Check;
use super::coverage::Coverage;
use super::expect;
use super::findings::Findings;
use super::log::ReplayLog;
use super::names::NameKind;
use super::playback::Playback;
use super::record::Recorder;
use super::request::Request;
use super::session::Session;
use super::table::{GivenStart, SECOND, Stamp};
use crate::program::progress;
use crate::program::script::Script;
use crate::task::Instance;
use crate::task::machine::{DAY, Time};

/// The margin in time where a table was recorded, or is played, in real time: timers fire late there.
const LATENESS: Time = SECOND / 10;

pub(super) fn session(instance: &Instance, request: &Request, script: Script) -> Result<Session, String> {
    if request.lcov.is_some() && Coverage::of(instance).is_none() {
        return Err("--lcov needs a program that counts its statements: convert it with --coverage".to_owned());
    }
    let mut channels = Channels::new(instance);
    let settings = &instance.settings;
    let start =
        GivenStart { day: settings.first_day.map(|day| day * DAY), time_of_day: settings.clock.map(|it| it.micros()) };
    let log = request
        .table
        .as_deref()
        .map(|path| ReplayLog::open(instance, &mut channels, path, request, start))
        .transpose()?;
    let mut findings = Findings::new(log.as_ref().map_or(Stamp::FromStart(0), |log| log.origin));
    let playback = log.map(|log| Playback::new(instance, log, &mut findings)).transpose()?;
    let log = playback.as_ref().map(|playback| &*playback.log);
    let expectations = expect::parse(instance, &script, &mut channels, &mut findings)?;
    set_margins(instance, request, log, &mut channels, &mut findings)?;

    let columns = log.map_or(&[][..], |log| &log.layout.columns);
    if request.report.is_some() {
        let inputs = columns.iter().filter(|column| !column.entry.is_compared);
        findings.start_plots(inputs.map(|column| column.channel.clone()).collect());
    }
    let recorded = recorded(instance, request, columns, &mut channels)?;
    findings.checks.iter().map(|check| &check.channel).chain(&recorded).for_each(|channel| channels.watch(channel));
    let recorder = request.recording.as_deref().map(|path| Recorder::create(instance, path, recorded, request.period));
    log.iter().for_each(|log| progress::note_end(log.end));
    let (recorder, is_simulated) = (recorder.transpose()?, instance.clock.is_simulated);
    Ok(Session { script, expectations, playback, recorder, findings, is_simulated, present: 0, is_over: false })
}

/// An option with a name counts before the mapping, and that before an option without one.
fn set_margins(
    instance: &Instance,
    request: &Request,
    log: Option<&ReplayLog>,
    channels: &mut Channels,
    findings: &mut Findings,
) -> Result<(), String> {
    if findings.checks.is_empty() && !(request.margins.is_empty() && request.time_margins.is_empty()) {
        return Err("a tolerance needs something to compare: give --compare, or a script with `expect`".to_owned());
    }
    let is_late = log.is_some_and(|log| log.was_recorded_in_real_time() || !instance.clock.is_simulated);
    let columns = log.map_or(&[][..], |log| &log.layout.columns);
    for check in &mut findings.checks {
        let entry = columns.iter().find(|column| Arc::ptr_eq(&column.channel, &check.channel)).map(|it| &it.entry);
        check.margin = entry.and_then(|entry| entry.margin).or(for_all(&request.margins)).unwrap_or_default();
        let time_margin = entry.and_then(|entry| entry.time_margin).or(for_all(&request.time_margins));
        check.time_margin = time_margin.unwrap_or(if is_late { LATENESS } else { 0 });
    }
    let mut for_name = |name: &Option<String>, change: &dyn Fn(&mut Check)| {
        let Some(name) = name else { return Ok(()) };
        let meant = match log.and_then(|log| log.layout.named(instance, channels, name).ok()) {
            Some(places) => places.into_iter().map(|place| columns[place].channel.clone()).collect(),
            None => channels.all(instance, name).map_err(|cause| format!("a tolerance: {cause}"))?,
        };
        let is_meant = |check: &&mut Check| meant.iter().any(|channel| Arc::ptr_eq(channel, &check.channel));
        match findings.checks.iter_mut().filter(is_meant).map(change).count() {
            0 => Err(format!("{name} has a tolerance, but is not compared")),
            _ => Ok(()),
        }
    };
    request.margins.iter().try_for_each(|(name, margin)| for_name(name, &|check| check.margin = *margin))?;
    request.time_margins.iter().try_for_each(|(name, margin)| for_name(name, &|check| check.time_margin = *margin))
}

fn for_all<T: Copy>(margins: &[(Option<String>, T)]) -> Option<T> {
    margins.iter().rfind(|(name, _)| name.is_none()).map(|&(_, margin)| margin)
}

/// The names asked for, else the table's columns, else each device, interrupt and variable that holds one value.
fn recorded(
    instance: &Instance,
    request: &Request,
    columns: &[Column],
    channels: &mut Channels,
) -> Result<Vec<Arc<ReplayChannel>>, String> {
    let mut all = Vec::new();
    if request.recording.is_none() {
        return Ok(all);
    }
    for name in &request.recorded {
        all.extend(channels.all(instance, name).map_err(|cause| format!("--record-names: {cause}"))?);
    }
    if all.is_empty() {
        all.extend(columns.iter().map(|column| column.channel.clone()));
    }
    if all.is_empty() {
        for (name, kind) in channels.catalogue.names.clone() {
            if kind != NameKind::Variable || Channels::holds_one_value(instance, &name) {
                all.extend(channels.one(instance, &name));
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    all.retain(|channel| seen.insert(Arc::as_ptr(channel)));
    if all.is_empty() { Err("the program has nothing to record".to_owned()) } else { Ok(all) }
}
