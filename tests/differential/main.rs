//! Converts, builds, lints and runs generated programs, and compares their output with an evaluator's.
//!
//! `PEARL_SEEDS=FIRST..END` chooses the programs, for each dialect.

mod arithmetic;
#[path = "../support/batch.rs"]
mod batch;
mod evaluate;
mod generate;
mod idioms;
mod model;
mod mutants;
mod print;
mod print_expression;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use batch::{Batch, Inputs};
use model::{Dialect, Program};
use support::{finish_within, scratch, write};

const PROGRAMS_PER_BUILD: usize = 100;

#[test]
fn pearl73_agrees() {
    agrees(Dialect::Pearl73, "pearl73");
}

#[test]
fn pearl90_agrees() {
    agrees(Dialect::Pearl90, "pearl90");
}

#[test]
fn rtos_uh_agrees() {
    agrees(Dialect::RtosUh, "rtos_uh");
}

/// Agreement means little if the programs do little.
#[test]
fn generated_programs_print_and_handle_signals() {
    for dialect in [Dialect::Pearl73, Dialect::Pearl90] {
        let programs: Vec<_> = (0..100).map(|seed| generate::program(dialect, seed)).collect();
        let runs: Vec<_> = programs.iter().map(evaluate::run).collect();
        assert!(runs.iter().map(|run| run.output.len()).sum::<usize>() > 2000);
        assert!(runs.iter().filter(|run| run.handled_signals > 0).count() > 10);
    }
}

/// The seeds of each build.
fn seeds() -> Vec<Vec<u64>> {
    let range = env::var("PEARL_SEEDS").unwrap_or("0..25".into());
    let bounds = range.split_once("..").and_then(|(first, end)| first.parse().ok().zip(end.parse().ok()));
    let (first, end) = bounds.expect("PEARL_SEEDS has the form 0..100");
    (first..end).collect::<Vec<u64>>().chunks(PROGRAMS_PER_BUILD).map(Vec::from).collect()
}

fn agrees(dialect: Dialect, name: &str) {
    let mut faults = Vec::new();
    for seeds in seeds() {
        let mut programs = Vec::new();
        let mut inputs = Inputs::new();
        for (slot, seed) in seeds.into_iter().enumerate() {
            let (program, path) = (generate::program(dialect, seed), scratch(&format!("generated/{name}-{seed}.prl")));
            write(&path, print::source(&program));
            inputs.insert(format!("{name}_{slot}"), vec![path.clone().into()]);
            programs.push((format!("{name}_{slot}"), program, path));
        }
        let batch = Batch::build(&format!("differential_{name}"), &inputs);
        let mut lints = batch.messages_by_crate("clippy");
        for (crate_name, program, path) in programs {
            let fault = compare(&batch, &crate_name, &program).err().or(lints.remove(&crate_name));
            faults.extend(fault.map(|fault| (path, fault)));
        }
    }
    report(faults);
}

fn compare(batch: &Batch, crate_name: &str, program: &Program) -> Result<(), String> {
    let expected = evaluate::run(program);
    let outcome = finish_within(Duration::from_mins(1), batch.program(crate_name)?.arg("--simulate"), b"");
    let actual: Vec<_> = outcome.stdout.lines().map(|line| line.trim().to_string()).collect();
    let length = actual.len().max(expected.output.len());
    if let Some(at) = (0..length).find(|&at| actual.get(at) != expected.output.get(at)) {
        let (actual, expected) = (actual.get(at), expected.output.get(at));
        return Err(format!("line {} of the output is {actual:?}, expected {expected:?}\n{}", at + 1, outcome.stderr));
    }
    let status = if expected.failure.is_some() { 4 } else { 0 };
    if outcome.status != Some(status) {
        return Err(format!("status {:?}, expected {status}\n{}", outcome.status, outcome.stderr));
    }
    batch.has_no_warning(crate_name)
}

/// Shows the shortest programs first, as they are the easiest to understand.
fn report(mut faults: Vec<(PathBuf, String)>) {
    faults.sort_by_cached_key(|(path, _)| fs::metadata(path).unwrap().len());
    for (path, fault) in &faults {
        println!("---- {}\n{}", path.display(), fault.lines().take(24).collect::<Vec<_>>().join("\n"));
    }
    assert!(faults.is_empty(), "{} programs failed", faults.len());
}
