//! Makes statements. Labels are dropped at random places, so jumps form any graph.

use super::expression::Budget;
use super::{FUEL, Generator, Length, TABLE};
use crate::model::{
    Action, Dialect, Expr, Label, Loop, Operator, Place, Prefix, Scope, Shape, Signal, Statement, Type, Variable,
};

impl Generator {
    pub(super) fn first_task_body(&mut self, procedures: &[usize]) -> Scope {
        let mut work = Vec::new();
        for procedure in procedures.repeat(2) {
            work.push(self.refuel());
            work.extend(self.call(procedure).map(|call| self.number(call)));
        }
        work.push(self.block(2));
        for _ in 0..2 {
            self.choose_focus();
            for action in [Some(self.input()), Some(self.output()), self.assignment()].into_iter().flatten() {
                work.insert(self.rng.usize(..=work.len()), self.number(action));
            }
        }
        for task in 1..self.program.tasks.len() {
            let activation = self.activation(task);
            work.insert(self.rng.usize(..=work.len()), self.number(activation));
        }
        let globals = self.visible.variables.clone();
        let mut statements = vec![self.refuel()];
        statements.extend(self.aim_references(&globals));
        statements.extend(work);
        statements.extend(self.program.has_tasking.then(|| self.long_wait()));
        statements.extend(self.print_variables(&globals));
        Scope { statements, ..Scope::default() }
    }

    pub(super) fn block(&mut self, nesting: u32) -> Statement {
        let scope = self.within(|generator| generator.scope(nesting));
        self.number(Action::Block(scope))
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
        let meddler = (may_nest && self.one_in(3)).then(|| self.meddler(false));
        let procedures: Vec<_> = meddler.into_iter().chain((0..nested).map(|_| self.procedure(false))).collect();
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

    pub(super) fn scope(&mut self, nesting: u32) -> Scope {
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

    pub(super) fn statements(&mut self, nesting: u32) -> Vec<Statement> {
        let count = self.rng.usize(match (nesting, self.length) {
            (2, Length::Long) => 25..=40,
            (2, Length::Short) => 1..=self.size + 1,
            _ => 1..=self.size.div_ceil(2),
        });
        (0..count).filter_map(|_| self.action(nesting).map(|action| self.number(action))).collect()
    }

    pub(super) fn number(&mut self, action: Action) -> Statement {
        self.serial += 1;
        Statement { id: self.serial, action }
    }

    fn choose_focus(&mut self) {
        let [one, other] = [(); 2].map(|()| self.rng.choice(&self.visible.variables).copied());
        self.focus = one.max(other);
    }

    fn action(&mut self, nesting: u32) -> Option<Action> {
        self.choose_focus();
        if self.program.has_tasking && self.one_in(5) {
            return Some(self.tasking(nesting));
        }
        match self.rng.u8(..if nesting > 0 { 41 } else { 29 }) {
            0..7 => self.assignment(),
            7..10 => {
                let of = self.printable_type();
                let value = self.exact(of, Budget::FULL);
                Some(self.print(of, value))
            }
            10..13 => self.rng.choice(self.visible.procedures.clone()).and_then(|procedure| self.call(procedure)),
            13..18 => self.jump(),
            18 => self.rng.choice(self.variables_with(is_pointer)).map(|id| self.point(id, Budget::FULL)),
            19 => self.copy_slice().or_else(|| self.conversion()),
            20 => self.early_end(),
            21 if self.rng.bool() => Some(self.wait()),
            21 => {
                let is_byte =
                    |variable: &Variable| variable.shape == Shape::Single && variable.element == Type::Bits(8);
                let byte = self.pick(&self.variables_with(|variable| is_byte(variable) && variable.is_writable));
                let position = if self.rng.bool() {
                    Expr::integer(self.rng.i128(1..=8))
                } else {
                    self.between(1, 8, Budget::SMALL)
                };
                Some(Action::SetBit(byte, position, self.condition(Budget::FULL)))
            }
            22..26 => Some(self.output()),
            26..28 => Some(self.input()),
            28 => self.application(Budget::SMALL).map(|call| self.print(self.plain(), call)),
            29..33 => {
                let otherwise = if self.rng.bool() { self.statements(nesting - 1) } else { Vec::new() };
                Some(Action::If(self.condition(Budget::FULL), self.statements(nesting - 1), otherwise))
            }
            33 => {
                Some(Action::Case(self.below(4, Budget::FULL), (0..3).map(|_| self.statements(nesting - 1)).collect()))
            }
            34 => Some(self.block(nesting - 1).action),
            35..38 => Some(self.mergeable(nesting - 1)),
            _ => Some(self.repetition(nesting - 1)),
        }
    }

    /// Statements that a translation likes to make into one, and whose conditions are on different lines.
    pub(super) fn mergeable(&mut self, nesting: u32) -> Action {
        let [first, second] = [(); 2].map(|()| match self.visible.is_reckless && self.rng.bool() {
            true => self.table_lookup(),
            false => self.condition(Budget::FULL),
        });
        let shape = self.rng.u8(..4);
        if shape < 2 {
            let inner = Action::If(second, self.statements(nesting), Vec::new());
            let inner = vec![self.number(inner)];
            return match shape {
                0 => Action::If(first, inner, Vec::new()),
                _ => Action::If(first, self.statements(0), inner),
            };
        }
        let (mut statements, mut condition) = (Vec::new(), None);
        if shape == 2 || self.dialect() == Dialect::Pearl73 {
            condition = Some(Expr::binary(Operator::And, Type::Bits(1), self.has_fuel(), first));
        } else {
            let is_dry = Expr::Unary(Prefix::Not, Type::Bits(1), Box::new(self.has_fuel()));
            let exit = vec![self.number(Action::Exit)];
            statements.push(self.number(Action::If(
                Expr::binary(Operator::Or, Type::Bits(1), first, is_dry),
                exit,
                Vec::new(),
            )));
        }
        statements.push(self.burn_fuel());
        statements.extend(self.statements(nesting));
        Action::Repeat(condition, Scope { statements, ..Scope::default() })
    }

    /// A condition whose subscript may be anything.
    fn table_lookup(&mut self) -> Expr {
        let index = Some(Box::new(self.exact(self.plain(), Budget::LEAF)));
        let element = Expr::Load(Place { variable: TABLE, index, field: None });
        Expr::binary(Operator::Less, Type::Bits(1), element, Expr::integer(9))
    }

    fn assignment(&mut self) -> Option<Action> {
        let of = self.any_type();
        Some(Action::Assign(
            self.place(of, Budget::FULL, |variable| variable.is_writable)?,
            self.fitting(of, Budget::FULL),
        ))
    }

    fn print_variables(&mut self, variables: &[usize]) -> Vec<Statement> {
        let printable: Vec<_> =
            variables.iter().copied().filter(|&id| !is_pointer(&self.program.variables[id])).collect();
        printable
            .chunks(4)
            .filter_map(|variables| self.print_whole(variables).map(|action| self.number(action)))
            .collect()
    }

    fn call(&mut self, procedure: usize) -> Option<Action> {
        let arguments = self.arguments(procedure, Budget::SMALL)?;
        let Some(result) = self.program.procedures[procedure].result else {
            return Some(Action::Call(procedure, arguments));
        };
        let target = self.place(result, Budget::SMALL, |variable| variable.is_writable)?;
        Some(Action::Assign(target, Expr::Call(procedure, arguments)))
    }

    fn aim_references(&mut self, variables: &[usize]) -> Vec<Statement> {
        let aim = |&id: &usize| {
            let action = is_pointer(&self.program.variables[id]).then(|| self.point(id, Budget::SMALL))?;
            Some(self.number(action))
        };
        variables.iter().filter_map(aim).collect()
    }

    pub(super) fn point(&mut self, pointer: usize, budget: Budget) -> Action {
        let Variable { element, depth, .. } = self.program.variables[pointer];
        if element == Type::Function {
            return Action::Assign(Place::whole(pointer), self.fitting(element, budget));
        }
        let outlives = |target: &Variable| target.is_writable && target.depth <= depth;
        let target = self.place(element, budget, |target| outlives(target) && target.shape != Shape::Reference);
        Action::Point(pointer, target.filter(|_| !self.one_in(8)))
    }

    fn copy_slice(&mut self) -> Option<Action> {
        let is_numbers =
            |array: &Variable| matches!((array.shape, array.element), (Shape::Array(..), Type::Integer(_)));
        let array = self.rng.choice(self.variables_with(is_numbers))?;
        let Shape::Array(low, high) = self.program.variables[array].shape else { return None };
        let mut slices = [(array, low, high - 1), (array, low + 1, high)];
        self.rng.shuffle(&mut slices);
        (self.dialect() == Dialect::Pearl73).then_some(Action::CopySlice(slices[0], slices[1]))
    }

    fn repetition(&mut self, nesting: u32) -> Action {
        let first = if self.one_in(4) { self.below(2, Budget::SMALL) } else { Expr::integer(self.rng.i128(-1..=1)) };
        let mut ends = [first, self.below(5, Budget::FULL)];
        let step: i128 = self.pick(&[1, 1, 1, 2, -1, -2]);
        if step < 0 {
            ends.reverse();
        }
        let [from, to] = ends;
        let step = match self.rng.u8(..6) {
            0 => self.between(step + step.signum(), 2, Budget::SMALL),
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
        let procedure = self.visible.procedure;
        let new: Vec<_> = (0..count).map(|_| Label { name: self.name(), procedure }).collect();
        let labels: Vec<_> = (self.program.labels.len()..).take(count).collect();
        self.program.labels.extend(new);
        self.visible.labels.extend(&labels);
        labels
    }

    fn drop_labels(&mut self, labels: &[usize], statements: &mut Vec<Statement>) {
        for &label in labels {
            let at = self.rng.usize(..=statements.len());
            match statements.get_mut(at).map(|statement| &mut statement.action) {
                Some(Action::If(_, then, _)) if self.one_in(3) => self.drop_labels(&[label], then),
                _ => statements.insert(at, Statement { id: Statement::ESSENTIAL, action: Action::Label(label) }),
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
        Some(Action::If(self.condition(Budget::FULL), vec![self.number(end)], Vec::new()))
    }

    /// A RETURN that cannot fail.
    fn leave(&mut self) -> Statement {
        let result = self.visible.procedure.and_then(|id| self.program.procedures[id].result);
        Statement {
            id: Statement::ESSENTIAL,
            action: Action::Return(result.map(|result| self.fitting(result, Budget::LEAF))),
        }
    }

    fn reaction(&mut self, signal: Signal, labels: &[usize]) -> Statement {
        let mark = self.mark();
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
        Expr::binary(Operator::Less, Type::Bits(1), Expr::integer(0), Expr::variable(FUEL))
    }

    fn burn_fuel(&mut self) -> Statement {
        let less = Expr::binary(Operator::Subtract, self.plain(), Expr::variable(FUEL), Expr::integer(1));
        self.number(Action::Assign(Place::whole(FUEL), less))
    }

    fn refuel(&mut self) -> Statement {
        self.number(Action::Assign(Place::whole(FUEL), Expr::integer(6)))
    }
}

/// Whether it can be made to designate a variable or a procedure.
pub(super) fn is_pointer(variable: &Variable) -> bool {
    variable.shape == Shape::Reference || (variable.element == Type::Function && variable.is_writable)
}
