//! Commands written to `XC` or passed to `CMD_EXW`. They reach the runtime's operator and its drives, never the host.

use std::sync::Arc;

use super::commands;
use super::device_path::{DevicePath, EditorFiles, Station};
use super::strings::matches;
use crate::base::lock;
use crate::device::{self, Device, Direction, Existence, Medium};
use crate::operator;
use crate::pearl90::channel::DationPort;
use crate::pearl90::field::read_clock;
use crate::task::instance;

type Done<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(Default)]
struct Shell {
    output: Option<DevicePath>,
    errors: Option<DevicePath>,
    /// The calling task is to be terminated, which must wait for the other commands.
    ends_caller: bool,
    /// The commands are no UTF-8, so each of their bytes has become one character.
    is_latin_1: bool,
}

/// Tells whether every command succeeded. After a failure, the commands joined to it by `--` are left out.
pub(in crate::pearl90) fn run_commands(text: &[u8]) -> bool {
    let (mut shell, mut succeeded) = (Shell { is_latin_1: str::from_utf8(text).is_err(), ..Shell::default() }, true);
    let text: String =
        String::from_utf8(text.to_vec()).unwrap_or_else(|_| text.iter().copied().map(char::from).collect());
    for chain in text.split([';', '\n', '\r', '\0']) {
        succeeded &= chain.split("--").all(|command| shell.run_and_report(command.trim()));
    }
    if let Some(caller) = instance::task_name().filter(|_| shell.ends_caller) {
        succeeded &= operator::execute(&format!("TERMINATE {caller}")).is_ok();
    }
    succeeded
}

impl Shell {
    fn run_and_report(&mut self, command: &str) -> bool {
        let Err(cause) = self.run(command) else { return true };
        let message = format!("the command `{command}` failed: {cause}");
        if self.errors.as_ref().is_none_or(|place| append(place, std::slice::from_ref(&message)).is_err()) {
            instance::log(&message);
        }
        false
    }

    fn run(&mut self, command: &str) -> Done {
        let words: Vec<_> = command.split([' ', '\t', '>']).filter(|word| !word.is_empty()).collect();
        let Some((&verb, arguments)) = words.split_first() else { return Ok(()) };
        let names = || arguments.iter().flat_map(|word| word.split(',')).filter(|name| !name.is_empty());
        let paths: Vec<_> =
            arguments.iter().filter(|word| !word.starts_with('-')).map(|word| word.trim_end_matches(',')).collect();
        let text = command[command.find(verb).unwrap_or(0) + verb.len()..].trim_start();
        if let Some(task) = commands::task_for(verb) {
            let bytes: Vec<u8> =
                if self.is_latin_1 { text.chars().map(|letter| letter as u8).collect() } else { text.into() };
            return Ok(commands::run(&task, &bytes)?);
        }
        let is_task = operator::task_status(verb).is_some();
        let is_start = arguments.first().is_none_or(|word| word.to_ascii_uppercase().starts_with("PRIO"));
        match (verb.to_ascii_uppercase().as_str(), &paths[..]) {
            _ if is_task && is_start => self.activate(verb, arguments),
            ("ACTIVATE" | "A", [task, ..]) => self.activate(task, &arguments[1..]),
            ("TERMINATE" | "T", [_, ..]) => names().try_for_each(|task| self.terminate(task)),
            ("PREVENT", [_, ..]) => names().try_for_each(|task| operate(&format!("PREVENT {task}"))),
            ("SUSPEND" | "SU", [_, ..]) => names().try_for_each(|task| operate(&format!("SUSPEND {task}"))),
            ("CONTINUE" | "C", [_, ..]) => operate(&format!("CONTINUE {}", arguments.join(" "))),
            ("EVERY", _) => operate(&format!("ALL {}", arguments.join(" "))),
            ("AFTER" | "AT" | "ALL" | "WHEN" | "TRIGGER", _) => operate(command),
            ("UNLOAD", [_, ..]) => names().try_for_each(|task| self.unload(task.trim_end_matches('*'))),
            ("O" | "PO", [path]) => {
                self.output = Some(DevicePath::parse(path));
                Ok(())
            }
            ("ER" | "PER", [path]) => {
                self.errors = Some(DevicePath::parse(path));
                Ok(())
            }
            ("RM" | "ERASE" | "RMDIR", [_, ..]) => paths.iter().try_for_each(|path| remove(&file(path)?)),
            ("MKDIR", [_, ..]) => paths.iter().try_for_each(|path| make_folder(&file(path)?)),
            ("RENAME" | "MV", [from, to]) => rename(&file(from)?, to),
            ("COPY" | "CP", [from, to]) => copy(&DevicePath::parse(from), &DevicePath::parse(to)),
            ("DIR" | "FILES", [folder, target @ ..]) if target.len() < 2 => {
                let target = target.first().map(|path| DevicePath::parse(path)).or_else(|| self.output.clone());
                append(&target.unwrap_or_else(|| DevicePath::parse("/TY")), &list(&file(folder)?)?)
            }
            ("SYNC", _) => Ok(device::sync()?),
            ("CLOCKSET", [_, ..]) => set_clock(&paths.concat()),
            ("DATESET", [_, ..]) => set_date(&paths.concat()),
            ("ECHO", _) => append(&self.output.clone().unwrap_or_else(|| DevicePath::parse("/TY")), &[text.to_owned()]),
            ("CLEAR", [_, ..]) => paths.iter().try_for_each(|path| clear(&DevicePath::parse(path))),
            // A binding sets up its line, and every command here is complete before the next begins.
            ("SB" | "SD", [path, _, ..]) => DevicePath::parse(path).device().map(drop).map_err(Into::into),
            ("WAIT", []) => Ok(()),
            ("LOAD", _) => Err("a converted program cannot load modules; convert them with it".into()),
            _ => Err("it is neither a task nor a command that this runtime knows".into()),
        }
    }

    fn activate(&self, task: &str, options: &[&str]) -> Done {
        let is_restart = self.ends_caller && instance::task_name().as_deref() == Some(task);
        operate(&format!("{}ACTIVATE {task} {}", if is_restart { "AFTER 0.001 SEC " } else { "" }, options.join(" ")))
    }

    /// A dormant task is no failure.
    fn terminate(&mut self, task: &str) -> Done {
        if instance::task_name().as_deref() == Some(task) {
            self.ends_caller = true;
        } else if operator::task_status(task).is_none_or(|status| status.active) {
            operate(&format!("TERMINATE {task}"))?;
        }
        Ok(())
    }

    fn unload(&mut self, task: &str) -> Done {
        operate(&format!("PREVENT {task}"))?;
        self.terminate(task)
    }
}

fn operate(command: &str) -> Done {
    Ok(operator::execute(command.trim_end())?)
}

/// The seconds may be left out.
fn set_clock(time: &str) -> Done {
    let time = if time.matches(':').count() == 1 { format!("{time}:0") } else { time.to_owned() };
    instance::set_time_of_day(read_clock(time.as_bytes()).ok_or("the time is not written as hh:mm:ss")?);
    Ok(())
}

/// Day, month and year, with any mark between them.
fn set_date(date: &str) -> Done {
    let parts: Option<Vec<u16>> = date.split(['-', '.', '/']).map(|part| part.parse().ok()).collect();
    let Some(&[day, month, year]) = parts.as_deref() else {
        return Err("the date is not written as dd-mm-yyyy".into());
    };
    if instance::set_date(year.into(), month.into(), day.into()) { Ok(()) } else { Err("there is no such day".into()) }
}

/// Drops what has arrived at a bound port and has not been read. A terminal keeps it, since that may be a whole script.
fn clear(place: &DevicePath) -> Done {
    if place.device()?.medium() == Medium::Link {
        let mut port = place.open(Direction::In, Existence::Any)?;
        while port.is_ready() && port.read(&mut [0])? == 1 {}
    }
    Ok(())
}

/// A path on a drive or in the editor's memory.
fn file(path: &str) -> Done<DevicePath> {
    let place = DevicePath::parse(path);
    let is_known = matches!(place.kind(), Station::Drive | Station::Editor) || Device::named(&place.station).is_some();
    if is_known { Ok(place) } else { Err(format!("{path} does not start with a drive").into()) }
}

/// Wildcards may stand in the last part of the name.
fn remove(place: &DevicePath) -> Done {
    let (folder, pattern) = place.file.split_at(place.file.rfind('/').map_or(0, |slash| slash + 1));
    if !pattern.contains(['*', '?']) {
        return Ok(place.remove()?);
    }
    let names = list(&DevicePath { file: folder.to_owned(), ..place.clone() })?;
    let mut chosen = names.iter().filter(|name| matches(name.as_bytes(), pattern.as_bytes()));
    Ok(chosen.try_for_each(|name| place.renamed(&format!("{folder}{name}")).remove())?)
}

fn make_folder(place: &DevicePath) -> Done {
    if place.is_in_memory() { Ok(()) } else { Ok(place.device()?.make_folder(&place.file)?) }
}

fn list(place: &DevicePath) -> Done<Vec<String>> {
    if place.is_in_memory() {
        let files = instance::local::<EditorFiles>();
        return Ok(lock(&files.0)
            .keys()
            .filter_map(|name| name.strip_prefix(&place.file))
            .map(str::to_owned)
            .collect());
    }
    Ok(place.device()?.list_in(&place.file)?)
}

/// A new name without a drive stays in the folder of the old one.
fn rename(from: &DevicePath, name: &str) -> Done {
    let folder = &from.file[..from.file.rfind('/').map_or(0, |slash| slash + 1)];
    let to = match file(name) {
        Ok(place) if !place.file.is_empty() => place,
        _ if name.starts_with('/') => file(name)?,
        _ => from.renamed(&format!("{folder}{name}")),
    };
    if to.station != from.station {
        copy(from, &to)?;
        return Ok(from.remove()?);
    }
    if !from.is_in_memory() {
        return Ok(from.device()?.rename(&from.file, &to.file)?);
    }
    let files: Arc<EditorFiles> = instance::local();
    let mut files = lock(&files.0);
    let bytes = files.remove(&from.file).ok_or_else(|| from.missing())?;
    files.insert(to.file, bytes);
    Ok(())
}

fn copy(from: &DevicePath, to: &DevicePath) -> Done {
    let mut source = from.open(Direction::In, Existence::Old)?;
    let mut bytes = vec![0; source.length()? as usize];
    source.read(&mut bytes)?;
    let mut target = to.open(Direction::Out, Existence::Any)?;
    if target.is_seekable() {
        target.set_length(0)?;
    }
    write(&mut target, &bytes)
}

fn append(place: &DevicePath, lines: &[String]) -> Done {
    let mut port = place.open(Direction::Out, Existence::Any)?;
    let mut newline = "\n";
    if port.is_seekable() {
        port.seek(port.length()?)?;
        newline = "\r";
    }
    write(&mut port, lines.iter().flat_map(|line| [line, newline]).collect::<String>().as_bytes())
}

fn write(port: &mut DationPort, bytes: &[u8]) -> Done {
    port.write(bytes)?;
    Ok(port.sync()?)
}
