//! Damages the test programs at random. `check` must name a fault in each mutant, or it must convert and build.

use std::fs;
use std::path::PathBuf;

use fastrand::Rng;

use crate::bundle::Bundle;
use crate::mutation::mutate;
use crate::support::{Outcome, finish, pearl2rs, repository, scratch, write};
use crate::{report, seeds};

const INTERNAL_FAILURE: &str = "P000";

#[test]
fn an_accepted_mutant_builds() {
    let pattern = format!("{}/tests/programs/**/*.p*", glob::Pattern::escape(&repository().to_string_lossy()));
    let originals: Vec<PathBuf> = glob::glob(&pattern).unwrap().flatten().collect();
    let mut faults = Vec::new();
    for seeds in seeds() {
        let mut inputs = Vec::new();
        for seed in seeds {
            let path = scratch(&format!("generated/mutant-{seed}.prl"));
            let mut rng = Rng::with_seed(seed);
            // Most mutants are refused, which is quick, so each seed tries until one is not.
            for _ in 0..50 {
                let original = rng.choice(&originals).unwrap();
                write(&path, mutate(&String::from_utf8_lossy(&fs::read(original).unwrap()), &mut rng));
                let arguments = vec![path.clone().into(), "-I".into(), original.with_file_name("").into()];
                match verdict(&finish(pearl2rs().args(["check", "--message-format", "json"]).args(&arguments))) {
                    Verdict::Rejected => continue,
                    Verdict::Accepted => inputs.push(arguments),
                    Verdict::Broken(fault) => faults.push((path, fault)),
                }
                break;
            }
        }
        assert!(!inputs.is_empty());
        let bundle = Bundle::build("mutants", &inputs);
        for (slot, arguments) in inputs.iter().enumerate() {
            faults.extend(bundle.program(slot).err().map(|fault| (PathBuf::from(&arguments[0]), fault)));
        }
    }
    report(faults);
}

#[derive(Debug, PartialEq)]
enum Verdict {
    Accepted,
    Rejected,
    /// The fault is the transpiler's.
    Broken(String),
}

fn verdict(Outcome { status, stdout, stderr }: &Outcome) -> Verdict {
    let diagnostics = stdout.lines().filter_map(|line| line.parse::<serde_json::Value>().ok());
    let errors: Vec<_> = diagnostics.filter(|diagnostic| diagnostic["severity"] == "error").collect();
    let has_failed = stderr.contains("panicked") || errors.iter().any(|error| error["code"] == INTERNAL_FAILURE);
    match (status, errors.is_empty(), has_failed) {
        (Some(0), true, false) => Verdict::Accepted,
        (Some(1), false, false) => Verdict::Rejected,
        _ => Verdict::Broken(format!("`check` ended with status {status:?}\n{stdout}{stderr}")),
    }
}

#[test]
fn an_internal_failure_is_no_rejection() {
    let error = |code| format!("{{\"severity\":\"error\",\"code\":\"{code}\"}}\n");
    let judge = |status, stdout, stderr: &str| verdict(&Outcome { status, stdout, stderr: stderr.into() });
    assert_eq!(judge(Some(0), String::new(), ""), Verdict::Accepted);
    assert_eq!(judge(Some(1), error("P010"), ""), Verdict::Rejected);
    for broken in [
        judge(Some(1), error("P010") + &error(INTERNAL_FAILURE), ""),
        judge(Some(1), error("P010"), "thread 'main' panicked at"),
        judge(Some(1), String::new(), "error: no diagnostic"),
        judge(Some(101), String::new(), ""),
        judge(None, String::new(), ""),
    ] {
        assert!(matches!(broken, Verdict::Broken(_)), "{broken:?}");
    }
}
