//! The 1973 dialect's RESPONSE.

use std::sync::{Arc, Mutex};

use super::{Result, Signal, SignalKind};
use crate::base::{BoxFuture, environment, lock};

/// What a response runs.
#[derive(Clone)]
pub struct ResponseCode(pub(crate) Arc<dyn Fn() -> BoxFuture<'static, Result<()>> + Send + Sync>);

/// The responses that are in force in one task, outermost block first.
#[derive(Default)]
struct ResponseStack(Mutex<Vec<Vec<Response>>>);

struct Response {
    signal: i64,
    code: ResponseCode,
    /// While it runs, the number of responses that were running before it.
    running_within: Option<usize>,
}

/// The responses of one entry of a block. Dropping it puts those of the enclosing blocks back in force.
#[doc(hidden)]
pub struct Responses {
    stack: Arc<ResponseStack>,
    depth: usize,
    ends_block: bool,
}

impl Responses {
    pub fn enter() -> Self {
        let stack = ResponseStack::current();
        let mut blocks = lock(&stack.0);
        blocks.push(Vec::new());
        let depth = blocks.len() - 1;
        drop(blocks);
        Self { stack, depth, ends_block: true }
    }

    /// Those of the block that set the response which is running, for a RESPONSE inside that response.
    pub fn of_running() -> Self {
        let stack = ResponseStack::current();
        let latest = |(_, block): &(usize, &Vec<Response>)| block.iter().filter_map(|one| one.running_within).max();
        let depth = lock(&stack.0).iter().enumerate().max_by_key(latest).map_or(0, |(depth, _)| depth);
        Self { stack, depth, ends_block: false }
    }

    /// Replaces this block's earlier response to the same signal.
    pub fn on(&self, kind: SignalKind, segment: impl Into<ResponseCode>) {
        let signal = kind.in_1973().number();
        let mut response = Response { signal, code: segment.into(), running_within: None };
        let mut blocks = lock(&self.stack.0);
        let Some(block) = blocks.get_mut(self.depth) else { return };
        match block.iter_mut().find(|earlier| earlier.signal == signal) {
            Some(earlier) => std::mem::swap(&mut earlier.code, &mut response.code),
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
        let mut blocks = lock(&self.stack.0);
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

    fn select(&self, is_eligible: impl Fn(usize) -> bool, signal: i64) -> Option<(ResponseCode, Running<'_>)> {
        let mut blocks = lock(&self.0);
        let running = blocks.iter().flatten().filter(|response| response.running_within.is_some()).count();
        blocks.iter_mut().enumerate().rev().filter(|(depth, _)| is_eligible(*depth)).find_map(|(depth, block)| {
            let index =
                block.iter().position(|response| response.signal == signal && response.running_within.is_none())?;
            block[index].running_within = Some(running);
            Some((block[index].code.clone(), Running { stack: self, depth, index }))
        })
    }
}

/// While a response runs it is itself not in force.
struct Running<'a> {
    stack: &'a ResponseStack,
    depth: usize,
    index: usize,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        if let Some(response) = lock(&self.stack.0).get_mut(self.depth).and_then(|block| block.get_mut(self.index)) {
            response.running_within = None;
        }
    }
}
