//! Data sets as files on the disk.

use std::collections::BTreeMap;
use std::fs;

use proptest::prelude::*;

use super::{assert_signals, run, run_in};
use crate::prelude::*;

fn opened(device: &Device, name: &str) -> File {
    let file = File::named("F");
    file.open_with(name, device).unwrap();
    file
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    /// The disk is read while the file is open, as it would be after a kill.
    #[test]
    fn the_disk_follows_every_statement(writes in prop::collection::vec((1..3_i64, 1..4_i64, 1..7_i64, "[a-cäß]{1,8}"), 1..8)) {
        let folder = tempfile::tempdir().unwrap();
        run_in(folder.path(), "", |device| {
            DataSet::named("T").of_characters().pages(3).lines(3).chars(6).create_upon(device).unwrap();
            let (file, mut model) = (opened(device, "T"), BTreeMap::new());
            for (page, line, column, text) in &writes {
                let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
                file.at(*page, *line, *column).write().text(latin1).end().unwrap();
                model.extend((((page - 1) * 3 + line - 1) * 6 + column - 1..).zip(text.chars()));
                let line = |number: i64| (0..6).map(|column| model.get(&(number * 6 + column)).unwrap_or(&' ')).collect::<String>();
                let expected: String = (0..=model.keys().last().unwrap() / 6).map(|number| format!("{}\n", line(number).trim_end())).collect();
                assert_eq!(fs::read_to_string(folder.path().join("D/T")).unwrap(), expected);
            }
        });
    }

    #[test]
    fn transferred_values_outlast_the_program(whole: i32, real in prop::num::f64::NORMAL, bits in 0..8_u64, micros: i64) {
        let folder = tempfile::tempdir().unwrap();
        let sent = (Bits::<3>::new(bits), Fixed::<31>::new(whole.into()), Float64::new(real), Duration::from_micros(micros));
        run_in(folder.path(), "", |device| {
            DataSet::named("B").lines(2).chars(7).create_upon(device).unwrap();
            opened(device, "B").store().item(sent.0).item(sent.1).item(sent.2).item(sent.3).item("AB").end().unwrap();
        });
        run_in(folder.path(), "", |device| {
            let (file, mut text) = (opened(device, "B"), Chars::<2>::default());
            let mut back: (Bits<3>, Fixed<31>, Float64, Duration) = Default::default();
            file.fetch().item(&mut back.0).item(&mut back.1).item(&mut back.2).item(&mut back.3).item(&mut text).end().unwrap();
            assert_eq!((back, text.as_bytes()), (sent, &b"AB"[..]));
            assert_signals(file.fetch().item(&mut false).end(), SignalKind::ENDOFFILE, "'B'");
        });
    }
}

#[test]
fn structure_and_lock_outlast_the_program() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "", |device| {
        DataSet::named("LOG ").of_characters().pages(1).lines(2).create_upon(device).unwrap();
        DataSet::named("LOG").lock().unwrap();
    });
    let description = folder.path().join("D/.LOG.pearl");
    assert_eq!(
        fs::read_to_string(&description).unwrap(),
        "pearl2rs data set 1\ntype CHAR\npages 1\nlines 2\nlocked yes\n"
    );
    run_in(folder.path(), "", |device| {
        assert_signals(DataSet::named("LOG").delete_on(device), SignalKind::IOERROR, "is locked");
        assert_signals(DataSet::named("LOG").create_upon(device), SignalKind::IOERROR, "exists already");
        DataSet::named("LOG").unlock().unwrap();
        assert_signals(opened(device, "LOG").write().l(2).text("X").end(), SignalKind::IOERROR, "ends with page 1");
        fs::write(&description, "pearl2rs data set 2\n").unwrap();
        assert_signals(File::default().open_with("LOG", device), SignalKind::IOERROR, "version 2");
    });
}

#[test]
fn a_name_cannot_leave_the_folder_or_hide_a_description() {
    run("", |device| {
        for name in ["../X", "..", "A/B", ".LOG.pearl", "  "] {
            assert_signals(DataSet::named(name).create_upon(device), SignalKind::IOERROR, "no name for a data set");
        }
    });
}

#[test]
fn a_text_file_from_elsewhere_is_a_data_set() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("D/NOTES");
    fs::create_dir(folder.path().join("D")).unwrap();
    for (before, after) in [("\u{FEFF}Öl\r\n42\r\n\x1A", "Öl\n42\n!\n"), ("5 €\n42", "5 €\n42\n!\n")] {
        fs::write(&path, before).unwrap();
        run_in(folder.path(), "", |device| {
            let (file, mut number) = (opened(device, "NOTES"), Fixed::<31>::default());
            file.read().l(1).free(&mut number).l(1).end().unwrap();
            assert_eq!((number.get(), fs::read_to_string(&path).unwrap().as_str()), (42, before));
            file.write().text("!").end().unwrap();
        });
        assert_eq!(fs::read_to_string(&path).unwrap(), after);
    }
}

/// The test runs itself in a process whose files cannot grow beyond one block, which fails writes as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_signals_and_leaves_the_data_set_as_it_was() {
    const IS_LIMITED: &str = "PEARL_TEST_HAS_FILE_LIMIT";
    if std::env::var_os(IS_LIMITED).is_none() {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" a_full_disk_signals"]);
        let limited = shell.arg(std::env::current_exe().unwrap()).env(IS_LIMITED, "yes").output().unwrap();
        let report = String::from_utf8_lossy(&limited.stdout);
        return assert!(report.contains("1 passed; 0 failed"), "{report}");
    }
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "", |device| {
        DataSet::named("T").of_characters().create_upon(device).unwrap();
        let file = opened(device, "T");
        file.write().text("ONE").l(1).text("TWO").l(1).end().unwrap();
        assert_signals(file.at(1, 1, 2).write().s("LONG", 5000).end(), SignalKind::IOERROR, "D/T");
        file.write().text("THREE").end().unwrap();
    });
    assert_eq!(fs::read_to_string(folder.path().join("D/T")).unwrap(), "ONE\nTWO\nTHREE\n");
}
