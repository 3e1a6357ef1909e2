//! Decides what each comment explains, from where it stands.

use std::collections::{BTreeMap, BTreeSet};

use super::CommentSide;
use super::landmarks::Landmarks;
use super::text::is_disabled_code;
use crate::ast::Comment;
use crate::lowered::{Program, Stmt, StmtKind};
use crate::source::{Sources, Span};

/// A comment that is indented so much further than the code around it stands in a column of trailing comments.
const COLUMN_DISTANCE: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AnchorKind {
    Module,
    Routine,
    Statement,
    /// Of a variable, record or component, or a name in a specification.
    Declaration,
    /// The name of a local that is declared where it is first assigned.
    MovedLocal,
}

/// What can take a comment.
#[derive(Clone, Copy)]
struct Anchor {
    span: Span,
    kind: AnchorKind,
    /// How many others lie inside it.
    inner: usize,
}

/// Walks through the anchors in the order of the text.
struct Walk<'a> {
    sources: &'a Sources,
    landmarks: Landmarks,
    anchors: Vec<Anchor>,
    passed: usize,
    /// Those around the present comment, the innermost last.
    open: Vec<Anchor>,
    /// The one that has ended last.
    closed: Option<Anchor>,
    /// The comment before, and its place if it trails code.
    previous: Option<(Span, Option<(Span, CommentSide)>)>,
}

/// Each comment with what it belongs to. That is the comment itself if it belongs to nothing.
pub(super) fn place(program: &Program, sources: &Sources) -> Vec<(Span, CommentSide, Comment)> {
    let mut comments = program.comments.clone();
    comments.sort_by_key(|comment| comment.span);
    let (landmarks, anchors) = (Landmarks::find(&comments, sources), anchors(program));
    let mut walk = Walk { sources, landmarks, anchors, passed: 0, open: Vec::new(), closed: None, previous: None };
    // A file that several modules include gives its comments once.
    let mut seen = BTreeSet::new();
    comments.retain(|Comment { span, .. }| seen.insert((&sources.file(span.file).path, span.start, span.end)));
    let placed = |comment: Comment| {
        walk.advance_to(comment.span);
        let trailed = walk.trailed(&comment);
        walk.previous = Some((comment.span, trailed));
        let (anchor, side) = trailed.unwrap_or_else(|| walk.between(&comment));
        (anchor, side, comment)
    };
    comments.into_iter().map(placed).collect()
}

impl Walk<'_> {
    fn advance_to(&mut self, here: Span) {
        let is_passed = |anchor: &&Anchor| (anchor.span.file, anchor.span.start) < (here.file, here.start);
        while let Some(&anchor) = self.anchors.get(self.passed).filter(is_passed) {
            self.close_before(anchor.span);
            self.open.push(anchor);
            self.passed += 1;
        }
        self.close_before(here);
    }

    fn close_before(&mut self, point: Span) {
        while let Some(ended) = self.open.pop_if(|last| last.span.file != point.file || last.span.end <= point.start) {
            self.closed = Some(ended);
        }
    }

    fn first_line(&self, span: Span) -> u32 {
        self.sources.line(span)
    }

    fn last_line(&self, span: Span) -> u32 {
        self.sources.line(Span { start: span.end.saturating_sub(1).max(span.start), ..span })
    }

    /// Where the line starts on which the span does, and how many blanks it starts with.
    fn line_of(&self, span: Span) -> (u32, u32) {
        let file = self.sources.file(span.file);
        let range = file.line_range(self.first_line(span));
        (range.start as u32, file.text[range].bytes().take_while(u8::is_ascii_whitespace).count() as u32)
    }

    /// The anchor before the comment within what is around it.
    fn sibling(&self, here: Span) -> Option<Anchor> {
        let is_inside = |closed: &Anchor| self.open.last().is_none_or(|around| around.span.start <= closed.span.start);
        self.closed.filter(|closed| closed.span.file == here.file && is_inside(closed))
    }

    /// The anchor after it. What stands at the head of a block does not move with the block's first declaration.
    fn next(&self, here: Span) -> Option<Anchor> {
        let is_at_head = self.sibling(here).is_none() && !self.open.is_empty();
        let next =
            self.anchors[self.passed..].iter().find(|next| !(is_at_head && next.kind == AnchorKind::MovedLocal))?;
        let is_inside = self.open.last().is_none_or(|around| next.span.start < around.span.end);
        (next.span.file == here.file && is_inside).then_some(*next)
    }

    /// The place of a comment that speaks of the code to its left, or goes on with one that does.
    fn trailed(&self, comment: &Comment) -> Option<(Span, CommentSide)> {
        let here = comment.span;
        if here.start == here.end {
            return None;
        }
        let (line, (line_start, indentation)) = (self.first_line(here), self.line_of(here));
        let previous =
            self.previous.filter(|(previous, _)| previous.file == here.file && previous.end > previous.start);
        let starts_line = here.start == line_start + indentation;
        if let Some((previous, place)) = previous.filter(|(previous, _)| self.last_line(*previous) == line) {
            let gap = self.sources.file(here.file).text.get(previous.end as usize..here.start as usize);
            if gap.is_none_or(|gap| gap.trim().is_empty()) {
                return place;
            }
        }
        let (sibling, around) = (self.sibling(here), self.open.last().copied());
        let is_undivided = |anchor: &Anchor| self.landmarks.divider(here.file, anchor.span.end, here.start).is_none();
        if starts_line {
            let is_far_right = |code: Span| indentation >= self.line_of(code).1 + COLUMN_DISTANCE;
            let is_alone = self
                .next(here)
                .is_none_or(|next| self.first_line(next.span) > self.last_line(here) && is_far_right(next.span));
            if !is_alone || is_disabled_code(&comment.text) {
                return None;
            }
            if let Some((previous, place)) = previous.filter(|(previous, _)| self.last_line(*previous) + 1 == line) {
                return place.filter(|_| self.sources.column(previous).abs_diff(indentation + 1) < COLUMN_DISTANCE);
            }
            let is_above = |sibling: &Anchor| self.last_line(sibling.span) + 1 == line && is_far_right(sibling.span);
            return sibling.filter(is_above).filter(is_undivided).map(|sibling| (sibling.span, CommentSide::Trailing));
        }
        // The heading or declaration goes on in this line.
        let goes_on = |anchor: &Anchor| !self.landmarks.has_semicolon(here.file, anchor.span.start, line_start);
        match (sibling, around) {
            (Some(sibling), _) if self.last_line(sibling.span) == line && is_undivided(&sibling) => {
                Some(self.at_end_of(sibling))
            }
            (Some(sibling @ Anchor { kind: AnchorKind::Declaration | AnchorKind::MovedLocal, .. }), _)
                if goes_on(&sibling) =>
            {
                Some((sibling.span, CommentSide::Trailing))
            }
            (_, Some(around)) if self.last_line(around.span) == self.last_line(here) && self.next(here).is_none() => {
                Some(self.at_end_of(around))
            }
            (None, Some(around)) if around.kind != AnchorKind::Statement && goes_on(&around) => {
                Some((around.span, CommentSide::Before))
            }
            _ => None,
        }
    }

    /// A construct on one line gets several in Rust, and the last of them is only a brace.
    fn at_end_of(&self, anchor: Anchor) -> (Span, CommentSide) {
        let is_one_line = self.first_line(anchor.span) == self.last_line(anchor.span);
        match (anchor.kind, anchor.inner) {
            (AnchorKind::Statement, 1) if is_one_line => (self.anchors[self.passed - 1].span, CommentSide::Trailing),
            (AnchorKind::Statement, 2..) | (AnchorKind::Routine | AnchorKind::Module, _) if is_one_line => {
                (anchor.span, CommentSide::Before)
            }
            _ => (anchor.span, CommentSide::Trailing),
        }
    }

    /// The place of any other comment. It does not cross an ELSE or the like, unless it is that word's own.
    fn between(&self, comment: &Comment) -> (Span, CommentSide) {
        let here = comment.span;
        let (sibling, next) = (self.sibling(here), self.next(here));
        let around = match self.open.last() {
            Some(around @ Anchor { kind: AnchorKind::Routine | AnchorKind::Statement, .. }) => *around,
            around => {
                let declaration = around.filter(|around| around.kind != AnchorKind::Module);
                return (next.or(declaration.copied()).map_or(here, |anchor| anchor.span), CommentSide::Before);
            }
        };
        let divider = self.landmarks.divider(here.file, here.end, next.map_or(around.span.end, |next| next.span.start));
        let introduces = |divider: Span| {
            let (line_start, indentation) = self.line_of(here);
            here.start == line_start + indentation
                && indentation <= self.line_of(divider).1
                && sibling.is_some_and(|sibling| indentation + 1 < self.sources.column(sibling.span))
                && !is_disabled_code(&comment.text)
        };
        match (sibling, next) {
            (_, Some(next)) if divider.is_none_or(introduces) => (next.span, CommentSide::Before),
            (Some(sibling @ Anchor { kind: AnchorKind::Statement, .. }), _)
                if self.landmarks.divider(here.file, sibling.span.end, here.start).is_none() =>
            {
                (sibling.span, CommentSide::After)
            }
            (Some(_), Some(next)) => (next.span, CommentSide::Before),
            (None, _) if around.kind == AnchorKind::Statement => (around.span, CommentSide::Before),
            _ => (around.span, CommentSide::After),
        }
    }
}

/// The names of the locals that are declared where they are first assigned.
fn moved_declarations(program: &Program) -> Vec<Span> {
    let mut moved = Vec::new();
    program.each_statement(&mut |Stmt { kind, span, .. }| {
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

/// In the order of the source, outer ones first.
fn anchors(program: &Program) -> Vec<Anchor> {
    let mut found = BTreeMap::new();
    let mut add = |kind: AnchorKind, span: Span| {
        if span.end > span.start {
            found.entry((span.file, span.start, std::cmp::Reverse(span.end))).or_insert(Anchor {
                span,
                kind,
                inner: 0,
            });
        }
    };
    program.modules.iter().for_each(|module| add(AnchorKind::Module, module.span));
    for routine in &program.routines {
        add(if routine.missing { AnchorKind::Declaration } else { AnchorKind::Routine }, routine.span);
    }
    let globals = program.variables.iter().filter(|variable| variable.owner.is_none());
    globals.for_each(|variable| add(AnchorKind::Declaration, variable.span));
    program.specifications.iter().for_each(|specification| add(AnchorKind::Declaration, specification.span));
    moved_declarations(program).into_iter().for_each(|name| add(AnchorKind::MovedLocal, name));
    for record in program.records.iter().filter(|record| record.merged_into.is_none()) {
        add(AnchorKind::Declaration, record.span);
        record.fields.iter().for_each(|field| add(AnchorKind::Declaration, field.span));
    }
    program.each_statement(&mut |statement| match &statement.kind {
        StmtKind::Label(_) => {}
        StmtKind::Case(case) => {
            add(AnchorKind::Statement, statement.span);
            let choices = case.arms.iter().filter(|arm| arm.body.is_empty()).filter_map(|arm| arm.choices.first());
            choices.for_each(|(choice, _)| add(AnchorKind::Statement, choice.span));
        }
        _ => add(AnchorKind::Statement, statement.span),
    });
    let mut anchors: Vec<Anchor> = found.into_values().collect();
    for index in 0..anchors.len() {
        let Span { file, end, .. } = anchors[index].span;
        anchors[index].inner =
            anchors[index + 1..].partition_point(|later| (later.span.file, later.span.start) < (file, end));
    }
    anchors
}
