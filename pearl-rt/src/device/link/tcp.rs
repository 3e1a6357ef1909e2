//! TCP connections, as client and as server.

use std::io::{self, Write};
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::{Connection, Connector};
use crate::device::wait::Abandoned;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);

pub(in crate::device) fn connect(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::new(io::ErrorKind::NotFound, "the host has no address");
    for address in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(socket) => return socket.set_nodelay(true).map(|()| socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

pub(in crate::device) struct TcpClient {
    pub address: String,
    pub timeout: Option<Duration>,
}

impl Connector for TcpClient {
    fn describe(&self) -> String {
        self.address.clone()
    }

    fn connect(&self, _: &Abandoned) -> io::Result<Connection> {
        connection(connect(&self.address, self.timeout.unwrap_or(CONNECT_TIMEOUT))?, self.timeout)
    }
}

pub(in crate::device) struct TcpServer {
    listener: TcpListener,
    timeout: Option<Duration>,
}

impl TcpServer {
    pub fn listen(address: &str, timeout: Option<Duration>) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, timeout })
    }
}

impl Connector for TcpServer {
    fn describe(&self) -> String {
        self.listener.local_addr().map_or_else(|_| "TCP server".to_owned(), |address| address.to_string())
    }

    fn connect(&self, abandoned: &Abandoned) -> io::Result<Connection> {
        while !abandoned.get() {
            match self.listener.accept() {
                Ok((socket, _)) => {
                    socket.set_nonblocking(false)?;
                    socket.set_nodelay(true)?;
                    return connection(socket, self.timeout);
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => std::thread::sleep(ACCEPT_INTERVAL),
                Err(error) => return Err(error),
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

fn connection(socket: TcpStream, timeout: Option<Duration>) -> io::Result<Connection> {
    socket.set_write_timeout(timeout)?;
    Ok(Connection {
        reader: Box::new(socket.try_clone()?),
        writer: Box::new(Sender(socket.try_clone()?)),
        hang_up: Box::new(move || drop(socket.shutdown(Shutdown::Both))),
        end_is_loss: true,
    })
}

/// Its `flush` reports a refusal that came back after the last write.
struct Sender(TcpStream);

impl Write for Sender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.take_error()?.map_or(Ok(()), Err)
    }
}
