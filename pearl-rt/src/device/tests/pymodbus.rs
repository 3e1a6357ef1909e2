//! Modbus against pymodbus, an implementation that shares nothing with ours.
//!
//! `PEARL2RS_PYMODBUS` names a Python that has it, and makes these tests fail without it.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use super::rig::{bits, received, run, whole};
use crate::value::Datum;

const PYTHON: &str = "PEARL2RS_PYMODBUS";

struct Server {
    process: Child,
    /// Its TCP port or its serial port.
    place: String,
}

impl Server {
    /// None if there is no pymodbus and none is required.
    fn start(transport: &str, arguments: &[&str]) -> Option<Self> {
        let required = std::env::var_os(PYTHON);
        let mut python = Command::new(required.as_deref().unwrap_or("python3".as_ref()));
        python.args(["-c", include_str!("pymodbus_server.py")]).args(arguments);
        python.stdin(Stdio::piped()).stdout(Stdio::piped());
        python.stderr(if required.is_some() { Stdio::inherit() } else { Stdio::null() });
        let started = python.spawn().ok().map(|mut process| {
            let place = received(process.stdout.take().unwrap()).trim().to_owned();
            Self { process, place }
        });
        let server = started.filter(|server| !server.place.is_empty());
        if server.is_none() {
            assert!(required.is_none(), "{PYTHON} is set, but pymodbus does not start");
            // Past the test runner, which would hide what a passing test prints.
            let note =
                format!("SKIPPED: Modbus {transport} against pymodbus; docs/device-faults.md says how to install it");
            writeln!(std::io::stderr(), "{note}").unwrap();
        }
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

/// Uses each function that we send. What is written is read back in another form.
fn talk_to(spec: &str) {
    let real = |value| Datum::Float { value, single: false };
    let point = |options: &str| format!("{spec},unit=7,timeout=120s,{options}");
    let readings = [
        ("input=0", whole(-1234)),
        ("input=0,scale=0.5", real(-617.0)),
        ("input=1,type=i32", whole(-123_456_789)),
        ("input=3,type=f32", real(21.5)),
        ("discrete=1", bits(0b0_1110_1110, 9)),
    ];
    for (options, value) in readings {
        run(&[("ONE", &point(options))], move |rig| assert_eq!(rig.one.read_as(&value).unwrap(), value));
    }
    let writes = [
        ("holding=2", whole(-2), "holding=2,type=u16", whole(0xFFFE)),
        ("holding=2,bit=4", bits(0b00, 2), "holding=2,type=u16", whole(0xFFCE)),
        ("holding=4,type=i32,words=low-high", whole(0x1_0002), "holding=4,type=u32", whole(0x2_0001)),
        ("coil=3", bits(1, 1), "coil=2", bits(0b010, 3)),
        ("coil=8", bits(0b11_0000_0101, 10), "coil=14", bits(0b0101, 4)),
    ];
    for (written_as, value, read_as, expected) in writes {
        run(&[("ONE", &point(written_as)), ("TWO", &point(read_as))], move |rig| {
            rig.one.write_datum(value).unwrap();
            assert_eq!(rig.two.read_as(&expected).unwrap(), expected);
        });
    }
    run(&[("ONE", &point("holding=999"))], |rig| {
        for refusal in [rig.one.read_datum().unwrap_err(), rig.one.write_datum(whole(1)).unwrap_err()] {
            assert!(refusal.to_string().ends_with("Modbus exception 2 (illegal data address)"), "{refusal}");
        }
    });
}

#[test]
fn over_tcp() {
    if let Some(server) = Server::start("TCP", &[]) {
        talk_to(&format!("modbus-tcp:127.0.0.1:{}", server.place));
    }
}

#[cfg(all(unix, feature = "serial"))]
#[test]
fn over_a_serial_line() {
    let [ours, theirs] = [(); 2].map(|()| super::cable::Cable::new());
    if let Some(_server) = Server::start("RTU", &[&theirs.port]) {
        for (from, to) in [(&ours, &theirs), (&theirs, &ours)] {
            let (mut from, mut to) = (from.far_end.try_clone().unwrap(), to.far_end.try_clone().unwrap());
            std::thread::spawn(move || std::io::copy(&mut from, &mut to));
        }
        talk_to(&ours.modbus());
    }
}
