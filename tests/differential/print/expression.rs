//! Writes expressions as PEARL, with few parentheses, so that the ranks of operators are tested too.

use super::{Printer, in_parentheses, join};
use crate::model::{Argument, Dialect, Expr, Operator, Place, Prefix, SECOND, Semaphore, Type, Value};

const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const LOOSEST_RANK: u8 = 7;

impl Printer<'_> {
    pub fn double_precision(&self) -> u32 {
        if self.program.dialect == Dialect::RtosUh { 55 } else { 52 }
    }

    pub fn constant(&self, value: &Value) -> String {
        match value {
            Value::Integer(value) if self.program.dialect == Dialect::RtosUh && value.abs() > 32767 => {
                format!("{value}(31)")
            }
            Value::Real(value) => self.either(format!("{value:?}"), format!("{value:?}({})", self.double_precision())),
            Value::Bits(..) => self.either(format!("B'{}'", value.bare()), format!("'{}'B", value.bare())),
            Value::Clock(time) => {
                format!("{}:{}:{}", time / HOUR, time / MINUTE % 60, (time % MINUTE) as f64 / SECOND as f64)
            }
            Value::Duration(time) => {
                let (sign, time) = (if *time < 0 { "-" } else { "" }, time.abs());
                let larger = if time < MINUTE {
                    String::new()
                } else {
                    format!("{} HRS {} MIN ", time / HOUR, time / MINUTE % 60)
                };
                format!("{sign}{larger}{} SEC", (time % MINUTE) as f64 / SECOND as f64)
            }
            Value::Chars(text) => format!("'{}'", text.replace('\'', "''")),
            other => other.bare(),
        }
    }

    pub fn place(&self, Place { variable, index, field }: &Place) -> String {
        let index = in_parentheses(join(index.as_slice(), |index| self.expr(index)));
        let field = field.map(|field| format!(".{}", self.field_name(field))).unwrap_or_default();
        format!("{}{index}{field}", self.name(*variable))
    }

    pub fn call(&self, procedure: usize, arguments: &[Argument]) -> String {
        let arguments = join(arguments, |argument| match argument {
            Argument::Value(value) => self.expr(value),
            Argument::Alias(place) => self.place(place),
        });
        format!("{}{}", self.program.procedures[procedure].name, in_parentheses(arguments))
    }

    pub fn semaphore(&self, semaphore: &Semaphore) -> String {
        match semaphore {
            Semaphore::Single(number) => format!("GATE{number}"),
            Semaphore::Element(index) => format!("GATES({})", self.expr(index)),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.operand(expr, LOOSEST_RANK)
    }

    /// In parentheses if its rank is looser than `loosest`.
    fn operand(&self, expr: &Expr, loosest: u8) -> String {
        let (rank, text) = self.ranked(expr);
        if rank > loosest { format!("({text})") } else { text }
    }

    fn ranked(&self, expr: &Expr) -> (u8, String) {
        match expr {
            Expr::Constant(value) => {
                let text = self.constant(value);
                (text.starts_with('-').into(), text)
            }
            Expr::Load(place) => (0, self.place(place)),
            Expr::Call(procedure, arguments) => (0, self.call(*procedure, arguments)),
            Expr::Function(procedure) => (0, self.program.procedures[*procedure].name.clone()),
            Expr::Apply(holder, argument) => (0, format!("{}({})", self.name(*holder), self.expr(argument))),
            Expr::Now => (0, self.either("TIME", "NOW").into()),
            Expr::Try(semaphore) => (0, format!("(TRY {})", self.semaphore(semaphore))),
            Expr::LowerBound(array) => (1, format!("LWB {}", self.name(*array))),
            Expr::Unary(prefix, result, operand) => (1, self.unary(*prefix, *result, self.operand(operand, 0))),
            Expr::Binary(operator, result, sides) => {
                let (rank, symbol) = self.operator(*operator, *result);
                let left = self.operand(&sides[0], if rank == 1 { 0 } else { rank });
                (rank, format!("{left} {symbol} {}", self.operand(&sides[1], rank - 1)))
            }
            Expr::Choose(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                (0, format!("(IF {condition} THEN {then} ELSE {otherwise} {})", self.either("FI", "FIN")))
            }
            Expr::Bit(byte, position) => {
                let (byte, position) = (self.name(*byte), self.expr(position));
                self.either((2, format!("({position}) LBIT {byte}")), (0, format!("{byte}.BIT({position})")))
            }
            Expr::Same(one, other) => {
                (5, format!("{} IS {}", self.name(*one), other.map_or("NIL", |other| self.name(other))))
            }
        }
    }

    fn unary(&self, prefix: Prefix, result: Type, operand: String) -> String {
        let word = match (prefix, result) {
            (Prefix::Fit, Type::Integer(precision)) => {
                let digits = if precision > 31 { 18 } else { 9 };
                return self.either(format!("{operand} FIT {digits}"), format!("{operand} FIT 1({precision})"));
            }
            (Prefix::Negate, _) => "-",
            (Prefix::Absolute, _) => "ABS",
            (Prefix::Round, _) => "ROUND",
            (Prefix::Floor, _) => "ENTIER",
            (Prefix::Not | Prefix::Fit, _) => "NOT",
        };
        format!("{word} {operand}")
    }

    fn operator(&self, operator: Operator, result: Type) -> (u8, &'static str) {
        match operator {
            Operator::Power => (1, "**"),
            Operator::Multiply => (2, "*"),
            Operator::Divide if matches!(result, Type::Real | Type::Duration) => (2, "/"),
            Operator::Divide => (2, self.either("./.", "//")),
            Operator::Remainder => (2, self.either("MOD", "REM")),
            Operator::Concatenate => self.either((3, "//"), (2, "CAT")),
            Operator::Add => (3, "+"),
            Operator::Subtract => (3, "-"),
            Operator::Shift => (3, self.either("==", "SHIFT")),
            Operator::Rotate => (3, "<>"),
            Operator::Less => (4, "<"),
            Operator::GreaterOrEqual => (4, ">="),
            Operator::Equal => (5, self.either("=", "==")),
            Operator::Unequal => (5, "/="),
            Operator::And => (6, "AND"),
            Operator::Or => (LOOSEST_RANK, "OR"),
        }
    }
}
