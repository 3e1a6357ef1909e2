//! Modbus TCP.

use std::thread;

use super::modbus_server::{Fault, Server};
use super::*;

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
    run(&[("ONE", &format!("{spec},holding=0")), ("TWO", &format!("{spec},holding=99"))], move |rig| {
        let refusal = rig.two.read_datum().unwrap_err().to_string();
        assert!(refusal.ends_with("unit 1, holding 99: Modbus exception 2 (illegal data address)"), "{refusal}");
        for (fault, cause) in [
            (Fault::Silence, "timed out"),
            (Fault::HangUp, "closed"),
            (Fault::Garble, "another transaction number: timed out"),
        ] {
            server.state().fault = Some(fault);
            let message = rig.one.read_datum().unwrap_err().to_string();
            assert!(message.ends_with(cause), "{message}");
            assert_eq!(rig.one.read_as(&whole(1)).unwrap(), whole(0));
        }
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
        rig.start_other("WHEN KNOCK ACTIVATE other", move |_| {
            *lock(&seen) = Some(server.state().points.holdings[0]);
            crate::task::instance::request_stop();
        });
        thread::spawn(move || {
            for (step, level) in [(1, false), (2, true)] {
                let polled = plant.state().requests;
                while plant.state().requests < polled + 3 {
                    thread::yield_now();
                }
                let points = &mut plant.state().points;
                (points.holdings[0], points.discretes[5]) = (step, level);
            }
        });
    });
    assert_eq!(*lock(&level), Some(2));
}
