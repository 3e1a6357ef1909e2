//! Reads one command, and checks it against the program.

use super::{Command, CommandVerb, VariablePart};
use crate::base::{Dialect, lock};
use crate::constant::{self, excerpt};
use crate::device;
use crate::task::Instance;
use crate::task::machine::{End, Start, Timing};
use crate::value::Datum;

const VERBS: [(&str, CommandVerb); 5] = [
    ("activate", CommandVerb::Activate),
    ("suspend", CommandVerb::Suspend),
    ("continue", CommandVerb::Continue),
    ("terminate", CommandVerb::Terminate),
    ("prevent", CommandVerb::Prevent),
];
const CONDITIONS: [&str; 8] = ["at", "when", "on", "after", "all", "every", "until", "during"];
const KNOWN: &str =
    "activate, suspend, continue, terminate, prevent, trigger, enable, disable, set, print, watch, tasks, stop";

impl Command {
    pub(crate) fn parse(instance: &Instance, text: &str) -> Result<Self, String> {
        let text = text.trim().trim_end_matches(';').trim_end();
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let (keyword, rest) = (word.to_ascii_lowercase(), rest.trim_start());
        let name = |what: &str| match split_name(rest) {
            ("", _) => Err(format!("`{keyword}` needs the name of {what}")),
            (name, "") => Ok(name),
            (_, surplus) => Err(format!("`{keyword}` takes one name; `{}` is too much", excerpt(surplus))),
        };
        let interrupts = || lock(&instance.names).interrupts.find(name("an interrupt")?);
        let alone =
            |command| if rest.is_empty() { Ok(command) } else { Err(format!("nothing may follow `{keyword}`")) };
        match keyword.as_str() {
            "" => Err("the command is missing".to_owned()),
            "trigger" => interrupts().map(Command::Trigger),
            "enable" | "disable" => Ok(Command::Enable(interrupts()?, keyword == "enable")),
            "set" => set(instance, rest),
            "print" => {
                let name = name("a variable or device")?;
                let device = || Command::PrintDevice(shown(instance, name));
                Ok(variable_or_device(instance, name)?.map_or_else(device, Command::PrintVariable))
            }
            "watch" => match name("a device")? {
                name if device::exists(name) => Ok(Command::Watch(name.to_owned())),
                name => Err(format!("the program has no device {}", excerpt(&shown(instance, name)))),
            },
            "tasks" => alone(Command::Tasks),
            "stop" => alone(Command::Stop),
            "help" | "?" => alone(Command::Help),
            _ => task_command(instance, text),
        }
    }
}

fn shown(instance: &Instance, name: &str) -> String {
    if instance.dialect == Dialect::Pearl73 { name.to_uppercase() } else { name.to_owned() }
}

/// A name with its subscripts, and what follows.
fn split_name(text: &str) -> (&str, &str) {
    let mut is_in_parentheses = false;
    let ends_name = |character: char| {
        is_in_parentheses = character == '(' || is_in_parentheses && character != ')';
        character.is_whitespace() && !is_in_parentheses
    };
    let (name, rest) = text.split_at(text.find(ends_name).unwrap_or(text.len()));
    (name, rest.trim_start())
}

/// None stands for a device.
fn variable_or_device(instance: &Instance, name: &str) -> Result<Option<VariablePart>, String> {
    if device::exists(name) { Ok(None) } else { VariablePart::find(instance, name).map(Some) }
}

fn set(instance: &Instance, text: &str) -> Result<Command, String> {
    let (name, values) = split_name(text);
    if values.is_empty() {
        return Err("`set` needs a name and a value, as in `set LEVEL 12`".to_owned());
    }
    let target = variable_or_device(instance, name)?;
    let encoded = |value| match value {
        Datum::Chars(text) => constant::encode(&text, instance.dialect).map(|text| Datum::Chars(text.into())),
        other => Ok(other),
    };
    let values = constant::parse_list(values)?.into_iter().map(encoded).collect::<Result<Vec<_>, _>>()?;
    match target {
        Some(part) => part.check(instance, &values).map(|()| Command::SetVariable(part, values)),
        None => Ok(Command::SetDevice(name.to_owned(), values)),
    }
}

fn task_command(instance: &Instance, text: &str) -> Result<Command, String> {
    let (mut timing, mut rest) = (None, text);
    loop {
        let (word, behind) = split_name(rest);
        let keyword = word.to_ascii_lowercase();
        if let Some(&(_, verb)) = VERBS.iter().find(|(name, _)| *name == keyword) {
            return operands(instance, verb, timing, behind);
        } else if CONDITIONS.contains(&keyword.as_str()) && !behind.is_empty() {
            rest = condition(instance, timing.get_or_insert(Timing::NOW), &keyword, behind)?;
        } else if lock(&instance.names).task(word).is_ok() {
            // The name of a task is enough to start it, as in the shell of RTOS-UH.
            return operands(instance, CommandVerb::Activate, timing, rest);
        } else if keyword == "expect" {
            return Err("`expect` works only in a script, and without a schedule; `print` shows a value".to_owned());
        } else if word.is_empty() {
            return Err("a schedule needs a command behind it, such as `activate TASK`".to_owned());
        } else {
            return Err(format!("`{}` is neither a task nor a command; the commands are {KNOWN}", excerpt(word)));
        }
    }
}

/// Adds one part of a schedule, and gives what follows it.
fn condition<'a>(instance: &Instance, timing: &mut Timing, keyword: &str, text: &'a str) -> Result<&'a str, String> {
    let (word, mut rest) = split_name(text);
    let clock = || constant::parse_time_of_day(word).ok_or(format!("`{keyword}` needs a time of day such as 8:30:00"));
    match keyword {
        "at" => timing.start = Start::At(clock()?.micros()),
        "until" => timing.end = End::Until(clock()?.micros()),
        "when" | "on" => timing.start = Start::On(lock(&instance.names).interrupts.find(word)?[0]),
        _ => {
            // The longest start of the text that is a duration. It has at most three numbers and three units.
            let ends = std::iter::successors(Some(rest), |rest| Some(split_name(rest).1)).take(6);
            let duration =
                |end: &'a str| Some((constant::parse_duration(&text[..text.len() - end.len()])?.micros(), end));
            let micros;
            (micros, rest) =
                ends.filter_map(duration).last().ok_or(format!("`{keyword}` needs a duration such as 5 SEC"))?;
            match keyword {
                "after" => timing.after = Some(micros),
                "during" => timing.end = End::During(micros),
                _ => timing.period = Some(micros),
            }
        }
    }
    Ok(rest)
}

fn operands(instance: &Instance, verb: CommandVerb, timing: Option<Timing>, text: &str) -> Result<Command, String> {
    let (name, rest) = split_name(text);
    if name.is_empty() {
        return Err("the name of a task is missing".to_owned());
    }
    let task = lock(&instance.names).task(name)?;
    let (keyword, number) = split_name(rest);
    let takes_priority = matches!(verb, CommandVerb::Activate | CommandVerb::Continue);
    let priority = match keyword.to_ascii_lowercase().as_str() {
        "" => None,
        "prio" | "priority" if takes_priority => {
            Some(number.parse().map_err(|_| format!("a priority is a whole number, not `{}`", excerpt(number)))?)
        }
        _ => return Err(format!("`{}` is too much behind the name of the task", excerpt(rest))),
    };
    if verb == CommandVerb::Activate && instance.scheduler.lock().machine.code(task).is_none() {
        return Err(format!("{} is a TASKNAME, which has no code of its own to run", shown(instance, name)));
    }
    Ok(Command::Task { task, verb, priority, timing })
}
