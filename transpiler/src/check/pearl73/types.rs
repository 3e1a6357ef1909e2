//! The types of the 1973 language, which know more than those of the typed tree.

use std::rc::Rc;

use super::operand::Operand;
use super::{Checker, io};
use crate::ast::{self, RecordId, Type};

pub(super) use crate::check::limits::MOST_BITS;

/// The digits of INT and of REAL without a precision, and the most that either can have.
pub(super) const INT_DIGITS: u32 = 9;
pub(super) const MOST_INT_DIGITS: u32 = 18;
pub(super) const REAL_DIGITS: u32 = 15;
pub(super) const MOST_REAL_DIGITS: u32 = 17;

#[derive(Clone, Debug)]
pub(super) enum Ty {
    Int(u32),
    Real(u32),
    Bin(u32),
    /// BIN without a length in the heading of a GAUGE procedure: 64 bits, of which the rightmost are in use.
    AnyBin,
    String(u32),
    /// A string whose length is known at run time only. As a variable it is a `CharRef`.
    Text,
    Format(Option<u32>),
    Clock,
    Duration,
    /// Its expression is the handle or a reference to it, as is an interrupt's. See [`Operand::handle`].
    Device,
    Interrupt,
    Signal,
    File,
    Sema,
    Bolt,
    Task {
        has_segment: bool,
    },
    /// The labels that it may be, as written; none if that is unknown.
    Label(Rc<[LabelKey]>),
    Struct(RecordId),
    Array(Rc<ArrayTy>),
    Ref(Rc<Ty>),
    Procedure(Rc<ProcedureTy>),
    /// A predefined function, by its name.
    Predefined(&'static str),
    /// An array or a structure, as its context decides. The operand has no expression yet.
    Display(Rc<[Operand]>),
    Nil,
    /// An error has been reported. It fits everywhere.
    Invalid,
}

/// A label's name and index. In a list, a name without an index stands for all of its indexed labels.
pub(super) type LabelKey = (Rc<str>, Option<i64>);

#[derive(Debug)]
pub(super) struct ArrayTy {
    pub element: Ty,
    pub rank: usize,
    /// If they are constant. They may be known here though the expression's type has none, as for a slice.
    pub bounds: Option<Vec<(i64, i64)>>,
}

#[derive(Debug)]
pub(super) struct ProcedureTy {
    pub parameters: Vec<Parameter>,
    pub result: Option<Ty>,
}

#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub ty: Ty,
    /// It has no VAL, and so is a second name for the caller's variable.
    pub is_variable: bool,
}

pub(super) fn extent((lower, upper): (i64, i64)) -> i64 {
    upper.saturating_sub(lower).saturating_add(1).max(0)
}

impl Ty {
    pub const INT: Ty = Ty::Int(INT_DIGITS);
    pub const REAL: Ty = Ty::Real(REAL_DIGITS);
    pub const BOOL: Ty = Ty::Bin(1);

    pub fn array(element: Ty, rank: usize, bounds: Option<Vec<(i64, i64)>>) -> Ty {
        if element.is_invalid() { Ty::Invalid } else { Ty::Array(Rc::new(ArrayTy { element, rank, bounds })) }
    }

    pub fn is_invalid(&self) -> bool {
        matches!(self, Ty::Invalid)
    }

    /// The element type of an array, or else this type.
    pub fn element(&self) -> &Ty {
        if let Ty::Array(array) = self { &array.element } else { self }
    }

    /// What a reference designates, or else this type.
    pub fn target(&self) -> &Ty {
        if let Ty::Ref(target) = self { target } else { self }
    }

    /// Whether this is something that the runtime keeps, which can be named but not copied.
    pub fn is_object(&self) -> bool {
        matches!(self.element(), Ty::File | Ty::Sema | Ty::Bolt | Ty::Task { .. })
    }

    /// The type of a value in the typed tree.
    pub fn lower(&self) -> Type {
        match self {
            Ty::Int(digits) => Type::Fixed(if *digits <= INT_DIGITS { 31 } else { 63 }),
            Ty::Real(_) => Type::Float64,
            Ty::Bin(length) => Type::Bits(*length),
            Ty::AnyBin => Type::Bits(MOST_BITS),
            Ty::String(length) => Type::Chars(*length),
            Ty::Text => Type::Text,
            Ty::Format(_) => io::FORMAT,
            Ty::Clock => Type::Clock,
            Ty::Duration => Type::Duration,
            Ty::Device => io::DEVICE.reference(),
            Ty::Interrupt => Type::INTERRUPT.reference(),
            Ty::Signal => Type::Signal,
            Ty::File => io::FILE,
            Ty::Sema => Type::SEMA,
            Ty::Bolt => Type::BOLT,
            Ty::Task { .. } => Type::TASK,
            Ty::Label(_) => Type::Label,
            Ty::Struct(record) => Type::Record(*record),
            Ty::Array(array) => array.with_element(array.element.lower()),
            Ty::Ref(target) if matches!(**target, Ty::Text) => Type::CharRef,
            Ty::Ref(target) => target.lower_variable().reference(),
            Ty::Procedure(signature) => Type::Procedure(Box::new(signature.lower())),
            Ty::Predefined(_) | Ty::Display(_) | Ty::Nil | Ty::Invalid => Type::Invalid,
        }
    }

    /// The type of a variable in the typed tree.
    pub fn lower_variable(&self) -> Type {
        match self {
            Ty::Text => Type::CharRef,
            Ty::Array(array) => array.with_element(array.element.lower_variable()),
            _ => self.lower(),
        }
    }
}

impl ArrayTy {
    pub fn with_element(&self, element: Type) -> Type {
        Type::Array(Box::new(ast::ArrayType { element, rank: self.rank, bounds: self.bounds.clone() }))
    }

    /// What one subscript of the first dimension leaves.
    pub fn row(&self) -> Ty {
        if self.rank == 1 {
            return self.element.clone();
        }
        Ty::array(self.element.clone(), self.rank - 1, self.bounds.as_ref().map(|bounds| bounds[1..].to_vec()))
    }

    /// False only if both have constant bounds, and differ in the extent of a dimension.
    pub fn may_have_extents_of(&self, other: &ArrayTy) -> bool {
        let (Some(own), Some(others)) = (&self.bounds, &other.bounds) else { return true };
        own.iter().zip(others).all(|(&own, &other)| extent(own) == extent(other))
    }
}

impl Parameter {
    pub fn lower(&self) -> ast::ParameterType {
        let (ty, by_reference) = match (&self.ty, self.is_variable) {
            (Ty::Device, false) => (io::DEVICE, false),
            (Ty::Interrupt, false) => (Type::INTERRUPT, false),
            (Ty::Text, true) => (Type::CharRef, false),
            (ty, true) => (ty.lower_variable(), true),
            (ty, false) => (ty.lower(), false),
        };
        ast::ParameterType { ty, by_reference }
    }
}

impl ProcedureTy {
    pub fn lower(&self) -> ast::Signature {
        ast::Signature {
            parameters: self.parameters.iter().map(Parameter::lower).collect(),
            result: self.result.as_ref().map_or(Type::Unit, Ty::lower),
        }
    }
}

impl Checker<'_> {
    /// Whether two types are the same but for the bounds of arrays. Structures are compared by their elements.
    pub(super) fn same(&self, first: &Ty, second: &Ty) -> bool {
        self.same_assuming(first, second, &mut Vec::new())
    }

    /// `assumed` are the pairs of structures being compared, which ends the recursion of list types.
    fn same_assuming(&self, first: &Ty, second: &Ty, assumed: &mut Vec<(RecordId, RecordId)>) -> bool {
        match (first, second) {
            (Ty::Invalid, _) | (_, Ty::Invalid) => true,
            (Ty::Int(one), Ty::Int(other))
            | (Ty::Real(one), Ty::Real(other))
            | (Ty::Bin(one), Ty::Bin(other))
            | (Ty::String(one), Ty::String(other)) => one == other,
            (Ty::Format(Some(one)), Ty::Format(Some(other))) => one == other,
            (Ty::Struct(one), Ty::Struct(other)) => {
                if one == other || assumed.contains(&(*one, *other)) {
                    return true;
                }
                assumed.push((*one, *other));
                let (ones, others) = (self.elements(*one), self.elements(*other));
                ones.len() == others.len() && ones.iter().zip(others).all(|(a, b)| self.same_assuming(a, b, assumed))
            }
            (Ty::Array(one), Ty::Array(other)) => {
                one.rank == other.rank && self.same_assuming(&one.element, &other.element, assumed)
            }
            (Ty::Ref(one), Ty::Ref(other)) => self.same_assuming(one, other, assumed),
            (Ty::Procedure(one), Ty::Procedure(other)) => {
                let mut same_with_bounds = |a: &Ty, b: &Ty| self.same_assuming(a, b, assumed) && same_bounds(a, b);
                one.parameters.len() == other.parameters.len()
                    && (one.parameters.iter().zip(&other.parameters))
                        .all(|(a, b)| a.is_variable == b.is_variable && same_with_bounds(&a.ty, &b.ty))
                    && match (&one.result, &other.result) {
                        (Some(a), Some(b)) => same_with_bounds(a, b),
                        (a, b) => a.is_none() && b.is_none(),
                    }
            }
            _ => std::mem::discriminant(first) == std::mem::discriminant(second),
        }
    }

    /// The types of the elements of a structure.
    pub(super) fn elements(&self, record: RecordId) -> &[Ty] {
        self.structures.get(&record).map_or(&[], |elements| elements)
    }

    /// A type as it would be written.
    pub(super) fn describe(&self, ty: &Ty) -> String {
        match ty {
            Ty::Int(INT_DIGITS) => "INT".into(),
            Ty::Real(REAL_DIGITS) => "REAL".into(),
            Ty::Int(digits) => format!("INT({digits})"),
            Ty::Real(digits) => format!("REAL({digits})"),
            Ty::Bin(length) => format!("BIN({length})"),
            Ty::String(length) => format!("STRING({length})"),
            Ty::Format(Some(length)) => format!("FORMAT({length})"),
            Ty::Struct(record) => format!("the structure {}", self.program[*record].name),
            Ty::Array(array) => {
                let bounds: Vec<String> = match &array.bounds {
                    Some(bounds) => bounds.iter().map(|(lower, upper)| format!("{lower}:{upper}")).collect(),
                    None => vec![String::new(); array.rank],
                };
                format!("({}) {}", bounds.join(","), self.describe_part(&array.element))
            }
            Ty::Ref(target) => format!("REF {}", self.describe_part(target)),
            Ty::Procedure(signature) => self.describe_signature(signature),
            Ty::Predefined(name) => format!("the function {name}"),
            Ty::Display(items) => format!("a display of {} items", items.len()),
            Ty::AnyBin => "BIN".into(),
            Ty::Text => "STRING".into(),
            Ty::Format(None) => "FORMAT".into(),
            Ty::Clock => "CLOCK".into(),
            Ty::Duration => "DURATION".into(),
            Ty::Device => "DEVICE".into(),
            Ty::Interrupt => "INTERRUPT".into(),
            Ty::Signal => "SIGNAL".into(),
            Ty::File => "FILE".into(),
            Ty::Sema => "SEMA".into(),
            Ty::Bolt => "BOLT".into(),
            Ty::Task { has_segment: true } => "TASK".into(),
            Ty::Task { has_segment: false } => "TASKNAME".into(),
            Ty::Label(_) => "LABEL".into(),
            Ty::Nil => "NIL".into(),
            Ty::Invalid => "?".into(),
        }
    }

    fn describe_part(&self, ty: &Ty) -> String {
        if let Ty::Struct(record) = ty { self.program[*record].name.clone() } else { self.describe(ty) }
    }

    fn describe_signature(&self, signature: &ProcedureTy) -> String {
        let parameter = |parameter: &Parameter| {
            let is_plain = parameter.is_variable || matches!(parameter.ty, Ty::Procedure(_));
            format!("{}{}", if is_plain { "" } else { "VAL " }, self.describe_part(&parameter.ty))
        };
        let mut text = String::from("PROC");
        if !signature.parameters.is_empty() {
            text += &format!(" ({})", signature.parameters.iter().map(parameter).collect::<Vec<_>>().join(", "));
        }
        if let Some(result) = &signature.result {
            text += &format!(" {}", self.describe_part(result));
        }
        text
    }
}

fn same_bounds(first: &Ty, second: &Ty) -> bool {
    !matches!((first, second), (Ty::Array(one), Ty::Array(other)) if one.bounds != other.bounds)
}
