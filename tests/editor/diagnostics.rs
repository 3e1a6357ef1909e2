//! Diagnostics while typing, and their quick fixes.

use std::fs;

use serde_json::json;

use crate::client::{Editor, each, plant_folder};

const NONE: [&str; 0] = [];

#[test]
fn unsaved_text_is_checked_against_other_modules_and_includes() {
    let mut editor = Editor::in_folder(plant_folder());
    editor.open("types.inc");
    assert_eq!(editor.faults("types.inc"), NONE);
    editor.replace("types.inc", "faults", "errors");
    for closed in ["tank.prl", "panel.prl"] {
        assert_eq!(editor.faults(closed), ["P024 faults"]);
    }
    editor.close("types.inc");
    assert_eq!(editor.faults("panel.prl"), NONE);

    editor.replace("tank.prl", "slot FIXED", "slot FIXED, spare CLOCK");
    let disagreement = &editor.diagnostics("panel.prl")[0];
    assert_eq!(disagreement["severity"], 1);
    let other_place = editor.shown(&disagreement["relatedInformation"][0]["location"]);
    assert!(other_place.starts_with("tank.prl:11 store"), "{other_place}");
}

#[test]
fn a_quick_fix_mends_the_marked_word_behind_umlauts_and_tabs() {
    let text = "MODULE(m);\r\nPROBLEM;\r\nt: TASK MAIN;\r\n\tDCL level FIXED;\r\n\t/* Größe 🌡 */\tlevle := 1;\r\nEND;\r\nMODEND;";
    let mut editor = Editor::with_text(text);
    assert_eq!(editor.faults("a.prl"), ["P010 levle"]);
    let range = editor.diagnostics("a.prl")[0]["range"].clone();
    assert_eq!(range["start"], json!({ "line": 4, "character": 16 }));
    let asked = json!({ "textDocument": editor.document("a.prl"), "range": range, "context": { "diagnostics": [] } });
    let fixes = editor.request("textDocument/codeAction", asked).unwrap();
    assert_eq!(each(&fixes, "title"), ["Replace `levle` with `level`"]);
    editor.apply(&fixes[0]["edit"]);
    assert_eq!(editor.text("a.prl"), text.replace("levle", "level"));
    assert_eq!(editor.faults("a.prl"), NONE);
}

#[test]
fn a_missing_closer_is_shown_at_its_opening_and_mended_from_where_it_belongs() {
    let text = "MODULE(m);\nPROBLEM;\np: PROC;\n  TO 2 REPEAT\n    p;\n  p;\nEND;\nt: TASK MAIN;\nEND;\nMODEND;";
    let mut editor = Editor::with_text(text);
    assert_eq!(editor.faults("a.prl"), ["P003 TO"]);
    let place = editor.place("a.prl", "|  p;\nEND");
    let range = json!({ "start": place["position"], "end": place["position"] });
    let asked = json!({ "textDocument": place["textDocument"], "range": range, "context": { "diagnostics": [] } });
    let fixes = editor.request("textDocument/codeAction", asked).unwrap();
    editor.apply(&fixes[0]["edit"]);
    assert_eq!(editor.text("a.prl"), text.replace("    p;\n", "    p;\n  END;\n"));
}

#[test]
fn an_umlaut_of_a_latin_1_file_stays_one_byte_while_it_is_edited() {
    let text = "MODULE(m); PROBLEM; t: TASK MAIN; DCL c CHAR(3); c := 'Tür'; /* °C */ x := 1; END; MODEND;";
    let mut editor = Editor::in_folder(tempfile::tempdir().unwrap());
    fs::write(editor.path("a.prl"), text.chars().map(|one| one as u8).collect::<Vec<_>>()).unwrap();
    editor.set_text("a.prl", text);
    assert_eq!(editor.faults("a.prl"), ["P010 x"]);
    assert_eq!(Editor::with_text(text).faults("a.prl").len(), 2, "in UTF-8 the string is too long");
}

#[test]
fn the_project_file_is_followed_and_blamed() {
    let mut editor = Editor::with_plant();
    editor.replace("tank.prl", "count := slot + 1;", "count := slot + STEP;");
    assert_eq!(editor.faults("tank.prl"), ["P010 STEP"]);
    let save = |editor: &mut Editor, text: &str| {
        fs::write(editor.path("pearl.toml"), text).unwrap();
        let changes = json!([{ "uri": editor.document("pearl.toml")["uri"], "type": 2 }]);
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    };
    save(&mut editor, "dialect = \"91\"");
    assert!(editor.faults("pearl.toml")[0].ends_with("\"91\""));
    save(&mut editor, "defines = [\"STEP=2\"]");
    assert_eq!((editor.faults("pearl.toml").len(), editor.faults("tank.prl").len()), (0, 0));
}

#[test]
fn without_a_project_an_included_file_belongs_to_the_open_module() {
    let folder = plant_folder();
    fs::remove_file(folder.path().join("pearl.toml")).unwrap();
    let mut editor = Editor::in_folder(folder);
    editor.open("types.inc");
    assert_ne!(editor.faults("types.inc"), NONE);
    editor.open("tank.prl");
    assert_eq!(editor.faults("types.inc"), NONE);
}
