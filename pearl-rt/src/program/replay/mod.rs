//! Evidence that a program does what a log says: replay, compare, record, and the report of it all.
//!
//! `table` reads text. `columns`, `cell` and `log` bind it to the program's `channel`s before the run. During the run,
//! a `session` takes the place of the script, and drives `playback`, `compare` and `record`.

mod cell;
mod channel;
mod columns;
mod compare;
mod coverage;
mod expect;
mod findings;
mod log;
mod mapping;
mod names;
mod playback;
mod prepare;
mod record;
mod report;
mod request;
mod series;
mod session;
mod table;
mod usage;

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use self::coverage::Coverage;
use self::report::{Report, Verdict};
pub(super) use self::request::Request;
use self::session::Session;
pub(super) use self::usage::{HELP, option};
use super::Outcome;
use super::script::Script;
use crate::base::lock;
use crate::task::instance::{self, Agenda};
use crate::task::{Instance, context};

/// The most faults that one message lists.
const FAULTS_SHOWN: usize = 20;

/// What an instance keeps for the end of its run.
#[derive(Default)]
struct Evidence {
    report: Mutex<Option<Report>>,
    run: Mutex<Option<(Request, Arc<Mutex<Session>>)>>,
}

/// Comes before all else that can refuse a start, so that the page of an earlier run is never taken for this one's.
pub(super) fn begin(request: &Request, source_map: &'static str, script: Option<&str>) -> Result<(), String> {
    request.check_paths(script.map(Path::new))?;
    if let Some(path) = &request.report {
        let report = Report::new(path, source_map);
        report.write(&Verdict::unfinished(), None, None)?;
        *lock(&instance::local::<Evidence>().report) = Some(report);
    }
    request.check()
}

/// The script alone, or a session around it. The devices have been bound.
pub(super) fn agenda(instance: &Instance, request: &Request, script: Script) -> Result<Box<dyn Agenda>, String> {
    if request.is_empty()
        && script.expectations.is_empty()
        && request.margins.is_empty()
        && request.time_margins.is_empty()
    {
        return Ok(Box::new(script));
    }
    let session = Arc::new(Mutex::new(prepare::session(instance, request, script)?));
    *lock(&instance::local::<Evidence>().run) = Some((request.clone(), session.clone()));
    let closed = session.clone();
    instance::on_exit(move || close(&context::current_instance(), &mut lock(&closed)));
    Ok(Box::new(session))
}

/// When all tasks have gone, and messages can still be written.
fn close(instance: &Instance, session: &mut Session) {
    let ending = lock(&instance.outcome).ending().clone();
    session.close(instance, &ending);
    let findings = &session.findings;
    findings.omissions.iter().for_each(|omission| instance.report(&format!("error: {omission}")));
    match &session.playback {
        Some(playback) => {
            let rows = counted(playback.rows_passed, "row");
            instance.report(&format!("replayed {rows} of {}: {}", playback.log.table.name, findings.summary()));
            for check in findings.checks.iter().filter(|check| check.comparisons == 0 && findings.omissions.is_empty())
            {
                instance.report(&format!("warning: the table has no value to compare {} with", check.channel.name));
            }
        }
        None if findings.differences() > 0 => {
            instance.report(&format!("{}: {}", session.script.name, findings.summary()))
        }
        None => {}
    }
    if let Some(recorder) = &session.recorder {
        recorder.warning().inspect(|warning| instance.report(warning));
        instance.report(&recorder.summary());
    }
    lock(&instance.outcome).set_differences(findings.messages());
    lock(&instance::local::<Evidence>().report).iter_mut().for_each(|report| report.note_tasks(instance));
}

pub(super) fn note_message(message: &str) {
    lock(&instance::local::<Evidence>().report).iter_mut().for_each(|report| report.note_message(message));
}

pub(super) fn note_refusal(cause: &str) {
    if let Some(report) = lock(&instance::local::<Evidence>().report).take() {
        // The refusal itself is about to be shown, and the page says already that the run did not finish.
        report.write(&Verdict::refused(cause), None, None).ok();
    }
}

/// Writes the page and the coverage, once the outcome is final.
pub(super) fn conclude(instance: &Arc<Instance>, mut outcome: Outcome) -> Outcome {
    let (evidence, coverage) =
        context::enter(instance.clone(), || (instance::local::<Evidence>(), Coverage::of(instance)));
    let Some((request, session)) = lock(&evidence.run).take() else { return outcome };
    // This ends the watchpoints, which slow down every program of the process.
    *lock(&instance.agenda) = Box::new(Script::default());
    let mut note = |result: Result<(), String>| {
        if let Err(cause) = result {
            writeln!(io::stderr(), "error: {cause}").ok();
            outcome.add_failure(cause);
        }
        outcome.clone()
    };
    let lcov = request.lcov.as_deref().zip(coverage.as_ref());
    let so_far = note(lcov.map_or(Ok(()), |(path, coverage)| coverage.write_lcov(path)));
    let Some(report) = lock(&evidence.report).take() else { return so_far };
    let session = &*lock(&session);
    note(report.write(&Verdict::of(session, &so_far), Some((instance, session)), coverage.as_ref()))
}

/// The faults of one file, for one message.
#[derive(Default)]
struct Faults(Vec<String>);

impl Faults {
    fn add(&mut self, fault: String) -> &mut Self {
        if !self.is_full() {
            self.0.push(fault);
        }
        self
    }

    fn is_full(&self) -> bool {
        self.0.len() == FAULTS_SHOWN
    }

    fn result(&self) -> Result<(), String> {
        if self.0.is_empty() { Ok(()) } else { Err(self.0.join("\nerror: ")) }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
