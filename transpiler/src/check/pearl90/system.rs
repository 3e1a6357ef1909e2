//! The system part: its interrupts and signals. Every other entry is a device.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::Checker;
use super::link::LinkTarget;
use super::module::Whereabouts;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::operations::{Operation, op};
use crate::ast::{Argument, Expr, Role, Type};
use crate::diagnostic::codes;
use crate::syntax::pearl90::tree::{self, Declaration, Literal, Name, StmtKind, SystemElement, SystemEntry, TypeKind};

/// The constants of the runtime's `SignalKind`. Each is its system name in another style, without `Signal`.
const SIGNALS: &str = "ANY TASK PRIO_OUT_OF_RANGE TASK_RUNNING TASK_SUSPENDED TASK_TERMINATED ILLEGAL_SCHEDULING \
    SEMA_OVERFLOW BOLT_STATE BOLT_RESERVE_DUPLICATE DATA_VALUE FIXED_RANGE FIXED_DIVIDE_BY_ZERO DURATION_DIVIDE_BY_ZERO \
    DURATION_RANGE FLOAT_IS_NAN FLOAT_IS_INF FUNCTION_PARAMETER_OUT_OF_RANGE BIT_INDEX_OUT_OF_RANGE CHARACTER_TOO_LONG \
    CHARACTER_INDEX_OUT_OF_RANGE CHAR_IS_INV ARRAY_INDEX_OUT_OF_BOUNDS REF_NOT_INITIALIZED BAD_ARRAY_SEGMENT DATION \
    DEVICE_NOT_FOUND DATION_PARAM DATION_NOT_OPEN OPEN_FAILED CLOSE_FAILED POSITIONING_FAILED INVALID_POSITIONING \
    READING_FAILED WRITING_FAILED DATION_INDEX_BOUND DATION_NOT_SUPPORTED DATION_EOF NO_EOF_DATION DATION_TFU_RECORD \
    DATION_DATATYPE DATION_FORMAT_REPETITION_VALUE DATION_FORMAT_REPETITION_OVERFLOW FORMAT NO_MORE_CHARACTERS \
    DURATION_FORMAT CLOCK_FORMAT FIXED_FORMAT CHARACTER_FORMAT BIT_FORMAT CLOCK_VALUE FIXED_VALUE BIT_VALUE \
    DURATION_VALUE EXP_FORMAT EXP_VALUE INTERNAL INTERNAL_TASK INTERNAL_DATION INTERNAL_DATATYPE STACK_OVERFLOW \
    INTERNAL_CONFIGURATION TERMINATE_REQUEST ARITHMETIC_OVERFLOW ARITHMETIC_UNDERFLOW ARITHMETIC_DIVIDE_BY_ZERO \
    INTERNAL_SIGNALS";

/// Names from the language report and from older versions of OpenPEARL, with the system names of today.
const FORMER_SIGNALS: [(&str, &str); 4] = [
    ("FixedOverflowSignal", "FixedRangeSignal"),
    ("IndexOutOfRangeSignal", "ArrayIndexOutOfBoundsSignal"),
    ("ArithmeticSignal", "DataValueSignal"),
    ("RefNotInitialisedSignal", "RefNotInitializedSignal"),
];

const DATIONS: [&str; 8] =
    ["StdIn", "StdOut", "StdError", "Console", "Disc", "Pipe", "TcpIpServer", "SampleBasicDation"];

fn signal_constant(system_name: &str) -> Option<&'static str> {
    let bare = system_name.strip_suffix("Signal").or(system_name.strip_suffix("Exception"));
    let bare = bare.or(system_name.starts_with("DationFormatRepetition").then_some(system_name))?;
    SIGNALS.split_whitespace().find(|constant| constant.replace('_', "").eq_ignore_ascii_case(bare))
}

/// The names that some module specifies with a type that passes the test.
fn specified_as(modules: &[tree::Module], test: fn(&TypeKind) -> bool) -> HashSet<Rc<str>> {
    let definitions = modules.iter().flat_map(|module| &module.problem).flat_map(|statement| match &statement.kind {
        StmtKind::Declaration(declaration) if let Declaration::Specify(list) = &**declaration => &list[..],
        _ => &[],
    });
    let names =
        definitions.filter(|definition| test(&definition.ty.base.kind)).flat_map(|definition| &definition.names);
    names.map(|name| name.text.clone()).collect()
}

impl Checker<'_> {
    /// What an unknown system name is follows from how its user name is specified.
    pub(super) fn system_parts(&mut self, modules: &[tree::Module]) {
        let interrupts = specified_as(modules, |kind| matches!(kind, TypeKind::Interrupt));
        let signals = specified_as(modules, |kind| matches!(kind, TypeKind::Signal));
        let mut sources = HashMap::new();
        for (index, module) in modules.iter().enumerate() {
            let mut user_names = HashMap::new();
            for (position, entry) in module.system.iter().enumerate() {
                self.site = Whereabouts { module: index, position, depth: 0, lengths: self.default_lengths() };
                let Some(name) = &entry.name else {
                    self.declare_device(entry);
                    continue;
                };
                if let Some(first) = user_names.insert(&name.text, name.span) {
                    let message = format!("the system part names `{}` twice", name.text);
                    self.unless_lenient(codes::DUPLICATE, name.span, message).label(first, "the first entry");
                    continue;
                }
                let element = entry.elements.first();
                let system_name = element.map_or("", |element| &element.name.text);
                let is_open = !DATIONS.contains(&system_name);
                let target = match element {
                    Some(element) if matches!(system_name, "UnixSignal" | "SoftInt" | "EV") => {
                        LinkTarget::System(self.interrupt_source(name, element, &mut sources))
                    }
                    Some(element) if system_name.ends_with("Signal") && !interrupts.contains(&name.text) => {
                        LinkTarget::System(self.system_signal(name, element))
                    }
                    Some(element)
                        if signal_constant(system_name).is_some() || (is_open && signals.contains(&name.text)) =>
                    {
                        LinkTarget::System(self.system_signal(name, element))
                    }
                    _ if is_open && interrupts.contains(&name.text) => LinkTarget::System(self.interrupt(name, None)),
                    _ => self.device(entry),
                };
                self.export(name, target, false);
            }
        }
    }

    fn device(&mut self, entry: &SystemEntry) -> LinkTarget {
        self.declare_device(entry);
        LinkTarget::Device(Rc::new(entry.clone()))
    }

    /// `taken` holds the sources that already have a user name.
    fn interrupt_source(
        &mut self,
        name: &Name,
        source: &SystemElement,
        taken: &mut HashMap<(Rc<str>, i64), Name>,
    ) -> Value {
        let is_unix = &*source.name.text == "UnixSignal";
        let number = match &source.arguments[..] {
            _ if &*source.name.text == "EV" => return self.interrupt(name, None),
            [only] if let Some(Literal::Fixed(number, _)) = only.value => number,
            _ => 0,
        };
        if is_unix && !matches!(number, 1 | 2 | 3 | 10 | 12 | 15 | 16 | 17) {
            self.error(
                codes::SYSTEM,
                source.name.span,
                "UnixSignal takes one of the numbers 1, 2, 3, 10, 12, 15, 16 and 17",
            );
        } else if !(1..=32).contains(&number) {
            self.error(codes::SYSTEM, source.name.span, "SoftInt takes one number from 1 to 32");
        } else if let Some(other) = taken.insert((source.name.text.clone(), number), name.clone()) {
            let message = format!("{}({number}) already has the name `{}`", source.name.text, other.text);
            self.error(codes::SYSTEM, source.name.span, message).label(other.span, "the first entry");
        }
        self.interrupt(name, is_unix.then_some(number))
    }

    pub(super) fn interrupt(&mut self, name: &Name, unix_signal: Option<i64>) -> Value {
        let variable = self.add_module_variable(name, Type::INTERRUPT);
        let handle = self.program.variable(variable, name.span);
        let mut arguments = vec![Argument::Text(name.text.to_string())];
        arguments.extend(unix_signal.map(|number| Argument::Count(Expr::integer(number, name.span))));
        let method = if unix_signal.is_some() { op::DECLARE_UNIX_SIGNAL } else { op::DECLARE };
        self.add_setup(handle.clone().method(method, arguments, Type::Unit));
        Value { expr: handle, ty: Ty::Interrupt, form: ValueForm::Place { is_inv: false, depth: Some(0) } }
    }

    fn system_signal(&mut self, name: &Name, element: &SystemElement) -> Value {
        let Name { text: written, span } = &element.name;
        let current = FORMER_SIGNALS.iter().find(|(former, _)| former == &&**written).map(|(_, current)| *current);
        if let Some(current) = current {
            self.warning(codes::DOUBTFUL, *span, format!("`{written}` is an old name, and is read as `{current}`"));
        }
        let Some(constant) = signal_constant(current.unwrap_or(written)) else {
            let message = format!("`{written}` is no signal of this run-time system, so only INDUCE raises it");
            self.warning(codes::DOUBTFUL, *span, message);
            return self.user_signal(name);
        };
        if !element.arguments.is_empty() {
            self.error(codes::SYSTEM, *span, format!("`{written}` has one error number, and takes no list of them"));
        }
        self.signal_named(name, Expr::variant(Operation::signal(constant), Type::Signal, *span))
    }

    pub(super) fn user_signal(&mut self, name: &Name) -> Value {
        let index = self.program.variables.iter().filter(|variable| variable.ty == Type::Signal).count();
        let index = Argument::Count(Expr::integer(index as i64, name.span));
        let arguments = vec![Argument::Text(name.text.to_string()), index];
        self.signal_named(name, Expr::function(op::USER_SIGNAL, arguments, Type::Signal, name.span))
    }

    fn signal_named(&mut self, name: &Name, kind: Expr) -> Value {
        let variable = self.add_module_variable(name, Type::Signal);
        (self.program[variable].role, self.program[variable].initial) = (Role::Constant, Some(kind));
        let form = ValueForm::Place { is_inv: false, depth: Some(0) };
        Value { expr: self.program.variable(variable, name.span), ty: Ty::Signal, form }
    }
}
