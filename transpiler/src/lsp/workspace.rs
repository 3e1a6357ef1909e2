//! The open documents, and the programs that they belong to.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::path::{Path, PathBuf};

use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    FileChangeType, Position, Uri,
};

use super::snapshot::{Origin, Snapshot, offset_in_line};
use super::uri;
use crate::project::project_file_above;
use crate::source::{FileId, Unsaved, identity};

pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    text: String,
}

#[derive(Default)]
pub(super) struct Workspace {
    /// By the identity of their files.
    pub documents: BTreeMap<PathBuf, Document>,
    unsaved: Unsaved,
    snapshots: Vec<Snapshot>,
    /// Since the last refresh.
    changed: BTreeSet<PathBuf>,
    is_all_outdated: bool,
}

impl Workspace {
    pub fn snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        self.snapshots.iter()
    }

    pub fn find(&self, uri: &Uri) -> Option<(&Snapshot, FileId)> {
        let file = file_of(uri);
        self.snapshots().find_map(|snapshot| Some((snapshot, snapshot.file_with(&file)?)))
    }

    pub fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        let file = file_of(&opened.uri);
        if !is_toml(&file) {
            self.unsaved.set_text(&file, &opened.text);
            self.documents.insert(file, Document { uri: opened.uri, version: opened.version, text: opened.text });
            self.outdate_all();
        }
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let file = file_of(&params.text_document.uri);
        let Some(Document { text, version, .. }) = self.documents.get_mut(&file) else { return };
        for change in params.content_changes {
            match change.range.map(|range| (offset_in(text, range.start), offset_in(text, range.end))) {
                Some((start, end)) => text.replace_range(start..end.max(start), &change.text),
                None => *text = change.text,
            }
        }
        *version = params.text_document.version;
        self.unsaved.set_text(&file, text);
        self.changed.insert(file);
    }

    pub fn close(&mut self, params: &DidCloseTextDocumentParams) {
        let file = file_of(&params.text_document.uri);
        self.documents.remove(&file);
        self.unsaved.remove(&file);
        self.outdate_all();
    }

    pub fn note_disk_changes(&mut self, params: &DidChangeWatchedFilesParams) {
        for event in &params.changes {
            let file = file_of(&event.uri);
            // A new file may be a module or a missing include, and a folder that has gone may have held one.
            let is_by_tool = file.iter().any(|part| part == ".git" || part == "target");
            self.is_all_outdated |= event.typ != FileChangeType::CHANGED && !is_by_tool || is_toml(&file);
            self.changed.insert(file);
        }
    }

    pub fn outdate_all(&mut self) {
        self.is_all_outdated = true;
    }

    /// Checks again what has changed. If there was such a thing, gives the snapshots that are no longer needed.
    pub fn refresh(&mut self) -> Option<Vec<Snapshot>> {
        let (changed, is_all_outdated) = (mem::take(&mut self.changed), mem::take(&mut self.is_all_outdated));
        let is_outdated =
            |snapshot: &Snapshot| is_all_outdated || changed.iter().any(|file| snapshot.file_with(file).is_some());
        if !is_all_outdated && !self.snapshots().any(is_outdated) {
            return None;
        }
        let (mut outdated, mut current): (Vec<_>, Vec<_>) = self.snapshots.drain(..).partition(is_outdated);
        let mut snapshot_of = |origin: Origin| match current.iter().position(|kept| kept.origin == origin) {
            Some(kept) => current.swap_remove(kept),
            None => {
                let uris = self.documents.iter().map(|(file, document)| (file.clone(), document.uri.clone()));
                Snapshot::new(origin, self.unsaved.clone(), &uris.collect())
            }
        };
        let paths = || self.documents.iter().map(|(file, document)| (file, uri::to_path(&document.uri)));
        let projects: BTreeSet<_> = paths().filter_map(|(_, path)| project_file_above(&path)).collect();
        // Of nested projects, the inner one answers for a file that both have.
        let mut snapshots: Vec<_> = projects.into_iter().map(Origin::Project).map(&mut snapshot_of).collect();
        snapshots.sort_by_key(|snapshot| std::cmp::Reverse(snapshot.origin.path().components().count()));
        for (file, path) in paths() {
            if snapshots.iter().all(|snapshot| snapshot.file_with(file).is_none()) {
                let alone = snapshot_of(Origin::File(path));
                // An included file is no program of its own, once the file that includes it is open.
                snapshots.retain(|other| other.lone_file().is_none_or(|lone| alone.file_with(lone).is_none()));
                snapshots.push(alone);
            }
        }
        self.snapshots = snapshots;
        outdated.append(&mut current);
        Some(outdated)
    }
}

fn file_of(uri: &Uri) -> PathBuf {
    identity(&uri::to_path(uri))
}

fn is_toml(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

/// The protocol ends a line with LF, CR LF or CR.
fn offset_in(text: &str, position: Position) -> usize {
    let mut start = 0;
    let line_end = |start: usize| text[start..].find(['\n', '\r']).map(|length| start + length);
    for _ in 0..position.line {
        let Some(end) = line_end(start) else { return text.len() };
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
    }
    start + offset_in_line(&text[start..line_end(start).unwrap_or(text.len())], position.character)
}

#[test]
fn each_kind_of_line_end_counts_once() {
    let offset = |line, column| offset_in("a\r\nä🌡b\rc\n\nd", Position::new(line, column));
    assert_eq!(
        [offset(0, 9), offset(1, 3), offset(2, 0), offset(3, 5), offset(4, 1), offset(9, 0)],
        [1, 9, 11, 13, 15, 15]
    );
}
