//! The entries of the system part that are devices, connections or configuration.

use super::device::{self, Device, DeviceParameter, DeviceRole};
use super::{DATION, SystemDation, count, then};
use crate::ast::operations::{Operation, op, op90};
use crate::ast::{Argument, Expr};
use crate::check::pearl90::Checker;
use crate::diagnostic::codes;
use crate::syntax::pearl90::tree::{Direction, Literal, Name, SystemArgument, SystemElement, SystemEntry};

fn number(argument: &SystemArgument) -> Option<i64> {
    match argument.value {
        Some(Literal::Fixed(value, _)) => Some(value),
        Some(Literal::Bits(value, _)) => value.try_into().ok(),
        _ => None,
    }
}

fn string(argument: &SystemArgument) -> Option<String> {
    let Some(Literal::Chars(bytes)) = &argument.value else { return None };
    Some(String::from_utf8(bytes.clone()).unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()))
}

fn first_string(element: &SystemElement) -> String {
    element.arguments.first().and_then(string).unwrap_or_default()
}

/// Older programs name the standard streams by their numbers.
fn kind_of(element: &SystemElement) -> Option<&'static Device> {
    match (&*element.name.text, element.arguments.first().and_then(number)) {
        ("StdStream", Some(number @ 0..=2)) => device::named(["StdIn", "StdOut", "StdError"][number as usize]),
        (name, _) => device::named(name),
    }
}

impl Checker<'_> {
    /// An entry of a system part that is neither an interrupt nor a signal.
    pub(in crate::check::pearl90) fn declare_device(&mut self, entry: &SystemEntry) {
        let elements = self.connected_elements(entry);
        if let Some(name) = &entry.name {
            self.io.providers.insert(name.text.clone(), elements.clone());
        }
        let kind = elements.first().and_then(kind_of);
        match (&entry.name, kind) {
            (_, Some(Device { name: "Log", .. })) => self.declare_log(&elements),
            (_, Some(Device { role: DeviceRole::Configuration | DeviceRole::Connection, .. })) => {}
            (Some(name), _) => {
                let variable = self.add_module_variable(name, DATION);
                self.io.devices.insert(entry.span, SystemDation { variable, kind, has_attributes: false });
                let dation = declared(self.program.variable(variable, entry.span), name);
                let setup = match kind {
                    Some(kind) => self.set_up_known(dation, kind, &elements[0]),
                    None if self.is_rtos_uh() => set_up_rtos_uh(dation, name, entry),
                    None => self.set_up_unknown(dation, name, entry),
                };
                self.add_setup(setup);
            }
            (None, _) => {
                self.warning(codes::SYSTEM, entry.span, "this entry has no user name, so it has no effect");
            }
        }
    }

    /// The elements of an entry, checked, with what its providers' user names stand for.
    fn connected_elements(&mut self, entry: &SystemEntry) -> Vec<SystemElement> {
        let mut elements = Vec::new();
        for (index, element) in entry.elements.iter().enumerate() {
            match self.io.providers.get(&element.name.text).filter(|_| index > 0).cloned() {
                Some(_) if !element.arguments.is_empty() => {
                    let message = format!("`{}` is a user name, and takes no arguments", element.name.text);
                    self.error(codes::SYSTEM, element.name.span, message);
                }
                Some(provider) => elements.extend(provider),
                None => {
                    if let Some(kind) = device::named(&element.name.text) {
                        self.check_system_arguments(kind, element);
                    }
                    elements.push(element.clone());
                }
            }
        }
        // A provider that is not known here may be named further down, or in another module.
        if let Some(Device { name, provider: Some(wanted), .. }) = elements.first().and_then(kind_of)
            && elements.get(1).is_none_or(|provider| kind_of(provider).is_some_and(|kind| kind.name != *wanted))
        {
            self.warning(codes::SYSTEM, entry.span, format!("`{name}` should be attached to a `{wanted}` by `---`"));
        }
        elements
    }

    fn check_system_arguments(&mut self, kind: &Device, element: &SystemElement) {
        let describe = |parameter: &DeviceParameter| match parameter {
            DeviceParameter::String(what) => format!("the {what} as a string"),
            DeviceParameter::Number(what, range) if *range.end() == i64::MAX => {
                format!("the {what}, from {}", range.start())
            }
            DeviceParameter::Number(what, range) => format!("the {what}, from {} to {}", range.start(), range.end()),
        };
        let suits = |(parameter, argument): (&DeviceParameter, &SystemArgument)| match parameter {
            DeviceParameter::String(_) => string(argument).is_some(),
            DeviceParameter::Number(_, range) => number(argument).is_some_and(|value| range.contains(&value)),
        };
        let (given, wanted) = (element.arguments.len(), kind.parameters.len());
        let lacks_only_options = kind.role == DeviceRole::Bytes(op90::PIPE) && given + 1 == wanted;
        if (given == wanted || lacks_only_options) && kind.parameters.iter().zip(&element.arguments).all(suits) {
            return;
        }
        let wanted: Vec<_> = kind.parameters.iter().map(describe).collect();
        let wanted = if wanted.is_empty() { "no arguments".to_owned() } else { wanted.join("; ") };
        let message = format!("`{}` takes {wanted}", kind.name);
        if kind.is_simulated() {
            self.warning(codes::SYSTEM, element.name.span, message).hint("the simulated device does not use them");
        } else {
            self.error(codes::SYSTEM, element.name.span, message);
        }
    }

    fn set_up_known(&mut self, dation: Expr, kind: &'static Device, element: &SystemElement) -> Expr {
        let (DeviceRole::Text(method) | DeviceRole::Bytes(method) | DeviceRole::Process(method)) = kind.role else {
            return dation;
        };
        self.note_instance(method, element);
        let span = element.name.span;
        let argument = |(index, parameter): (usize, &DeviceParameter)| match (parameter, element.arguments.get(index)) {
            (DeviceParameter::String(_), given) => Argument::Text(given.and_then(string).unwrap_or_default()),
            (DeviceParameter::Number(..), given) => count(given.and_then(number).unwrap_or(1), span),
        };
        let parameters = if kind.is_simulated() { &[] } else { kind.parameters };
        then(dation, method, parameters.iter().enumerate().map(argument))
    }

    fn note_instance(&mut self, method: Operation, element: &SystemElement) {
        let instance = (method, element.arguments.first().map(|argument| argument.text.clone()).unwrap_or_default());
        let shares_terminal = |other: &(Operation, String)| {
            matches!(
                (method, other.0),
                (op90::CONSOLE, op90::STD_IN | op90::STD_OUT) | (op90::STD_IN | op90::STD_OUT, op90::CONSOLE)
            )
        };
        let span = element.name.span;
        match method {
            op90::TCP_SERVER if self.io.instances.contains(&instance) => {
                self.error(codes::SYSTEM, span, format!("another server has port {} already", instance.1));
            }
            op90::STD_IN | op90::STD_OUT | op90::STD_ERROR | op90::CONSOLE | op90::PIPE
                if self.io.instances.contains(&instance) =>
            {
                self.warning(codes::SYSTEM, span, "this device has a user name already; both lead to the same place");
            }
            _ if self.io.instances.iter().any(shares_terminal) => {
                self.warning(codes::SYSTEM, span, "`Console` shares the terminal with `StdIn` or `StdOut`");
            }
            op90::REGISTER | op90::SAMPLE | op90::DISC => {}
            _ => self.io.instances.push(instance),
        }
    }

    fn set_up_unknown(&mut self, dation: Expr, name: &Name, entry: &SystemEntry) -> Expr {
        let Some(element) = entry.elements.first() else { return dation };
        let message = format!("`{}` is not a known system name, so `{}` is simulated", element.name.text, name.text);
        let hint = format!("bind it with `--device {}=SPEC`, or give it values with the operator's `set`", name.text);
        self.warning(codes::SYSTEM, element.name.span, message).hint(hint).suggest(&element.name.text, device::names());
        if element.name.text == name.text {
            return dation;
        }
        then(dation, op::ALIAS, [Argument::Text(element.name.text.to_string())])
    }

    fn declare_log(&mut self, elements: &[SystemElement]) {
        let (levels, span) = (first_string(&elements[0]), elements[0].name.span);
        if !levels.chars().all(|level| "EWIDL".contains(level)) {
            self.error(codes::SYSTEM, span, "the levels of `Log` are letters from `EWIDL`");
        }
        let kinds: Vec<_> = elements[1..].iter().map(|element| kind_of(element).map_or("", |kind| kind.name)).collect();
        let (method, arguments, file) = match kinds[..] {
            ["StdOut"] => (op90::STD_OUT, Vec::new(), None),
            ["LogFile", "Disc"] => {
                let folder = vec![Argument::Text(first_string(&elements[2])), count(1, span)];
                (op90::DISC, folder, Some(first_string(&elements[1])))
            }
            ["StdError"] => (op90::STD_ERROR, Vec::new(), None),
            _ => {
                let message =
                    "`Log` is not attached to `StdOut` or to a `LogFile` on a `Disc`, so it goes to standard error";
                self.warning(codes::SYSTEM, span, message);
                (op90::STD_ERROR, Vec::new(), None)
            }
        };
        let name = &elements[0].name;
        let variable = self.add_module_variable(name, DATION);
        let dation = then(declared(self.program.variable(variable, span), name), method, arguments);
        let levels = Argument::Text(levels);
        self.add_setup(match file {
            Some(file) => then(dation, op90::LOG_TO_FILE, [levels, Argument::Text(file)]),
            None => then(dation, op90::LOG, [levels]),
        });
    }
}

fn declared(dation: Expr, name: &Name) -> Expr {
    then(dation, op90::DECLARE_SYSTEM, [Argument::Text(name.text.to_string())])
}

/// The runtime reads the path, as it must for IDF. Options other than NE only tune the driver.
fn set_up_rtos_uh(dation: Expr, name: &Name, entry: &SystemEntry) -> Expr {
    let element = entry.elements.first();
    let path = element.map_or(name, |element| &element.name).text.to_string();
    let mut setup =
        if path == "BU" { then(dation, op90::REGISTER, []) } else { then(dation, op90::RTOS, [Argument::Text(path)]) };
    if element.is_some_and(|element| element.arguments.iter().any(|option| option.text == "NE")) {
        setup = then(setup, op90::QUIET, []);
    }
    match entry.arrow {
        Some(Direction::In) => then(setup, op90::INPUT, []),
        Some(Direction::Out) => then(setup, op90::OUTPUT, []),
        _ => setup,
    }
}
