//! Standard output and error of a process, when their reader stalls or fails.

use std::io::Read;
use std::process::Stdio;

use super::child;
use super::rig::{Rig, command, is_active, open, send, until};
use crate::device::{self, Direction};
use crate::program::Options;

const LINES: usize = 50_000;

fn numbered(number: usize) -> String {
    format!("{number:99}\n")
}

/// In the child: ONE is standard output and TWO standard error, and the process ends with the program's status.
fn as_process(body: impl FnOnce(&Rig) + Send + 'static) -> ! {
    let rig = Rig::declaring(|rig| _ = (rig.one.terminal(), rig.two.error_terminal()));
    std::process::exit(rig.outcome(Options::new(), body).exit_status().into())
}

#[test]
fn output_that_nobody_reads_holds_up_only_the_tasks_that_write_it() {
    if let Some(mark) = child::argument() {
        as_process(|rig| {
            for (task, device) in [("first", rig.one.clone()), ("second", rig.two.clone())] {
                rig.start(task, move |_| {
                    let stream = open(&device, Direction::Out);
                    (0..LINES).for_each(|number| send(&stream, &numbered(number)).unwrap());
                });
            }
            (0..LINES).for_each(|number| device::write_stderr(&numbered(number)));
            assert!(is_active("first") && is_active("second"));
            std::fs::write(mark, "").unwrap();
            device::limit_last_output();
            ["terminate first", "terminate second"].into_iter().for_each(command);
        });
    }
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("the least urgent task has run");
    let mut program = child::command("", &mark).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!((program.wait().unwrap().code(), mark.exists()), (Some(4), true));
}

#[test]
fn a_slow_reader_gets_all_output_in_order_and_hears_of_dropped_messages() {
    if let Some(mark) = child::argument() {
        as_process(|rig| {
            rig.start("first", |rig| {
                let streams = [&rig.one, &rig.two].map(|device| open(device, Direction::Out));
                (0..LINES).for_each(|number| send(&streams[number / 7 % 2], &numbered(number)).unwrap());
            });
            (0..LINES).for_each(|_| device::write_stderr(&"m".repeat(99)));
            std::fs::write(mark, "").unwrap();
        });
    }
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("the writer waits");
    let mut program = child::command("exec 2>&1", &mark).stdout(Stdio::piped()).spawn().unwrap();
    until(|| mark.exists());
    let mut text = String::new();
    program.stdout.take().unwrap().read_to_string(&mut text).unwrap();
    assert!(program.wait().unwrap().success());
    assert!(text.lines().filter_map(|line| line.trim().parse::<usize>().ok()).eq(0..LINES));
    let dropped =
        text.lines().find_map(|line| line.strip_prefix("warning: ")?.split(' ').next()?.parse::<usize>().ok());
    assert_eq!(text.lines().filter(|line| line.starts_with("mmm")).count() + dropped.unwrap(), LINES);
}

#[test]
fn output_to_a_full_disk_is_told_to_the_next_statement_or_else_shows_in_the_exit_status() {
    if let Some(statements) = child::argument() {
        as_process(move |rig| {
            let stream = open(&rig.two, Direction::Out);
            send(&stream, "lost\n").unwrap();
            if statements == "more" {
                until(|| send(&stream, "").is_err());
            }
        });
    }
    for (statements, status) in [("one", 4), ("more", 0)] {
        assert_eq!(child::command("exec 2>/dev/full", statements).output().unwrap().status.code(), Some(status));
    }
}
