//! TCP connections, as client and as server.

use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use super::{CONNECT_TIMEOUT, Connection, Connector};
use crate::device::wait::Abandoned;

const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);

/// A silent peer is asked after 10 s, and given up after three questions 5 s apart.
const FIRST_PROBE: Duration = Duration::from_secs(10);
const PROBE_INTERVAL: Duration = Duration::from_secs(5);
const PROBES: u32 = 3;

/// `timeout` covers the search for the host's name too.
pub(in crate::device) fn connect(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let deadline = Instant::now() + timeout;
    let addresses = resolve(address, timeout)?;
    let mut failure = io::Error::new(io::ErrorKind::NotFound, "the host has no address");
    for (tried, address) in addresses.iter().enumerate() {
        let share = deadline.saturating_duration_since(Instant::now()) / (addresses.len() - tried) as u32;
        match TcpStream::connect_timeout(address, share.max(Duration::from_millis(1))) {
            // While a server on this machine is down, a socket can happen to get its port and connect to itself.
            Ok(socket) if socket.local_addr()? == *address => failure = io::ErrorKind::ConnectionRefused.into(),
            Ok(socket) => return prepare(&socket).map(|()| socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// Closes without sending what the system still holds, which could otherwise arrive after later output.
pub(in crate::device) fn abort(socket: TcpStream) {
    SockRef::from(&socket).set_linger(Some(Duration::ZERO)).ok();
}

fn resolve(address: &str, timeout: Duration) -> io::Result<Vec<SocketAddr>> {
    if let Ok(numeric) = address.parse() {
        return Ok(vec![numeric]);
    }
    let (address, (sender, found)) = (address.to_owned(), mpsc::channel());
    thread::Builder::new().spawn(move || sender.send(address.to_socket_addrs().map(Iterator::collect)))?;
    found.recv_timeout(timeout).unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
}

fn prepare(socket: &TcpStream) -> io::Result<()> {
    let keepalive = TcpKeepalive::new().with_time(FIRST_PROBE).with_interval(PROBE_INTERVAL).with_retries(PROBES);
    SockRef::from(socket).set_tcp_keepalive(&keepalive)?;
    socket.set_nodelay(true)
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

    fn can_start_afresh(&self) -> bool {
        true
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

    /// None if no client is there.
    fn accept(&self) -> io::Result<Option<Connection>> {
        match self.listener.accept() {
            Ok((socket, _)) => {
                socket.set_nonblocking(false)?;
                prepare(&socket)?;
                connection(socket, self.timeout).map(Some)
            }
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::ConnectionAborted) => {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }
}

impl Connector for TcpServer {
    fn describe(&self) -> String {
        self.listener.local_addr().map_or_else(|_| "TCP server".to_owned(), |address| address.to_string())
    }

    fn connect(&self, abandoned: &Abandoned) -> io::Result<Connection> {
        while !abandoned.get() {
            match self.accept()? {
                Some(connection) => return Ok(connection),
                None => thread::sleep(ACCEPT_INTERVAL),
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    fn connect_at_once(&self, _: &Abandoned) -> io::Result<Connection> {
        self.accept()?.ok_or_else(|| io::Error::new(io::ErrorKind::NotConnected, "no client is connected"))
    }
}

fn connection(socket: TcpStream, timeout: Option<Duration>) -> io::Result<Connection> {
    // Keep-alive rests while output is unconfirmed. Without `timeout`, a peer may take its time over that.
    if let Some(timeout) = timeout {
        limit_unconfirmed_output(&socket, timeout.max(FIRST_PROBE + PROBE_INTERVAL * PROBES))?;
    }
    Ok(Connection {
        reader: Box::new(Receiver(socket.try_clone()?)),
        writer: Box::new(Sender(socket.try_clone()?)),
        hang_up: Box::new(move || drop(socket.shutdown(Shutdown::Both))),
        end_is_loss: true,
    })
}

#[cfg(target_os = "linux")]
fn limit_unconfirmed_output(socket: &TcpStream, limit: Duration) -> io::Result<()> {
    const LONGEST: Duration = Duration::from_millis(i32::MAX as u64);
    SockRef::from(socket).set_tcp_user_timeout(Some(limit.min(LONGEST)))
}

#[cfg(not(target_os = "linux"))]
fn limit_unconfirmed_output(_: &TcpStream, _: Duration) -> io::Result<()> {
    Ok(())
}

/// The socket has no time-out of its own, so one that it reports is the end of keep-alive's patience.
struct Receiver(TcpStream);

impl io::Read for Receiver {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(target).map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut => io::Error::new(io::ErrorKind::ConnectionAborted, "the peer no longer answers"),
            _ => error,
        })
    }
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_peer_that_has_lost_power_is_given_up_after_25_seconds() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let socket = connect(&listener.local_addr().unwrap().to_string(), CONNECT_TIMEOUT).unwrap();
        let socket = SockRef::from(&socket);
        assert!(socket.keepalive().unwrap());
        let probing = socket.tcp_keepalive_interval().unwrap() * socket.tcp_keepalive_retries().unwrap();
        assert_eq!(socket.tcp_keepalive_time().unwrap() + probing, Duration::from_secs(25));
    }
}
