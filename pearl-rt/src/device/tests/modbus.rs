//! Modbus TCP.

use std::io::Write;
use std::sync::{Arc, Mutex};
use std::thread;

use rmodbus::ModbusProto;

use super::modbus_server::{Fault, Server, read_request};
use super::rig::{bits, command, listener, reset, run, until, whole};
use crate::base::lock;
use crate::device::DeviceErrorKind;
use crate::task::instance;
use crate::value::Datum;

#[test]
fn registers_carry_numbers() {
    let (server, spec) = Server::on_loopback();
    server.state().points.inputs[3] = (-90_i16).cast_unsigned();
    run(
        &[("ONE", &format!("{spec},input=3,scale=0.25")), ("TWO", &format!("{spec},holding=4,type=i32"))],
        move |rig| {
            let real = |value| Datum::Float { value, single: false };
            assert_eq!(rig.one.read_as(&real(0.0)).unwrap(), real(-22.5));
            assert_eq!(rig.one.write_datum(whole(1)).unwrap_err().kind(), DeviceErrorKind::Unsupported);
            rig.two.write_datum(whole(0x1_0002)).unwrap();
            assert_eq!(server.state().points.holdings[3..7], [0, 1, 2, 0]);
            assert_eq!(rig.two.read_as(&whole(0)).unwrap(), whole(0x1_0002));
        },
    );
}

#[test]
fn coils_and_fields_carry_bits() {
    let (server, spec) = Server::on_loopback();
    server.state().points.holdings[0] = 0xFFFF;
    run(&[("ONE", &format!("{spec},coil=2")), ("TWO", &format!("{spec},holding=0,bit=4"))], move |rig| {
        rig.one.write_datum(bits(0b110, 3)).unwrap();
        assert_eq!(server.state().points.coils[1..6], [false, true, true, false, false]);
        rig.one.write_datum(bits(0, 1)).unwrap();
        assert_eq!(rig.one.read_as(&bits(0, 3)).unwrap(), bits(0b010, 3));
        rig.two.write_datum(bits(0b01, 2)).unwrap();
        assert_eq!(server.state().points.holdings[0], 0xFFDF);
        assert_eq!(rig.two.read_as(&bits(0, 2)).unwrap(), bits(0b01, 2));
    });
}

#[test]
fn each_failure_is_named_and_the_next_transfer_works() {
    let (server, spec) = Server::on_loopback();
    let [one, two, three] =
        ["0,timeout=120s", "99,timeout=120s", "0,timeout=100ms"].map(|it| format!("{spec},holding={it}"));
    run(&[("ONE", &one), ("TWO", &two), ("THREE", &three)], move |rig| {
        let refusal = rig.two.read_datum().unwrap_err().to_string();
        assert!(refusal.ends_with("unit 1, holding 99: Modbus exception 2 (illegal data address)"), "{refusal}");
        let faults = [
            (&rig.three, Fault::Silence, "timed out"),
            (&rig.three, Fault::Change(|answer| answer[0] ^= 0x40), "timed out"),
            (&rig.one, Fault::HangUp, "closed"),
            (&rig.one, Fault::Change(|answer| answer[3] = 1), "is malformed"),
            (&rig.one, Fault::Change(|answer| answer[4] = 1), "is malformed"),
            (&rig.one, Fault::Change(|answer| answer[6] = 2), "does not fit the request 01 03 00 00 00 01"),
            (&rig.one, Fault::Change(|answer| answer[7] = 4), "does not fit"),
            (&rig.one, Fault::Change(|answer| answer[8] = 4), "does not fit"),
        ];
        for (device, fault, cause) in faults {
            server.misbehave(fault);
            let message = device.read_datum().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
            assert_eq!(rig.one.read_as(&whole(1)).unwrap(), whole(0));
        }
    });
}

#[test]
fn a_write_with_a_wrong_echo_or_none_fails_and_is_not_repeated() {
    let (server, spec) = Server::on_loopback();
    run(&[("ONE", &format!("{spec},holding=0,timeout=120s"))], move |rig| {
        for fault in [Fault::Change(|answer| answer[9] = 9), Fault::Change(|answer| answer[11] = 9), Fault::HangUp] {
            rig.one.write_datum(whole(1)).unwrap();
            server.misbehave(fault);
            rig.one.write_datum(whole(2)).unwrap_err();
            assert_eq!(std::mem::take(&mut server.state().requests), [(6, 0, 1), (6, 0, 2)]);
        }
    });
}

#[test]
fn a_server_that_closes_idle_connections_or_sends_too_much_costs_no_write() {
    let (server, spec) = Server::on_loopback();
    run(&[("ONE", &format!("{spec},holding=0,timeout=120s"))], move |rig| {
        for value in 1..=3 {
            server.misbehave(Fault::Close);
            rig.one.write_datum(whole(value)).unwrap();
            until(|| server.state().closed_connections == value as usize);
        }
        server.misbehave(Fault::Change(|answer| answer.extend_from_within(..)));
        (4..=5).for_each(|value| rig.one.write_datum(whole(value)).unwrap());
        assert!(server.state().requests.iter().map(|request| request.2).eq(1..=5));
    });
}

#[test]
fn a_read_that_meets_a_reset_is_repeated_and_a_write_is_not() {
    let (listener, address) = listener();
    let server = thread::spawn(move || {
        for value in 1..=2 {
            let mut peer = listener.accept().unwrap().0;
            let request = read_request(&mut peer, ModbusProto::TcpUdp).unwrap();
            peer.write_all(&[&request[..4], &[0, 5, 1, 3, 2, 0, value]].concat()).unwrap();
            read_request(&mut peer, ModbusProto::TcpUdp).unwrap();
            reset(peer);
        }
        listener
    });
    run(&[("ONE", &format!("modbus-tcp:{address},holding=0,timeout=120s"))], |rig| {
        (1..=2).for_each(|value| assert_eq!(rig.one.read_as(&whole(0)).unwrap(), whole(value)));
        assert_eq!(rig.one.write_datum(whole(3)).unwrap_err().kind(), DeviceErrorKind::Disconnected);
    });
    let listener = server.join().unwrap();
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn the_write_after_one_that_timed_out_goes_behind_it_on_the_same_connection() {
    let (server, spec) = Server::on_loopback();
    let [hasty, patient] = ["100ms", "120s"].map(|timeout| format!("{spec},holding=0,timeout={timeout}"));
    run(&[("ONE", &hasty), ("TWO", &patient)], move |rig| {
        rig.two.read_datum().unwrap();
        server.misbehave(Fault::Late);
        assert_eq!(rig.one.write_datum(whole(1)).unwrap_err().kind(), DeviceErrorKind::TimedOut);
        rig.two.write_datum(whole(0)).unwrap();
        assert_eq!(rig.two.read_as(&whole(9)).unwrap(), whole(0));
        assert_eq!(server.state().connections, 1);
    });
}

#[test]
fn a_changed_input_is_an_interrupt_for_which_the_program_stays() {
    let (server, spec) = Server::on_loopback();
    let (level, plant) = (Arc::new(Mutex::new(None)), server.clone());
    let seen = Arc::clone(&level);
    server.state().points.discretes[5] = true;
    run(&[("KNOCK", &format!("{spec},discrete=5,edge=rising,poll=1ms"))], move |rig| {
        rig.knock.enable();
        rig.prepare("first", move |_| {
            *lock(&seen) = Some(server.state().points.holdings[0]);
            instance::request_stop();
        });
        command("WHEN KNOCK ACTIVATE first");
        thread::spawn(move || {
            for (step, level) in [(1, false), (2, true)] {
                let polled = plant.state().requests.len();
                until(|| plant.state().requests.len() >= polled + 3);
                let points = &mut plant.state().points;
                (points.holdings[0], points.discretes[5]) = (step, level);
            }
        });
    });
    assert_eq!(*lock(&level), Some(2));
}
