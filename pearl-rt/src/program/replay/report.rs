//! `--report`: one page that holds all its data, style and code.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::compare::Check;
use super::coverage::Coverage;
use super::findings::{Finding, Findings};
use super::series::seconds;
use super::session::Session;
use super::table::{Stamp, sha256};
use crate::base::lock;
use crate::program::{Ending, Outcome};
use crate::task::Instance;
use crate::task::machine::Record;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = concat!(
    include_str!("page/dom.js"),
    include_str!("page/plots.js"),
    include_str!("page/source.js"),
    include_str!("page/page.js"),
);

/// So many of the first messages are kept, and so many of the last, each up to so many bytes.
const FIRST_MESSAGES: usize = 800;
const LAST_MESSAGES: usize = 200;
const LONGEST_MESSAGE: usize = 8000;

pub(super) struct Report {
    path: PathBuf,
    source_map: &'static str,
    messages: Vec<String>,
    last_messages: VecDeque<String>,
    messages_left_out: u64,
    tasks: Vec<Value>,
}

pub(super) struct Verdict {
    /// The class of the page's banner.
    kind: &'static str,
    headline: &'static str,
    reasons: Vec<String>,
    status: Option<u8>,
}

impl Verdict {
    pub fn unfinished() -> Self {
        let reason = "This page was written at the start. The run is still going on, or was killed.".to_owned();
        Self { kind: "failed", headline: "The run did not finish", reasons: vec![reason], status: None }
    }

    pub fn refused(cause: &str) -> Self {
        let reasons = cause.split("\nerror: ").map(str::to_owned).collect();
        Self { kind: "failed", headline: "The run did not start", reasons, status: Some(2) }
    }

    pub fn of(Session { findings, .. }: &Session, outcome: &Outcome) -> Self {
        let (kind, headline) = match outcome.exit_status() {
            _ if findings.differences() > 0 => ("failed", "The program differs"),
            _ if !findings.omissions.is_empty() => ("failed", "The comparison is incomplete"),
            0 if findings.comparisons() == 0 => ("open", "Nothing was compared"),
            0 => ("passed", "The program agrees"),
            _ => ("failed", "The run failed"),
        };
        let mut reasons = findings.omissions.clone();
        if let Ending::Deadlock(report) = outcome.ending() {
            reasons.push(report.clone());
        }
        reasons.extend(outcome.failures().iter().take(3).cloned());
        reasons.dedup();
        Self { kind, headline, reasons, status: Some(outcome.exit_status()) }
    }
}

impl Report {
    pub fn new(path: &Path, source_map: &'static str) -> Self {
        let (messages, last_messages, tasks) = Default::default();
        Self { path: path.to_owned(), source_map, messages, last_messages, messages_left_out: 0, tasks }
    }

    pub fn note_message(&mut self, message: &str) {
        let message = message[..message.floor_char_boundary(LONGEST_MESSAGE)].to_owned();
        if self.messages.len() < FIRST_MESSAGES {
            return self.messages.push(message);
        }
        self.last_messages.push_back(message);
        if self.last_messages.len() > LAST_MESSAGES {
            self.last_messages.pop_front();
            self.messages_left_out += 1;
        }
    }

    pub fn note_tasks(&mut self, instance: &Instance) {
        let tasks: Vec<_> = lock(&instance.names).declared_tasks.iter().map(|it| (it.name.clone(), it.id)).collect();
        let baton = instance.scheduler.lock();
        let task = |(name, id)| {
            let Record { runs, waits, overruns, worst_lateness } = baton.machine.record(id);
            json!({"name": name, "runs": runs, "waits": waits, "overruns": overruns, "lateness": seconds(worst_lateness)})
        };
        self.tasks = tasks.into_iter().map(task).collect();
    }

    pub fn write(
        &self,
        verdict: &Verdict,
        run: Option<(&Instance, &Session)>,
        coverage: Option<&Coverage>,
    ) -> Result<(), String> {
        let left_out =
            (self.messages_left_out > 0).then(|| format!("({} messages are left out)", self.messages_left_out));
        let messages: Vec<&String> = self.messages.iter().chain(&left_out).chain(&self.last_messages).collect();
        let data = json!({
            "verdict": {"kind": verdict.kind, "headline": verdict.headline, "reasons": verdict.reasons},
            "facts": self.facts(verdict, run),
            "files": self.files(run.map(|(_, session)| session)),
            "run": run.map(|(instance, session)| describe_run(instance, session)),
            "tasks": self.tasks,
            "messages": messages,
            "coverage": coverage.map(Coverage::json),
        });
        // The data comes last, so that nothing in it is taken for a mark of the template. No `<` can end its element.
        let page =
            PAGE.replace("{{verdict}}", verdict.headline).replace("/* style */", STYLE).replace("/* script */", SCRIPT);
        let page = page.replacen("/* data */", &data.to_string().replace('<', "\\u003c"), 1);
        std::fs::write(&self.path, page)
            .map_err(|error| format!("cannot write the report {}: {error}", self.path.display()))
    }

    fn facts(&self, verdict: &Verdict, run: Option<(&Instance, &Session)>) -> Value {
        let converter = self.source_map.lines().find_map(|line| line.strip_prefix("pearl2rs "));
        let written = chrono::Local::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, false);
        let facts = [
            ("Written", Some(written)),
            (
                "Command",
                Some(std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect::<Vec<_>>().join(" ")),
            ),
            ("Exit status", verdict.status.map(|status| status.to_string())),
            ("Time", run.map(|(_, session)| if session.is_simulated { "simulated" } else { "real" }.to_owned())),
            ("Converted by", converter.map(|version| format!("pearl2rs {version}"))),
            ("Runtime", Some(format!("pearl-rt {}", env!("CARGO_PKG_VERSION")))),
        ];
        facts.into_iter().filter_map(|(name, value)| Some(json!([name, value?]))).collect()
    }

    /// What each is, its name and its SHA-256.
    fn files(&self, session: Option<&Session>) -> Value {
        let sources = self.source_map.lines().filter_map(|line| line.strip_prefix("sha256 ")?.split_once(' '));
        let mut files: Vec<Value> = sources.map(|(hash, name)| json!(["Source", name, hash])).collect();
        if let Some(playback) = session.and_then(|session| session.playback.as_ref()) {
            let (table, mapping) = (&playback.log.table, &playback.log.mapping);
            files.push(json!(["Table", table.name, table.file.sha256]));
            files.extend(mapping.file.iter().map(|(name, hash)| json!(["Mapping", name, hash])));
        }
        if let Some(script) = session.map(|session| &session.script).filter(|script| !script.name.is_empty()) {
            files.push(json!(["Script", script.name, sha256(script.text.as_bytes())]));
        }
        if let Some(recorder) = session.and_then(|session| session.recorder.as_ref()) {
            files.extend(recorder.sha256().map(|hash| json!(["Recording", recorder.path.display().to_string(), hash])));
        }
        files.into()
    }
}

fn describe_run(instance: &Instance, Session { findings, playback, .. }: &Session) -> Value {
    let Findings { checks, inputs, kept, origin, .. } = findings;
    let (scale, start) = match *origin {
        Stamp::FromStart(start) => ("seconds", start),
        Stamp::OfDay(start) => ("clock", start),
        Stamp::Dated(start, _) => ("date", start),
    };
    let inputs = inputs.iter().filter(|(_, series)| series.has_numbers());
    let mut kept: Vec<&Finding> = kept.iter().collect();
    kept.sort_by_key(|finding| finding.time);
    let difference = |Finding { time, check, when, source, expected, actual, writer, place }: &Finding| {
        json!({
            "time": seconds(*time), "check": check, "when": when, "source": source,
            "expected": expected, "actual": actual, "writer": writer, "place": place,
        })
    };
    json!({
        "scale": scale,
        "start": seconds(start),
        "end": seconds(instance.clock.elapsed()),
        "rows": playback.as_ref().map(|playback| playback.rows_passed),
        "checks": checks.iter().map(describe_check).collect::<Value>(),
        "inputs": inputs.map(|(channel, series)| json!({"name": channel.name, "points": series.json()})).collect::<Value>(),
        "differences": kept.into_iter().map(difference).collect::<Value>(),
    })
}

fn describe_check(check: &Check) -> Value {
    let plot = check.plot.as_ref();
    json!({
        "name": check.channel.name,
        "comparisons": check.comparisons,
        "differences": check.differences,
        "deviation": check.largest_deviation,
        "margin": [check.margin.absolute, check.margin.relative, seconds(check.time_margin)],
        "expected": plot.map(|plot| plot.expected.json()),
        "actual": plot.map(|plot| plot.actual.json()),
        "marks": plot.map(|plot| plot.marks.json()),
    })
}
