//! A rough split of source text into code, strings and comments, which holds for every dialect.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memchr3_iter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Region {
    Code,
    String,
    Comment,
}

/// The regions of `bytes` in order, without gaps. An unclosed string ends with its line.
pub(super) fn regions(bytes: &[u8]) -> impl Iterator<Item = (Region, Range<usize>)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &bytes[start..];
        let (region, length) = match rest {
            [] => return None,
            [b'/', b'*', body @ ..] => {
                (Region::Comment, memchr_iter(b'*', body).find(|&at| body[at..].starts_with(b"*/")).map(|at| at + 4))
            }
            [b'!', ..] => (Region::Comment, memchr(b'\n', rest)),
            [b'\'', body @ ..] => (Region::String, memchr2(b'\'', b'\n', body).map(|at| at + 2)),
            _ => {
                let is_opening = |&at: &usize| rest[at] != b'/' || rest[at..].starts_with(b"/*");
                (Region::Code, memchr3_iter(b'!', b'\'', b'/', rest).find(is_opening))
            }
        };
        let range = start..start + length.unwrap_or(rest.len());
        start = range.end;
        Some((region, range))
    })
}

/// The text with a blank for each comment and `''` for each string.
pub(super) fn code_only(text: &str) -> String {
    let pieces = regions(text.as_bytes()).map(|(region, range)| match region {
        Region::Code => &text[range],
        Region::String => "''",
        Region::Comment => " ",
    });
    let mut code = String::with_capacity(text.len());
    code.extend(pieces);
    code
}

/// The words and single other characters of `code`, without white space.
pub(super) fn tokens(code: &str) -> impl Iterator<Item = &str> {
    token_ranges(code).map(|range| &code[range])
}

/// Decoding has left no white space in code but ASCII's.
pub(super) fn token_ranges(code: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let (bytes, mut end) = (code.as_bytes(), 0);
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        end = match bytes[start..].iter().take_while(|byte| is_in_word(byte)).count() {
            0 if bytes[start].is_ascii() => start + 1,
            0 => code.ceil_char_boundary(start + 1),
            length => start + length,
        };
        Some(start..end)
    })
}
