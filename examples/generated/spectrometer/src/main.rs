//! Runs the PEARL program. Written by pearl2rs; converting again replaces this file.
#![forbid(unsafe_code)]

use std::process::ExitCode;

fn main() -> ExitCode {
    pearl_rt::main(spectrometer::Program::default())
}
