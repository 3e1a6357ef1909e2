//! Runs a generated program directly, sharing nothing with the transpiler or the runtime.

use crate::arithmetic::{binary, unary};
use crate::model::*;

const MAX_STEPS: usize = 3000;
const MAX_CALL_DEPTH: usize = 30;

/// Why a statement did not reach its end.
pub enum Stop {
    Jump(usize),
    Exit,
    Return(Option<Value>),
    Signal(Signal),
    /// The language leaves the result open, or the program may never end.
    Unspecified,
}

pub struct Run<'a> {
    pub output: Vec<String>,
    /// If the task did not end normally: why, and at which statement.
    pub failure: Option<(Stop, &'a Statement)>,
    pub handled_signals: usize,
}

#[derive(Clone, Copy)]
struct Binding {
    address: Address,
    bounds: (i128, i128),
}

struct Machine<'a> {
    program: &'a Program,
    memory: Vec<Value>,
    /// For each variable, one for each live activation. With no procedure values, the latest is the visible one.
    bindings: Vec<Vec<Binding>>,
    reactions: Vec<Vec<(Signal, &'a [Statement])>>,
    culprit: Option<&'a Statement>,
    steps: usize,
    run: Run<'a>,
}

pub fn run(program: &Program) -> Run<'_> {
    let run = Run { output: Vec::new(), failure: None, handled_signals: 0 };
    let bindings = vec![Vec::new(); program.variables.len()];
    let mut machine =
        Machine { program, memory: Vec::new(), bindings, reactions: Vec::new(), culprit: None, steps: 0, run };
    let ending = machine.with_variables(&program.module.variables, |machine| machine.scope(&program.task));
    Run { failure: ending.err().zip(machine.culprit), ..machine.run }
}

impl<'a> Machine<'a> {
    fn scope(&mut self, scope: &'a Scope) -> Result<(), Stop> {
        self.with_variables(&scope.variables, |machine| machine.list(&scope.statements, None))
    }

    fn with_variables<T>(&mut self, variables: &[usize], body: impl FnOnce(&mut Self) -> T) -> T {
        for &id in variables {
            let Variable { element, shape, initial, .. } = &self.program.variables[id];
            let bounds = if let Shape::Array(low, high) = *shape { (low, high) } else { (0, 0) };
            self.bindings[id].push(Binding { address: (self.memory.len(), None), bounds });
            let zero = if *shape == Shape::Reference {
                Value::Reference(None)
            } else {
                Value::zero(*element, &self.program.fields)
            };
            self.memory.extend((0..=(bounds.1 - bounds.0) as usize).map(|at| initial.get(at).unwrap_or(&zero).clone()));
        }
        let result = body(self);
        variables.iter().for_each(|&id| _ = self.bindings[id].pop());
        result
    }

    /// Runs the statements from their start, or from the label `entry`.
    fn list(&mut self, statements: &'a [Statement], mut entry: Option<usize>) -> Result<(), Stop> {
        let position = |label| statements.iter().position(|statement| statement.holds_label(&|held| held == label));
        let mut at = entry.map_or(Some(0), position).unwrap_or(statements.len());
        while let Some(statement) = statements.get(at) {
            at += 1;
            match self.statement(statement, entry.take()) {
                Err(Stop::Jump(label)) => (at, entry) = (position(label).ok_or(Stop::Jump(label))?, Some(label)),
                Err(stop @ (Stop::Signal(_) | Stop::Unspecified)) => {
                    self.culprit.get_or_insert(statement);
                    return Err(stop);
                }
                other => other?,
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement, entry: Option<usize>) -> Result<(), Stop> {
        self.steps += 1;
        match &statement.action {
            _ if self.program.removed.contains(&statement.id) => {}
            Action::Goto(_) | Action::Call(..) if self.steps > MAX_STEPS => return Err(Stop::Unspecified),
            Action::Label(_) | Action::Wait => {}
            Action::Assign(place, value) => {
                // Either side may be evaluated first.
                let (address, value) = match (self.address(place), self.value(value)) {
                    (Err(Stop::Signal(one)), Err(Stop::Signal(other))) if one != other => {
                        return Err(Stop::Unspecified);
                    }
                    (Err(_), Err(Stop::Unspecified)) => return Err(Stop::Unspecified),
                    (address, value) => (address?, value?),
                };
                *self.cell(address) = value.widened(self.program.type_of(place));
            }
            Action::SetBit(variable, position, value) => {
                let bit = self.value(value)?.integer() as u32;
                if let Value::Bits(bits, length) = self.cell(self.binding(*variable).address) {
                    *bits = *bits & !(1 << (*length - position)) | bit << (*length - position);
                }
            }
            Action::Point(reference, target) => {
                let target = target.as_ref().map(|place| self.address(place)).transpose()?;
                *self.cell(self.binding(*reference).address) = Value::Reference(target);
            }
            Action::CopySlice(target, source) => {
                let values = self.memory[self.cells(*source)].to_vec();
                let target = self.cells(*target);
                self.memory[target].clone_from_slice(&values);
            }
            Action::Print(_, value) => {
                let line = self.value(value)?.printed();
                self.run.output.push(line);
            }
            Action::PrintSlice(slice) => {
                let cells = self.cells(*slice);
                self.run.output.extend(self.memory[cells].iter().map(Value::printed));
            }
            Action::If(condition, then, otherwise) => {
                let is_then = match entry {
                    Some(label) => then.iter().any(|inner| inner.holds_label(&|held| held == label)),
                    None => self.holds(condition)?,
                };
                self.list(if is_then { then } else { otherwise }, entry)?;
            }
            Action::Case(selector, lists) => {
                let chosen = usize::try_from(self.value(selector)?.integer() - 1).unwrap_or(usize::MAX);
                self.list(&lists[chosen.min(lists.len() - 1)], None)?;
            }
            Action::Loop(head) => absorb_exit(self.repeat(head))?,
            Action::Block(scope) => absorb_exit(self.scope(scope))?,
            Action::Goto(label) => return Err(Stop::Jump(*label)),
            Action::Exit => return Err(Stop::Exit),
            Action::Call(procedure, arguments) => _ = self.call(*procedure, arguments)?,
            Action::Return(value) => {
                return Err(Stop::Return(value.as_ref().map(|value| self.value(value)).transpose()?));
            }
            Action::On(signal, reaction) => self.reactions.last_mut().unwrap().push((*signal, reaction)),
        }
        Ok(())
    }

    fn repeat(&mut self, Loop { counter, from, step, to, condition, body }: &'a Loop) -> Result<(), Stop> {
        let (mut count, step, to) =
            (self.value(from)?.integer(), self.value(step)?.integer(), self.value(to)?.integer());
        self.with_variables(&[*counter], |machine| {
            while (to - count) * step >= 0 {
                *machine.cell(machine.binding(*counter).address) = Value::Integer(count);
                if !condition.as_ref().map_or(Ok(true), |condition| machine.holds(condition))? {
                    break;
                }
                machine.scope(body)?;
                count += step;
            }
            Ok(())
        })
    }

    fn call(&mut self, procedure: usize, arguments: &'a [Argument]) -> Result<Option<Value>, Stop> {
        let Procedure { parameters, result, body, .. } = &self.program.procedures[procedure];
        if self.reactions.len() > MAX_CALL_DEPTH || self.steps > MAX_STEPS {
            return Err(Stop::Unspecified);
        }
        let bound = parameters.iter().zip(arguments).map(|(&parameter, argument)| self.bind(parameter, argument));
        let bound = bound.collect::<Result<Vec<_>, _>>()?;
        parameters.iter().zip(bound).for_each(|(&parameter, binding)| self.bindings[parameter].push(binding));
        self.reactions.push(Vec::new());
        let ending = self.with_variables(&body.variables, |machine| machine.with_reactions(&body.statements));
        self.reactions.pop();
        parameters.iter().for_each(|&parameter| _ = self.bindings[parameter].pop());
        match ending {
            Err(Stop::Return(value)) => Ok(value.zip(*result).map(|(value, result)| value.widened(result))),
            other => other.map(|()| None),
        }
    }

    fn bind(&mut self, parameter: usize, argument: &'a Argument) -> Result<Binding, Stop> {
        match argument {
            Argument::Alias(place) => Ok(Binding { address: self.address(place)?, ..self.binding(place.variable) }),
            Argument::Value(value) => {
                let value = self.value(value)?.widened(self.program.variables[parameter].element);
                self.memory.push(value);
                Ok(Binding { address: (self.memory.len() - 1, None), bounds: (0, 0) })
            }
        }
    }

    fn with_reactions(&mut self, body: &'a [Statement]) -> Result<(), Stop> {
        let mut entry = None;
        loop {
            let ending = self.list(body, entry);
            let Err(Stop::Signal(signal)) = ending else { return ending };
            let in_force = self.reactions.last().into_iter().flatten().rfind(|(handled, _)| *handled == signal);
            let Some(&(_, reaction)) = in_force else { return ending };
            self.culprit = None;
            self.run.handled_signals += 1;
            match self.list(reaction, None) {
                Err(Stop::Jump(label)) if body.iter().any(|own| own.holds_label(&|held| held == label)) => {
                    entry = Some(label)
                }
                other => return other,
            }
        }
    }

    fn holds(&mut self, condition: &'a Expr) -> Result<bool, Stop> {
        Ok(self.value(condition)?.integer() == 1)
    }

    fn value(&mut self, expr: &'a Expr) -> Result<Value, Stop> {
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
                let position = self.value(position)?.integer() as usize;
                Value::truth(self.content(*variable).printed().as_bytes()[position - 1] == b'1')
            }
            Expr::LowerBound(array) => Value::Integer(self.binding(*array).bounds.0),
            Expr::Same(one, other) => {
                Value::truth(self.content(*one) == other.map_or(Value::Reference(None), |other| self.content(other)))
            }
            Expr::Call(procedure, arguments) => self.call(*procedure, arguments)?.expect("a function ends in RETURN"),
        })
    }

    fn address(&mut self, place: &'a Place) -> Result<Address, Stop> {
        let Binding { mut address, bounds: (low, high) } = self.binding(place.variable);
        if let Value::Reference(target) = self.content(place.variable) {
            address = target.ok_or(Stop::Signal(Signal::Nil))?;
        }
        if let Some(index) = &place.index {
            let index = self.value(index)?.integer();
            address.0 += (low..=high).position(|valid| valid == index).ok_or(Stop::Signal(Signal::Bounds))?;
        }
        Ok((address.0, place.field.or(address.1)))
    }

    fn binding(&self, variable: usize) -> Binding {
        *self.bindings[variable].last().unwrap()
    }

    fn content(&mut self, variable: usize) -> Value {
        self.cell(self.binding(variable).address).clone()
    }

    fn cells(&self, (array, first, last): Slice) -> std::ops::RangeInclusive<usize> {
        let Binding { address: (start, _), bounds: (low, _) } = self.binding(array);
        start + (first - low) as usize..=start + (last - low) as usize
    }

    fn cell(&mut self, (cell, field): Address) -> &mut Value {
        match (&mut self.memory[cell], field) {
            (Value::Record(fields), Some(field)) => &mut fields[field],
            (whole, _) => whole,
        }
    }
}

fn absorb_exit(ending: Result<(), Stop>) -> Result<(), Stop> {
    if let Err(Stop::Exit) = ending { Ok(()) } else { ending }
}
