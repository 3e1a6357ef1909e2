//! An open serial port, which no other program has.

use std::io;
use std::time::{Duration, Instant};

use super::{FlowControl, Parity, SerialLine};
use crate::device::link::is_pause;
use crate::device::wait::PATIENCE;

pub(in crate::device) struct Port(serial2::SerialPort);

impl Port {
    /// Reading and writing give up after `PATIENCE`.
    pub fn open(line: &SerialLine) -> io::Result<Self> {
        let mut port = Self(exclusive::open(&line.path)?);
        let mut settings = port.0.get_configuration().map_err(|_| io::Error::other("it is not a serial port"))?;
        settings.set_raw();
        settings.set_baud_rate(line.baud)?;
        settings.set_char_size(line.data_bits.try_into().map_err(io::Error::other)?);
        settings.set_stop_bits(line.stop_bits.try_into().map_err(io::Error::other)?);
        settings.set_parity(match line.parity {
            Parity::None => serial2::Parity::None,
            Parity::Even => serial2::Parity::Even,
            Parity::Odd => serial2::Parity::Odd,
        });
        settings.set_flow_control(match line.flow {
            FlowControl::None => serial2::FlowControl::None,
            FlowControl::XonXoff => serial2::FlowControl::XonXoff,
            FlowControl::RtsCts => serial2::FlowControl::RtsCts,
        });
        let refused = |error| io::Error::other(format!("it does not take this baud rate, parity or format ({error})"));
        port.0.set_configuration(&settings).map_err(refused)?;
        port.0.set_read_timeout(PATIENCE)?;
        port.0.set_write_timeout(PATIENCE)?;
        Ok(port)
    }

    pub fn read(&self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(target)
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    /// Waits until all output is on the line.
    pub fn drain(&self) -> io::Result<()> {
        self.0.flush()
    }

    pub fn discard_output(&self) {
        self.0.discard_output_buffer().ok();
    }

    /// Never times out early, since the gap between two frames is measured by it.
    pub fn read_within(&mut self, target: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let deadline = Instant::now() + timeout;
        loop {
            // The port counts whole milliseconds.
            let left = deadline.saturating_duration_since(Instant::now()).min(PATIENCE);
            self.0.set_read_timeout(left + Duration::from_micros(999))?;
            match self.0.read(target) {
                Err(error) if is_pause(&error) && Instant::now() < deadline => {}
                outcome => return outcome,
            }
        }
    }

    pub fn send_frame(&mut self, frame: &[u8], timeout: Duration) -> io::Result<()> {
        self.0.set_write_timeout(timeout)?;
        self.0.write_all(frame)
    }
}

#[cfg(unix)]
mod exclusive {
    use std::os::fd::AsFd;
    use std::path::Path;
    use std::{fs, io};

    use rustix::fs::{FlockOperation, Mode, OFlags, flock};
    use rustix::io::Errno;
    use rustix::process::{Pid, test_kill_process};

    /// Takes the lock before anything is set, so that the line of another program is not disturbed.
    pub fn open(path: &Path) -> io::Result<serial2::SerialPort> {
        let in_use = || io::Error::new(io::ErrorKind::ResourceBusy, "the port is in use");
        if has_lock_file(path, Path::new("/var/lock")) {
            return Err(in_use());
        }
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let port = rustix::fs::open(path, flags, Mode::empty())?;
        match flock(&port, FlockOperation::NonBlockingLockExclusive) {
            Err(Errno::WOULDBLOCK) => Err(in_use()),
            _ => Ok(port.into()),
        }
    }

    /// Programs such as minicom leave their process number in a file named after the port.
    fn has_lock_file(port: &Path, locks: &Path) -> bool {
        let holder = || {
            let name = format!("LCK..{}", port.canonicalize().ok()?.file_name()?.to_str()?);
            let number: i32 = fs::read_to_string(locks.join(name)).ok()?.split_whitespace().next()?.parse().ok()?;
            Pid::from_raw(number.max(0))
        };
        holder().is_some_and(|process| test_kill_process(process) != Err(Errno::SRCH))
    }

    impl Drop for super::Port {
        /// A process that is just being started shares the descriptor for a moment, and would keep the lock.
        fn drop(&mut self) {
            flock(self.0.as_fd(), FlockOperation::Unlock).ok();
        }
    }

    #[test]
    fn a_lock_file_counts_while_its_process_lives() {
        let folder = tempfile::tempdir().unwrap();
        let port = folder.path().join("ttyX");
        fs::write(&port, "").unwrap();
        for (process, counts) in [(std::process::id(), true), (i32::MAX as u32, false)] {
            fs::write(folder.path().join("LCK..ttyX"), format!("{process:10}\n")).unwrap();
            assert_eq!(has_lock_file(&port, folder.path()), counts);
        }
    }
}

#[cfg(not(unix))]
mod exclusive {
    /// The system lets only one program open a port.
    pub fn open(path: &std::path::Path) -> std::io::Result<serial2::SerialPort> {
        serial2::SerialPort::open(path, serial2::KeepSettings)
    }
}
