//! Finds the values of expressions, and the addresses of places.

use std::ops::Range;

use super::arithmetic::{binary, unary};
use super::{Binding, Machine, Stop};
use crate::model::{Address, Argument, DAY, Dialect, Expr, Place, Signal, Slice, Value};

impl<'a> Machine<'a> {
    pub(super) fn holds(&mut self, condition: &'a Expr) -> Result<bool, Stop> {
        Ok(self.integer(condition)? == 1)
    }

    pub(super) fn integer(&mut self, expr: &'a Expr) -> Result<i128, Stop> {
        Ok(self.value(expr)?.integer())
    }

    pub(super) fn value(&mut self, expr: &'a Expr) -> Result<Value, Stop> {
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Load(place) => self.address(place).map(|address| self.cell(address).clone())?,
            Expr::Unary(prefix, result, operand) => unary(*prefix, *result, self.value(operand)?)?,
            Expr::Binary(operator, result, sides) => {
                binary(self.program.dialect, *operator, *result, self.value(&sides[0])?, self.value(&sides[1])?)?
            }
            Expr::Choose(parts) => {
                self.holds(&parts[0]).and_then(|holds| self.value(&parts[if holds { 1 } else { 2 }]))?
            }
            Expr::Bit(variable, position) => {
                // The language of 1973 writes the position first, the others the variable.
                let (before, position) = (self.content(*variable), self.integer(position)? as usize);
                let bits = if self.program.dialect == Dialect::Pearl73 { self.content(*variable) } else { before };
                Value::truth(bits.bare().as_bytes()[position - 1] == b'1')
            }
            Expr::LowerBound(array) => Value::Integer(self.binding(*array).bounds.0),
            Expr::Same(one, other) => {
                Value::truth(self.content(*one) == other.map_or(Value::Reference(None), |other| self.content(other)))
            }
            Expr::Call(procedure, arguments) => self.call(*procedure, arguments)?.expect("a function ends in RETURN"),
            Expr::Function(procedure) => {
                self.world.environments.push(self.environment.clone());
                Value::Function(Some((*procedure, self.world.environments.len() - 1)))
            }
            Expr::Apply(holder, argument) => self.apply(*holder, argument)?,
            Expr::Now => Value::Clock(self.world.scheduler.now % DAY),
            Expr::Try(semaphore) => {
                let semaphore = self.semaphore(semaphore)?;
                Value::truth(self.world.scheduler.locks.try_request(semaphore))
            }
        })
    }

    pub(super) fn call(&mut self, procedure: usize, arguments: &'a [Argument]) -> Result<Option<Value>, Stop> {
        let parameters = &self.program.procedures[procedure].parameters;
        let bind = |(&parameter, argument): (&usize, &'a Argument)| match argument {
            Argument::Alias(place) => Ok(Binding { address: self.address(place)?, ..self.binding(place.variable) }),
            Argument::Value(value) => self.copy(parameter, value),
        };
        let bound = parameters.iter().zip(arguments).map(bind).collect::<Result<_, _>>()?;
        self.enter(procedure, self.environment.clone(), bound)
    }

    fn apply(&mut self, holder: usize, argument: &'a Expr) -> Result<Value, Stop> {
        let Value::Function(Some((procedure, environment))) = self.content(holder) else {
            // It is open whether NIL is noticed before the argument is evaluated.
            let is_plain = matches!(argument, Expr::Constant(_));
            return Err(if is_plain { Stop::Signal(Signal::Nil) } else { Stop::Unspecified });
        };
        let bound = self.copy(self.program.procedures[procedure].parameters[0], argument)?;
        let result = self.enter(procedure, self.world.environments[environment].clone(), vec![bound])?;
        Ok(result.expect("a function ends in RETURN"))
    }

    fn copy(&mut self, parameter: usize, argument: &'a Expr) -> Result<Binding, Stop> {
        let value = self.value(argument)?.widened(self.program.variables[parameter].element);
        self.world.memory.push(value);
        Ok(Binding { address: (self.world.memory.len() - 1, None), bounds: (0, 0) })
    }

    pub(super) fn address(&mut self, place: &'a Place) -> Result<Address, Stop> {
        let mut address = self.binding(place.variable).address;
        if let Value::Reference(target) = self.content(place.variable) {
            address = target.ok_or(Stop::Signal(Signal::Nil))?;
        }
        if let Some(index) = &place.index {
            let index = self.integer(index)?;
            address.0 = self.cells((place.variable, index, index))?.start;
        }
        Ok((address.0, place.field.or(address.1)))
    }

    pub(super) fn cells(&self, (array, first, last): Slice) -> Result<Range<usize>, Stop> {
        let Binding { address: (start, _), bounds: (low, high) } = self.binding(array);
        if first < low || last > high {
            return Err(Stop::Signal(Signal::Bounds));
        }
        Ok(start + (first - low) as usize..start + (last + 1 - low) as usize)
    }
}
