//! The words of generated code. Formatting keeps their order, so the number of a word names a place in any layout.

use std::borrow::Cow;
use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{RustCode, ident, spelled};

/// Starts the name of a function that is a macro in the finished text.
const MACRO: &str = "__macro_";
/// Starts a name that carries the number of an inset.
const INSET: &str = "__inset";
/// Those of an expression that no name can stand for.
const KEYWORDS: [&str; 10] = ["async", "await", "else", "for", "if", "in", "let", "match", "move", "mut"];

/// Prettyplease lays out the arguments of a function, but not those of a macro that it does not know.
pub(super) fn macro_call(name: &str, arguments: impl IntoIterator<Item = impl ToTokens>) -> RustCode {
    let name = ident(&format!("{MACRO}{name}"));
    let arguments = arguments.into_iter().map(ToTokens::into_token_stream).collect::<Vec<TokenStream>>();
    RustCode::atom(quote!(#name(#(#arguments),*)))
}

/// The tokens with the number of an inset in one of their names, the words before that name, and all their words.
pub(super) fn with_inset(tokens: &TokenStream, number: usize) -> Option<(TokenStream, usize, usize)> {
    let text = tokens.to_string();
    let is_name = |word: &str| !word.starts_with(|first: char| first.is_ascii_digit()) && !KEYWORDS.contains(&word);
    let is_prefix = |word: &Range<usize>| text[word.end..].starts_with(['"', '\'']);
    let (before, name) = words(&text).enumerate().find(|(_, word)| is_name(&text[word.clone()]) && !is_prefix(word))?;
    let marked = format!("{}{INSET}{number}_{}", &text[..name.start], &text[name.start..]);
    Some((spelled(&marked), before, words(&text).count()))
}

/// A printed line as it is meant.
pub(super) struct Finished<'a> {
    pub text: Cow<'a, str>,
    pub words: usize,
    /// Which word has carried the number of which inset.
    pub insets: Vec<(usize, usize)>,
    /// It starts with the end of a macro's arguments. Rustfmt would keep the comma before that even on one line.
    pub closes_macro: bool,
}

impl<'a> Finished<'a> {
    /// `open` tells for each open parenthesis whether it is a macro's.
    pub(super) fn of(line: &'a str, open: &mut Vec<bool>) -> Self {
        let closes_macro = open.last() == Some(&true) && line.trim_ascii_start().starts_with(')');
        let (mut text, mut copied, mut count, mut insets) = (String::new(), 0, 0, Vec::new());
        for word in words_and_parentheses(line) {
            let mut name = &line[word.clone()];
            match name {
                "(" => open.push(copied == word.start && text.ends_with('!')),
                ")" => _ = open.pop(),
                _ => count += 1,
            }
            if let Some((number, rest)) = name.strip_prefix(INSET).and_then(|rest| rest.split_once('_')) {
                insets.extend(number.parse().ok().map(|number| (count - 1, number)));
                name = rest;
            }
            let (name, sign) = name.strip_prefix(MACRO).map_or((name, ""), |name| (name, "!"));
            if name.len() < word.len() {
                text.extend([&line[copied..word.start], name, sign]);
                copied = word.end;
            }
        }
        Self {
            text: if copied == 0 { line.into() } else { (text + &line[copied..]).into() },
            words: count,
            insets,
            closes_macro,
        }
    }
}

/// The names, keywords and numbers outside a line's comment and strings. There are no block comments or raw strings.
pub(super) fn words(line: &str) -> impl Iterator<Item = Range<usize>> {
    words_and_parentheses(line).filter(|part| !matches!(&line[part.clone()], "(" | ")"))
}

fn words_and_parentheses(line: &str) -> impl Iterator<Item = Range<usize>> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut at = line.len() - line.trim_ascii_start().len();
    std::iter::from_fn(move || {
        loop {
            let rest = line.as_bytes().get(at..)?;
            at += match rest {
                [] | [b'/', b'/', ..] => return None,
                [b'\'', b'"', b'\'', ..] | [b'\'', b'\\', ..] => 3,
                [b'"', ..] => {
                    let mut end = 1;
                    while end < rest.len() && rest[end] != b'"' {
                        end += if rest[end] == b'\\' { 2 } else { 1 };
                    }
                    end + 1
                }
                [first, ..] if is_word(first) => {
                    let start = at;
                    at += rest.iter().take_while(|byte| is_word(byte)).count();
                    return Some(start..at);
                }
                [b'(' | b')', ..] => {
                    at += 1;
                    return Some(at - 1..at);
                }
                _ => 1,
            };
        }
    })
}
