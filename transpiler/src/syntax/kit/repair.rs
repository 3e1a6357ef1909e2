//! Turns faults into diagnostics, so that one mistake gives one error.
//!
//! For each fault a few small changes of the tokens are tried: a keyword in place of a word like it, a missing `;`, a
//! closing keyword where the indentation wants one. If the file then has fewer faults, the change is reported as the
//! mend, and the checker gets the mended tree.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::layout::Layout;
use super::{Block, Fault, Grammar, State, Token, Tokens, kind_at};
use crate::diagnostic::{Diagnostic, Diagnostics, codes, similar};
use crate::source::{Sources, Span};

/// Each trial reads the whole file again, so these bound the time that a faulty file takes.
const MOST_TRIALS: usize = 32;
const MOST_TOKENS_IN_TRIALS: usize = 400_000;

/// The modules in one file. What could not be parsed is reported, and is missing or invalid there.
pub(in crate::syntax) fn parse<K: Grammar>(
    tokens: Tokens<K>,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<K::Module> {
    let mut trials = MOST_TRIALS.min(MOST_TOKENS_IN_TRIALS / tokens.len().max(1));
    let mut reading = Reading::of(Cow::Borrowed(tokens));
    let mut reported = 0;
    while let Some(&fault) = reading.faults.get(reported) {
        let site = Site::of(fault, &reading, sources);
        let mut best: Option<(Reading<K>, Diagnostic)> = None;
        for repair in if trials > 0 { site.repairs() } else { Vec::new() } {
            let least = best.as_ref().map_or(&reading, |best| &best.0).damage();
            if trials == 0 || least == reported {
                break;
            }
            trials -= 1;
            let mut mended = reading.tokens.to_vec();
            mended.splice(repair.replaced, repair.tokens);
            let trial = Reading::of(Cow::Owned(mended));
            if trial.damage() < least && trial.gets_past(&reading, reported, site.unclosed().is_some()) {
                best = Some((trial, repair.diagnostic));
            }
        }
        if let Some((mended, diagnostic)) = best {
            diagnostics.list.push(diagnostic);
            reading = mended;
        } else {
            diagnostics.list.extend(site.diagnostic());
            reported += 1;
        }
    }
    reading.modules
}

/// One run of the parser.
struct Reading<'a, K: Grammar> {
    tokens: Cow<'a, [Token<K>]>,
    modules: Vec<K::Module>,
    /// In the order of their places, one for each.
    faults: Vec<Fault>,
    blocks: Vec<Block<K>>,
}

impl<'a, K: Grammar> Reading<'a, K> {
    fn of(tokens: Cow<'a, [Token<K>]>) -> Self {
        let mut state = SimpleState(State::default());
        let (modules, last) = K::file().parse_with_state(&tokens, &mut state).into_output_errors();
        let State { mut faults, blocks, .. } = state.0;
        faults.extend(last);
        faults.sort_by_key(|fault| Reverse(fault.remaining));
        faults.dedup_by_key(|fault| fault.remaining);
        Self { tokens, modules: modules.unwrap_or_default(), faults, blocks }
    }

    /// Several blocks may be open at one fault.
    fn damage(&self) -> usize {
        self.faults.len() + self.blocks.iter().filter(|block| !block.is_closed).count()
    }

    /// Whether it has the faults that were reported of `earlier`, and none right behind the next one of that.
    fn gets_past(&self, earlier: &Self, reported: usize, may_stay: bool) -> bool {
        let place = |reading: &Self, fault: &Fault| reading.tokens[fault.index(&reading.tokens)].span;
        let (Some(own), (others, [mended, ..])) = (self.faults.get(..reported), earlier.faults.split_at(reported))
        else {
            return false;
        };
        let clearance = if may_stay { 0 } else { 2 };
        own.iter().map(|fault| place(self, fault)).eq(others.iter().map(|fault| place(earlier, fault)))
            && self.faults.get(reported).is_none_or(|next| next.remaining.saturating_add(clearance) <= mended.remaining)
    }
}

/// A change of the tokens, and what to say if it helps.
struct Repair<K> {
    replaced: Range<usize>,
    tokens: Vec<Token<K>>,
    diagnostic: Diagnostic,
}

/// A fault in its surroundings.
struct Site<'a, K> {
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
    fn of(fault: Fault, Reading { tokens, blocks, .. }: &'a Reading<K>, sources: &'a Sources) -> Self {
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

    /// The block whose closer was expected.
    fn unclosed(&self) -> Option<Block<K>> {
        let ending_here = self.blocks[self.blocks.partition_point(|block| block.end < self.index)..].first();
        ending_here.filter(|block| block.end == self.index && Some(block.closer) == self.expected).copied()
    }

    /// What to say if no repair helps.
    fn diagnostic(&self) -> Option<Diagnostic> {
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
        // A forgotten `;` belongs to the line that lacks it.
        if self.expected == Some(K::SEMICOLON) && self.layout.begins_line(self.index) {
            diagnostic.span = previous.span;
        }
        let mut upper =
            [previous, found].into_iter().filter(|one| one.kind == K::NAME).map(|one| one.text.to_uppercase());
        diagnostic.hint = upper.find(|word| K::of(word).is_some()).map(|word| upper_case_hint(&word));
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
    fn repairs(&self) -> Vec<Repair<K>> {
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
            repairs.extend(self.missing_semicolon());
        }
        for &(_, meant, why) in K::CONFUSIONS.iter().filter(|(written, ..)| *written == &*found.text) {
            let diagnostic = error(found.span, format!("expected `{meant}`, found {}", found.shown()));
            repairs.extend(self.replacement(self.index, meant, diagnostic, why.into()));
        }
        if let Some(keyword) = self.expected.map(K::spelling).filter(|text| text.starts_with(char::is_alphabetic)) {
            if found.is_keyword() {
                repairs.extend(self.replacement(self.index, keyword, self.unexpected(), format!("write `{keyword}`")));
            }
            repairs.extend(self.expected.filter(|_| unclosed.is_none()).map(|keyword| self.missing(keyword)));
        }
        if K::CLOSERS.contains(&found.kind) && self.previous().kind == K::SEMICOLON {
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
        let Block { opening: Some(opening), end, .. } = self.layout.lacking(self.blocks, unclosed) else { return };
        for index in self.layout.statements_outside(opening, end).take(2).chain([end]) {
            let (span, text) = self.layout.insertion(&format!("{};", closer.spelling()), index, opening);
            let mut diagnostic = self.never_closed(opening, closer, index);
            diagnostic.mend(span, text);
            let tokens = vec![spelled(closer, span), spelled(K::SEMICOLON, span)];
            repairs.push(Repair { replaced: index..index, tokens, diagnostic });
        }
    }

    /// Keywords in place of a name that is like them.
    fn respellings(&self, index: usize, keywords: &[&'static str]) -> Vec<Repair<K>> {
        let word = &self.tokens[index];
        let keywords = keywords.iter().copied().filter(|_| word.kind == K::NAME);
        let respelling = |keyword: &str| {
            let is_case = keyword.eq_ignore_ascii_case(&word.text);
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
        let is_whole = kind_at(self.tokens, index + 1) == K::SEMICOLON;
        is_whole.then(|| Repair { replaced: index..index + 2, tokens: Vec::new(), diagnostic })
    }
}

fn upper_case_hint(keyword: &str) -> String {
    format!("keywords are written in upper case: `{keyword}`")
}
