//! Data sets of the 1973 dialect when their program is killed.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use super::child;
use super::rig::until;
use crate::base::Dialect;
use crate::device::{self, Bindings, Device};
use crate::pearl73::{DataSet, File};
use crate::program::detached;
use crate::value::Fixed;

const LINES: usize = 2000;

fn on_disc(folder: &Path, program: impl FnOnce(&Device)) {
    detached(Dialect::Pearl73, || {
        let (disc, mut bindings) = (Device::default(), Bindings::default());
        disc.declare("D");
        bindings.working_directory(folder);
        device::start(bindings).unwrap();
        program(&disc);
    });
}

fn opened(disc: &Device, name: &str) -> File {
    let file = File::default();
    file.open_with(name, disc).unwrap();
    file
}

/// Lengthens the first line of TEXT, which moves all others, counts in NUMBERS, and makes and deletes SCRATCH.
fn change_for_ever(disc: &Device) {
    let (text, numbers) = (opened(disc, "TEXT"), opened(disc, "NUMBERS"));
    for round in 0.. {
        text.at(1, 1, round + 1).write().text(b"\xE4").end().unwrap();
        (0..20).for_each(|step| numbers.store().item(Fixed::<31>::new(round * 20 + step)).end().unwrap());
        DataSet::named("SCRATCH").of_characters().create_upon(disc).unwrap();
        DataSet::named("SCRATCH").delete_on(disc).unwrap();
    }
}

#[test]
fn a_kill_at_any_moment_leaves_data_sets_that_open_and_hold_what_was_written() {
    if let Some(folder) = child::argument() {
        return on_disc(folder.as_ref(), change_for_ever);
    }
    let rest: String = (0..LINES).map(|number| format!("{number:40}\n")).collect();
    for moment in 0..12 {
        let folder = tempfile::tempdir().unwrap();
        let [text, numbers] = ["D/TEXT", "D/NUMBERS"].map(|name| folder.path().join(name));
        on_disc(folder.path(), |disc| DataSet::named("NUMBERS").create_upon(disc).unwrap());
        fs::write(&text, format!("\n{rest}")).unwrap();
        let mut program = child::command("", folder.path()).stdout(Stdio::null()).spawn().unwrap();
        until(|| fs::metadata(&numbers).unwrap().len() > moment * 400);
        program.kill().and_then(|()| program.wait()).unwrap();

        let stored = fs::read_to_string(&text).unwrap();
        assert!(stored.trim_start_matches('ä').strip_prefix('\n') == Some(&rest));
        on_disc(folder.path(), |disc| {
            let (numbers, mut number) = (opened(disc, "NUMBERS"), Fixed::<31>::default());
            let read = std::iter::from_fn(|| numbers.fetch().item(&mut number).end().ok().map(|()| number.get()));
            assert!(read.zip(0..).all(|(number, expected)| number == expected) && numbers.is_at_end());
            if File::default().open_with("SCRATCH", disc).is_err() {
                DataSet::named("SCRATCH").create_upon(disc).unwrap();
            }
        });
    }
}

#[test]
fn half_a_character_at_the_end_of_a_page_does_not_change_the_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let (path, whole) = (folder.path().join("D/TEXT"), format!("Öl\n{}", "x".repeat(4091)));
    fs::create_dir(folder.path().join("D")).unwrap();
    fs::write(&path, [whole.as_bytes(), b"\xC3"].concat()).unwrap();
    on_disc(folder.path(), |disc| opened(disc, "TEXT").at(1, 3, 1).write().text(b"\xE4").end().unwrap());
    assert_eq!(fs::read_to_string(path).unwrap(), whole + "\nä\n");
}
