//! Tests that run whole statements in an instance without tasks.

mod data_sets;
mod formats;
mod graphics;
mod round_trip;

use std::path::Path;

use crate::base::Dialect;
use crate::device::{self, Bindings, Capture, Device};
use crate::signal::{Result, SignalKind};

/// Runs `program` in `folder` with a declared device `D`, and gives what it wrote to the terminal.
fn run_in(folder: &Path, input: &str, program: impl FnOnce(&Device)) -> String {
    let capture = Capture::with_input(input);
    crate::program::detached(Dialect::Pearl73, || {
        let (device, mut bindings) = (Device::default(), Bindings::default());
        device.declare("D");
        bindings.terminal(capture.clone());
        bindings.working_directory(folder);
        device::start(bindings).unwrap();
        program(&device);
    });
    capture.output()
}

fn run(input: &str, program: impl FnOnce(&Device)) -> String {
    run_in(tempfile::tempdir().unwrap().path(), input, program)
}

#[track_caller]
fn assert_signals(outcome: Result<()>, kind: SignalKind, words: &str) {
    let signal = outcome.unwrap_err();
    assert_eq!(signal.kind(), kind, "{signal}");
    assert!(signal.cause().contains(words), "{signal}");
}
