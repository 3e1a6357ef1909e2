//! Running a test once more, in a process of its own.

use std::ffi::OsString;
use std::process::{Command, Stdio};

const ARGUMENT: &str = "PEARL2RS_TEST_CHILD";

/// What the parent has passed, if this is the child.
pub fn argument() -> Option<OsString> {
    std::env::var_os(ARGUMENT)
}

/// The running test as a command. `setup` is shell code that runs before it.
pub fn command(setup: &str, argument: impl Into<OsString>) -> Command {
    let (mut shell, test) = (Command::new("sh"), std::thread::current());
    shell.args(["-c", &format!("{setup}\nexec \"$0\" --exact --nocapture \"$1\"")]);
    shell.arg(std::env::current_exe().unwrap()).arg(test.name().unwrap());
    shell.env(ARGUMENT, argument.into()).stdin(Stdio::null());
    shell
}

/// Fails unless the test passes there. Gives what it wrote to standard error.
pub fn run(setup: &str, argument: impl Into<OsString>) -> String {
    let ended = command(setup, argument).output().unwrap();
    let [output, errors] = [ended.stdout, ended.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    assert!(output.contains("1 passed; 0 failed"), "{output}{errors}");
    errors
}
