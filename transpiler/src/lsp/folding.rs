//! The parts of a file that an editor can fold.

use std::collections::BTreeMap;

use lsp_types::{FoldingRange, FoldingRangeKind};

use super::snapshot::Snapshot;
use crate::ast::StmtKind;
use crate::source::{FileId, Span};

pub(super) fn ranges(snapshot: &Snapshot, file: FileId) -> Vec<FoldingRange> {
    let (program, tokens) = (&snapshot.program, snapshot.index().tokens(file));
    let mut blocks: Vec<Span> = program.modules.iter().map(|module| module.span).collect();
    blocks.extend(program.routines.iter().map(|routine| routine.span));
    blocks.extend(snapshot.index().symbols().map(|(_, symbol)| symbol.extent));
    blocks.extend(&tokens.branches);
    program.each_statement(&mut |statement| {
        if matches!(statement.kind, StmtKind::Block(_) | StmtKind::If(..) | StmtKind::Case(_) | StmtKind::Loop(_)) {
            blocks.push(statement.span);
        }
    });
    // An editor has one fold for a line. The line with the END stays in sight.
    let mut folds = BTreeMap::<u32, (u32, Option<FoldingRangeKind>)>::new();
    for lines in blocks.into_iter().filter(|span| span.file == file).map(|span| snapshot.range(span)) {
        let (last, _) = folds.entry(lines.start.line).or_default();
        *last = lines.end.line.saturating_sub(1).max(*last);
    }
    folds.retain(|first, (last, _)| first < last);
    let stands_alone = |comment: &&Span| {
        let before = snapshot.text(Span { start: 0, end: comment.start, file }).trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    };
    let comments: Vec<_> = tokens.comments.iter().filter(stands_alone).map(|&span| snapshot.range(span)).collect();
    for run in comments.chunk_by(|one, next| one.end.line + 1 == next.start.line) {
        folds.entry(run[0].start.line).or_insert((run[run.len() - 1].end.line, Some(FoldingRangeKind::Comment)));
    }
    let range = |(start_line, (end_line, kind))| FoldingRange { start_line, end_line, kind, ..FoldingRange::default() };
    folds.into_iter().map(range).filter(|fold| fold.start_line < fold.end_line).collect()
}
