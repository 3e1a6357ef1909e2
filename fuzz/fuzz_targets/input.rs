//! Any bytes as formatted input. The input also chooses the formats and widths with which it is read and written.
#![no_main]

use pearl_rt::Options;
use pearl2rs_fuzz::programs::{fields73, fields90, simulate};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    simulate(fields73::Program::default(), Options::new(), input);
    simulate(fields90::Program::default(), Options::new(), input);
});
