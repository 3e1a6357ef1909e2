//! Damages the test programs at random. The transpiler must refuse each mutant, or give Rust that builds.

use std::fs;
use std::path::PathBuf;

use fastrand::Rng;

use crate::batch::{Batch, Inputs};
use crate::support::{finish, pearl2rs, repository, scratch, write};
use crate::{report, seeds};

const SPARE_WORDS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "64",
    "1.5",
    "99999999999",
    "NIL",
    "''",
    "'1'B",
    "1 SEC",
    "REF",
    "INV",
    "VAL",
    "GLOBAL",
    "FLOAT",
    "REAL",
];

#[test]
fn an_accepted_mutant_builds() {
    let pattern = format!("{}/tests/programs/**/*.p*", glob::Pattern::escape(&repository().to_string_lossy()));
    let originals: Vec<PathBuf> = glob::glob(&pattern).unwrap().flatten().collect();
    let mut faults = Vec::new();
    for seeds in seeds() {
        let mut inputs = Inputs::new();
        for (slot, &seed) in seeds.iter().enumerate() {
            let path = scratch(&format!("generated/mutant-{seed}.prl"));
            let mut rng = Rng::with_seed(seed);
            // Most mutants are refused, which is quick, so each seed tries until one is not.
            for _ in 0..50 {
                let original = rng.choice(&originals).unwrap();
                write(&path, mutate(&String::from_utf8_lossy(&fs::read(original).unwrap()), &mut rng));
                let arguments = vec![path.clone().into(), "-I".into(), original.with_file_name("").into()];
                if finish(pearl2rs().arg("check").args(&arguments)).status != Some(1) {
                    inputs.insert(format!("mutant_{slot}"), arguments);
                    break;
                }
            }
        }
        assert!(!inputs.is_empty());
        let batch = Batch::build("mutants", &inputs);
        for (name, arguments) in &inputs {
            // The emitter may refuse what the checker lets pass.
            let fault = batch.folder(name).err().filter(|fault| !fault.contains("error[P0"));
            faults.extend(fault.map(|fault| (PathBuf::from(&arguments[0]), fault)));
        }
    }
    report(faults);
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let words: Vec<&str> = text.split(|character| !is_in_word(character)).filter(|word| !word.is_empty()).collect();
    let [one, other] = [(); 2].map(|()| rng.usize(..lines.len()));
    match rng.u8(..6) {
        0 => _ = lines.remove(one),
        1 => lines.insert(one, lines[other].clone()),
        2 => lines.swap(one, other),
        _ => {
            let line = &mut lines[one];
            let starts =
                line.char_indices().filter(|&(at, first)| is_in_word(first) && !line[..at].ends_with(is_in_word));
            if let Some((start, _)) = rng.choice(starts.collect::<Vec<_>>()) {
                let end = line[start..].find(|next| !is_in_word(next)).map_or(line.len(), |length| start + length);
                let choices = if rng.bool() { &words[..] } else { &SPARE_WORDS[..] };
                line.replace_range(start..end, rng.choice(choices).unwrap_or(&""));
            }
        }
    }
    lines.join("\n")
}
