//! What a device can be bound to, and the syntax `KIND:TARGET,OPTION=VALUE,...` that says so.

use std::path::{Path, PathBuf};

use super::options::Options;
use crate::device::link::LinkOptions;
use crate::device::link::serial::{Flow, Parity, SerialLine};
use crate::device::modbus::ModbusSpec;

const KINDS: &str = "terminal, stderr, null, simulated, file:PATH, folder:PATH, fifo:PATH, tcp:HOST:PORT, \
                     tcp-server:PORT, serial:PATH, modbus-tcp:HOST and modbus-rtu:PATH";

#[derive(Clone, Debug, PartialEq)]
pub(in crate::device) enum Spec {
    Terminal,
    ErrorTerminal,
    Null,
    Simulated,
    File(FileSpec),
    Folder { path: PathBuf, must_exist: bool },
    Fifo { path: PathBuf, options: String },
    TcpClient { address: String, options: LinkOptions },
    TcpServer { address: String, options: LinkOptions },
    Serial { line: SerialLine, options: LinkOptions },
    Modbus(ModbusSpec),
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::device) struct FileSpec {
    pub path: PathBuf,
    /// Where input comes from, if not from `path`.
    pub input: Option<PathBuf>,
    pub append: bool,
}

impl Spec {
    /// `more` holds the options of a TOML table. Relative paths start at `base`.
    pub fn parse(text: &str, more: Vec<(String, String)>, base: &Path) -> Result<Self, String> {
        let (head, mut options) = Options::split_off(text, more)?;
        let (kind, target) = head.split_once(':').unwrap_or((head, ""));
        let path = || match target {
            "" => Err(format!("`{kind}` needs a path, as in {kind}:PATH")),
            _ => Ok(base.join(target)),
        };
        let plain = |spec| if target.is_empty() { Ok(spec) } else { Err(format!("`{kind}` takes no address")) };
        let spec = match kind {
            "terminal" => plain(Self::Terminal)?,
            "stderr" => plain(Self::ErrorTerminal)?,
            "null" => plain(Self::Null)?,
            "simulated" => plain(Self::Simulated)?,
            "file" => Self::File(FileSpec {
                path: path()?,
                input: options.text("input").map(|input| base.join(input)),
                append: options.choice("mode", &[("replace", false), ("append", true)])?.unwrap_or(false),
            }),
            "folder" => Self::Folder { path: path()?, must_exist: false },
            "fifo" => Self::Fifo { path: path()?, options: String::new() },
            "tcp" => Self::TcpClient { address: address(target, None)?, options: link_options(&mut options)? },
            "tcp-server" => {
                let target = if target.contains(':') { target.to_owned() } else { format!("127.0.0.1:{target}") };
                Self::TcpServer { address: address(&target, None)?, options: link_options(&mut options)? }
            }
            "serial" => {
                let line = serial_line(path()?, &mut options, 9600, Parity::None)?;
                Self::Serial { line, options: link_options(&mut options)? }
            }
            "modbus-tcp" => Self::Modbus(ModbusSpec::tcp(address(target, Some(502))?, &mut options)?),
            "modbus-rtu" => {
                let line = serial_line(path()?, &mut options, 19200, Parity::Even)?;
                Self::Modbus(ModbusSpec::rtu(line, &mut options)?)
            }
            _ => return Err(format!("`{kind}` is no kind of device; the kinds are {KINDS}")),
        };
        options.finish(kind)?;
        Ok(spec)
    }
}

fn address(target: &str, default_port: Option<u16>) -> Result<String, String> {
    // The colons of an IPv6 address stand in brackets.
    let (host, port) = match target.rsplit_once(':').filter(|_| !target.ends_with(']')) {
        Some((host, port)) => {
            let number = port.parse::<u16>().ok().filter(|number| *number != 0);
            (host, Some(number.ok_or_else(|| format!("`{port}` is no port; ports go from 1 to 65535"))?))
        }
        None => (target, default_port),
    };
    match port {
        Some(port) if !host.is_empty() && !host.contains([' ', ',', '/']) => Ok(format!("{host}:{port}")),
        _ => Err(format!("`{target}` is no address of the form HOST:PORT")),
    }
}

fn link_options(options: &mut Options) -> Result<LinkOptions, String> {
    let newlines: [(&str, &'static [u8]); 3] = [("lf", b"\n"), ("cr", b"\r"), ("crlf", b"\r\n")];
    Ok(LinkOptions { timeout: options.duration("timeout")?, newline: options.choice("newline", &newlines)? })
}

fn serial_line(path: PathBuf, options: &mut Options, baud: u32, parity: Parity) -> Result<SerialLine, String> {
    if cfg!(not(feature = "serial")) {
        return Err("this program was built without serial ports; build it with the cargo feature `serial`".to_owned());
    }
    let parities = [("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)];
    let flows = [("none", Flow::None), ("xon-xoff", Flow::XonXoff), ("rts-cts", Flow::RtsCts)];
    Ok(SerialLine {
        path,
        baud: options.number("baud", 1..=u32::MAX)?.unwrap_or(baud),
        data_bits: options.number("data-bits", 5..=8)?.unwrap_or(8),
        parity: options.choice("parity", &parities)?.unwrap_or(parity),
        stop_bits: options.number("stop-bits", 1..=2)?.unwrap_or(1),
        flow: options.choice("flow", &flows)?.unwrap_or(Flow::None),
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn parse(text: &str) -> Result<Spec, String> {
        Spec::parse(text, Vec::new(), Path::new("base"))
    }

    #[test]
    fn a_path_may_hold_commas_and_colons() {
        let expected = FileSpec { path: Path::new("base").join("a,b:c.txt"), input: None, append: true };
        assert_eq!(parse("file:a,b:c.txt,mode=append"), Ok(Spec::File(expected)));
    }

    #[test]
    fn a_server_listens_on_loopback_unless_told_otherwise() {
        let options = LinkOptions { timeout: Some(Duration::from_millis(1500)), newline: None };
        let address = "127.0.0.1:7000".to_owned();
        assert_eq!(parse("tcp-server:7000,timeout=1.5s"), Ok(Spec::TcpServer { address, options }));
        assert!(
            matches!(parse("tcp-server:[::1]:7000"), Ok(Spec::TcpServer { address, .. }) if address == "[::1]:7000")
        );
    }

    #[test]
    fn a_bad_spec_is_refused_with_its_cause() {
        let faults = [
            ("log.txt", "no kind of device"),
            ("file:", "needs a path"),
            ("null:x", "takes no address"),
            ("tcp:localhost", "HOST:PORT"),
            ("tcp:localhost:70000", "no port"),
            ("tcp:localhost:1,timeout=5", "such as 500ms"),
            ("tcp:localhost:1,timeout=1e30s", "such as 500ms"),
            ("tcp:localhost:1,baud=300", "no option `baud`; it has timeout, newline"),
            ("file:x,mode=append,mode=replace", "given twice"),
            ("file:x,mode=keep", "replace, append"),
            ("modbus-tcp:localhost", "exactly one of"),
            ("modbus-tcp:localhost,coil=1,holding=2", "exactly one of"),
            ("modbus-tcp:localhost,holding=65536", "from 0 to 65535"),
            ("modbus-tcp:localhost,holding=65535,type=f32", "beyond address 65535"),
            ("modbus-tcp:localhost,holding=1,bit=15,count=2", "beyond bit 15"),
            ("modbus-tcp:localhost,holding=1,scale=0", "other than 0"),
            ("modbus-tcp:localhost,coil=1,scale=2", "no option `scale`"),
        ];
        for (spec, cause) in faults {
            let message = parse(spec).unwrap_err();
            assert!(message.contains(cause), "{spec}: {message}");
        }
    }

    #[cfg(not(feature = "serial"))]
    #[test]
    fn a_serial_port_names_the_missing_feature() {
        assert!(parse("serial:port").unwrap_err().contains("cargo feature `serial`"));
    }
}
