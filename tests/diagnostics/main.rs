//! What the command says about faulty programs. `cargo insta review` shows a changed message beside the old one.

mod explain;
mod mistakes;
mod mutants;
#[path = "../support/mutation.rs"]
mod mutation;
#[path = "../support/mod.rs"]
mod support;

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use support::{Outcome, finish, pearl2rs, write};

const MAIN_FILE: &str = "example.prl";

/// Files in a folder of their own, and the arguments that check them.
struct Example {
    folder: TempDir,
    text: String,
    arguments: Vec<String>,
}

impl Example {
    /// The text is that of `example.prl`, until a line `==> NAME <==` begins another file.
    fn new(text: &str, arguments: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (number, part) in text.split("==> ").enumerate() {
            let (name, contents) = if number == 0 { (MAIN_FILE, part) } else { part.split_once(" <==\n").unwrap() };
            write(folder.path().join(name), contents);
        }
        Self { folder, text: text.into(), arguments: arguments.split(' ').map(String::from).collect() }
    }

    fn run(&self, more: &[&str]) -> Outcome {
        finish(pearl2rs().current_dir(&self.folder).env("NO_COLOR", "1").args(&self.arguments).args(more))
    }

    fn diagnostics(&self) -> Vec<Value> {
        self.run(&["--message-format", "json"]).stdout.lines().map(|line| line.parse().unwrap()).collect()
    }

    /// It passes without an error or a warning.
    fn assert_sound(&self, more: &[&str], name: &str) {
        let outcome = self.run(&[more, &["--message-format", "short"]].concat());
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{name}");
    }

    /// The source with what a user is told about it.
    fn transcript(&self) -> String {
        let folder = format!("{}/", fs::canonicalize(&self.folder).unwrap().display());
        let messages = self.run(&[]).stderr.replace(&folder, "");
        format!("{}\n$ pearl2rs {}\n{messages}", self.text, self.arguments.join(" "))
    }

    /// Changes a file as an editor would that is given the `mend` of a diagnostic.
    fn apply(&self, mend: &Value) {
        let path = self.folder.path().join(mend["file"].as_str().unwrap());
        let mut text = fs::read_to_string(&path).unwrap();
        let [start, end] = [["line", "column"], ["end_line", "end_column"]].map(|keys| {
            let [line, column] = keys.map(|key| mend[key].as_u64().unwrap() as usize - 1);
            let line_start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
            line_start + text[line_start..].chars().take(column).map(char::len_utf8).sum::<usize>()
        });
        text.replace_range(start..end, mend["text"].as_str().unwrap());
        write(path, text);
    }
}
