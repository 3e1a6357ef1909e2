//! Wraps the statements of one list in the blocks and loops that its jumps need, keeping their order.

use std::collections::HashMap;
use std::ops::Range;

use super::Structurer;
use crate::analysis::tree::{self, made, made_after};
use crate::ast::{Label, LabelId, Statement};
use crate::lowered::{Loop, Stmt, StmtKind};

pub(super) struct JumpRegion {
    range: Range<usize>,
    label: LabelId,
    /// A loop starts at its label; a block ends just before it.
    is_loop: bool,
}

/// The regions, properly nested, outer ones first. None if a jump leads into the middle of a loop.
pub(super) fn regions(list: &[Stmt]) -> Option<Vec<JumpRegion>> {
    let mut first_and_last: HashMap<LabelId, (usize, usize)> = HashMap::new();
    for (index, statement) in list.iter().enumerate() {
        for label in tree::jumps_in(std::slice::from_ref(statement)) {
            first_and_last.entry(label).or_insert((index, index)).1 = index;
        }
    }
    let (mut loops, mut blocks): (Vec<JumpRegion>, Vec<JumpRegion>) = (Vec::new(), Vec::new());
    for (position, statement) in list.iter().enumerate() {
        let StmtKind::Label(label) = statement.kind else { continue };
        let Some(&(first, last)) = first_and_last.get(&label) else { continue };
        if first < position {
            blocks.push(JumpRegion { range: first..position, label, is_loop: false });
        }
        if last > position {
            loops.push(JumpRegion { range: position..last + 1, label, is_loop: true });
        }
    }
    // Loops that overlap: the earlier one grows at its end.
    for outer in (0..loops.len()).rev() {
        for inner in outer + 1..loops.len() {
            if loops[inner].range.start >= loops[outer].range.end {
                break;
            }
            loops[outer].range.end = loops[outer].range.end.max(loops[inner].range.end);
        }
    }
    // A block that starts inside an earlier region grows at its start.
    let mut regions = loops;
    for mut block in blocks {
        let end = block.range.end;
        while let Some(start) = regions
            .iter()
            .filter(|other| {
                other.range.start < block.range.start && other.range.end > block.range.start && other.range.end <= end
            })
            .map(|other| other.range.start)
            .min()
        {
            block.range.start = start;
        }
        if regions.iter().any(|other| {
            other.is_loop && block.range.start < other.range.start && other.range.start < end && end < other.range.end
        }) {
            return None;
        }
        regions.push(block);
    }
    regions.sort_by_key(|region| (region.range.start, std::cmp::Reverse(region.range.end), region.is_loop));
    Some(regions)
}

impl Structurer<'_> {
    pub(super) fn nest(&mut self, list: Vec<Stmt>) -> Vec<Stmt> {
        let Some(regions) = regions(&list) else { return self.state_machine(list) };
        let mut waiting = regions.into_iter().peekable();
        let mut open: Vec<(JumpRegion, Vec<Stmt>)> = Vec::new();
        let mut current = Vec::new();
        for (index, statement) in list.into_iter().enumerate() {
            while let Some(region) = waiting.next_if(|region| region.range.start == index) {
                open.push((region, std::mem::take(&mut current)));
            }
            // Each region brings its own label along.
            if !matches!(statement.kind, StmtKind::Label(_)) {
                current.push(statement);
            }
            while let Some((region, outer)) = open.pop_if(|(region, _)| region.range.end == index + 1) {
                let body = std::mem::replace(&mut current, outer);
                current.extend(if region.is_loop {
                    self.repeat(region.label, body)
                } else {
                    self.leave(region.label, body)
                });
            }
        }
        current
    }

    fn leave(&mut self, label: LabelId, mut body: Vec<Stmt>) -> Vec<Stmt> {
        let span = self.program[label].span;
        // A loop at the end can be left by its own `break`, if nothing before it jumps.
        let last = body.iter().rposition(|statement| !matches!(statement.kind, StmtKind::Label(_))).unwrap_or(0);
        let needs_block = !matches!(body.get(last), Some(Stmt { kind: StmtKind::Loop(_) | StmtKind::Block(_), .. }))
            || tree::jumps_to(&body[..last], label);
        if needs_block {
            let start = body.first().map_or(span, |first| first.span);
            body = vec![made(StmtKind::Block(body), start)];
        }
        body.push(made(StmtKind::Label(label), span));
        body
    }

    fn repeat(&mut self, label: LabelId, mut body: Vec<Stmt>) -> Vec<Stmt> {
        // The label may also be the end of a block before the loop, so the loop gets one of its own.
        let Label { name, span, .. } = self.program[label].clone();
        let (head, exit) = (self.label(&name, span), self.label(&name, span));
        for statement in &mut body {
            statement.walk_mut(&mut |inner| match &mut inner.kind {
                StmtKind::Goto(target) if *target == label => *target = head,
                _ => {}
            });
        }
        let end = body.last().map_or(span, |last| last.span);
        body.insert(0, made(StmtKind::Label(head), span));
        body.push(made_after(StmtKind::Goto(exit), end));
        vec![made(endless(body), span), made_after(StmtKind::Label(exit), end)]
    }
}

pub(super) fn endless(body: Vec<Stmt>) -> StmtKind {
    StmtKind::Loop(Box::new(Loop { counter: None, from: None, by: None, to: None, condition: None, body }))
}
