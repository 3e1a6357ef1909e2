//! Modules and what they declare.

use super::{Expr, ParameterType, Program, RecordId, RoutineId, Signature, Stmt, Type, VariableId};
use crate::source::Span;

#[derive(Debug)]
pub struct Module<S = Stmt> {
    /// The module's own name, or else the stem of its file's name.
    pub name: String,
    /// From `MODULE` to `MODEND`.
    pub span: Span,
    /// In source order. What is used but defined nowhere is listed once, in the first module that specifies it.
    pub items: Vec<Item<S>>,
}

#[derive(Debug)]
pub enum Item<S = Stmt> {
    /// Also a semaphore, device or other object. It starts undeclared, and a `Setup` item configures it.
    Variable(VariableId),
    /// A procedure or an operator. Nested routines are not listed; they follow their parent.
    Procedure(RoutineId),
    /// Stands for its variable too, which needs no item of its own.
    Task(TaskDeclaration),
    /// A named type. Records that are not listed are placed by their spans.
    Record(RecordId),
    /// Runs once before any task, in the order of the items, such as `self.gate.declare("gate", 1)`. It may not wait,
    /// fail or declare variables.
    Setup(S),
}

#[derive(Debug)]
pub struct TaskDeclaration {
    /// Of type `Type::TASK`, or an array of that.
    pub variable: VariableId,
    /// None for a TASKNAME.
    pub body: Option<RoutineId>,
    pub priority: Option<Expr>,
    pub main: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As in the source; the 1973 dialect gives it in upper case. A checker's own temporaries get a telling name.
    pub name: String,
    /// The name in its declaration.
    pub span: Span,
    pub ty: Type,
    pub role: Role,
    /// None on module level.
    pub owner: Option<RoutineId>,
    /// Of the variable's type. None gives zero, blanks, NIL or a fresh object. A local object is made here, by a
    /// runtime call such as `Sema::new("S", 0)`. For an `Alias`, the place that it names.
    pub initial: Option<Expr>,
    /// Lower and upper bounds of a local array whose type has none. Without them it takes those of `initial`.
    pub dynamic_bounds: Vec<(Expr, Expr)>,
    pub global: bool,
    /// Used, but defined in no module.
    pub missing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Variable,
    /// INV or VAL. With a constant `initial` it becomes a Rust `const`; so does a `Signal` made by a runtime call.
    Constant,
    ValueParameter,
    ReferenceParameter,
    /// A second name for a place, bound once. Locals only: on module level a checker puts in the place itself.
    Alias,
    Counter,
}

impl Variable {
    pub fn new(name: impl Into<String>, span: Span, ty: Type, role: Role, owner: Option<RoutineId>) -> Self {
        let name = name.into();
        Self { name, span, ty, role, owner, initial: None, dynamic_bounds: Vec::new(), global: false, missing: false }
    }

    /// For the parameter at this index, where the source has no name for it.
    pub fn parameter_name(index: usize) -> String {
        format!("argument_{}", index + 1)
    }
}

/// Code with a frame of its own. A nested routine simply uses the variables and labels of those around it.
#[derive(Clone, Debug)]
pub struct Routine<S = Stmt> {
    /// For an operator its symbol or indicant, for a segment the name of its task, for a response that of its signal.
    pub name: String,
    /// The whole declaration.
    pub span: Span,
    pub kind: RoutineKind,
    pub parent: Option<RoutineId>,
    pub parameters: Vec<VariableId>,
    /// `Unit` if there is none. A function that can reach its end raises a signal there.
    pub result: Type,
    pub body: Vec<S>,
    pub global: bool,
    /// Used, but defined in no module. It has no body, and its parameters have any telling names.
    pub missing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure,
    Operator,
    /// The body of a task on module level, or the segment of a subtask.
    Task,
    /// The statement of a 1973 RESPONSE, which is a `Block` if it is one. A RETURN in it is a `Goto` to a label of the parent.
    Response,
}

impl<S> Routine<S> {
    pub fn new(name: impl Into<String>, span: Span, kind: RoutineKind, parent: Option<RoutineId>) -> Self {
        Self {
            name: name.into(),
            span,
            kind,
            parent,
            parameters: Vec::new(),
            result: Type::Unit,
            body: Vec::new(),
            global: false,
            missing: false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    /// The TYPE name, or else the name of the first variable or component that has this structure.
    pub name: String,
    pub span: Span,
    pub fields: Vec<Field>,
    /// In bytes, as SIZEOF gives it; used where the record is held as a byte image.
    pub size: u64,
    /// See [`Program::merge_types`].
    pub merged_into: Option<RecordId>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub span: Span,
    /// An array here has constant bounds.
    pub ty: Type,
    /// In bytes from the start of the record.
    pub offset: u64,
    /// What the component holds in a variable without an initial value, if that is not zero, blanks or NIL.
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Label {
    /// `WORK(2)` for an indexed label. For the target of an EXIT the name of the block, or empty.
    pub name: String,
    pub span: Span,
    pub owner: RoutineId,
}

impl<S> Program<S> {
    pub fn signature(&self, routine: RoutineId) -> Signature {
        let parameter = |&id: &VariableId| ParameterType {
            ty: self[id].ty.clone(),
            by_reference: self[id].role == Role::ReferenceParameter,
        };
        Signature {
            parameters: self[routine].parameters.iter().map(parameter).collect(),
            result: self[routine].result.clone(),
        }
    }
}
