//! `attach`, against a program that runs.

use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::finish_within;
use crate::{Folder, assert_has};

/// Ends the program also when the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn commands_reach_the_program_and_refusals_show_in_the_status() {
    let source = "MODULE(tank); PROBLEM; DCL level FIXED; fill: TASK MAIN; AFTER 10 HRS RESUME; END; MODEND;";
    let folder = Folder::with(&[("a.prl", source)]);
    assert_has(&folder.pearl2rs("attach console tasks", 2).stderr, "--console-socket console");

    let mut program =
        Running(folder.command("run a.prl --console-socket console").stdin(Stdio::null()).spawn().unwrap());
    while UnixStream::connect(folder.path("console")).is_err() {
        assert_eq!(program.0.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_has(&folder.pearl2rs("attach console tasks", 0).stdout, "fill");
    folder.pearl2rs("attach console set level -7", 0);

    let input = b"print lost\r\n\r\nprint level\r\nstop\r\ntasks\r\n";
    let outcome = finish_within(Duration::from_mins(15), &mut folder.command("attach console"), input);
    assert_eq!((outcome.status, outcome.stdout.lines().count()), (Some(1), 1), "{}", outcome.stdout);
    assert_has(&outcome.stdout, "-7");
    assert_has(&outcome.stderr, "lost");
    assert_eq!(program.0.wait().unwrap().code(), Some(0));
}
