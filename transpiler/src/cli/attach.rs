//! `pearl2rs attach`: the operator's console of a running program.
//!
//! The program answers each line with any number of lines, and then with `ok` or `error: CAUSE`.

use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use super::arguments::Attach;
use super::messages;
use crate::error::Error;

pub(super) fn attach(Attach { socket, command }: &Attach) -> Result<ExitCode, Error> {
    let mut console = BufReader::new(connect(socket)?);
    let is_dialogue = command.is_empty() && io::stdin().is_terminal();
    let lines: Box<dyn Iterator<Item = io::Result<Vec<u8>>>> = if command.is_empty() {
        Box::new(io::stdin().lock().split(b'\n'))
    } else {
        Box::new([Ok(command.join(" ").replace('\n', " ").into_bytes())].into_iter())
    };
    let prompt = || is_dialogue.then(|| messages::prompt("> "));
    if is_dialogue {
        messages::status(
            "Attached",
            &format!("to {}. `help` lists the commands; Ctrl-D leaves it running", socket.display()),
        );
    }
    prompt();
    let mut is_all_done = true;
    for line in lines {
        let line = line.map_err(Error::io("read", "standard input".as_ref()))?;
        let line = String::from_utf8_lossy(&line);
        let line = line.trim_start_matches('\u{feff}').trim();
        let is_stop = line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("stop"));
        match ask(&mut console, line) {
            Some(Err(cause)) => {
                messages::error(&cause);
                is_all_done = false;
            }
            _ if is_stop => break,
            Some(Ok(())) => {}
            None => return Err(Error::Output(format!("the program at {} has closed the console", socket.display()))),
        }
        prompt();
    }
    Ok(if is_all_done || is_dialogue { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints the answer, and gives its status. `None` if the connection ends first.
fn ask(console: &mut BufReader<impl Read + Write>, command: &str) -> Option<Result<(), String>> {
    console.get_mut().write_all(format!("{command}\n").as_bytes()).ok()?;
    for line in console.split(b'\n') {
        let line = String::from_utf8_lossy(&line.ok()?).into_owned();
        match line.strip_prefix("error: ") {
            Some(cause) => return Some(Err(cause.into())),
            None if line == "ok" => return Some(Ok(())),
            None => messages::print(&(line + "\n")),
        }
    }
    None
}

#[cfg(unix)]
fn connect(socket: &Path) -> Result<impl Read + Write, Error> {
    std::os::unix::net::UnixStream::connect(socket).map_err(|cause| {
        let path = socket.display();
        match cause.kind() {
            io::ErrorKind::NotFound => Error::Usage(format!(
                "there is no {path}; a program makes it when it runs with --console-socket {path}"
            )),
            io::ErrorKind::ConnectionRefused => Error::Output(format!("no program listens at {path}")),
            io::ErrorKind::PermissionDenied => {
                Error::Output(format!("cannot open {path}: only the user who runs the program may attach to it"))
            }
            _ => Error::io("open", socket)(cause),
        }
    })
}

#[cfg(not(unix))]
fn connect(_: &Path) -> Result<std::fs::File, Error> {
    Err(Error::Usage("`attach` needs Unix sockets, which this system lacks".into()))
}
