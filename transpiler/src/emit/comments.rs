//! Gives each comment of the source to the statement or declaration that it belongs to.

use std::collections::{BTreeMap, BTreeSet};

use crate::ast::*;
use crate::source::{FileId, Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Before,
    /// Inside a construct, after all its parts.
    AtEnd,
}

pub(super) struct Comments {
    placed: BTreeMap<(FileId, u32, Side), Vec<Comment>>,
    /// The comments at the end of a routine are its own, not those of the statement that declares it.
    routine_starts: BTreeSet<(FileId, u32)>,
}

impl Comments {
    pub(super) fn new(program: &Program, sources: &Sources) -> Self {
        let moved = moved_declarations(program);
        let anchors = anchors(program, &moved);
        let mut comments = program.comments.clone();
        comments.sort_by_key(|comment| comment.span);
        let mut placed: BTreeMap<_, Vec<Comment>> = BTreeMap::new();
        // A file that several modules include gives its comments once.
        let mut seen = BTreeSet::new();
        let (mut passed, mut open, mut closed): (usize, Vec<Span>, Option<Span>) = (0, Vec::new(), None);
        for comment in comments {
            let here = comment.span;
            if !seen.insert((&sources.file(here.file).path, here.start, here.end)) {
                continue;
            }
            let mut close_before = |open: &mut Vec<Span>, point: Span| {
                while let Some(ended) = open.pop_if(|last| last.file != point.file || last.end <= point.start) {
                    closed = Some(ended);
                }
            };
            while let Some(&anchor) =
                anchors.get(passed).filter(|anchor| (anchor.file, anchor.start) < (here.file, here.start))
            {
                close_before(&mut open, anchor);
                open.push(anchor);
                passed += 1;
            }
            close_before(&mut open, here);
            let on_this_line = |file: FileId, at: u32| {
                file == here.file && sources.line(Span { file, start: at, end: at }) == sources.line(here)
            };
            let started =
                passed.checked_sub(1).map(|last| anchors[last]).filter(|last| on_this_line(last.file, last.start));
            let ended = closed.filter(|last| on_this_line(last.file, last.end));
            // What stands at the head of a block speaks of the block, and does not move with its first declaration.
            let is_at_head = open.last().is_some_and(|around| closed.is_none_or(|last| last < *around));
            let next = anchors[passed..]
                .iter()
                .find(|next| !(is_at_head && moved.contains(next)))
                .filter(|next| next.file == here.file && open.last().is_none_or(|around| next.start < around.end));
            let is_note = here.start == here.end;
            let (anchor, side) = match (started.or(ended).filter(|_| !is_note), next, open.last()) {
                (Some(trailed), ..) => (trailed, if started.is_some() { Side::Before } else { Side::AtEnd }),
                (None, Some(next), _) => (*next, Side::Before),
                (None, None, Some(around)) => (*around, Side::AtEnd),
                (None, None, None) => (here, Side::Before),
            };
            placed.entry((anchor.file, anchor.start, side)).or_default().push(comment);
        }
        let routine_starts = program.routines.iter().map(|routine| (routine.span.file, routine.span.start)).collect();
        Self { placed, routine_starts }
    }

    pub(super) fn take(&mut self, span: Span, side: Side) -> Vec<Comment> {
        self.placed.remove(&(span.file, span.start, side)).unwrap_or_default()
    }

    /// A statement that stands for no source text has none.
    pub(super) fn take_leading(&mut self, span: Span) -> Vec<Comment> {
        if span.end > span.start { self.take(span, Side::Before) } else { Vec::new() }
    }

    /// The comments at the end of a statement, and of the lone IFs in it that share its closing brace.
    pub(super) fn take_closing(&mut self, Stmt { kind, span }: &Stmt) -> Vec<Comment> {
        let mut comments = match kind {
            StmtKind::If(_, then, otherwise) => match (&then[..], &otherwise[..]) {
                (_, [inner]) | ([inner], []) => self.take_closing(inner),
                _ => Vec::new(),
            },
            StmtKind::Define(_, body) => return body.iter().flat_map(|inner| self.take_closing(inner)).collect(),
            _ => Vec::new(),
        };
        if span.end > span.start && !self.routine_starts.contains(&(span.file, span.start)) {
            comments.extend(self.take(*span, Side::AtEnd));
        }
        comments
    }

    pub(super) fn has_any(&self, span: Span) -> bool {
        [Side::Before, Side::AtEnd].into_iter().any(|side| self.placed.contains_key(&(span.file, span.start, side)))
    }

    /// The comments inside a construct that none of its parts has taken.
    pub(super) fn take_rest(&mut self, span: Span) -> Vec<Comment> {
        let inside = (span.file, span.start, Side::Before)..(span.file, span.end.max(span.start), Side::Before);
        let mut rest: Vec<Comment> =
            self.placed.extract_if(inside, |_, _| true).flat_map(|(_, comments)| comments).collect();
        rest.sort_by_key(|comment| comment.span);
        rest
    }

    pub(super) fn take_all(&mut self) -> Vec<Comment> {
        std::mem::take(&mut self.placed).into_values().flatten().collect()
    }
}

/// The names of the locals that are declared where they are first assigned.
fn moved_declarations(program: &Program) -> BTreeSet<Span> {
    let mut moved = BTreeSet::new();
    program.each_statement(&mut |Stmt { kind, span }| {
        let locals = match kind {
            StmtKind::Declare(local) => std::slice::from_ref(local),
            StmtKind::Define(locals, _) => locals,
            _ => &[],
        };
        let is_elsewhere = |name: &Span| name.file != span.file || name.end <= span.start;
        moved.extend(locals.iter().map(|&local| program[local].span).filter(is_elsewhere));
    });
    moved
}

/// Everything that can take a comment, in the order of the source, outer ones first.
fn anchors(program: &Program, moved: &BTreeSet<Span>) -> Vec<Span> {
    let mut anchors: Vec<Span> = program.modules.iter().map(|module| module.span).collect();
    anchors.extend(program.routines.iter().map(|routine| routine.span));
    anchors.extend(program.variables.iter().filter(|variable| variable.owner.is_none()).map(|variable| variable.span));
    anchors.extend(moved);
    for record in program.records.iter().filter(|record| record.merged_into.is_none()) {
        anchors.push(record.span);
        anchors.extend(record.fields.iter().map(|field| field.span));
    }
    program.each_statement(&mut |statement| {
        if !matches!(statement.kind, StmtKind::Label(_)) {
            anchors.push(statement.span);
        }
    });
    anchors.retain(|anchor| anchor.end > anchor.start);
    anchors.sort_by_key(|anchor| (anchor.file, anchor.start, std::cmp::Reverse(anchor.end)));
    anchors
}

/// The lines of a comment, without the indentation that they share and without what could disturb rustc or a reader.
pub(super) fn lines(text: &str) -> Vec<String> {
    let is_unsafe = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
    };
    let clean = |line: &str| line.replace('\t', "    ").replace(is_unsafe, " ").trim_end().to_owned();
    let mut lines: Vec<String> = text.trim().lines().map(clean).collect();
    let indentation = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let shared = lines.iter().skip(1).filter(|line| !line.is_empty()).map(indentation).min().unwrap_or(0);
    lines.iter_mut().skip(1).filter(|line| !line.is_empty()).for_each(|line| *line = line.split_off(shared));
    lines
}

/// A line as Markdown that shows just this text: no list, heading, code block, link or tag.
pub(super) fn as_documentation(line: &str) -> String {
    let line = line.trim();
    let mut escaped = String::new();
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    for (position, letter) in line.char_indices() {
        let next = line[position + letter.len_utf8()..].chars().next();
        let is_markup = match letter {
            '-' | '+' | '*' | '>' | '#' | '~' | '=' | '|' | '_' if position == 0 => true,
            '.' | ')' => digits > 0 && position == digits && next.is_none_or(char::is_whitespace),
            '<' => next.is_some_and(|next| next.is_alphabetic() || matches!(next, '/' | '!' | '?')),
            '`' | '[' => true,
            _ => false,
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}
