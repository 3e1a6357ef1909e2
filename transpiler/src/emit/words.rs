//! The words of generated code. Formatting keeps their order, so the number of a word names a place in any layout.

use std::borrow::Cow;
use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Code, ident};

/// Starts the name of a function that is a macro in the finished text.
const MACRO: &str = "__macro_";

/// Prettyplease lays out the arguments of a function, but not those of a macro that it does not know.
pub(super) fn macro_call(name: &str, arguments: impl IntoIterator<Item = impl ToTokens>) -> Code {
    let name = ident(&format!("{MACRO}{name}"));
    let arguments = arguments.into_iter().map(ToTokens::into_token_stream).collect::<Vec<TokenStream>>();
    Code::atom(quote!(#name(#(#arguments),*)))
}

/// A printed line as it is meant.
pub(super) fn with_macros(line: &str) -> Cow<'_, str> {
    if !line.contains(MACRO) {
        return line.into();
    }
    let (mut text, mut copied) = (String::new(), 0);
    for word in words(line) {
        if let Some(name) = line[word.clone()].strip_prefix(MACRO) {
            text.extend([&line[copied..word.start], name, "!"]);
            copied = word.end;
        }
    }
    (text + &line[copied..]).into()
}

/// The names, keywords and numbers outside a line's comment and strings. There are no block comments or raw strings.
pub(super) fn words(line: &str) -> impl Iterator<Item = Range<usize>> {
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
                _ => 1,
            };
        }
    })
}
