//! From the bytes of a file to clean text, and back for string constants.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memmem};

use super::code_page::{CodePage, iso646_letter, plausible_utf8, shows_iso646};
use super::regions::{Region, regions};

const CARD_TEXT_COLUMNS: usize = 72;
const CARD_COLUMNS: usize = 80;
const CTRL_Z: u8 = 0x1a;

pub(super) struct Decoded {
    pub text: String,
    pub original: Original,
}

/// What the text was before decoding. Empty if decoding changed nothing.
#[derive(Debug, Default)]
pub(super) struct Original {
    bytes: Vec<u8>,
    /// For each changed character, the offsets just behind it: in the text, and in `bytes`.
    anchors: Vec<(u32, u32)>,
}

impl Original {
    pub fn bytes<'a>(&'a self, text: &'a str, range: Range<usize>) -> &'a [u8] {
        if self.anchors.is_empty() {
            return &text.as_bytes()[range];
        }
        &self.bytes[self.offset(range.start)..self.offset(range.end)]
    }

    fn offset(&self, in_text: usize) -> usize {
        let passed = self.anchors.partition_point(|&(anchor, _)| anchor as usize <= in_text);
        let (text_anchor, byte_anchor) = self.anchors[..passed].last().copied().unwrap_or_default();
        in_text - text_anchor as usize + byte_anchor as usize
    }
}

pub(super) fn decode(raw: &[u8], cards: bool) -> Result<Decoded, String> {
    let narrow = from_wide_encoding(raw)?;
    let mut bytes = with_plain_line_ends(without_padding(&narrow));
    refuse_other_than_text(&bytes)?;
    if cards {
        bytes = without_sequence_numbers(&bytes);
    }
    let mut decoder = Decoder::new(&bytes);
    for (region, range) in regions(&bytes) {
        decoder.region(region, &bytes[range]);
    }
    let Decoder { text, anchors, .. } = decoder;
    let original = if anchors.is_empty() { Original::default() } else { Original { bytes, anchors } };
    Ok(Decoded { text, original })
}

/// Turns UTF-16 and UTF-32 into UTF-8, and drops the byte-order mark.
fn from_wide_encoding(raw: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    let mostly_zero = |parity: usize| {
        let sample = raw.iter().skip(parity).step_by(2).take(200);
        sample.clone().filter(|&&byte| byte == 0).count() * 2 > sample.count()
    };
    let (width, big_endian) = match raw {
        [0xef, 0xbb, 0xbf, rest @ ..] => return Ok(rest.into()),
        [0xff, 0xfe, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] => (4, true),
        [0xff, 0xfe, ..] => (2, false),
        [0xfe, 0xff, ..] => (2, true),
        _ if mostly_zero(0) != mostly_zero(1) => (2, mostly_zero(0)),
        _ => return Ok(raw.into()),
    };
    let push_byte = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = raw.chunks_exact(width).map(|unit| match big_endian {
        true => unit.iter().fold(0, push_byte),
        false => unit.iter().rfold(0, push_byte),
    });
    let is_whole = units.len() * width == raw.len() || raw.last() == Some(&CTRL_Z);
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let text =
        text.filter(|_| is_whole).ok_or_else(|| format!("it begins as UTF-{} text, but is damaged", width * 8))?;
    Ok(text.trim_start_matches('\u{feff}').as_bytes().to_vec().into())
}

/// Old systems mark the end with Ctrl-Z, and fill the last block with more of them or with NUL.
fn without_padding(bytes: &[u8]) -> &[u8] {
    let is_padding = |byte: &u8| matches!(*byte, 0 | CTRL_Z);
    let tail = bytes.iter().rposition(|byte| !is_padding(byte) && !byte.is_ascii_whitespace()).map_or(0, |at| at + 1);
    &bytes[..bytes[tail..].iter().position(is_padding).map_or(bytes.len(), |at| tail + at)]
}

fn with_plain_line_ends(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(at) = memchr(b'\r', rest) {
        plain.extend_from_slice(&rest[..at]);
        plain.push(b'\n');
        // CR CR LF is what a text-mode transfer makes of CR LF.
        rest = match &rest[at + 1..] {
            [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] | next => next,
        };
    }
    plain.extend_from_slice(rest);
    plain
}

fn refuse_other_than_text(bytes: &[u8]) -> Result<(), String> {
    const EBCDIC_MODULE: &[u8] = b"\xd4\xd6\xc4\xe4\xd3\xc5";
    if memmem::find(&bytes[..bytes.len().min(1 << 16)], EBCDIC_MODULE).is_some() {
        return Err("it is EBCDIC text; convert it first, for example with `iconv -f IBM273 -t UTF-8`".into());
    }
    if bytes.starts_with(b"{\\rtf") {
        return Err("it is a rich text document; save it as plain text".into());
    }
    let Some(at) = memchr(0, bytes) else { return Ok(()) };
    let line = bytes[..at].iter().filter(|&&byte| byte == b'\n').count() + 1;
    Err(format!("it is not a text file: line {line} holds a NUL byte"))
}

fn without_sequence_numbers(bytes: &[u8]) -> Vec<u8> {
    let is_bare_records = !bytes.contains(&b'\n') && bytes.len().is_multiple_of(CARD_COLUMNS);
    let lines: Vec<&[u8]> = match is_bare_records {
        true => bytes.chunks(CARD_COLUMNS).collect(),
        false => bytes.split(|&byte| byte == b'\n').collect(),
    };
    let text_length = |line: &[u8]| match str::from_utf8(line) {
        Ok(text) => text.char_indices().nth(CARD_TEXT_COLUMNS).map_or(line.len(), |(at, _)| at),
        Err(_) => line.len().min(CARD_TEXT_COLUMNS),
    };
    lines.into_iter().map(|line| line[..text_length(line)].trim_ascii_end()).collect::<Vec<_>>().join(&b'\n')
}

/// The first sequence number, if nearly every line has one.
pub(super) fn first_sequence_number(text: &str) -> Option<Range<usize>> {
    let number_in = |line: &str| {
        let (start, _) = line.char_indices().nth(CARD_TEXT_COLUMNS)?;
        let field = line[start..].trim_end();
        let is_number =
            field.len() <= CARD_COLUMNS - CARD_TEXT_COLUMNS && field.ends_with(|last: char| last.is_ascii_digit());
        is_number.then_some(start..start + field.len())
    };
    let filled = || text.lines().filter(|line| !line.trim().is_empty());
    if filled().filter_map(number_in).count() * 10 < filled().count() * 8 {
        return None;
    }
    let mut line_start = 0;
    text.split_inclusive('\n').find_map(|line| {
        let found = number_in(line).map(|field| line_start + field.start..line_start + field.end);
        line_start += line.len();
        found
    })
}

struct Decoder {
    /// `None` if the whole file is UTF-8.
    page: Option<CodePage>,
    has_iso646_comments: bool,
    text: String,
    bytes_done: usize,
    anchors: Vec<(u32, u32)>,
}

impl Decoder {
    fn new(bytes: &[u8]) -> Self {
        let mut comments = regions(bytes).filter(|(region, _)| *region == Region::Comment);
        Decoder {
            page: str::from_utf8(bytes).is_err().then(|| CodePage::of_file(bytes)),
            has_iso646_comments: comments.any(|(_, range)| shows_iso646(&bytes[range])),
            text: String::with_capacity(bytes.len()),
            bytes_done: 0,
            anchors: Vec::new(),
        }
    }

    fn region(&mut self, region: Region, bytes: &[u8]) {
        let may_be_iso646 = region == Region::Comment && self.has_iso646_comments;
        let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\t' | b'\n');
        if !may_be_iso646
            && bytes.iter().fold(true, |all, &byte| all & is_plain(byte))
            && let Ok(text) = str::from_utf8(bytes)
        {
            self.text.push_str(text);
            self.bytes_done += bytes.len();
            return;
        }
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            if byte.is_ascii() {
                let letter = if may_be_iso646 { iso646_letter(bytes, at) } else { None };
                self.push(region, letter.unwrap_or(byte.into()), &[byte]);
                at += 1;
            } else {
                let length = bytes[at..].iter().take_while(|byte| !byte.is_ascii()).count();
                self.run_above_ascii(region, &bytes[at..at + length]);
                at += length;
            }
        }
    }

    fn run_above_ascii(&mut self, region: Region, run: &[u8]) {
        let utf8 = if self.page.is_none() { str::from_utf8(run).ok() } else { plausible_utf8(run) };
        if let Some(text) = utf8 {
            for (at, character) in text.char_indices() {
                self.push(region, character, &run[at..at + character.len_utf8()]);
            }
            return;
        }
        let page = CodePage::of_run(run, self.page.unwrap_or(CodePage::Windows));
        for &byte in run {
            let is_no_break_space = region == Region::Code && matches!(byte, 0xa0 | 0xff);
            self.push(region, if is_no_break_space { ' ' } else { page.decode(byte) }, &[byte]);
        }
    }

    fn push(&mut self, region: Region, character: char, original: &[u8]) {
        let is_odd_space = match character {
            ' ' | '\t' | '\n' => false,
            '\u{1a}' | '\u{200b}' | '\u{feff}' => true,
            // rustc refuses comments that change the direction of text, and a terminal would obey control codes.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => region == Region::Comment,
            _ => character.is_whitespace() || (character.is_control() && region == Region::Comment),
        };
        let start = self.text.len();
        self.text.push(if is_odd_space && region != Region::String { ' ' } else { character });
        self.bytes_done += original.len();
        if self.text.as_bytes()[start..] != *original {
            self.anchors.push((self.text.len() as u32, self.bytes_done as u32));
        }
    }
}
