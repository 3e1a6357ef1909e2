//! Memory stays flat however long a program runs. It has a process to itself, whose resident size it reads.
#![cfg(target_os = "linux")]

use std::sync::Mutex;

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

/// The growth that is put down to the allocator. A leak of 16 bytes a round is more.
const TOLERANCE: usize = 256 * 1024;

#[derive(Default)]
struct Mill {
    rounds: usize,
    driver: Task,
    worker: Task,
    sleeper: Task,
    handler: Task,
    knock: Interrupt,
    runs: Arc<Var<Fixed<63>>>,
    resident: Arc<Mutex<Vec<usize>>>,
}

#[derive(Clone, Default)]
struct Node {
    next: Var<Ref<Node>>,
}
record!(Node, next);

impl Mill {
    async fn driver(&self) {
        self.handler.activate().when(Schedule::on(&self.knock).then_after(Duration::from_millis(1))).await;
        for round in 0..self.rounds {
            if round == self.rounds / 10 || round == self.rounds - 1 {
                self.resident.lock().unwrap().push(resident_bytes());
            }
            self.worker.activate().await;
            self.sleeper.activate().await;
            self.sleeper.terminate().await;
            self.knock.trigger().await;
            delay(Duration::from_millis(2)).await;
        }
    }

    fn count(&self) {
        self.runs.set(self.runs.get() + Fixed::new(1));
    }

    /// Is terminated with all that a block can hold, a subtask that holds its own name, and a cycle of references.
    async fn sleeper(&self) {
        let (block, subtask, gate) = (TaskBlock::enter(), Task::named("SUBTASK"), Sema::new("GATE", 0));
        let segment = Segment::new((subtask.clone(), gate), |mill: Arc<Self>, (subtask, gate)| async move {
            mill.count();
            subtask.terminate().when(Schedule::after(Duration::from_hours(1))).await;
            gate.request().await;
        });
        let node: Shared<Node> = Shared::default();
        let _unlink = node.to_ref().unlink_on_drop();
        node.next.set(node.to_ref());
        let responses = Responses::enter();
        responses.on(SignalKind::IOERROR, segment.clone());
        block.declare(&subtask, segment);
        subtask.activate().when(Schedule::all(Duration::from_hours(1))).await;
        block.leave().await;
    }
}

impl PearlProgram for Mill {
    const DIALECT: Dialect = Dialect::Pearl73;
    const SOURCE_MAP: &'static str = "";

    fn declare(&self, setup: &mut Setup<Self>) {
        setup.task(&self.driver, "DRIVER", Self::driver).global();
        setup.task(&self.worker, "WORKER", Self::count).priority(1);
        setup.task(&self.sleeper, "SLEEPER", Self::sleeper).priority(1);
        setup.task(&self.handler, "HANDLER", Self::count).priority(1);
        self.knock.declare("KNOCK");
    }
}

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<usize>().unwrap() * 1024
}

/// `PEARL_ENDURANCE_ROUNDS` asks for a longer run.
#[test]
fn activations_terminations_and_interrupts_leave_memory_flat() {
    let rounds = std::env::var("PEARL_ENDURANCE_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let mill = Mill { rounds, ..Mill::default() };
    let (runs, resident) = (mill.runs.clone(), mill.resident.clone());
    assert_eq!(pearl_rt::run(mill, Options::new().simulate()).unwrap().exit_status(), 0);
    assert_eq!(runs.get(), 3 * rounds as i64);
    let [early, late] = resident.lock().unwrap()[..] else { panic!("two readings were to be taken") };
    println!("resident: {early} bytes after {} rounds, {late} after {rounds}", rounds / 10);
    assert!(late < early + TOLERANCE, "{early} bytes grew to {late}");
}
