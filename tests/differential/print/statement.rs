//! Writes statements as PEARL.

use super::{MARK, Printer, in_parentheses, indented, join};
use crate::model::{
    Action, Activation, Dialect, Expr, Format, Item, Moment, Part, Shape, Signal, Slice, Statement, Type,
};

impl Printer<'_> {
    pub fn list(&self, statements: &[Statement]) -> String {
        let is_kept = |statement: &&Statement| match statement.action {
            Action::Label(label) => self.has(Part::Label(label)),
            _ => self.has(Part::Statement(statement.id)),
        };
        let marked = |statement: &Statement| format!("{MARK}{}{MARK}{}", statement.id, self.action(&statement.action));
        let mut lines: Vec<_> = statements.iter().filter(is_kept).map(marked).collect();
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
                let (byte, position) = (self.name(*byte), self.expr(position));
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
            Action::Put(items, formats) => {
                let (items, formats) = (self.items(items), self.formats(formats));
                self.either(
                    format!("WRITE ({items}) FORMAT F'{formats}';"),
                    format!("PUT {items} TO tty BY {formats};"),
                )
            }
            Action::Get(items, formats) => {
                let (items, formats) = (self.items(items), self.formats(formats));
                let source = if self.program.dialect == Dialect::RtosUh { "tty" } else { "keys" };
                self.either(
                    format!("READ ({items}) FORMAT F'{formats}';"),
                    format!("GET {items} FROM {source} BY {formats};"),
                )
            }
            Action::Convert(place, value) if self.program.type_of(place) == Type::Chars(4) => {
                format!("CONVERT {} TO {} BY F(4);", self.expr(value), self.place(place))
            }
            Action::Convert(place, value) => {
                format!("CONVERT {} FROM '{:>3}' BY F(3);", self.place(place), self.expr(value))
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
            Action::Repeat(condition, body) => {
                let condition = condition.as_ref().map(|condition| format!("WHILE {} ", self.expr(condition)));
                let (start, end) = self.either(("DO", "DONE"), ("REPEAT", "END"));
                format!("{}{start}\n{}{end};", condition.unwrap_or_default(), self.scope(body))
            }
            Action::Block(scope) => format!("BEGIN\n{}END;", self.scope(scope)),
            Action::Label(label) => format!("{}:", self.program.labels[*label].name),
            Action::Goto(label) => format!("GOTO {};", self.program.labels[*label].name),
            Action::Exit => "EXIT;".into(),
            Action::Call(procedure, arguments) => format!("CALL {};", self.call(*procedure, arguments)),
            Action::Return(value) => {
                format!("RETURN{};", in_parentheses(join(value.as_slice(), |value| self.expr(value))))
            }
            Action::Wait(moment) => {
                self.either(format!("DELAY {};", self.end(moment)), format!("{} RESUME;", self.start(moment)))
            }
            Action::Activate(activation) => self.activation(activation),
            Action::Control(operation, task) => format!("{} {};", keyword(operation), self.program.tasks[*task].name),
            Action::Request(list) => format!("REQUEST {};", join(list, |semaphore| self.semaphore(semaphore))),
            Action::Release(list) => format!("RELEASE {};", join(list, |semaphore| self.semaphore(semaphore))),
            Action::Bolt(operation) => format!("{} SHELF;", keyword(operation)),
            Action::On(signal, reaction) => {
                let early = if *signal == Signal::Nil { "NILREFERENCE".into() } else { keyword(signal) };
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

    fn activation(&self, Activation { start, repetition, task, priority }: &Activation) -> String {
        let words = [
            start.as_ref().map(|start| self.start(start)),
            repetition.as_ref().map(|(period, end)| format!("ALL {} {}", self.expr(period), self.end(end))),
            Some(format!("ACTIVATE {}", self.program.tasks[*task].name)),
            priority.as_ref().map(|priority| format!("PRIORITY {}", self.expr(priority))),
        ];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ") + ";"
    }

    fn start(&self, moment: &Moment) -> String {
        match moment {
            Moment::After(duration) => format!("AFTER {}", self.expr(duration)),
            Moment::At(clock) => format!("AT {}", self.expr(clock)),
        }
    }

    fn end(&self, moment: &Moment) -> String {
        match moment {
            Moment::After(duration) => format!("DURING {}", self.expr(duration)),
            Moment::At(clock) => format!("UNTIL {}", self.expr(clock)),
        }
    }

    fn items(&self, items: &[Item]) -> String {
        join(items, |item| match item {
            Item::Value(_, value) => self.expr(value),
            Item::Array(array) => self.name(*array).into(),
            Item::Slice(array, first, last) => {
                format!("{}({} : {})", self.name(*array), self.expr(first), self.expr(last))
            }
        })
    }

    fn formats(&self, formats: &[Format]) -> String {
        join(formats, |format| match format {
            Format::Field(of, width, decimals) => self.field(*of, width, *decimals),
            Format::Free(_) => self.either("", "LIST").into(),
            Format::Space(count) => self.either(format!("({})C", self.expr(count)), format!("X({})", self.expr(count))),
            Format::Line => self.either("L", "SKIP").into(),
            Format::Group(factor, round) => {
                let round = self.formats(round);
                format!("({}){}", self.expr(factor), in_parentheses(round))
            }
            Format::Status(place) => format!("RST({})", self.place(place)),
        })
    }

    fn field(&self, of: Type, width: &Expr, decimals: usize) -> String {
        let letter = match of {
            Type::Bits(_) => "B",
            Type::Chars(_) => self.either("S", "A"),
            Type::Clock => "T",
            Type::Duration => "D",
            _ => self.either("I", "F"),
        };
        let decimals = if decimals > 0 { format!(", {decimals}") } else { String::new() };
        format!("{letter}({}{decimals})", self.expr(width))
    }
}

fn keyword(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_uppercase()
}
