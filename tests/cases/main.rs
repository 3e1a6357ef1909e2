//! Runs the whole programs in `tests/programs` and `examples`. docs/testing.md gives the format of a case.

#[path = "../support/batch.rs"]
mod batch;
mod case;
mod quality;
#[path = "../support/mod.rs"]
mod support;

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, LazyLock, OnceLock};

use libtest_mimic::{Arguments, Trial};

use batch::{Batch, Inputs};
use case::Case;
use support::repository;

/// The programs of the selected tests, which are built together when the first test needs one.
static INPUTS: OnceLock<Inputs> = OnceLock::new();
static BATCH: LazyLock<Batch> = LazyLock::new(|| Batch::build("cases", INPUTS.wait()));

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let mut trials = Vec::new();
    let mut inputs = Inputs::new();
    for case in cases().into_iter().map(Arc::new) {
        let own_trials = trials_of(&case);
        if case.is_converted() && own_trials.iter().any(|trial| !arguments.is_filtered_out(trial)) {
            let earlier = inputs.insert(case.crate_name(), case.inputs());
            assert!(earlier.is_none(), "two cases have the crate name {}", case.crate_name());
        }
        trials.extend(own_trials);
    }
    INPUTS.get_or_init(|| inputs);
    libtest_mimic::run(&arguments, trials).exit_code()
}

/// Ours, or those in the folder that `PEARL_CASES` names.
fn cases() -> Vec<Case> {
    let patterns = match env::var_os("PEARL_CASES") {
        Some(folder) => vec![(repository().join(folder), "**/*.toml")],
        None => vec![(repository().join("tests/programs"), "**/*.toml"), (repository().into(), "examples/*.toml")],
    };
    let load = |(root, pattern): (PathBuf, &str)| {
        let paths = glob::glob(&format!("{}/{pattern}", glob::Pattern::escape(&root.to_string_lossy()))).unwrap();
        paths.flatten().map(move |path| Case::load(&root, &path))
    };
    patterns.into_iter().flat_map(load).collect()
}

fn trials_of(case: &Arc<Case>) -> Vec<Trial> {
    let trial = |aspect: &str, test: fn(&Case) -> Result<(), String>| {
        let case = Arc::clone(case);
        Trial::test(format!("{}::{aspect}", case.name), move || Ok(test(&case)?))
    };
    if !case.is_converted() {
        return vec![trial("check", Case::check)];
    }
    let mut trials = vec![
        trial("run", |case| case.run(&BATCH)),
        trial("lints", |case| quality::passes_clippy_and_rustfmt(case, &BATCH)),
        trial("text", |case| quality::is_complete_and_repeatable(case, &BATCH)),
    ];
    if case.name.starts_with("examples/") {
        trials.push(trial("current", quality::checked_in_crate_is_current));
    }
    trials
}
