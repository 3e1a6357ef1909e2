//! Devices as tasks of a running program meet them. Every peer is one that the test sets up, on loopback.

mod buffering;
mod defaults;
mod links;
mod modbus;
mod modbus_server;
#[cfg(all(unix, feature = "serial"))]
mod serial;

use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use super::*;
use crate::base::{Dialect, lock};
use crate::operator;
use crate::program::{Options, PearlProgram, Setup};
use crate::task::{Interrupt, Task};
use crate::value::Datum;

type Body = Box<dyn FnOnce(&Rig) + Send>;

/// The devices ONE and TWO, the interrupt KNOCK, and the tasks `main` and the more urgent `other`.
#[derive(Default)]
struct Rig {
    one: Device,
    two: Device,
    knock: Interrupt,
    tasks: [Task; 2],
    bodies: [Mutex<Option<Body>>; 2],
    declare: Option<fn(&Rig)>,
}

impl PearlProgram for Rig {
    const DIALECT: Dialect = Dialect::Pearl90;
    const SOURCE_MAP: &'static str = "pearl2rs-map 1\n";

    fn declare(&self, setup: &mut Setup<Self>) {
        self.one.declare("ONE");
        self.two.declare("TWO");
        self.knock.declare("KNOCK");
        self.declare.inspect(|declare| declare(self));
        setup.task(&self.tasks[0], "main", Self::main).priority(20).main();
        setup.task(&self.tasks[1], "other", Self::other).priority(10);
    }
}

impl Rig {
    fn declaring(declare: fn(&Rig)) -> Self {
        Self { declare: Some(declare), ..Self::default() }
    }

    fn main(&self) {
        self.run_body(0);
    }

    fn other(&self) {
        self.run_body(1);
    }

    fn run_body(&self, task: usize) {
        let body = lock(&self.bodies[task]).take();
        body.expect("the task has no body")(self);
    }

    /// Runs `body` as the task `other` once the operator command `start` starts it.
    fn start_other(&self, start: &str, body: impl FnOnce(&Rig) + Send + 'static) {
        *lock(&self.bodies[1]) = Some(Box::new(body));
        command(start);
    }

    /// Runs `body` as the main task, and fails unless it comes to its end.
    fn run(self, options: Options, body: impl FnOnce(&Rig) + Send + 'static) {
        let has_ended = Arc::new(Mutex::new(false));
        let ends = Arc::clone(&has_ended);
        *lock(&self.bodies[0]) = Some(Box::new(move |rig| {
            body(rig);
            *lock(&ends) = true;
        }));
        crate::run(self, options).unwrap();
        assert!(*lock(&has_ended), "the main task did not come to its end");
    }
}

fn command(command: &str) {
    operator::execute(command).unwrap();
}

fn bound(specs: &[(&str, &str)]) -> Bindings {
    let mut bindings = Bindings::default();
    specs.iter().for_each(|(name, spec)| bindings.bind(name, spec).unwrap());
    bindings
}

fn run(specs: &[(&str, &str)], body: impl FnOnce(&Rig) + Send + 'static) {
    Rig::default().run(Options::new().devices(bound(specs)), body);
}

fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

fn open(device: &Device, direction: Direction) -> Stream {
    device.open(&OpenRequest::new(direction)).unwrap()
}

fn send(stream: &Stream, text: &str) -> DeviceResult<()> {
    stream.write(text.as_bytes()).and_then(|()| stream.end_statement())
}

fn line(stream: &Stream) -> String {
    String::from_utf8(stream.read_line().unwrap().expect("the input has ended")).unwrap()
}

fn whole(value: i64) -> Datum<'static> {
    Datum::Fixed { value, precision: 31 }
}

fn bits(value: u64, length: u32) -> Datum<'static> {
    Datum::Bits { value, length }
}
