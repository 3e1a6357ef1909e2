//! What to say about a fault, and the repairs that are worth a trial there.

use std::ops::Range;

use super::layout::Layout;
use super::{Block, Fault, Grammar, Token, Tokens, kind_at, span_of_tokens};
use crate::diagnostic::{Diagnostic, Symptom, codes, similar};
use crate::source::{Sources, Span};

/// The most tokens in a statement that is taken for a garbled keyword.
const LONGEST_GARBLE: usize = 2;

/// A change of the tokens, and what to say if it helps.
pub(super) struct Repair<K> {
    pub replaced: Range<usize>,
    pub tokens: Vec<Token<K>>,
    pub diagnostic: Diagnostic,
}

/// A fault in its surroundings.
pub(super) struct Site<'a, K> {
    fault: Fault,
    /// Of the token that was found.
    index: usize,
    tokens: Tokens<'a, K>,
    layout: Layout<'a, K>,
    blocks: &'a [Block<K>],
    /// The symbol or keyword that was expected, if it was one.
    expected: Option<K>,
}

fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(codes::SYNTAX, span, message)
}

fn spelled<K: Grammar>(kind: K, span: Span) -> Token<K> {
    Token::new(kind, kind.spelling().into(), span)
}

impl<'a, K: Grammar> Site<'a, K> {
    pub fn new(fault: Fault, tokens: Tokens<'a, K>, blocks: &'a [Block<K>], sources: &'a Sources) -> Self {
        let expected = K::of(fault.text.trim_matches('`'));
        Self { fault, index: fault.index(tokens), tokens, layout: Layout { tokens, sources }, blocks, expected }
    }

    fn previous(&self) -> &'a Token<K> {
        &self.tokens[self.index.saturating_sub(1)]
    }

    fn found(&self) -> &'a Token<K> {
        &self.tokens[self.index]
    }

    /// Whether the lexer has said all that there is to say.
    fn is_malformed(&self) -> bool {
        self.found().kind == K::MALFORMED || self.previous().kind == K::MALFORMED
    }

    /// Whether one of these stands where a statement should.
    fn is_stray(&self, kinds: &[K]) -> bool {
        kinds.contains(&self.found().kind) && self.previous().kind == K::SEMICOLON
    }

    /// The block whose closer was expected.
    pub fn unclosed(&self) -> Option<Block<K>> {
        let ending_here = self.blocks[self.blocks.partition_point(|block| block.end < self.index)..].first();
        ending_here.filter(|block| block.end == self.index && Some(block.closer) == self.expected).copied()
    }

    /// What to say if no repair helps.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        let (previous, found) = (self.previous(), self.found());
        match self.fault.code {
            Some(code) => return Some(Diagnostic::error(code, found.span, self.fault.text)),
            None if self.is_malformed() => return None,
            None => {}
        }
        if let Some(Block { opening: Some(opening), closer, .. }) = self.unclosed() {
            return Some(self.never_closed(opening, closer, self.index));
        }
        let mut diagnostic = self.unexpected();
        if self.is_stray(K::DIVIDERS) {
            diagnostic.symptom = Some(Symptom::StrayStatement);
            diagnostic.hint("the statement that this should be a part of has not begun, or has ended too early");
        }
        // A forgotten `;` belongs to the line that lacks it.
        if self.expected == Some(K::SEMICOLON) && self.layout.begins_line(self.index) {
            diagnostic.span = previous.span;
        }
        let mut upper =
            [previous, found].into_iter().filter(|one| one.kind == K::NAME).map(|one| one.text.to_uppercase());
        if let Some(keyword) = upper.find(|word| K::of(word).is_some()) {
            diagnostic.hint(upper_case_hint(&keyword));
        }
        Some(diagnostic)
    }

    fn unexpected(&self) -> Diagnostic {
        error(self.found().span, format!("expected {}, found {}", self.fault.text, self.found().shown()))
    }

    /// It marks the token at which the closer was missed. `end` is where the closer seems to belong.
    fn never_closed(&self, opening: usize, closer: K, end: usize) -> Diagnostic {
        let (opening, closer) = (&self.tokens[opening], closer.description());
        let (article, line) = (if opening.is_keyword() { "the " } else { "" }, self.layout.sources.line(opening.span));
        let message = format!("{article}{} in line {line} lacks its {closer}", opening.shown());
        let mut diagnostic = error(self.found().span, message);
        diagnostic.label(opening.span, "this is not closed").hint(format!("close it with {closer}"));
        if end != self.index {
            diagnostic.label(self.tokens[end].span, "by the layout, it ends before this");
        }
        diagnostic
    }

    /// The likeliest first.
    pub fn repairs(&self) -> Vec<Repair<K>> {
        if self.fault.code.is_some() || self.is_malformed() {
            return Vec::new();
        }
        let found = self.found();
        let mut repairs = Vec::new();
        let unclosed = self.unclosed();
        if let Some(block) = unclosed {
            self.closings(block, &mut repairs);
        } else {
            let line_start = |back: usize| self.layout.line_start(self.index.saturating_sub(back));
            let mut near: Vec<usize> = (self.index.saturating_sub(3)..=self.index).rev().collect();
            near.extend(Some(line_start(1)).filter(|start| !near.contains(start)));
            repairs.extend(near.into_iter().flat_map(|index| self.respellings(index, K::SPELLINGS)));
            self.garbled_structure(&mut repairs);
            repairs.extend(self.missing_semicolon());
        }
        for &(_, meant, why) in K::CONFUSIONS.iter().filter(|(written, ..)| *written == &*found.text) {
            let diagnostic = error(found.span, format!("expected `{meant}`, found {}", found.shown()));
            repairs.extend(self.replacement(self.index, meant, diagnostic, why.into()));
        }
        if let Some(keyword) = self.expected.map(K::spelling).filter(|text| text.starts_with(char::is_alphabetic)) {
            repairs.extend(self.expected.filter(|_| unclosed.is_none()).map(|keyword| self.missing(keyword)));
            if found.is_keyword() || unclosed.is_none() {
                repairs.extend(self.keyword_for(self.index..self.index + 1, keyword));
            }
        }
        if self.is_stray(K::CLOSERS) || self.is_stray(K::DIVIDERS) {
            repairs.extend(self.removal(self.layout.surplus(self.blocks, self.index)));
        }
        repairs
    }

    /// Ways to give a block its closer.
    fn closings(&self, unclosed: Block<K>, repairs: &mut Vec<Repair<K>>) {
        let closer = unclosed.closer;
        // A misspelt closer was read as a call.
        let calls =
            (unclosed.opening.unwrap_or(0)..self.index).rev().filter(|&at| self.tokens[at + 1].kind == K::SEMICOLON);
        repairs.extend(calls.flat_map(|index| self.respellings(index, &[closer.spelling()])).take(2));
        let Block { opening: Some(opening), end, .. } = self.layout.lacking(self.blocks, unclosed) else {
            return repairs.push(self.missing_statement(closer, self.index));
        };
        for index in self.layout.statements_outside(opening, end).take(2).chain([end]) {
            let (span, text) = self.layout.insertion(&format!("{};", closer.spelling()), index, opening);
            let mut diagnostic = self.never_closed(opening, closer, index);
            diagnostic.mend(span, text);
            let tokens = vec![spelled(closer, span), spelled(K::SEMICOLON, span)];
            repairs.push(Repair { replaced: index..index, tokens, diagnostic });
        }
    }

    /// A fault often shows only that a keyword which gives the program its shape is missing, or is something else.
    fn garbled_structure(&self, repairs: &mut Vec<Repair<K>>) {
        let line = self.layout.line_start(self.index);
        let is_absent = |division: &K| self.tokens.iter().all(|token| token.kind != *division);
        let before_problem = K::of("SYSTEM").filter(|_| self.expected == K::of("PROBLEM"));
        for division in K::of("PROBLEM").into_iter().chain(before_problem).filter(is_absent) {
            let garbles = [self.index, line.saturating_sub(1)].map(|index| self.short_statement(index));
            repairs.extend(
                garbles.into_iter().flatten().filter_map(|garble| self.keyword_for(garble, division.spelling())),
            );
            repairs.push(self.missing_statement(division, line));
        }
        let is_open_here =
            |block: &&Block<K>| !block.is_closed && block.opening < Some(self.index) && block.end > self.index;
        if let Some((block, garble)) = self.blocks.iter().find(is_open_here).zip(self.short_statement(self.index)) {
            repairs.extend(self.keyword_for(garble, block.closer.spelling()));
        }
    }

    /// The statement that has this token, without its `;`, if it is short.
    fn short_statement(&self, index: usize) -> Option<Range<usize>> {
        let is_semicolon = |index: usize| kind_at(self.tokens, index) == K::SEMICOLON;
        let start = (1..=index).rev().take(LONGEST_GARBLE + 1).find(|&start| is_semicolon(start - 1))?;
        Some(start..(start + 1..=start + LONGEST_GARBLE).find(|&end| is_semicolon(end))?)
    }

    fn keyword_for(&self, replaced: Range<usize>, keyword: &str) -> Option<Repair<K>> {
        let (first, span) = (&self.tokens[replaced.start], span_of_tokens(&self.tokens[replaced.clone()]));
        let mut diagnostic = error(span, format!("expected `{keyword}`, found {}", first.shown()));
        diagnostic.mend(span, keyword).hint(format!("write `{keyword}`"));
        let tokens = vec![spelled(K::of(keyword)?, span)];
        (first.kind != K::END_OF_FILE).then_some(Repair { replaced, tokens, diagnostic })
    }

    /// A keyword and its `;` in front of a token.
    fn missing_statement(&self, keyword: K, index: usize) -> Repair<K> {
        let (span, text) = self.layout.insertion(&format!("{};", keyword.spelling()), index, 0);
        let next = &self.tokens[index];
        let mut diagnostic = error(next.span, format!("expected {}, found {}", keyword.description(), next.shown()));
        diagnostic.mend(span, text).hint(format!("add `{};`", keyword.spelling()));
        Repair { replaced: index..index, tokens: vec![spelled(keyword, span), spelled(K::SEMICOLON, span)], diagnostic }
    }

    /// Keywords in place of a name that is like them.
    fn respellings(&self, index: usize, keywords: &[&'static str]) -> Vec<Repair<K>> {
        let word = &self.tokens[index];
        let keywords = keywords.iter().copied().filter(|_| word.kind == K::NAME);
        let respelling = |keyword: &str| {
            let is_case = keyword.eq_ignore_ascii_case(&word.text);
            // A word that the program has twice is a name of its own, however like a keyword it is.
            if !is_case && self.tokens.iter().filter(|other| other.text == word.text).nth(1).is_some() {
                return None;
            }
            let hint = if is_case { upper_case_hint(keyword) } else { format!("did you mean `{keyword}`?") };
            self.replacement(index, keyword, error(word.span, format!("{} is not a keyword", word.shown())), hint)
        };
        similar(&word.text, keywords).into_iter().take(2).filter_map(respelling).collect()
    }

    fn replacement(&self, index: usize, spelling: &str, mut diagnostic: Diagnostic, hint: String) -> Option<Repair<K>> {
        let span = self.tokens[index].span;
        diagnostic.mend(span, spelling).hint(hint);
        let tokens = vec![Token::new(K::of(spelling)?, spelling.into(), span)];
        Some(Repair { replaced: index..index + 1, tokens, diagnostic })
    }

    /// Within a line, two statements are less likely than one that lacks an operator or a comma.
    fn missing_semicolon(&self) -> Option<Repair<K>> {
        let is_likely = self.layout.begins_line(self.index) || self.found().is_keyword();
        (self.index > 0 && is_likely).then(|| self.missing(K::SEMICOLON))
    }

    fn missing(&self, kind: K) -> Repair<K> {
        let previous = self.previous().span;
        let span = Span { start: if self.index == 0 { previous.start } else { previous.end }, ..previous };
        let span = Span { end: span.start, ..span };
        let message = format!("expected {}, found {}", kind.description(), self.found().shown());
        let (blamed, text) = match kind.spelling() {
            ";" => (previous, ";".into()),
            keyword if self.index == 0 => (self.found().span, format!("{keyword} ")),
            keyword => (self.found().span, format!(" {keyword}")),
        };
        let mut diagnostic = error(blamed, message);
        diagnostic.mend(span, text).hint(format!("add {}", kind.description()));
        Repair { replaced: self.index..self.index, tokens: vec![spelled(kind, span)], diagnostic }
    }

    /// Without a closer that has no opening.
    fn removal(&self, index: usize) -> Option<Repair<K>> {
        let closer = &self.tokens[index];
        let mut diagnostic = error(closer.span, format!("this {} closes nothing", closer.shown()));
        diagnostic.hint("remove it, or add the beginning of the statement that it should close");
        diagnostic.symptom = Some(Symptom::SurplusCloser);
        let is_whole = K::CLOSERS.contains(&closer.kind) && kind_at(self.tokens, index + 1) == K::SEMICOLON;
        is_whole.then(|| Repair { replaced: index..index + 2, tokens: Vec::new(), diagnostic })
    }
}

fn upper_case_hint(keyword: &str) -> String {
    format!("keywords are written in upper case: `{keyword}`")
}
