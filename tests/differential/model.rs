//! The small language of generated programs: what all three dialects can say, and a little of what only some can.

use std::collections::HashSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Pearl73,
    Pearl90,
    RtosUh,
}

impl Dialect {
    /// The precision of a plain INT or FIXED, in bits without the sign.
    pub fn plain_precision(self) -> u32 {
        if self == Dialect::RtosUh { 15 } else { 31 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Integer(u32),
    /// IEEE double precision.
    Real,
    Bits(u32),
    Chars(u32),
    /// The program's one structure type, whose components are [`Program::fields`].
    Record,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i128),
    Real(f64),
    /// The value and the length.
    Bits(u32, u32),
    Chars(String),
    Record(Vec<Value>),
    Reference(Option<Address>),
}

/// A cell of the evaluator's memory, or a component of the structure in it.
pub type Address = (usize, Option<usize>);

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Single,
    Array(i128, i128),
    /// A parameter that takes an array with any bounds.
    OpenArray,
    Reference,
}

pub struct Variable {
    pub name: String,
    pub element: Type,
    pub shape: Shape,
    pub initial: Vec<Value>,
    pub is_writable: bool,
    /// For a parameter: it is another name for its argument.
    pub is_alias: bool,
    /// The number of scopes around its declaration.
    pub depth: usize,
}

/// A variable, or what it refers to, narrowed by a subscript and then by a component.
#[derive(Clone)]
pub struct Place {
    pub variable: usize,
    pub index: Option<Box<Expr>>,
    pub field: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Power,
    Multiply,
    Divide,
    Remainder,
    Concatenate,
    Add,
    Subtract,
    Shift,
    Rotate,
    Less,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
}

#[derive(Clone, Copy)]
pub enum Prefix {
    Negate,
    Absolute,
    Not,
    Fit,
    Round,
    Floor,
}

#[derive(Clone)]
pub enum Expr {
    Constant(Value),
    Load(Place),
    /// With the type of the result.
    Unary(Prefix, Type, Box<Expr>),
    Binary(Operator, Type, Box<[Expr; 2]>),
    Choose(Box<[Expr; 3]>),
    /// Counted from the left.
    Bit(usize, Box<Expr>),
    LowerBound(usize),
    /// Whether a reference equals another, or NIL.
    Same(usize, Option<usize>),
    Call(usize, Vec<Argument>),
}

#[derive(Clone)]
pub enum Argument {
    Value(Expr),
    Alias(Place),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    Overflow,
    ZeroDivide,
    Bounds,
    Nil,
}

/// Elements of an array, by its variable and the first and last subscript.
pub type Slice = (usize, i128, i128);

pub struct Statement {
    pub id: usize,
    pub action: Action,
}

pub enum Action {
    Assign(Place, Expr),
    SetBit(usize, u32, Expr),
    Point(usize, Option<Place>),
    CopySlice(Slice, Slice),
    Print(Type, Expr),
    PrintSlice(Slice),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// The last list is that of OUT.
    Case(Expr, Vec<Vec<Statement>>),
    Loop(Box<Loop>),
    Block(Scope),
    Label(usize),
    Goto(usize),
    Exit,
    Call(usize, Vec<Argument>),
    Return(Option<Expr>),
    Wait,
    /// Holds until the procedure ends.
    On(Signal, Vec<Statement>),
}

pub struct Loop {
    pub counter: usize,
    pub from: Expr,
    pub step: Expr,
    pub to: Expr,
    pub condition: Option<Expr>,
    pub body: Scope,
}

#[derive(Default)]
pub struct Scope {
    pub variables: Vec<usize>,
    pub procedures: Vec<usize>,
    pub statements: Vec<Statement>,
}

pub struct Procedure {
    pub name: String,
    pub parameters: Vec<usize>,
    pub result: Option<Type>,
    pub body: Scope,
}

pub struct Program {
    pub dialect: Dialect,
    pub fields: Vec<(String, Type)>,
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    pub labels: Vec<String>,
    /// Has no statements.
    pub module: Scope,
    pub task: Scope,
    /// Statements that count as absent, because the language does not say what they would do.
    pub removed: HashSet<usize>,
}

impl Place {
    pub fn whole(variable: usize) -> Place {
        Place { variable, index: None, field: None }
    }
}

impl Expr {
    pub fn integer(value: i128) -> Expr {
        Expr::Constant(Value::Integer(value))
    }

    pub fn binary(operator: Operator, result: Type, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, result, Box::new([left, right]))
    }
}

impl Statement {
    /// Whether a jump from the list around this statement finds such a label here.
    pub fn holds_label(&self, is_wanted: &impl Fn(usize) -> bool) -> bool {
        match &self.action {
            Action::Label(label) => is_wanted(*label),
            Action::If(_, then, otherwise) => then.iter().chain(otherwise).any(|inner| inner.holds_label(is_wanted)),
            _ => false,
        }
    }
}

impl Program {
    pub fn type_of(&self, place: &Place) -> Type {
        place.field.map_or(self.variables[place.variable].element, |field| self.fields[field].1)
    }
}
