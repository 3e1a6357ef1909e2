//! Types, as far as generated code tells them apart. A checker keeps the rest (INV, decimal digits, the attributes of a
//! dation) in types of its own.

use super::RecordId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// From -2^p to 2^p - 1.
    Fixed(u32),
    Float32,
    Float64,
    /// `Bits(1)` is Rust's `bool`.
    Bits(u32),
    Chars(u32),
    /// A string whose length is known at run time only. A variable of this type takes the length of what it is given.
    Text,
    Clock,
    Duration,
    Record(RecordId),
    Array(Box<ArrayType>),
    /// NIL, or a place of the inner type. The inner type of a reference to an array has no bounds. A variable that
    /// holds a device, a task or the like is a `Ref` of an `Object`.
    Ref(Box<Type>),
    /// `REF CHAR()`: a string variable of any length, and the length in use.
    CharRef,
    /// `REF STRUCT[]`.
    UntypedRef,
    /// NIL or a procedure, with the variables it captures: `REF PROC`, and a procedure parameter.
    Procedure(Box<Signature>),
    /// Unset, or a label in one activation of its routine.
    Label,
    /// The runtime's `SignalKind`: a plain value. `REF SIGNAL` is this type too; its default stands for NIL.
    Signal,
    /// It is never assigned; as a value it is a clone of the handle.
    Object(Object),
    Opaque(Opaque),
    /// No value.
    Unit,
    Invalid,
}

/// A handle of the runtime. The variants are spelt as its types are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Task,
    Sema,
    Bolt,
    Interrupt,
    Device,
    Dation,
    File,
    /// A signal that has occurred.
    Signal,
    Reactions,
    Responses,
    TaskBlock,
}

/// Any other type of the runtime or of generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// A statement or a declaration between two of its calls. No variable holds one.
    Builder,
    Format,
    /// An entry of a format list that is paired at run time.
    By,
    /// The format of one part of a time.
    Numeric,
    Integer,
    /// A variant of the generated `Label` enum.
    Label,
    ChosenLabel,
    /// One activation of a routine whose labels are values.
    Frame,
    /// A routine that the runtime is to run as a subtask or a response.
    Segment,
    /// What a statement that can fail gives.
    Outcome,
    /// The type of a call that does not come back.
    Never,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ArrayType {
    pub element: Type,
    pub rank: usize,
    /// Lower and upper bounds, if they are constant. Parameters, slices and dynamic arrays have none.
    pub bounds: Option<Vec<(i64, i64)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<ParameterType>,
    pub result: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ParameterType {
    pub ty: Type,
    pub by_reference: bool,
}

impl Type {
    pub const BOOL: Type = Type::Bits(1);
    pub const TASK: Type = Type::Object(Object::Task);
    pub const SEMA: Type = Type::Object(Object::Sema);
    pub const BOLT: Type = Type::Object(Object::Bolt);
    pub const INTERRUPT: Type = Type::Object(Object::Interrupt);

    pub fn array(element: Type, bounds: Vec<(i64, i64)>) -> Type {
        Type::Array(Box::new(ArrayType { element, rank: bounds.len(), bounds: Some(bounds) }))
    }

    /// An array whose bounds are known at run time only.
    pub fn open_array(element: Type, rank: usize) -> Type {
        Type::Array(Box::new(ArrayType { element, rank, bounds: None }))
    }

    /// The type of a reference to a place of this type.
    pub fn reference(&self) -> Type {
        Type::Ref(Box::new(match self {
            Type::Array(array) => Type::open_array(array.element.clone(), array.rank),
            other => other.clone(),
        }))
    }

    pub fn as_array(&self) -> Option<&ArrayType> {
        if let Type::Array(array) = self { Some(array) } else { None }
    }

    /// The element type of an array, or else this type.
    pub fn element(&self) -> &Type {
        self.as_array().map_or(self, |array| &array.element)
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Type::Float32 | Type::Float64)
    }

    /// A number, a string of constant length, or a time.
    pub fn is_simple(&self) -> bool {
        self.is_float()
            || matches!(self, Type::Fixed(_) | Type::Bits(_) | Type::Chars(_) | Type::Clock | Type::Duration)
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Record(_) | Type::Array(_))
    }
}

impl ArrayType {
    /// The number of elements, if the bounds are constant.
    pub fn count(&self) -> Option<i64> {
        let extents = self.bounds.as_ref()?.iter().map(|(lower, upper)| upper.saturating_sub(*lower).saturating_add(1));
        Some(extents.fold(1, i64::saturating_mul))
    }
}
