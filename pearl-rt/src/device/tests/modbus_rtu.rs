//! Modbus on a serial line.

use std::io::Write;
use std::thread;
use std::time::{Duration, Instant};

use rmodbus::ModbusProto;

use super::cable::Cable;
use super::modbus_server::{Fault, Server, read_request};
use super::rig::{Rig, eventually, is_active, refusal, run, until, whole};
use crate::device::DeviceErrorKind;

/// The inputs 1 and 2 have the values 111 and 222. ONE reads the first and soon gives up; TWO and THREE are as given.
fn on_line(two: &str, three: &str, body: impl FnOnce(&Rig, &Server, &Cable) + Send + 'static) {
    let (cable, server) = (Cable::new(), Server::default());
    server.state().points.inputs[1..3].copy_from_slice(&[111, 222]);
    let (serving, far_end) = (server.clone(), cable.far_end.try_clone().unwrap());
    thread::spawn(move || serving.serve(far_end, ModbusProto::Rtu));
    let [one, two, three] = ["input=1,timeout=100ms", two, three].map(|point| format!("{},{point}", cable.modbus()));
    run(&[("ONE", &one), ("TWO", &two), ("THREE", &three)], move |rig| body(rig, &server, &cable));
}

#[test]
fn a_late_answer_never_becomes_a_later_reading() {
    on_line("input=2,timeout=120s", "holding=0,timeout=120s", |rig, server, _| {
        for writes_between in [false, true] {
            server.misbehave(Fault::Late);
            assert_eq!(rig.one.read_datum().unwrap_err().kind(), DeviceErrorKind::TimedOut);
            if writes_between {
                rig.three.write_datum(whole(1)).unwrap();
            }
            assert_eq!(rig.two.read_as(&whole(0)).unwrap(), whole(222));
        }
    });
}

#[test]
fn neither_do_several_late_answers_that_come_together() {
    on_line("input=2,timeout=120s", "holding=0", |rig, server, _| {
        let held = server.hold();
        (0..3).for_each(|_| _ = rig.one.read_datum().unwrap_err());
        rig.start("first", |rig| assert_eq!(rig.two.read_as(&whole(0)).unwrap(), whole(222)));
        drop(held);
        until(|| !is_active("first"));
    });
}

#[test]
fn a_read_after_a_lost_or_damaged_answer_is_right() {
    on_line("input=2,timeout=100ms", "coil=99,timeout=120s", |rig, server, _| {
        let faults =
            [Fault::Silence, Fault::Change(|answer| answer[4] ^= 1), Fault::Change(|answer| answer.truncate(4))];
        for fault in faults {
            server.misbehave(fault);
            rig.one.read_datum().unwrap_err();
            assert_eq!(eventually(|| rig.two.read_as(&whole(0))), whole(222));
        }
        assert!(rig.three.read_datum().unwrap_err().to_string().contains("Modbus exception 2"));
    });
}

#[test]
fn noise_and_the_frames_of_other_units_are_passed_over() {
    on_line("input=2,timeout=120s", "input=1,unit=9,timeout=100ms", |rig, server, cable| {
        rig.two.read_datum().unwrap();
        (&cable.far_end).write_all(&[1, 4, 2, 0]).unwrap();
        server.misbehave(Fault::Change(|answer| _ = answer.splice(..0, [0xFF, 0, 1, 4])));
        assert_eq!(rig.two.read_as(&whole(0)).unwrap(), whole(222));

        server.misbehave(Fault::Late);
        rig.three.read_datum().unwrap_err();
        assert_eq!(rig.two.read_as(&whole(0)).unwrap(), whole(222));
    });
}

#[test]
fn a_write_is_confirmed_only_by_its_own_echo_and_is_never_repeated() {
    on_line("holding=0,type=i32,timeout=100ms", "holding=4,timeout=100ms", |rig, server, _| {
        for (device, function) in [(&rig.three, 6), (&rig.two, 16)] {
            server.misbehave(Fault::Late);
            server.misbehave(Fault::Silence);
            device.write_datum(whole(1)).unwrap_err();
            device.write_datum(whole(2)).unwrap_err();
            until(|| server.state().faults.is_empty());
            assert_eq!(server.state().requests.iter().filter(|request| request.0 == function).count(), 2);
        }
    });
}

#[test]
fn the_line_is_silent_between_two_frames() {
    const ANSWER: [u8; 7] = [1, 4, 2, 0, 0, 0xB9, 0x30];
    let cable = Cable::new();
    let mut far_end = cable.far_end.try_clone().unwrap();
    let unit = thread::spawn(move || {
        let mut answered = None::<Instant>;
        let mut serve = || {
            read_request(&mut far_end, ModbusProto::Rtu).unwrap();
            let silence = answered.replace(Instant::now()).map(|time| time.elapsed());
            far_end.write_all(&ANSWER).unwrap();
            silence
        };
        (0..4).filter_map(|_| serve()).min().unwrap()
    });
    run(&[("ONE", &format!("{},baud=1200,input=0,timeout=120s", cable.modbus()))], |rig| {
        (0..4).for_each(|_| _ = rig.one.read_datum().unwrap());
    });
    assert!(unit.join().unwrap() >= Duration::from_secs_f64(3.5 * 11.0 / 1200.0));
}

#[test]
fn a_line_that_cannot_work_is_refused_at_the_start() {
    let cable = Cable::new();
    let [plain, slow, narrow] =
        ["", ",baud=300", ",data-bits=7"].map(|more| format!("{},coil=1{more}", cable.modbus()));
    assert!(refusal(&[("ONE", &plain), ("TWO", &slow)]).contains("other line settings"));
    assert!(refusal(&[("ONE", &narrow)]).contains("needs 8 data bits"));
}
