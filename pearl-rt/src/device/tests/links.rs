//! TCP and named pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::thread;

use super::*;

fn received(peer: &TcpStream) -> String {
    let mut text = String::new();
    BufReader::new(peer).read_line(&mut text).unwrap();
    text
}

#[test]
fn a_lost_connection_fails_once_and_is_made_again() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address},newline=crlf"))], move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        listener.accept().unwrap().0.write_all(b"last words\r").unwrap();
        assert_eq!(line(&stream), "last words");
        let error = stream.read_byte().unwrap_err();
        assert_eq!(error.kind(), DeviceErrorKind::Disconnected);
        assert_eq!(error.to_string(), format!("device ONE: {address}: the connection was closed"));

        send(&stream, "again\n").unwrap();
        assert_eq!(received(&listener.accept().unwrap().0), "again\r\n");
    });
}

#[test]
fn output_to_a_peer_that_has_gone_fails() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::Out);
        drop((listener.accept().unwrap(), listener));
        while !stream.is_ready() {
            thread::yield_now();
        }
        assert_eq!(send(&stream, "anyone?").unwrap_err().kind(), DeviceErrorKind::Disconnected);
    });
}

#[test]
fn a_failure_of_the_flush_while_the_program_waits_is_not_lost() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        drop((listener.accept().unwrap(), listener));
        stream.read_byte().unwrap_err();
        stream.write(b"anyone?").unwrap();
        flush();
        assert_eq!(stream.end_statement().unwrap_err().kind(), DeviceErrorKind::Disconnected);
    });
}

#[test]
fn a_peer_that_has_only_stopped_sending_gets_its_answer() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        let mut peer = listener.accept().unwrap().0;
        peer.write_all(b"question\n").and_then(|()| peer.shutdown(Shutdown::Write)).unwrap();
        assert_eq!(line(&stream), "question");
        send(&stream, "answer\n").unwrap();
        assert_eq!(received(&peer), "answer\n");
    });
}

#[test]
fn a_silent_peer_times_out() {
    let (_listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address},timeout=200ms"))], |rig| {
        assert_eq!(open(&rig.one, Direction::In).read_byte().unwrap_err().kind(), DeviceErrorKind::TimedOut);
    });
}

#[test]
fn a_waiting_task_holds_up_no_other_and_is_terminated_without_taking_input() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::In);
        let (mut peer, waiting) = (listener.accept().unwrap().0, stream.clone());
        rig.start_other("activate other", move |_| _ = waiting.read_line());
        assert!(operator::task_status("other").unwrap().on_device);
        command("terminate other");
        assert!(!operator::task_status("other").unwrap().active);
        peer.write_all(b"kept\n").unwrap();
        assert_eq!(line(&stream), "kept");
    });
}

#[test]
fn a_server_takes_one_client_for_each_open() {
    let address = listener().1;
    run(&[("ONE", &format!("tcp-server:{address}"))], move |rig| {
        for greeting in ["first", "second"] {
            let mut client = TcpStream::connect(&address).unwrap();
            let stream = open(&rig.one, Direction::InOut);
            send(&stream, greeting).and_then(|()| stream.close()).unwrap();
            let mut all = String::new();
            client.read_to_string(&mut all).unwrap();
            assert_eq!(all, greeting);
        }
    });
}

#[cfg(unix)]
#[test]
fn a_named_pipe_joins_two_devices_and_is_removed_at_the_end() {
    let (folder, mut bindings) = (tempfile::tempdir().unwrap(), Bindings::default());
    bindings.working_directory(folder.path());
    let path = folder.path().join("jobs");
    let rig = Rig::declaring(|rig| [&rig.one, &rig.two].into_iter().for_each(|end| _ = end.fifo("jobs", "OPEN1 CAN")));
    rig.run(Options::new().devices(bindings), move |rig| {
        assert!(path.exists());
        send(&open(&rig.one, Direction::Out), "first\nsecond\n").unwrap();
        assert_eq!(line(&open(&rig.two, Direction::In)), "first");
        assert_eq!(line(&open(&rig.two, Direction::In)), "second");
    });
    assert!(!folder.path().join("jobs").exists());
}
