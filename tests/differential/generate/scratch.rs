//! Adds a local without an initial value, which branches assign and print. Chance alone would seldom do that.

use super::Generator;
use crate::model::{Action, Expr, Place, Scope, Shape, Statement};

impl Generator {
    /// The statements exist already, so they use the variable only where this puts it.
    pub(super) fn add_scratch_variable(&mut self, scope: &mut Scope) {
        let variable = self.declare(self.plain(), Shape::Single);
        self.visible.variables.pop();
        self.program.variables[variable].initial.clear();
        scope.variables.push(variable);
        self.use_scratch(variable, &mut scope.statements);
    }

    fn use_scratch(&mut self, variable: usize, list: &mut Vec<Statement>) {
        let first_branching = list.iter_mut().position(|statement| !statement.action.bodies().is_empty());
        let end_of_assignment = match first_branching.filter(|_| !self.one_in(4)) {
            Some(at) => {
                list[at].action.bodies().into_iter().for_each(|body| self.use_scratch(variable, body));
                at + 1
            }
            None if self.one_in(8) => 0,
            None => {
                let at = if self.rng.bool() { list.len() } else { self.rng.usize(..=list.len()) };
                let assignment = Action::Assign(Place::whole(variable), Expr::integer(self.serial as i128));
                list.insert(at, self.number(assignment));
                at + 1
            }
        };
        if !self.one_in(3) && (end_of_assignment < list.len() || self.one_in(3)) {
            let print = self.print(self.plain(), Expr::variable(variable));
            list.insert(self.rng.usize(end_of_assignment..=list.len()), self.number(print));
        }
    }
}
