//! Everything between a program with its options and its first task. Whatever can be refused is refused here.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

#[cfg(unix)]
use super::console_socket::ConsoleSocket;
use super::script::Script;
use super::system::{self, Placement};
use super::systemd::Notifier;
use super::{Options, Outcome, PearlProgram, Setup, UsageError, console, progress, replay, supervisor};
use crate::base::{Dialect, lock};
use crate::device;
use crate::pearl90::write_log;
use crate::signal::catch;
use crate::task::instance::names::{DeclaredTask, listed};
use crate::task::instance::{Outlets, day_number};
use crate::task::machine::{Action, Activation, TaskId};
use crate::task::{Instance, context, describe_fault};

const OUTLETS: Outlets = Outlets {
    write_message: |message| {
        replay::note_message(message);
        device::write_stderr(message);
    },
    log_signal: |signal| write_log('E', signal),
    make_safe: device::write_safe_values,
    close_devices: device::shutdown,
};

pub(super) struct Launch<P> {
    pub(super) program: Arc<P>,
    pub(super) instance: Arc<Instance>,
    start_tasks: Vec<TaskId>,
    placement: Placement,
    has_console: bool,
    #[cfg(unix)]
    console_socket: Option<ConsoleSocket>,
    notifier: Option<Notifier>,
}

impl<P: PearlProgram> Launch<P> {
    pub(super) fn prepare(program: P, mut options: Options, has_host: bool) -> Result<Self, UsageError> {
        if let Some(priority) = options.placement.realtime_priority.filter(|priority| !(1..=98).contains(priority)) {
            return Err(UsageError(format!("the real-time priority must be from 1 to 98, not {priority}")));
        }
        if let Some((year, month, day)) = options.date {
            let no_such_day = || UsageError(format!("there is no day {year:04}-{month:02}-{day:02}"));
            options.settings.first_day = Some(day_number(year, month, day).ok_or_else(no_such_day)?);
        }
        let create = |path: &PathBuf| {
            File::create(path)
                .map_err(|error| UsageError(format!("cannot write the trace {}: {error}", path.display())))
        };
        let trace = options.trace.as_ref().map(create).transpose()?;
        let program = Arc::new(program);
        let instance = Instance::new(
            P::DIALECT,
            program.clone(),
            P::SOURCE_MAP,
            &options.settings,
            trace,
            Box::new(Script::default()),
            OUTLETS,
        );
        let (placement, has_console) = (options.placement, options.has_console);
        let mut launch = Self {
            program,
            instance: instance.clone(),
            start_tasks: Vec::new(),
            placement,
            has_console,
            #[cfg(unix)]
            console_socket: None,
            notifier: None,
        };
        context::enter(instance.clone(), || {
            launch.declare_and_connect(options, has_host).inspect_err(|cause| {
                replay::note_refusal(cause);
                instance.shut_down();
            })
        })
        .map_err(UsageError)?;
        Ok(launch)
    }

    fn declare_and_connect(&mut self, options: Options, has_host: bool) -> Result<(), String> {
        replay::begin(&options.replay, P::SOURCE_MAP, options.script.as_ref().map(|(name, _)| name.as_str()))?;
        declare(&*self.program, &self.instance)?;
        // First, so that a second start of a running service touches none of its devices.
        if let Some(path) = &options.console_socket {
            let bound = self.bind_console_socket(path);
            bound.map_err(|error| format!("cannot open the console socket {}: {error}", path.display()))?;
        }
        self.start_tasks = self.instance.prepare(options, has_host)?;
        Ok(())
    }

    #[cfg(unix)]
    fn bind_console_socket(&mut self, path: &Path) -> io::Result<()> {
        self.console_socket = Some(ConsoleSocket::bind(path)?);
        Ok(())
    }

    #[cfg(not(unix))]
    fn bind_console_socket(&mut self, _: &Path) -> io::Result<()> {
        Err(io::Error::other("this system has no Unix sockets"))
    }

    /// Also takes the signals of the process, its standard input if there is a console, and its service manager.
    pub(super) fn run_as_process(mut self) -> Result<Outcome, UsageError> {
        if let Err(error) = system::listen_for_signals(&self.instance) {
            return Err(UsageError(format!("cannot listen for signals: {error}")));
        }
        self.notifier = Notifier::from_environment().unwrap_or_else(|error| {
            let warning = format!("warning: the service manager in NOTIFY_SOCKET cannot be reached: {error}");
            context::enter(self.instance.clone(), || self.instance.report(&warning));
            None
        });
        if !self.has_console {
            progress::show(&self.instance);
        }
        self.run()
    }

    pub(super) fn run(self) -> Result<Outcome, UsageError> {
        self.spawn(|outcome| outcome)?.join().map_err(|panic| std::panic::resume_unwind(panic))
    }

    /// Executes the commands of second 0, activates the start tasks, and lets them run.
    pub(super) fn spawn<T: Send + 'static>(
        self,
        conclude: impl FnOnce(Outcome) -> T + Send + 'static,
    ) -> Result<JoinHandle<T>, UsageError> {
        let Self { instance, start_tasks, placement, has_console, notifier, .. } = self;
        context::enter(instance.clone(), || {
            instance.advance(0);
            instance.activate_first(&start_tasks).inspect_err(|_| instance.shut_down())?;
            instance.scheduler.update(|baton| instance.change_clock(baton, |clock| clock.start()));
            if has_console {
                console::open(&instance);
            }
            #[cfg(unix)]
            if let Some(Err(error)) = self.console_socket.map(ConsoleSocket::serve) {
                return Err(UsageError(format!("cannot serve the console socket: {error}")));
            }
            Ok(())
        })?;
        let run = move || conclude(replay::conclude(&instance, supervisor::supervise(&instance, placement, notifier)));
        let spawned = thread::Builder::new().name("pearl-supervisor".into()).spawn(run);
        spawned.map_err(|error| UsageError(format!("cannot start the program's thread: {error}")))
    }
}

fn declare<P: PearlProgram>(program: &P, instance: &Arc<Instance>) -> Result<(), String> {
    let declared = catch(|| {
        program.declare(&mut Setup::new(instance.clone()));
        Ok(())
    });
    declared.map_err(|signal| format!("the program's declarations raise {}", instance.describe(&signal)))
}

impl Instance {
    fn prepare(&self, options: Options, has_host: bool) -> Result<Vec<TaskId>, String> {
        let script =
            options.script.map(|(name, text)| Script::parse(self, name, &text)).transpose()?.unwrap_or_default();
        let start_tasks = if options.start_tasks.is_empty() {
            let is_optional = has_host || options.has_console || script.activates();
            self.own_start_tasks().or_else(|problem| if is_optional { Ok(Vec::new()) } else { Err(problem) })?
        } else {
            let names = lock(&self.names);
            options.start_tasks.iter().map(|name| names.task(name)).collect::<Result<_, _>>()?
        };
        device::start(options.bindings)?;
        self.check_stand_ins(options.is_strict)?;
        *lock(&self.agenda) = replay::agenda(self, &options.replay, script)?;
        let has_sources = device::has_interrupt_sources() || options.console_socket.is_some();
        let attendance = &mut self.scheduler.lock().attendance;
        (attendance.has_host, attendance.has_console, attendance.has_interrupt_sources) =
            (has_host, options.has_console, has_sources);
        Ok(start_tasks)
    }

    fn own_start_tasks(&self) -> Result<Vec<TaskId>, String> {
        let names = lock(&self.names);
        let tasks: Vec<&DeclaredTask> = names.declared_tasks.iter().filter(|task| task.has_code).collect();
        let those = |is_meant: &dyn Fn(&DeclaredTask) -> bool| -> Vec<TaskId> {
            tasks.iter().filter(|task| is_meant(task)).map(|task| task.id).collect()
        };
        let only = |tasks: Vec<TaskId>| Some(tasks).filter(|tasks| tasks.len() == 1);
        let marked = Some(those(&|task| task.is_main)).filter(|tasks| !tasks.is_empty());
        let chosen = marked.or_else(|| match self.dialect {
            Dialect::Pearl73 => only(those(&|task| task.is_global))
                .or_else(|| only(those(&|task| task.name.eq_ignore_ascii_case("MAIN"))))
                .or_else(|| only(those(&|_| true))),
            Dialect::Pearl90 | Dialect::OpenPearl => None,
            Dialect::RtosUh => only(those(&|_| true)),
        });
        chosen.ok_or_else(|| {
            let candidates = listed(tasks.iter().map(|task| task.name.as_str()));
            match self.dialect {
                _ if tasks.is_empty() => "the program has no task".to_owned(),
                Dialect::Pearl73 => {
                    format!("it is not clear which task to start; give --start with one of {candidates}")
                }
                _ => format!("the program has no MAIN task; give --start with one of {candidates}"),
            }
        })
    }

    fn activate_first(&self, tasks: &[TaskId]) -> Result<(), UsageError> {
        self.scheduler.update(|baton| {
            self.clock.inform(&mut baton.machine);
            for &task in tasks {
                if baton.is_stopping || baton.machine.is_active(task) {
                    continue;
                }
                let code = baton.machine.code(task).ok_or(crate::task::machine::Fault::NoCode);
                let activation = code.map(|(job, block)| Activation::new(job, block, None, None));
                activation
                    .and_then(|activation| baton.machine.order(task, Action::Activate(activation), &[]))
                    .map_err(|fault| {
                        UsageError(describe_fault(fault, &baton.machine.task_name(task), self.dialect).1)
                    })?;
            }
            Ok(())
        })
    }
}

/// Runs `work` in a simulated instance that has no tasks.
#[cfg(test)]
pub(crate) fn detached<T>(dialect: Dialect, work: impl FnOnce() -> T) -> T {
    let instance = Instance::new(
        dialect,
        Arc::new(()),
        "",
        &Options::new().simulate().settings,
        None,
        Box::new(Script::default()),
        OUTLETS,
    );
    context::enter(instance.clone(), || {
        let result = work();
        instance.shut_down();
        result
    })
}
