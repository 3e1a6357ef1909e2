//! What a run has in place of the real plant. `--strict` refuses it, and any other run in real time lists it.

use crate::base::{Dialect, lock};
use crate::device::{self, Device, Medium};
use crate::task::Instance;
use crate::task::instance::names::listed;

impl Instance {
    /// After the devices have been connected.
    pub(super) fn check_stand_ins(&self, is_strict: bool) -> Result<(), String> {
        let stand_ins = self.stand_ins(is_strict);
        if is_strict && !stand_ins.is_empty() {
            return Err(format!("--strict refuses to start with these:{stand_ins}"));
        } else if !self.clock.is_simulated && !stand_ins.is_empty() {
            self.report(&format!("note: the program runs with stand-ins, which --strict would refuse:{stand_ins}"));
        }
        if !self.clock.is_simulated {
            device::report_simulated_use();
        }
        Ok(())
    }

    /// One line for each kind.
    fn stand_ins(&self, is_strict: bool) -> String {
        let (settings, unsupplied) = (&self.settings, lock(&self.names).unsupplied.clone());
        let names = |names: &[String]| listed(names.iter().map(String::as_str));
        let mut lines = Vec::new();
        if settings.is_simulated {
            lines.push("simulated time (--simulate)".to_owned());
        }
        let (simulated, undecided) = (device::simulated(), device::undecided());
        if !simulated.is_empty() {
            lines.push(format!("simulated devices: {}", names(&simulated)));
        }
        if is_strict && !undecided.is_empty() {
            lines.push(format!("devices without a binding (bind each, if only to `terminal`): {}", names(&undecided)));
        }
        let ports = if self.dialect == Dialect::RtosUh { unbound_ports() } else { Vec::new() };
        if !ports.is_empty() {
            lines.push(format!("serial ports without a binding (bind each, if only to `terminal`): {}", names(&ports)));
        }
        let options = [(settings.stubs_externals, "--stub-externals"), (settings.skips_hooks, "--skip-hooks")];
        let options: Vec<&str> =
            options.into_iter().filter_map(|(is_given, option)| is_given.then_some(option)).collect();
        match (options.join(", "), names(&unsupplied)) {
            (options, names) if options.is_empty() => {
                lines.extend(
                    (is_strict && !names.is_empty()).then(|| format!("externals that nobody supplied: {names}")),
                );
            }
            (options, names) if names.is_empty() => {
                lines.push(format!("stubs for whatever is not supplied ({options})"))
            }
            (options, names) => lines.push(format!("stubs ({options}): {names}")),
        }
        lines.iter().map(|line| format!("\n  {line}")).collect()
    }
}

/// The serial ports of RTOS-UH that lead to the terminal, but for port 1 and `TY`, which are the operator's.
fn unbound_ports() -> Vec<String> {
    let is_further_port = |station: String| matches!(station.as_bytes(), [b'A'..=b'D', number @ ..] if number != b"1");
    let is_meant = |device: &&Device| {
        device.medium() == Medium::Terminal && !device.is_bound() && device.last_alias().is_some_and(is_further_port)
    };
    let mut names: Vec<_> = Device::declared().iter().filter(is_meant).map(|device| device.name().to_owned()).collect();
    names.sort();
    names.dedup();
    names
}
