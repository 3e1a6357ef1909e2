//! Macros that open or close a comment. The C-like pass works on text, so programs switch parts of a line off this way.

use super::{DEEPEST_EXPANSION, Preprocessor};
use crate::syntax::pearl90::lexer::Lexer;
use crate::syntax::pearl90::token::Token;

/// Beyond this length a text is no longer searched for comment marks.
const LONGEST_TEXT: usize = 4096;

/// Where a comment begins that the text does not close.
fn open_comment(text: &str) -> Option<usize> {
    let (mut at, mut is_quoted) = (0, false);
    while let Some(rest) = text.as_bytes().get(at..).filter(|rest| !rest.is_empty()) {
        if rest.starts_with(b"/*") && !is_quoted {
            let Some(length) = text[at + 2..].find("*/") else { return Some(at) };
            at += length + 4;
        } else {
            is_quoted ^= rest[0] == b'\'';
            at += 1;
        }
    }
    None
}

impl Preprocessor<'_, '_> {
    /// Expands a word. If that opens a comment, passes over the source up to its end.
    pub(super) fn expand_as_text(&mut self, word: Token, lexer: &mut Lexer, out: &mut Vec<Token>) {
        let Some(mut text) = self.whole_text(&word.text).filter(|text| open_comment(text).is_some()) else {
            return self.expand(word, out);
        };
        loop {
            let opener = open_comment(&text);
            out.extend(self.tokens_of(&text[..opener.unwrap_or(text.len())], word.span));
            if opener.is_none() {
                return;
            }
            match lexer.rest_of_comment(|word| Some(self.whole_text(word)?.split_once("*/")?.1.to_owned())) {
                Some(behind) => text = behind.unwrap_or_default(),
                None => {
                    let message = format!("the comment that `{}` opens is never closed", word.text);
                    self.shared.diagnostics.open_comment(word.span).message = message;
                    return;
                }
            }
        }
    }

    /// The text of a macro, with the macros in it replaced.
    fn whole_text(&self, name: &str) -> Option<String> {
        let (mut text, mut budget) = (String::new(), LONGEST_TEXT);
        self.append_text(&self.macros.get(name)?.text, 0, &mut budget, &mut text)?;
        Some(text)
    }

    fn append_text(&self, text: &str, depth: usize, budget: &mut usize, out: &mut String) -> Option<()> {
        *budget = budget.checked_sub(text.len() + 1).filter(|_| depth < DEEPEST_EXPANSION)?;
        let is_separator = |character: char| !character.is_alphanumeric() && character != '_';
        let mut is_quoted = false;
        for piece in text.split_inclusive(is_separator) {
            let word = piece.trim_end_matches(is_separator);
            match self.macros.get(word).filter(|_| !is_quoted) {
                Some(inner) => self.append_text(&inner.text, depth + 1, budget, out)?,
                None => out.push_str(word),
            }
            out.push_str(&piece[word.len()..]);
            is_quoted ^= piece.ends_with('\'');
        }
        Some(())
    }
}
