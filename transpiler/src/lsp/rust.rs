//! The Rust that a statement or declaration becomes.

use serde_json::{Value, json};

use super::snapshot::Snapshot;
use crate::emit::SourceMap;
use crate::error::Error;
use crate::project::format_text;
use crate::source::Span;

/// The text, the file of the crate that holds it, and the range of the PEARL that it stands for.
pub(super) fn of_statement(snapshot: &Snapshot, cursor: Span) -> Result<Value, String> {
    let translation = snapshot.translation().map_err(|error| match (error, snapshot.errors().next()) {
        (Error::Source(_), Some(first)) => {
            format!("only a program without errors has Rust; the first is at {}", snapshot.place(first.span))
        }
        _ => error.to_string(),
    })?;
    let (sources, path) = (&translation.report.sources, &snapshot.sources().file(cursor.file).path);
    let at = on_code(snapshot, cursor);
    let is_around = |span: &Span| sources.file(span.file).path == *path && span.start <= at && at <= span.end;
    let map = SourceMap::new(&translation.files, sources);
    let spans = map.files.iter().flat_map(|file| file.entries.iter().map(|entry| (entry.span, &file.path)));
    let innermost = spans.filter(|(span, _)| is_around(span)).min_by_key(|(span, _)| span.end - span.start);
    let nothing_here = || "nothing at the cursor has Rust of its own".to_owned();
    let (statement, rust_path) = innermost.ok_or_else(nothing_here)?;

    let mut file = translation.files.iter().find(|file| file.path == *rust_path).ok_or_else(nothing_here)?.clone();
    file.text = format_text(file.text);
    let lines: Vec<&str> = file.text.lines().collect();
    let entries = &SourceMap::new(std::slice::from_ref(&file), sources).files[0].entries;
    let is_inside =
        |span: Span| span.file == statement.file && statement.start <= span.start && span.end <= statement.end;
    // A declaration may have code in several places, such as a field and its initial value.
    let (mut pieces, mut passed) = (Vec::new(), 0);
    for run in entries.chunk_by(|one, next| is_inside(one.span) == is_inside(next.span)) {
        passed += run.len();
        if is_inside(run[0].span) {
            let end = entries.get(passed).map_or(lines.len(), |next| next.rust_line as usize - 1);
            pieces.push(excerpt(&lines[run[0].rust_line as usize - 1..end]));
        }
    }
    let range = snapshot.range(Span { file: cursor.file, ..statement });
    Ok(json!({ "rust": pieces.join("\n// ...\n"), "file": file.path, "range": range }))
}

/// A cursor in the blanks before a statement means that statement.
fn on_code(snapshot: &Snapshot, cursor: Span) -> u32 {
    let text = &snapshot.sources().file(cursor.file).text;
    (text.len() - text[cursor.start as usize..].trim_start_matches([' ', '\t']).len()) as u32
}

/// Without its indentation, the braces that close outer blocks, and the comments and attributes of what follows.
fn excerpt(lines: &[&str]) -> String {
    let indentation = lines.first().map_or("", |first| &first[..first.len() - first.trim_start().len()]);
    let own = lines.iter().map_while(|line| line.strip_prefix(indentation).or(line.is_empty().then_some("")));
    let mut own: Vec<_> = own.collect();
    while own.pop_if(|last| last.is_empty() || last.starts_with("//") || last.starts_with("#[")).is_some() {}
    own.join("\n")
}
