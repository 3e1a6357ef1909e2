//! A program whose tasks are closures, so that a test reads like a PEARL module.

use std::sync::Mutex;

use pearl_rt::device::{Bindings, Capture};
use pearl_rt::prelude::*;
use pearl_rt::program::{Options, Outcome};

pub const PEARL_73: usize = 0;
pub const PEARL_90: usize = 1;
pub const RTOS_UH: usize = 2;
pub const OPENPEARL: usize = 3;

pub type Body<const D: usize> = for<'a> fn(&'a Rig<D>) -> BoxFuture<'a, Result<()>>;

/// Runs its task `main`, and has the tasks `a`, `b` and `c`.
#[derive(Default)]
pub struct Rig<const D: usize> {
    pub main: Task,
    pub a: Task,
    pub b: Task,
    pub c: Task,
    pub name: Task,
    pub first: Sema,
    pub second: Sema,
    pub pool: Bolt,
    pub knock: Interrupt,
    pub count: Var<Fixed<15>>,
    pub levels: SharedArray<Var<Float32>, Dim<1, 3>>,
    pub tag: Var<Chars<4>>,
    pub log: Arc<Mutex<Vec<String>>>,
    pub bodies: Vec<(&'static str, i64, Body<D>)>,
}

/// `rig!(PEARL_90, |p| { main: 20 => { ... } a: 10 => { ... } })`; a priority of 0 is none.
macro_rules! rig {
    ($dialect:expr, |$program:ident| { $($task:ident: $priority:literal => $body:block)* }) => {{
        let mut rig = crate::rig::Rig::<{ $dialect }>::default();
        $(rig.bodies.push((stringify!($task), $priority, |$program| Box::pin(async move {
            let _ = $program;
            $body;
            #[allow(unreachable_code)]
            Ok(())
        })));)*
        rig
    }};
}
pub(crate) use rig;

impl<const D: usize> Rig<D> {
    /// Notes an event with the second of the day.
    pub fn say(&self, text: impl std::fmt::Display) {
        self.log.lock().unwrap().push(format!("{} {text}", now().micros() as f64 / 1e6));
    }

    pub fn add_one(&self) {
        self.count.set(self.count.get() + Fixed::new(1));
    }

    async fn body<const N: usize>(&self) -> Result<()> {
        let body = self.bodies.iter().find(|(name, ..)| *name == ["main", "a", "b", "c"][N]);
        body.expect("the test gives this task no body").2(self).await
    }

    pub fn simulate(self) -> Run {
        self.run(Options::new().simulate())
    }

    pub fn script(self, script: &str) -> Run {
        self.run(Options::new().simulate().script(script))
    }

    pub fn run(self, options: Options) -> Run {
        let (log, (options, capture)) = (self.log.clone(), captured(options));
        let outcome = pearl_rt::run(self, options).unwrap();
        let log = log.lock().unwrap().join(", ");
        Run { log, errors: capture.errors(), outcome }
    }
}

impl<const D: usize> PearlProgram for Rig<D> {
    const DIALECT: Dialect = [Dialect::Pearl73, Dialect::Pearl90, Dialect::RtosUh, Dialect::OpenPearl][D];
    const SOURCE_MAP: &'static str = "pearl2rs-map 1\nsource 0 plant.prl\nrust tests/scheduling/pearl73.rs\n1 0 7\n";

    fn declare(&self, setup: &mut Setup<Self>) {
        for &(name, priority, _) in &self.bodies {
            let task = match name {
                "main" => setup.task(&self.main, name, Self::body::<0>).main(),
                "a" => setup.task(&self.a, name, Self::body::<1>),
                "b" => setup.task(&self.b, name, Self::body::<2>),
                _ => setup.task(&self.c, name, Self::body::<3>),
            };
            if priority != 0 {
                task.priority(priority);
            }
        }
        setup.task_name(&self.name, "name");
        setup.variable("count", |program| &program.count);
        setup.variable("levels", |program| &program.levels);
        setup.variable("tag", |program| &program.tag);
        self.first.declare("first", 0);
        self.second.declare("second", 0);
        self.pool.declare_limited("pool", 2);
        self.knock.declare("knock");
    }
}

pub struct Run {
    pub log: String,
    pub errors: String,
    pub outcome: Outcome,
}

impl Run {
    /// The log of a run that ended well, whatever it had to remark.
    #[track_caller]
    pub fn remarked(&self, remark: &str) -> &str {
        assert_eq!((self.outcome.exit_status(), self.errors.matches(remark).count()), (0, 1), "{}", self.errors);
        &self.log
    }

    /// The log of a run that ended well.
    #[track_caller]
    pub fn log(self) -> String {
        assert_eq!((self.outcome.exit_status(), self.errors.as_str()), (0, ""), "{}", self.log);
        self.log
    }
}

pub fn captured(options: Options) -> (Options, Capture) {
    let (capture, mut bindings) = (Capture::with_input(""), Bindings::default());
    bindings.terminal(capture.clone());
    (options.devices(bindings), capture)
}

pub fn secs(seconds: i64) -> Duration {
    Duration::from_secs(seconds)
}

pub fn millis(millis: i64) -> Duration {
    Duration::from_millis(millis)
}

/// The number of the signal that ends a statement, or 0.
pub async fn signal_of(statement: impl IntoFuture<Output = ()>) -> i64 {
    let result = catch_async(async {
        statement.await;
        Ok(())
    });
    result.await.err().map_or(0, |signal| signal.number())
}

/// A segment that has the program as `p`, and clones of the variables in brackets.
macro_rules! segment {
    ([$($capture:ident),*] |$program:ident| $body:block) => {
        Segment::new(($($capture.clone(),)*), |$program: Arc<crate::rig::Rig<{ crate::rig::PEARL_73 }>>, ($($capture,)*)| async move {
            let _ = &$program;
            $body
        })
    };
}
pub(crate) use segment;

/// Polls without a limit on speed: only a fault makes it give up.
#[track_caller]
pub fn wait_for(condition: impl Fn() -> bool) {
    let began = std::time::Instant::now();
    while !condition() {
        assert!(began.elapsed().as_secs() < 120, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}
