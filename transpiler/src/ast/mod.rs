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

pub use declaration::{Field, Item, Label, Module, Record, Role, Routine, RoutineKind, TaskDeclaration, Variable};
pub use expression::{Binary, Bound, Callee, Comparison, Constant, Expr, ExprKind, Selection, Subscript, Unary};
pub use runtime::{Argument, RuntimeCall, RuntimeForm, Transfer, Widths};
pub use statement::{
    Case, CaseArm, InterruptOperation, Loop, Priority, Reaction, Schedule, Stmt, StmtKind, Synchronization,
    TaskOperation, TaskStatement,
};
pub use types::{ArrayType, Object, Opaque, ParameterType, Signature, Type};
pub use walk::Statement;

use crate::source::{Dialect, Span};

/// A whole program, linked: a specification has become the id of what it specifies. `S` is its statement.
#[derive(Debug)]
pub struct Program<S = Stmt> {
    /// Only handed on to the runtime, whose scheduler and messages differ by dialect.
    pub dialect: Dialect,
    /// Handed on in the same way.
    pub follows_openpearl: bool,
    /// Of a task that names none.
    pub default_priority: i64,
    /// Whether a string can be sent to a shell, and so start or stop tasks.
    pub has_shell: bool,
    pub modules: Vec<Module<S>>,
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine<S>>,
    pub records: Vec<Record>,
    pub labels: Vec<Label>,
    /// Every comment of every file, in any order. The emitter places them by their spans.
    pub comments: Vec<Comment>,
    /// The names in SPC statements, whose comments belong to what they specify.
    pub specifications: Vec<Specification>,
    /// Which definition each specification means, for an editor.
    pub links: Vec<Link>,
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
pub struct Link {
    /// The name in the specification.
    pub specified: Span,
    /// The name in the definition.
    pub defined: Span,
    /// As specified, with the names that the specification gives to components.
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub span: Span,
    pub meaning: String,
}

macro_rules! arena {
    ($($id:ident, $node:ty, $list:ident, $add:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<S> Program<S> {
            pub fn $add(&mut self, node: $node) -> $id {
                self.$list.push(node);
                $id(self.$list.len() as u32 - 1)
            }
        }

        impl<S> std::ops::Index<$id> for Program<S> {
            type Output = $node;
            fn index(&self, id: $id) -> &$node {
                &self.$list[id.index()]
            }
        }

        impl<S> std::ops::IndexMut<$id> for Program<S> {
            fn index_mut(&mut self, id: $id) -> &mut $node {
                &mut self.$list[id.index()]
            }
        }
    )*};
}

arena! {
    VariableId, Variable, variables, add_variable;
    RoutineId, Routine<S>, routines, add_routine;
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
            links: Vec::new(),
            choices: Vec::new(),
        }
    }

    /// The program for another kind of statement, and the bodies that its routines have lost.
    pub fn take_statements<T>(self, setup: fn(Stmt) -> T) -> (Program<T>, Vec<Vec<Stmt>>) {
        let item = |item| match item {
            Item::Variable(variable) => Item::Variable(variable),
            Item::Procedure(routine) => Item::Procedure(routine),
            Item::Task(task) => Item::Task(task),
            Item::Record(record) => Item::Record(record),
            Item::Setup(statement) => Item::Setup(setup(statement)),
        };
        let module = |Module { name, span, items }| Module { name, span, items: items.into_iter().map(item).collect() };
        let routine = |Routine { name, span, kind, parent, parameters, result, body, global, missing }| {
            (Routine { name, span, kind, parent, parameters, result, body: Vec::new(), global, missing }, body)
        };
        let (routines, bodies) = self.routines.into_iter().map(routine).unzip();
        let program = Program {
            dialect: self.dialect,
            follows_openpearl: self.follows_openpearl,
            default_priority: self.default_priority,
            has_shell: self.has_shell,
            modules: self.modules.into_iter().map(module).collect(),
            variables: self.variables,
            routines,
            records: self.records,
            labels: self.labels,
            comments: self.comments,
            specifications: self.specifications,
            links: self.links,
            choices: self.choices,
        };
        (program, bodies)
    }
}

impl<S> Program<S> {
    pub fn routine_ids(&self) -> impl Iterator<Item = RoutineId> + use<S> {
        (0..self.routines.len() as u32).map(RoutineId)
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<S> {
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

    /// A type in which merged records have one id and arrays behind references or in signatures have no bounds.
    pub fn canonical_type(&self, ty: &Type) -> Type {
        let open = |ty: &Type| match self.canonical_type(ty) {
            Type::Array(array) => Type::open_array(array.element, array.rank),
            other => other,
        };
        match ty {
            Type::Record(record) => Type::Record(self.canonical(*record)),
            Type::Array(array) => {
                Type::Array(Box::new(ArrayType { element: self.canonical_type(&array.element), ..(**array).clone() }))
            }
            Type::Ref(target) => Type::Ref(Box::new(open(target))),
            Type::Procedure(signature) => {
                let parameter = |given: &ParameterType| ParameterType { ty: open(&given.ty), ..*given };
                let parameters = signature.parameters.iter().map(parameter).collect();
                Type::Procedure(Box::new(Signature { parameters, result: open(&signature.result) }))
            }
            other => other.clone(),
        }
    }

    /// An expression that names a variable.
    pub fn variable(&self, id: VariableId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(id), self[id].ty.clone(), span)
    }
}
