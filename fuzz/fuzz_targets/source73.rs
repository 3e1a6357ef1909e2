//! Any bytes as a source file of one dialect.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| pearl2rs_fuzz::translate(pearl2rs::Dialect::Pearl73, source));
