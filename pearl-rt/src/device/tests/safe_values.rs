//! Safe values, and which devices are simulated.

use std::sync::{Arc, Mutex};

use super::modbus_server::{Fault, Server};
use super::rig::{Rig, bits, bound, command, failures, in_folder, listener, received, refusal, run, until, whole};
use crate::base::{Dialect, lock};
use crate::device::{self, Bindings, Capture, Device, RegisterDevice};
use crate::program::{Options, detached};
use crate::signal::{Signal, SignalKind};
use crate::task::instance;
use crate::value::Datum;

#[test]
fn every_kind_of_device_gets_its_safe_value_at_the_end() {
    struct Valve(Arc<Mutex<Vec<Datum<'static>>>>);
    impl RegisterDevice for Valve {
        fn write(&self, value: Datum<'static>) -> std::io::Result<()> {
            lock(&self.0).push(value);
            Ok(())
        }
    }
    let ((server, spec), (listener, address), written) = (Server::on_loopback(), listener(), Arc::default());
    let coils = format!("{spec},coil=1,safe=0,timeout=120s");
    let mut bindings = bound(&[("ONE", &coils), ("TWO", &format!("tcp:{address},newline=crlf,safe='STOP'"))]);
    bindings.register("THREE", Valve(Arc::clone(&written)));
    bindings.safe_value("THREE", whole(5));
    Rig::default().run(Options::new().devices(bindings), |rig| rig.one.write_datum(bits(0b111, 3)).unwrap());
    assert_eq!(server.state().requests, [(15, 1, 3), (15, 1, 3)]);
    assert_eq!(server.state().points.coils, [false; 16]);
    assert_eq!(received(listener.accept().unwrap().0), "STOP\r\n");
    assert_eq!(*lock(&written), [whole(5)]);

    let (folder, options) = in_folder(&[("ONE", "file:valve.log,safe=0.5")]);
    Rig::default().run(options, |rig| rig.one.write_datum(whole(9)).unwrap());
    assert_eq!(std::fs::read_to_string(folder.path().join("valve.log")).unwrap(), "9\n0.5\n");
}

#[test]
fn a_task_that_is_lost_has_the_safe_values_written_while_the_others_go_on() {
    let (server, spec) = Server::on_loopback();
    let bindings = bound(&[("ONE", &format!("{spec},holding=0,scale=0.1,safe=1.5,timeout=120s"))]);
    let failures = failures(bindings, move |rig| {
        rig.one.write_datum(whole(80)).unwrap();
        rig.start("first", |_| Signal::new(SignalKind::WRITING_FAILED, "on purpose").raise());
        until(|| server.state().points.holdings[0] == 15);
    });
    assert!(matches!(&failures[..], [only] if only.contains("on purpose")), "{failures:?}");
}

#[test]
fn a_safe_value_follows_the_write_under_way_and_none_follows_it() {
    let (server, spec) = Server::on_loopback();
    let seen = server.clone();
    run(&[("ONE", &format!("{spec},holding=0,safe=0,timeout=120s"))], move |rig| {
        let held = server.hold();
        rig.start("first", |rig| rig.one.write_datum(whole(1)).unwrap());
        until(|| server.state().requests.len() == 1);
        rig.start("second", |rig| rig.one.write_datum(whole(2)).unwrap());
        ["terminate first", "terminate second"].into_iter().for_each(command);
        instance::on_exit(move || drop(held));
    });
    assert_eq!(seen.state().requests, [(6, 0, 1), (6, 0, 0)]);
}

#[test]
fn a_safe_value_is_tried_twice_and_then_counts_as_a_failure() {
    for hang_ups in [1, 2] {
        let (server, spec) = Server::on_loopback();
        (0..hang_ups).for_each(|_| server.misbehave(Fault::HangUp));
        let failures = failures(bound(&[("ONE", &format!("{spec},coil=0,safe=0,timeout=120s"))]), |_| ());
        assert_eq!((server.state().requests.len(), failures.len()), (2, hang_ups - 1));
        assert!(failures.iter().all(|failure| failure.starts_with("the safe value of ONE was not written: 127.0.0.1")));
    }
}

#[test]
fn a_safe_value_that_cannot_hold_is_refused_and_a_refused_start_writes_none() {
    let (server, spec) = Server::on_loopback();
    let sound = format!("{spec},coil=0,safe=0");
    let faults = [
        ("TWO", "holding=0,safe=40000", "does not go into the type i16"),
        ("TWO", "input=0,safe=0", "cannot be written"),
        ("TWO", "coil=1,safe='open'", "does not go into"),
        ("KNOCK", "coil=1,safe=0", "it is an interrupt"),
    ];
    for (name, point, cause) in faults {
        let message = refusal(&[("ONE", &sound), (name, &format!("{spec},{point}"))]);
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert_eq!(server.state().connections, 0);
}

#[test]
fn devices_without_hardware_are_listed() {
    let rig = Rig::declaring(|rig| [&rig.one, &rig.two].into_iter().for_each(|device| _ = device.register()));
    rig.run(Options::new().devices(bound(&[("TWO", "null")])), |_| {
        assert_eq!((device::simulated(), device::undecided()), (vec!["ONE".to_owned(), "THREE".to_owned()], vec![]));
    });
}

#[test]
fn a_device_of_1973_is_named_once_when_its_use_makes_it_simulated() {
    let (terminal, mut bindings) = (Capture::default(), Bindings::default());
    bindings.terminal(terminal.clone());
    detached(Dialect::Pearl73, || {
        let devices = ["VALVE", "PRINTER"].map(|name| Device::default().declare(name).clone());
        device::start(bindings).unwrap();
        assert_eq!(
            (device::simulated().len(), device::undecided()),
            (0, vec!["VALVE".to_owned(), "PRINTER".to_owned()])
        );
        device::report_simulated_use();
        (0..2).for_each(|_| devices[0].write_datum(whole(1)).unwrap());
    });
    assert_eq!(terminal.errors(), "warning: the device VALVE is simulated\n");
}
