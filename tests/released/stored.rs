//! What the release stored opens whole.

use std::fs;
use std::path::Path;

use crate::support::{pearl2rs, runtime, write};
use crate::workspace::program;
use crate::{assert_has, copy_folder, copy_of, expect, fixture};

fn read(folder: impl AsRef<Path>, name: &str) -> String {
    fs::read_to_string(folder.as_ref().join(name)).unwrap()
}

#[test]
fn data_sets_of_each_type_are_read_whole() {
    let folder = copy_of("stored");
    let outcome = expect(0, program("converted_archive"), &folder, "--simulate --start FETCH");
    assert_eq!(outcome.stdout, read(&folder, "archive.stdout"));
    assert_has(&read(&folder, "PLOTTER-1.svg"), "HERE");
}

/// The hosts load `every_kind.toml`, which has the other kinds of spec.
#[test]
fn a_file_of_bindings_connects_its_devices() {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixture("stored"), &folder.path().join("site"));
    write(folder.path().join("script"), "2.5 trigger door\n3 print rounds\n");
    let options = "--simulate --devices site/bakery.toml --script script --stub-externals --skip-hooks";
    assert_has(&expect(0, program("released_bakery"), &folder, options).stderr, "@3.000 rounds 3");
    assert_eq!(read(&folder, "site/bakery.log"), "the day before\n 0:45:02 bread     0    0\n");
}

#[test]
fn a_source_map_names_the_lines_in_each_module() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = expect(4, program("released_bakery"), &folder, "--simulate --start overreach --start pause");
    assert_has(&outcome.stderr, "bakery.prl:37");
    assert_has(&outcome.stderr, "bakery.prl:56");
}

#[test]
fn a_list_of_generated_files_tells_them_from_the_users() {
    let folder = copy_of("crates/bakery");
    let convert = |status| {
        let mut command = pearl2rs();
        command.arg("convert").arg(fixture("sources/oven.prl")).arg("--runtime").arg(runtime());
        expect(status, command, &folder, "-o .").stderr
    };
    let stock = read(&folder, "src/stock.rs");
    write(folder.path().join("src/stock.rs"), format!("{stock}// edited\n"));
    write(folder.path().join("src/own.rs"), "// the user's");
    let refusal = convert(1);
    assert_has(&refusal, "stock.rs");
    assert!(!refusal.contains("control.rs"), "{refusal}");

    write(folder.path().join("src/stock.rs"), stock.replace('\n', "\r\n"));
    convert(0);
    assert_has(&read(&folder, "src/lib.rs"), "oven.prl");
    assert_eq!(read(&folder, "src/own.rs"), "// the user's");
    for name in ["control", "externals", "stock"] {
        assert!(!folder.path().join(format!("src/{name}.rs")).exists(), "{name}.rs is left");
    }
}
