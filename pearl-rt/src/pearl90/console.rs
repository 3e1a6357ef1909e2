//! The device `Console`, where each typed line goes to the task that it names.

use std::sync::{Arc, Mutex};

use super::channel::DationPort;
use crate::base::lock;
use crate::operator;
use crate::signal::Result;
use crate::task::instance;
use crate::task::{Wakeup, wait_for_wakeup};

const HELP: &str = "\
:task:text  gives the text to a task that waits for input
text        gives it to the task that was addressed last
/PRLI       lists the tasks
/HELP, /?   shows this text";

/// One of the waiting tasks reads lines for all of them.
#[derive(Default)]
pub(super) struct Console(Mutex<ConsoleState>);

#[derive(Default)]
struct ConsoleState {
    /// Each waiting task, with its line once that has come.
    waiting: Vec<(Arc<str>, Option<Vec<u8>>)>,
    has_reader: bool,
    last_addressed: Option<Arc<str>>,
    followers: Vec<Wakeup>,
    until_idle: Option<Wakeup>,
    has_idle_hook: bool,
}

/// Takes a task off the list, also when it is terminated, and lets another take over the reading.
struct WaitingTask<'a> {
    console: &'a Console,
    task: Arc<str>,
    is_reader: bool,
}

impl Drop for WaitingTask<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.console.0);
        state.waiting.retain(|(task, _)| *task != self.task);
        if self.is_reader {
            state.has_reader = false;
            let _woken = std::mem::take(&mut state.followers);
            drop(state);
        }
    }
}

impl Console {
    pub fn shared() -> Arc<Self> {
        let console = instance::local::<Self>();
        if !std::mem::replace(&mut lock(&console.0).has_idle_hook, true) {
            let console = Arc::clone(&console);
            instance::on_idle(move || {
                let woken = lock(&console.0).until_idle.take();
                drop(woken);
                false
            });
        }
        console
    }

    /// `None` is the end of the input.
    pub fn line_for_this_task(&self, port: &mut DationPort) -> Result<Option<Vec<u8>>> {
        let Some(task) = instance::task_name() else { return port.read_line() };
        lock(&self.0).waiting.push((Arc::clone(&task), None));
        let mut waiting = WaitingTask { console: self, task, is_reader: false };
        loop {
            let mut state = lock(&self.0);
            let own = state.waiting.iter_mut().find(|(task, _)| *task == waiting.task);
            if let Some(line) = own.and_then(|(_, line)| line.take()) {
                return Ok(Some(line));
            }
            waiting.is_reader |= !std::mem::replace(&mut state.has_reader, true);
            drop(state);
            if !waiting.is_reader {
                wait_for_wakeup("console", |wakeup| lock(&self.0).followers.push(wakeup));
                continue;
            }
            // Prepared input would otherwise reach tasks that have not yet got to their GET.
            if port.is_ready() || instance::is_simulated() {
                wait_for_wakeup("console", |wakeup| {
                    lock(&self.0).until_idle = Some(wakeup);
                    instance::call_idle_hooks_soon();
                });
            }
            let Some(line) = port.read_line()? else { return Ok(None) };
            if let Some(answer) = self.hand_on(&line) {
                port.write(format!("{answer}\n").as_bytes())?;
                port.end_statement()?;
            }
        }
    }

    /// Gives the console's answer, if it has one.
    fn hand_on(&self, line: &[u8]) -> Option<&'static str> {
        match line.trim_ascii_end() {
            b"/HELP" | b"/?" => return Some(HELP),
            b"/PRLI" => return operator::execute("tasks").err().map(|_| ":???: the tasks cannot be listed"),
            [b'/', ..] => return Some(":???: unknown command"),
            _ => {}
        }
        let address = line.strip_prefix(b":").and_then(|rest| {
            let (task, text) = rest.split_at(rest.iter().position(|&byte| byte == b':')?);
            Some((Arc::from(String::from_utf8_lossy(task)), &text[1..]))
        });
        let mut state = lock(&self.0);
        let Some((addressed, text)) = address.or_else(|| Some((state.last_addressed.clone()?, line))) else {
            return Some(":???: no default task");
        };
        let Some((_, slot)) = state.waiting.iter_mut().find(|(task, line)| *task == addressed && line.is_none()) else {
            return Some(":???: not waiting");
        };
        *slot = Some(text.to_vec());
        state.last_addressed = Some(addressed);
        let _woken = std::mem::take(&mut state.followers);
        drop(state);
        None
    }
}
