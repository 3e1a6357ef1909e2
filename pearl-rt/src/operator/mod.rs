//! Operator commands, from a script, the console, a host or the program itself.

mod parse;
mod variable;

pub(crate) use variable::VariablePart;

use crate::base::lock;
use crate::device;
use crate::task::instance::{self, Ending, trigger_all};
use crate::task::machine::{Action, Activation, Fault, InterruptId, Machine, TaskId, Timing, Urgency, seconds};
use crate::task::{Instance, Job, context, describe_fault, step_now};
use crate::value::Datum;

pub(crate) use crate::task::machine::TaskStatus;

pub(crate) const HELP: &str = "\
Operator commands:
  activate TASK [prio N]   Also: suspend, continue [prio N], terminate, prevent
                           A schedule may stand in front: after 2 sec all 1 min activate TASK
  trigger INTERRUPT        Also: enable, disable
  set NAME VALUE, ...      A global variable, or the next values that a simulated device gives
  print NAME               Show a global variable or a device
  expect NAME VALUE, ...   In a script: a difference makes the exit status 5
  watch DEVICE             Show each write to a device
  tasks                    Show each task: its state, runs, overruns and worst lateness
  stop                     End the program in order
  help                     Show this list
  >TEXT                    At the console: type TEXT on the program's terminal";

/// A command whose names and values have been checked.
pub(crate) enum Command {
    Task { task: TaskId, verb: CommandVerb, priority: Option<i64>, timing: Option<Timing> },
    Trigger(Vec<InterruptId>),
    Enable(Vec<InterruptId>, bool),
    SetVariable(VariablePart, Vec<Datum<'static>>),
    SetDevice(String, Vec<Datum<'static>>),
    PrintVariable(VariablePart),
    PrintDevice(String),
    Watch(String),
    Tasks,
    Stop,
    Help,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CommandVerb {
    Activate,
    Suspend,
    Continue,
    Terminate,
    Prevent,
}

impl Command {
    pub(crate) fn activates(&self) -> bool {
        matches!(self, Command::Task { verb: CommandVerb::Activate, .. })
    }

    pub(crate) fn can_wake(&self, machine: &Machine<Job>) -> bool {
        match self {
            Command::Task { verb, .. } => *verb == CommandVerb::Activate || machine.has_active_tasks(),
            Command::Trigger(interrupts) => interrupts.iter().any(|&interrupt| machine.can_interrupt_wake(interrupt)),
            Command::Enable(_, enabled) => *enabled,
            _ => false,
        }
    }

    /// Writes the answer, if there is one, to standard error.
    pub(crate) fn execute_and_show(self, instance: &Instance, text: &str) -> Result<(), String> {
        let answer = self.execute(instance, text)?;
        answer.into_iter().for_each(|answer| instance.answer(&answer));
        Ok(())
    }

    pub(crate) fn execute(self, instance: &Instance, text: &str) -> Result<Option<String>, String> {
        instance::trace_event("operator", text, "");
        let stamp = || seconds(instance.clock.elapsed());
        match self {
            Command::Task { task, verb, priority, timing } => order(task, verb, priority, timing)?,
            Command::Trigger(interrupts) => trigger_all(&interrupts),
            Command::Enable(interrupts, enabled) => {
                step_now(|_, baton, by| interrupts.iter().for_each(|&it| baton.set_enabled(by, it, enabled)));
            }
            Command::SetVariable(part, values) => part.set(instance, values)?,
            Command::SetDevice(name, values) => device::set(&name, values)?,
            Command::PrintVariable(part) => {
                return Ok(Some(format!("{} {} {}", stamp(), part.name, part.show(instance))));
            }
            Command::PrintDevice(name) => return Ok(Some(format!("{} {name} {}", stamp(), device::print(&name)?))),
            Command::Watch(name) => device::watch(&name)?,
            Command::Tasks => return Ok(Some(list_tasks(instance))),
            Command::Stop => instance.stop(Ending::Stopped),
            Command::Help => return Ok(Some(HELP.to_owned())),
        }
        Ok(None)
    }
}

fn order(task: TaskId, verb: CommandVerb, priority: Option<i64>, timing: Option<Timing>) -> Result<(), String> {
    step_now(|instance, baton, _| {
        let (machine, urgency, except) = (&mut baton.machine, priority.map(Urgency::System), Vec::new());
        let action = match verb {
            CommandVerb::Activate => machine
                .code(task)
                .ok_or(Fault::NoCode)
                .map(|(job, block)| Action::Activate(Activation::new(job, block, urgency, None))),
            CommandVerb::Suspend => Ok(Action::Suspend { except }),
            CommandVerb::Continue => Ok(Action::Continue { urgency, except }),
            CommandVerb::Terminate => Ok(Action::Terminate { except }),
            CommandVerb::Prevent => Ok(Action::Prevent),
        };
        instance.clock.inform(machine);
        let ordered = action.and_then(|action| machine.order(task, action, timing.as_slice()));
        ordered.map_err(|fault| describe_fault(fault, &machine.task_name(task), instance.dialect).1)
    })
}

/// Every task of module level, and the subtasks that are active or scheduled.
fn list_tasks(instance: &Instance) -> String {
    let declared: std::collections::HashSet<TaskId> =
        lock(&instance.names).declared_tasks.iter().map(|it| it.id).collect();
    let baton = instance.scheduler.lock();
    let machine = &baton.machine;
    let is_listed =
        |&task: &TaskId| declared.contains(&task) || machine.is_active(task) || machine.status(task).scheduled;
    let width = machine.task_ids().filter(is_listed).map(|task| machine.task_name(task).len()).max().unwrap_or(0);
    let mut list = format!("tasks at {}:", seconds(instance.clock.elapsed()));
    for task in machine.task_ids().filter(is_listed) {
        let is_running = baton.holder() == Some(task) && machine.first() == Some(task);
        let state = if is_running { "running".to_owned() } else { machine.describe(task) };
        let place = baton.location(task).filter(|_| !is_running && machine.is_active(task));
        let place = place.map(|place| format!(" ({})", instance.source_map.describe(place))).unwrap_or_default();
        list += &format!(
            "\n  {:width$}  priority {:<4} {state}{place}; {}",
            machine.task_name(task),
            machine.priority_text(task),
            machine.record(task)
        );
    }
    list
}

/// Executes one command. If a task gives it, a more urgent task runs before this returns.
pub(crate) fn execute(command: &str) -> Result<(), String> {
    let instance = context::current_instance();
    Command::parse(&instance, command)?.execute_and_show(&instance, command.trim())
}

/// The values of a variable, or of an element such as `level(2)`.
pub(crate) fn get(instance: &Instance, name: &str) -> Result<Vec<Datum<'static>>, String> {
    Ok(VariablePart::find(instance, name)?.values(instance))
}

pub(crate) fn task_status(name: &str) -> Option<TaskStatus> {
    let task = context::with_instance(|instance| lock(&instance.names).find_task(name))?;
    Some(step_now(|_, baton, _| baton.machine.status(task)))
}

pub(crate) fn own_priority() -> i64 {
    step_now(|instance, baton, task| {
        task.map_or(instance.dialect.default_priority(), |it| baton.machine.status(it).priority)
    })
}

/// The priority that the running task was declared with.
pub(crate) fn declared_priority() -> i64 {
    step_now(|instance, baton, task| {
        task.map_or(instance.dialect.default_priority(), |it| baton.machine.declared_priority(it))
    })
}

/// Gives the old priority. A number beyond the dialect's range stands for the nearest one in it.
pub(crate) fn set_own_priority(priority: i64) -> i64 {
    let old = own_priority();
    step_now(|instance, baton, task| {
        let priority = priority.clamp(1, instance.dialect.lowest_priority().unwrap_or(i64::MAX));
        task.map(|task| baton.machine.set_priority(task, priority))
    });
    old
}
