//! Converted programs, and how the targets of the runtime feed them.

use pearl_rt::Options;
use pearl_rt::device::{Bindings, Capture};
use pearl_rt::prelude::PearlProgram;

include!(concat!(env!("OUT_DIR"), "/fields73.rs"));
include!(concat!(env!("OUT_DIR"), "/fields90.rs"));
include!(concat!(env!("OUT_DIR"), "/plant.rs"));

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
