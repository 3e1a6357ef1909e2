//! Tells systemd that the program is ready, alive and stopping, by the protocol of `sd_notify`.

use std::io;
use std::time::{Duration, Instant};

/// The service manager's socket, from the environment.
pub(super) struct Notifier {
    socket: socket::Socket,
    /// How often the watchdog is fed, if there is one.
    interval: Option<Duration>,
    last_fed: Option<Instant>,
}

impl Notifier {
    /// None if the process is no service that is to report.
    pub(super) fn from_environment() -> io::Result<Option<Self>> {
        let Some(address) = std::env::var_os("NOTIFY_SOCKET").filter(|it| !it.is_empty()) else { return Ok(None) };
        let number = |name| std::env::var(name).ok()?.parse::<u64>().ok();
        let is_for_us = number("WATCHDOG_PID").is_none_or(|pid| pid == u64::from(std::process::id()));
        // A quarter of the limit leaves room for a feed that comes late.
        let interval = number("WATCHDOG_USEC").filter(|_| is_for_us).map(|limit| Duration::from_micros(limit / 4));
        Ok(Some(Self { socket: socket::Socket::connect(&address)?, interval, last_fed: None }))
    }

    pub(super) fn ready(&self) {
        self.socket.send("READY=1");
    }

    pub(super) fn stopping(&self) {
        self.socket.send("STOPPING=1");
    }

    /// For each time that the scheduler is found alive.
    pub(super) fn feed_watchdog(&mut self) {
        if self.interval.is_some_and(|interval| self.last_fed.is_none_or(|fed| fed.elapsed() >= interval)) {
            self.last_fed = Some(Instant::now());
            self.socket.send("WATCHDOG=1");
        }
    }
}

#[cfg(target_os = "linux")]
mod socket {
    use std::ffi::OsStr;
    use std::io;
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    pub(super) struct Socket(UnixDatagram, SocketAddr);

    impl Socket {
        pub(super) fn connect(address: &OsStr) -> io::Result<Self> {
            let address = match address.as_bytes().strip_prefix(b"@") {
                Some(name) => SocketAddr::from_abstract_name(name)?,
                None => SocketAddr::from_pathname(address)?,
            };
            let socket = UnixDatagram::unbound()?;
            // The thread that sends also fires the timers.
            socket.set_nonblocking(true)?;
            socket.connect_addr(&address)?;
            Ok(Self(socket, address))
        }

        /// By the address, since a manager that restarts itself makes its socket anew.
        pub(super) fn send(&self, state: &str) {
            self.0.send_to_addr(state.as_bytes(), &self.1).ok();
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod socket {
    use std::ffi::OsStr;
    use std::io;

    pub(super) struct Socket;

    impl Socket {
        pub(super) fn connect(_: &OsStr) -> io::Result<Self> {
            Err(io::Error::other("systemd runs on Linux only"))
        }

        pub(super) fn send(&self, _: &str) {}
    }
}
