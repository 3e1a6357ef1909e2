//! Takes apart an `If` or `Case` that a jump leads into, so that each jump's label lies in a list around the jump.

use std::collections::HashMap;

use super::Structurer;
use crate::analysis::tree::{self, made, made_after};
use crate::ast::{LabelId, Statement};
use crate::lowered::{Stmt, StmtKind};

impl Structurer<'_> {
    /// `jumps` counts the jumps of the routine to each label.
    pub(super) fn flatten(&mut self, list: &mut Vec<Stmt>, jumps: &mut HashMap<LabelId, usize>) {
        tree::replace_each(list, &mut |mut statement, out| {
            let is_entered = |body: &&Vec<Stmt>| {
                let mut labels = body
                    .iter()
                    .filter_map(|inner| if let StmtKind::Label(label) = inner.kind { Some(label) } else { None })
                    .peekable();
                let own = if labels.peek().is_some() { tree::jumps_in(body) } else { Vec::new() };
                labels.any(|label| {
                    own.iter().filter(|&&target| target == label).count() < jumps.get(&label).copied().unwrap_or(0)
                })
            };
            if !matches!(statement.kind, StmtKind::If(..) | StmtKind::Case(_))
                || !statement.bodies().iter().any(is_entered)
            {
                return out.push(statement);
            }
            let (span, mut branches) = (statement.span, Vec::new());
            let end = self.label("branches", span);
            for body in statement.bodies_mut() {
                let start = self.label("branch", span);
                branches.push(made(StmtKind::Label(start), span));
                branches.extend(std::mem::replace(body, vec![made(StmtKind::Goto(start), span)]));
                branches.push(made_after(StmtKind::Goto(end), span));
                jumps.insert(start, 1);
                *jumps.entry(end).or_default() += 1;
            }
            out.push(statement);
            out.extend(branches);
            out.push(made_after(StmtKind::Label(end), span));
        });
        super::reach::prune(list);
    }
}
