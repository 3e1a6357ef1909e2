//! `--script`: operator commands with their times, all checked before the program starts.

use std::collections::VecDeque;
use std::io::{self, Read};

use crate::constant;
use crate::operator::Command;
use crate::task::instance::Agenda;
use crate::task::machine::{Machine, Time};
use crate::task::{Instance, Job};

const LARGEST_SCRIPT: u64 = 64 << 20;

/// The most faulty lines that one message lists.
const ERRORS_SHOWN: usize = 20;

#[derive(Default)]
pub(super) struct Script {
    pub(super) name: String,
    /// With `\n` as its line end.
    #[cfg(feature = "replay")]
    pub(super) text: String,
    lines: VecDeque<(ScriptLine, Command)>,
    /// The lines with `expect`, whose text is what follows that word. A replay checks and executes them.
    pub(super) expectations: Vec<ScriptLine>,
}

pub(super) struct ScriptLine {
    pub(super) time: Time,
    pub(super) number: usize,
    pub(super) text: String,
}

impl Script {
    /// Lines need not be in the order of their times. Those with one time keep theirs.
    pub(super) fn parse(instance: &Instance, name: String, text: &str) -> Result<Self, String> {
        let text = plain_lines(text);
        let (mut lines, mut expectations, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (number, line) in (1..).zip(text.lines().map(without_comment)).filter(|(_, line)| !line.is_empty()) {
            match parse_line(instance, line) {
                Ok((time, text, Some(command))) => {
                    lines.push((ScriptLine { time, number, text: text.to_owned() }, command))
                }
                Ok((time, text, None)) => expectations.push(ScriptLine { time, number, text: text.to_owned() }),
                Err(_) if errors.len() == ERRORS_SHOWN => break,
                Err(cause) => errors.push(format!("{name}:{number}: {cause}")),
            }
        }
        if !errors.is_empty() {
            return Err(errors.join("\nerror: "));
        }
        lines.sort_by_key(|(line, _)| line.time);
        expectations.sort_by_key(|line| line.time);
        let stops = lines.iter().filter(|(_, command)| matches!(command, Command::Stop));
        stops.for_each(|(line, _)| super::progress::note_end(line.time));
        Ok(Self {
            name,
            #[cfg(feature = "replay")]
            text,
            lines: lines.into(),
            expectations,
        })
    }

    /// The time and the number of the next line that holds a command.
    pub(super) fn next_line(&self) -> Option<(Time, usize)> {
        self.lines.front().map(|(line, _)| (line.time, line.number))
    }

    pub(super) fn activates(&self) -> bool {
        self.lines.iter().any(|(_, command)| command.activates())
    }
}

impl Agenda for Script {
    fn next_time(&self) -> Option<Time> {
        self.next_line().map(|(time, _)| time)
    }

    fn execute_next(&mut self, instance: &Instance) {
        let is_stopping = instance.scheduler.lock().is_stopping;
        let Some((line, command)) = self.lines.pop_front().filter(|_| !is_stopping) else { return self.lines.clear() };
        if let Err(cause) = command.execute_and_show(instance, &line.text) {
            instance.report(&format!("warning: {}:{}: {cause}", self.name, line.number));
        }
    }

    fn can_wake(&self, machine: &Machine<Job>) -> bool {
        self.lines.iter().any(|(_, command)| command.can_wake(machine))
    }
}

/// An `expect` has no command.
fn parse_line<'a>(instance: &Instance, line: &'a str) -> Result<(Time, &'a str, Option<Command>), String> {
    let (time, command) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let Some(time) = constant::parse_seconds(time) else {
        return Err(format!(
            "a line starts with its time in seconds, as in `2.5 stop`, not with `{}`",
            constant::excerpt(time)
        ));
    };
    let command = command.trim_start();
    match command.split_once(char::is_whitespace).unwrap_or((command, "")) {
        (word, rest) if word.eq_ignore_ascii_case("expect") => Ok((time, rest.trim_start(), None)),
        _ => Ok((time, command, Some(Command::parse(instance, command)?))),
    }
}

/// Without a byte-order mark and what follows Ctrl-Z, and with `\n` as the only line end.
pub(super) fn plain_lines(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').split('\x1a').next().unwrap_or_default();
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// A `#` in a string is no comment.
pub(super) fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    let starts_comment = |character| {
        is_quoted ^= character == '\'';
        character == '#' && !is_quoted
    };
    line[..line.find(starts_comment).unwrap_or(line.len())].trim()
}

pub(super) fn read(file: impl Read) -> io::Result<String> {
    read_bytes(file).map(decode)
}

pub(super) fn read_bytes(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_SCRIPT + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_SCRIPT {
        return Err(io::Error::other(format!("it is larger than {} MB", LARGEST_SCRIPT >> 20)));
    }
    Ok(bytes)
}

/// UTF-16 with or without its mark, else UTF-8, else Latin-1.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes)
                .unwrap_or_else(|error| error.as_bytes().iter().map(|&it| char::from(it)).collect());
        }
    };
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "1 set name 'Öl'\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{text}");
        let latin1 = text.chars().map(|character| character as u8).collect();
        assert_eq!(decode(text.into()), text);
        assert_eq!(decode(latin1), text);
        assert_eq!(decode(utf16(text, u16::to_le_bytes)), text);
        assert_eq!(decode(utf16(&marked, u16::to_le_bytes)), marked);
        assert_eq!(decode(utf16(&marked, u16::to_be_bytes)), marked);
    }

    #[test]
    fn a_comment_does_not_start_in_a_string() {
        assert_eq!(without_comment(" 1 set tag 'no. #''4'\t# why"), "1 set tag 'no. #''4'");
    }
}
