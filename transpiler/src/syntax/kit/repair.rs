//! Turns faults into diagnostics, so that one mistake gives one error.
//!
//! For each fault a few small changes of the tokens are tried: a keyword in place of a word like it, a missing `;`, a
//! closing keyword where the indentation wants one. If the file then has fewer faults, the change is reported as the
//! mend, and the checker gets the mended tree.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::rc::Rc;

use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::site::Site;
use super::{Fault, Grammar, OpenConstruct, ParserNotes, Token, Tokens};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Sources;

/// Each trial reads the whole file again, so these bound the time that a faulty file takes.
const MOST_TRIALS: usize = 32;
const MOST_TOKENS_IN_TRIALS: usize = 800_000;
/// Even to find that no repair suits a fault takes a look at the whole file.
const MOST_FAULTS_STUDIED: usize = 100;

/// The modules in one file. What could not be parsed is reported, and is missing or invalid there.
pub(in crate::syntax) fn parse<K: Grammar>(
    tokens: Tokens<K>,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<K::Module> {
    let mut trials = MOST_TRIALS.min(MOST_TOKENS_IN_TRIALS / tokens.len().max(1));
    let mut reading = Reading::of(Cow::Borrowed(tokens), Vec::new());
    let mut reported = 0;
    while let Some(&fault) = reading.faults.get(reported) {
        let site = Site::new(fault, &reading.tokens, &reading.blocks, reading.declared_names(), sources);
        let mut best: Option<(Reading<K>, Diagnostic)> = None;
        for repair in if trials > 0 && reported < MOST_FAULTS_STUDIED { site.repairs() } else { Vec::new() } {
            let least = best.as_ref().map_or(&reading, |best| &best.0).damage();
            if trials == 0 || least == reported {
                break;
            }
            trials -= 1;
            let mut mended = reading.tokens.to_vec();
            let is_removal = repair.tokens.is_empty();
            let removed = mended.splice(repair.replaced, repair.tokens).filter(|token| is_removal && token.is_word);
            let removed_words = reading.removed_words.iter().cloned().chain(removed.map(|word| word.text)).collect();
            let trial = Reading::of(Cow::Owned(mended), removed_words);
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
    blocks: Vec<OpenConstruct<K>>,
    /// By the rules for declarations.
    declared: Vec<Rc<str>>,
    declared_names: OnceCell<HashSet<Rc<str>>>,
    /// In the lines that repairs have taken out, which may have declared them.
    removed_words: Vec<Rc<str>>,
}

impl<'a, K: Grammar> Reading<'a, K> {
    fn of(tokens: Cow<'a, [Token<K>]>, removed_words: Vec<Rc<str>>) -> Self {
        let mut state = SimpleState(ParserNotes { lost_names: removed_words.clone(), ..ParserNotes::default() });
        let (modules, last) = K::file().parse_with_state(&tokens, &mut state).into_output_errors();
        let ParserNotes { mut faults, blocks, declared, .. } = state.0;
        faults.extend(last);
        faults.sort_by_key(|fault| Reverse(fault.remaining));
        faults.dedup_by_key(|fault| fault.remaining);
        Self {
            tokens,
            modules: modules.unwrap_or_default(),
            faults,
            blocks,
            declared,
            declared_names: OnceCell::new(),
            removed_words,
        }
    }

    /// With the names of labels, types and components, which only the tokens around them show.
    fn declared_names(&self) -> &HashSet<Rc<str>> {
        let shown = self.tokens.array_windows().filter_map(|[before, name, behind]| {
            let is_label = before.kind == K::SEMICOLON && behind.kind == K::COLON;
            (is_label || ["TYPE", "."].contains(&before.kind.spelling())).then_some(&name.text)
        });
        self.declared_names.get_or_init(|| self.declared.iter().chain(shown).cloned().collect())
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
