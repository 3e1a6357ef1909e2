//! What may have been meant by a word that is not known.

use std::cmp::Reverse;

use super::Diagnostic;

/// Comparing two words takes the product of their lengths.
const LONGEST_WORD: usize = 64;

/// The candidates that are like `word`, the closest first.
///
/// They differ from it in at most a third of its letters. Two swapped letters count as one, and case does not count.
pub fn similar<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let (upper, most) = (word.to_ascii_uppercase(), word.len() / 3);
    let own = letters(word);
    // One edit brings or removes at most one letter, so few candidates need to be measured.
    let shares_letters = |other: u64| (own & !other).count_ones().max((other & !own).count_ones()) as usize <= most;
    let is_near = |known: &&str| {
        let fits = word.len() <= LONGEST_WORD && known.len().abs_diff(word.len()) <= most;
        fits && *known != word && shares_letters(letters(known))
    };
    let measured = |known: &'a str| (strsim::osa_distance(&upper, &known.to_ascii_uppercase()), known);
    let mut found: Vec<_> = candidates.into_iter().filter(is_near).map(measured).filter(|one| one.0 <= most).collect();
    // A letter is more often left out than added, so `OPN` is `OPEN` rather than `ON`.
    found.sort_unstable_by_key(|&(distance, known)| (distance, Reverse(known.len()), known));
    found.dedup();
    found.into_iter().map(|(_, known)| known).collect()
}

/// One bit for each letter or digit that the word has.
fn letters(word: &str) -> u64 {
    word.bytes().filter(u8::is_ascii).fold(0, |set, letter| set | 1 << (letter.to_ascii_uppercase() % 64))
}

impl Diagnostic {
    /// If one of the candidates is like `word`, which is the text that this diagnostic marks, offers it as the mend.
    pub fn suggest<'a>(&mut self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> &mut Self {
        let span = self.span;
        match similar(word, candidates).first() {
            Some(&meant) => self.hint(format!("did you mean `{meant}`?")).mend(span, meant),
            None => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_like_those_within_a_third_of_its_length() {
        let known = ["level", "LEVELS", "pressure", "i", "ab", "sum"];
        for (word, expected) in [
            ("LEVEL", &["level", "LEVELS"][..]),
            ("levle", &["level"]),
            ("presurre", &["pressure"]),
            ("smu", &["sum"]),
            ("I", &["i"]),
            ("j", &[]),
            ("ac", &[]),
            ("lever2", &["LEVELS", "level"]),
            ("press", &[]),
        ] {
            assert_eq!(similar(word, known), expected, "{word}");
        }
    }
}
