//! Rust that was written by or for the release builds and behaves as it did.

use std::fs;
use std::time::Duration;

use toml_edit::{DocumentMut, Item};

use crate::support::{finish_within, write};
use crate::workspace::{assert_builds, program};
use crate::{assert_has, copy_of, expect, fixture};

#[test]
fn the_runtime_has_every_released_item() {
    assert_builds("released_api");
}

#[test]
fn a_host_drives_the_released_crate() {
    assert_eq!(expect(0, program("host_of_released"), copy_of("stored"), "").stdout, "as released\n");
}

#[test]
fn a_host_drives_a_new_conversion() {
    assert_eq!(expect(0, program("host_of_converted"), copy_of("stored"), "").stdout, "as released\n");
}

#[test]
fn released_crates_give_their_results() {
    for name in ["corners", "data_sets", "devices", "files_and_bytes", "rare_forms", "responses"] {
        let case: DocumentMut = fs::read_to_string(fixture(&format!("crates/{name}.toml"))).unwrap().parse().unwrap();
        let text = |key| case.get(key).and_then(Item::as_str).unwrap_or_default();
        let folder = tempfile::tempdir().unwrap();
        write(folder.path().join("script"), text("script"));
        let mut command = program(&format!("released_{name}"));
        command.current_dir(&folder).args(["--simulate", "--script", "script"]);
        let outcome = finish_within(Duration::from_mins(2), &mut command, text("stdin").as_bytes());
        assert_eq!(outcome.status, Some(0), "{name}: {}", outcome.stderr);
        assert_eq!(lines(&outcome.stdout), lines(text("stdout")), "{name}");
        assert_eq!(answers(&outcome.stderr), lines(text("watch")), "{name}");
    }
}

#[test]
fn program_options_and_operator_commands_work() {
    let script = "0 set probe 150, 250\n0 set shelf(1) 9\n0 watch probe\n0 disable door\n0 help\n\
                  0.5 tasks\n2.5 prevent regulate\n3 after 1 sec all 1 sec during 1 sec activate regulate prio 7\n\
                  6 regulate\n7 print rounds\n7 print shelf(1)\n8 enable door\n8 trigger door\n9 continue pause prio 9\n\
                  10 print baked\n10 print opened\n11 activate pause\n12 terminate pause\n12 after 1 min suspend pause\n\
                  13 print baked\n13 stop\n";
    for package in ["released_bakery", "converted_bakery"] {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path().join("script"), script);
        let options = "--simulate --clock 08:30:00 --start start --script script --trace trace.json \
                       --device screen=file:screen.txt --stub-externals --skip-hooks";
        let outcome = expect(0, program(package), &folder, options);
        let expected =
            ["@7.000 rounds 6", "@7.000 shelf(1) 9", "@10.000 baked 1", "@10.000 opened 8:30:08", "@13.000 baked 1"];
        assert_eq!(answers(&outcome.stderr), expected, "{package}");
        assert_eq!(fs::read_to_string(folder.path().join("screen.txt")).unwrap(), " 8:30:09 bread     0    0\n");
        assert_has(&fs::read_to_string(folder.path().join("trace.json")).unwrap(), "\"running\"");
        expect(0, program(package), &folder, "--console --core 0 --realtime-priority 1 --help");
        expect(2, program(package), &folder, "--start nobody");
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

/// What `print` and `watch` show.
fn answers(stderr: &str) -> Vec<&str> {
    stderr.lines().filter(|line| line.starts_with('@')).collect()
}
