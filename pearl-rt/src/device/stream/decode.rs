//! Turns text from any editor or shell into plain lines.

use std::sync::{Arc, OnceLock};

const END_OF_TEXT: u8 = 0x1A;
const NO_BREAK_SPACE: char = '\u{A0}';

/// Turns CR LF and CR into LF, also where a chunk ends between the two.
#[derive(Default)]
pub(in crate::device) struct LineEnds {
    after_return: bool,
}

impl LineEnds {
    pub fn translate(&mut self, byte: u8) -> Option<u8> {
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        match byte {
            b'\n' if after_return => None,
            b'\r' => Some(b'\n'),
            other => Some(other),
        }
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

/// Decodes terminal input chunk by chunk: byte-order marks, UTF-16, line ends, no-break spaces and Ctrl-Z.
#[derive(Default)]
pub(in crate::device) struct Decoder {
    to_latin1: bool,
    encoding: Option<Encoding>,
    /// The start of a mark or character whose rest has not arrived.
    held: Vec<u8>,
    line_ends: LineEnds,
    ended: bool,
    /// The first character that Latin-1 lacks.
    lost: Arc<OnceLock<char>>,
}

impl Decoder {
    pub fn new(to_latin1: bool, lost: Arc<OnceLock<char>>) -> Self {
        Self { to_latin1, lost, ..Self::default() }
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// An empty chunk is the end of the input.
    pub fn decode(&mut self, chunk: &[u8]) -> Vec<u8> {
        if self.passes_unchanged(chunk) {
            return chunk.to_vec();
        }
        self.held.extend_from_slice(chunk);
        let is_last = chunk.is_empty();
        let mut text = match self.encoding(is_last) {
            _ if self.ended => Vec::new(),
            None => Vec::new(),
            Some(Encoding::Utf16(unit)) => self.take_utf16(unit),
            Some(Encoding::Bytes) => self.take_utf8(is_last),
        };
        if let Some(end) = text.iter().position(|&byte| byte == END_OF_TEXT) {
            text.truncate(end);
            self.ended = true;
        }
        self.ended |= is_last;
        text.into_iter().filter_map(|byte| self.line_ends.translate(byte)).collect()
    }

    /// Most input is plain ASCII.
    fn passes_unchanged(&self, chunk: &[u8]) -> bool {
        let is_special = |byte: u8| !byte.is_ascii() | (byte == b'\r') | (byte == END_OF_TEXT);
        let is_settled = self.held.is_empty() && !self.ended && !self.line_ends.after_return;
        is_settled
            && matches!(self.encoding, Some(Encoding::Bytes))
            && !chunk.is_empty()
            && !chunk.iter().fold(false, |has_special, &byte| has_special | is_special(byte))
    }

    fn encoding(&mut self, is_last: bool) -> Option<Encoding> {
        if self.encoding.is_none() {
            let (mark, encoding) = match self.held.as_slice() {
                [0xEF] | [0xEF, 0xBB] | [0xFF] | [0xFE] if !is_last => return None,
                [0xEF, 0xBB, 0xBF, ..] => (3, Encoding::Bytes),
                [0xFF, 0xFE, ..] => (2, Encoding::Utf16(u16::from_le_bytes)),
                [0xFE, 0xFF, ..] => (2, Encoding::Utf16(u16::from_be_bytes)),
                _ => (0, Encoding::Bytes),
            };
            self.held.drain(..mark);
            self.encoding = Some(encoding);
        }
        self.encoding
    }

    fn take_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Vec<u8> {
        let mut units: Vec<u16> = self.held.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        units.pop_if(|last| (0xD800..0xDC00).contains(last));
        self.held.drain(..units.len() * 2);
        self.encoded(&String::from_utf16_lossy(&units))
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        let text = text.replace(NO_BREAK_SPACE, " ");
        let latin1 = |character: char| {
            u8::try_from(character).unwrap_or_else(|_| {
                self.lost.get_or_init(|| character);
                b'?'
            })
        };
        if self.to_latin1 { text.chars().map(latin1).collect() } else { text.into_bytes() }
    }

    /// Bytes that are not UTF-8 pass as they are.
    fn take_utf8(&mut self, is_last: bool) -> Vec<u8> {
        let bytes = std::mem::take(&mut self.held);
        let mut text = Vec::with_capacity(bytes.len());
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.extend(self.encoded(chunk.valid()));
            // Input that is not converted may be binary, and must not wait for more than it has to.
            let is_awaited = self.to_latin1 || chunk.invalid() == [0xC2];
            let may_go_on = is_awaited && !is_last && chunks.peek().is_none();
            (if may_go_on { &mut self.held } else { &mut text }).extend_from_slice(chunk.invalid());
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Decodes whole and byte by byte, which must agree.
    fn decoded(input: &[u8], to_latin1: bool) -> Vec<u8> {
        let [whole, bytewise] = [input.len(), 1].map(|size| {
            let mut decoder = Decoder::new(to_latin1, Arc::default());
            input.chunks(size).chain([&[][..]]).flat_map(|chunk| decoder.decode(chunk)).collect::<Vec<_>>()
        });
        assert_eq!(whole, bytewise);
        whole
    }

    #[test]
    fn line_ends_and_marks_are_made_plain() {
        assert_eq!(decoded(b"\xEF\xBB\xBF1\r\n2\r3\n\n\x1Aignored", false), b"1\n2\n3\n\n");
    }

    #[test]
    fn a_no_break_space_is_one_blank() {
        for to_latin1 in [false, true] {
            assert_eq!(decoded("1\u{A0}\u{A0}2".as_bytes(), to_latin1), b"1  2");
        }
    }

    #[test]
    fn utf16_is_decoded_in_both_byte_orders() {
        let units = || "\u{FEFF}Tür 🚪\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        assert_eq!(decoded(&little, false), "Tür 🚪\n".as_bytes());
        assert_eq!(decoded(&big, true), b"T\xFCr ?\n");
    }

    #[test]
    fn latin1_is_made_from_utf8_and_otherwise_kept() {
        assert_eq!(decoded("Tür".as_bytes(), true), b"T\xFCr");
        assert_eq!(decoded(b"T\xFCr \xE4", true), b"T\xFCr \xE4");
        assert_eq!(decoded(b"\xFF", false), b"\xFF");
    }
}
