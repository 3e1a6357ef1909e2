//! Gives operands names before their statement, without changing what the statement does.

use super::Sequencer;
use crate::analysis::effects::Footprint;
use crate::analysis::tree;
use crate::ast::{Callee, Expr, ExprKind, Role, RoutineKind, Type, Variable, VariableId};

/// A value that a statement computes.
pub(super) struct Computation<'a> {
    pub value: &'a mut Expr,
    pub footprint: Footprint,
    /// It cannot be computed where it stands.
    pub goes_first: bool,
}

pub(super) enum ExtraStep {
    Name(VariableId, Expr),
    Assign(Expr, Expr),
}

impl Sequencer<'_> {
    /// Objects are used where they are, so of those only the subscripts are values.
    pub(super) fn collect_value<'a>(&self, value: &'a mut Expr, operands: &mut Vec<Computation<'a>>) {
        if value.is_place() && matches!(value.ty.element(), Type::Object(_)) {
            return self.collect_subscripts(value, operands);
        }
        operands.push(Computation { footprint: self.effects.of(self.program, value), value, goes_first: false });
    }

    pub(super) fn collect_subscripts<'a>(&self, place: &'a mut Expr, operands: &mut Vec<Computation<'a>>) {
        place.each_subscript_mut(&mut |value| {
            operands.push(Computation { footprint: self.effects.of(self.program, value), value, goes_first: false })
        });
    }

    /// Names the operands that go first, and each earlier one that they must not overtake. They come in PEARL's order.
    pub(super) fn name_first(&mut self, mut operands: Vec<Computation>) -> Vec<ExtraStep> {
        let mut overtaking = Footprint::default();
        for operand in operands.iter_mut().rev() {
            operand.goes_first |= operand.footprint.conflicts_with(&overtaking);
            if operand.goes_first {
                overtaking.add(&operand.footprint);
            }
        }
        operands.retain(|operand| operand.goes_first);
        let words: Vec<String> = operands.iter().map(|operand| self.words_for(operand.value)).collect();
        let mut steps = Vec::new();
        for (index, Computation { value, .. }) in operands.into_iter().enumerate() {
            let namesakes = |among: &[String]| among.iter().filter(|other| **other == words[index]).count();
            let name = match namesakes(&words) {
                1 => words[index].clone(),
                _ => format!("{} {}", ordinal(namesakes(&words[..index])), words[index]),
            };
            steps.push(self.name(&name, Role::Constant, value));
        }
        steps
    }

    /// Puts a new local in the place of a value.
    pub(super) fn name(&mut self, name: &str, role: Role, value: &mut Expr) -> ExtraStep {
        let ty = match value.ty.as_array() {
            Some(array) => Type::open_array(array.element.clone(), array.rank),
            None => value.ty.clone(),
        };
        let local = Variable::new(name, tree::made_at(self.span), ty, role, Some(self.routine));
        let local = self.program.add_variable(local);
        ExtraStep::Name(local, std::mem::replace(value, self.program.variable(local, value.span)))
    }

    fn words_for(&self, value: &Expr) -> String {
        match (&value.kind, value.root()) {
            (ExprKind::Convert(inner), _) => self.words_for(inner),
            (ExprKind::Call(Callee::Routine(routine), _), _)
                if self.program[*routine].kind == RoutineKind::Procedure =>
            {
                self.program[*routine].name.clone()
            }
            (_, Some(variable)) => format!("{} before", self.program[variable].name),
            _ => "value".to_owned(),
        }
    }
}

fn ordinal(index: usize) -> String {
    const WORDS: [&str; 9] = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"];
    WORDS.get(index).map_or_else(|| format!("later {index}"), |word| (*word).to_owned())
}
