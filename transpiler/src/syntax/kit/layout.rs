//! What lines and indentation tell about the blocks that the author meant. Tokens are given by their indices.

use super::{Grammar, OpenConstruct, Tokens, kind_at};
use crate::source::{Sources, Span};

const TAB_WIDTH: usize = 8;
/// Text with longer lines has no layout that could be judged.
const LONGEST_LINE: usize = 500;

pub(super) struct Layout<'a, K> {
    pub tokens: Tokens<'a, K>,
    pub sources: &'a Sources,
}

impl<K: Grammar> Layout<'_, K> {
    pub fn begins_line(&self, index: usize) -> bool {
        let line = |index: usize| (self.tokens[index].span.file, self.sources.line(self.tokens[index].span));
        index == 0 || line(index - 1) != line(index)
    }

    /// The first token of the line that has this one.
    pub fn line_start(&self, index: usize) -> usize {
        (0..=index).rev().take(LONGEST_LINE).find(|&index| self.begins_line(index)).unwrap_or(index)
    }

    /// The same, but behind a label, since labels often stand at the margin.
    fn lead(&self, index: usize) -> usize {
        let start = self.line_start(index);
        if start + 2 <= index && self.is_label(start) { start + 2 } else { start }
    }

    fn is_label(&self, index: usize) -> bool {
        kind_at(self.tokens, index + 1) == K::COLON && !K::begins_routine(&self.tokens[index..])
    }

    /// The text of its line in front of a token.
    fn before(&self, index: usize) -> &str {
        let span = self.tokens[index].span;
        let file = self.sources.file(span.file);
        file.text.get(file.line_range(self.sources.line(span)).start..span.start as usize).unwrap_or_default()
    }

    /// Of the line that has this token.
    fn indentation(&self, index: usize) -> usize {
        let step =
            |column: usize, next| if next == '\t' { (column + 1).next_multiple_of(TAB_WIDTH) } else { column + 1 };
        self.before(self.lead(index)).chars().take(LONGEST_LINE).fold(0, step)
    }

    /// The indentation of a block's opening and of its closer, if that is there and leads its line.
    fn margins(&self, block: &OpenConstruct<K>) -> Option<(usize, usize)> {
        let opening = block.opening.filter(|_| block.is_closed && self.lead(block.end) == block.end)?;
        Some((self.indentation(opening), self.indentation(block.end)))
    }

    /// The block that really lacks the closer which `unclosed` did not get: an inner one may have taken it.
    pub fn lacking(&self, blocks: &[OpenConstruct<K>], unclosed: OpenConstruct<K>) -> OpenConstruct<K> {
        let mut lacking = unclosed;
        for block in blocks.iter().rev().filter(|block| block.closer == unclosed.closer) {
            if let Some(opening) = lacking.opening
                && block.opening > lacking.opening
                && block.end < lacking.end
                && self.margins(block).is_some_and(|(own, closer)| closer < own && closer == self.indentation(opening))
            {
                lacking = *block;
            }
        }
        lacking
    }

    /// The closer that really has no opening, if the closer or divider at `stray` has none: it may belong to a block that ended early.
    pub fn surplus(&self, blocks: &[OpenConstruct<K>], stray: usize) -> usize {
        let mut surplus = stray;
        let kind = self.tokens[stray].kind;
        for block in blocks.iter().rev().filter(|block| block.closer == kind || K::DIVIDERS.contains(&kind)) {
            match self.margins(block).filter(|_| block.end < surplus) {
                Some((own, closer)) if own == self.indentation(surplus) && closer > own => surplus = block.end,
                Some((own, _)) if own <= self.indentation(surplus) => break,
                _ => {}
            }
        }
        surplus
    }

    /// The statements between `opening` and `end` that are laid out as if the block had ended before them.
    pub fn statements_outside(&self, opening: usize, end: usize) -> impl Iterator<Item = usize> {
        let margin = self.indentation(opening);
        let mut is_indented = false;
        (opening + 1..end).filter(|&index| self.begins_line(index) && !self.is_label(index)).filter(move |&index| {
            let indentation = self.indentation(index);
            is_indented |= indentation > margin;
            let is_divider = indentation == margin && K::DIVIDERS.contains(&self.tokens[index].kind);
            let stands_out = is_indented || indentation < margin || K::begins_routine(&self.tokens[index..]);
            self.tokens[index - 1].kind == K::SEMICOLON && indentation <= margin && stands_out && !is_divider
        })
    }

    /// Where and how to write a statement in front of a token, indented like the line of `model`.
    pub fn insertion(&self, statement: &str, index: usize, model: usize) -> (Span, String) {
        let (span, before) = (self.tokens[index].span, self.before(index));
        if self.tokens[index].kind == K::END_OF_FILE {
            return (Span { end: span.start, ..span }, format!("\n{statement}"));
        }
        if !before.trim().is_empty() {
            return (Span { end: span.start, ..span }, format!("{statement} "));
        }
        let start = span.start - before.len() as u32;
        (Span { start, end: start, ..span }, format!("{}{statement}\n", " ".repeat(self.indentation(model))))
    }
}
