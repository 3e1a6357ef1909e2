//! `convert` outside a workspace.

use std::fs;

use crate::{Folder, assert_has, expect, greeting, program};

#[test]
fn a_crate_stands_alone_and_can_be_moved() {
    let folder = Folder::with(&[("a.prl", &greeting("moved"))]);
    folder.pearl2rs("convert a.prl -o first/place --name movable", 0);
    fs::rename(folder.path("first/place"), folder.path("elsewhere")).unwrap();
    assert_eq!(folder.cargo("elsewhere", "run --quiet", 0).stdout, "moved\n");
    folder.cargo("elsewhere", "fmt --check", 0);
    folder.pearl2rs("convert a.prl -o elsewhere --check", 0);
}

#[test]
fn an_error_writes_nothing_and_leaves_old_output_whole() {
    let folder = Folder::with(&[("good.prl", &greeting("old")), ("bad.prl", &program("lost := 1;"))]);
    folder.pearl2rs("convert bad.prl -o out", 1);
    assert!(!folder.path("out").exists());
    folder.pearl2rs("convert good.prl -o out", 0);
    folder.pearl2rs("convert bad.prl -o out", 1);
    folder.pearl2rs("convert good.prl -o out --check", 0);
}

#[test]
fn converting_again_replaces_generated_files_only() {
    const SECOND: &str = "MODULE(second); PROBLEM; DCL n FIXED GLOBAL; MODEND;";
    let folder = Folder::with(&[("a.prl", &(greeting("old") + SECOND))]);
    folder.pearl2rs("convert a.prl -o out", 0);
    folder.write("out/tests/mine.rs", "// mine");
    folder.write("a.prl", greeting("new").replace("MODULE(demo)", "MODULE(renamed)") + SECOND);

    assert_has(&folder.pearl2rs("convert a.prl -o out --check", 1).stderr, "renamed.rs");
    assert!(folder.path("out/src/demo.rs").exists());

    folder.pearl2rs("convert a.prl -o out", 0);
    assert!(!folder.path("out/src/demo.rs").exists());
    assert_has(&folder.read("out/src/renamed.rs"), "\"new\"");
    assert_eq!(folder.read("out/tests/mine.rs"), "// mine");
}

#[test]
fn an_edit_by_hand_stops_the_conversion_but_line_ends_do_not() {
    let folder = Folder::with(&[("a.prl", &greeting("old"))]);
    folder.pearl2rs("convert a.prl -o out", 0);
    folder.write("out/src/lib.rs", folder.read("out/src/lib.rs").replace('\n', "\r\n"));
    folder.pearl2rs("convert a.prl -o out --check", 0);

    folder.write("out/src/main.rs", "// mine");
    folder.write("a.prl", greeting("new"));
    assert_has(&folder.pearl2rs("convert a.prl -o out", 1).stderr, "main.rs was edited by hand");
    assert_has(&folder.read("out/src/lib.rs"), "\"old\"");

    folder.pearl2rs("convert a.prl -o out --force", 0);
    assert_has(&folder.read("out/src/main.rs"), "pearl_rt::main");
}

#[test]
fn a_crate_of_the_users_is_not_overwritten() {
    let folder = Folder::with(&[("a.prl", &greeting("hello")), ("out/Cargo.toml", "# mine")]);
    assert_has(&folder.pearl2rs("convert a.prl -o out", 1).stderr, "Cargo.toml was not written by pearl2rs");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
fn neither_cargo_nor_rustfmt_is_needed() {
    let folder = Folder::with(&[("a.prl", &greeting("plain"))]);
    expect(0, folder.command("convert a.prl -o out").env_clear().env("PATH", folder.path("nowhere")));
    assert_has(&folder.read("out/src/lib.rs"), "\"plain\"");
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_crate() {
    let clean = program("/* Tür bei 20 °C */\nOPEN tty; ! öffnen");
    let folder = Folder::with(&[("a.prl", &clean)]);
    folder.pearl2rs("convert a.prl -o out", 0);
    let utf16 = format!("\u{feff}{}", clean.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = clean.replace("OPEN ", "OPEN\u{a0}").chars().map(|character| character as u8).collect();
    let dos = yore::code_pages::CP850.encode(&format!("{}\x1a", clean.replace('\n', "\r"))).unwrap().into_owned();
    for bytes in [utf16, latin1, dos] {
        folder.write("a.prl", bytes as Vec<u8>);
        folder.pearl2rs("convert a.prl -o out --check", 0);
    }
}
