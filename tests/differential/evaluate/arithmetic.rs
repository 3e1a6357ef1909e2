//! What the evaluator's operators do, worked out in 128 bits.

use super::Stop;
use crate::model::{DAY, Dialect, Operator, Prefix, Signal, Type, Value};

impl Value {
    pub fn zero(of: Type, fields: &[(String, Type)]) -> Value {
        match of {
            Type::Integer(_) => Value::Integer(0),
            Type::Real => Value::Real(0.0),
            Type::Bits(length) => Value::Bits(0, length),
            Type::Chars(length) => Value::Chars(" ".repeat(length as usize)),
            Type::Clock => Value::Clock(0),
            Type::Duration => Value::Duration(0),
            Type::Function => Value::Function(None),
            Type::Record => Value::Record(fields.iter().map(|(_, field)| Value::zero(*field, fields)).collect()),
        }
    }

    pub fn truth(holds: bool) -> Value {
        Value::Bits(holds.into(), 1)
    }

    pub fn integer(&self) -> i128 {
        match *self {
            Value::Integer(value) | Value::Clock(value) | Value::Duration(value) => value,
            Value::Bits(value, _) => value.into(),
            _ => panic!("{self:?} is not whole"),
        }
    }

    pub fn real(&self) -> f64 {
        if let Value::Real(value) = *self { value } else { self.integer() as f64 }
    }

    /// The value as a variable of this type holds it.
    pub fn widened(self, to: Type) -> Value {
        match (self, to) {
            (Value::Chars(text), Type::Chars(length)) => Value::Chars(format!("{text:0$}", length as usize)),
            (other, Type::Real) => Value::Real(other.real()),
            (other, _) => other,
        }
    }

    /// The digits or characters alone.
    pub fn bare(&self) -> String {
        match self {
            Value::Bits(value, length) => format!("{value:00$b}", *length as usize),
            Value::Chars(text) => text.clone(),
            other => other.integer().to_string(),
        }
    }
}

fn in_range(value: Option<i128>, of: Type) -> Result<Value, Stop> {
    let Type::Integer(precision) = of else { panic!("{of:?} is not whole") };
    let fitting = value.filter(|value| (-1 << precision..1 << precision).contains(value));
    fitting.map(Value::Integer).ok_or(Stop::Signal(Signal::Overflow))
}

pub fn unary(prefix: Prefix, result: Type, operand: Value) -> Result<Value, Stop> {
    match (prefix, operand) {
        (Prefix::Not, Value::Bits(value, length)) => Ok(Value::Bits(!value & ((1 << length) - 1), length)),
        (Prefix::Negate, Value::Real(value)) => Ok(Value::Real(-value)),
        (Prefix::Absolute, Value::Real(value)) => Ok(Value::Real(value.abs())),
        (Prefix::Negate, Value::Duration(value)) => Ok(Value::Duration(-value)),
        (Prefix::Absolute, Value::Duration(value)) => Ok(Value::Duration(value.abs())),
        // The dialects give the result different precisions.
        (_, Value::Real(value)) if value.abs() > 30_000.0 => Err(Stop::Unspecified),
        (Prefix::Round, Value::Real(value)) => in_range(Some(value.round() as i128), result),
        (Prefix::Floor, Value::Real(value)) => in_range(Some(value.floor() as i128), result),
        (Prefix::Negate, whole) => in_range(Some(-whole.integer()), result),
        (Prefix::Absolute, whole) => in_range(Some(whole.integer().abs()), result),
        (_, whole) => in_range(Some(whole.integer()), result),
    }
}

pub fn binary(dialect: Dialect, operator: Operator, result: Type, left: Value, right: Value) -> Result<Value, Stop> {
    let is_real = matches!(left, Value::Real(_)) || matches!(right, Value::Real(_));
    let is_less = || if is_real { left.real() < right.real() } else { left.integer() < right.integer() };
    match (operator, &left, &right) {
        (Operator::Equal, ..) => Ok(Value::truth(left == right)),
        (Operator::Unequal, ..) => Ok(Value::truth(left != right)),
        (Operator::Less, ..) => Ok(Value::truth(is_less())),
        (Operator::GreaterOrEqual, ..) => Ok(Value::truth(!is_less())),
        (_, Value::Chars(left), Value::Chars(right)) => Ok(Value::Chars(format!("{left}{right}"))),
        (_, &Value::Bits(bits, length), _) => Ok(Value::Bits(on_bits(operator, bits, length, right.integer()), length)),
        _ if matches!(result, Type::Clock | Type::Duration) => on_times(dialect, operator, result, &left, &right),
        _ if is_real => on_reals(operator, left.real(), right.real()),
        _ => on_integers(dialect, operator, result, left.integer(), right.integer()),
    }
}

fn on_bits(operator: Operator, bits: u32, length: u32, right: i128) -> u32 {
    let turn = right.rem_euclid(length.into()) as u32;
    let unmasked = match operator {
        Operator::And => bits & right as u32,
        Operator::Or => bits | right as u32,
        Operator::Shift if right < 0 => bits >> -right,
        Operator::Shift => bits << right,
        _ => bits << turn | bits >> (length - turn),
    };
    unmasked & ((1 << length) - 1)
}

fn on_times(dialect: Dialect, operator: Operator, result: Type, left: &Value, right: &Value) -> Result<Value, Stop> {
    let (one, other) = (left.integer(), right.integer());
    let value = match operator {
        Operator::Add => one + other,
        Operator::Subtract => one - other,
        Operator::Multiply => one * other,
        _ if other != 0 && one % other == 0 => one / other,
        _ => return Err(Stop::Unspecified),
    };
    let is_earlier_clock = matches!(right, Value::Clock(_)) && value < 0;
    match result {
        Type::Clock => Ok(Value::Clock(value.rem_euclid(DAY))),
        _ if value.abs() > 20 * DAY || (is_earlier_clock && dialect != Dialect::Pearl90) => Err(Stop::Unspecified),
        _ => Ok(Value::Duration(value)),
    }
}

fn on_reals(operator: Operator, left: f64, right: f64) -> Result<Value, Stop> {
    let value = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        _ => left / right,
    };
    if value.is_finite() { Ok(Value::Real(value)) } else { Err(Stop::Unspecified) }
}

fn on_integers(dialect: Dialect, operator: Operator, result: Type, left: i128, right: i128) -> Result<Value, Stop> {
    let value = match operator {
        Operator::Divide | Operator::Remainder if right == 0 => return Err(Stop::Signal(Signal::ZeroDivide)),
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Power => left.checked_pow(right as u32),
        Operator::Divide => left.checked_div(right),
        _ if dialect == Dialect::Pearl73 => left.checked_rem_euclid(right),
        _ => left.checked_rem(right),
    };
    in_range(value, result)
}
