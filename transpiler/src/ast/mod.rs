//! The typed tree in which all dialects meet.
//!
//! Names are resolved to ids, and every dereference, conversion and default is a node of its own, so no later stage
//! asks which dialect it has. A checker that has reported an error may leave `Invalid` nodes; such a tree goes no further.

mod declaration;
mod expression;
mod fold;
pub mod operations;
mod runtime;
mod statement;
mod types;
mod walk;

pub use declaration::*;
pub use expression::*;
pub use runtime::{Argument, RuntimeCall, RuntimeForm, Transfer, Widths};
pub use statement::*;
pub use types::*;

use crate::source::{Dialect, Span};

/// A whole program, linked: a specification has become the id of what it specifies.
#[derive(Debug)]
pub struct Program {
    /// Only handed on to the runtime, whose scheduler and messages differ by dialect.
    pub dialect: Dialect,
    /// Handed on in the same way.
    pub follows_openpearl: bool,
    /// Of a task that names none.
    pub default_priority: i64,
    /// Whether a string can be sent to a shell, and so start or stop tasks.
    pub has_shell: bool,
    pub modules: Vec<Module>,
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine>,
    pub records: Vec<Record>,
    pub labels: Vec<Label>,
    /// Every comment of every file, in any order. The emitter places them by their spans.
    pub comments: Vec<Comment>,
    /// The names in SPC statements, whose comments belong to what they specify.
    pub specifications: Vec<Specification>,
    /// Places whose meaning the standard leaves open, for the audit.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub struct Comment {
    pub span: Span,
    /// Without its delimiters.
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Specification {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub span: Span,
    pub meaning: String,
}

macro_rules! arena {
    ($($id:ident, $node:ident, $list:ident, $add:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Program {
            pub fn $add(&mut self, node: $node) -> $id {
                self.$list.push(node);
                $id(self.$list.len() as u32 - 1)
            }
        }

        impl std::ops::Index<$id> for Program {
            type Output = $node;
            fn index(&self, id: $id) -> &$node {
                &self.$list[id.index()]
            }
        }

        impl std::ops::IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $node {
                &mut self.$list[id.index()]
            }
        }
    )*};
}

arena! {
    VariableId, Variable, variables, add_variable;
    RoutineId, Routine, routines, add_routine;
    RecordId, Record, records, add_record;
    LabelId, Label, labels, add_label;
}

impl Program {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            follows_openpearl: false,
            default_priority: if dialect == Dialect::Pearl73 { 100 } else { 255 },
            has_shell: dialect == Dialect::RtosUh,
            modules: Vec::new(),
            variables: Vec::new(),
            routines: Vec::new(),
            records: Vec::new(),
            labels: Vec::new(),
            comments: Vec::new(),
            specifications: Vec::new(),
            choices: Vec::new(),
        }
    }

    pub fn routine_ids(&self) -> impl Iterator<Item = RoutineId> + use<> {
        (0..self.routines.len() as u32).map(RoutineId)
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    /// The record that stands for `id` and for all that were merged with it.
    pub fn canonical(&self, mut id: RecordId) -> RecordId {
        while let Some(other) = self[id].merged_into {
            id = other;
        }
        id
    }

    /// Makes the structurally equivalent records inside two types one Rust type. Call it wherever such types meet (an
    /// assignment, an argument, a reference, a link), so that records which never meet keep their own names.
    pub fn merge_types(&mut self, first: &Type, second: &Type) {
        match (first, second) {
            (Type::Record(first), Type::Record(second)) => {
                let (first, second) = (self.canonical(*first), self.canonical(*second));
                if first == second {
                    return;
                }
                self[first.max(second)].merged_into = Some(first.min(second));
                for (one, other) in self[first].fields.clone().iter().zip(&self[second].fields.clone()) {
                    self.merge_types(&one.ty, &other.ty);
                }
            }
            (Type::Array(first), Type::Array(second)) => self.merge_types(&first.element, &second.element),
            (Type::Ref(first), Type::Ref(second)) => self.merge_types(first, second),
            (Type::Procedure(first), Type::Procedure(second)) => {
                for (one, other) in first.parameters.iter().zip(&second.parameters) {
                    self.merge_types(&one.ty, &other.ty);
                }
                self.merge_types(&first.result, &second.result);
            }
            _ => {}
        }
    }

    /// An expression that names a variable.
    pub fn variable(&self, id: VariableId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(id), self[id].ty.clone(), span)
    }
}
