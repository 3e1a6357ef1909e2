//! One case: a TOML file that names sources and says what they must give.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use toml_edit::{DocumentMut, Item, Value};

use crate::batch::Batch;
use crate::support::{finish, finish_within, pearl2rs, write};

const CHECK_KEYS: [&str; 3] = ["errors", "rejected_at", "accepted"];
const OTHER_KEYS: [&str; 14] = [
    "source",
    "with",
    "flags",
    "warnings",
    "compiles",
    "args",
    "stdin",
    "script",
    "stdout",
    "watch",
    "exit",
    "stderr_has",
    "creates",
    "rust_has",
];

pub struct Case {
    /// Such as `pearl73/labels`.
    pub name: String,
    path: PathBuf,
    keys: DocumentMut,
}

impl Case {
    pub fn load(root: &Path, path: &Path) -> Case {
        let name = path.strip_prefix(root).unwrap().with_extension("").to_string_lossy().replace('\\', "/");
        let text = fs::read_to_string(path).unwrap();
        let keys: DocumentMut = text.parse().unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        for (key, _) in keys.iter() {
            assert!(CHECK_KEYS.contains(&key) || OTHER_KEYS.contains(&key), "{}: unknown key `{key}`", path.display());
        }
        Case { name, path: path.into(), keys }
    }

    pub fn is_converted(&self) -> bool {
        !CHECK_KEYS.iter().any(|key| self.keys.contains_key(key))
    }

    pub fn crate_name(&self) -> String {
        let words =
            self.name.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.fold("case".into(), |name, word| format!("{name}_{}", word.to_lowercase()))
    }

    pub fn sources(&self) -> Vec<PathBuf> {
        let main = self.text("source").map_or(self.path.with_extension("prl"), |name| self.path.with_file_name(name));
        [main].into_iter().chain(self.texts("with").map(|name| self.path.with_file_name(name))).collect()
    }

    /// The sources and flags, as `check` and `convert` take them.
    pub fn inputs(&self) -> Vec<OsString> {
        self.sources().into_iter().map(OsString::from).chain(self.texts("flags").map(OsString::from)).collect()
    }

    pub fn check(&self) -> Result<(), String> {
        let outcome = finish(pearl2rs().arg("check").args(self.inputs()).args(["--message-format", "json"]));
        let found: Vec<serde_json::Value> = outcome.stdout.lines().map(|line| line.parse().unwrap()).collect();
        let lines_with = |severity: &str| -> BTreeSet<i64> {
            found.iter().filter(|one| one["severity"] == severity).filter_map(|one| one["line"].as_i64()).collect()
        };
        let errors = lines_with("error");
        let is_rejected = self.keys.contains_key("errors") || self.keys.contains_key("rejected_at");
        let is_right = outcome.status == Some(is_rejected.into())
            && self.lines("errors").is_none_or(|expected| expected == errors)
            && self.lines("rejected_at").is_none_or(|expected| !expected.is_disjoint(&errors))
            && self.lines("warnings").is_none_or(|expected| expected == lines_with("warning"));
        ensure(is_right, || {
            format!("status {:?}, errors on {errors:?}\n{}{}", outcome.status, outcome.stdout, outcome.stderr)
        })
    }

    pub fn run(&self, batch: &Batch) -> Result<(), String> {
        let mut program = batch.program(&self.crate_name())?;
        if self.keys.contains_key("warnings") {
            self.check()?;
        }
        if self.keys.get("compiles").and_then(Item::as_bool) == Some(true) {
            return Ok(());
        }
        let folder = tempfile::tempdir().unwrap();
        program.current_dir(&folder).args(self.texts("args"));
        let script_file = || fs::read_to_string(self.path.with_extension("script")).ok();
        if let Some(script) = self.text("script").map(String::from).or_else(script_file) {
            write(folder.path().join("operator.txt"), script);
            program.args(["--script", "operator.txt"]);
        }
        let outcome = finish_within(Duration::from_mins(2), &mut program, self.text("stdin").unwrap_or("").as_bytes());
        let exit = self.keys.get("exit").and_then(Item::as_integer).unwrap_or(0) as i32;
        ensure(outcome.status == Some(exit), || {
            format!("status {:?}, expected {exit}\n{}", outcome.status, outcome.stderr)
        })?;
        let watched: Vec<_> = outcome.stderr.lines().filter(|line| line.starts_with('@')).collect();
        self.compare("stdout", &outcome.stdout)?;
        self.compare("watch", &watched.join("\n"))?;
        // `pearl2rs run` would have shown the warnings there too.
        let warnings = || finish(pearl2rs().arg("check").args(self.inputs())).stderr;
        for text in self.texts("stderr_has") {
            let is_there = outcome.stderr.contains(text) || warnings().contains(text);
            ensure(is_there, || format!("standard error lacks {text:?}:\n{}", outcome.stderr))?;
        }
        self.texts("creates")
            .try_for_each(|name| ensure(folder.path().join(name).is_file(), || format!("{name} was not written")))
    }

    fn compare(&self, key: &str, actual: &str) -> Result<(), String> {
        let Some(expected) = self.text(key) else { return Ok(()) };
        let [expected, actual] =
            [expected, actual].map(|text| text.trim_end().split('\n').map(str::trim_end).collect::<Vec<_>>());
        let Some(at) = (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at)) else {
            return Ok(());
        };
        let [expected, actual] = [expected, actual].map(|lines| lines.get(at).copied().unwrap_or("(the end)"));
        Err(format!("{key} differs in line {}\nexpected: {expected}\n  actual: {actual}", at + 1))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.keys.get(key)?.as_str()
    }

    pub fn texts(&self, key: &str) -> impl Iterator<Item = &str> {
        self.keys.get(key).and_then(Item::as_array).into_iter().flatten().filter_map(Value::as_str)
    }

    fn lines(&self, key: &str) -> Option<BTreeSet<i64>> {
        Some(self.keys.get(key)?.as_array()?.iter().filter_map(Value::as_integer).collect())
    }
}

pub fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}
