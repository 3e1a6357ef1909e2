//! What to say about a fault, and the repairs that are worth a trial there.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use super::layout::Layout;
use super::{Fault, Grammar, OpenConstruct, Token, Tokens, kind_at, span_of_tokens};
use crate::diagnostic::{Diagnostic, Symptom, codes, similar};
use crate::source::{Sources, Span};

/// In tokens. Text without any `;` must not be gone through again for each of its faults.
const LONGEST_STATEMENT: usize = 500;

/// A change of the tokens, and what to say if it helps.
pub(super) struct Repair<K> {
    pub replaced: Range<usize>,
    pub tokens: Vec<Token<K>>,
    pub diagnostic: Diagnostic,
}

/// A fault in its surroundings.
pub(super) struct Site<'a, K> {
    pub fault: Fault,
    /// Of the token that was found.
    pub index: usize,
    pub tokens: Tokens<'a, K>,
    pub layout: Layout<'a, K>,
    pub blocks: &'a [OpenConstruct<K>],
    declared: &'a HashSet<Rc<str>>,
    /// The symbol or keyword that was expected, if it was one.
    pub expected: Option<K>,
}

pub(super) fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(codes::SYNTAX, span, message)
}

pub(super) fn spelled<K: Grammar>(kind: K, span: Span) -> Token<K> {
    Token::new(kind, kind.spelling().into(), span)
}

impl<'a, K: Grammar> Site<'a, K> {
    pub fn new(
        fault: Fault,
        tokens: Tokens<'a, K>,
        blocks: &'a [OpenConstruct<K>],
        declared: &'a HashSet<Rc<str>>,
        sources: &'a Sources,
    ) -> Self {
        let expected = K::of(fault.text.trim_matches('`'));
        Self {
            fault,
            index: fault.index(tokens),
            tokens,
            layout: Layout { tokens, sources },
            blocks,
            declared,
            expected,
        }
    }

    pub fn previous(&self) -> &'a Token<K> {
        &self.tokens[self.index.saturating_sub(1)]
    }

    pub fn found(&self) -> &'a Token<K> {
        &self.tokens[self.index]
    }

    /// The tokens from the fault back to the last `;`.
    pub fn statement_before(&self) -> impl Iterator<Item = &'a Token<K>> {
        self.tokens[..self.index].iter().rev().take(LONGEST_STATEMENT).take_while(|token| token.kind != K::SEMICOLON)
    }

    /// Whether the lexer has said all that there is to say.
    fn is_malformed(&self) -> bool {
        self.found().kind == K::MALFORMED || self.previous().kind == K::MALFORMED
    }

    /// Whether one of these stands where a statement should.
    fn is_stray(&self, kinds: &[K]) -> bool {
        kinds.contains(&self.found().kind) && self.previous().kind == K::SEMICOLON
    }

    /// Whether the file declares this word as a name, so that it is not meant for a keyword, however like one it is.
    fn is_declared(&self, word: &Token<K>) -> bool {
        self.declared.contains(&word.text)
    }

    /// The block whose closer was expected.
    pub fn unclosed(&self) -> Option<OpenConstruct<K>> {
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
        if let Some(OpenConstruct { opening: Some(opening), closer, .. }) = self.unclosed() {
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
        let is_miswritten = |word: &&Token<K>| {
            word.kind == K::NAME && K::of(&word.text.to_uppercase()).is_some() && !self.is_declared(word)
        };
        if let Some((span, hint)) = self.habit() {
            diagnostic.span = span;
            diagnostic.hint(hint);
        } else if let Some(opening) = self.open_bracket() {
            diagnostic.label(opening.span, "this is not closed").hint(format!("add the {}", self.fault.text));
        } else if let Some(word) = [previous, found].into_iter().find(is_miswritten) {
            diagnostic.hint(upper_case_hint(&word.text.to_uppercase()));
        }
        Some(diagnostic)
    }

    /// The bracket whose partner was expected, if the rest of the statement does not have that either.
    fn open_bracket(&self) -> Option<&'a Token<K>> {
        let closer = self.expected?;
        let opener = K::of([(")", "("), ("]", "[")].iter().find(|pair| pair.0 == closer.spelling())?.1)?;
        let step = |token: &Token<K>| i32::from(token.kind == opener) - i32::from(token.kind == closer);
        let mut depth = 0;
        let mut open = self.statement_before().filter(|token| {
            depth += step(token);
            depth > 0 && token.kind == opener
        });
        let innermost = open.next()?;
        open.for_each(drop);
        let rest =
            self.tokens[self.index..].iter().take(LONGEST_STATEMENT).take_while(|token| token.kind != K::SEMICOLON);
        (depth + rest.map(step).sum::<i32>() > 0).then_some(innermost)
    }

    pub fn unexpected(&self) -> Diagnostic {
        let found = self.found();
        let symptom = (found.kind == K::END_OF_FILE).then_some(Symptom::EarlyEnd);
        Diagnostic { symptom, ..error(found.span, format!("expected {}, found {}", self.fault.text, found.shown())) }
    }

    /// The likeliest first.
    pub fn repairs(&self) -> Vec<Repair<K>> {
        if self.fault.code.is_some() || self.is_malformed() || self.habit().is_some() {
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
            repairs.extend(self.repeated_opening());
            self.garbled_structure(&mut repairs);
            repairs.extend(self.missing_colon());
            repairs.extend(self.missing_semicolon());
        }
        for &(_, meant, why) in K::CONFUSIONS.iter().filter(|(written, ..)| *written == &*found.text) {
            let diagnostic = error(found.span, format!("expected `{meant}`, found {}", found.shown()));
            repairs.extend(self.replacement(self.index, meant, diagnostic, why.into()));
        }
        if let Some(keyword) = self.expected.map(K::spelling).filter(|text| text.starts_with(char::is_alphabetic)) {
            repairs.extend(self.expected.filter(|_| unclosed.is_none()).map(|keyword| self.missing(keyword)));
            if found.is_keyword() || unclosed.is_none() {
                // `END IF;` is two words for one.
                let is_double = unclosed.and_then(|block| block.opening).is_some_and(|opening| {
                    [1, 2].map(|ahead| kind_at(self.tokens, self.index + ahead))
                        == [self.tokens[opening].kind, K::SEMICOLON]
                });
                let replaced = self.index..self.index + 1 + usize::from(is_double);
                repairs.extend(self.keyword_for(replaced, keyword).filter(|_| !self.is_declared(found)));
            }
        }
        repairs.extend(self.missing_comma());
        if self.is_stray(K::CLOSERS) || self.is_stray(K::DIVIDERS) {
            repairs.extend(self.removal(self.layout.surplus(self.blocks, self.index)));
        }
        repairs.extend(self.misplaced_line());
        repairs
    }

    pub fn keyword_for(&self, replaced: Range<usize>, keyword: &str) -> Option<Repair<K>> {
        let (first, span) = (&self.tokens[replaced.start], span_of_tokens(&self.tokens[replaced.clone()]));
        let mut diagnostic = error(span, format!("expected `{keyword}`, found {}", first.shown()));
        diagnostic.mend(span, keyword).hint(format!("write `{keyword}`"));
        let tokens = vec![spelled(K::of(keyword)?, span)];
        (first.kind != K::END_OF_FILE && first.kind != tokens[0].kind).then_some(Repair {
            replaced,
            tokens,
            diagnostic,
        })
    }

    /// Keywords in place of a name that is like them.
    pub fn respellings(&self, index: usize, keywords: &[&'static str]) -> Vec<Repair<K>> {
        let word = &self.tokens[index];
        let keywords = keywords.iter().copied().filter(|_| word.kind == K::NAME);
        let respelling = |keyword: &str| {
            let is_case = keyword.eq_ignore_ascii_case(&word.text);
            // A word that the program has twice is a name too, which something else may declare.
            let is_repeated = || self.tokens.iter().filter(|other| other.text == word.text).nth(1).is_some();
            if self.is_declared(word) || (!is_case && is_repeated()) {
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

    /// In the heading of a routine.
    fn missing_colon(&self) -> Option<Repair<K>> {
        let is_heading = ["PROC", "TASK", "BEGIN"].contains(&self.found().kind.spelling()) && self.previous().is_word;
        (is_heading && !self.layout.begins_line(self.index)).then(|| self.missing(K::COLON))
    }

    /// Between two items of a list.
    fn missing_comma(&self) -> Option<Repair<K>> {
        let is_item = |token: &Token<K>| token.kind.is_class() && token.kind != K::END_OF_FILE;
        let ends_item = self.previous().is_word || is_item(self.previous()) || self.previous().kind == K::RIGHT_PAREN;
        (self.index > 0 && ends_item && is_item(self.found())).then(|| self.missing(K::COMMA))
    }

    fn missing(&self, kind: K) -> Repair<K> {
        let previous = self.previous().span;
        let span = Span { start: if self.index == 0 { previous.start } else { previous.end }, ..previous };
        let span = Span { end: span.start, ..span };
        let message = format!("expected {}, found {}", kind.description(), self.found().shown());
        let (blamed, text) = match kind.spelling() {
            sign @ (";" | "," | ":") => (previous, sign.into()),
            keyword if self.index == 0 => (self.found().span, format!("{keyword} ")),
            keyword => (self.found().span, format!(" {keyword}")),
        };
        let mut diagnostic = error(blamed, message);
        diagnostic.hint(format!("add {}", kind.description()));
        // Two tokens have one place if they come from a macro, and then the gap is in the text of that.
        if self.index == 0 || previous != self.found().span {
            diagnostic.mend(span, text);
        }
        Repair { replaced: self.index..self.index, tokens: vec![spelled(kind, span)], diagnostic }
    }
}

fn upper_case_hint(keyword: &str) -> String {
    format!("keywords are written in upper case: `{keyword}`")
}
