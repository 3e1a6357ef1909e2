//! Gives each comment of the source to the statement or declaration that it explains.

mod landmarks;
mod placement;
pub(super) mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::ast::Comment;
use crate::lowered::{Program, Stmt, StmtKind};
use crate::source::{FileId, Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CommentSide {
    Before,
    /// At the end of its last line.
    Trailing,
    /// On the next lines. For a routine, that is inside it.
    After,
    /// Beside or right above a specification of it.
    Specified,
    /// Above a group of specifications, of which its own is the first.
    AboveSpecifications,
}

pub(super) struct Comments {
    placed: BTreeMap<(FileId, u32, CommentSide), Vec<Comment>>,
    /// The comments at the end of a routine are its own, not those of the statement that declares it.
    routine_starts: BTreeSet<(FileId, u32)>,
}

impl Comments {
    pub(super) fn new(program: &Program, sources: &Sources) -> Self {
        let specified: BTreeMap<Span, &str> =
            program.specifications.iter().map(|specification| (specification.span, &*specification.name)).collect();
        let definitions = definitions(program);
        let mut placed: BTreeMap<_, Vec<Comment>> = BTreeMap::new();
        for (mut anchor, mut side, mut comment) in placement::place(program, sources) {
            if let Some(name) = specified.get(&anchor) {
                let line = sources.line(anchor);
                let is_near = sources.line(Span { start: comment.span.end, ..comment.span }) + 1 >= line;
                let mut later =
                    specified.range(anchor..).map(|(span, _)| *span).take_while(|span| span.file == anchor.file);
                let starts_group =
                    later.find(|&span| sources.line(span) > line).is_some_and(|span| sources.line(span) == line + 1);
                match definition_of(name, anchor, &definitions, program) {
                    Some(definition) if definition == anchor => {}
                    Some(definition) if side == CommentSide::Trailing || is_near && !starts_group => {
                        (anchor, side) = (definition, CommentSide::Specified)
                    }
                    Some(definition) if is_near => (anchor, side) = (definition, CommentSide::AboveSpecifications),
                    None if side == CommentSide::Trailing => {
                        comment.text = format!("SPC {name}: {}", comment.text.trim())
                    }
                    _ => (anchor, side) = (comment.span, CommentSide::Before),
                }
            }
            placed.entry((anchor.file, anchor.start, side)).or_default().push(comment);
        }
        let routine_starts = program
            .routines
            .iter()
            .filter(|routine| !routine.missing)
            .map(|routine| (routine.span.file, routine.span.start))
            .collect();
        Self { placed, routine_starts }
    }

    /// What stands for no source text has none.
    pub(super) fn take(&mut self, span: Span, side: CommentSide) -> Vec<Comment> {
        let key = (span.file, span.start, side);
        if span.end > span.start { self.placed.remove(&key).unwrap_or_default() } else { Vec::new() }
    }

    /// Those above, beside and below, in the order of the source.
    pub(super) fn take_around(&mut self, span: Span) -> Vec<Comment> {
        [CommentSide::Before, CommentSide::Trailing, CommentSide::After]
            .into_iter()
            .flat_map(|side| self.take(span, side))
            .collect()
    }

    /// The comments on one side of a statement, and of the lone IFs in it that share its closing brace.
    pub(super) fn take_closing(&mut self, Stmt { kind, span, .. }: &Stmt, side: CommentSide) -> Vec<Comment> {
        let mut comments = match kind {
            StmtKind::If(_, then, otherwise) => match (&then[..], &otherwise[..]) {
                (_, [inner]) | ([inner], []) => self.take_closing(inner, side),
                _ => Vec::new(),
            },
            StmtKind::Define(_, body) => body.iter().flat_map(|inner| self.take_closing(inner, side)).collect(),
            _ => Vec::new(),
        };
        if !self.is_routine(*span) {
            comments.extend(self.take(*span, side));
        }
        comments
    }

    /// Whether a routine with a body starts there.
    pub(super) fn is_routine(&self, span: Span) -> bool {
        self.routine_starts.contains(&(span.file, span.start))
    }

    pub(super) fn has(&self, span: Span, sides: &[CommentSide]) -> bool {
        sides.iter().any(|&side| self.placed.contains_key(&(span.file, span.start, side)))
    }

    /// Where the comments above a statement start, or else the statement.
    pub(super) fn start_of(&self, span: Span) -> Span {
        let above =
            self.placed.get(&(span.file, span.start, CommentSide::Before)).and_then(|comments| comments.first());
        above.map_or(span, |first| first.span.min(span))
    }

    /// The comments inside a construct that none of its parts has taken.
    pub(super) fn take_rest(&mut self, span: Span) -> Vec<Comment> {
        let inside =
            (span.file, span.start, CommentSide::Before)..(span.file, span.end.max(span.start), CommentSide::Before);
        let mut rest: Vec<Comment> =
            self.placed.extract_if(inside, |_, _| true).flat_map(|(_, comments)| comments).collect();
        rest.sort_by_key(|comment| comment.span);
        rest
    }

    pub(super) fn take_all(&mut self) -> Vec<Comment> {
        let mut rest: Vec<Comment> = std::mem::take(&mut self.placed).into_values().flatten().collect();
        rest.sort_by_key(|comment| comment.span);
        rest
    }
}

/// The span of each declaration on module level by its name, and whether other modules see it.
fn definitions(program: &Program) -> HashMap<&str, Vec<(Span, bool)>> {
    let variables = program.variables.iter().filter(|variable| variable.owner.is_none());
    let routines = program.routines.iter().filter(|routine| routine.parent.is_none());
    let mut found: HashMap<_, Vec<_>> = HashMap::new();
    for (name, span, is_shared) in (routines.map(|own| (&own.name, own.span, own.global || own.missing)))
        .chain(variables.map(|own| (&own.name, own.span, own.global || own.missing)))
    {
        found.entry(name.as_str()).or_default().push((span, is_shared));
    }
    found
}

/// What a specification at this place means: something of its own module, else what a module exports, else a device.
fn definition_of(
    name: &str,
    at: Span,
    definitions: &HashMap<&str, Vec<(Span, bool)>>,
    program: &Program,
) -> Option<Span> {
    let contains =
        |outer: Span, inner: Span| outer.file == inner.file && (outer.start..outer.end).contains(&inner.start);
    let module = program.modules.iter().find(|module| contains(module.span, at));
    let rank =
        |&&(span, is_shared): &&(Span, bool)| (!module.is_some_and(|module| contains(module.span, span)), !is_shared);
    definitions.get(name)?.iter().filter(|(span, _)| span.end > span.start).min_by_key(rank).map(|(span, _)| *span)
}
