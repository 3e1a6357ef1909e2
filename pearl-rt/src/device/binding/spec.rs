//! What a device can be bound to, and the syntax `KIND:TARGET,OPTION=VALUE,...` that says so.

use std::path::{Path, PathBuf};

use super::options::{SpecOptions, misspelt_option};
use crate::constant;
use crate::device::link::LinkOptions;
use crate::device::link::serial::{FlowControl, Parity, SerialLine};
use crate::device::modbus::ModbusSpec;
use crate::value::Datum;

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
    Fifo { path: PathBuf, words: String, options: LinkOptions },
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
    /// Gives the safe value too. `more` holds the options of a TOML table. Relative paths start at `base`.
    pub fn parse(
        text: &str,
        more: Vec<(String, String)>,
        base: &Path,
    ) -> Result<(Self, Option<Datum<'static>>), String> {
        let (head, mut options) = SpecOptions::split_off(text, more)?;
        let (kind, target) = head.split_once(':').map_or((head, ""), |(kind, target)| (kind.trim(), target.trim()));
        let path = || checked_path(kind, target, base);
        let plain = |spec| if target.is_empty() { Ok(spec) } else { Err(format!("`{kind}` takes no address")) };
        let spec = match kind {
            "terminal" => plain(Self::Terminal)?,
            "stderr" => plain(Self::ErrorTerminal)?,
            "null" => plain(Self::Null)?,
            "simulated" => plain(Self::Simulated)?,
            "file" => Self::File(FileSpec {
                path: path()?,
                input: options.text("input").map(|input| checked_path("input", &input, base)).transpose()?,
                append: options.choice("mode", &[("replace", false), ("append", true)])?.unwrap_or(false),
            }),
            "folder" => Self::Folder { path: path()?, must_exist: false },
            "fifo" => Self::Fifo { path: path()?, words: String::new(), options: link_options(&mut options)? },
            "tcp" => {
                Self::TcpClient { address: address(target, None)?, options: dialogue_options(&mut options, true)? }
            }
            "tcp-server" => {
                let target = if target.contains(':') { target.to_owned() } else { format!("127.0.0.1:{target}") };
                Self::TcpServer { address: address(&target, None)?, options: dialogue_options(&mut options, false)? }
            }
            "serial" => {
                let line = serial_line(path()?, &mut options, 9600, Parity::None)?;
                Self::Serial { line, options: dialogue_options(&mut options, true)? }
            }
            "modbus-tcp" => Self::Modbus(ModbusSpec::tcp(address(target, Some(502))?, &mut options)?),
            "modbus-rtu" => {
                let line = serial_line(path()?, &mut options, 19200, Parity::Even)?;
                Self::Modbus(ModbusSpec::rtu(line, &mut options)?)
            }
            _ => return Err(format!("`{kind}` is no kind of device; the kinds are {KINDS}")),
        };
        let safe = if matches!(spec, Self::Folder { .. }) { None } else { safe_value(&mut options)? };
        options.finish(kind)?;
        Ok((spec, safe))
    }
}

/// A file that exists may have any name.
fn checked_path(kind: &str, text: &str, base: &Path) -> Result<PathBuf, String> {
    let path = base.join(text);
    match misspelt_option(text) {
        _ if text.is_empty() => Err(format!("`{kind}` needs a path")),
        Some(rest) if !path.exists() => {
            Err(format!("`{rest}` would become part of the path; an option is written `,name=value`, in small letters"))
        }
        _ => Ok(path),
    }
}

fn safe_value(options: &mut SpecOptions) -> Result<Option<Datum<'static>>, String> {
    options.parsed("safe", "one constant such as 0, 12.5, '0'B or 'STOP'", |text| {
        <[_; 1]>::try_from(constant::parse_list(text).ok()?).ok().map(|[value]| value)
    })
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

fn link_options(options: &mut SpecOptions) -> Result<LinkOptions, String> {
    let newlines: [(&str, &'static [u8]); 3] = [("lf", b"\n"), ("cr", b"\r"), ("crlf", b"\r\n")];
    let (timeout, newline) = (options.duration("timeout")?, options.choice("newline", &newlines)?);
    Ok(LinkOptions { timeout, newline, drops_late_answers: false })
}

/// For a link that carries both directions. By default, a program that `asks` takes input for answers.
fn dialogue_options(options: &mut SpecOptions, asks: bool) -> Result<LinkOptions, String> {
    let link = link_options(options)?;
    Ok(LinkOptions {
        drops_late_answers: options.choice("late", &[("drop", true), ("keep", false)])?.unwrap_or(asks),
        ..link
    })
}

fn serial_line(path: PathBuf, options: &mut SpecOptions, baud: u32, parity: Parity) -> Result<SerialLine, String> {
    if cfg!(not(feature = "serial")) {
        return Err("this program was built without serial ports; build it with the cargo feature `serial`".to_owned());
    }
    let parities = [("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)];
    let flows = [("none", FlowControl::None), ("xon-xoff", FlowControl::XonXoff), ("rts-cts", FlowControl::RtsCts)];
    Ok(SerialLine {
        path,
        baud: options.number("baud", 1..=u32::MAX)?.unwrap_or(baud),
        data_bits: options.number("data-bits", 5..=8)?.unwrap_or(8),
        parity: options.choice("parity", &parities)?.unwrap_or(parity),
        stop_bits: options.number("stop-bits", 1..=2)?.unwrap_or(1),
        flow: options.choice("flow", &flows)?.unwrap_or(FlowControl::None),
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn parse(text: &str) -> Result<Spec, String> {
        Spec::parse(text, Vec::new(), Path::new("base")).map(|(spec, _)| spec)
    }

    #[test]
    fn a_path_may_hold_commas_and_colons() {
        let expected = FileSpec { path: Path::new("base").join("a,b:c.txt"), input: None, append: true };
        assert_eq!(parse("file:a,b:c.txt,mode=append"), Ok(Spec::File(expected)));
    }

    #[test]
    fn blanks_around_the_parts_do_not_count() {
        assert_eq!(parse(" file : my log.txt , mode = append "), Ok(parse("file:my log.txt,mode=append").unwrap()));
        assert_eq!(parse("tcp: plc:1, timeout = 2 s"), Ok(parse("tcp:plc:1,timeout=2s").unwrap()));
    }

    #[test]
    fn a_file_that_exists_may_have_a_name_like_an_option() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("run,T=20"), "").unwrap();
        assert!(Spec::parse("file:run,T=20", Vec::new(), folder.path()).is_ok());
        assert!(Spec::parse("file:run,T=30", Vec::new(), folder.path()).is_err());
    }

    #[test]
    fn a_server_listens_on_loopback_unless_told_otherwise() {
        let options = LinkOptions { timeout: Some(Duration::from_millis(1500)), ..LinkOptions::default() };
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
            ("file:x,Mode=append", "`,Mode=append` would become part of the path"),
            ("file:x,mode:append", "part of the path"),
            ("file:x, append", "part of the path"),
            ("file:x;mode=append", "part of the path"),
            ("file:x mode=append", "part of the path"),
            ("file:x,mode=append,", "part of the path"),
            ("file:x,input=y;mode=append", "part of the path"),
            ("fifo:x,time_out=1s", "part of the path"),
            ("file:x, mdoe = append", "no option `mdoe`"),
            ("folder:x,safe=0", "has no options"),
            ("modbus-tcp:localhost,coil=1,safe=off", "`safe` must be one constant"),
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
