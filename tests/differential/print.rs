//! Writes a generated program as PEARL: this file its declarations and statements.

use crate::model::*;

const HEAD_73: &str = "MODULE;\nPROBLEM;";
const HEAD_90: &str = "MODULE(generated);\nSYSTEM;\n  so: StdOut; Overflow: FixedRangeSignal; ZeroDivide: FixedDivideByZeroSignal;\n  \
    Bounds: ArrayIndexOutOfBoundsSignal; Nil: RefNotInitializedSignal;\nPROBLEM;\n\
    SPC so DATION OUT SYSTEM ALPHIC, (Overflow, ZeroDivide, Bounds, Nil) SIGNAL;\n\
    DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(so);";
const HEAD_RTOS_UH: &str =
    "SC=1C000;\nMODULE GENERATED;\nSYSTEM;\n  tty: A1. ->;\nPROBLEM;\nSPC tty DATION OUT ALPHIC CONTROL(ALL);";

pub struct Printer<'a> {
    pub program: &'a Program,
}

pub fn source(program: &Program) -> String {
    let printer = Printer { program };
    let fields = join(&program.fields, |(name, field)| format!("{name} {}", printer.type_name(*field)));
    let (module, task) = (printer.declarations(&program.module), printer.scope(&program.task));
    match program.dialect {
        Dialect::Pearl73 => {
            format!("{HEAD_73}\nTYPE REC = STRUCT ({fields});\n{module}TASK MAIN GLOBAL: BEGIN\n{task}END;\nMODEND;\n")
        }
        Dialect::Pearl90 => {
            format!(
                "{HEAD_90}\nTYPE REC STRUCT [{fields}];\n{module}start: TASK MAIN;\n  OPEN tty;\n{task}END;\nMODEND;\n"
            )
        }
        Dialect::RtosUh => {
            format!(
                "{HEAD_RTOS_UH}\nTYPE REC STRUCT [{fields}];\n{module}START: TASK PRIO 20 MAIN;\n{task}END;\nMODEND;\n"
            )
        }
    }
}

pub fn join<T>(items: &[T], text_of: impl Fn(&T) -> String) -> String {
    items.iter().map(text_of).collect::<Vec<_>>().join(", ")
}

pub fn in_parentheses(list: String) -> String {
    if list.is_empty() { list } else { format!("({list})") }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

impl Printer<'_> {
    /// The first for the 1973 language, the second for the others.
    pub fn either<T>(&self, early: T, late: T) -> T {
        if self.program.dialect == Dialect::Pearl73 { early } else { late }
    }

    pub fn name(&self, variable: usize) -> &str {
        &self.program.variables[variable].name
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
        }
    }

    /// What follows the name in a declaration or a parameter list.
    fn attributes(&self, variable: &Variable) -> String {
        let prefix = match variable.shape {
            Shape::Single => String::new(),
            Shape::Array(low, high) => format!("({low}:{high}) "),
            Shape::OpenArray => "() ".into(),
            Shape::Reference => "REF ".into(),
        };
        prefix + &self.type_name(variable.element)
    }

    fn declarations(&self, scope: &Scope) -> String {
        let variables = scope.variables.iter().map(|&id| {
            let variable = &self.program.variables[id];
            let values = join(&variable.initial, |value| self.constant(value));
            let initial = match variable.initial.len() {
                0 => String::new(),
                1 => self.either(format!(" := {values}"), format!(" INIT({values})")),
                _ => format!(" {}({values})", self.either(":= ", "INIT")),
            };
            format!("DCL {} {}{initial};\n", variable.name, self.attributes(variable))
        });
        variables.chain(scope.procedures.iter().map(|&id| self.procedure(&self.program.procedures[id]))).collect()
    }

    fn procedure(&self, Procedure { name, parameters, result, body }: &Procedure) -> String {
        let mode = |&id: &usize| {
            let parameter = &self.program.variables[id];
            let (before, after) =
                if parameter.is_alias { ("", self.either("", " IDENT")) } else { (self.either("VAL ", ""), "") };
            format!("{before}{}{after}", self.attributes(parameter))
        };
        let named = in_parentheses(join(parameters, |id| format!("{} {}", self.name(*id), mode(id))));
        let (result, body) = (result.map(|result| self.type_name(result)), self.scope(body));
        let heading = match self.program.dialect {
            Dialect::Pearl73 => {
                format!(
                    "DCL {name} PROC {} {} = {named} BEGIN",
                    in_parentheses(join(parameters, mode)),
                    result.unwrap_or_default()
                )
            }
            _ => format!(
                "{name}: PROC{named}{};",
                result.map(|result| format!(" RETURNS({result})")).unwrap_or_default()
            ),
        };
        format!("{heading}\n{body}END;\n")
    }

    fn scope(&self, scope: &Scope) -> String {
        indented(&self.declarations(scope)) + &self.list(&scope.statements)
    }

    fn list(&self, statements: &[Statement]) -> String {
        let kept = statements.iter().filter(|statement| !self.program.removed.contains(&statement.id));
        let mut lines: Vec<_> = kept.map(|statement| self.action(&statement.action)).collect();
        if lines.last().is_none_or(|last| last.ends_with(':')) {
            lines.push(self.either("SKIP;", ";").into());
        }
        indented(&lines.join("\n"))
    }

    fn action(&self, action: &Action) -> String {
        match action {
            Action::Assign(place, value) => {
                let is_target =
                    self.program.variables[place.variable].shape == Shape::Reference && place.field.is_none();
                let dereference = if is_target { self.either("VAL ", "CONT ") } else { "" };
                format!("{dereference}{} := {};", self.place(place), self.expr(value))
            }
            Action::SetBit(byte, position, value) => {
                let byte = self.name(*byte);
                let target = self.either(format!("SUBLBIT({byte}, {position}, 1)"), format!("{byte}.BIT({position})"));
                format!("{target} := {};", self.expr(value))
            }
            Action::Point(reference, target) => {
                format!(
                    "{} := {};",
                    self.name(*reference),
                    target.as_ref().map_or("NIL".into(), |place| self.place(place))
                )
            }
            Action::CopySlice(target, source) => format!("{} := {};", self.slice(*target), self.slice(*source)),
            Action::Print(of, value) => self.output(*of, &self.expr(value)),
            Action::PrintSlice(slice) => {
                let (count, slice) = (slice.2 - slice.1 + 1, self.slice(*slice));
                self.either(
                    format!("WRITE {slice} FORMAT F'({count})(I(21),L)';"),
                    format!("PUT {slice} TO tty BY ({count})(F(21), SKIP);"),
                )
            }
            Action::If(condition, then, otherwise) => {
                let otherwise =
                    if otherwise.is_empty() { String::new() } else { format!("ELSE\n{}", self.list(otherwise)) };
                format!("IF {} THEN\n{}{otherwise}{};", self.expr(condition), self.list(then), self.either("FI", "FIN"))
            }
            Action::Case(selector, lists) => {
                let mut lists: Vec<_> = lists.iter().map(|list| self.list(list)).collect();
                let out = lists.pop().unwrap_or_default();
                let (first, further, end) = self.either(("IN", ",\n", "ESAC"), ("ALT", "ALT\n", "FIN"));
                format!("CASE {} {first}\n{}OUT\n{out}{end};", self.expr(selector), lists.join(further))
            }
            Action::Loop(head) => {
                let [from, step, to] = [&head.from, &head.step, &head.to].map(|part| self.expr(part));
                let condition = head.condition.as_ref().map(|condition| format!(" WHILE {}", self.expr(condition)));
                let (start, end) = self.either(("DO", "DONE"), ("REPEAT", "END"));
                let (counter, condition) = (self.name(head.counter), condition.unwrap_or_default());
                format!(
                    "FOR {counter} FROM {from} BY {step} TO {to}{condition} {start}\n{}{end};",
                    self.scope(&head.body)
                )
            }
            Action::Block(scope) => format!("BEGIN\n{}END;", self.scope(scope)),
            Action::Label(label) => format!("{}:", self.program.labels[*label]),
            Action::Goto(label) => format!("GOTO {};", self.program.labels[*label]),
            Action::Exit => "EXIT;".into(),
            Action::Call(procedure, arguments) => format!("CALL {};", self.call(*procedure, arguments)),
            Action::Return(value) => {
                format!("RETURN{};", in_parentheses(join(value.as_slice(), |value| self.expr(value))))
            }
            Action::Wait => self.either("DELAY DURING 1 SEC;", "AFTER 1 SEC RESUME;").into(),
            Action::On(signal, reaction) => {
                let early =
                    if *signal == Signal::Nil { "NILREFERENCE".into() } else { format!("{signal:?}").to_uppercase() };
                format!(
                    "{}: BEGIN\n{}END;",
                    self.either(format!("RESPONSE {early}"), format!("ON {signal:?}")),
                    self.list(reaction)
                )
            }
        }
    }

    fn slice(&self, (array, first, last): Slice) -> String {
        format!("{}({first}:{last})", self.name(array))
    }

    fn output(&self, of: Type, value: &str) -> String {
        let format = match of {
            Type::Bits(length) => format!("B({length})"),
            Type::Chars(length) => format!("{}({length})", self.either("S", "A")),
            _ => self.either("I(21)", "F(21)").into(),
        };
        self.either(format!("WRITE ({value}) FORMAT F'{format},L';"), format!("PUT {value} TO tty BY {format}, SKIP;"))
    }
}
