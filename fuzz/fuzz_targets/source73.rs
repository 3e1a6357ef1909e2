//! Any bytes as a source file of one dialect.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use pearl2rs::Dialect;
use pearl2rs_fuzz::{mutate, translate};

fuzz_target!(|source: &[u8]| -> Corpus { translate(Dialect::Pearl73, source) });
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| { mutate(data, size, most, seed) });
