//! A rough split of source text into code, strings and comments, which holds for every dialect.

use std::ops::Range;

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
                (Region::Comment, body.windows(2).position(|pair| pair == b"*/").map(|at| at + 4))
            }
            [b'!', ..] => (Region::Comment, rest.iter().position(|&byte| byte == b'\n')),
            [b'\'', body @ ..] => {
                (Region::String, body.iter().position(|byte| matches!(byte, b'\'' | b'\n')).map(|at| at + 2))
            }
            _ => {
                (Region::Code, (1..rest.len()).find(|&at| matches!(rest[at..], [b'!' | b'\'', ..] | [b'/', b'*', ..])))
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
    pieces.collect()
}

/// The words and single other characters of `code`, without white space.
pub(super) fn tokens(code: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut rest = code;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let length = if is_in_word(first) { rest.find(|next| !is_in_word(next)) } else { Some(first.len_utf8()) };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}
