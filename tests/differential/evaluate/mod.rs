//! Runs a generated program directly, sharing nothing with the transpiler or the runtime.
//!
//! Everything is evaluated from left to right, as it is written. Each activation of a task has a thread, and the one
//! that runs owns the [`World`].

mod arithmetic;
mod expression;
mod fields;
mod locks;
mod scheduler;
mod statement;
mod tasking;
mod transfer;

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{mem, thread};

use crate::model::{Address, Dialect, Program, Shape, Signal, Statement, Value, Variable};
use scheduler::Scheduler;

/// Why a statement did not reach its end.
#[derive(Debug, PartialEq)]
pub enum Stop {
    /// To a label, in the call of its procedure that has this number.
    Jump(usize, usize),
    Exit,
    Return(Option<Value>),
    Signal(Signal),
    Terminated,
    Deadlock,
    /// The language leaves the result open, or the program may never end.
    Unspecified,
}

/// Why a task did not end normally, and where.
pub struct Failure<'a> {
    pub stop: Stop,
    pub task: usize,
    pub statement: &'a Statement,
}

#[derive(Default)]
pub struct Run<'a> {
    /// The text that the program reads. It is made up field by field, as the program asks for it.
    pub input: String,
    pub output: String,
    pub failures: Vec<Failure<'a>>,
    pub handled_signals: usize,
    /// How often a task that had not ended gave way.
    pub switches: usize,
}

/// What all tasks share.
#[derive(Default)]
struct World<'a> {
    memory: Vec<Value>,
    /// Those in which procedures were named as values.
    environments: Vec<Environment>,
    scheduler: Scheduler<'a>,
    steps: usize,
    is_reading: bool,
    run: Run<'a>,
}

/// What the names mean at one point.
#[derive(Clone)]
struct Environment {
    variables: Vec<Binding>,
    /// For each procedure around that point, the number of its call.
    calls: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Binding {
    address: Address,
    bounds: (i128, i128),
}

/// The two channels over which the world goes to and fro.
type Link<'a> = (Sender<World<'a>>, Receiver<World<'a>>);

/// One activation of a task.
struct Machine<'a> {
    program: &'a Program,
    world: World<'a>,
    link: Link<'a>,
    activation: usize,
    environment: Environment,
    /// Those of each call that is under way.
    reactions: Vec<Vec<(Signal, &'a [Statement])>>,
    /// The innermost statement that failed.
    culprit: Option<&'a Statement>,
}

pub fn run(program: &Program) -> Run<'_> {
    let mut world = World { scheduler: Scheduler::new(program), ..World::default() };
    let variables = vec![Binding::default(); program.variables.len()];
    let mut globals = Environment { variables, calls: vec![0; program.procedures.len()] };
    world.allocate(program, &program.module.variables, &mut globals);
    thread::scope(|scope| {
        let mut links = HashMap::<usize, Link>::new();
        while world.run.failures.last().is_none_or(|failure| failure.stop != Stop::Unspecified) {
            let Some((task, activation)) = world.scheduler.running() else {
                match world.scheduler.pass_time() {
                    Ok(true) => continue,
                    Ok(false) => world.run.failures.extend(world.scheduler.deadlocked()),
                    Err(failure) => world.run.failures.push(failure),
                }
                break;
            };
            let (there, back) = links.entry(activation).or_insert_with(|| {
                let ((there, arrivals), (departures, back), environment) = (channel(), channel(), globals.clone());
                let work = move || Machine::run(program, task, activation, environment, (departures, arrivals));
                thread::Builder::new().stack_size(16 << 20).spawn_scoped(scope, work).unwrap();
                (there, back)
            });
            there.send(mem::take(&mut world)).unwrap();
            world = back.recv().expect("the evaluator has not panicked");
        }
    });
    world.run
}

impl World<'_> {
    fn allocate(&mut self, program: &Program, variables: &[usize], environment: &mut Environment) {
        for &id in variables {
            let Variable { element, shape, initial, .. } = &program.variables[id];
            let bounds = if let Shape::Array(low, high) = *shape { (low, high) } else { (0, 0) };
            environment.variables[id] = Binding { address: (self.memory.len(), None), bounds };
            let zero = if *shape == Shape::Reference {
                Value::Reference(None)
            } else {
                Value::zero(*element, &program.fields)
            };
            self.memory.extend((0..=(bounds.1 - bounds.0) as usize).map(|at| initial.get(at).unwrap_or(&zero).clone()));
        }
    }
}

impl<'a> Machine<'a> {
    fn run(program: &'a Program, task: usize, activation: usize, environment: Environment, link: Link<'a>) {
        let world = link.1.recv().unwrap();
        let mut machine =
            Machine { program, world, link, activation, environment, reactions: Vec::new(), culprit: None };
        match machine.scope(&program.tasks[task].body) {
            Ok(()) => {}
            Err(Stop::Terminated) => return,
            Err(stop) => {
                // RTOS-UH reports these and goes on, with results that no reference gives.
                let goes_on = matches!(stop, Stop::Signal(Signal::Overflow | Signal::ZeroDivide));
                let stop = if goes_on && program.dialect == Dialect::RtosUh { Stop::Unspecified } else { stop };
                let statement = machine.culprit.expect("no jump leaves a task");
                machine.world.run.failures.push(Failure { stop, task, statement });
            }
        }
        machine.world.scheduler.end(task);
        machine.link.0.send(machine.world).unwrap();
    }

    /// Lets other tasks run until it is this one's turn. If that never comes, the activation is over.
    fn give_way(&mut self) -> Result<(), Stop> {
        if self.world.scheduler.running().is_none_or(|(_, activation)| activation != self.activation) {
            self.world.run.switches += 1;
            self.link.0.send(mem::take(&mut self.world)).unwrap();
            self.world = self.link.1.recv().map_err(|_| Stop::Terminated)?;
        }
        Ok(())
    }

    fn binding(&self, variable: usize) -> Binding {
        self.environment.variables[variable]
    }

    fn content(&mut self, variable: usize) -> Value {
        self.cell(self.binding(variable).address).clone()
    }

    fn cell(&mut self, (cell, field): Address) -> &mut Value {
        match (&mut self.world.memory[cell], field) {
            (Value::Record(fields), Some(field)) => &mut fields[field],
            (whole, _) => whole,
        }
    }
}
