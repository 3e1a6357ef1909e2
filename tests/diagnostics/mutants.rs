//! How often one random change to a sound program gives exactly one error. `--nocapture` shows the share.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::mutation::mutate;
use crate::support::{finish, pearl2rs, repository, write};

const MUTANTS: u64 = 600;
const LEAST_PERCENT: usize = 60;

fn errors(path: &Path, beside: &Path) -> usize {
    let mut command = pearl2rs();
    command.args(["check", "--message-format", "short", "-I"]).arg(beside.with_file_name("")).arg(path);
    finish(&mut command).stderr.lines().filter(|line| line.contains(": error[")).count()
}

#[test]
fn one_mistake_mostly_gives_one_error() {
    let pattern = format!("{}/tests/programs/**/*.p*", glob::Pattern::escape(&repository().to_string_lossy()));
    let sound: Vec<PathBuf> = glob::glob(&pattern).unwrap().flatten().filter(|path| errors(path, path) == 0).collect();
    let folder = tempfile::tempdir().unwrap();
    let mutant = folder.path().join("mutant.prl");
    let count = |seed| {
        let mut rng = Rng::with_seed(seed);
        let original = rng.choice(&sound).unwrap();
        write(&mutant, mutate(&String::from_utf8_lossy(&fs::read(original).unwrap()), &mut rng));
        errors(&mutant, original)
    };
    let refused: Vec<usize> = (0..MUTANTS).map(count).filter(|&errors| errors > 0).collect();
    let single = refused.iter().filter(|&&errors| errors == 1).count();
    let (percent, mean) = (100 * single / refused.len(), refused.iter().sum::<usize>() as f64 / refused.len() as f64);
    println!("{single} of {} refused mutants have one error: {percent} %; the mean is {mean:.2}", refused.len());
    assert!(percent >= LEAST_PERCENT, "only {percent} % of the refused mutants have exactly one error");
}
