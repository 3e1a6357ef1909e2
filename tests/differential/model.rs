//! The small language of generated programs: what all three dialects can say, and a little of what only some can.

use std::collections::HashSet;

/// Times count microseconds.
pub const SECOND: i128 = 1_000_000;
pub const DAY: i128 = 86_400 * SECOND;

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
    Clock,
    Duration,
    /// A procedure that takes a plain integer by value and gives one.
    Function,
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
    Clock(i128),
    Duration(i128),
    /// The procedure, and the number of the environment in which it was named.
    Function(Option<(usize, usize)>),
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
    /// A bit of a variable, counted from the left.
    Bit(usize, Box<Expr>),
    LowerBound(usize),
    /// Whether a reference equals another, or NIL.
    Same(usize, Option<usize>),
    Call(usize, Vec<Argument>),
    /// A procedure as a value.
    Function(usize),
    /// Calls the procedure that a variable holds.
    Apply(usize, Box<Expr>),
    Now,
    Try(Box<Semaphore>),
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
    /// A task or the bolt is in the wrong state. No program reacts to this.
    WrongState,
}

/// Elements of an array, by its variable and the first and last subscript.
pub type Slice = (usize, i128, i128);

/// An entry in the list of an I/O statement. On input, a value is an [`Expr::Load`].
pub enum Item {
    Value(Type, Expr),
    Array(usize),
    Slice(usize, Expr, Expr),
}

pub enum Format {
    /// The format for this type, with its width and its decimals.
    Field(Type, Expr, usize),
    /// LIST, or the empty element of 1973.
    Free(Type),
    Space(Expr),
    Line,
    Group(Expr, Vec<Format>),
    /// RST. Nothing reads its variable.
    Status(Place),
}

/// Each program with tasking has two single semaphores, an array of two, and one bolt.
#[derive(Clone)]
pub enum Semaphore {
    Single(usize),
    Element(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BoltOperation {
    Reserve,
    Free,
    Enter,
    Leave,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TaskOperation {
    Suspend,
    Continue,
    Terminate,
    Prevent,
}

pub enum Moment {
    After(Expr),
    At(Expr),
}

pub struct Activation {
    pub start: Option<Moment>,
    /// The period, and the end for DURING or UNTIL.
    pub repetition: Option<(Expr, Moment)>,
    pub task: usize,
    pub priority: Option<Expr>,
}

pub struct Statement {
    pub id: usize,
    pub action: Action,
}

pub enum Action {
    Assign(Place, Expr),
    SetBit(usize, Expr, Expr),
    Point(usize, Option<Place>),
    CopySlice(Slice, Slice),
    Put(Vec<Item>, Vec<Format>),
    Get(Vec<Item>, Vec<Format>),
    /// CONVERT of an integer to a string of four characters, or of a constant's text to an integer.
    Convert(Place, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// The last list is that of OUT.
    Case(Expr, Vec<Vec<Statement>>),
    Loop(Box<Loop>),
    /// A loop with at most a WHILE.
    Repeat(Option<Expr>, Scope),
    Block(Scope),
    Label(usize),
    Goto(usize),
    Exit,
    Call(usize, Vec<Argument>),
    Return(Option<Expr>),
    Wait(Moment),
    Activate(Box<Activation>),
    Control(TaskOperation, usize),
    Request(Vec<Semaphore>),
    Release(Vec<Semaphore>),
    Bolt(BoltOperation),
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

pub struct Task {
    pub name: String,
    pub priority: i128,
    pub body: Scope,
}

pub struct Label {
    pub name: String,
    /// The procedure that holds it, if no task does.
    pub procedure: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Statement(usize),
    Variable(usize),
    Procedure(usize),
    Label(usize),
    Task(usize),
}

pub struct Program {
    pub dialect: Dialect,
    pub fields: Vec<(String, Type)>,
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    pub labels: Vec<Label>,
    /// All that is declared on module level. It has no statements.
    pub module: Scope,
    /// The first one starts the program.
    pub tasks: Vec<Task>,
    pub has_tasking: bool,
    /// What a second module defines. That module calls each component of the structure by the name of the next.
    pub second_module: HashSet<Part>,
    /// What counts as absent: statements whose effect the language leaves open, and all that a reduction drops.
    pub removed: HashSet<Part>,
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

    pub fn variable(variable: usize) -> Expr {
        Expr::Load(Place::whole(variable))
    }

    pub fn binary(operator: Operator, result: Type, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, result, Box::new([left, right]))
    }
}

impl Action {
    /// The lists of statements directly within it.
    pub fn bodies(&mut self) -> Vec<&mut Vec<Statement>> {
        match self {
            Action::If(_, then, otherwise) => vec![then, otherwise],
            Action::Case(_, arms) => arms.iter_mut().collect(),
            Action::Loop(repetition) => vec![&mut repetition.body.statements],
            Action::Block(scope) | Action::Repeat(_, scope) => vec![&mut scope.statements],
            _ => Vec::new(),
        }
    }
}

impl Statement {
    /// The id of the statements without which the program would not be valid.
    pub const ESSENTIAL: usize = 0;

    pub fn is_removable(&self) -> bool {
        self.id != Statement::ESSENTIAL && !self.holds_label(&|_| true)
    }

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
