//! Makes small functions that change variables, print or wait. Called in any operand, they show the order of evaluation.

use super::expression::Budget;
use super::statement::is_pointer;
use super::{Generator, LEAST_WIDTH, TABLE, WIDTH};
use crate::model::{Action, Expr, Loop, Operator, Place, Prefix, Scope, Shape, Statement, Type, Variable};

impl Generator {
    pub(super) fn module_meddlers(&mut self) -> Vec<usize> {
        let mut meddlers: Vec<_> = (0..self.rng.usize(1..=2)).map(|_| self.meddler(true)).collect();
        meddlers.push(self.poker());
        meddlers
    }

    /// Changes variables that it sees from outside.
    pub(super) fn meddler(&mut self, is_outermost: bool) -> usize {
        self.function(is_outermost, false, |generator, _| {
            let has_value = !generator.visible.meddlers.is_empty();
            let candidates = generator.variables_with(|variable| {
                let is_own = variable.depth == generator.visible.depth;
                let is_far = !is_outermost && variable.depth == 0;
                variable.is_writable && !is_own && !is_far && (has_value || variable.element != Type::Function)
            });
            let mut victims = generator.rng.choose_multiple(candidates, 4);
            if is_outermost {
                let is_plain = |variable: &Variable| variable.element == generator.plain() && variable.is_writable;
                victims.extend(generator.variables_with(is_plain).into_iter().filter(|&id| id > TABLE).take(1));
                victims.extend(generator.rng.bool().then_some(TABLE));
            }
            let mut actions: Vec<_> = victims.into_iter().filter_map(|victim| generator.stir(victim)).collect();
            if generator.one_in(3) {
                let turn =
                    Expr::binary(Operator::Remainder, generator.plain(), Expr::variable(WIDTH), Expr::integer(3));
                let width = Expr::binary(Operator::Add, generator.plain(), turn, Expr::integer(LEAST_WIDTH));
                actions.push(Action::Assign(Place::whole(WIDTH), width));
            }
            actions
        })
    }

    /// Changes its argument.
    fn poker(&mut self) -> usize {
        self.function(true, true, |generator, parameter| generator.stir(parameter).into_iter().collect())
    }

    fn function(
        &mut self,
        is_outermost: bool,
        is_alias: bool,
        changes: impl FnOnce(&mut Self, usize) -> Vec<Action>,
    ) -> usize {
        let plain = self.plain();
        let id = self.routine(Some(plain), is_outermost, |generator, id| {
            let parameter = generator.parameter(plain, Shape::Single, is_alias);
            generator.program.procedures[id].parameters = vec![parameter];
            let mut actions = changes(generator, parameter);
            actions.extend(generator.one_in(3).then(|| generator.print(plain, Expr::variable(parameter))));
            actions.extend(generator.one_in(4).then(|| generator.wait()));
            actions.extend((generator.program.has_tasking && generator.one_in(4)).then(|| generator.tasking(0)));
            let mut statements: Vec<_> = actions.into_iter().map(|action| generator.number(action)).collect();
            let result = Expr::binary(Operator::Remainder, plain, Expr::variable(parameter), Expr::integer(7));
            statements.push(Statement { id: Statement::ESSENTIAL, action: Action::Return(Some(result)) });
            Scope { statements, ..Scope::default() }
        });
        self.visible.meddlers.push(id);
        id
    }

    pub(super) fn meddling_call(&mut self) -> Option<Expr> {
        let meddler = self.rng.choice(self.visible.meddlers.clone())?;
        let may_subscript = Budget { depth: 1, may_call: false };
        let budget = if self.one_in(4) { may_subscript } else { Budget::LEAF };
        Some(Expr::Call(meddler, self.arguments(meddler, budget)?))
    }

    /// Gives the variable, or each of its elements, another value.
    fn stir(&mut self, variable: usize) -> Option<Action> {
        match self.program.variables[variable].shape {
            _ if is_pointer(&self.program.variables[variable]) => Some(self.point(variable, Budget::LEAF)),
            Shape::Array(low, high) => Some(self.within(|generator| {
                let counter = generator.declare(generator.plain(), Shape::Single);
                let stirring = generator.stir_place(variable, Some(Box::new(Expr::variable(counter))));
                let body = Scope { statements: vec![generator.number(stirring)], ..Scope::default() };
                let [from, step, to] = [low, 1, high].map(Expr::integer);
                Action::Loop(Box::new(Loop { counter, from, step, to, condition: None, body }))
            })),
            Shape::Single => Some(self.stir_place(variable, None)),
            Shape::OpenArray | Shape::Reference => None,
        }
    }

    fn stir_place(&mut self, variable: usize, index: Option<Box<Expr>>) -> Action {
        let field = (self.program.variables[variable].element == Type::Record).then(|| self.rng.usize(..3));
        let place = Place { variable, index, field };
        let (of, old) = (self.program.type_of(&place), Expr::Load(place.clone()));
        let new = match of {
            Type::Integer(_) => {
                let small = Expr::binary(Operator::Remainder, of, old, Expr::integer(13));
                Expr::binary(Operator::Add, of, small, Expr::integer(1))
            }
            Type::Bits(_) => Expr::Unary(Prefix::Not, of, Box::new(old)),
            Type::Real => Expr::binary(Operator::Add, of, old, Expr::Constant(self.constant(of))),
            Type::Clock | Type::Duration => {
                Expr::binary(Operator::Add, of, old, Expr::Constant(self.constant(Type::Duration)))
            }
            _ => Expr::Constant(self.constant(of)),
        };
        Action::Assign(place, new)
    }
}
