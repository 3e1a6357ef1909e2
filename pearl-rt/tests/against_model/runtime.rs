//! Runs a random program through the interface that generated code uses.

use std::sync::Mutex;

use pearl_rt::device::{Bindings, Capture};
use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::program::*;

#[derive(Default)]
struct Interpreter<const D: usize> {
    program: Program,
    tasks: [Task; 7],
    semas: [Sema; 3],
    bolts: [Bolt; 2],
    events: Arc<Mutex<Vec<Event>>>,
}

pub fn events<const D: usize>(program: &Program) -> Vec<Event> {
    let interpreter = Interpreter::<D> { program: program.clone(), ..Interpreter::default() };
    let events = interpreter.events.clone();
    let mut bindings = Bindings::default();
    bindings.terminal(Capture::with_input(""));
    let options = Options::new().simulate().script(&format!("{LAST_SECOND} stop")).devices(bindings);
    assert_eq!(pearl_rt::run(interpreter, options).unwrap().failures(), [""; 0]);
    std::mem::take(&mut events.lock().unwrap())
}

impl<const D: usize> PearlProgram for Interpreter<D> {
    const DIALECT: Dialect = [Dialect::Pearl73, Dialect::Pearl90, Dialect::RtosUh][D];
    const SOURCE_MAP: &'static str = "";

    fn declare(&self, setup: &mut Setup<Self>) {
        for (task, priority) in self.tasks.iter().zip(PRIORITIES) {
            setup.task(task, "task", Self::start).priority(priority).main();
        }
        self.semas.iter().zip(PRESETS).for_each(|(sema, preset)| sema.declare("sema", preset));
        self.bolts.iter().zip(SHARING_LIMITS).for_each(|(bolt, limit)| bolt.declare_limited("bolt", limit));
    }
}

impl<const D: usize> Interpreter<D> {
    async fn start(&self) {
        self.body().await;
    }

    fn body(&self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            let task = self.tasks.iter().position(|task| *task == Task::current()).unwrap();
            let block = TaskBlock::enter();
            for (index, statement) in self.program[task].iter().enumerate() {
                if self.events.lock().unwrap().len() >= MOST_EVENTS {
                    break;
                }
                self.note(Event::Statement { second: now().micros() / 1_000_000, task, index });
                if let Err(signal) = catch_async(self.execute(statement, &block)).await {
                    self.note(Event::Signal(signal.number()));
                }
            }
            block.leave().await;
        })
    }

    fn note(&self, event: Event) {
        self.events.lock().unwrap().push(event);
    }

    async fn execute(&self, statement: &Statement, block: &TaskBlock) -> Result<()> {
        let semas = |list: &[usize]| list.iter().map(|&index| &self.semas[index]).collect::<Vec<_>>();
        let bolts = |list: &[usize]| list.iter().map(|&index| &self.bolts[index]).collect::<Vec<_>>();
        match statement {
            Statement::Order(task, order, schedule) => self.order(*task, *order, *schedule, block).await,
            Statement::Pause(seconds) if D == 0 => delay(Duration::from_secs(*seconds)).await,
            Statement::Pause(seconds) => resume_after(Duration::from_secs(*seconds)).await,
            Statement::Take(Lock::Sema, list) => Sema::request_all(&semas(list)).await,
            Statement::Take(Lock::Exclusive, list) => Bolt::reserve_all(&bolts(list)).await,
            Statement::Take(Lock::Shared, list) => Bolt::enter_all(&bolts(list)).await,
            Statement::Give(Lock::Sema, list) => Sema::release_all(&semas(list)).await,
            Statement::Give(Lock::Exclusive, list) => Bolt::free_all(&bolts(list)).await,
            Statement::Give(Lock::Shared, list) => Bolt::leave_all(&bolts(list)).await,
            Statement::Try(list) => self.note(Event::Tried(Sema::try_request_all(&semas(list)))),
        }
        Ok(())
    }

    async fn order(&self, index: usize, order: Order, schedule: Option<(i64, Option<i64>)>, block: &TaskBlock) {
        let (task, is_subtask) = (&self.tasks[index], MASTERS[index].is_some());
        let mut operation = match order {
            Order::Activate { .. } if is_subtask => {
                let segment = Segment::new((), |program: Arc<Self>, ()| async move { program.body().await });
                task.activate().segment(block.attach(segment))
            }
            Order::Activate { .. } => task.activate(),
            Order::Suspend => task.suspend(),
            Order::Continue(_) => task.resume(),
            Order::Terminate => task.terminate(),
            Order::Prevent => task.prevent(),
            Order::Delay(seconds) => task.delay(Duration::from_secs(seconds)),
        };
        if let Order::Activate { priority: Some(priority), .. } | Order::Continue(Some(priority)) = order {
            operation = if is_subtask { operation.relative_priority(priority) } else { operation.priority(priority) };
        }
        if let Order::Activate { using: Some(sema), .. } = order {
            operation = operation.using(&self.semas[sema]);
        }
        if let Some((delay, period)) = schedule {
            let start = Schedule::after(Duration::from_secs(delay));
            operation = operation.when(period.map_or(start, |period| start.every(Duration::from_secs(period))));
        }
        operation.await;
    }
}
