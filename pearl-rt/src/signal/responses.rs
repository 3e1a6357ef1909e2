//! The 1973 dialect's RESPONSE.

use std::sync::{Arc, Mutex};

use super::{Result, Signal, SignalKind};
use crate::base::{BoxFuture, environment, lock};

/// What a response runs.
#[derive(Clone)]
pub struct ResponseCode(pub(crate) Arc<dyn Fn() -> BoxFuture<'static, Result<()>> + Send + Sync>);

/// The responses that are in force in one task, outermost block first.
#[derive(Default)]
struct ResponseStack {
    blocks: Mutex<Vec<Vec<Response>>>,
    /// The depth of the block that set each running response, the latest last.
    running: Mutex<Vec<usize>>,
}

struct Response {
    signal: i64,
    code: ResponseCode,
    is_running: bool,
    /// An enclosing block has got a later response to the signal.
    is_replaced: bool,
}

/// The responses of one entry of a block. Dropping it puts those of the enclosing blocks back in force.
#[doc(hidden)]
pub struct Responses {
    stack: Arc<ResponseStack>,
    depth: usize,
    /// False for the view that a running response has of the block that set it.
    ends_block: bool,
}

impl Responses {
    pub fn enter() -> Self {
        let stack = ResponseStack::current();
        let mut blocks = lock(&stack.blocks);
        blocks.push(Vec::new());
        let depth = blocks.len() - 1;
        drop(blocks);
        Self { stack, depth, ends_block: true }
    }

    /// Those of the block that set the running response. A response that is no block sets further ones there.
    pub fn of_running() -> Self {
        let stack = ResponseStack::current();
        let depth = lock(&stack.running).last().copied().unwrap_or(usize::MAX);
        Self { stack, depth, ends_block: false }
    }

    /// Replaces this block's earlier response to the same signal, and those of the blocks that it has entered since.
    pub fn on(&self, kind: SignalKind, segment: impl Into<ResponseCode>) {
        let signal = kind.in_1973().number();
        let mut response = Response { signal, code: segment.into(), is_running: false, is_replaced: false };
        let mut blocks = lock(&self.stack.blocks);
        let Some([block, inner @ ..]) = blocks.get_mut(self.depth..) else { return };
        inner.iter_mut().flatten().for_each(|earlier| earlier.is_replaced |= earlier.signal == signal);
        match block.iter_mut().find(|earlier| earlier.signal == signal) {
            Some(earlier) => std::mem::swap(earlier, &mut response),
            None => block.push(response),
        }
    }

    /// Runs this block's response to a signal that has ended the block's statements, or passes the signal on.
    pub async fn handle(&self, signal: Signal) -> Result<()> {
        if signal.jump().is_some() || !signal.kind().leaves_block() {
            return Err(signal);
        }
        run(&self.stack, |depth| depth == self.depth, signal).await
    }
}

impl Drop for Responses {
    fn drop(&mut self) {
        if !self.ends_block {
            return;
        }
        let mut blocks = lock(&self.stack.blocks);
        let depth = self.depth.min(blocks.len());
        let left = blocks.split_off(depth);
        drop(blocks);
        drop(left);
    }
}

/// Runs the innermost response to the signal of an INDUCE or I/O statement, after which the task goes on.
pub async fn respond(result: Result<()>) -> Result<()> {
    match result {
        Err(signal) if signal.jump().is_none() && !signal.kind().leaves_block() => {
            run(&ResponseStack::current(), |_| true, signal).await
        }
        passed_on => passed_on,
    }
}

async fn run(stack: &ResponseStack, is_eligible: impl Fn(usize) -> bool, signal: Signal) -> Result<()> {
    let Some((code, _running)) = stack.select(is_eligible, signal.kind().in_1973().number()) else {
        return Err(signal);
    };
    code.0().await
}

impl ResponseStack {
    fn current() -> Arc<Self> {
        let stack = environment::installed().map(|environment| environment.responses(|| Arc::new(Self::default())));
        stack.and_then(|stack| stack.downcast().ok()).unwrap_or_else(|| environment::outside_a_task())
    }

    fn select(&self, is_eligible: impl Fn(usize) -> bool, signal: i64) -> Option<(ResponseCode, RunningResponse<'_>)> {
        let mut blocks = lock(&self.blocks);
        blocks.iter_mut().enumerate().rev().filter(|(depth, _)| is_eligible(*depth)).find_map(|(depth, block)| {
            let is_in_force = |response: &Response| !response.is_running && !response.is_replaced;
            let index = block.iter().position(|response| response.signal == signal && is_in_force(response))?;
            block[index].is_running = true;
            lock(&self.running).push(depth);
            Some((block[index].code.clone(), RunningResponse { stack: self, depth, index }))
        })
    }
}

/// While a response runs it is itself not in force.
struct RunningResponse<'a> {
    stack: &'a ResponseStack,
    depth: usize,
    index: usize,
}

impl Drop for RunningResponse<'_> {
    fn drop(&mut self) {
        lock(&self.stack.running).pop();
        if let Some(response) = lock(&self.stack.blocks).get_mut(self.depth).and_then(|block| block.get_mut(self.index))
        {
            response.is_running = false;
        }
    }
}
