//! Comments and source positions travel through syn and prettyplease as numbered marks. Each is printed on a line of
//! its own, which [`super::render`] then replaces.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::Emitter;
use super::code::{RustCode, number};
use super::comments::CommentSide;
use super::comments::text::{Sorted, as_documentation, gist, lines, plain_lines, slashed, trailing_lines};
use super::printer::Piece;
use super::words;
use crate::ast::{Comment, VariableId};
use crate::lowered::Stmt;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Mark {
    /// Whole lines, with their slashes.
    pub lines: Vec<String>,
    pub position: Position,
    /// What the code from here on stands for.
    pub source: Option<Span>,
    /// The semicolon before the mark is only there to let it follow the value of a block.
    pub follows_value: bool,
    /// The mark stands for the printer's piece of this number, which has marks of its own.
    pub piece: Option<(usize, Span)>,
}

/// Where the lines of a mark go.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Position {
    #[default]
    Here,
    AfterBlankLine,
    /// The first of them ends the line before.
    Trailing,
    /// Inside the brace that has just closed.
    Inside,
}

/// A part of a statement's code that stands for another statement, such as an IF that has become a loop's condition.
pub(super) struct Inset {
    pub source: Span,
    /// Its words before the one that carries the mark, and all its words.
    pub words_before: usize,
    pub words: usize,
}

impl Emitter<'_> {
    fn mark(&mut self, mark: Mark) -> RustCode {
        self.marks.push(mark);
        number(self.marks.len() as u64 - 1)
    }

    fn line_mark(&mut self, mark: Mark) -> TokenStream {
        let index = self.mark(mark);
        quote!(__mark!(#index);)
    }

    fn attribute_mark(&mut self, mark: Mark) -> TokenStream {
        let index = self.mark(mark);
        quote!(#[__mark(#index)])
    }

    /// Before a statement: its comments and its position. With `may_part`, a blank line of the source stays.
    pub(super) fn statement_mark(&mut self, span: Span, may_part: bool) -> TokenStream {
        let parts = may_part && self.follows_blank_line(self.comments.start_of(span));
        let mark = self.position_mark(span);
        self.line_mark(Mark { position: if parts { Position::AfterBlankLine } else { Position::Here }, ..mark })
    }

    /// The same before an arm of a `match`.
    pub(super) fn arm_mark(&mut self, span: Span) -> TokenStream {
        let mark = self.position_mark(span);
        self.attribute_mark(mark)
    }

    fn position_mark(&mut self, span: Span) -> Mark {
        let comments = self.comments.take(span, CommentSide::Before);
        let mut lines = self.paragraphs(&comments);
        let is_apart = comments.last().is_some_and(|last| last.span < span) && self.follows_blank_line(span);
        lines.extend(is_apart.then(String::new));
        Mark { lines, source: Some(span), ..Mark::default() }
    }

    /// Plain comments with the blank lines between them.
    fn paragraphs(&self, comments: &[Comment]) -> Vec<String> {
        let paragraphs = comments.chunk_by(|_, next| !self.follows_blank_line(next.span));
        paragraphs.map(plain_lines).collect::<Vec<_>>().join(&String::new())
    }

    fn follows_blank_line(&self, span: Span) -> bool {
        let before = self.sources.file(span.file).text.get(..span.start as usize).unwrap_or_default();
        before.bytes().rev().take_while(u8::is_ascii_whitespace).filter(|byte| *byte == b'\n').count() > 1
    }

    /// Code inside a statement that stands for another one. A failure in it names the line of that.
    pub(super) fn standing_for(&mut self, code: RustCode, source: Span) -> RustCode {
        code.map_tokens(|tokens| {
            let Some((marked, words_before, words)) = words::with_inset(&tokens, self.insets.len()) else {
                return tokens;
            };
            self.insets.push(Inset { source, words_before, words });
            marked
        })
    }

    /// A statement with the comments beside and below it.
    pub(super) fn with_closing_comments(&mut self, code: TokenStream, statement: &Stmt) -> TokenStream {
        let [trailing, after] =
            [CommentSide::Trailing, CommentSide::After].map(|side| self.comments.take_closing(statement, side));
        if trailing.is_empty() && after.is_empty() {
            return code;
        }
        let (last, trailing) = (code.clone().into_iter().last(), trailing_lines(&trailing));
        let position = if last.is_none() || trailing.is_empty() { Position::Here } else { Position::Trailing };
        let follows_value = last.is_some_and(|last| !matches!(last, TokenTree::Punct(sign) if sign.as_char() == ';'));
        let lines = [trailing, self.paragraphs(&after)].concat();
        let (mark, semicolon) = (
            self.line_mark(Mark { lines, position, follows_value, ..Mark::default() }),
            follows_value.then(|| quote!(;)),
        );
        quote!(#code #semicolon #mark)
    }

    /// The comments that no statement of a routine has taken, and those after its END.
    pub(super) fn routine_end_marks(&mut self, span: Span) -> TokenStream {
        let trailing = trailing_lines(&self.comments.take(span, CommentSide::Trailing));
        let rest = self.comments.take_rest(span);
        let rest = self.paragraphs(&rest);
        [self.lines_mark(rest, Position::Inside), self.lines_mark(trailing, Position::Trailing)].into_iter().collect()
    }

    pub(super) fn leading_comments(&mut self, span: Span) -> TokenStream {
        let comments = self.comments.take(span, CommentSide::Before);
        self.comment_mark(&comments)
    }

    /// The comments of a declaration that has moved to the variable's first assignment.
    pub(super) fn comments_of_moved(&mut self, variable: VariableId, statement: Span) -> TokenStream {
        let name = self.program[variable].span;
        let has_moved = (name.file, name.start) != (statement.file, statement.start);
        let comments = if has_moved { self.comments.take_around(name) } else { Vec::new() };
        self.comment_mark(&comments)
    }

    /// A statement that is only a comment.
    pub(super) fn comment_mark(&mut self, comments: &[Comment]) -> TokenStream {
        self.lines_mark(plain_lines(comments), Position::Here)
    }

    fn lines_mark(&mut self, lines: Vec<String>, position: Position) -> TokenStream {
        if lines.is_empty() { TokenStream::new() } else { self.line_mark(Mark { lines, position, ..Mark::default() }) }
    }

    /// Comments that explain nothing which the crate has, each with its place in the source.
    pub(super) fn loose_comments(&mut self, comments: &[Comment]) -> TokenStream {
        let (mut all, mut rows, mut next_line) = (Vec::new(), HashSet::new(), None);
        for comment in comments {
            let (span, own) = (comment.span, plain_lines(std::slice::from_ref(comment)));
            // A row of signs that parted something in the source need not stand here twice.
            if gist(&comment.text).is_empty() && own.iter().all(|line| rows.contains(line)) {
                continue;
            }
            rows.extend(own.iter().filter(|line| gist(line).is_empty()).cloned());
            if next_line.is_none_or(|next| next < (span.file, self.sources.line(span))) {
                all.extend(next_line.map(|_| String::new()));
                all.push(format!("// From {}:", self.place_in_source(span)));
            }
            all.extend(own);
            next_line = Some((span.file, self.sources.line(Span { start: span.end, ..span }) + 1));
        }
        self.lines_mark(all, Position::AfterBlankLine)
    }

    /// Before an item that stands for a declaration: its comments, its PEARL name and its place.
    pub(super) fn item_mark(
        &mut self,
        name: &str,
        span: Span,
        comments_of: &[Span],
        after_blank_line: bool,
    ) -> TokenStream {
        let (mut lines, documentation) = self.documentation(span, comments_of);
        lines.extend(documentation.iter().map(|line| slashed("///", line)));
        lines.extend((!documentation.is_empty()).then(|| "///".to_owned()));
        lines.push(format!("/// PEARL: {}", self.origin(name, span)));
        let parts = after_blank_line || !lines[0].starts_with("///");
        let position = if parts { Position::AfterBlankLine } else { Position::Here };
        self.attribute_mark(Mark { lines, position, source: Some(span), ..Mark::default() })
    }

    /// Before a component: its comments, if it has any.
    pub(super) fn component_mark(&mut self, span: Span) -> TokenStream {
        let (mut lines, documentation) = self.documentation(span, &[span]);
        lines.extend(documentation.iter().map(|line| slashed("///", line)));
        self.attribute_mark(Mark { lines, ..Mark::default() })
    }

    /// The plain comments above a declaration, and its documentation: the prose right above it or beside it, and what
    /// its specifications add to that.
    fn documentation(&mut self, span: Span, comments_of: &[Span]) -> (Vec<String>, Vec<String>) {
        let declarations: Vec<Span> =
            comments_of.iter().copied().filter(|own| !self.comments.is_routine(*own)).collect();
        let mut take =
            |spans: &[Span], side| spans.iter().flat_map(|&own| self.comments.take(own, side)).collect::<Vec<_>>();
        let mut comments =
            [take(comments_of, CommentSide::Before), take(&declarations, CommentSide::Trailing)].concat();
        let (specified, headings) =
            (take(comments_of, CommentSide::Specified), take(comments_of, CommentSide::AboveSpecifications));
        comments.sort_by_key(|comment| comment.span);
        // The heading of a routine may stand a blank line above it.
        let has_heading = comments_of.iter().any(|own| self.comments.is_routine(*own));
        let (mut line, mut first_own) = (self.sources.line(span) - u32::from(has_heading), comments.len());
        for comment in comments.iter().rev() {
            if self.sources.line(Span { start: comment.span.end, ..comment.span }) + 1 < line {
                break;
            }
            (line, first_own) = (line.min(self.sources.line(comment.span)), first_own - 1);
        }
        let mut said: Vec<String> = comments.iter().map(|comment| gist(&comment.text)).chain([String::new()]).collect();
        let mut is_new = |comment: &Comment| {
            !said.contains(&gist(&comment.text)) && {
                said.push(gist(&comment.text));
                true
            }
        };
        let mut plain = self.paragraphs(&comments[..first_own]);
        let Sorted { plain: near, mut documentation } = Sorted::of(&comments[first_own..]);
        plain.extend((!plain.is_empty()).then(String::new));
        plain.extend(near);
        for heading in headings.into_iter().filter(&mut is_new) {
            let text = format!("At its SPC, {}: {}", self.place_in_source(heading.span), heading.text.trim());
            plain.extend(plain_lines(&[Comment { text, ..heading }]));
        }
        for comment in specified.into_iter().filter(&mut is_new) {
            let mut sorted = Sorted::of(std::slice::from_ref(&comment));
            if let Some(last) = sorted.documentation.last_mut() {
                *last += &format!(" (SPC, {})", as_documentation(&self.place_in_source(comment.span)));
                documentation.extend((!documentation.is_empty()).then(String::new));
            }
            plain.append(&mut sorted.plain);
            documentation.append(&mut sorted.documentation);
        }
        (plain, documentation)
    }

    /// The lines at the head of a module's file.
    pub(super) fn module_header(&mut self, name: &str, span: Span) -> Vec<String> {
        let Sorted { mut plain, documentation } = Sorted::of(&self.comments.take(span, CommentSide::Before));
        plain.extend(documentation.iter().map(|line| slashed("//!", line)));
        plain.extend((!documentation.is_empty()).then(|| "//!".to_owned()));
        plain.push(format!("//! Converted by pearl2rs. PEARL: {}", self.origin(name, span)));
        plain
    }

    /// Such as `` `START`, pump.prl:12 ``.
    fn origin(&self, name: &str, span: Span) -> String {
        let place = as_documentation(&self.place_in_source(span));
        if name.is_empty() { place } else { format!("`{name}`, {place}") }
    }

    fn place_in_source(&self, span: Span) -> String {
        format!("{}:{}", lines(&self.sources.file(span.file).name()).join(" "), self.sources.line(span))
    }

    /// Before an item of the transpiler's own: a blank line and its documentation.
    pub(super) fn own_item_mark(&mut self, documentation: &str) -> TokenStream {
        let lines = documentation.lines().map(|line| slashed("///", line.trim())).collect();
        self.attribute_mark(Mark { lines, position: Position::AfterBlankLine, ..Mark::default() })
    }

    /// Hands a piece to the printer, so that the tokens and trees of only a few are in memory at a time.
    pub(super) fn printed(&mut self, piece: Piece, tokens: &TokenStream, span: Span) -> TokenStream {
        let piece = Some((self.printer.add(piece, tokens), span));
        self.line_mark(Mark { piece, ..Mark::default() })
    }
}
