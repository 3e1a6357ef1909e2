//! The string functions of RTOS-UH. They see every string as `CHAR(255)`, and clip positions to that.

use crate::pearl90::open::text_of;
use crate::value::{Chars, Fixed, Source};

const LONGEST: usize = 255;

/// Characters `first` to `last`, and the number of those before them.
fn part(text: &impl Source, first: impl Into<i64>, last: impl Into<i64>) -> (Vec<u8>, usize) {
    let mut text = text_of(text);
    text.resize(text.len().max(LONGEST), b' ');
    text.truncate(last.into().try_into().unwrap_or(0));
    let skipped = usize::try_from(first.into().saturating_sub(1)).unwrap_or(0).min(text.len());
    (text.split_off(skipped), skipped)
}

fn position(index: Option<usize>) -> Fixed<15> {
    Fixed::from(index.map_or(0, |index| index as i64 + 1))
}

/// `LEN`: the position of the last character that is not blank, or 0.
pub fn len(text: impl Source) -> Fixed<15> {
    position(text_of(&text).iter().rposition(|&byte| byte != b' '))
}

/// `BEG`: the position of the first character that is not blank, or 0.
pub fn beg(text: impl Source) -> Fixed<15> {
    position(text_of(&text).iter().position(|&byte| byte != b' '))
}

/// `MID`: a part of a string.
pub fn mid(text: impl Source, first: impl Into<i64>, last: impl Into<i64>) -> Chars<255> {
    Chars::from_bytes(&part(&text, first, last).0)
}

macro_rules! on_two_parts {
    ($($(#[$doc:meta])* $name:ident($text:ident, $one:ident, $skipped:ident, $other:ident) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        pub fn $name(
            $text: impl Source,
            first: impl Into<i64>,
            last: impl Into<i64>,
            other: impl Source,
            other_first: impl Into<i64>,
            other_last: impl Into<i64>,
        ) -> $result {
            let ($one, $skipped) = part(&$text, first, last);
            let ($other, _) = part(&other, other_first, other_last);
            $body
        }
    )*};
}

on_two_parts! {
    /// `INSTR`: the position in `text` where the second part first occurs within the first, or 0.
    instr(text, within, skipped, wanted) -> Fixed<15> {
        position(within.windows(wanted.len().max(1)).position(|window| window == wanted).map(|index| skipped + index))
    }

    /// `KON`: the two parts joined.
    kon(text, left, _skipped, right) -> Chars<255> {
        Chars::from_bytes(&[left, right].concat())
    }

    /// `INSER`: the two parts joined, and then the rest of `text`.
    inser(text, left, skipped, inserted) -> Chars<255> {
        let (rest, _) = part(&text, (skipped + left.len() + 1) as i64, i64::MAX);
        Chars::from_bytes(&[left, inserted, rest].concat())
    }

    /// `CMPW`: 0 if the two parts match, and else 1. In either, `*` stands for any characters and `?` for one.
    cmpw(text, left, _skipped, right) -> Fixed<15> {
        Fixed::from(i64::from(!matches(&left, &right) && !matches(&right, &left)))
    }
}

pub(super) fn matches(text: &[u8], pattern: &[u8]) -> bool {
    // For each length, whether that much of the text matches the pattern so far.
    let mut matched: Vec<_> = (0..=text.len()).map(|length| length == 0).collect();
    for &wanted in pattern {
        if wanted == b'*' {
            (1..matched.len()).for_each(|length| matched[length] |= matched[length - 1]);
        } else {
            for length in (1..matched.len()).rev() {
                matched[length] = matched[length - 1] && (wanted == b'?' || wanted == text[length - 1]);
            }
            matched[0] = false;
        }
    }
    matched[text.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_from_the_start_of_the_whole_string() {
        assert_eq!(instr("a=1;b=2", 3, 80, "=", 1, 1), 6);
        assert_eq!(instr("a=1;b=2", 1, 5, "b=", 1, 2), 0);
        assert_eq!(instr("word", 1, 80, " ", 1, 1), 5);
        assert_eq!(instr("word", -3, 0, "w", 2, 1), 0);
        assert_eq!([beg("  ab "), len("  ab "), len("  ")], [3, 4, 0]);
    }

    #[test]
    fn parts_are_joined_and_inserted() {
        assert_eq!(mid("furnace", 2, 4), "urn");
        assert_eq!(kon("hot air", 1, 4, "cold oil", 6, 8), "hot oil");
        assert_eq!(inser("hot air", 1, 4, "dry ", 1, 4), "hot dry air");
    }

    #[test]
    fn wildcards_match_in_either_string() {
        assert_eq!(cmpw("LOG.TXT", 1, 7, "L?G*", 1, 4), 0);
        assert_eq!(cmpw("*.TXT", 1, 5, "LOG.TXT", 1, 7), 0);
        assert_eq!(cmpw("LOG.TXT", 1, 7, "*.DAT", 1, 5), 1);
    }
}
