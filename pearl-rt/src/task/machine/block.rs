//! Blocks of the 1973 dialect, which tie subtasks to their master.

use std::collections::BTreeMap;

use super::control::ActionKind;
use super::{Action, BlockId, Machine, TaskId, Wait};

/// One entry of a block. It lasts until it is closed and nothing is attached to it or to a block inside it.
pub(super) struct Block {
    /// None once the master was terminated and had no master of its own to pass the block to.
    pub(super) master: Option<TaskId>,
    parent: Option<BlockId>,
    children: usize,
    /// For each subtask, how many of its activations belong here: running, buffered or scheduled.
    pub(super) attached: BTreeMap<TaskId, Attachment>,
    pub(super) declared: Vec<TaskId>,
    pub(super) closed: bool,
}

pub(super) struct Attachment {
    activations: u8,
    /// Orders the subtasks of a block, whose keys say nothing about their age.
    since: i64,
}

impl<Job: Clone> Machine<Job> {
    pub(crate) fn enter_block(&mut self, task: TaskId) -> BlockId {
        let master = self.run(task).map(|_| task);
        let parent = self.run(task).and_then(|run| run.innermost_block);
        let block =
            Block { master, parent, children: 0, attached: BTreeMap::new(), declared: Vec::new(), closed: false };
        let id = self.blocks.insert(block);
        if let Some(parent) = parent {
            self.blocks[parent].children += 1;
        }
        if let Some(run) = self.run_mut(task) {
            run.blocks.push(id);
            run.innermost_block = Some(id);
        }
        id
    }

    /// Makes the master wait until the block is over.
    pub(crate) fn leave_block(&mut self, task: TaskId, block: BlockId) {
        self.abandon_block(block);
        if self.blocks.contains_key(block) {
            self.set_wait(task, Wait::Block(block));
        }
    }

    /// The master goes on at once. It waits for the subtasks at the end of the enclosing block, or at its own.
    pub(crate) fn abandon_block(&mut self, block: BlockId) {
        self.close_block(block);
        self.settle();
    }

    pub(super) fn close_block(&mut self, id: BlockId) {
        let Some(block) = self.blocks.get_mut(id).filter(|block| !block.closed) else { return };
        block.closed = true;
        let (master, parent) = (block.master, block.parent);
        if let Some(run) = master.and_then(|master| self.run_mut(master))
            && run.innermost_block == Some(id)
        {
            run.innermost_block = parent;
        }
        self.unsettled.blocks.push_back(id);
    }

    #[inline]
    pub(super) fn attach(&mut self, task: TaskId, block: Option<BlockId>) {
        if let Some(block) = block.and_then(|block| self.blocks.get_mut(block)) {
            self.sequence += 1;
            block.attached.entry(task).or_insert(Attachment { activations: 0, since: self.sequence }).activations += 1;
        }
    }

    #[inline]
    pub(super) fn detach(&mut self, task: TaskId, block: Option<BlockId>) {
        let Some((id, block)) = block.and_then(|id| Some((id, self.blocks.get_mut(id)?))) else { return };
        let Some(attachment) = block.attached.get_mut(&task) else { return };
        attachment.activations -= 1;
        if attachment.activations == 0 {
            block.attached.remove(&task);
            self.unsettled.blocks.push_back(id);
        }
    }

    pub(super) fn remove_if_over(&mut self, id: BlockId) {
        let is_over = |block: &Block| block.closed && block.children == 0 && block.attached.is_empty();
        if !self.blocks.get(id).is_some_and(is_over) {
            return;
        }
        let Some(block) = self.blocks.remove(id) else { return };
        for declared in block.declared {
            // Its code may hold its own name, which would keep both for ever.
            let code = self.tasks.get_mut(declared).and_then(|task| task.code.take());
            self.effects.discarded.extend(code.map(|(job, _)| job));
            self.cancel_all(declared);
        }
        if let Some(parent) = block.parent {
            self.blocks[parent].children -= 1;
            self.unsettled.blocks.push_back(parent);
        }
        let Some((master, run)) = block.master.and_then(|master| Some((master, self.run_mut(master)?))) else { return };
        if let Some(position) = run.blocks.iter().rposition(|&other| other == id) {
            run.blocks.remove(position);
        }
        match run.wait {
            Wait::Block(awaited) if awaited == id => self.set_wait(master, Wait::Nothing),
            Wait::Subtasks if run.blocks.is_empty() => self.end_naturally(master),
            _ => {}
        }
    }

    /// The tasks that are active in a block or arranged for it, oldest first.
    pub(super) fn subtasks(&self, block: BlockId) -> Vec<TaskId> {
        let mut attached: Vec<_> = self.blocks[block].attached.iter().collect();
        attached.sort_unstable_by_key(|(_, attachment)| attachment.since);
        attached.into_iter().map(|(&task, _)| task).collect()
    }

    /// An active task and its active subtasks at every depth, masters first.
    pub(super) fn family(&self, task: TaskId, except: &[TaskId]) -> Vec<TaskId> {
        let mut family: Vec<TaskId> = self.run(task).map(|_| task).into_iter().collect();
        let mut visited = 0;
        while let Some(run) = family.get(visited).and_then(|&member| self.run(member)) {
            visited += 1;
            for &block in &run.blocks {
                let runs_here = |task: TaskId| self.run(task).is_some_and(|run| run.attached_to == Some(block));
                family
                    .extend(self.subtasks(block).into_iter().filter(|task| runs_here(*task) && !except.contains(task)));
            }
        }
        family
    }

    /// Closes the blocks of a task that is being terminated and drops what is arranged in them.
    /// Excepted subtasks go on, and the block `heir` waits for them.
    pub(super) fn dissolve_blocks(&mut self, task: TaskId, except: &[TaskId], heir: Option<BlockId>) {
        let heir = heir.filter(|&heir| self.blocks.contains_key(heir));
        let master = heir.and_then(|heir| self.blocks[heir].master);
        for id in self.run_mut(task).map(|run| std::mem::take(&mut run.blocks)).unwrap_or_default() {
            for subtask in self.subtasks(id).into_iter().filter(|subtask| !except.contains(subtask)) {
                self.disarrange(subtask, id);
            }
            self.close_block(id);
            self.blocks[id].master = master;
            if let Some(heir) = heir.filter(|_| self.blocks[id].parent.is_none()) {
                self.blocks[id].parent = Some(heir);
                self.blocks[heir].children += 1;
            }
            if let Some(run) = master.and_then(|master| self.run_mut(master)) {
                run.blocks.push(id);
            }
        }
    }

    fn disarrange(&mut self, id: TaskId, block: BlockId) {
        let task = &self.tasks[id];
        if task.run.is_none() {
            self.cancel_all(id);
            return self.remove_if_unused(id);
        }
        // A TASKNAME may be running for another master, whose schedules stay.
        let is_here = |action: &Action<Job>| matches!(action, Action::Activate(what) if what.block == Some(block));
        let is_scheduled_here = task.schedules.iter().any(|standing| is_here(&standing.action));
        if task.arrears.iter().chain(task.buffered.as_deref()).any(|activation| activation.block == Some(block)) {
            self.drop_buffered(id);
        }
        if is_scheduled_here {
            self.cancel(id, ActionKind::Activate);
        }
    }
}
