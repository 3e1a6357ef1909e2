//! Serial ports and Modbus RTU, over a pseudo-terminal pair.

use std::fs::File;
use std::io::{Read, Write};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use super::modbus_server::{Fault, Server};
use super::*;

struct Cable {
    far_end: File,
    port: String,
    /// Without it, the far end would fail while the program has the port closed.
    _near_end: rustix::fd::OwnedFd,
}

fn cable() -> Cable {
    let far_end = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::grantpt(&far_end).and_then(|()| pty::unlockpt(&far_end)).unwrap();
    let port = pty::ptsname(&far_end, Vec::new()).unwrap().into_string().unwrap();
    let near_end = rustix::fs::open(&port, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    Cable { far_end: far_end.into(), port, _near_end: near_end }
}

#[test]
fn a_serial_port_keeps_its_type_ahead_and_reports_an_unplugged_cable() {
    let cable = cable();
    run(&[("ONE", &format!("serial:{},baud=4800,newline=cr", cable.port))], move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        send(&stream, "go\n").unwrap();
        let mut sent = [0; 3];
        (&cable.far_end).read_exact(&mut sent).unwrap();
        assert_eq!(&sent, b"go\r");

        (&cable.far_end).write_all(b"one\rtwo\r").unwrap();
        assert_eq!(line(&stream), "one");
        stream.close().unwrap();
        let stream = open(&rig.one, Direction::In);
        assert_eq!(line(&stream), "two");

        let port = cable.port.clone();
        drop(cable);
        assert!(stream.read_byte().unwrap_err().to_string().contains(&port));
    });
}

#[test]
fn modbus_rtu_goes_on_after_a_bad_checksum_and_a_time_out() {
    let (cable, server) = (cable(), Server::default());
    let (serving, far_end) = (server.clone(), cable.far_end.try_clone().unwrap());
    std::thread::spawn(move || serving.serve(far_end, rmodbus::ModbusProto::Rtu));
    let spec = format!("modbus-rtu:{},parity=none", cable.port);
    run(&[("ONE", &format!("{spec},holding=2")), ("TWO", &format!("{spec},coil=99"))], move |rig| {
        rig.one.write_datum(whole(-7)).unwrap();
        assert!(rig.two.read_datum().unwrap_err().to_string().contains("Modbus exception 2"));
        for (fault, cause) in [(Fault::Garble, "wrong checksum"), (Fault::Silence, "timed out")] {
            server.state().fault = Some(fault);
            let message = rig.one.read_datum().unwrap_err().to_string();
            assert!(message.ends_with(cause), "{message}");
            assert_eq!(rig.one.read_as(&whole(0)).unwrap(), whole(-7));
        }
    });
}
