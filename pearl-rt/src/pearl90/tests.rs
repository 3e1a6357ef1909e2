//! What a test program cannot see for itself: the bytes on a connection and in a file.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use super::Dation;
use crate::base::Dialect;
use crate::device::{self, Bindings};
use crate::value::{Chars, Fixed};

#[test]
fn a_tcp_server_speaks_cr_lf_and_hangs_up_on_close() {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    crate::program::detached(Dialect::Pearl90, || {
        let (server, link) = (Dation::default(), Dation::default());
        server.declare_system("server").tcp_server(address.port());
        link.declare("link").dim(&[Dation::UNLIMITED, 80]).created(&server);
        device::start(Bindings::default()).unwrap();
        let mut client = TcpStream::connect(address).unwrap();
        client.write_all(b"pump\r\n42\r\n").unwrap();

        let (mut name, mut speed) = (Chars::<6>::default(), Fixed::<15>::default());
        link.open().end().unwrap();
        link.get().a(&mut name).skip(1).f(&mut speed, 5).skip(1).end().unwrap();
        link.put().a(name).f(speed, 3).skip(1).end().unwrap();
        link.close().end().unwrap();

        let mut answer = String::new();
        client.read_to_string(&mut answer).unwrap();
        assert_eq!(answer, "pump   42\r\n");
    });
}

#[test]
fn a_file_of_rtos_uh_holds_cr_and_big_endian_numbers() {
    let (folder, mut bindings) = (tempfile::tempdir().unwrap(), Bindings::default());
    bindings.working_directory(folder.path());
    crate::program::detached(Dialect::RtosUh, || {
        let diary = Dation::default();
        diary.declare_system("DIARY").rtos("H0.DIARY");
        device::start(bindings).unwrap();
        diary.put().a("day").skip(1).finish();
        diary.write().item(Fixed::<15>::new(456)).finish();
    });
    assert_eq!(std::fs::read(folder.path().join("H0/DIARY")).unwrap(), b"day\r\x01\xC8");
}
