//! Terminals, folders, files, simulated registers and the host's devices, and what is refused at the start.

use std::sync::Mutex;
use std::{fs, io};

use super::rig::{Rig, bits, bound, command, in_folder, line, listener, open, refusal, send, whole};
use crate::base::lock;
use crate::device::{
    Bindings, Capture, DeviceErrorKind, Direction, Existence, Medium, OpenRequest, RegisterDevice, Stream, StreamDevice,
};
use crate::program::Options;
use crate::value::Datum;

fn captured(input: &[u8]) -> (Capture, Options) {
    let (capture, mut bindings) = (Capture::with_input(input), Bindings::default());
    bindings.terminal(capture.clone());
    (capture, Options::new().simulate().devices(bindings))
}

#[test]
fn a_register_reads_what_was_set_else_what_was_written_else_zero() {
    let (capture, options) = captured(b"");
    Rig::default().run(options.script("0 watch ONE"), |rig| {
        let read = || rig.one.read_as(&whole(9)).unwrap();
        assert_eq!(read(), whole(0));
        rig.one.write_datum(whole(5)).unwrap();
        assert_eq!(read(), whole(5));
        command("set ONE 1, 2");
        assert_eq!([read(), read(), read()], [whole(1), whole(2), whole(2)]);
    });
    assert_eq!(capture.errors(), "@0.000 ONE 5\n");
}

#[test]
fn devices_on_the_terminal_share_its_input_and_output() {
    let (capture, options) = captured(b"\xEF\xBB\xBFa\r\nb\x1A");
    Rig::default().run(options.script("0 set ONE 'typed'"), |rig| {
        let (one, two) = (open(&rig.one, Direction::InOut), open(&rig.two, Direction::InOut));
        send(&two, &line(&one)).unwrap();
        send(&one, &line(&two)).unwrap();
        send(&two, &line(&one)).unwrap();
        assert_eq!(one.read_byte().unwrap(), None);
    });
    assert_eq!(capture.output(), "typedab");
}

#[test]
fn a_named_file_lies_in_the_folder_of_the_device() {
    let (folder, options) = in_folder(&[("TWO", "folder:elsewhere")]);
    Rig::default().run(options, |rig| {
        let request = OpenRequest::new(Direction::Out).named("logs/today");
        for device in [&rig.one, &rig.two] {
            let stream = device.open(&request).unwrap();
            send(&stream, device.name()).unwrap();
            *lock(&device.state::<Mutex<Option<Stream>>>()) = Some(stream);
        }
        let failure = |request| rig.one.open(&request).err().unwrap().kind();
        assert_eq!(failure(request.existence(Existence::New)), DeviceErrorKind::AlreadyExists);
        assert_eq!(failure(request.named("absent").existence(Existence::Old)), DeviceErrorKind::NotFound);
        assert_eq!(failure(request.named("../outside")), DeviceErrorKind::BadName);
        assert_eq!(rig.one.list_in("logs").unwrap(), ["today"]);
    });
    assert_eq!(fs::read_to_string(folder.path().join("ONE/logs/today")).unwrap(), "ONE");
    assert_eq!(fs::read_to_string(folder.path().join("elsewhere/logs/today")).unwrap(), "TWO");
}

#[test]
fn a_file_for_a_terminal_does_not_rewind() {
    let (folder, options) = in_folder(&[("ONE", "file:new.txt"), ("TWO", "file:log.txt,mode=append")]);
    ["new.txt", "log.txt"].iter().for_each(|name| fs::write(folder.path().join(name), "earlier ").unwrap());
    Rig::default().run(options, |rig| {
        for device in [&rig.one, &rig.two, &rig.one, &rig.two] {
            let stream = open(device, Direction::Out);
            send(&stream, "x").and_then(|()| stream.close()).unwrap();
        }
    });
    assert_eq!(fs::read_to_string(folder.path().join("new.txt")).unwrap(), "xx");
    assert_eq!(fs::read_to_string(folder.path().join("log.txt")).unwrap(), "earlier xx");
}

#[test]
fn a_register_on_a_file_carries_one_constant_a_line() {
    let (folder, options) = in_folder(&[("ONE", "file:out.txt,input=in.txt")]);
    fs::write(folder.path().join("in.txt"), "12\r\n\r\nwet\n").unwrap();
    Rig::default().run(options, |rig| {
        rig.one.write_datum(rig.one.read_as(&whole(0)).unwrap()).unwrap();
        assert_eq!(rig.one.read_datum().unwrap_err().kind(), DeviceErrorKind::BadValue);
        assert_eq!(rig.one.read_datum().unwrap_err().kind(), DeviceErrorKind::EndOfInput);
    });
    assert_eq!(fs::read_to_string(folder.path().join("out.txt")).unwrap(), "12\n");
}

#[test]
fn a_shared_alias_binds_all_devices_unless_their_own_name_is_bound() {
    let rig = Rig::declaring(|rig| [&rig.one, &rig.two].into_iter().for_each(|device| _ = device.alias("A1")));
    rig.run(Options::new().devices(bound(&[("A1", "null"), ("TWO", "simulated")])), |rig| {
        assert_eq!([rig.one.medium(), rig.two.medium()], [Medium::Null, Medium::Register]);
    });
}

#[test]
fn a_host_supplies_registers_and_streams() {
    struct Gauge;
    impl RegisterDevice for Gauge {
        fn read(&self) -> io::Result<Datum<'static>> {
            Ok(whole(5))
        }
    }
    struct Tape;
    impl StreamDevice for Tape {
        fn connect(&self) -> io::Result<(Box<dyn io::Read + Send>, Box<dyn io::Write + Send>)> {
            Ok((Box::new(&b"punched\n"[..]), Box::new(io::sink())))
        }
    }
    let mut bindings = bound(&[]);
    bindings.register("ONE", Gauge);
    bindings.stream("TWO", Tape);
    Rig::default().run(Options::new().devices(bindings), |rig| {
        assert_eq!(rig.one.read_as(&bits(0, 4)).unwrap(), bits(0b0101, 4));
        assert_eq!(rig.one.write_datum(whole(1)).unwrap_err().to_string(), "device ONE: it cannot be written");
        let tape = open(&rig.two, Direction::In);
        assert_eq!((line(&tape), tape.read_line().unwrap()), ("punched".to_owned(), None));
    });
}

#[test]
fn traffic_goes_to_the_trace() {
    let (folder, options) = in_folder(&[("TWO", "null")]);
    let path = folder.path().join("trace.json");
    Rig::default().run(options.trace(&path), |rig| {
        rig.one.write_datum(whole(4711)).unwrap();
        rig.one.read_datum().unwrap();
        send(&open(&rig.two, Direction::Out), "hello").unwrap();
    });
    let trace = fs::read_to_string(path).unwrap();
    for expected in ["write ONE", "read ONE", "4711", "write TWO", "'hello'"] {
        assert!(trace.contains(expected), "{expected} is not in {trace}");
    }
}

#[test]
fn a_binding_that_cannot_hold_is_refused_at_the_start() {
    let (_listener, address) = listener();
    let (busy, coil) = (format!("tcp-server:{address}"), format!("modbus-tcp:{address},coil=1,edge=rising"));
    let faults: [(&[(&str, &str)], &str); 5] = [
        (&[("FOUR", "null")], "no device FOUR; it has ONE, THREE, TWO"),
        (&[("ONE", "null"), ("ONE", "stderr")], "ONE is bound twice"),
        (&[("KNOCK", "null")], "only a Modbus input"),
        (&[("ONE", &coil)], "for interrupts"),
        (&[("ONE", &busy)], "cannot listen on 127.0.0.1"),
    ];
    for (specs, cause) in faults {
        let message = refusal(specs);
        assert!(message.contains(cause), "{message}");
    }
}

#[cfg(feature = "device-file")]
#[test]
fn a_binding_by_itself_wins_over_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("devices.toml");
    fs::write(&path, "version = 1\n[devices]\nONE = 'null'\nTWO = 'null'").unwrap();
    let mut bindings = bound(&[("ONE", "simulated")]);
    bindings.load(&path).unwrap();
    Rig::default().run(Options::new().devices(bindings), |rig| {
        assert_eq!([rig.one.medium(), rig.two.medium()], [Medium::Register, Medium::Null]);
    });
}
