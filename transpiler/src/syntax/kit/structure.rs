//! Repairs of what gives a program its shape: closing keywords, the divisions of a module, and lines out of place.

use std::ops::Range;

use super::site::{Repair, Site, error, spelled};
use super::{Grammar, OpenConstruct, Token, kind_at};
use crate::diagnostic::{Diagnostic, Symptom};

/// The most tokens in a statement that is taken for a garbled keyword.
const LONGEST_GARBLE: usize = 2;

impl<K: Grammar> Site<'_, K> {
    /// It marks the token at which the closer was missed. `end` is where the closer seems to belong.
    pub fn never_closed(&self, opening: usize, closer: K, end: usize) -> Diagnostic {
        let (opening, closer) = (&self.tokens[opening], closer.description());
        let (article, line) = (if opening.is_keyword() { "the " } else { "" }, self.layout.sources.line(opening.span));
        let message = format!("{article}{} in line {line} lacks its {closer}", opening.shown());
        let mut diagnostic = error(self.found().span, message);
        diagnostic.symptom = Some(Symptom::Unclosed);
        diagnostic.label(opening.span, "this is not closed").hint(format!("close it with {closer}"));
        if end != self.index {
            diagnostic.label(self.tokens[end].span, "by the layout, it ends before this");
        }
        diagnostic
    }

    /// Ways to give a block its closer.
    pub fn closings(&self, unclosed: OpenConstruct<K>, repairs: &mut Vec<Repair<K>>) {
        let closer = unclosed.closer;
        // A misspelt closer was read as a call.
        let calls =
            (unclosed.opening.unwrap_or(0)..self.index).rev().filter(|&at| self.tokens[at + 1].kind == K::SEMICOLON);
        repairs.extend(calls.flat_map(|index| self.respellings(index, &[closer.spelling()])).take(2));
        let OpenConstruct { opening: Some(opening), end, .. } = self.layout.lacking(self.blocks, unclosed) else {
            return repairs.push(self.missing_statement(closer, self.index));
        };
        for index in self.layout.statements_outside(opening, end).take(2).chain([end]) {
            if self.is_meaningless(index) {
                repairs.extend(self.keyword_for(index..index + 1, closer.spelling()));
            }
            let (span, text) = self.layout.insertion(&format!("{};", closer.spelling()), index, opening);
            let mut diagnostic = self.never_closed(opening, closer, index);
            diagnostic.mend(span, text);
            let tokens = vec![spelled(closer, span), spelled(K::SEMICOLON, span)];
            repairs.push(Repair { replaced: index..index, tokens, diagnostic });
        }
    }

    /// A fault often shows only that a keyword which gives the program its shape is missing, or is something else.
    pub fn garbled_structure(&self, repairs: &mut Vec<Repair<K>>) {
        let line = self.layout.line_start(self.index);
        let is_modend = |token: &Token<K>| token.kind == K::MODEND;
        let start = self.tokens[..self.index].iter().rposition(is_modend).map_or(0, |modend| modend + 1);
        let module = self.tokens[start..].split(is_modend).next().unwrap_or_default();
        // SYSTEM is an attribute of dations too.
        let is_absent = |division: &K| {
            module.array_windows().all(|[word, next]| [word.kind, next.kind] != [*division, K::SEMICOLON])
        };
        let before_problem = K::of("SYSTEM").filter(|_| self.expected == K::of("PROBLEM"));
        for division in K::of("PROBLEM").into_iter().chain(before_problem).filter(is_absent) {
            let garbles = [self.index, line.saturating_sub(1)].map(|index| self.short_statement(index));
            repairs.extend(
                garbles.into_iter().flatten().filter_map(|garble| self.keyword_for(garble, division.spelling())),
            );
            repairs.push(self.missing_statement(division, line));
        }
        let is_open_here =
            |block: &&OpenConstruct<K>| !block.is_closed && block.opening < Some(self.index) && block.end > self.index;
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

    /// A keyword and its `;` in front of a token.
    fn missing_statement(&self, keyword: K, index: usize) -> Repair<K> {
        let (span, text) = self.layout.insertion(&format!("{};", keyword.spelling()), index, 0);
        let next = &self.tokens[index];
        let mut diagnostic = error(next.span, format!("expected {}, found {}", keyword.description(), next.shown()));
        diagnostic.mend(span, text).hint(format!("add `{};`", keyword.spelling()));
        diagnostic.symptom = (next.kind == K::END_OF_FILE).then_some(Symptom::EarlyEnd);
        Repair { replaced: index..index, tokens: vec![spelled(keyword, span), spelled(K::SEMICOLON, span)], diagnostic }
    }

    /// Without a closer that has no opening.
    pub fn removal(&self, index: usize) -> Option<Repair<K>> {
        let closer = &self.tokens[index];
        let mut diagnostic = error(closer.span, format!("this {} closes nothing", closer.shown()));
        diagnostic.hint("remove it, or add the beginning of the statement that it should close");
        diagnostic.symptom = Some(Symptom::SurplusCloser);
        let is_whole = K::CLOSERS.contains(&closer.kind) && kind_at(self.tokens, index + 1) == K::SEMICOLON;
        is_whole.then(|| Repair { replaced: index..index + 2, tokens: Vec::new(), diagnostic })
    }

    /// Without the second word of `END IF;`.
    pub fn repeated_opening(&self) -> Option<Repair<K>> {
        let (closer, word) = (self.previous(), self.found());
        let is_tail = K::CLOSERS.contains(&closer.kind) && kind_at(self.tokens, self.index + 1) == K::SEMICOLON;
        let (span, message) = (closer.span.to(word.span), format!("no keyword follows {}", closer.shown()));
        let mut diagnostic = error(word.span, message);
        diagnostic.mend(span, &*closer.text).hint(format!("remove {}", word.shown()));
        let replaced = self.index..self.index + 1;
        (is_tail && word.is_keyword()).then_some(Repair { replaced, tokens: Vec::new(), diagnostic })
    }

    /// Without a line that stands where a module or a routine is just taking shape, or that would give it another.
    pub fn misplaced_line(&self) -> Option<Repair<K>> {
        let is_frame = |kind: K| ["MODULE", "SYSTEM", "PROBLEM", "MODEND"].contains(&kind.spelling());
        let is_awaited = self.expected.is_some_and(|kind| is_frame(kind) || kind.spelling() == "BEGIN");
        let end = (self.index + 1..self.tokens.len()).find(|&next| self.layout.begins_line(next))?;
        let mut diagnostic = self.unexpected();
        diagnostic.hint("this line seems to be out of place; move it or remove it");
        let is_suspect = self.layout.begins_line(self.index) && (is_awaited || is_frame(self.found().kind));
        is_suspect.then_some(Repair { replaced: self.index..end, tokens: Vec::new(), diagnostic })
    }

    /// Whether the statement at `index` is one word that can neither be called nor jumped to, such as `ENDIF;`.
    fn is_meaningless(&self, index: usize) -> bool {
        let word = &self.tokens[index];
        let declares_target = |name: usize| {
            let is_in_list = |at: &usize| [K::NAME, K::COMMA, K::RIGHT_PAREN].contains(&self.tokens[*at].kind);
            let attribute = (name + 1..self.tokens.len()).find(|at| !is_in_list(at));
            attribute
                .is_some_and(|at| [":", "PROC", "ENTRY", "REF", "LABEL"].contains(&self.tokens[at].kind.spelling()))
        };
        let mut namesakes = (0..self.tokens.len()).filter(|&at| self.tokens[at].text == word.text);
        word.kind == K::NAME && kind_at(self.tokens, index + 1) == K::SEMICOLON && !namesakes.any(declares_target)
    }
}
