//! A running program as a process: its console, Ctrl-C and other signals, and a closed output pipe.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use crate::support::finish_within;
use crate::{Folder, assert_has};

const PLANT: &str = "MODULE(plant);
SYSTEM; so: StdOut; si: StdIn; disc: Disc('./', 2); hangup: UnixSignal(1); knock: SoftInt(1);
PROBLEM;
SPC so DATION OUT SYSTEM ALPHIC, si DATION IN SYSTEM ALPHIC, disc DATION OUT SYSTEM ALL, (hangup, knock) INTERRUPT;
DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(so), keys DATION IN ALPHIC DIM(*,80) FORWARD CREATED(si);
DCL diary DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(disc), count FIXED;
start: TASK MAIN;
  OPEN tty; ENABLE hangup; ENABLE knock; WHEN knock ACTIVATE door;
END;
door: TASK; count := count + 1; END;
ask: TASK; OPEN keys; GET count FROM keys BY F(3), SKIP; END;
busy: TASK;
  OPEN diary BY IDF('diary.txt'), ANY; PUT 'kept' TO diary BY A, SKIP; PUT 'ready' TO tty BY A, SKIP;
  REPEAT END;
END;
listen: TASK; PUT 'ready' TO tty BY A, SKIP; WHEN hangup RESUME; PUT 'hung up' TO tty BY A, SKIP; END;
chatter: TASK; REPEAT PUT 'ready' TO tty BY A, SKIP; END; END;
MODEND;
";

/// Gives the process once `task` has written its first line.
fn started(folder: &Folder, task: &str) -> (Child, BufReader<ChildStdout>) {
    folder.pearl2rs("run plant.prl -- --help", 0);
    let mut command = folder.command(&format!("run plant.prl --start start --start {task}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut output, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut line).unwrap();
    assert_eq!(line.trim_end(), "ready");
    (child, output)
}

fn send(signal: &str, child: &Child) {
    let command = format!("kill -s {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

fn ends_quietly(child: Child) {
    let end = child.wait_with_output().unwrap();
    let errors = String::from_utf8_lossy(&end.stderr);
    let messages: Vec<&str> = errors.lines().filter(|line| !line.contains("Waiting for another build")).collect();
    assert_eq!((end.status.code(), messages), (Some(0), Vec::new()));
}

#[test]
fn ctrl_c_and_sigterm_stop_a_busy_program_and_flush_its_files() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::with(&[("plant.prl", PLANT)]);
        let (child, _output) = started(&folder, "busy");
        send(signal, &child);
        ends_quietly(child);
        assert_eq!(folder.read("diary.txt").trim_end(), "kept");
    }
}

#[test]
fn a_declared_signal_is_an_interrupt_that_the_program_waits_for() {
    let folder = Folder::with(&[("plant.prl", PLANT)]);
    let (mut child, mut output) = started(&folder, "listen");
    // One that comes before WHEN is lost.
    while child.try_wait().unwrap().is_none() {
        send("HUP", &child);
        std::thread::sleep(Duration::from_millis(50));
    }
    let mut rest = String::new();
    output.read_to_string(&mut rest).unwrap();
    assert_eq!(rest.trim_end(), "hung up");
    ends_quietly(child);
}

#[test]
fn a_closed_output_pipe_ends_the_program_quietly() {
    let folder = Folder::with(&[("plant.prl", PLANT)]);
    let (child, output) = started(&folder, "chatter");
    drop(output);
    ends_quietly(child);
}

#[test]
fn the_console_obeys_commands_survives_wrong_ones_and_passes_input_on() {
    let folder = Folder::with(&[("plant.prl", PLANT)]);
    let typed = b"set count 7\r\nfly\n\nprint count # why\nactivate ask\n> 42\nhelp\ntasks\n";
    let mut command = folder.command("run plant.prl --console");
    let outcome = finish_within(Duration::from_mins(15), &mut command, typed);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    for answer in ["error: `fly` is neither a task nor a command", " count 7\n", "watch DEVICE", "scheduled on knock"] {
        assert_has(&outcome.stderr, answer);
    }
}

#[test]
fn opening_a_port_of_rtos_uh_again_keeps_its_connection() {
    let source = "MODULE M; SYSTEM; PANEL: A1.; PROBLEM; SPC PANEL DATION INOUT ALPHIC CONTROL(ALL);
        GREET: TASK MAIN; PUT 'one' TO PANEL BY A; OPEN PANEL; PUT 'two' TO PANEL BY A; END; MODEND;";
    let (folder, peer) = (Folder::with(&[("m.p", source)]), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    folder.pearl2rs(&format!("run m.p --dialect rtos-uh --device PANEL=tcp:{}", peer.local_addr().unwrap()), 0);
    assert_eq!(std::io::read_to_string(peer.accept().unwrap().0).unwrap(), "onetwo");
}
