//! How often one random change to a sound program gives exactly one error. `--nocapture` shows the share.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::mutation::mutate;
use crate::support::{finish, pearl2rs, repository, write};

const MUTANTS: u64 = 600;
const LEAST_PERCENT: usize = 68;
/// Two lines that have changed places are two mistakes.
const LEAST_PERCENT_IN_ONE_PLACE: usize = 80;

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
        let text = String::from_utf8_lossy(&fs::read(original).unwrap()).into_owned();
        let changed = mutate(&text, &mut rng);
        write(&mutant, &changed);
        let differing = text.lines().zip(changed.lines()).filter(|(old, new)| old != new).count();
        let is_swap = differing == 2 && text.lines().count() == changed.split('\n').count();
        (errors(&mutant, original), is_swap)
    };
    let refused: Vec<_> = (0..MUTANTS).map(count).filter(|&(errors, _)| errors > 0).collect();
    let share = |title: &str, with_swaps: bool| {
        let counts: Vec<_> = refused.iter().filter(|(_, is_swap)| with_swaps || !is_swap).map(|one| one.0).collect();
        let single = counts.iter().filter(|&&errors| errors == 1).count();
        let (percent, mean) = (100 * single / counts.len(), counts.iter().sum::<usize>() as f64 / counts.len() as f64);
        println!("{single} of {} {title} have one error: {percent} %; the mean is {mean:.2}", counts.len());
        percent
    };
    assert!(share("refused mutants", true) >= LEAST_PERCENT);
    assert!(share("with a change in one place", false) >= LEAST_PERCENT_IN_ONE_PLACE);
}
