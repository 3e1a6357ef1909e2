//! Any text as an operator script.
#![no_main]

use pearl_rt::Options;
use pearl2rs_fuzz::programs::{plant, simulate};

libfuzzer_sys::fuzz_target!(|script: &str| simulate(plant::Program::default(), Options::new().script(script), b""));
