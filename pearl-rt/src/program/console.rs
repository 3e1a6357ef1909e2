//! `--console`: operator commands from standard input.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::oneshot::error::TryRecvError;

use super::script::{decode, without_comment};
use crate::operator::Command;
use crate::task::{Instance, context};
use crate::{constant, device};

const LONGEST_LINE: u64 = 1 << 20;
const LONGEST_SETTLING: Duration = Duration::from_millis(200);

/// Standard input then belongs to the console, which passes lines that start with `>` on to the program.
pub(super) fn open(instance: &Arc<Instance>) {
    device::leave_input_to_console();
    let instance = instance.clone();
    std::thread::spawn(move || {
        context::enter(instance.clone(), || {
            while let Some(lines) = read_line() {
                lines
                    .trim_start_matches('\u{feff}')
                    .split_terminator(['\r', '\n'])
                    .for_each(|line| obey_and_show(&instance, line));
            }
            device::end_console_input();
            instance.scheduler.update(|baton| baton.attendance.has_console = false);
        });
    });
}

fn read_line() -> Option<String> {
    let mut line = Vec::new();
    io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
    line.first().is_some_and(|&first| first != 0x1a).then(|| decode(line))
}

/// Lets the tasks react to what came before, so that piped commands act as if they were typed one by one.
fn let_settle(instance: &Instance) {
    let mut settled = instance.scheduler.update(|baton| baton.attendance.wait_until(baton.machine.now()));
    let began = Instant::now();
    while settled.try_recv() == Err(TryRecvError::Empty) && began.elapsed() < LONGEST_SETTLING {
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn obey_and_show(instance: &Instance, line: &str) {
    let_settle(instance);
    let answer = obey(instance, line).unwrap_or_else(|cause| Some(format!("error: {cause}")));
    answer.into_iter().for_each(|answer| instance.answer(&answer));
}

/// Executes one line of a console, and gives its answer.
pub(super) fn obey(instance: &Instance, line: &str) -> Result<Option<String>, String> {
    if let Some(input) = line.strip_prefix('>') {
        device::type_console_line(&constant::encode(input.as_bytes(), instance.dialect)?);
        return Ok(None);
    }
    match without_comment(line) {
        "" => Ok(None),
        command => Command::parse(instance, command)?.execute(instance, command),
    }
}
