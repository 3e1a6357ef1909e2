//! The fourth pass. It chooses the plainest storage that is right for each variable, record and component.
//!
//! Everything starts plain and is raised by the uses that need more, until nothing changes.
//!
//! Needs a tree that has all its variables, and so the explicit order. Gives that tree unchanged, with its analysis.

mod solver;

use std::collections::HashSet;

use super::order::Ordered;
use super::{Analysis, Usage};
use crate::ast::{Expr, ExprKind, RecordId, Type, VariableId};
use crate::lowered::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// A `let`, or a `&mut` for a reference parameter.
    Plain,
    /// Cells, which several names or tasks reach.
    Cell,
    /// Cells that a reference or a subtask can keep alive. An array of cells is always that.
    Boxed,
    /// Bytes that untyped references reach.
    Image,
}

pub(crate) struct Storage {
    variables: Vec<Class>,
    /// Variables that a subtask or a procedure value keeps.
    escaping: HashSet<VariableId>,
    /// Records made of cells. Any other holds plain values.
    shared_records: HashSet<RecordId>,
    boxed_fields: HashSet<(RecordId, usize)>,
    /// The types whose references point into byte images.
    image_targets: HashSet<Type>,
}

pub(super) struct Stored {
    pub program: Program,
    pub analysis: Analysis,
    _made_here: (),
}

pub(super) fn choose(ordered: Ordered) -> Stored {
    let Ordered { program, dispatchers, constants, captures, effects, located_first, .. } = ordered;
    let usage = Usage::new(&program);
    let storage = solver::solve(&program, &captures, &constants, &usage, &dispatchers, &located_first);
    Stored { program, analysis: Analysis { dispatchers, constants, captures, effects, usage, storage }, _made_here: () }
}

impl Storage {
    pub(crate) fn class(&self, variable: VariableId) -> Class {
        self.variables[variable.index()]
    }

    /// Adds a variable that is like another in every way.
    pub(super) fn add_twin(&mut self, program: &mut Program, variable: VariableId) -> VariableId {
        self.variables.push(self.class(variable));
        program.add_variable(program[variable].clone())
    }

    pub(crate) fn escapes(&self, variable: VariableId) -> bool {
        self.escaping.contains(&variable)
    }

    pub(crate) fn is_shared(&self, program: &Program, record: RecordId) -> bool {
        self.shared_records.contains(&program.canonical(record))
    }

    pub(crate) fn field_class(&self, program: &Program, record: RecordId, field: usize) -> Class {
        match self.is_shared(program, record) {
            true if self.boxed_fields.contains(&(program.canonical(record), field)) => Class::Boxed,
            true => Class::Cell,
            false => Class::Plain,
        }
    }

    /// Whether references to this type point into byte images.
    pub(crate) fn is_image_target(&self, program: &Program, target: &Type) -> bool {
        !self.image_targets.is_empty() && self.image_targets.contains(&program.canonical_type(&target.reference()))
    }

    /// Whether a byte image may hold this record.
    pub(crate) fn is_in_image(&self, program: &Program, record: RecordId) -> bool {
        let targets = self
            .image_targets
            .iter()
            .filter_map(|reference| if let Type::Ref(target) = reference { Some(&**target) } else { None });
        let variables = program.variable_ids().filter(|&id| self.class(id) == Class::Image).map(|id| &program[id].ty);
        let mut waiting: Vec<&Type> = targets.chain(variables).collect();
        while let Some(ty) = waiting.pop() {
            match *ty.element() {
                Type::Record(held) if program.canonical(held) == record => return true,
                Type::Record(held) => waiting.extend(program[held].fields.iter().map(|field| &field.ty)),
                _ => {}
            }
        }
        false
    }

    /// Whether it is a place that Rust reads and assigns directly.
    pub(crate) fn is_plain_place(&self, program: &Program, expression: &Expr) -> bool {
        expression.is_place() && self.access(program, expression) == Class::Plain
    }

    /// How a place, or a value that is used as one, is held: `Plain`, `Cell` or `Image`.
    pub(crate) fn access(&self, program: &Program, place: &Expr) -> Class {
        match &place.kind {
            ExprKind::Variable(variable) if self.class(*variable) == Class::Boxed => Class::Cell,
            ExprKind::Variable(variable) => self.class(*variable),
            ExprKind::Element(whole, _) | ExprKind::Slice(whole, _) | ExprKind::Field(whole, _) => {
                self.access(program, whole)
            }
            ExprKind::Deref(_) if self.is_image_target(program, &place.ty) => Class::Image,
            ExprKind::Deref(_) => Class::Cell,
            _ => match place.ty {
                Type::Array(_) => Class::Cell,
                Type::Record(record) if self.is_shared(program, record) => Class::Cell,
                _ => Class::Plain,
            },
        }
    }
}
