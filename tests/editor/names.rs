//! What the server knows of names, in sound programs and in those that are being typed.

use serde_json::{Value, json};

use crate::client::{Editor, each};

pub const EARLY: &str = "MODULE;
PROBLEM;
TYPE PAIR = STRUCT ((LOW, HIGH) INT);
DCL Span PAIR;
DCL TWICE PROC INT = (N VAL INT) BEGIN RETURN (2 * n); END;
TASK MAIN: BEGIN
  span.low := twice(SPAN.HIGH);
END;
MODEND;
";

/// The plant as it is, and with a syntax error, an unknown name and a missing END.
fn sound_and_faulty() -> [Editor; 2] {
    let mut faulty = Editor::with_plant();
    faulty.replace("tank.prl", ":= sample;", ":= sample + ;");
    faulty.replace("tank.prl", "slot + 1", "slot + unknown");
    faulty.replace("panel.prl", "   FIN;\n", "\n");
    assert_eq!((faulty.faults("tank.prl").len(), faulty.faults("panel.prl").len()), (2, 1));
    [Editor::with_plant(), faulty]
}

fn references(editor: &mut Editor, file: &str, marked: &str) -> Vec<String> {
    let found = editor.ask("references", file, marked);
    let mut places: Vec<_> = found.as_array().unwrap().iter().map(|location| editor.shown(location)).collect();
    places.sort();
    places
}

fn hover(editor: &mut Editor, file: &str, marked: &str) -> String {
    editor.ask("hover", file, marked)["contents"]["value"].as_str().unwrap().into()
}

#[test]
fn each_kind_of_name_leads_to_its_definition() {
    for mut editor in sound_and_faulty() {
        for (file, marked, expected) in [
            ("panel.prl", ":= st|ate", "tank.prl:5 state"),
            ("panel.prl", "SPC store|", "tank.prl:11 store"),
            ("panel.prl", "state.|faults", "types.inc:3 faults"),
            ("panel.prl", "state |reading", "types.inc:1 reading"),
            ("panel.prl", "GLOBAL(|tank)", "tank.prl:1 tank"),
            ("panel.prl", "GOTO |again", "panel.prl:13 again"),
            ("panel.prl", "CREATED(|screen)", "panel.prl:3 screen"),
            ("panel.prl", "F := |count", "panel.prl:12 count"),
            ("panel.prl", "#INCLUDE ty|pes", "types.inc:1 "),
            ("tank.prl", "history(|slots)", "tank.prl:4 slots"),
            ("tank.prl", "history(slot).|level", "types.inc:2 level"),
            ("tank.prl", ":= |sample", "tank.prl:11 sample"),
            ("tank.prl", ":= |count", "tank.prl:12 count"),
            ("tank.prl", "1.5, |i", "tank.prl:19 i"),
            ("tank.prl", "REQUEST |gate", "tank.prl:7 gate"),
        ] {
            let found = editor.ask("definition", file, marked);
            assert!(found.is_object(), "{marked}");
            assert_eq!(editor.shown(&found), expected, "{marked}");
        }
    }
}

#[test]
fn references_cross_modules_and_keep_namesakes_apart() {
    for mut editor in sound_and_faulty() {
        let state = ["panel.prl:14 state", "panel.prl:8 state", "tank.prl:15 state", "tank.prl:5 state"];
        assert_eq!(references(&mut editor, "tank.prl", "DCL |state"), state);
        let count = ["tank.prl:12 count", "tank.prl:13 count", "tank.prl:15 count"];
        assert_eq!(references(&mut editor, "tank.prl", "DCL |count"), count);
        let faults = ["panel.prl:14 faults", "tank.prl:15 faults", "types.inc:3 faults"];
        assert_eq!(references(&mut editor, "tank.prl", ".|faults"), faults);
        let not_the_format = ["panel.prl:12 F", "panel.prl:15 F", "panel.prl:16 F"];
        assert_eq!(references(&mut editor, "panel.prl", "PUT |F"), not_the_format);
        assert_eq!(editor.ask("documentHighlight", "tank.prl", "DCL |state").as_array().unwrap().len(), 2);
    }
}

#[test]
fn hover_tells_the_declaration_its_comment_and_the_tasks() {
    let [mut sound, mut faulty] = sound_and_faulty();
    let state = "```pearl\nstate reading GLOBAL\n```\n\nVariable, declared at tank.prl:5\n\nFüllstand \\*jetzt\\*\n\n\
        Written by `sampler`\n\nRead by `display`";
    assert_eq!(hover(&mut sound, "panel.prl", ":= |state"), state);
    assert_eq!(
        hover(&mut faulty, "panel.prl", ":= |state"),
        format!("{state}\n\nStatements with errors are not counted.")
    );
    let store = "```pearl\nstore: PROC(sample FLOAT, slot FIXED) GLOBAL\n```\n\nProcedure, declared at tank.prl:11\n\n\
        Keeps a sample, and counts it.";
    assert_eq!(hover(&mut faulty, "tank.prl", "CALL |store"), store);
    assert!(hover(&mut sound, "panel.prl", "IF |count").starts_with("```pearl\ncount FIXED\n"));
}

#[test]
fn an_unfinished_statement_gets_names_components_and_a_signature() {
    let mut editor = Editor::with_plant();
    editor.replace("tank.prl", "   state.faults := count;", "   history(slot + (1)).\n");
    assert_eq!(each(&editor.ask("completion", "tank.prl", "(1)).|"), "label"), ["level", "faults"]);
    editor.replace("tank.prl", "(1)).", "(1)).level := cou");
    let offered = each(&editor.ask("completion", "tank.prl", ":= cou|"), "label");
    let has = |name: &str| offered.iter().any(|label| label == name);
    assert_eq!(["count", "sample", "gate", "REPEAT", "i", "tty"].map(has), [true, true, true, true, false, false]);
    assert_eq!(editor.ask("completion", "tank.prl", "! Keeps a|"), Value::Null);

    editor.replace("panel.prl", "F := count;", "CALL store(2.0, (count + ");
    let help = editor.ask("signatureHelp", "panel.prl", "(count + |");
    assert_eq!(each(&help["signatures"], "label"), ["store(sample FLOAT, slot FIXED)"]);
    assert_eq!(
        (&help["activeParameter"], &help["signatures"][0]["parameters"][1]["label"]),
        (&json!(1), &json!([20, 30]))
    );
}

#[test]
fn the_outline_and_the_folds_follow_the_blocks() {
    for mut editor in sound_and_faulty() {
        let outline = editor.ask_about_file("documentSymbol", "tank.prl");
        assert_eq!(each(&outline, "name"), ["tank"]);
        let items = &outline[0]["children"];
        assert_eq!(each(items, "name"), ["slots", "state", "history", "gate", "store", "sampler"]);
        assert_eq!(each(&items[4]["children"], "name"), ["sample", "slot", "count"]);
        assert_eq!(
            each(&editor.ask_about_file("documentSymbol", "types.inc")[0]["children"], "name"),
            ["level", "faults"]
        );
        let found = editor.request("workspace/symbol", json!({ "query": "STor" })).unwrap();
        assert_eq!(each(&found, "name"), ["store", "history"]);

        let folds = editor.ask_about_file("foldingRange", "tank.prl");
        let lines = |fold: &Value| ["startLine", "endLine"].map(|key| fold[key].as_u64().unwrap() + 1);
        let folds: Vec<_> = folds.as_array().unwrap().iter().map(lines).collect();
        assert_eq!(folds, [[1, 24], [9, 10], [11, 15], [18, 23], [19, 22]]);
    }
}

#[test]
fn colours_tell_what_each_word_is() {
    let mut editor = Editor::before_start(tempfile::tempdir().unwrap());
    let server = editor.request("initialize", json!({ "capabilities": {} })).unwrap();
    let types = &server["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    editor.set_text(
        "a.prl",
        "MODULE(m); PROBLEM;\n#DEFINE N = 2;\np: PROC(c CHAR); /* ü🌡\n\tä */ c := 'ß' + N; END; MODEND;",
    );
    let numbers: Vec<u64> =
        serde_json::from_value(editor.ask_about_file("semanticTokens/full", "a.prl")["data"].take()).unwrap();
    let (mut line, mut column) = (0, 0);
    let show = |token: &[u64]| {
        (line, column) = (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let [start, end] = [column, column + token[2]].map(|column| json!({ "line": line, "character": column }));
        let text = editor.marked("a.prl", &json!({ "start": start, "end": end }));
        format!("{text}={}", types[token[3] as usize].as_str().unwrap())
    };
    assert_eq!(
        numbers.chunks(5).map(show).collect::<Vec<_>>().join(" "),
        "MODULE=keyword m=namespace PROBLEM=keyword #=macro DEFINE=macro N=macro 2=number p=function PROC=keyword \
         c=parameter CHAR=keyword /* ü🌡=comment \tä */=comment c=parameter 'ß'=string N=macro END=keyword MODEND=keyword"
    );
}

#[test]
fn names_of_1973_have_no_case() {
    let mut editor = Editor::with_text(EARLY);
    assert_eq!(references(&mut editor, "a.prl", "|span.low"), ["a.prl:4 Span", "a.prl:7 SPAN", "a.prl:7 span"]);
    assert_eq!(references(&mut editor, "a.prl", "2 * |n"), ["a.prl:5 N", "a.prl:5 n"]);
    assert_eq!(each(&editor.ask("completion", "a.prl", "span.|low"), "label"), ["LOW", "HIGH"]);
    let help = editor.ask("signatureHelp", "a.prl", "twice(|");
    assert_eq!(each(&help["signatures"], "label"), ["TWICE(N VAL INT) INT"]);
}

#[test]
fn a_command_shows_the_rust_for_the_statement_at_the_cursor() {
    let rust = |editor: &mut Editor, marked| {
        let command = json!({ "command": "pearl2rs.rust", "arguments": [editor.place("tank.prl", marked)] });
        editor.request("workspace/executeCommand", command)
    };
    let [mut sound, mut faulty] = sound_and_faulty();
    let release = rust(&mut sound, "|      RELEASE").unwrap();
    assert_eq!(
        (&release["rust"], &release["file"]),
        (&json!("self.tank.gate.release().await;"), &json!("src/tank.rs"))
    );
    assert_eq!(sound.marked("tank.prl", &release["range"]), "RELEASE gate;");
    let whole_loop = rust(&mut sound, "FOR |i").unwrap()["rust"].as_str().unwrap().to_owned();
    assert!(whole_loop.starts_with("for i in") && whole_loop.ends_with(".release().await;\n}"), "{whole_loop}");
    let (_, reason) = rust(&mut faulty, "|RELEASE").unwrap_err();
    assert_eq!(reason, "only a program without errors has Rust; the first is at panel.prl:20");
}

#[test]
fn the_declaration_of_an_imported_name_is_its_specification() {
    for mut editor in sound_and_faulty() {
        for (file, marked, expected) in [
            ("panel.prl", ":= st|ate", "panel.prl:8 state"),
            ("tank.prl", "|state.faults", "tank.prl:5 state"),
            ("panel.prl", "state.|faults", "types.inc:3 faults"),
        ] {
            let found = editor.ask("declaration", file, marked);
            assert_eq!(editor.shown(&found), expected, "{marked}");
        }
    }
}

#[test]
fn libraries_of_1973_keep_their_namesakes_apart() {
    let mut editor = Editor::with_text(
        "MODULE LIBRARY NORTH; PROBLEM; DCL (SPARE, LEVEL) INT GLOBAL := 1; MODEND;
MODULE LIBRARY SOUTH; PROBLEM; DCL LEVEL INT GLOBAL := 2; MODEND;
MODULE LIBRARY ONE; PROBLEM; DCL OWN INT, LEVEL INT GLOBAL SOUTH;
TASK MAIN: LEVEL := 3; MODEND;
MODULE LIBRARY TWO; PROBLEM; DCL LEVEL INT GLOBAL NORTH; MODEND;",
    );
    assert_eq!(editor.faults("a.prl"), [""; 0]);
    assert_eq!(references(&mut editor, "a.prl", "SPARE, |LEVEL"), ["a.prl:1 LEVEL", "a.prl:5 LEVEL"]);
    assert_eq!(references(&mut editor, "a.prl", "|LEVEL := 3"), ["a.prl:2 LEVEL", "a.prl:3 LEVEL", "a.prl:4 LEVEL"]);
}

#[test]
fn a_specification_has_its_own_names_for_components() {
    let late = "MODULE(a); PROBLEM; DCL pair STRUCT [low FIXED, high FIXED, rest STRUCT [x FIXED]] GLOBAL; MODEND;
MODULE(b); PROBLEM; SPC pair STRUCT [high FIXED, top FIXED, rest STRUCT [y FIXED]] GLOBAL(a);
t: TASK MAIN; pair.high := pair.rest.y; END; MODEND;";
    let early = "MODULE; PROBLEM; DCL pair STRUCT (low INT, high INT, rest STRUCT (x INT)) GLOBAL; MODEND;
MODULE; PROBLEM; DCL pair STRUCT (high INT, top INT, rest STRUCT (y INT)) GLOBAL;
TASK MAIN: pair.high := pair.rest.y; MODEND;";
    for text in [late, early] {
        let mut editor = Editor::with_text(text);
        assert_eq!(editor.faults("a.prl"), [""; 0]);
        assert_eq!(each(&editor.ask("completion", "a.prl", "pair.|high"), "label"), ["high", "top", "rest"]);
        assert_eq!(references(&mut editor, "a.prl", "pair.|high"), ["a.prl:2 high", "a.prl:3 high"]);
        assert_eq!(references(&mut editor, "a.prl", "rest.|y"), ["a.prl:2 y", "a.prl:3 y"]);
    }
}

#[test]
fn a_predefined_name_is_explained_unless_the_module_declares_it() {
    let mut editor = Editor::with_text(
        "MODULE; PROBLEM; DCL TIME INT GLOBAL; MODEND;
MODULE; PROBLEM; DCL C CLOCK, B BIN(4); TASK MAIN: BEGIN C := TIME; B := SUBLBIT(B, 1, 4); END; MODEND;",
    );
    assert_eq!(hover(&mut editor, "a.prl", ":= |TIME"), "```pearl\nTIME CLOCK\n```\n\nPredefined\n\nThe time of day");
    assert!(hover(&mut editor, "a.prl", "DCL |TIME").contains("Variable"));
    assert_eq!(references(&mut editor, "a.prl", "DCL |TIME"), ["a.prl:1 TIME"]);
    assert!(each(&editor.ask("completion", "a.prl", "C := |"), "label").contains(&"DATE".into()));
    let help = editor.ask("signatureHelp", "a.prl", "(B, |1");
    assert_eq!(each(&help["signatures"], "label"), ["SUBLBIT(BIN, first INT, count INT) BIN"]);
    assert_eq!(help["signatures"][0]["parameters"][1]["label"], json!([13, 22]));
}
