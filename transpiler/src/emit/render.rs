//! From printed tokens to the text of a file: replaces the [`super::marks`], and notes what stands for which source.

use std::ops::Range;

use proc_macro2::TokenStream;

use super::marks::{Inset, Mark, Position};
use super::printer::{Printed, print};
use super::words::Finished;
use super::{CrateLayout, Emitter, RustFile, impossible};
use crate::source::{Sources, Span};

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

impl Emitter<'_> {
    pub(super) fn render(mut self, mut drafts: Vec<Draft>) -> Vec<RustFile> {
        drafts.append(&mut self.parts);
        if self.layout == CrateLayout::ForRebuilding {
            drafts.iter_mut().for_each(|draft| draft.header.clear());
            self.marks.iter_mut().for_each(|mark| (mark.lines, mark.position) = (Vec::new(), Position::Here));
        }
        let pieces = self.printer.finish();
        let render = |Draft { path, header, printed, span }| {
            let text = header.iter().flat_map(|line| [line, "\n"]).collect();
            let mut page = MarkedFile {
                marks: &self.marks,
                insets: &self.insets,
                pieces: &pieces,
                sources: self.sources,
                file: RustFile { path, text, anchors: Vec::new() },
                words: 0,
                inset_words: Vec::new(),
                open_parentheses: Vec::new(),
            };
            page.add(&printed, span);
            page.finish()
        };
        drafts.into_iter().map(render).collect()
    }
}

/// A file whose marks are being replaced.
struct MarkedFile<'a> {
    marks: &'a [Mark],
    insets: &'a [Inset],
    pieces: &'a [Printed],
    sources: &'a Sources,
    file: RustFile,
    /// How many the text has so far.
    words: usize,
    inset_words: Vec<(Range<usize>, Span)>,
    open_parentheses: Vec<bool>,
}

impl<'a> MarkedFile<'a> {
    fn add(&mut self, printed: &Printed, span: Span) {
        let text =
            printed.as_deref().unwrap_or_else(|error| impossible(self.sources, span, &format!("the code ({error})")));
        for line in text.lines() {
            let code = line.trim_ascii_start();
            match self.mark_in(code) {
                Some(&Mark { piece: Some((number, span)), .. }) => self.add(&self.pieces[number], span),
                Some(mark) => self.replace(mark, line.len() - code.len()),
                None => self.copy(line),
            }
        }
    }

    fn mark_in(&self, code: &str) -> Option<&'a Mark> {
        let rest = code.strip_prefix("__mark!(").or(code.strip_prefix("#[__mark("))?;
        self.marks.get(rest.split(')').next()?.parse::<usize>().ok()?)
    }

    fn copy(&mut self, line: &str) {
        let Finished { text, words, insets, closes_macro } = Finished::of(line, &mut self.open_parentheses);
        if closes_macro && self.file.text.ends_with(",\n") {
            self.file.text.remove(self.file.text.len() - ",\n".len());
        }
        for (word, number) in insets {
            let Inset { source, words_before, words } = self.insets[number];
            let first = (self.words + word).saturating_sub(words_before);
            self.inset_words.push((first..first + words, source));
        }
        self.words += words;
        self.file.text.extend([&text, "\n"]);
    }

    fn replace(&mut self, mark: &Mark, indentation: usize) {
        let text = &mut self.file.text;
        if mark.follows_value && text.ends_with(";\n") {
            text.remove(text.len() - ";\n".len());
        }
        let (mut lines, mut brace) = (mark.lines.iter(), None);
        match mark.position {
            Position::Here => {}
            Position::AfterBlankLine if text.is_empty() || text.ends_with("\n\n") || text.ends_with("{\n") => {}
            Position::AfterBlankLine => text.push('\n'),
            Position::Trailing => {
                text.pop();
                text.extend(lines.next().into_iter().flat_map(|first| [" ", first]).chain(["\n"]));
            }
            Position::Inside => {
                if text.ends_with("{}\n") {
                    text.insert_str(text.len() - "}\n".len(), &format!("\n{:indentation$}", ""));
                }
                let last_line = text.trim_end_matches('\n').rfind('\n').map_or(0, |at| at + 1);
                brace = (text[last_line..].trim_start() == "}\n").then(|| text.split_off(last_line));
            }
        }
        for line in lines {
            let depth = if line.is_empty() { 0 } else { indentation + if brace.is_some() { 4 } else { 0 } };
            text.extend(std::iter::repeat_n(' ', depth));
            text.extend([line, "\n"]);
        }
        text.extend(brace);
        self.file.anchors.extend(mark.source.map(|span| (self.words, span)));
    }

    /// An inset holds for its own words. After them, the statement around it does again.
    fn finish(mut self) -> RustFile {
        let anchors = &mut self.file.anchors;
        let mut added = Vec::new();
        for (words, source) in self.inset_words {
            let around = anchors[..anchors.partition_point(|(word, _)| *word <= words.end)].last();
            added.push((words.start, source));
            added.extend(around.map(|(_, statement)| (words.end, *statement)));
        }
        anchors.append(&mut added);
        anchors.sort_by_key(|(word, _)| *word);
        self.file
    }
}
