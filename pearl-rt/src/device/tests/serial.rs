//! Serial ports, over a pseudo-terminal.

use std::io::{Read, Write};

use super::cable::Cable;
use super::rig::{line, open, received, refusal, run, send};
use crate::device::{DeviceErrorKind, Direction};

#[test]
fn a_serial_port_keeps_its_type_ahead_and_reports_an_unplugged_cable() {
    let cable = Cable::new();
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
fn a_port_that_is_missing_or_in_use_is_refused_at_the_start() {
    let (cable, folder) = (Cable::new(), tempfile::tempdir().unwrap());
    let [absent, file] = ["absent", "file"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&file, "").unwrap();
    cable.near_end.lock().unwrap();
    for (path, cause) in [(&absent, "No such file"), (&file, "not a serial port"), (&cable.port, "in use")] {
        for spec in [format!("serial:{path}"), format!("modbus-rtu:{path},coil=1")] {
            let message = refusal(&[("ONE", &spec)]);
            assert!(message.contains(path) && message.contains(cause), "{message}");
        }
    }
}

#[test]
fn two_devices_share_a_port_which_is_locked_until_the_program_ends() {
    let (cable, folder) = (Cable::new(), tempfile::tempdir().unwrap());
    let alias = folder.path().join("by-id");
    std::os::unix::fs::symlink(&cable.port, &alias).unwrap();
    let (near_end, mut far_end) = (cable.near_end.try_clone().unwrap(), cable.far_end.try_clone().unwrap());
    run(&[("ONE", &format!("serial:{}", cable.port)), ("TWO", &format!("serial:{}", alias.display()))], move |rig| {
        assert!(near_end.try_lock().is_err());
        let (output, input) = (open(&rig.one, Direction::Out), open(&rig.two, Direction::In));
        send(&output, "ping\n").unwrap();
        assert_eq!(received(&far_end), "ping\n");
        far_end.write_all(b"pong\n").unwrap();
        assert_eq!(line(&input), "pong");
    });
    cable.near_end.try_lock().unwrap();
}

#[test]
fn output_that_the_line_does_not_take_times_out() {
    let cable = Cable::new();
    run(&[("ONE", &format!("serial:{},baud=4000000,timeout=100ms", cable.port))], |rig| {
        let (stream, page) = (open(&rig.one, Direction::Out), "x".repeat(4096));
        let failure = std::iter::repeat_with(|| send(&stream, &page)).find_map(Result::err).unwrap();
        assert_eq!(failure.kind(), DeviceErrorKind::TimedOut);
    });
}
