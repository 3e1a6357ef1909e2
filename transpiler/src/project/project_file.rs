//! `pearl.toml`: the modules of a program, and how to read them.

use std::path::{Path, PathBuf};

use toml_edit::{Item, Table};

use super::TomlFile;
use super::input::{parse_code, parse_define};
use crate::error::Error;
use crate::pipeline::{Options, StartTasks};
use crate::source::SourceOptions;

pub(super) const NAME: &str = "pearl.toml";

const KEYS: &[&[&str]] = &[
    &["version"],
    &["modules", "files", "sources"],
    &["dialect", "language"],
    &["include", "paths"],
    &["defines", "macros"],
    &["cards"],
    &["start", "tasks", "main"],
    &["allow", "ignore"],
    &["deny-warnings", "deny"],
];

pub(super) struct ProjectFile {
    pub path: PathBuf,
    /// Files and folders.
    pub modules: Vec<PathBuf>,
    pub options: Options,
    pub source_options: SourceOptions,
    pub start: Option<StartTasks>,
}

impl ProjectFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let folder = path.parent().unwrap_or(Path::new(""));
        TomlFile::read(path, |file, table| {
            file.refuse_unknown_keys(table, KEYS);
            let mut options = Options { defines: defines(file, table), ..Options::default() };
            if let Some(item) = table.get("dialect").filter(|item| !options.set_dialect(&as_text(item))) {
                let hint = format!("the dialects are \"{}\"", Options::DIALECTS.join("\", \""));
                file.fault(item.span(), "there is no such dialect", hint);
            }
            options.warnings.denies = file.switch(table, "deny-warnings");
            for (text, span) in file.texts(table, "allow") {
                match parse_code(&text) {
                    Ok(code) => options.warnings.allowed.push(code),
                    Err(hint) => file.fault_at(span, format!("`{text}` is not a code"), hint),
                }
            }
            let modules = match table.get("modules") {
                Some(item) if item.as_array().is_some_and(|list| list.is_empty()) => {
                    file.fault(
                        item.span(),
                        "no module is listed",
                        "without the key, all modules in the folder are taken",
                    );
                    Vec::new()
                }
                Some(_) => paths(file, table, "modules", folder, Path::exists),
                None => vec![folder.to_owned()],
            };
            let include_folders = paths(file, table, "include", folder, Path::is_dir);
            let source_options = SourceOptions { include_folders, cards: file.switch(table, "cards") };
            let names = file.texts(table, "start");
            let start = (!names.is_empty()).then(|| StartTasks { file: (path.into(), file.text().into()), names });
            ProjectFile { path: path.into(), modules, options, source_options, start }
        })
    }
}

/// `90` may be written without quotes.
fn as_text(item: &Item) -> String {
    item.as_integer().map_or_else(|| item.as_str().unwrap_or_default().into(), |number| number.to_string())
}

fn paths(file: &mut TomlFile, table: &Table, key: &str, folder: &Path, is_fit: fn(&Path) -> bool) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for (text, span) in file.texts(table, key) {
        let path = folder.join(text.replace('\\', "/"));
        if !is_fit(&path) {
            let what = if key == "include" { "folder" } else { "file or folder" };
            let hint = similar_name(&path)
                .map_or(format!("paths start at the folder of {NAME}"), |name| format!("did you mean `{name}`?"));
            file.fault_at(span, format!("there is no {what} `{text}`"), hint);
        }
        paths.push(path);
    }
    paths
}

fn similar_name(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_string_lossy().to_lowercase();
    let entries = Path::new(".").join(path.parent()?).read_dir().ok()?.flatten();
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let nearest = names.map(|name| (strsim::osa_distance(&name.to_lowercase(), &wanted), name)).min()?;
    (nearest.0 <= wanted.len().div_ceil(3) && !path.exists()).then_some(nearest.1)
}

/// A table of names and values, or a list in the form of `-D`.
fn defines(file: &mut TomlFile, table: &Table) -> Vec<(String, Option<String>)> {
    let mut entries = Vec::new();
    if let Some(defines) = table.get("defines").and_then(Item::as_table_like) {
        for (name, item) in defines.iter() {
            let span = file.span(defines.key(name).and_then(|key| key.span()));
            match item.as_bool() {
                // TOML puts every key that follows `[defines]` into that table.
                _ if KEYS.iter().any(|words| words[0] == name) => {
                    file.fault_at(span, format!("`{name}` stands among the defines"), "move it above `[defines]`");
                }
                Some(true) => entries.push((name.to_owned(), span)),
                Some(false) => {}
                None if item.is_str() || item.is_integer() => entries.push((format!("{name}={}", as_text(item)), span)),
                None => file.fault_at(
                    span,
                    format!("`{name}` needs true, a whole number or a text"),
                    "put the value in quotes",
                ),
            }
        }
    } else {
        entries = file.texts(table, "defines");
    }
    let parse = |(text, span): (String, _)| {
        parse_define(&text).map_err(|rule| file.fault_at(span, "this is no name for the preprocessor", rule)).ok()
    };
    entries.into_iter().filter_map(parse).collect()
}
