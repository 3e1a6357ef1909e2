//! The `main` of a generated binary: program options in, exit status out.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use lexopt::{Arg, Parser, ValueExt};

use super::launch::Launch;
use super::{Options, PearlProgram, replay, script};
use crate::{constant, operator};

const WRONG_USAGE: u8 = 2;

const HELP: &str = "\
Options:
  --simulate               Virtual time from 2000-01-01 00:00:00, which jumps ahead whenever all tasks wait
  --clock HH:MM:SS         The time of day at the start
  --date YYYY-MM-DD        The day at the start
  --start TASK             The task to start; may be repeated
  --script FILE            Operator commands, one a line: SECONDS COMMAND
  --console                Read operator commands from standard input while the program runs
  --console-socket PATH    Take them on a Unix socket, for `pearl2rs attach`
  --log-time               Start each message with the date and time
  --trace FILE             Write a trace that Perfetto opens
  --device NAME=SPEC       Bind a device to a file, folder, socket, serial port or Modbus register
  --devices FILE           The same, from a TOML file
  --stub-externals         Procedures that nobody supplied do nothing
  --skip-hooks             Unfilled hooks for inline C++ do nothing
  --strict                 Refuse to start with simulated devices, stubs or simulated time
  --idle-after SECONDS     A loop that has not waited for so long is taken to idle; default 1
  --rest-when-idle         In real time, such a loop sleeps between its rounds instead of keeping a core busy
  --realtime-priority N    Ask for the real-time priority N, from 1 to 98
  --core N                 Ask to run on core N, counted from 0
  -h, --help               Show this text

Exit status: 0 at the end or after `stop`, 2 wrong usage, 3 deadlock,
4 a signal without a handler ended a task, or output was lost, 5 a difference from what was expected";

/// Runs a program with the options of the command line.
pub fn main<P: PearlProgram>(program: P) -> ExitCode {
    let mut arguments = std::env::args_os();
    let called = PathBuf::from(arguments.next().unwrap_or_default());
    let name = called.file_name().unwrap_or("program".as_ref()).to_string_lossy();
    let outcome = match parse(arguments.collect()) {
        Ok(Some(options)) => {
            Launch::prepare(program, options, false).and_then(Launch::run_as_process).map_err(|it| it.0)
        }
        Ok(None) => {
            writeln!(io::stdout(), "Usage: {name} [OPTIONS]\n\n{HELP}\n\n{}\n\n{}", replay::HELP, operator::HELP).ok();
            return ExitCode::SUCCESS;
        }
        Err(error) => Err(format!("{error}\n`{name} --help` lists the options")),
    };
    ExitCode::from(outcome.map_or_else(refuse, |outcome| outcome.exit_status()))
}

fn refuse(message: String) -> u8 {
    writeln!(io::stderr(), "error: {message}").ok();
    WRONG_USAGE
}

/// None asks for the help text.
fn parse(arguments: Vec<OsString>) -> Result<Option<Options>, lexopt::Error> {
    let mut options = Options::new();
    let mut parser = Parser::from_args(arguments);
    while let Some(argument) = parser.next()? {
        match argument {
            Arg::Long("simulate") => options.settings.is_simulated = true,
            Arg::Long("clock") => {
                let text = parser.value()?.string()?;
                let wrong = || format!("--clock needs a time of day such as 08:30:00, not `{text}`");
                options.settings.clock = Some(constant::parse_time_of_day(&text).ok_or_else(wrong)?);
            }
            Arg::Long("date") => {
                let text = parser.value()?.string()?;
                let wrong = || format!("--date needs a day such as 2024-02-29, not `{text}`");
                options.date = Some(parse_date(&text).ok_or_else(wrong)?);
            }
            Arg::Long("idle-after") => {
                let text = parser.value()?.string()?;
                let wrong = || format!("--idle-after needs seconds such as 0.5 or 60, not `{text}`");
                options.settings.idle_after = constant::parse_seconds(&text).ok_or_else(wrong)?;
            }
            Arg::Long("rest-when-idle") => options.settings.rests_when_idle = true,
            Arg::Long("strict") => options.is_strict = true,
            Arg::Long("log-time") => options.settings.logs_time = true,
            Arg::Long("console-socket") => options.console_socket = Some(parser.value()?.into()),
            Arg::Long("start") => options.start_tasks.push(parser.value()?.string()?),
            Arg::Long("script") if options.script.is_some() => return Err("--script is given twice".into()),
            Arg::Long("script") => options.script = Some(read_script(parser.value()?.as_ref())?),
            Arg::Long("console") => options.has_console = true,
            Arg::Long("trace") => options.trace = Some(parser.value()?.into()),
            Arg::Long("device") => options.bindings.parse_option(&parser.value()?.string()?).map_err(as_text)?,
            Arg::Long("devices") => options.bindings.load(parser.value()?.as_ref()).map_err(as_text)?,
            Arg::Long("stub-externals") => options.settings.stubs_externals = true,
            Arg::Long("skip-hooks") => options.settings.skips_hooks = true,
            Arg::Long("realtime-priority") => {
                options.placement.realtime_priority = Some(number(&mut parser, "--realtime-priority", "from 1 to 98")?);
            }
            Arg::Long("core") => options.placement.core = Some(number(&mut parser, "--core", "from 0 up")?),
            Arg::Long("help") | Arg::Short('h') => return Ok(None),
            Arg::Long(name) => match replay::option(name) {
                Some(option) => options.replay.set(option, &parser.value()?)?,
                None => return Err(argument.unexpected()),
            },
            other => return Err(other.unexpected()),
        }
    }
    Ok(Some(options))
}

fn parse_date(text: &str) -> Option<(i32, u32, u32)> {
    let [year, month, day] = text.split('-').collect::<Vec<_>>()[..] else { return None };
    // A short year would be a day of antiquity, or a date that starts with the day.
    Some((year.parse().ok().filter(|_| year.len() == 4)?, month.parse().ok()?, day.parse().ok()?))
}

fn as_text(error: impl ToString) -> String {
    error.to_string()
}

fn number<T: std::str::FromStr>(parser: &mut Parser, option: &str, range: &str) -> Result<T, lexopt::Error> {
    let text = parser.value()?.string()?;
    Ok(text.parse().map_err(|_| format!("{option} needs a whole number {range}, not `{text}`"))?)
}

fn read_script(path: &Path) -> Result<(String, String), String> {
    let name = path.display().to_string();
    let text = std::fs::File::open(path).and_then(script::read);
    Ok((name.clone(), text.map_err(|error| format!("cannot read the script {name}: {error}"))?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Clock;

    fn parsed(line: &str) -> Result<Option<Options>, String> {
        parse(line.split(' ').map(OsString::from).collect()).map_err(as_text)
    }

    #[test]
    fn options_are_read_in_both_spellings() {
        let options = parsed("--simulate --clock=7:30:00 --start a --start=b --core 1").unwrap().unwrap();
        assert!(options.settings.is_simulated);
        assert_eq!(options.settings.clock, Some(Clock::from_hms(7, 30, 0)));
        assert_eq!(options.start_tasks, ["a", "b"]);
        assert_eq!(options.placement.core, Some(1));
    }

    #[test]
    fn a_wrong_option_is_named() {
        for (line, cause) in [
            ("--clock 25:00:00", "`25:00:00`"),
            ("--clock", "--clock"),
            ("--date 24-12-2026", "`24-12-2026`"),
            ("--idle-after soon", "`soon`"),
            ("--fast", "--fast"),
            ("--core many", "`many`"),
            ("--script no-such-file.txt", "no-such-file.txt"),
        ] {
            assert!(parsed(line).err().is_some_and(|message| message.contains(cause)), "{line}");
        }
    }
}
