//! Converts, builds, lints and runs generated programs, and compares what they do with an evaluator's results.
//!
//! `PEARL_SEEDS=FIRST..END` chooses the programs, for each dialect. `PEARL_REDUCE=1` cuts down each that fails.

mod bundle;
mod evaluate;
mod generate;
mod idioms;
mod model;
mod mutants;
#[path = "../support/mutation.rs"]
mod mutation;
mod print;
mod reduce;
#[path = "../support/mod.rs"]
mod support;
mod trial;

use std::ops::Range;
use std::path::PathBuf;
use std::{env, fs};

use evaluate::{Run, Stop};
use generate::Length;
use model::Dialect;
use support::scratch;
use trial::Trial;

const PROGRAMS_PER_BUILD: usize = 50;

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

/// `run` lays its crate out in a way of its own, and cuts long routines into functions.
#[test]
fn long_programs_give_the_same_under_run() {
    let mut faults = Vec::new();
    for dialect in [Dialect::Pearl73, Dialect::Pearl90, Dialect::RtosUh] {
        for seed in seeds_or(0..2) {
            let path = scratch(&format!("generated/long-{dialect:?}-{seed}.prl"));
            let trial = Trial::write(&generate::program(dialect, Length::Long, seed), path).unwrap();
            faults.extend(trial.judge_under_run().err().map(|fault| (trial.path, fault.to_string())));
        }
    }
    report(faults);
}

/// Agreement means little if the programs do little.
#[test]
fn generated_programs_do_much() {
    for dialect in [Dialect::Pearl73, Dialect::Pearl90, Dialect::RtosUh] {
        let programs: Vec<_> = (0..50).map(|seed| generate::program(dialect, Length::Short, seed)).collect();
        let runs: Vec<_> = programs.iter().map(evaluate::run).collect();
        let count = |holds: fn(&Run) -> bool| runs.iter().filter(|run| holds(run)).count();
        let counts = [
            count(|run| run.output.lines().count() > 20),
            count(|run| !run.input.is_empty()),
            count(|run| run.switches > 10),
            count(|run| run.failures.iter().any(|failure| matches!(failure.stop, Stop::Signal(_)))),
            programs.iter().filter(|program| !program.second_module.is_empty()).count(),
        ];
        assert!(counts.iter().all(|&count| count >= 10), "{dialect:?}: {counts:?}");
        assert!(dialect == Dialect::RtosUh || count(|run| run.handled_signals > 0) >= 3, "{dialect:?}");
    }
}

/// Those that `PEARL_SEEDS` names, if it is set.
fn seeds_or(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = env::var("PEARL_SEEDS") else { return usual };
    let bounds = range.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    bounds.expect("PEARL_SEEDS has the form 0..100")
}

/// The seeds of each build.
fn seeds() -> Vec<Vec<u64>> {
    seeds_or(0..25).collect::<Vec<u64>>().chunks(PROGRAMS_PER_BUILD).map(Vec::from).collect()
}

fn agrees(dialect: Dialect, name: &str) {
    let bundle_name = format!("differential_{name}");
    let mut faults = Vec::new();
    for seeds in seeds() {
        let programs: Vec<_> = seeds.iter().map(|&seed| generate::program(dialect, Length::Short, seed)).collect();
        let trial = |(program, seed)| Trial::write(program, scratch(&format!("generated/{name}-{seed}.prl"))).unwrap();
        let trials: Vec<_> = programs.iter().zip(seeds).map(trial).collect();
        for ((program, trial), fault) in programs.into_iter().zip(&trials).zip(trial::faults(&bundle_name, &trials)) {
            let Some(fault) = fault else { continue };
            let reduced_path = trial.path.with_extension("reduced.prl");
            let reduced = env::var_os("PEARL_REDUCE")
                .and_then(|_| reduce::reduce(program, &bundle_name, &fault, reduced_path.clone()));
            let (path, fault) = reduced.map_or((trial.path.clone(), fault), |reduced| (reduced_path, reduced));
            faults.push((path, fault.to_string()));
        }
    }
    report(faults);
}

/// Shows the shortest programs first, as they are the easiest to understand.
fn report(mut faults: Vec<(PathBuf, String)>) {
    faults.sort_by_cached_key(|(path, _)| fs::metadata(path).unwrap().len());
    for (path, fault) in &faults {
        println!("---- {}\n{}", path.display(), fault.lines().take(24).collect::<Vec<_>>().join("\n"));
    }
    assert!(faults.is_empty(), "{} programs failed", faults.len());
}
