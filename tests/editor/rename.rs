//! A rename keeps the meaning, or is refused with the reason.

use std::fs;

use serde_json::json;

use crate::client::{Editor, plant_folder};
use crate::names::EARLY;

fn rename(editor: &mut Editor, file: &str, marked: &str, new_name: &str) -> Result<(), String> {
    let mut params = editor.place(file, marked);
    params["newName"] = json!(new_name);
    let edit = editor.request("textDocument/rename", params).map_err(|(_, reason)| reason)?;
    editor.apply(&edit);
    Ok(())
}

#[track_caller]
fn assert_refused(outcome: Result<(), String>, part: &str) {
    assert!(outcome.as_ref().is_err_and(|reason| reason.contains(part)), "{outcome:?} should say: {part}");
}

#[test]
fn a_rename_reaches_specifications_includes_and_closed_files() {
    const FILES: [&str; 3] = ["tank.prl", "panel.prl", "types.inc"];
    for (marked, old) in [
        ("DCL |state", "state"),
        ("CALL |store", "store"),
        (".|faults", "faults"),
        ("state |reading", "reading"),
        ("TO |slots", "slots"),
        ("|sampler", "sampler"),
    ] {
        let mut editor = Editor::in_folder(plant_folder());
        editor.open("tank.prl");
        let expected = FILES.map(|file| editor.text(file).replace(old, "other_name"));
        assert_eq!(rename(&mut editor, "tank.prl", marked, "other_name"), Ok(()));
        assert_eq!(FILES.map(|file| editor.text(file)), expected);
    }
}

#[test]
fn a_rename_leaves_namesakes_alone_and_works_beside_an_error() {
    let mut editor = Editor::with_plant();
    editor.replace("tank.prl", "slot + 1", "slot + unknown");
    let (tank, panel) = (editor.text("tank.prl"), editor.text("panel.prl"));
    rename(&mut editor, "panel.prl", "PUT |F", "shown").unwrap();
    rename(&mut editor, "panel.prl", "GOTO |again", "retry").unwrap();
    rename(&mut editor, "tank.prl", "DCL |count", "next").unwrap();
    let panel = panel.replace("F)", "shown)").replace(" F ", " shown ").replace("again", "retry");
    assert_eq!(editor.text("panel.prl"), panel);
    assert_eq!(editor.text("tank.prl"), tank.replace("count ", "next ").replace("count;", "next;"));

    let mut early = Editor::with_text(EARLY);
    rename(&mut early, "a.prl", "|span.low", "width").unwrap();
    assert_eq!(early.text("a.prl"), EARLY.replace("Span", "width").replace("span", "width").replace("SPAN", "width"));
}

#[test]
fn a_rename_reaches_into_a_format_of_1973() {
    let text = "MODULE; PROBLEM; TASK MAIN: BEGIN DCL I INT := 4; WRITE I FORMAT F''I',I(I),L'; END; MODEND;";
    let mut editor = Editor::with_text(text);
    rename(&mut editor, "a.prl", "DCL |I", "W").unwrap();
    assert!(editor.text("a.prl").contains("DCL W INT := 4; WRITE W FORMAT F''I',I(W),L';"));
}

#[test]
fn a_name_that_would_change_the_program_is_refused() {
    let mut editor = Editor::with_plant();
    editor.replace("tank.prl", "   DCL gate", "   DCL total FIXED; DCL gate");
    editor.replace("tank.prl", "slot + 1", "slot + total");
    for (marked, new_name, reason) in [
        ("DCL |count", "total", "`total` at tank.prl:13 would change its meaning"),
        ("DCL |total", "count", "would change its meaning"),
        ("DCL |count", "slot", "it would cause"),
        ("DCL |state", "tty", "panel.prl"),
        ("DCL |count", "THEN", "a keyword"),
        ("DCL |count", "zähler", "a name is a letter"),
        ("DCL |count", "", "a name is a letter"),
        ("MODULE(|tank", "vat", "it is a module"),
        ("|PROBLEM", "vat", "no declared name"),
    ] {
        assert_refused(rename(&mut editor, "tank.prl", marked, new_name), reason);
    }
    assert_refused(rename(&mut editor, "panel.prl", "CREATED(|screen", "glass"), "the system part names it");
}

#[test]
fn a_name_that_is_used_out_of_sight_is_refused() {
    for (added, reason) in [
        ("\n#DEFINE FAULTS \"state.faults\";\n", "a macro or another directive has this name, at panel.prl:16"),
        ("\n#IFDEF TEST;\nF := state.faults;\n#FIN;\n", "a conditional may leave out, at panel.prl:17"),
        ("\n#IFDEF TEST;\n#INCLUDE test.inc;\n#FIN;\n", "a file that was not read may use it, at panel.prl:17"),
        ("/* F := state.faults;", "an error may hide some of its uses, at panel.prl:15"),
        ("__cpp__(\"clear(_state);\");", "code in another language"),
    ] {
        let mut editor = Editor::with_plant();
        editor.replace("panel.prl", "F := count;", &format!("F := count;{added}"));
        assert_refused(rename(&mut editor, "tank.prl", "DCL |state", "now"), reason);
    }
    let mut editor = Editor::with_plant();
    editor.replace("panel.prl", "F := count;", "F := stat.faults;");
    assert_refused(rename(&mut editor, "tank.prl", ".|faults", "errors"), "until the errors of this file are mended");
    editor.replace("panel.prl", "BY F(3)", "BY F(F");
    assert_refused(rename(&mut editor, "panel.prl", "count, |F", "width"), "until the errors of this file are mended");

    let text =
        "MODULE(m); PROBLEM; SPC far FIXED GLOBAL; DCL near FIXED GLOBAL; t: TASK MAIN; near := far; END; MODEND;";
    assert_refused(rename(&mut Editor::with_text(text), "a.prl", ":= |far", "x"), "no module defines it");
    assert_refused(rename(&mut Editor::with_text(text), "a.prl", "DCL |near", "x"), "without a `pearl.toml`");
}

#[test]
fn what_the_project_file_says_can_forbid_a_rename() {
    let shell = ("F := count;", "PUT 'T sampler' TO tty BY A;");
    for (settings, edit, reason) in [
        ("start = [\"sampler\"]", None, "the program has no task `sampler`"),
        ("cards = true", None, "column 72"),
        ("dialect = \"rtos-uh\"", Some(shell), "a command for the shell, at panel.prl:15"),
    ] {
        let mut editor = Editor::with_plant();
        fs::write(editor.path("pearl.toml"), settings).unwrap();
        edit.into_iter().for_each(|(old, new)| editor.replace("panel.prl", old, new));
        assert_refused(rename(&mut editor, "tank.prl", "|sampler", "poll"), reason);
    }
}

#[test]
fn a_closed_file_whose_lines_an_editor_may_count_otherwise_is_not_edited() {
    let mut editor = Editor::with_plant();
    fs::write(editor.path("types.inc"), editor.text("types.inc").replace('\n', "\r\r\n")).unwrap();
    assert_refused(rename(&mut editor, "tank.prl", ".|faults", "errors"), "types.inc; open it first");
}
