//! Guesses what bytes above 127 stand for. One line can mix code pages, so each run of them is judged alone.

use yore::code_pages::{CP437, CP850, CP1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CodePage {
    Dos437,
    Dos850,
    /// Windows-1252, which includes the printable characters of Latin-1.
    Windows,
}

impl CodePage {
    const ALL: [CodePage; 3] = [CodePage::Dos850, CodePage::Dos437, CodePage::Windows];

    pub(super) fn decode(self, byte: u8) -> char {
        match self {
            CodePage::Dos437 => CP437.decode_byte(byte),
            CodePage::Dos850 => CP850.decode_byte(byte),
            CodePage::Windows => CP1252.decode_byte(byte),
        }
    }

    /// The page that suits a whole file best.
    pub(super) fn of_file(bytes: &[u8]) -> CodePage {
        let runs = || bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
        let score = |page: &CodePage| runs().map(|run| page.plausibility(run)).sum::<i64>();
        CodePage::ALL.into_iter().max_by_key(score).unwrap_or(CodePage::Windows)
    }

    /// The page that suits one run best. The file's page settles close calls.
    pub(super) fn of_run(run: &[u8], of_file: CodePage) -> CodePage {
        let score = |page: &CodePage| page.plausibility(run) * 2 + if *page == of_file { 3 } else { 0 };
        CodePage::ALL.into_iter().max_by_key(score).unwrap_or(of_file)
    }

    /// PEARL was mostly written in Germany, so German letters weigh most.
    fn plausibility(self, run: &[u8]) -> i64 {
        let weight = |&byte: &u8| match self.decode(byte) {
            '─'..='▓' if run.len() >= 3 => 6,
            'ä' | 'ö' | 'ü' | 'Ä' | 'Ö' | 'Ü' | 'ß' => 5,
            '°' | 'µ' | 'é' => 4,
            '§' | '²' | '³' | '±' | 'è' | 'à' | '€' | '–' | '│' | '║' | '\u{a0}' => 3,
            '“' | '”' | '’' | '…' | '×' | 'Ω' => 2,
            other if other.is_lowercase() && other <= 'ÿ' => 2,
            other if other.is_alphabetic() => 1,
            other if other.is_control() => -5,
            _ => 0,
        };
        run.iter().map(weight).sum()
    }
}

/// The run as UTF-8, unless it is more likely 8-bit text that is valid UTF-8 by chance.
pub(super) fn plausible_utf8(run: &[u8]) -> Option<&str> {
    let is_common =
        |character| matches!(character, '\u{a0}'..='ÿ' | 'Α'..='ω' | '\u{2000}'..='\u{27ff}' | '\u{feff}' | '\u{fffd}');
    str::from_utf8(run).ok().filter(|text| text.chars().all(is_common))
}

/// The German letter that ISO 646-DE has at `comment[at]`, if that byte stands inside a word as a letter would.
pub(super) fn iso646_letter(comment: &[u8], at: usize) -> Option<char> {
    let letter = match comment[at] {
        b'{' => 'ä',
        b'|' => 'ö',
        b'}' => 'ü',
        b'~' => 'ß',
        b'[' => 'Ä',
        b'\\' => 'Ö',
        b']' => 'Ü',
        _ => return None,
    };
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || b"{|}~".contains(byte);
    let before = comment[..at].last().copied().unwrap_or(b' ');
    let follow_letters = |count| comment.get(at + 1..at + 1 + count).is_some_and(|next| next.iter().all(is_letter));
    let fits = match letter {
        'ß' => before.is_ascii_lowercase() || b"{|}".contains(&before),
        'ä' | 'ö' | 'ü' if before.is_ascii_alphabetic() => follow_letters(1),
        _ => before.is_ascii_whitespace() && follow_letters(1) && comment[at + 1].is_ascii_lowercase(),
    };
    let is_bracket = match letter {
        'Ä' => comment[at..].iter().take(80).any(|&byte| byte == b']'),
        'ä' => comment[at..].windows(2).take(80).any(|pair| pair[0] == b'}' && !is_letter(&pair[1])),
        _ => false,
    };
    (fits && !is_bracket).then_some(letter)
}

/// Whether a comment proves the use of ISO 646-DE: only a `ü` makes sense of a closing brace that nothing opened.
pub(super) fn shows_iso646(comment: &[u8]) -> bool {
    let first_brace = comment.iter().position(|byte| matches!(byte, b'{' | b'}'));
    first_brace.is_some_and(|at| iso646_letter(comment, at) == Some('ü'))
}
