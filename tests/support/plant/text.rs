//! Source text as old editors left it: indented, with CR LF, and with several code pages in its comments.

#[derive(Default)]
pub struct Text {
    bytes: Vec<u8>,
    pub depth: usize,
}

impl Text {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.line_with_remark(line, b"");
    }

    pub fn lines(&mut self, lines: &str) {
        lines.split('\n').for_each(|line| self.line(line.trim_start()));
    }

    pub fn line_with_remark(&mut self, line: impl AsRef<str>, remark: &[u8]) {
        self.bytes.extend(b"  ".repeat(self.depth));
        self.bytes.extend(line.as_ref().bytes());
        if !remark.is_empty() {
            self.bytes.extend([b"\t/* ", remark, b" */"].concat());
        }
        self.bytes.extend(b"\r\n");
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
