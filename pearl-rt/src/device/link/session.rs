//! One connection of a link, for as long as it lasts.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use super::{Connection, is_pause, refusal};
use crate::base::lock;
use crate::device::DeviceError;
use crate::device::stream::decode::LineEnds;
use crate::device::stream::inbox::Inbox;

/// Output up to this length travels in one piece, so the peer has read all of it or none.
const ONE_PACKET: usize = 512;

pub(super) struct LinkSession {
    pub inbox: Arc<Inbox>,
    pub end_is_loss: bool,
    writer: Mutex<Box<dyn Write + Send>>,
    hang_up: Box<dyn Fn() + Send + Sync>,
    /// The peer has said that it sends no more. It may have gone, or may still listen.
    has_stopped_sending: Arc<AtomicBool>,
    /// It has taken output since then.
    still_listens: AtomicBool,
}

pub(super) enum WriteFailure {
    /// The connection had ended before, so the output can go to a new one.
    Unread(io::Error),
    Other(io::Error),
}

impl LinkSession {
    pub fn start(connection: Connection, translates_line_ends: bool) -> Self {
        let Connection { reader, writer, hang_up, end_is_loss } = connection;
        let (inbox, has_stopped_sending) = (Arc::new(Inbox::default()), Arc::new(AtomicBool::new(false)));
        let (filled, has_stopped) = (Arc::clone(&inbox), Arc::clone(&has_stopped_sending));
        thread::spawn(move || {
            let mut ended = pump(reader, &filled, translates_line_ends.then(LineEnds::default));
            if end_is_loss && ended.is_ok() {
                has_stopped.store(true, Ordering::SeqCst);
                ended = Err(io::ErrorKind::UnexpectedEof.into());
            }
            filled.end(ended.map_err(DeviceError::from));
        });
        let (writer, still_listens) = (Mutex::new(writer), AtomicBool::new(false));
        Self { inbox, end_is_loss, writer, hang_up, has_stopped_sending, still_listens }
    }

    /// Whether the next write has to wait for a refusal.
    pub fn may_be_gone(&self) -> bool {
        self.has_stopped_sending.load(Ordering::SeqCst) && !self.still_listens.load(Ordering::Relaxed)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), WriteFailure> {
        let mut writer = lock(&self.writer);
        if !self.end_is_loss {
            return writer.write_all(bytes).and_then(|()| writer.flush()).map_err(WriteFailure::Other);
        }
        if self.inbox.has_ended() && !self.has_stopped_sending.load(Ordering::SeqCst) {
            return Err(WriteFailure::Unread(io::ErrorKind::UnexpectedEof.into()));
        }
        // A refusal that is there already is one of earlier output, whose loss must be told.
        writer.flush().map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => WriteFailure::Other(error),
            _ => WriteFailure::Unread(error),
        })?;
        let may_be_gone = self.may_be_gone();
        let written = writer.write_all(bytes).and_then(|()| match may_be_gone {
            true => refusal::wait(refusal::LATEST, || writer.flush()),
            false => writer.flush(),
        });
        self.still_listens.fetch_or(may_be_gone, Ordering::Relaxed);
        written.map_err(|error| match refusal::is_one(&error) && (may_be_gone || bytes.len() <= ONE_PACKET) {
            true => WriteFailure::Unread(error),
            false => WriteFailure::Other(error),
        })
    }

    pub fn end(&self) {
        self.inbox.end(Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()));
        (self.hang_up)();
    }
}

fn pump(mut reader: impl Read, inbox: &Inbox, mut line_ends: Option<LineEnds>) -> io::Result<()> {
    let mut chunk = [0; 4096];
    while inbox.wait_for_room() {
        let bytes = match reader.read(&mut chunk) {
            Ok(0) => break,
            Ok(count) => &chunk[..count],
            Err(error) if is_pause(&error) => continue,
            Err(error) => return Err(error),
        };
        match &mut line_ends {
            Some(ends) => inbox.push(&bytes.iter().filter_map(|&byte| ends.translate(byte)).collect::<Vec<_>>()),
            None => inbox.push(bytes),
        }
    }
    Ok(())
}
