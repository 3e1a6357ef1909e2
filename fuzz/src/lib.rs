//! What the fuzz targets share. Each target passes if nothing panics or hangs.

use std::fs;

use pearl_rt::Options;
use pearl_rt::device::{Bindings, Capture};
use pearl_rt::prelude::PearlProgram;
use pearl2rs::{Dialect, Transpiler};

include!(concat!(env!("OUT_DIR"), "/fields73.rs"));
include!(concat!(env!("OUT_DIR"), "/fields90.rs"));
include!(concat!(env!("OUT_DIR"), "/plant.rs"));

/// Takes `source` through every stage, up to the text of the Rust files.
pub fn translate(dialect: Dialect, source: &[u8]) {
    // An included file would be read from outside the input, and the run could not be repeated.
    let letters: Vec<u8> =
        source.iter().filter(|byte| byte.is_ascii_alphabetic()).map(u8::to_ascii_lowercase).collect();
    if letters.windows(7).any(|word| word == b"include") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fuzzed.prl");
    fs::write(&path, source).unwrap();
    let shown = match Transpiler::new([path]).dialect(dialect).translate_only() {
        Ok(report) => report.to_string(),
        Err(error) => error.to_string(),
    };
    std::hint::black_box(shown);
}

/// Runs a program in simulated time, with `input` on its terminal and a folder of its own.
pub fn simulate(program: impl PearlProgram, options: Options, input: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let mut bindings = Bindings::default();
    bindings.terminal(Capture::with_input(input));
    bindings.working_directory(folder.path());
    if let Ok(outcome) = pearl_rt::run(program, options.simulate().devices(bindings)) {
        assert!([0, 3, 4].contains(&outcome.exit_status()));
    }
}
