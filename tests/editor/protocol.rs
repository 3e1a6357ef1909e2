//! The server's life, which no text and no request may end.

use serde_json::{Value, json};

use crate::client::{Editor, plant_folder};
use crate::mutation::mutate;
use crate::names::EARLY;

const REQUESTS: [&str; 14] = [
    "declaration",
    "definition",
    "references",
    "documentHighlight",
    "hover",
    "completion",
    "signatureHelp",
    "prepareRename",
    "rename",
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "codeAction",
    "rust",
];
const REQUEST_FAILED: i64 = -32803;

fn code(answer: Result<Value, (i64, String)>) -> i64 {
    answer.unwrap_err().0
}

/// Each gets an answer or a refusal, and none an internal error.
fn ask_everything(editor: &mut Editor, file: &str, line: u32, character: u32) {
    let position = json!({ "line": line, "character": character });
    let params = json!({
        "textDocument": editor.document(file),
        "position": position,
        "range": { "start": position, "end": position },
        "context": { "includeDeclaration": false, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
        "newName": "other",
    });
    for request in REQUESTS {
        let answer = match request {
            "rust" => {
                editor.request("workspace/executeCommand", json!({ "command": "pearl2rs.rust", "arguments": [params] }))
            }
            _ => editor.request(&format!("textDocument/{request}"), params.clone()),
        };
        assert!(
            matches!(answer, Ok(_) | Err((REQUEST_FAILED, _))),
            "{request} at {position}: {answer:?}\n{}",
            editor.text(file)
        );
    }
}

#[test]
fn it_starts_and_ends_as_the_protocol_says() {
    let mut editor = Editor::before_start(plant_folder());
    assert_eq!(code(editor.request("shutdown", Value::Null)), -32002);
    assert_eq!(editor.request("initialize", json!({})).unwrap()["serverInfo"]["name"], "pearl2rs");
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(editor.request("workspace/symbol", json!({ "query": "" }))), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.leave(), Some(0));
    assert_eq!(Editor::with_plant().leave(), Some(1), "its editor has gone without a word");
}

#[test]
fn it_outlives_wrong_messages() {
    let mut editor = Editor::with_plant();
    for body in [&b"{"[..], b"", b"[1]", b"\xff\xfe", br#"{"id":99,"result":null}"#] {
        editor.send_body(body);
    }
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    editor.notify("textDocument/didClose", json!({ "textDocument": editor.document("never.prl") }));
    assert_eq!(code(editor.request("textDocument/formatting", json!({}))), -32601);
    assert_eq!(code(editor.request("textDocument/hover", json!({ "position": -1 }))), -32602);
    assert_eq!(code(editor.request("workspace/executeCommand", json!({ "command": "pearl2rs.rust" }))), REQUEST_FAILED);
    ask_everything(&mut editor, "tank.prl", u32::MAX, u32::MAX);
    ask_everything(&mut editor, "pearl.toml", 0, 0);
    assert!(editor.ask("definition", "tank.prl", "CALL |store").is_object());
}

#[test]
fn it_takes_the_changed_part_of_a_text() {
    let mut editor = Editor::with_plant();
    let [start, end] = ["|Füllstand", "Füllstand|"].map(|marked| editor.place("tank.prl", marked)["position"].take());
    let document = json!({ "uri": editor.document("tank.prl")["uri"], "version": 99 });
    let change = json!({ "range": { "start": start, "end": end }, "text": "Höhe" });
    editor.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    let hover = editor.ask("hover", "tank.prl", "DCL |state").to_string();
    assert!(hover.contains(r"\n\nHöhe \\*jetzt"), "{hover}");
}

#[test]
fn it_answers_on_any_text() {
    let mut editor = Editor::with_plant();
    let deep = format!("MODULE(m); PROBLEM; t: TASK; x := {}1;", "(".repeat(20_000));
    for text in
        ["", "\0", "'", "'\\", "/*", "#", ".", ")).", "\u{feff}ä🌡.\r\r\n", "#INCLUDE a.prl;", "#ELSE;#FIN;#IF", &deep]
    {
        editor.set_text("a.prl", text);
        [1, 3, 99_999].into_iter().for_each(|character| ask_everything(&mut editor, "a.prl", 0, character));
    }
    let rng = &mut fastrand::Rng::with_seed(1);
    for (file, sound) in [("tank.prl", editor.text("tank.prl")), ("a.prl", EARLY.into())] {
        for _ in 0..40 {
            editor.set_text(file, &mutate(&sound, rng));
            ask_everything(&mut editor, file, rng.u32(..sound.lines().count() as u32), rng.u32(..24));
        }
    }
}
