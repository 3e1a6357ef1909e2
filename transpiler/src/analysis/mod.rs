//! Prepares the typed tree for Rust: lowers what Rust lacks to what it has, gives jumps a structure, and decides on
//! storage and effects.

mod blocks;
mod calls;
mod captures;
pub(crate) mod flow;
mod last_uses;
mod locals;
pub(crate) mod lower;
mod parameter_names;
mod scopes;
mod storage;
pub(crate) mod tree;
mod truth;
mod usage;

pub(crate) use blocks::declares;
pub(crate) use calls::Calls;
pub(crate) use captures::Captures;
pub(crate) use last_uses::LastUses;
pub(crate) use storage::{Class, Storage};
pub(crate) use usage::Usage;

use crate::ast::{Item, Program};
use crate::source::Sources;

/// What the emitter knows beyond the tree.
pub(crate) struct Analysis {
    pub dispatchers: lower::Dispatchers,
    pub calls: Calls,
    pub captures: Captures,
    pub storage: Storage,
    pub usage: Usage,
}

pub(crate) fn analyse(program: &mut Program, sources: &Sources) -> Analysis {
    for item in program.modules.iter().flat_map(|module| &module.items) {
        // What a missing task lacks is its body. Its handle is the program's own.
        if let Item::Task(task) = item {
            program.variables[task.variable.index()].missing = false;
        }
    }
    parameter_names::name_after_arguments(program);
    truth::simplify(program);
    let dispatchers = lower::lower(program);
    flow::structure(program, sources);
    let usage = Usage::new(program);
    let captures = Captures::new(program, &dispatchers, &usage);
    locals::declare_before_capture(program, &captures);
    let usage = Usage::new(program);
    let storage = Storage::new(program, &captures, &usage, &dispatchers);
    blocks::dissolve_plain_blocks(program);
    scopes::declare_where_assigned(program, &storage, &captures);
    blocks::dissolve_plain_blocks(program);
    Analysis { calls: Calls::new(program), usage: Usage::new(program), dispatchers, captures, storage }
}
