//! From tokens to text. Comments and source positions travel through syn and prettyplease as numbered marks, each of
//! which is printed on a line of its own and then replaced.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::code::number;
use super::comments::{self, Side};
use super::printer::{Piece, Printed, print};
use super::words::{with_macros, words};
use super::{Emitter, RustFile};
use crate::ast::{Comment, Stmt, VariableId};
use crate::diagnostic::{Diagnostics, codes};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Mark {
    /// Whole lines, with their slashes.
    lines: Vec<String>,
    /// What the code from here on stands for.
    source: Option<Span>,
    after_blank_line: bool,
    /// The lines go inside the brace that has just closed.
    inside: bool,
    /// The semicolon before the mark is only there to let it follow the value of a block.
    follows_value: bool,
    /// The mark stands for the printer's piece of this number, which has marks of its own.
    piece: Option<(usize, Span)>,
}

/// A file whose marks have yet to be replaced.
pub(super) struct Draft {
    path: String,
    header: Vec<String>,
    printed: Printed,
    span: Span,
}

impl Draft {
    pub(super) fn new(path: String, header: Vec<String>, tokens: TokenStream, span: Span) -> Self {
        Self { path, header, printed: print(syn::parse2(tokens)), span }
    }
}

fn slashed(slashes: &str, line: &str) -> String {
    format!("{slashes} {line}").trim_end().to_owned()
}

pub(super) fn plain_lines(comments: &[Comment]) -> Vec<String> {
    comments.iter().flat_map(|comment| comments::lines(&comment.text)).map(|line| slashed("//", &line)).collect()
}

pub(super) fn documentation_lines(slashes: &str, comments: &[Comment]) -> Vec<String> {
    let lines = comments.iter().flat_map(|comment| comments::lines(&comment.text));
    lines.map(|line| slashed(slashes, &comments::as_documentation(&line))).collect()
}

impl Emitter<'_> {
    fn mark(&mut self, mark: Mark) -> super::code::Code {
        self.marks.push(mark);
        number(self.marks.len() as u64 - 1)
    }

    /// Before a statement: its comments and its position.
    pub(super) fn statement_mark(&mut self, span: Span) -> TokenStream {
        let index = self.position_mark(span);
        quote!(__mark!(#index);)
    }

    /// The same before an arm of a `match` or a field of a struct literal.
    pub(super) fn arm_mark(&mut self, span: Span) -> TokenStream {
        let index = self.position_mark(span);
        quote!(#[__mark(#index)])
    }

    fn position_mark(&mut self, span: Span) -> super::code::Code {
        let comments = self.comments.take_leading(span);
        self.mark(Mark { lines: plain_lines(&comments), source: Some(span), ..Mark::default() })
    }

    /// The position of an `else if`, which can only be marked at the end of the branch before it.
    pub(super) fn with_position_at_end(&mut self, branch: TokenStream, span: Span) -> TokenStream {
        self.marked_at_end(branch, Mark { source: Some(span), ..Mark::default() })
    }

    /// A statement that holds others has the comments at its end inside its last brace.
    pub(super) fn with_closing_comments(&mut self, code: TokenStream, statement: &Stmt) -> TokenStream {
        let comments = self.comments.take_closing(statement);
        if comments.is_empty() {
            code
        } else if statement.bodies().is_empty() {
            [self.comment_mark(&comments, false), code].into_iter().collect()
        } else {
            self.marked_at_end(code, Mark { lines: plain_lines(&comments), inside: true, ..Mark::default() })
        }
    }

    fn marked_at_end(&mut self, code: TokenStream, mark: Mark) -> TokenStream {
        let last = code.clone().into_iter().last();
        let follows_value = last.is_some_and(|last| !matches!(last, TokenTree::Punct(sign) if sign.as_char() == ';'));
        let (index, semicolon) = (self.mark(Mark { follows_value, ..mark }), follows_value.then(|| quote!(;)));
        quote!(#code #semicolon __mark!(#index);)
    }

    pub(super) fn leading_comments(&mut self, span: Span) -> TokenStream {
        let comments = self.comments.take_leading(span);
        self.comment_mark(&comments, false)
    }

    /// The comments beside a declaration that has moved to the variable's first assignment.
    pub(super) fn comments_of_moved(&mut self, variable: VariableId) -> TokenStream {
        self.leading_comments(self.program[variable].span)
    }

    /// A statement or item that is only a comment. `inside` moves it into the block before it.
    pub(super) fn comment_mark(&mut self, comments: &[Comment], inside: bool) -> TokenStream {
        if comments.is_empty() {
            return TokenStream::new();
        }
        let index = self.mark(Mark { lines: plain_lines(comments), inside, ..Mark::default() });
        quote!(__mark!(#index);)
    }

    /// Before an item that stands for a declaration: its comments, its PEARL name and its place.
    pub(super) fn item_mark(
        &mut self,
        name: &str,
        span: Span,
        comments_of: &[Span],
        after_blank_line: bool,
    ) -> TokenStream {
        let mut comments: Vec<Comment> =
            comments_of.iter().flat_map(|&span| self.comments.take(span, Side::Before)).collect();
        comments.sort_by_key(|comment| comment.span);
        // Only the comments right above the declaration, or beside it, document it.
        let (mut line, mut first_own) = (self.sources.line(span), comments.len());
        for comment in comments.iter().rev() {
            if self.sources.line(Span { start: comment.span.end, ..comment.span }) + 1 < line {
                break;
            }
            (line, first_own) = (line.min(self.sources.line(comment.span)), first_own - 1);
        }
        let own = documentation_lines("///", &comments[first_own..]);
        let mut lines = plain_lines(&comments[..first_own]);
        if !own.is_empty() {
            lines.extend(own);
            lines.push("///".to_owned());
        }
        lines.push(format!("/// PEARL: {}", self.origin(name, span)));
        let index = self.mark(Mark { lines, source: Some(span), after_blank_line, ..Mark::default() });
        quote!(#[__mark(#index)])
    }

    /// Before a field: its comments, if it has any.
    pub(super) fn documentation_mark(&mut self, comments: &[Comment]) -> TokenStream {
        let index = self.mark(Mark { lines: documentation_lines("///", comments), ..Mark::default() });
        quote!(#[__mark(#index)])
    }

    /// Such as `` `START`, pump.prl:12 ``.
    pub(super) fn origin(&self, name: &str, span: Span) -> String {
        let file = comments::lines(&self.sources.file(span.file).name()).join(" ");
        let place = format!("{}:{}", comments::as_documentation(&file), self.sources.line(span));
        if name.is_empty() { place } else { format!("`{name}`, {place}") }
    }

    /// Before an item of the transpiler's own: a blank line and its documentation.
    pub(super) fn own_item_mark(&mut self, documentation: &str) -> TokenStream {
        let lines = documentation.lines().map(|line| slashed("///", line.trim())).collect();
        let index = self.mark(Mark { lines, after_blank_line: true, ..Mark::default() });
        quote!(#[__mark(#index)])
    }

    /// Hands a piece to the printer, so that the tokens and trees of only a few are in memory at a time.
    pub(super) fn printed(&mut self, piece: Piece, tokens: &TokenStream, span: Span) -> TokenStream {
        let piece = Some((self.printer.add(piece, tokens), span));
        let index = self.mark(Mark { piece, ..Mark::default() });
        quote!(__mark!(#index);)
    }

    pub(super) fn render(self, drafts: Vec<Draft>) -> Vec<RustFile> {
        let pieces = self.printer.finish();
        let render = |Draft { path, header, printed, span }| {
            let text = header.iter().flat_map(|line| [line, "\n"]).collect();
            let file = RustFile { path, text, anchors: Vec::new() };
            let mut page =
                Page { marks: &self.marks, pieces: &pieces, diagnostics: self.diagnostics, file, identifiers: 0 };
            page.add(&printed, span);
            page.file
        };
        drafts.into_iter().map(render).collect()
    }
}

/// A file whose marks are being replaced.
struct Page<'a> {
    marks: &'a [Mark],
    pieces: &'a [Printed],
    diagnostics: &'a mut Diagnostics,
    file: RustFile,
    /// How many the text has so far.
    identifiers: usize,
}

impl<'a> Page<'a> {
    fn add(&mut self, printed: &Printed, span: Span) {
        let text = printed.as_deref().unwrap_or_else(|error| {
            self.diagnostics
                .error(codes::UNSUPPORTED, span, format!("internal error: the code for this is not Rust ({error})"))
                .hint("this is a fault of pearl2rs; please report it");
            ""
        });
        for line in text.lines() {
            let code = line.trim_ascii_start();
            match self.mark_in(code) {
                Some(&Mark { piece: Some((number, span)), .. }) => self.add(&self.pieces[number], span),
                Some(mark) => self.replace(mark, line.len() - code.len()),
                None => {
                    self.identifiers += words(code).count();
                    self.file.text.extend([&with_macros(line), "\n"]);
                }
            }
        }
    }

    fn mark_in(&self, code: &str) -> Option<&'a Mark> {
        let rest = code.strip_prefix("__mark!(").or(code.strip_prefix("#[__mark("))?;
        self.marks.get(rest.split(')').next()?.parse::<usize>().ok()?)
    }

    fn replace(&mut self, mark: &Mark, indentation: usize) {
        let text = &mut self.file.text;
        if mark.follows_value && text.ends_with(";\n") {
            text.remove(text.len() - ";\n".len());
        }
        let last_line = || text.trim_end_matches('\n').rfind('\n').map_or(0, |at| at + 1);
        let brace =
            mark.inside.then(last_line).filter(|&at| text[at..].trim_start() == "}\n").map(|at| text.split_off(at));
        if mark.after_blank_line && !(text.is_empty() || text.ends_with("\n\n") || text.ends_with("{\n")) {
            text.push('\n');
        }
        for line in &mark.lines {
            text.extend(std::iter::repeat_n(' ', indentation + if brace.is_some() { 4 } else { 0 }));
            text.extend([line, "\n"]);
        }
        text.extend(brace);
        self.file.anchors.extend(mark.source.map(|span| (self.identifiers, span)));
    }
}
