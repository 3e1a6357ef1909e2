//! An editor with a folder of its own. It has its own framing and its own count of columns.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{pearl2rs, repository};

pub struct Editor {
    pub folder: TempDir,
    server: Child,
    output: BufReader<ChildStdout>,
    /// Numbers the requests and the versions.
    count: u64,
    open: BTreeMap<String, String>,
    /// By the name of the file.
    diagnostics: BTreeMap<String, Value>,
}

/// A copy of the program in `plant`, under a name that a URI must escape.
pub fn plant_folder() -> TempDir {
    let folder = tempfile::Builder::new().prefix("Kläranlage #1 ").tempdir().unwrap();
    for entry in fs::read_dir(repository().join("tests/editor/plant")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

impl Editor {
    /// Nothing has been said to the server yet.
    pub fn before_start(folder: TempDir) -> Self {
        let mut server = pearl2rs().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Editor { folder, server, output, count: 0, open: BTreeMap::new(), diagnostics: BTreeMap::new() }
    }

    pub fn in_folder(folder: TempDir) -> Self {
        let mut editor = Editor::before_start(folder);
        editor.request("initialize", json!({ "capabilities": {} })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// With both modules of the plant open.
    pub fn with_plant() -> Self {
        let mut editor = Editor::in_folder(plant_folder());
        editor.open("tank.prl");
        editor.open("panel.prl");
        editor
    }

    /// With `a.prl` open, which is in no project and was never saved.
    pub fn with_text(text: &str) -> Self {
        let mut editor = Editor::in_folder(tempfile::tempdir().unwrap());
        editor.set_text("a.prl", text);
        editor
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub fn document(&self, file: &str) -> Value {
        let escape = |byte: &u8| match byte {
            b'/' | b'.' | b'a'..=b'z' => char::from(*byte).to_string(),
            _ => format!("%{byte:02x}"),
        };
        let path: String = self.path(file).to_str().unwrap().as_bytes().iter().map(escape).collect();
        json!({ "uri": format!("file://{path}") })
    }

    pub fn text(&self, file: &str) -> String {
        self.open.get(file).cloned().unwrap_or_else(|| fs::read_to_string(self.path(file)).unwrap())
    }

    pub fn send_body(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_mut().unwrap().write_all(&message).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    /// The error is the code and the message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, (i64, String)> {
        self.count += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params });
        self.send_body(request.to_string().as_bytes());
        loop {
            let message = self.receive();
            if message["method"] == "textDocument/publishDiagnostics" {
                self.diagnostics.insert(file_name(&message["params"]["uri"]), message["params"]["diagnostics"].clone());
            } else if let Some(error) = message.get("error") {
                return Err((error["code"].as_i64().unwrap(), error["message"].as_str().unwrap().into()));
            } else if message["id"] == self.count {
                return Ok(message["result"].clone());
            }
        }
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has ended");
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn open(&mut self, file: &str) {
        self.set_text(file, &self.text(file));
    }

    pub fn close(&mut self, file: &str) {
        self.open.remove(file);
        self.notify("textDocument/didClose", json!({ "textDocument": self.document(file) }));
    }

    /// Opens the file if need be, and does not save it.
    pub fn set_text(&mut self, file: &str, text: &str) {
        self.count += 1;
        let (uri, version) = (self.document(file)["uri"].clone(), self.count);
        if self.open.insert(file.into(), text.into()).is_some() {
            let document = json!({ "uri": uri, "version": version });
            let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.notify("textDocument/didChange", change);
        } else {
            let document = json!({ "uri": uri, "version": version, "languageId": "pearl", "text": text });
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
    }

    pub fn replace(&mut self, file: &str, old: &str, new: &str) {
        assert!(self.text(file).contains(old), "{file} has no `{old}`");
        self.set_text(file, &self.text(file).replacen(old, new, 1));
    }

    /// The place of the `|` in `marked`, which is otherwise a piece of the file.
    pub fn place(&self, file: &str, marked: &str) -> Value {
        let text = self.text(file);
        let start = text.find(&marked.replace('|', "")).unwrap_or_else(|| panic!("{file} has no `{marked}`"));
        let before = &text[..start + marked.find('|').unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        json!({ "textDocument": self.document(file), "position": position })
    }

    pub fn ask(&mut self, method: &str, file: &str, marked: &str) -> Value {
        let mut params = self.place(file, marked);
        params["context"] = match method {
            "references" => json!({ "includeDeclaration": true }),
            _ => Value::Null,
        };
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    pub fn ask_about_file(&mut self, method: &str, file: &str) -> Value {
        self.request(&format!("textDocument/{method}"), json!({ "textDocument": self.document(file) })).unwrap()
    }

    /// The server has published all that it knows before it answers a request.
    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        self.request("workspace/symbol", json!({ "query": "?" })).unwrap();
        self.diagnostics.get(file).map_or(Vec::new(), |list| list.as_array().unwrap().clone())
    }

    /// Each as its code and the text that it marks.
    pub fn faults(&mut self, file: &str) -> Vec<String> {
        let list = self.diagnostics(file);
        list.iter()
            .map(|one| format!("{} {}", one["code"].as_str().unwrap(), self.marked(file, &one["range"])))
            .collect()
    }

    pub fn marked(&self, file: &str, range: &Value) -> String {
        let text = self.text(file);
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].into()
    }

    /// As `file:line text`, with lines from 1.
    pub fn shown(&self, location: &Value) -> String {
        let (file, range) = (file_name(&location["uri"]), &location["range"]);
        format!("{file}:{} {}", range["start"]["line"].as_u64().unwrap() + 1, self.marked(&file, range))
    }

    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let file = file_name(&json!(uri));
            let mut text = self.text(&file);
            for edit in edits.as_array().unwrap().iter().rev() {
                let range = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
                text.replace_range(range, edit["newText"].as_str().unwrap());
            }
            self.set_text(&file, &text);
        }
    }

    /// Closes the server's input, and gives its exit status.
    pub fn leave(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn file_name(uri: &Value) -> String {
    uri.as_str().unwrap().rsplit('/').next().unwrap().into()
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start + String::from_utf16(&text[start..].encode_utf16().take(character).collect::<Vec<_>>()).unwrap().len()
}

/// One field of each element of a list, as text.
pub fn each(list: &Value, field: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|element| element[field].as_str().unwrap().into()).collect()
}
