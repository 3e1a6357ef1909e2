//! The commands that shell modules define. Each has a task that calls its procedure, and the sender waits for it.

use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::operator;
use crate::task::instance;
use crate::value::{Chars, Fixed};

const LONGEST_TEXT: usize = 255;
/// How soon a sender learns that the task of its command has ended without a result.
const PATIENCE: &str = "0.1 SEC";

#[derive(Default)]
struct Commands(Mutex<Vec<ShellCommand>>);

#[derive(Default)]
struct ShellCommand {
    word: String,
    task: String,
    /// What followed the word.
    text: Vec<u8>,
    sender: Option<Arc<str>>,
    has_succeeded: Option<bool>,
}

fn with_command<T>(task: &str, work: impl FnOnce(&mut ShellCommand) -> T) -> Option<T> {
    lock(&instance::local::<Commands>().0).iter_mut().find(|command| command.task == task).map(work)
}

fn with_own_command<T: Default>(work: impl FnOnce(&mut ShellCommand) -> T) -> T {
    instance::task_name().and_then(|task| with_command(&task, work)).unwrap_or_default()
}

/// Makes the shell start `task` for the command `word`.
pub fn declare_command(word: &str, task: &str) {
    lock(&instance::local::<Commands>().0).push(ShellCommand {
        word: word.into(),
        task: task.into(),
        ..ShellCommand::default()
    });
}

/// In the task of a command: the length of the text behind the command's word.
pub fn command_length() -> Fixed<15> {
    Fixed::from(with_own_command(|command| command.text.len() as i64))
}

/// In the task of a command: the text behind the command's word.
pub fn command_text() -> Chars<LONGEST_TEXT> {
    Chars::from_bytes(&with_own_command(|command| std::mem::take(&mut command.text)))
}

/// In the task of a command: hands the result of its procedure to the sender.
pub fn end_command(has_succeeded: bool) {
    let sender = with_own_command(|command| {
        command.has_succeeded = Some(has_succeeded);
        command.sender.take()
    });
    if let Some(sender) = sender.filter(|sender| operator::task_status(sender).is_some_and(|status| status.suspended)) {
        operator::execute(&format!("CONTINUE {sender}")).unwrap_or_else(|cause| instance::log(&cause));
    }
}

/// The task of the command with this word, if a module defines one.
pub(super) fn task_for(word: &str) -> Option<String> {
    let commands = instance::local::<Commands>();
    lock(&commands.0).iter().find(|command| command.word.eq_ignore_ascii_case(word)).map(|command| command.task.clone())
}

/// Runs the task of a command to its end. It is more urgent than the sender, so that it is dormant when that goes on.
pub(super) fn run(task: &str, text: &[u8]) -> Result<(), String> {
    let sender = instance::task_name();
    if sender.as_deref() == Some(task) {
        return Err("a command cannot send itself".into());
    }
    let is_active = || operator::task_status(task).is_some_and(|status| status.active);
    while is_active() && rest() {}
    with_command(task, |command| {
        (command.text, command.sender, command.has_succeeded) =
            (text[..text.len().min(LONGEST_TEXT)].into(), sender, None);
    });
    operator::execute(&format!("ACTIVATE {task} PRIO {}", (operator::own_priority() - 1).max(1)))?;
    let outcome = || with_command(task, |command| command.has_succeeded).flatten();
    while outcome().is_none() && is_active() && rest() {}
    match outcome() {
        Some(true) => Ok(()),
        Some(false) => Err("its procedure gave '0'B".into()),
        None => Err("its procedure ended without a result".into()),
    }
}

/// Lets the running task wait until a command continues it, or its patience ends. False if no task is running.
fn rest() -> bool {
    instance::task_name().is_some_and(|task| {
        [format!("AFTER {PATIENCE} CONTINUE {task}"), format!("SUSPEND {task}")]
            .iter()
            .all(|command| operator::execute(command).is_ok())
    })
}
