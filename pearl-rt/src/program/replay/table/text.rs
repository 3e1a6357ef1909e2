//! A table's file as text, read as often as needed and never held whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use sha2::{Digest, Sha256};

const CHUNK: usize = 1 << 16;
const CTRL_Z: u8 = 0x1a;

pub(in crate::program::replay) struct TextFile {
    path: PathBuf,
    /// What is appended to a log during the run is not read.
    length: u64,
    encoding: &'static Encoding,
    pub sha256: String,
}

impl TextFile {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> io::Result<Self> {
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is read more than once, so it must be a regular file"));
        }
        let (mut file, mut hasher, mut length) = (File::open(path)?, Sha256::new(), 0);
        let (mut chunk, mut decoded) = (Vec::new(), vec![0; 2 * CHUNK]);
        let (mut utf8, mut is_utf8, mut wide) = (UTF_8.new_decoder_without_bom_handling(), true, None);
        while file.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? > 0 {
            if length == 0 {
                wide = wide_encoding(&chunk).map_err(io::Error::other)?;
            }
            is_utf8 = is_utf8
                && utf8.decode_to_utf8_without_replacement(&chunk, &mut decoded, false).0 == DecoderResult::InputEmpty;
            hasher.update(&chunk);
            length += chunk.len() as u64;
            chunk.clear();
        }
        let encoding = encoding.or(wide).unwrap_or(if is_utf8 { UTF_8 } else { WINDOWS_1252 });
        Ok(Self { path: path.to_owned(), length, encoding, sha256: hex(&hasher.finalize()) })
    }

    /// UTF-8, in which each line ends with `\n`.
    pub fn reader(&self) -> io::Result<Box<dyn Read + Send>> {
        let file = File::open(&self.path)?.take(self.length);
        let decoded = DecodeReaderBytesBuilder::new().encoding(Some(self.encoding)).bom_override(true).build(file);
        Ok(Box::new(PlainLines { text: decoded, follows_return: false }.chain(&b"\n"[..])))
    }
}

pub(in crate::program::replay) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn wide_encoding(head: &[u8]) -> Result<Option<&'static Encoding>, &'static str> {
    match head {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Err("it is a workbook or an archive; save it as CSV"),
        [0x1f, 0x8b, ..] => Err("it is compressed; unpack it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err("it is UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}

/// Turns CR LF and CR into LF, and drops the Ctrl-Z with which old systems end a file.
struct PlainLines<R> {
    text: R,
    follows_return: bool,
}

impl<R: Read> Read for PlainLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.text.read(buffer)?, 0);
            for index in 0..count {
                let byte = buffer[index];
                let ends_pair = std::mem::replace(&mut self.follows_return, byte == b'\r') && byte == b'\n';
                if !ends_pair && byte != CTRL_Z {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
