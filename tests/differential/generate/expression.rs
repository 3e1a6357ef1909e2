//! Makes expressions. None is constant as a whole, because the dialects treat those apart.

use super::Generator;
use crate::model::{Argument, DAY, Dialect, Expr, Operator, Place, Prefix, SECOND, Shape, Type, Value, Variable};

/// How much an expression may hold.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub depth: u32,
    pub may_call: bool,
}

impl Budget {
    pub const FULL: Budget = Budget { depth: 2, may_call: true };
    pub const SMALL: Budget = Budget { depth: 1, may_call: true };
    pub const LEAF: Budget = Budget { depth: 0, may_call: false };

    fn less(self) -> Budget {
        Budget { depth: self.depth.saturating_sub(1), ..self }
    }
}

impl Generator {
    pub(super) fn constant(&mut self, of: Type) -> Value {
        match of {
            Type::Integer(precision) => {
                let greatest = match (self.dialect(), precision) {
                    (Dialect::Pearl73, 31) => 999_999_999,
                    (Dialect::Pearl73, _) => 999_999_999_999_999_999,
                    _ => (1 << precision) - 1,
                };
                let magnitude = if self.one_in(10) { greatest >> self.rng.u32(..3) } else { self.rng.i128(0..12) };
                Value::Integer(if self.one_in(4) { -magnitude } else { magnitude })
            }
            Type::Real => Value::Real(f64::from(self.rng.i8(..)) / 8.0),
            Type::Bits(length) => Value::Bits(self.rng.u32(..1 << length), length),
            Type::Chars(length) => {
                Value::Chars((0..length).map(|_| self.pick(&['a', 'B', '"', '{', '\'', '7'])).collect())
            }
            Type::Clock if self.one_in(4) => Value::Clock(DAY - self.rng.i128(1..20) * SECOND / 4),
            Type::Clock => Value::Clock(self.rng.i128(..).rem_euclid(4 * DAY / SECOND) * SECOND / 4),
            Type::Duration => {
                let quarters = if self.one_in(6) { self.rng.i128(0..50_000) } else { self.rng.i128(-8..40) };
                Value::Duration(quarters * SECOND / 4)
            }
            Type::Record | Type::Function => unreachable!("{of:?} has no constants"),
        }
    }

    /// A place of exactly this type, in a variable that suits. With no depth left, using it cannot fail.
    pub(super) fn place(&mut self, of: Type, budget: Budget, suits: impl Fn(&Variable) -> bool) -> Option<Place> {
        let fields: Vec<_> =
            (0..self.program.fields.len()).filter(|&field| self.program.fields[field].1 == of).collect();
        let candidates = self.variables_with(|variable| {
            let has_type = variable.element == of || (variable.element == Type::Record && !fields.is_empty());
            has_type && suits(variable) && (budget.depth > 0 || variable.shape == Shape::Single)
        });
        // The later of two draws favours local variables.
        let focus = self.focus.filter(|focus| candidates.contains(focus) && self.rng.bool());
        let variable = focus.or(self.rng.choice(candidates.clone()).max(self.rng.choice(candidates)))?;
        let field = (self.program.variables[variable].element != of).then(|| self.pick(&fields));
        let shape = self.program.variables[variable].shape;
        let index = match shape {
            Shape::Array(low, high) if self.one_in(3) => Some(Expr::integer(self.rng.i128(low..=high))),
            Shape::Array(low, high) => Some(self.subscript(Expr::integer(low), high - low + 1, budget)),
            Shape::OpenArray if self.dialect() == Dialect::RtosUh => Some(self.subscript(Expr::integer(1), 3, budget)),
            Shape::OpenArray => Some(self.subscript(Expr::LowerBound(variable), 3, budget)),
            Shape::Single | Shape::Reference => None,
        };
        Some(Place { variable, index: index.map(Box::new), field })
    }

    pub(super) fn subscript(&mut self, low: Expr, length: i128, budget: Budget) -> Expr {
        if self.visible.is_reckless && self.rng.bool() {
            return self.exact(self.plain(), budget.less());
        }
        let length = if self.one_in(8) { length + 2 } else { length };
        Expr::binary(Operator::Add, self.plain(), low, self.below(length, budget.less()))
    }

    /// A plain integer from 0 up to, but without, `limit`.
    pub(super) fn below(&mut self, limit: i128, budget: Budget) -> Expr {
        let remainder =
            Expr::binary(Operator::Remainder, self.plain(), self.exact(self.plain(), budget), Expr::integer(limit));
        Expr::Unary(Prefix::Absolute, self.plain(), Box::new(remainder))
    }

    /// A plain integer from `least` on, with `count` possible values.
    pub(super) fn between(&mut self, least: i128, count: i128, budget: Budget) -> Expr {
        Expr::binary(Operator::Add, self.plain(), self.below(count, budget), Expr::integer(least))
    }

    /// A value that can be assigned to this type.
    pub(super) fn fitting(&mut self, of: Type, budget: Budget) -> Expr {
        match of {
            Type::Function => self.function_value(),
            _ if of != Type::Record && self.one_in(4) => Expr::Constant(self.constant(of)),
            Type::Integer(precision) if self.one_in(3) => {
                let narrower = self.pick(self.precisions()).min(precision);
                self.exact(Type::Integer(narrower), budget)
            }
            Type::Real if self.one_in(4) => self.exact(self.plain(), budget),
            Type::Chars(4) if self.one_in(3) => self.exact(Type::Chars(2), budget),
            _ => self.exact(of, budget),
        }
    }

    pub(super) fn exact(&mut self, of: Type, budget: Budget) -> Expr {
        let compound = match (self.rng.u8(..12), of) {
            _ if budget.may_call && of == self.plain() && self.one_in(5) => self.meddling_call(),
            _ if budget.depth == 0 => None,
            (0..3, _) if budget.may_call => self.function_call(of, budget.less()),
            (0..5, _) | (_, Type::Record | Type::Function | Type::Chars(2)) => None,
            (5, _) if self.dialect() != Dialect::RtosUh => {
                Some(Expr::Choose(Box::new([Type::Bits(1), of, of].map(|part| self.exact(part, budget.less())))))
            }
            (_, Type::Integer(_)) => Some(self.arithmetic(of, budget.less())),
            (_, Type::Clock) => Some(self.clock(budget.less())),
            (_, Type::Duration) => Some(self.duration(budget.less())),
            (_, Type::Real) => Some(self.real_arithmetic(budget.less())),
            (_, Type::Bits(1)) => Some(self.condition(budget.less())),
            (_, Type::Bits(_)) => Some(self.logic(of, budget.less())),
            (_, Type::Chars(_)) => {
                let halves = [self.exact(Type::Chars(2), budget.less()), self.fitting(Type::Chars(2), budget.less())];
                Some(Expr::Binary(Operator::Concatenate, of, Box::new(halves)))
            }
        };
        compound
            .unwrap_or_else(|| Expr::Load(self.place(of, budget, |_| true).expect("the module has one of each type")))
    }

    fn operation(&mut self, operator: Operator, operands: Type, result: Type, budget: Budget) -> Expr {
        let mut sides = [self.exact(operands, budget), self.fitting(operands, budget)];
        let divides = matches!(operator, Operator::Divide | Operator::Remainder);
        let is_zero = matches!(sides[1], Expr::Constant(Value::Integer(0) | Value::Real(0.0)));
        if self.one_in(3) || (divides && is_zero) {
            sides.reverse();
        }
        Expr::Binary(operator, result, Box::new(sides))
    }

    fn arithmetic(&mut self, of: Type, budget: Budget) -> Expr {
        use Operator::{Add, Divide, Multiply, Power, Remainder, Subtract};
        match self.rng.u8(..12) {
            0 => Expr::Unary(self.pick(&[Prefix::Negate, Prefix::Absolute]), of, Box::new(self.exact(of, budget))),
            1 => {
                let other = self.integer_type();
                Expr::Unary(Prefix::Fit, of, Box::new(self.exact(other, budget)))
            }
            2 => Expr::binary(Power, of, self.exact(of, budget), Expr::integer(self.rng.i128(1..=3))),
            3 => self.rounded(of, budget),
            _ => {
                let operator = self.pick(&[Add, Add, Subtract, Subtract, Multiply, Multiply, Divide, Remainder]);
                self.operation(operator, of, of, budget)
            }
        }
    }

    pub(super) fn rounded(&mut self, of: Type, budget: Budget) -> Expr {
        let prefix = self.pick(&[Prefix::Round, Prefix::Floor]);
        let whole = Expr::Unary(prefix, Type::Integer(31), Box::new(self.exact(Type::Real, budget)));
        Expr::Unary(Prefix::Fit, of, Box::new(whole))
    }

    fn real_arithmetic(&mut self, budget: Budget) -> Expr {
        if self.one_in(5) {
            let prefix = self.pick(&[Prefix::Negate, Prefix::Absolute]);
            return Expr::Unary(prefix, Type::Real, Box::new(self.exact(Type::Real, budget)));
        }
        let operator = self.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide]);
        self.operation(operator, Type::Real, Type::Real, budget)
    }

    fn clock(&mut self, budget: Budget) -> Expr {
        if self.one_in(3) {
            return Expr::Now;
        }
        let mut sides = [self.exact(Type::Clock, budget), self.fitting(Type::Duration, budget)];
        let operator = self.pick(&[Operator::Add, Operator::Subtract]);
        if operator == Operator::Add {
            self.rng.shuffle(&mut sides);
        }
        Expr::Binary(operator, Type::Clock, Box::new(sides))
    }

    fn duration(&mut self, budget: Budget) -> Expr {
        const SPAN: Type = Type::Duration;
        match self.rng.u8(..6) {
            0 => Expr::Unary(self.pick(&[Prefix::Negate, Prefix::Absolute]), SPAN, Box::new(self.exact(SPAN, budget))),
            1 => self.operation(Operator::Subtract, Type::Clock, SPAN, budget),
            2 => {
                let mut sides = [self.fitting(SPAN, budget), self.exact(self.plain(), budget)];
                self.rng.shuffle(&mut sides);
                Expr::Binary(Operator::Multiply, SPAN, Box::new(sides))
            }
            3 => Expr::binary(Operator::Divide, SPAN, self.fitting(SPAN, budget), self.between(1, 2, budget)),
            _ => {
                let operator = self.pick(&[Operator::Add, Operator::Subtract]);
                self.operation(operator, SPAN, SPAN, budget)
            }
        }
    }

    pub(super) fn condition(&mut self, budget: Budget) -> Expr {
        use Operator::{Equal, GreaterOrEqual, Less, Unequal};
        const TRUTH: Type = Type::Bits(1);
        let references = self.variables_with(|variable| variable.shape == Shape::Reference);
        match (self.rng.u8(..14), self.rng.choice(references)) {
            (0, Some(reference)) => {
                let element = self.program.variables[reference].element;
                let alike = self.variables_with(|other| other.shape == Shape::Reference && other.element == element);
                Expr::Same(reference, Some(self.pick(&alike)).filter(|&other| other != reference))
            }
            (1, _) => {
                let bytes = self
                    .variables_with(|variable| variable.shape == Shape::Single && variable.element == Type::Bits(8));
                let position = self.between(1, 8, budget);
                Expr::Bit(self.pick(&bytes), Box::new(position))
            }
            (2, _) => {
                let (operator, operands) = (self.pick(&[Equal, Unequal]), self.pick(&[Type::Bits(8), Type::Chars(2)]));
                self.operation(operator, operands, TRUTH, budget)
            }
            (3, _) => self.operation(Less, Type::Real, TRUTH, budget),
            (4..7, _) => self.logic(TRUTH, budget),
            (7, _) => {
                let (operator, operands) = (self.pick(&[Less, Equal]), self.pick(&[Type::Clock, Type::Duration]));
                self.operation(operator, operands, TRUTH, budget)
            }
            (8, _) if budget.may_call && self.program.has_tasking && self.dialect() != Dialect::Pearl73 => {
                Expr::Try(Box::new(self.semaphore(budget)))
            }
            _ => {
                let (operator, operands) = (self.pick(&[Less, GreaterOrEqual, Equal, Unequal]), self.integer_type());
                self.operation(operator, operands, TRUTH, budget)
            }
        }
    }

    fn logic(&mut self, of: Type, budget: Budget) -> Expr {
        match self.rng.u8(..5) {
            0 => Expr::Unary(Prefix::Not, of, Box::new(self.exact(of, budget))),
            1 if of != Type::Bits(1) => {
                let count = Expr::binary(Operator::Subtract, self.plain(), self.below(15, budget), Expr::integer(7));
                let count = if self.dialect() == Dialect::Pearl73 {
                    count
                } else {
                    Expr::Unary(Prefix::Fit, Type::Integer(15), Box::new(count))
                };
                Expr::binary(self.pick(&[Operator::Shift, Operator::Rotate]), of, self.exact(of, budget), count)
            }
            2 | 3 => self.operation(Operator::And, of, of, budget),
            _ => self.operation(Operator::Or, of, of, budget),
        }
    }

    /// A variable that holds a procedure, or a procedure. Only the 1973 language takes a nested one.
    fn function_value(&mut self) -> Expr {
        if let Some(place) = self.place(Type::Function, Budget::LEAF, |_| true).filter(|_| self.one_in(3)) {
            return Expr::Load(place);
        }
        let suits = |id: &usize| {
            let procedure = &self.program.procedures[*id];
            let takes_integer = matches!(procedure.parameters[..], [parameter] if {
                let Variable { element, is_alias, .. } = self.program.variables[parameter];
                element == self.plain() && !is_alias
            });
            let is_in_reach = self.dialect() == Dialect::Pearl73 || self.outermost.contains(id);
            takes_integer && is_in_reach && procedure.result == Some(self.plain())
        };
        let functions: Vec<_> = self.visible.procedures.iter().copied().filter(suits).collect();
        Expr::Function(self.pick(&functions).max(self.pick(&functions)))
    }

    /// Calls the procedure in a variable, if one is in sight.
    pub(super) fn application(&mut self, budget: Budget) -> Option<Expr> {
        let holder = self.place(Type::Function, Budget::LEAF, |_| true)?;
        Some(Expr::Apply(holder.variable, Box::new(self.fitting(self.plain(), budget))))
    }

    fn function_call(&mut self, of: Type, budget: Budget) -> Option<Expr> {
        if of == self.plain()
            && self.rng.bool()
            && let Some(application) = self.application(budget)
        {
            return Some(application);
        }
        let functions =
            self.visible.procedures.iter().copied().filter(|&id| self.program.procedures[id].result == Some(of));
        let function = self.rng.choice(functions.collect::<Vec<_>>())?;
        Some(Expr::Call(function, self.arguments(function, budget)?))
    }

    pub(super) fn arguments(&mut self, procedure: usize, budget: Budget) -> Option<Vec<Argument>> {
        let parameters = self.program.procedures[procedure].parameters.clone();
        parameters.into_iter().map(|parameter| self.argument(parameter, budget)).collect()
    }

    fn argument(&mut self, parameter: usize, budget: Budget) -> Option<Argument> {
        let Variable { element, shape, is_alias, .. } = self.program.variables[parameter];
        if shape == Shape::OpenArray {
            let arrays = self.variables_with(|array| {
                array.element == element && matches!(array.shape, Shape::Array(..) | Shape::OpenArray)
            });
            self.rng.choice(arrays).map(|array| Argument::Alias(Place::whole(array)))
        } else if is_alias {
            self.place(element, budget, |variable| variable.is_writable && variable.shape != Shape::Reference)
                .map(Argument::Alias)
        } else {
            Some(Argument::Value(self.fitting(element, budget)))
        }
    }
}
