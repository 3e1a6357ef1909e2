//! TCP and named pipes.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use super::rig::{Rig, bound, command, failures, line, listener, open, received, reset, run, send, until};
use crate::device::{DeviceErrorKind, Direction, OpenRequest, flush};
use crate::operator;
use crate::program::Options;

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
        until(|| stream.is_ready());
        assert_eq!(send(&stream, "anyone?").unwrap_err().kind(), DeviceErrorKind::Disconnected);
    });
}

#[test]
fn a_peer_that_closed_an_idle_connection_costs_no_write() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::Out);
        for close in [drop, reset, drop] {
            send(&stream, "value\n").unwrap();
            let peer = listener.accept().unwrap().0;
            assert_eq!(received(&peer), "value\n");
            close(peer);
            until(|| stream.is_ready());
        }
    });
}

#[test]
fn output_that_no_statement_has_heard_of_being_lost_is_a_failure_of_the_run() {
    let (listener, address) = listener();
    let failures = failures(bound(&[("ONE", &format!("tcp:{address}"))]), move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        drop((listener.accept().unwrap(), listener));
        stream.read_byte().unwrap_err();
        stream.write_unattended(b"anyone?").unwrap();
    });
    assert!(matches!(&failures[..], [only] if only.starts_with("output was lost: 127.0.0.1")), "{failures:?}");
}

#[test]
fn output_that_waits_for_a_peer_is_not_sent_once_its_task_is_terminated() {
    let address = listener().1;
    run(&[("ONE", &format!("tcp-server:{address}"))], move |rig| {
        let client = TcpStream::connect(&address).unwrap();
        let stream = open(&rig.one, Direction::InOut);
        drop(client);
        stream.read_byte().unwrap_err();
        for (task, text) in [("first", "on\n"), ("second", "faster\n"), ("third", "off\n")] {
            let stream = stream.clone();
            rig.start(task, move |_| send(&stream, text).unwrap());
        }
        ["terminate second", "terminate first"].into_iter().for_each(command);
        assert_eq!(received(TcpStream::connect(&address).unwrap()), "off\n");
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
fn the_time_out_holds_for_input_for_output_and_for_a_peer_to_come() {
    let (folder, (_listener, address), vacant) = (tempfile::tempdir().unwrap(), listener(), listener().1);
    let pipe = folder.path().join("pipe");
    let mut specs = vec![format!("tcp:{address}"), format!("tcp-server:{vacant}")];
    specs.extend(cfg!(unix).then(|| format!("fifo:{}", pipe.display())));
    for (index, spec) in specs.into_iter().enumerate() {
        let (pipe, vacant) = (pipe.clone(), vacant.clone());
        run(&[("ONE", &format!("{spec},timeout=100ms"))], move |rig| {
            let _peer: Box<dyn Read> = if index == 0 {
                Box::new(std::io::empty())
            } else {
                let lonely = rig.one.open(&OpenRequest::new(Direction::Out));
                assert_eq!(lonely.err().unwrap().kind(), DeviceErrorKind::TimedOut);
                match index {
                    1 => Box::new(TcpStream::connect(vacant).unwrap()),
                    _ => Box::new(std::fs::File::options().read(true).write(true).open(pipe).unwrap()),
                }
            };
            let (input, output) = (open(&rig.one, Direction::In), open(&rig.one, Direction::Out));
            assert_eq!(input.read_byte().unwrap_err().kind(), DeviceErrorKind::TimedOut);
            let page = "x".repeat(1 << 16);
            let failure = std::iter::repeat_with(|| send(&output, &page)).find_map(Result::err).unwrap();
            assert_eq!(failure.kind(), DeviceErrorKind::TimedOut);
        });
    }
}

#[test]
fn a_waiting_task_holds_up_no_other_and_is_terminated_without_taking_input() {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}"))], move |rig| {
        let stream = open(&rig.one, Direction::In);
        let (mut peer, waiting) = (listener.accept().unwrap().0, stream.clone());
        rig.start("first", move |_| _ = waiting.read_line());
        assert!(operator::task_status("first").unwrap().on_device);
        command("terminate first");
        assert!(!operator::task_status("first").unwrap().active);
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
    let (folder, mut bindings) = (tempfile::tempdir().unwrap(), bound(&[]));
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
