//! Input that comes after its statement has given up.

use std::io::Write;
use std::net::{TcpListener, TcpStream};

use super::rig::{Rig, command, eventually, line, listener, open, received, run, send, until};
use crate::device::{DeviceErrorKind, DeviceResult, Direction, Stream};

/// The program's stream, and the peer's end of it.
fn connected(options: &str, body: impl FnOnce(&Rig, &Stream, &TcpStream, &TcpListener) + Send + 'static) {
    let (listener, address) = listener();
    run(&[("ONE", &format!("tcp:{address}{options}"))], move |rig| {
        let stream = open(&rig.one, Direction::InOut);
        body(rig, &stream, &listener.accept().unwrap().0, &listener);
    });
}

/// Returns when the program has the bytes, which travel in one piece.
fn arrive(mut peer: &TcpStream, stream: &Stream, bytes: &[u8]) {
    peer.write_all(bytes).unwrap();
    until(|| stream.is_ready());
}

/// One statement that reads a field of four bytes.
fn field(stream: &Stream, is_binary: bool) -> DeviceResult<[u8; 4]> {
    let mut field = [0; 4];
    stream.begin_input(is_binary);
    stream.read(&mut field).map(|_| field)
}

#[test]
fn the_rest_of_a_line_that_timed_out_is_dropped() {
    for end in ["\n", "\r\n", "\r"] {
        connected(",timeout=100ms", move |_, stream, peer, _| {
            arrive(peer, stream, b"12");
            assert_eq!(stream.read_line().unwrap_err().kind(), DeviceErrorKind::TimedOut);
            (&*peer).write_all(b"5").unwrap();
            stream.read_line().unwrap_err();
            arrive(peer, stream, format!("0{end}1300{end}14").as_bytes());
            assert_eq!(line(stream), "1300");

            field(stream, false).unwrap_err();
            arrive(peer, stream, format!("50{end}1500").as_bytes());
            assert_eq!(&field(stream, false).unwrap(), b"1500");
        });
    }
}

#[test]
fn a_statement_that_has_read_nothing_costs_no_input() {
    connected(",timeout=100ms,newline=lf", |_, stream, peer, _| {
        arrive(peer, stream, b"1250");
        field(stream, false).unwrap();
        field(stream, false).unwrap_err();
        arrive(peer, stream, b"1300");
        assert_eq!(&field(stream, false).unwrap(), b"1300");
    });
}

#[test]
fn data_without_lines_stay_in_step() {
    for (is_binary, start) in [(true, b"\n\x01"), (false, b"12")] {
        connected(",timeout=100ms", move |_, stream, peer, _| {
            arrive(peer, stream, start);
            field(stream, is_binary).unwrap_err();
            (&*peer).write_all(b"345678").unwrap();
            assert_eq!(eventually(|| field(stream, is_binary)), [start[0], start[1], b'3', b'4']);
            assert_eq!(&field(stream, is_binary).unwrap(), b"5678");
        });
    }
}

#[test]
fn a_task_that_is_terminated_in_a_line_leaves_all_of_it() {
    connected("", |rig, stream, peer, _| {
        arrive(peer, stream, b"12");
        let waiting = stream.clone();
        rig.start("first", move |_| _ = waiting.read_line());
        command("terminate first");
        (&*peer).write_all(b"50\n").unwrap();
        assert_eq!(line(stream), "1250");
    });
}

#[test]
fn a_late_answer_is_not_taken_for_that_to_the_next_question() {
    for (option, expected) in [("", "pressure"), (",late=keep", "temperature")] {
        connected(&format!(",timeout=2s{option}"), move |_, stream, peer, _| {
            send(stream, "T?\n").unwrap();
            stream.read_line().unwrap_err();
            arrive(peer, stream, b"temperature\n");
            send(stream, "P?\n").unwrap();
            arrive(peer, stream, b"pressure\n");
            assert_eq!(line(stream), expected);
        });
    }
}

#[test]
fn a_question_that_stays_unanswered_ends_its_connection() {
    connected(",timeout=2s", |_, stream, peer, listener| {
        send(stream, "T?\n").unwrap();
        stream.read_line().unwrap_err();
        send(stream, "P?\n").unwrap();
        assert_eq!([received(peer), received(peer)], ["T?\n", ""]);
        assert_eq!(received(listener.accept().unwrap().0), "P?\n");
    });
}

#[test]
fn a_line_without_end_does_not_fill_the_memory() {
    connected("", |_, stream, peer, _| {
        let mut peer = peer.try_clone().unwrap();
        std::thread::spawn(move || peer.write_all(format!("{}\nnext\n", "x".repeat(1_100_000)).as_bytes()));
        assert!(stream.read_line().unwrap_err().to_string().contains("longer than 1 MiB"));
        assert_eq!(line(stream), "next");
    });
}
