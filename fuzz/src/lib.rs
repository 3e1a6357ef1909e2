//! What the fuzz targets share. Each target passes if nothing panics or hangs.

#[cfg(feature = "programs")]
pub mod programs;

use pearl2rs::{Dialect, Error};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Takes `source` through every stage, up to the text of the Rust files.
pub fn translate(dialect: Dialect, source: &[u8]) {
    // These directives would read what lies outside the input, and the run could not be repeated.
    let letters: Vec<u8> = source.iter().copied().filter(|byte| byte.is_ascii_alphabetic() || *byte == b'#').collect();
    let has = |word: &[u8]| letters.windows(word.len()).any(|part| part.eq_ignore_ascii_case(word));
    if has(b"include") || has(b"#path") {
        return;
    }
    let shown = match pearl2rs::fuzzing::translate(dialect, source) {
        Ok(report) => report.to_string(),
        Err(Error::Internal(report)) => panic!("{report}"),
        Err(error) => error.to_string(),
    };
    std::hint::black_box(shown);
}
