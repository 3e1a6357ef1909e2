//! The passes from the checked tree to what the emitter writes.
//!
//! Each pass takes the type that the one before it gives, and only a pass can make its own result.

mod captures;
mod constants;
mod effects;
pub(crate) mod flow;
mod last_uses;
pub(crate) mod lower;
mod order;
mod scopes;
mod storage;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod usage;

pub(crate) use captures::Captures;
pub(crate) use constants::Constants;
pub(crate) use effects::{Certainties, Effects, Interval};
pub(crate) use last_uses::LastUses;
pub(crate) use storage::{Class, Storage};
pub(crate) use usage::Usage;

use crate::source::Sources;
use crate::{ast, lowered};

/// What the emitter knows beyond the tree.
pub(crate) struct Analysis {
    pub dispatchers: lower::Dispatchers,
    pub constants: Constants,
    pub captures: Captures,
    pub effects: Effects,
    pub usage: Usage,
    pub storage: Storage,
}

pub(crate) fn analyse(checked: ast::Program, sources: &Sources) -> (lowered::Program, Analysis) {
    let lowered = lower::lower(checked);
    let structured = flow::structure(lowered, sources);
    let ordered = order::make_explicit(structured);
    let stored = storage::choose(ordered);
    scopes::declare_where_assigned(stored)
}
