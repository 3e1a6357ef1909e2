//! Makes statements. Labels are dropped at random places, so jumps form any graph.

use super::expression::Budget;
use super::{FUEL, Generator};
use crate::model::*;

/// The id of a statement without which the program would not be valid.
pub(super) const ESSENTIAL: usize = 0;

impl Generator {
    pub(super) fn task_body(&mut self) -> Scope {
        let mut statements = vec![self.refuel()];
        let globals = self.program.module.variables.clone();
        statements.extend(self.aim_references(&globals));
        for procedure in self.program.module.procedures.clone().repeat(2) {
            statements.push(self.refuel());
            statements.extend(self.call(procedure).map(|call| self.number(call)));
        }
        let block = self.within(|generator| generator.scope(2));
        statements.push(self.number(Action::Block(block)));
        statements.extend(self.print_variables(&globals));
        Scope { statements, ..Scope::default() }
    }

    pub(super) fn procedure_body(&mut self, id: usize, is_outermost: bool) -> Scope {
        let variables = self.some_variables(3);
        let labels = self.new_labels();
        let mut statements = Vec::new();
        if self.one_in(3) {
            self.visible.procedures.push(id);
            let (leave, burn) = (self.leave(), self.burn_fuel());
            let guard = Action::If(self.has_fuel(), vec![burn], vec![leave]);
            statements.push(self.number(guard));
        }
        let may_nest = self.dialect() != Dialect::RtosUh && self.size > 1 && self.visible.depth < 3;
        let nested = if may_nest && self.one_in(if is_outermost { 2 } else { 4 }) { self.rng.usize(1..=2) } else { 0 };
        let procedures: Vec<_> = (0..nested).map(|_| self.procedure(false)).collect();
        let mut rest = self.aim_references(&variables);
        rest.extend(self.statements(2));
        for &procedure in &procedures {
            let at = self.rng.usize(..=rest.len());
            rest.splice(at..at, self.call(procedure).map(|call| self.number(call)));
        }
        self.drop_labels(&labels, &mut rest);
        if self.dialect() != Dialect::RtosUh && self.rng.bool() {
            for signal in [Signal::Overflow, Signal::Overflow, Signal::ZeroDivide, Signal::Bounds, Signal::Nil] {
                let at = if self.one_in(4) { self.rng.usize(..=rest.len()) } else { 0 };
                rest.splice(at..at, self.rng.bool().then(|| self.reaction(signal, &labels)));
            }
        }
        let mut rest = Scope { variables: variables.clone(), procedures, statements: rest };
        self.add_scratch_variable(&mut rest);
        statements.extend(rest.statements);
        statements.extend(self.print_variables(&variables));
        statements.extend(self.program.procedures[id].result.map(|_| self.leave()));
        Scope { statements, ..rest }
    }

    fn scope(&mut self, nesting: u32) -> Scope {
        self.visible.can_exit = self.dialect() != Dialect::Pearl73;
        let variables = self.some_variables(2);
        let labels = self.new_labels();
        let mut statements = self.aim_references(&variables);
        statements.extend(self.statements(nesting));
        self.drop_labels(&labels, &mut statements);
        let mut scope = Scope { variables, procedures: Vec::new(), statements };
        if nesting > 0 {
            self.add_scratch_variable(&mut scope);
        }
        scope
    }

    fn statements(&mut self, nesting: u32) -> Vec<Statement> {
        let count = self.rng.usize(1..=if nesting == 2 { self.size + 1 } else { self.size.div_ceil(2) });
        (0..count).filter_map(|_| self.action(nesting).map(|action| self.number(action))).collect()
    }

    pub(super) fn number(&mut self, action: Action) -> Statement {
        self.serial += 1;
        Statement { id: self.serial, action }
    }

    fn action(&mut self, nesting: u32) -> Option<Action> {
        match self.rng.u8(..if nesting > 0 { 33 } else { 24 }) {
            0..7 => self.assignment(),
            7..12 => Some(self.print()),
            12..15 => self.rng.choice(self.visible.procedures.clone()).and_then(|procedure| self.call(procedure)),
            15..20 => self.jump(),
            20 => self
                .rng
                .choice(self.variables_with(|variable| variable.shape == Shape::Reference))
                .map(|id| self.point(id)),
            21 => self.slice_action(),
            22 => self.early_end(),
            23 if self.rng.bool() => Some(Action::Wait),
            23 => {
                let is_byte =
                    |variable: &Variable| variable.shape == Shape::Single && variable.element == Type::Bits(8);
                let byte = self.pick(&self.variables_with(|variable| is_byte(variable) && variable.is_writable));
                Some(Action::SetBit(byte, self.rng.u32(1..=8), self.condition(Budget::PURE)))
            }
            24..28 => {
                let otherwise = if self.rng.bool() { self.statements(nesting - 1) } else { Vec::new() };
                Some(Action::If(self.condition(Budget::FULL), self.statements(nesting - 1), otherwise))
            }
            28 => {
                Some(Action::Case(self.below(4, Budget::FULL), (0..3).map(|_| self.statements(nesting - 1)).collect()))
            }
            29 => Some(Action::Block(self.within(|generator| generator.scope(nesting - 1)))),
            _ => Some(self.repetition(nesting - 1)),
        }
    }

    /// The order of the two sides is open, so a call on the right needs a place on the left that nothing can change.
    fn assignment(&mut self) -> Option<Action> {
        let of = self.any_type();
        let (left, right) = if self.rng.bool() { (Budget::LEAF, Budget::FULL) } else { (Budget::PURE, Budget::PURE) };
        Some(Action::Assign(self.place(of, left, |variable| variable.is_writable)?, self.fitting(of, right)))
    }

    fn print(&mut self) -> Action {
        match self.any_type() {
            Type::Real | Type::Record => Action::Print(self.plain(), self.rounded(self.plain(), Budget::FULL)),
            other => Action::Print(other, self.exact(other, Budget::FULL)),
        }
    }

    fn print_variables(&mut self, variables: &[usize]) -> Vec<Statement> {
        let print = |&id: &usize| {
            let Variable { element, shape, .. } = self.program.variables[id];
            let index = if let Shape::Array(low, _) = shape { Some(Box::new(Expr::integer(low + 1))) } else { None };
            let place = Place { variable: id, index, field: (element == Type::Record).then_some(0) };
            let is_printable = element != Type::Real && shape != Shape::Reference;
            is_printable.then(|| self.number(Action::Print(self.program.type_of(&place), Expr::Load(place))))
        };
        variables.iter().filter_map(print).collect()
    }

    fn call(&mut self, procedure: usize) -> Option<Action> {
        let arguments = self.arguments(procedure, Budget { depth: 1, may_call: true })?;
        let Some(result) = self.program.procedures[procedure].result else {
            return Some(Action::Call(procedure, arguments));
        };
        let target = self.place(result, Budget::LEAF, |variable| variable.is_writable)?;
        Some(Action::Assign(target, Expr::Call(procedure, arguments)))
    }

    fn aim_references(&mut self, variables: &[usize]) -> Vec<Statement> {
        let aim = |&id: &usize| {
            let action = (self.program.variables[id].shape == Shape::Reference).then(|| self.point(id))?;
            Some(self.number(action))
        };
        variables.iter().filter_map(aim).collect()
    }

    fn point(&mut self, reference: usize) -> Action {
        let Variable { element, depth, .. } = self.program.variables[reference];
        let outlives = |target: &Variable| target.is_writable && target.depth <= depth;
        let target = self.place(element, Budget::PURE, |target| outlives(target) && target.shape != Shape::Reference);
        Action::Point(reference, target.filter(|_| !self.one_in(8)))
    }

    fn slice_action(&mut self) -> Option<Action> {
        let is_numbers =
            |array: &Variable| matches!((array.shape, array.element), (Shape::Array(..), Type::Integer(_)));
        let array = self.rng.choice(self.variables_with(is_numbers))?;
        let Shape::Array(low, high) = self.program.variables[array].shape else { return None };
        let mut slices = [(array, low, high - 1), (array, low + 1, high)];
        self.rng.shuffle(&mut slices);
        match self.dialect() {
            Dialect::RtosUh => None,
            Dialect::Pearl73 if self.rng.bool() => Some(Action::CopySlice(slices[0], slices[1])),
            _ => Some(Action::PrintSlice(slices[0])),
        }
    }

    fn repetition(&mut self, nesting: u32) -> Action {
        let mut ends = [Expr::integer(self.rng.i128(-1..=1)), self.below(5, Budget::FULL)];
        let step: i128 = self.pick(&[1, 1, 1, 2, -1, -2]);
        if step < 0 {
            ends.reverse();
        }
        let [from, to] = ends;
        let step = match self.rng.u8(..6) {
            0 => Expr::binary(
                Operator::Add,
                self.plain(),
                self.below(2, Budget::LEAF),
                Expr::integer(step + step.signum()),
            ),
            _ => Expr::integer(step),
        };
        self.within(|generator| {
            let counter = generator.declare(generator.plain(), Shape::Single);
            generator.program.variables[counter].is_writable = false;
            let condition = generator.one_in(4).then(|| generator.condition(Budget::FULL));
            Action::Loop(Box::new(Loop { counter, from, step, to, condition, body: generator.scope(nesting) }))
        })
    }

    fn new_labels(&mut self) -> Vec<usize> {
        let count = if self.rng.bool() { self.rng.usize(1..=self.size.min(4)) } else { 0 };
        let names: Vec<_> = (0..count).map(|_| self.name()).collect();
        let labels: Vec<_> = (self.program.labels.len()..).take(count).collect();
        self.program.labels.extend(names);
        self.visible.labels.extend(&labels);
        labels
    }

    fn drop_labels(&mut self, labels: &[usize], statements: &mut Vec<Statement>) {
        for &label in labels {
            let at = self.rng.usize(..=statements.len());
            match statements.get_mut(at).map(|statement| &mut statement.action) {
                Some(Action::If(_, then, _)) if self.one_in(3) => self.drop_labels(&[label], then),
                _ => statements.insert(at, Statement { id: ESSENTIAL, action: Action::Label(label) }),
            }
        }
    }

    fn jump(&mut self) -> Option<Action> {
        let goto = Action::Goto(self.rng.choice(self.visible.labels.clone())?);
        if self.one_in(4) {
            return Some(goto);
        }
        let condition = Expr::binary(Operator::And, Type::Bits(1), self.has_fuel(), self.condition(Budget::LEAF));
        Some(Action::If(condition, vec![self.burn_fuel(), self.number(goto)], Vec::new()))
    }

    fn early_end(&mut self) -> Option<Action> {
        let end = match self.visible.procedure {
            _ if self.visible.can_exit && self.rng.bool() => Action::Exit,
            Some(id) => {
                Action::Return(self.program.procedures[id].result.map(|result| self.fitting(result, Budget::FULL)))
            }
            None => return None,
        };
        Some(Action::If(self.condition(Budget::PURE), vec![self.number(end)], Vec::new()))
    }

    /// A RETURN that cannot fail.
    fn leave(&mut self) -> Statement {
        let result = self.visible.procedure.and_then(|id| self.program.procedures[id].result);
        Statement { id: ESSENTIAL, action: Action::Return(result.map(|result| self.fitting(result, Budget::LEAF))) }
    }

    fn reaction(&mut self, signal: Signal, labels: &[usize]) -> Statement {
        let mark = Action::Print(self.plain(), Expr::integer(9000 + self.serial as i128));
        let mut body = vec![self.number(mark)];
        if let Some(&label) = self.rng.choice(labels) {
            let goto =
                Action::If(self.has_fuel(), vec![self.burn_fuel(), self.number(Action::Goto(label))], Vec::new());
            body.push(self.number(goto));
        }
        let is_function = self.visible.procedure.is_some_and(|id| self.program.procedures[id].result.is_some());
        // A 1973 response that just ends leaves its block.
        if is_function || self.dialect() != Dialect::Pearl73 {
            body.push(self.leave());
        }
        self.number(Action::On(signal, body))
    }

    fn has_fuel(&self) -> Expr {
        Expr::binary(Operator::Less, Type::Bits(1), Expr::integer(0), Expr::Load(Place::whole(FUEL)))
    }

    fn burn_fuel(&mut self) -> Statement {
        let less = Expr::binary(Operator::Subtract, self.plain(), Expr::Load(Place::whole(FUEL)), Expr::integer(1));
        self.number(Action::Assign(Place::whole(FUEL), less))
    }

    fn refuel(&mut self) -> Statement {
        self.number(Action::Assign(Place::whole(FUEL), Expr::integer(6)))
    }
}
