//! Uses the `pearl2rs` command as a user does, in a folder of its own for each test.

#[cfg(unix)]
mod attach;
mod audit;
mod browser;
mod check;
mod convert;
mod limits;
mod operation;
mod project_file;
#[path = "../replay/mod.rs"]
mod replay;
mod run;
mod stubs;
#[path = "../support/mod.rs"]
mod support;
#[cfg(unix)]
mod tutorial;
mod workspace;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use support::{Outcome, finish};

/// A PEARL 90 module whose main task has these declarations and statements, from line 6 on.
fn program(body: &str) -> String {
    format!(
        "MODULE(demo);\nSYSTEM; so: StdOut; si: StdIn;\nPROBLEM; SPC so DATION OUT SYSTEM ALPHIC, si DATION IN SYSTEM ALPHIC;\n\
         DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(so), keys DATION IN ALPHIC DIM(*,80) FORWARD CREATED(si);\n\
         start: TASK MAIN;\n{body}\nEND;\nMODEND;\n"
    )
}

fn greeting(text: &str) -> String {
    program(&format!("OPEN tty; PUT '{text}' TO tty BY A, SKIP; CLOSE tty;"))
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        support::write(self.path(name), contents);
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = support::pearl2rs();
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    fn pearl2rs(&self, arguments: &str, status: i32) -> Outcome {
        expect(status, &mut self.command(arguments))
    }

    #[track_caller]
    fn cargo(&self, inside: &str, arguments: &str, status: i32) -> Outcome {
        support::pin_dependencies(&self.path(inside));
        expect(status, support::cargo(&self.path(inside)).args(arguments.split_whitespace()))
    }
}

#[track_caller]
fn expect(status: i32, command: &mut Command) -> Outcome {
    let outcome = finish(command);
    assert_eq!(outcome.status, Some(status), "{command:?}\n{}{}", outcome.stdout, outcome.stderr);
    outcome
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
