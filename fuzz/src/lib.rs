//! What the fuzz targets share. Each target passes if nothing panics or hangs.

#[path = "../../tests/support/mutation.rs"]
mod mutation;
#[cfg(feature = "programs")]
pub mod programs;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use libfuzzer_sys::Corpus;
use pearl2rs::{Dialect, Error};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A fuzzer that only ever reaches the parser is fast too, so the log says how many sources came out as Rust.
fn count(is_converted: bool) {
    static SOURCES: AtomicU64 = AtomicU64::new(0);
    static CONVERTED: AtomicU64 = AtomicU64::new(0);
    CONVERTED.fetch_add(is_converted.into(), Relaxed);
    let sources = SOURCES.fetch_add(1, Relaxed) + 1;
    if sources.is_multiple_of(10_000) {
        eprintln!("{} of {sources} sources were converted", CONVERTED.load(Relaxed));
    }
}

/// Takes `source` through every stage, up to the text of the Rust files.
pub fn translate(dialect: Dialect, source: &[u8]) -> Corpus {
    // These directives would read what lies outside the input, and the run could not be repeated.
    let letters: Vec<u8> = source.iter().copied().filter(|byte| byte.is_ascii_alphabetic() || *byte == b'#').collect();
    let has = |word: &[u8]| letters.windows(word.len()).any(|part| part.eq_ignore_ascii_case(word));
    if has(b"include") || has(b"#path") {
        return Corpus::Reject;
    }
    let outcome = pearl2rs::fuzzing::translate(dialect, source);
    count(outcome.is_ok());
    let shown = match outcome {
        Ok(report) => report.to_string(),
        Err(Error::Internal(report)) => panic!("{report}"),
        Err(error) => error.to_string(),
    };
    // No change makes a source with several errors sound again, so a corpus of them would never reach the back end.
    if shown.matches("error[").count() > 1 { Corpus::Reject } else { Corpus::Keep }
}

/// Changes a word or a line in one of three turns. That leaves a program sound more often than a change of bytes does.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|text| !text.is_empty() && rng.u8(..3) == 0);
    match text.map(|text| mutation::mutate(text, &mut rng)).filter(|changed| changed.len() <= most) {
        Some(changed) => {
            data[..changed.len()].copy_from_slice(changed.as_bytes());
            changed.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, most),
    }
}
