//! Where the bytes of an open dation go to and come from.

use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::device::{Device, DeviceError, Medium, Stream};
use crate::signal::{Result, Signal, SignalKind};

pub(in crate::pearl90) type Bytes = Arc<Mutex<Vec<u8>>>;

#[derive(Clone)]
pub(in crate::pearl90) enum DationPort {
    Stream(Stream),
    /// A file of RTOS-UH's editor, or the string of a CONVERT.
    Memory {
        bytes: Bytes,
        next: usize,
    },
    /// RTOS-UH's command interpreter. The statement hands it the text once the dation is free again.
    Shell,
    Null,
    /// For TAKE and SEND.
    Register {
        device: Device,
        is_sample: bool,
    },
}

pub(in crate::pearl90) fn failure(kind: SignalKind) -> impl Fn(DeviceError) -> Signal {
    move |error| Signal::new(kind, error.to_string())
}

pub(in crate::pearl90) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn unsupported(what: &str) -> Signal {
    Signal::new(SignalKind::DATION_NOT_SUPPORTED, format!("the device cannot {what}"))
}

impl DationPort {
    pub fn memory(bytes: Bytes) -> Self {
        DationPort::Memory { bytes, next: 0 }
    }

    #[inline]
    pub fn write(&mut self, data: &[u8]) -> Result<()> {
        match self {
            DationPort::Stream(stream) => stream.write(data).map_err(failure(SignalKind::WRITING_FAILED)),
            DationPort::Memory { bytes, next } => {
                let (mut bytes, end) = (lock(bytes), *next + data.len());
                if bytes.len() < end {
                    bytes.resize(end, 0);
                }
                bytes[*next..end].copy_from_slice(data);
                *next = end;
                Ok(())
            }
            DationPort::Null => Ok(()),
            _ => Err(unsupported("take this output")),
        }
    }

    #[inline]
    pub fn end_statement(&self) -> Result<()> {
        let DationPort::Stream(stream) = self else { return Ok(()) };
        stream.end_statement().map_err(failure(SignalKind::WRITING_FAILED))
    }

    pub fn sync(&self) -> Result<()> {
        let DationPort::Stream(stream) = self else { return Ok(()) };
        stream.sync().map_err(failure(SignalKind::WRITING_FAILED))
    }

    pub fn close(&self) -> Result<()> {
        let DationPort::Stream(stream) = self else { return Ok(()) };
        stream.close().map_err(failure(SignalKind::CLOSE_FAILED))
    }

    /// Lets a link drop what an input statement that was cut short has left of its line.
    pub fn begin_input(&self, is_binary: bool) {
        if let DationPort::Stream(stream) = self {
            stream.begin_input(is_binary);
        }
    }

    /// `None` is the end of the input.
    pub fn peek(&self) -> Result<Option<u8>> {
        match self {
            DationPort::Stream(stream) => stream.peek_byte().map_err(failure(SignalKind::READING_FAILED)),
            DationPort::Memory { bytes, next } => Ok(lock(bytes).get(*next).copied()),
            DationPort::Null => Ok(None),
            _ => Err(unsupported("give this input")),
        }
    }

    /// `take` may be shown some of the next bytes, and gives how many it has used. Nothing waits.
    #[inline]
    pub fn take_buffered(&mut self, take: impl FnOnce(&[u8]) -> usize) {
        match self {
            DationPort::Stream(stream) => stream.take_buffered(take),
            DationPort::Memory { bytes, next } => *next += take(lock(bytes).get(*next..).unwrap_or_default()),
            _ => {}
        }
    }

    /// Fills `target`, except at the end of the input, and gives the count.
    pub fn read(&mut self, target: &mut [u8]) -> Result<usize> {
        match self {
            DationPort::Stream(stream) => stream.read(target).map_err(failure(SignalKind::READING_FAILED)),
            DationPort::Memory { bytes, next } => {
                let bytes = lock(bytes);
                let rest = bytes.get(*next..).unwrap_or_default();
                let count = rest.len().min(target.len());
                target[..count].copy_from_slice(&rest[..count]);
                *next += count;
                Ok(count)
            }
            DationPort::Null => Ok(0),
            _ => Err(unsupported("give this input")),
        }
    }

    /// The rest of the line without its end, which may be LF, CR LF or CR.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>> {
        match self {
            DationPort::Stream(stream) => stream.read_line().map_err(failure(SignalKind::READING_FAILED)),
            DationPort::Memory { bytes, next } => {
                let bytes = lock(bytes);
                let Some(rest) = bytes.get(*next..).filter(|rest| !rest.is_empty()) else { return Ok(None) };
                let (line, end) = rest.split_at(rest.iter().take_while(|&&byte| !is_line_end(byte)).count());
                *next += line.len() + if end.starts_with(b"\r\n") { 2 } else { end.len().min(1) };
                Ok(Some(line.to_vec()))
            }
            DationPort::Null => Ok(None),
            _ => Err(unsupported("give this input")),
        }
    }

    /// Whether reading would not wait.
    pub fn is_ready(&self) -> bool {
        !matches!(self, DationPort::Stream(stream) if !stream.is_ready())
    }

    pub fn is_seekable(&self) -> bool {
        matches!(self, DationPort::Memory { .. }) || matches!(self, DationPort::Stream(stream) if stream.is_seekable())
    }

    pub fn is_link(&self) -> bool {
        matches!(self, DationPort::Stream(stream) if stream.medium() == Medium::Link)
    }

    pub fn offset(&self) -> u64 {
        match self {
            DationPort::Stream(stream) => stream.position(),
            DationPort::Memory { next, .. } => *next as u64,
            _ => 0,
        }
    }

    pub fn seek(&mut self, offset: u64) -> Result<()> {
        match self {
            DationPort::Stream(stream) => stream.seek(offset).map_err(failure(SignalKind::POSITIONING_FAILED)),
            DationPort::Memory { next, .. } => {
                *next = offset as usize;
                Ok(())
            }
            _ => Err(unsupported("be positioned")),
        }
    }

    pub fn length(&self) -> Result<u64> {
        match self {
            DationPort::Stream(stream) => stream.len().map_err(failure(SignalKind::POSITIONING_FAILED)),
            DationPort::Memory { bytes, .. } => Ok(lock(bytes).len() as u64),
            _ => Err(unsupported("be positioned")),
        }
    }

    /// Cuts the file, or extends it with zero bytes.
    pub fn set_length(&self, length: u64) -> Result<()> {
        match self {
            DationPort::Stream(stream) => stream.set_len(length).map_err(failure(SignalKind::WRITING_FAILED)),
            DationPort::Memory { bytes, .. } => {
                lock(bytes).resize(length as usize, 0);
                Ok(())
            }
            _ => Err(unsupported("be positioned")),
        }
    }
}
