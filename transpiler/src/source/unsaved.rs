//! Text that an editor holds, and that is read in place of its file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memchr::memmem;

use super::code_page::plausible_utf8;
use super::{MAX_FILE_BYTES, read_head};

/// By the [`identity`] of the files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unsaved(HashMap<PathBuf, Arc<[u8]>>);

/// The same for all paths of one file, also before it is first saved.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

impl Unsaved {
    /// The length of a string is that of its bytes, so the text gets one for each character if its file has.
    pub fn set_text(&mut self, file: &Path, text: &str) {
        let is_narrow = !text.is_ascii() && has_code_page(&on_disk(file));
        self.set_bytes(file, if is_narrow { as_latin1(text) } else { text.into() });
    }

    pub fn set_bytes(&mut self, file: &Path, bytes: Vec<u8>) {
        self.0.insert(file.into(), bytes.into());
    }

    pub fn remove(&mut self, file: &Path) {
        self.0.remove(file);
    }

    /// Whether every editor counts lines and columns as decoding does. They differ on CR CR LF and on mixed encodings.
    pub fn has_sure_positions(&self, file: &Path) -> bool {
        let is_odd = |bytes: &[u8]| {
            let mut above_ascii = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
            memmem::find(bytes, b"\r\r\n").is_some()
                || has_code_page(bytes) && above_ascii.any(|run| plausible_utf8(run).is_some())
        };
        self.0.contains_key(file) || !is_odd(&on_disk(file))
    }

    pub(super) fn get(&self, path: &Path) -> Option<Arc<[u8]>> {
        if self.0.is_empty() { None } else { self.0.get(&identity(path)).cloned() }
    }
}

fn on_disk(file: &Path) -> Vec<u8> {
    if file.is_file() { read_head(file, MAX_FILE_BYTES).unwrap_or_default() } else { Vec::new() }
}

/// UTF-16 has a NUL in its first line.
fn has_code_page(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && !bytes.iter().take(80).any(|&byte| byte == 0)
}

/// One byte for each unit of UTF-16. It is `?` where Latin-1 has none, or where two bytes could be taken for UTF-8.
fn as_latin1(text: &str) -> Vec<u8> {
    let mut before = 0;
    let narrow = |unit: u16| {
        let may_continue = std::mem::replace(&mut before, unit) >= 0xc0 && (0x80..0xc0).contains(&unit);
        u8::try_from(unit).ok().filter(|_| !may_continue).unwrap_or(b'?')
    };
    text.encode_utf16().map(narrow).collect()
}
