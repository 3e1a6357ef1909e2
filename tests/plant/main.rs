//! A generated RTOS-UH plant converts unedited, builds, and simulates a day.
//!
//! `PEARL_PLANT_PERCENT=100` builds and runs one of full size, which takes minutes.

#[path = "../support/plant/mod.rs"]
mod plant;
#[path = "../support/mod.rs"]
mod support;

use plant::Plant;
use support::{finish, pearl2rs, scratch};

#[test]
fn a_plant_of_full_size_converts() {
    let plant = Plant::generate(1, 100);
    assert!((30_000..34_000).contains(&plant.lines()), "{} lines", plant.lines());
    let (folder, output) = (scratch("plant/full"), tempfile::tempdir().unwrap());
    plant.write_to(&folder).unwrap();
    let outcome = finish(
        pearl2rs().arg("convert").arg(&folder).arg("-o").arg(output.path().join("plant")).arg("--message-format=short"),
    );
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("`BOARD_7` is used, but no module defines it"));
    assert!(!outcome.stderr.contains("UNUSED_7` is"));

    let findings =
        finish(pearl2rs().arg("check").arg(&folder).args(["--findings", "--message-format", "short"])).stderr;
    let starving: Vec<_> = findings.lines().filter(|line| line.contains("[P079]")).collect();
    assert!(
        matches!(starving[..], [shift, bus] if shift.contains("`SHIFT` keeps `IDLE`") && bus.contains("`BUS` keeps")),
        "{starving:#?}"
    );
}

#[test]
fn a_plant_simulates_a_day() {
    let percent = std::env::var("PEARL_PLANT_PERCENT").map_or(10, |percent| percent.parse().unwrap());
    let plant = Plant::generate(2, percent);
    let modules = plant.write_to(&scratch(&format!("plant/{percent}"))).unwrap();
    let working_folder = tempfile::tempdir().unwrap();
    let mut command = pearl2rs();
    command.current_dir(&working_folder).arg("run").args(modules).args(["--simulate", "--stub-externals"]);
    // The runtime is not optimised here, and would take a minute to count to the usual limit.
    command.args(["--idle-after", "0.02"]);
    let outcome = finish(&mut command);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_eq!(outcome.stdout, plant.output);
    assert!(outcome.stderr.contains("BUS_READ"), "{}", outcome.stderr);
}
