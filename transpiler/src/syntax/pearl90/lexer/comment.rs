//! Comments, which go to a side table.

use super::*;

impl Lexer<'_> {
    pub(super) fn line_comment(&mut self, shared: &mut Shared) {
        let start = self.at;
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        self.keep(shared, start, &self.text[start + 1..self.at]);
    }

    pub(super) fn block_comment(&mut self, shared: &mut Shared) {
        let start = self.at;
        let inner = &self.text[start + 2..];
        let Some(mut length) = inner.find("*/") else {
            self.at += 2;
            shared.diagnostics.error(codes::LEXICAL, self.span_from(start), "this comment is never closed by `*/`");
            self.at = self.text.len();
            return;
        };
        if shared.dialect == Dialect::Pearl90 && self.may_nest_comments && inner[..length].contains("/*") {
            match nested_length(inner) {
                Some(nested) => {
                    length = nested;
                    self.at += 2;
                    let message = "comments do not nest in PEARL 90; this one is read as nested, as OpenPEARL reads it";
                    shared.diagnostics.warning(codes::DOUBTFUL, self.span_from(start), message);
                }
                None => self.may_nest_comments = false,
            }
        }
        self.at = start + length + 4;
        self.keep(shared, start, &inner[..length]);
    }

    fn keep(&self, shared: &mut Shared, start: usize, text: &str) {
        if let Origin::File(_) = self.origin {
            shared.comments.push(Comment { span: self.span_from(start), text: text.to_owned() });
        }
    }
}

/// Where the comment ends if comments nest, provided that its `*/` would otherwise be a syntax error.
fn nested_length(inner: &str) -> Option<usize> {
    let (mut depth, mut at, mut after_last_closer) = (1, 0, 0);
    while let Some(pair) = inner.as_bytes().get(at..at + 2) {
        match pair {
            b"/*" => depth += 1,
            b"*/" if depth == 1 => {
                let line = inner[after_last_closer..at].rsplit('\n').next().unwrap_or_default();
                let is_hidden = line.contains('!') || line.matches('\'').count() % 2 == 1;
                return (!is_hidden).then_some(at);
            }
            b"*/" => (depth, after_last_closer) = (depth - 1, at + 2),
            _ => {}
        }
        at += if matches!(pair, b"/*" | b"*/") { 2 } else { 1 };
    }
    None
}
