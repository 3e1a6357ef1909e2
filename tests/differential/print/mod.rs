//! Writes a generated program as PEARL: this file its modules and declarations.

mod expression;
mod statement;

use std::collections::BTreeMap;

use crate::model::{Dialect, Part, Procedure, Program, Scope, Shape, Task, Type, Variable};

/// Stands on both sides of a statement's id, until its line is known.
const MARK: char = '\u{1}';
const MODULES: [&str; 2] = ["FIRST", "SECOND"];

const SYSTEM_90: &str = "SYSTEM;\n  so: StdOut; si: StdIn; Overflow: FixedRangeSignal; ZeroDivide: FixedDivideByZeroSignal;\n  \
    Bounds: ArrayIndexOutOfBoundsSignal; Nil: RefNotInitializedSignal;\n";
const DATIONS_90: &str = "SPC so DATION OUT SYSTEM ALPHIC, si DATION IN SYSTEM ALPHIC, (Overflow, ZeroDivide, Bounds, Nil) SIGNAL;\n\
    DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD GLOBAL CREATED(so), keys DATION IN ALPHIC DIM(*,80) FORWARD GLOBAL CREATED(si);\n";
const IMPORTED_DATIONS_90: &str = "SPC (Overflow, ZeroDivide, Bounds, Nil) SIGNAL GLOBAL(FIRST);\n\
    SPC tty DATION OUT ALPHIC DIM(,) FORWARD GLOBAL(FIRST), keys DATION IN ALPHIC DIM(,) FORWARD GLOBAL(FIRST);\n";

pub struct Source {
    pub text: String,
    /// The line on which each statement starts, by its id.
    pub lines: BTreeMap<usize, usize>,
}

/// Writes one of the modules.
struct Printer<'a> {
    program: &'a Program,
    module: usize,
}

pub fn source(program: &Program) -> Source {
    let count = if program.second_module.is_empty() { 1 } else { 2 };
    let marked: String = (0..count).map(|module| Printer { program, module }.module()).collect();
    let mut source = Source { text: String::new(), lines: BTreeMap::new() };
    for (line, text) in (1..).zip(marked.lines()) {
        for (at, piece) in text.split(MARK).enumerate() {
            match at % 2 {
                0 => source.text += piece,
                _ => _ = source.lines.insert(piece.parse().unwrap(), line),
            }
        }
        source.text.push('\n');
    }
    source
}

fn join<T>(items: &[T], text_of: impl Fn(&T) -> String) -> String {
    items.iter().map(text_of).collect::<Vec<_>>().join(", ")
}

fn in_parentheses(list: String) -> String {
    if list.is_empty() { list } else { format!("({list})") }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

impl Printer<'_> {
    /// The first for the 1973 language, the second for the others.
    fn either<T>(&self, early: T, late: T) -> T {
        if self.program.dialect == Dialect::Pearl73 { early } else { late }
    }

    fn name(&self, variable: usize) -> &str {
        &self.program.variables[variable].name
    }

    fn field_name(&self, field: usize) -> &str {
        &self.program.fields[(field + self.module) % self.program.fields.len()].0
    }

    fn has(&self, part: Part) -> bool {
        !self.program.removed.contains(&part)
    }

    fn module(&self) -> String {
        let (name, is_first) = (MODULES[self.module], self.module == 0);
        let head = match (self.program.dialect, is_first) {
            (Dialect::Pearl73, _) => format!("MODULE LIBRARY {name};\nPROBLEM;\n"),
            (Dialect::Pearl90, true) => format!("MODULE({name});\n{SYSTEM_90}PROBLEM;\n{DATIONS_90}"),
            (Dialect::Pearl90, false) => format!("MODULE({name});\nPROBLEM;\n{IMPORTED_DATIONS_90}"),
            (Dialect::RtosUh, true) => {
                format!(
                    "SC=1C000;\nMODULE {name};\nSYSTEM;\n  tty: A1. <->;\nPROBLEM;\nSPC tty DATION INOUT ALPHIC CONTROL(ALL);\n"
                )
            }
            (Dialect::RtosUh, false) => {
                format!("MODULE {name};\nPROBLEM;\nSPC tty DATION INOUT ALPHIC CONTROL(ALL) GLOBAL;\n")
            }
        };
        let field =
            |(field, (_, of)): (usize, &(String, Type))| format!("{} {}", self.field_name(field), self.type_name(*of));
        let fields = self.program.fields.iter().enumerate().map(field).collect::<Vec<_>>().join(", ");
        let record = self.either(format!("TYPE REC = STRUCT ({fields});\n"), format!("TYPE REC STRUCT [{fields}];\n"));
        let locks = if self.program.has_tasking { self.locks() } else { String::new() };
        let Scope { variables, procedures, .. } = &self.program.module;
        let parts = variables.iter().map(|&id| Part::Variable(id));
        let parts = parts.chain(procedures.iter().map(|&id| Part::Procedure(id)));
        let parts = parts.chain((0..self.program.tasks.len()).map(Part::Task)).filter(|&part| self.has(part));
        let (own, foreign): (Vec<_>, Vec<_>) =
            parts.partition(|part| self.program.second_module.contains(part) != is_first);
        let imports: String = foreign.into_iter().map(|part| self.specification(part)).collect();
        let definitions: String = own.into_iter().map(|part| self.declaration(part, self.exported())).collect();
        format!("{head}{record}{locks}{imports}{definitions}MODEND;\n")
    }

    fn exported(&self) -> &'static str {
        if self.program.second_module.is_empty() { "" } else { " GLOBAL" }
    }

    fn imported(&self) -> String {
        let other = MODULES[1 - self.module];
        self.either(format!("GLOBAL {other}"), format!("GLOBAL({other})"))
    }

    /// The semaphores and the bolt, which the first module defines.
    fn locks(&self) -> String {
        if self.module > 0 {
            let (word, global) = (self.either("DCL", "SPC"), self.imported());
            return format!("{word} (GATE0, GATE1) SEMA {global}, GATES () SEMA {global}, SHELF BOLT {global};\n");
        }
        let (global, preset) = (self.exported(), self.either(":= (1, 1)", "PRESET(1, 1)"));
        format!("DCL (GATE0, GATE1) SEMA{global} {preset}, GATES (2) SEMA{global} {preset}, SHELF BOLT{global};\n")
    }

    fn type_name(&self, of: Type) -> String {
        match of {
            Type::Integer(precision) if precision == self.program.dialect.plain_precision() => {
                self.either("INT", "FIXED").into()
            }
            Type::Integer(precision) => self.either("INT(18)".into(), format!("FIXED({precision})")),
            Type::Real => self.either("REAL".into(), format!("FLOAT({})", self.double_precision())),
            Type::Bits(length) => format!("{}({length})", self.either("BIN", "BIT")),
            Type::Chars(length) => format!("{}({length})", self.either("STRING", "CHAR")),
            Type::Record => "REC".into(),
            Type::Clock => "CLOCK".into(),
            Type::Duration => "DURATION".into(),
            Type::Function => self.either("PROC (VAL INT) INT", "REF PROC(FIXED) RETURNS(FIXED)").into(),
        }
    }

    /// What follows the name of a variable or a parameter.
    fn attributes(&self, shape: Shape, element: Type) -> String {
        let prefix = match shape {
            Shape::Single => String::new(),
            Shape::Array(low, high) => format!("({low}:{high}) "),
            Shape::OpenArray => "() ".into(),
            Shape::Reference => "REF ".into(),
        };
        prefix + &self.type_name(element)
    }

    fn specification(&self, part: Part) -> String {
        let (word, global) = (self.either("DCL", "SPC"), self.imported());
        match part {
            Part::Variable(id) => {
                let Variable { name, element, shape, .. } = &self.program.variables[id];
                let shape = if let Shape::Array(..) = shape { Shape::OpenArray } else { *shape };
                format!("{word} {name} {} {global};\n", self.attributes(shape, *element))
            }
            Part::Procedure(id) => {
                let procedure = &self.program.procedures[id];
                format!("{word} {} PROC{}{} {global};\n", procedure.name, self.modes(procedure), self.result(procedure))
            }
            Part::Task(id) => {
                let name = &self.program.tasks[id].name;
                self.either(format!("TASK {name} {global};\n"), format!("SPC {name} TASK {global};\n"))
            }
            Part::Statement(_) | Part::Label(_) => unreachable!("this is not declared"),
        }
    }

    fn declaration(&self, part: Part, global: &str) -> String {
        match part {
            Part::Variable(id) => {
                let Variable { name, element, shape, initial, .. } = &self.program.variables[id];
                let values = join(initial, |value| self.constant(value));
                let initial = match initial.len() {
                    0 => String::new(),
                    1 => self.either(format!(" := {values}"), format!(" INIT({values})")),
                    _ => format!(" {}({values})", self.either(":= ", "INIT")),
                };
                format!("DCL {name} {}{global}{initial};\n", self.attributes(*shape, *element))
            }
            Part::Procedure(id) => {
                let procedure @ Procedure { name, parameters, body, .. } = &self.program.procedures[id];
                let named = in_parentheses(join(parameters, |&id| format!("{} {}", self.name(id), self.mode(id))));
                let (modes, result) = (self.modes(procedure), self.result(procedure));
                let heading = self.either(
                    format!("DCL {name} PROC{modes}{result}{global} = {named} BEGIN"),
                    format!("{name}: PROC{named}{result}{global};"),
                );
                format!("{heading}\n{}END;\n", self.scope(body))
            }
            Part::Task(id) => {
                let Task { name, priority, body } = &self.program.tasks[id];
                let opening = if self.program.dialect == Dialect::Pearl90 { "\n  OPEN tty; OPEN keys;" } else { "" };
                let (main, opening) = if id == 0 { (" MAIN", opening) } else { ("", "") };
                let heading = self.either(
                    format!("TASK {name}{global}: BEGIN"),
                    format!("{name}: TASK PRIO {priority}{main}{global};{opening}"),
                );
                format!("{heading}\n{}END;\n", self.scope(body))
            }
            Part::Statement(_) | Part::Label(_) => unreachable!("this is not declared"),
        }
    }

    fn mode(&self, parameter: usize) -> String {
        let Variable { element, shape, is_alias, .. } = self.program.variables[parameter];
        let attributes = self.attributes(shape, element);
        match is_alias {
            true => attributes + self.either("", " IDENT"),
            false if element == Type::Function => attributes,
            false => format!("{}{attributes}", self.either("VAL ", "")),
        }
    }

    fn modes(&self, procedure: &Procedure) -> String {
        in_parentheses(join(&procedure.parameters, |&id| self.mode(id)))
    }

    fn result(&self, procedure: &Procedure) -> String {
        let name = procedure.result.map(|result| self.type_name(result));
        name.map(|name| self.either(format!(" {name}"), format!(" RETURNS({name})"))).unwrap_or_default()
    }

    fn scope(&self, Scope { variables, procedures, statements }: &Scope) -> String {
        let parts =
            variables.iter().map(|&id| Part::Variable(id)).chain(procedures.iter().map(|&id| Part::Procedure(id)));
        let declarations: String =
            parts.filter(|&part| self.has(part)).map(|part| self.declaration(part, "")).collect();
        indented(&declarations) + &self.list(statements)
    }
}
