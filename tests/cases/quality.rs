//! What every generated crate must be, besides right: clean, complete and the same each time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use crate::batch::Batch;
use crate::case::{Case, ensure};
use crate::support::{finish, pearl2rs, repository};

pub fn passes_clippy_and_rustfmt(case: &Case, batch: &Batch) -> Result<(), String> {
    static LINTS: OnceLock<BTreeMap<String, String>> = OnceLock::new();
    let folder = built_folder(case, batch)?;
    batch.has_no_warning(&case.crate_name())?;
    if let Some(lints) = LINTS.get_or_init(|| batch.messages_by_crate("clippy")).get(&case.crate_name()) {
        return Err(lints.clone());
    }
    let roots = ["src/lib.rs", "src/main.rs"].map(|root| folder.join(root));
    let rustfmt = finish(Command::new("rustfmt").args(["--check", "--edition", "2024"]).args(roots));
    ensure(rustfmt.status == Some(0), || rustfmt.stdout + &rustfmt.stderr)
}

pub fn is_complete_and_repeatable(case: &Case, batch: &Batch) -> Result<(), String> {
    let folder = built_folder(case, batch)?;
    let has_line_comments = !convert(case, &folder, "--check")?.contains("from dialect 73");
    let rust = rust_in(&folder);
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let plain = unindented(&rust);
    for wanted in case.texts("rust_has") {
        ensure(plain.contains(&unindented(wanted)), || format!("the crate lacks\n{wanted}"))?;
    }
    let rust_words = words(&rust);
    for path in case.sources().into_iter().filter(|path| path.is_file()) {
        let pearl = String::from_utf8_lossy(&fs::read(&path).unwrap())
            .replace('\0', "")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let columns = if case.inputs().contains(&"--cards".into()) { 72 } else { usize::MAX };
        let pearl: String = pearl.lines().flat_map(|line| line.chars().take(columns).chain(['\n'])).collect();
        for line in comments(&pearl, has_line_comments).into_iter().flat_map(str::lines) {
            ensure(rust_words.contains(&words(line)), || format!("a comment of {} is lost: {line}", path.display()))?;
        }
    }
    Ok(())
}

pub fn checked_in_crate_is_current(case: &Case) -> Result<(), String> {
    let folder = repository().join(case.name.replace("examples/", "examples/generated/"));
    let mode = if env::var_os("UPDATE_EXAMPLES").is_some() { "--force" } else { "--check" };
    convert(case, &folder, mode)
        .map(drop)
        .map_err(|fault| fault + "Run this test with UPDATE_EXAMPLES=1 to write it anew.")
}

fn rust_in(folder: &Path) -> String {
    let files = glob::glob(&format!("{}/src/**/*.rs", glob::Pattern::escape(&folder.to_string_lossy()))).unwrap();
    files.flatten().map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn built_folder(case: &Case, batch: &Batch) -> Result<PathBuf, String> {
    batch.folder(&case.crate_name()).map_err(|_| format!("not built: see {}::run", case.name))
}

fn convert(case: &Case, folder: &Path, mode: &str) -> Result<String, String> {
    let mut command = pearl2rs();
    command.arg("convert").args(case.inputs()).arg("-o").arg(folder).arg(mode);
    let outcome = finish(command.arg("--runtime").arg(repository().join("pearl-rt")));
    if outcome.status == Some(0) { Ok(outcome.stderr) } else { Err(outcome.stderr) }
}

/// The ASCII letters and digits, which survive any decoding, escaping and wrapping.
fn words(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).collect()
}

/// The comments outside conditional compilation, which may drop text.
fn comments(mut pearl: &str, has_line_comments: bool) -> Vec<&str> {
    let mut found = Vec::new();
    let mut open_conditionals = 0;
    while let Some(at) = pearl.find(['\'', '!', '/', '#']) {
        let (mark, rest) = pearl[at..].split_at(1);
        let (inside, after) = match mark {
            "'" => ("", rest.split_once(['\'', '\n']).map_or("", |(_, after)| after)),
            "!" if has_line_comments => rest.split_once('\n').unwrap_or((rest, "")),
            "/" if rest.starts_with('*') => rest[1..].split_once("*/").unwrap_or((rest, "")),
            "#" => {
                let is = |word: &str| rest.get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word));
                open_conditionals += i32::from(is("IF")) - i32::from(is("FIN") || is("ENDIF"));
                ("", rest)
            }
            _ => ("", rest),
        };
        found.extend((open_conditionals == 0).then_some(inside));
        pearl = after;
    }
    found
}
