//! Replays and recordings of a small program, as a host's `cargo test` runs them.
#![cfg(feature = "replay")]

mod comparing;
mod dialogue;
mod recording;
mod tables;
mod tank;

use std::path::PathBuf;

use pearl_rt::device::{Bindings, Capture};
use pearl_rt::program::Options;

use tank::Tank;

/// A folder for the files of one test.
struct Bench(tempfile::TempDir);

struct Run {
    /// 2 for a refused start.
    status: u8,
    /// Standard error or the refusal, without the folder in its paths.
    text: String,
}

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A simulation that plays this table and compares these columns.
    fn playing(&self, table: impl AsRef<[u8]>, compared: &[&str]) -> Options {
        Options::new().simulate().replay(self.file("log.csv", table)).compare(compared.iter().copied())
    }

    fn run(&self, options: Options) -> Run {
        self.run_tank(Tank::default(), options)
    }

    fn run_tank(&self, tank: Tank, options: Options) -> Run {
        let (options, capture) = captured(options);
        let (status, text) = match pearl_rt::run(tank, options) {
            Ok(outcome) => (outcome.exit_status(), capture.errors()),
            Err(refusal) => (2, refusal.to_string()),
        };
        Run { status, text: text.replace(&*self.path("").to_string_lossy(), "") }
    }
}

fn captured(options: Options) -> (Options, Capture) {
    let (capture, mut bindings) = (Capture::with_input(""), Bindings::default());
    bindings.terminal(capture.clone());
    (options.devices(bindings), capture)
}

impl Run {
    #[track_caller]
    fn says(&self, status: u8, part: &str) -> &Self {
        assert!(
            self.status == status && self.text.contains(part),
            "not {status} with {part:?}, but {}:\n{}",
            self.status,
            self.text
        );
        self
    }
}
