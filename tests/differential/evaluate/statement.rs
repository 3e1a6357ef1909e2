//! Runs statements, and the procedures that they call.

use std::mem;

use super::{Binding, Environment, Machine, Stop};
use crate::model::{Action, Expr, Loop, Part, Procedure, Scope, Statement, Type, Value};

const MAX_STEPS: usize = 3000;
const MAX_CALL_DEPTH: usize = 30;

impl<'a> Machine<'a> {
    pub(super) fn scope(&mut self, scope: &'a Scope) -> Result<(), Stop> {
        self.world.allocate(self.program, &scope.variables, &mut self.environment);
        self.list(&scope.statements, None)
    }

    /// Runs the statements from their start, or from the label `entry`.
    fn list(&mut self, statements: &'a [Statement], mut entry: Option<usize>) -> Result<(), Stop> {
        let position = |label| statements.iter().position(|statement| statement.holds_label(&|held| held == label));
        let mut at = entry.map_or(Some(0), position).unwrap_or(statements.len());
        while let Some(statement) = statements.get(at) {
            at += 1;
            match self.statement(statement, entry.take()) {
                Err(Stop::Jump(label, call)) if call == self.call_holding(label) => {
                    (at, entry) = (position(label).ok_or(Stop::Jump(label, call))?, Some(label))
                }
                Err(stop @ (Stop::Signal(_) | Stop::Unspecified)) => {
                    self.culprit.get_or_insert(statement);
                    return Err(stop);
                }
                other => other?,
            }
        }
        Ok(())
    }

    fn call_holding(&self, label: usize) -> usize {
        self.program.labels[label].procedure.map_or(0, |procedure| self.environment.calls[procedure])
    }

    fn statement(&mut self, statement: &'a Statement, entry: Option<usize>) -> Result<(), Stop> {
        self.world.steps += 1;
        match &statement.action {
            _ if self.program.removed.contains(&Part::Statement(statement.id)) => {}
            Action::Goto(_) | Action::Activate(_) if self.world.steps > MAX_STEPS => return Err(Stop::Unspecified),
            Action::Label(_) => {}
            Action::Assign(place, value) => {
                let (address, value) = (self.address(place)?, self.value(value)?);
                *self.cell(address) = value.widened(self.program.type_of(place));
            }
            Action::SetBit(variable, position, value) => {
                let (position, bit) = (self.integer(position)? as u32, self.integer(value)? as u32);
                if let Value::Bits(bits, length) = self.cell(self.binding(*variable).address) {
                    *bits = *bits & !(1 << (*length - position)) | bit << (*length - position);
                }
            }
            Action::Point(reference, target) => {
                let target = target.as_ref().map(|place| self.address(place)).transpose()?;
                *self.cell(self.binding(*reference).address) = Value::Reference(target);
            }
            Action::CopySlice(target, source) => {
                let (target, source) = (self.cells(*target)?, self.cells(*source)?);
                let values = self.world.memory[source].to_vec();
                self.world.memory[target].clone_from_slice(&values);
            }
            Action::Put(items, formats) => self.put(items, formats)?,
            Action::Get(items, formats) => self.get(items, formats)?,
            Action::Convert(place, value) => {
                let (address, number) = (self.address(place)?, self.integer(value)?);
                let is_text = self.program.type_of(place) == Type::Chars(4);
                *self.cell(address) =
                    if is_text { Value::Chars(format!("{number:4}")) } else { Value::Integer(number) };
            }
            Action::If(condition, then, otherwise) => {
                let is_then = match entry {
                    Some(label) => then.iter().any(|inner| inner.holds_label(&|held| held == label)),
                    None => self.holds(condition)?,
                };
                self.list(if is_then { then } else { otherwise }, entry)?;
            }
            Action::Case(selector, lists) => {
                let chosen = usize::try_from(self.integer(selector)? - 1).unwrap_or(usize::MAX);
                self.list(&lists[chosen.min(lists.len() - 1)], None)?;
            }
            Action::Loop(head) => absorb_exit(self.count(head))?,
            Action::Repeat(condition, body) => absorb_exit(self.repeat(condition.as_ref(), body))?,
            Action::Block(scope) => absorb_exit(self.scope(scope))?,
            Action::Goto(label) => return Err(Stop::Jump(*label, self.call_holding(*label))),
            Action::Exit => return Err(Stop::Exit),
            Action::Call(procedure, arguments) => _ = self.call(*procedure, arguments)?,
            Action::Return(value) => {
                return Err(Stop::Return(value.as_ref().map(|value| self.value(value)).transpose()?));
            }
            Action::On(signal, reaction) => self.reactions.last_mut().unwrap().push((*signal, reaction)),
            Action::Wait(_)
            | Action::Activate(_)
            | Action::Control(..)
            | Action::Request(_)
            | Action::Release(_)
            | Action::Bolt(_) => self.tasking(statement)?,
        }
        Ok(())
    }

    fn count(&mut self, Loop { counter, from, step, to, condition, body }: &'a Loop) -> Result<(), Stop> {
        let (mut count, step, to) = (self.integer(from)?, self.integer(step)?, self.integer(to)?);
        self.world.allocate(self.program, &[*counter], &mut self.environment);
        while (to - count) * step >= 0 {
            *self.cell(self.binding(*counter).address) = Value::Integer(count);
            if !condition.as_ref().map_or(Ok(true), |condition| self.holds(condition))? {
                break;
            }
            self.scope(body)?;
            count += step;
        }
        Ok(())
    }

    fn repeat(&mut self, condition: Option<&'a Expr>, body: &'a Scope) -> Result<(), Stop> {
        while condition.map_or(Ok(true), |condition| self.holds(condition))? {
            self.world.steps += 1;
            if self.world.steps > MAX_STEPS {
                return Err(Stop::Unspecified);
            }
            self.scope(body)?;
        }
        Ok(())
    }

    /// Runs a procedure that sees the names of `environment`.
    pub(super) fn enter(
        &mut self,
        procedure: usize,
        mut environment: Environment,
        arguments: Vec<Binding>,
    ) -> Result<Option<Value>, Stop> {
        let Procedure { parameters, result, body, .. } = &self.program.procedures[procedure];
        if self.reactions.len() > MAX_CALL_DEPTH || self.world.steps > MAX_STEPS {
            return Err(Stop::Unspecified);
        }
        self.world.steps += 1;
        environment.calls[procedure] = self.world.steps;
        parameters.iter().zip(arguments).for_each(|(&parameter, binding)| environment.variables[parameter] = binding);
        self.world.allocate(self.program, &body.variables, &mut environment);
        let outer = mem::replace(&mut self.environment, environment);
        self.reactions.push(Vec::new());
        let ending = self.with_reactions(&body.statements);
        self.reactions.pop();
        self.environment = outer;
        match ending {
            Err(Stop::Return(value)) => Ok(value.zip(*result).map(|(value, result)| value.widened(result))),
            other => other.map(|()| None),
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
            self.world.run.handled_signals += 1;
            match self.list(reaction, None) {
                Err(Stop::Jump(label, _)) if body.iter().any(|own| own.holds_label(&|held| held == label)) => {
                    entry = Some(label)
                }
                other => return other,
            }
        }
    }
}

fn absorb_exit(ending: Result<(), Stop>) -> Result<(), Stop> {
    if let Err(Stop::Exit) = ending { Ok(()) } else { ending }
}
