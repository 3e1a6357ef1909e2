//! From a name to its definition and to its uses.

use std::collections::BTreeSet;

use lsp_types::{DocumentHighlight, Location};

use super::index::Lexeme;
use super::snapshot::Snapshot;
use crate::source::Span;

/// On an `#INCLUDE`, the included file.
pub(super) fn definition(snapshot: &Snapshot, cursor: Span) -> Option<Location> {
    let (index, sources) = (snapshot.index(), snapshot.sources());
    let is_on_line = |at: Span| at.file == cursor.file && sources.line(at) == sources.line(cursor);
    let included = sources.files().find(|(file, _)| sources.included_at(*file).is_some_and(is_on_line));
    let span = match included {
        Some((file, _)) => Span { file, start: 0, end: 0 },
        None => index.symbol(index.name_at(cursor)?.1).span,
    };
    Some(snapshot.location(span))
}

/// The SPC by which the module knows the name, or else the definition.
pub(super) fn declaration(snapshot: &Snapshot, cursor: Span) -> Option<Location> {
    let tokens = snapshot.index().tokens(cursor.file);
    let token = &tokens.list[tokens.word_at(cursor.start)?];
    Some(snapshot.location(snapshot.index().declaration_in_scope(token)?.span))
}

pub(super) fn references(snapshot: &Snapshot, cursor: Span, with_declarations: bool) -> Option<Vec<Location>> {
    let places = places(snapshot, cursor, |token| with_declarations || !snapshot.index().is_declaration(token))?;
    Some(places.into_iter().map(|span| snapshot.location(span)).collect())
}

pub(super) fn highlights(snapshot: &Snapshot, cursor: Span) -> Option<Vec<DocumentHighlight>> {
    let places = places(snapshot, cursor, |token| token.span.file == cursor.file)?;
    Some(places.into_iter().map(|span| DocumentHighlight { range: snapshot.range(span), kind: None }).collect())
}

fn places(snapshot: &Snapshot, cursor: Span, is_wanted: impl Fn(&Lexeme) -> bool) -> Option<BTreeSet<Span>> {
    let occurrences = snapshot.index().occurrences(snapshot.index().name_at(cursor)?.1);
    Some(occurrences.filter(|token| is_wanted(token)).map(|token| snapshot.unique(token.span)).collect())
}
