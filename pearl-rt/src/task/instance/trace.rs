//! `--trace`: the Chrome trace format, with one track for each task.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

use slotmap::SecondaryMap;

use super::clock::ProgramClock;
use crate::task::Job;
use crate::task::machine::{Machine, TaskId};

/// The track of what no task does: commands, and interrupts from outside.
const OUTSIDE: u64 = 1;

const BUFFER_SIZE: usize = 64 * 1024;

pub(crate) struct Tracer {
    file: File,
    /// Whole records, so that a kill does not leave half of one.
    pending: Vec<u8>,
    clock: Arc<ProgramClock>,
    tracks: SecondaryMap<TaskId, TraceTrack>,
    last_track: u64,
    /// Nothing more is written after the first error.
    status: io::Result<()>,
}

struct TraceTrack {
    number: u64,
    /// The slice that has begun and not ended.
    state: Option<String>,
}

impl Tracer {
    pub(crate) fn new(file: File, clock: Arc<ProgramClock>) -> Self {
        let pending = b"[\n{\"ph\":\"M\",\"pid\":1,\"name\":\"process_name\",\"args\":{\"name\":\"PEARL\"}}".to_vec();
        let mut tracer =
            Self { file, pending, clock, tracks: SecondaryMap::new(), last_track: OUTSIDE, status: Ok(()) };
        tracer.name_track(OUTSIDE, "operator and interrupts");
        tracer.flush();
        tracer
    }

    /// Begins a new slice on the task's track if its state has changed.
    pub(crate) fn show_state(&mut self, machine: &Machine<Job>, task: TaskId, holder: Option<TaskId>) {
        let state = Some(machine.describe(task)).filter(|state| state != "dormant");
        let state = state.map(|state| if state == "ready" && holder == Some(task) { "running".into() } else { state });
        if self.tracks.get(task).and_then(|track| track.state.as_ref()) == state.as_ref() {
            return;
        }
        let track = self.track(machine, task);
        if self.tracks[task].state.take().is_some() {
            self.record('E', track, format_args!(""));
        }
        if let Some(state) = &state {
            self.record('B', track, format_args!(",\"cat\":\"state\",\"name\":{}", Json(state)));
        }
        self.tracks[task].state = state;
    }

    pub(crate) fn event(
        &mut self,
        machine: &Machine<Job>,
        task: Option<TaskId>,
        category: &str,
        name: &str,
        detail: &str,
    ) {
        let track = task.map_or(OUTSIDE, |task| self.track(machine, task));
        let arguments =
            if detail.is_empty() { String::new() } else { format!(",\"args\":{{\"detail\":{}}}", Json(detail)) };
        self.record(
            'i',
            track,
            format_args!(",\"s\":\"t\",\"cat\":{},\"name\":{}{arguments}", Json(category), Json(name)),
        );
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        let open: Vec<u64> = self.tracks.values().filter(|track| track.state.is_some()).map(|it| it.number).collect();
        open.into_iter().for_each(|track| self.record('E', track, format_args!("")));
        self.pending.extend(b"\n]\n");
        self.flush();
        self.status
    }

    /// The format allows for a missing `]`, so the file is a trace after each of these.
    pub(crate) fn flush(&mut self) {
        if self.status.is_ok() && !self.pending.is_empty() {
            self.status = self.file.write_all(&self.pending);
        }
        self.pending.clear();
    }

    fn track(&mut self, machine: &Machine<Job>, task: TaskId) -> u64 {
        if let Some(track) = self.tracks.get(task) {
            return track.number;
        }
        self.last_track += 1;
        self.tracks.insert(task, TraceTrack { number: self.last_track, state: None });
        self.name_track(self.last_track, &machine.task_name(task));
        self.last_track
    }

    fn name_track(&mut self, track: u64, name: &str) {
        self.record('M', track, format_args!(",\"name\":\"thread_name\",\"args\":{{\"name\":{}}}", Json(name)));
    }

    fn record(&mut self, phase: char, track: u64, fields: fmt::Arguments) {
        if self.status.is_ok() {
            let time = self.clock.elapsed();
            self.status =
                write!(self.pending, ",\n{{\"ph\":\"{phase}\",\"pid\":1,\"tid\":{track},\"ts\":{time}{fields}}}");
            if self.pending.len() >= BUFFER_SIZE {
                self.flush();
            }
        }
    }
}

/// A JSON string.
struct Json<'a>(&'a str);

impl Display for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("\"")?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(out, "\\{character}")?,
                '\0'..' ' => write!(out, "\\u{:04x}", u32::from(character))?,
                _ => write!(out, "{character}")?,
            }
        }
        out.write_str("\"")
    }
}
