//! Where the text comes from that stands in place of a macro's name.

use super::{Sources, Span};

impl Sources {
    /// A macro that another one holds counts as used where that is.
    pub(crate) fn note_expansion(&mut self, used: Span, defined: Span) {
        self.expansions.insert((used, defined));
    }

    /// The uses of macros that begin in a span, each with a directive that defines one.
    pub(crate) fn expansions_in(&self, span: Span) -> impl Iterator<Item = (Span, Span)> {
        let first = (Span { end: span.start, ..span }, Span::default());
        self.expansions
            .range(first..)
            .copied()
            .take_while(move |(used, _)| used.file == span.file && used.start < span.end)
    }
}
