//! Runs the PEARL program. Written by pearl2rs; converting again replaces this file.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    pearl_rt::main(boiler::Program::default())
}
