//! A program for tests, and short ways to use its devices.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::base::{Dialect, lock};
use crate::device::{Bindings, Capture, Device, DeviceResult, Direction, OpenRequest, Stream};
use crate::operator;
use crate::program::{Options, Outcome, PearlProgram, Setup};
use crate::task::{Interrupt, Task, wait_for_device};
use crate::value::Datum;

/// What takes longer than this hangs.
pub const HANG: Duration = Duration::from_secs(120);

/// The most urgent first. All are more urgent than `main`, so each runs as soon as it is started, until it waits.
const OTHER_TASKS: [&str; 4] = ["first", "second", "third", "fourth"];

type Body = Box<dyn FnOnce(&Rig) + Send>;

/// The devices ONE, TWO and THREE, the interrupt KNOCK, the task `main` and the other tasks.
#[derive(Default)]
pub struct Rig {
    pub one: Device,
    pub two: Device,
    pub three: Device,
    pub knock: Interrupt,
    tasks: [Task; 5],
    bodies: [Mutex<Option<Body>>; 5],
    declare: Option<fn(&Rig)>,
}

impl PearlProgram for Rig {
    const DIALECT: Dialect = Dialect::Pearl90;
    const SOURCE_MAP: &'static str = "pearl2rs-map 1\n";

    fn declare(&self, setup: &mut Setup<Self>) {
        self.one.declare("ONE");
        self.two.declare("TWO");
        self.three.declare("THREE");
        self.knock.declare("KNOCK");
        self.declare.inspect(|declare| declare(self));
        setup.task(&self.tasks[0], OTHER_TASKS[0], Self::run_body::<0>).priority(10);
        setup.task(&self.tasks[1], OTHER_TASKS[1], Self::run_body::<1>).priority(11);
        setup.task(&self.tasks[2], OTHER_TASKS[2], Self::run_body::<2>).priority(12);
        setup.task(&self.tasks[3], OTHER_TASKS[3], Self::run_body::<3>).priority(13);
        setup.task(&self.tasks[4], "main", Self::run_body::<4>).priority(20).main();
    }
}

impl Rig {
    pub fn declaring(declare: fn(&Rig)) -> Self {
        Self { declare: Some(declare), ..Self::default() }
    }

    fn run_body<const TASK: usize>(&self) {
        let body = lock(&self.bodies[TASK]).take();
        body.expect("the task has no body")(self);
    }

    /// Gives a task its body for the next activation.
    pub fn prepare(&self, task: &str, body: impl FnOnce(&Rig) + Send + 'static) {
        let index = OTHER_TASKS.iter().position(|name| *name == task).unwrap();
        *lock(&self.bodies[index]) = Some(Box::new(body));
    }

    pub fn start(&self, task: &str, body: impl FnOnce(&Rig) + Send + 'static) {
        self.prepare(task, body);
        command(&format!("activate {task}"));
    }

    /// Runs `body` as the main task, and fails if any task does or anything is lost.
    pub fn run(self, options: Options, body: impl FnOnce(&Rig) + Send + 'static) {
        assert_eq!(self.outcome(options, body).failures(), [""; 0]);
    }

    /// Runs `body` as the main task, and fails unless it comes to its end.
    pub fn outcome(self, options: Options, body: impl FnOnce(&Rig) + Send + 'static) -> Outcome {
        let has_ended = Arc::new(Mutex::new(false));
        let ends = Arc::clone(&has_ended);
        *lock(&self.bodies[4]) = Some(Box::new(move |rig| {
            body(rig);
            *lock(&ends) = true;
        }));
        let outcome = crate::run(self, options).unwrap();
        assert!(*lock(&has_ended), "the main task did not come to its end: {outcome:?}");
        outcome
    }
}

pub fn command(command: &str) {
    operator::execute(command).unwrap();
}

pub fn is_active(task: &str) -> bool {
    operator::task_status(task).unwrap().active
}

/// Lets other tasks and threads go on until `condition` holds.
#[track_caller]
pub fn until(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < HANG, "it never happened");
        wait_for_device("the test", || thread::sleep(Duration::from_millis(1)));
    }
}

/// For a transfer whose time-out is too short to rely on.
#[track_caller]
pub fn eventually<T>(mut transfer: impl FnMut() -> DeviceResult<T>) -> T {
    let mut outcome = None;
    until(|| outcome.insert(transfer()).is_ok());
    outcome.unwrap().unwrap()
}

/// With a terminal that keeps the program's messages out of the test's output.
pub fn bound(specs: &[(&str, &str)]) -> Bindings {
    let mut bindings = Bindings::default();
    bindings.terminal(Capture::default());
    specs.iter().for_each(|(name, spec)| bindings.bind(name, spec).unwrap());
    bindings
}

pub fn run(specs: &[(&str, &str)], body: impl FnOnce(&Rig) + Send + 'static) {
    Rig::default().run(Options::new().devices(bound(specs)), body);
}

pub fn failures(bindings: Bindings, body: impl FnOnce(&Rig) + Send + 'static) -> Vec<String> {
    Rig::default().outcome(Options::new().devices(bindings), body).failures().to_vec()
}

/// Why the program does not start.
pub fn refusal(specs: &[(&str, &str)]) -> String {
    crate::run(Rig::default(), Options::new().devices(bound(specs))).unwrap_err().to_string()
}

pub fn in_folder(specs: &[(&str, &str)]) -> (tempfile::TempDir, Options) {
    let (folder, mut bindings) = (tempfile::tempdir().unwrap(), bound(specs));
    bindings.working_directory(folder.path());
    (folder, Options::new().devices(bindings))
}

pub fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// The next line that the program has sent, with its end.
pub fn received(peer: impl std::io::Read) -> String {
    let mut text = String::new();
    BufReader::with_capacity(1, peer).read_line(&mut text).unwrap();
    text
}

/// Closes a connection by a reset, as a peer that has crashed.
pub fn reset(peer: TcpStream) {
    crate::device::link::tcp::abort(peer);
}

pub fn open(device: &Device, direction: Direction) -> Stream {
    eventually(|| device.open(&OpenRequest::new(direction)))
}

pub fn send(stream: &Stream, text: &str) -> DeviceResult<()> {
    stream.write(text.as_bytes()).and_then(|()| stream.end_statement())
}

pub fn line(stream: &Stream) -> String {
    String::from_utf8(stream.read_line().unwrap().expect("the input has ended")).unwrap()
}

pub fn whole(value: i64) -> Datum<'static> {
    Datum::Fixed { value, precision: 31 }
}

pub fn bits(value: u64, length: u32) -> Datum<'static> {
    Datum::Bits { value, length }
}
