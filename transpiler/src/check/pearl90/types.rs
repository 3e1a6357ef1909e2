//! Types as PEARL 90 tells them apart, which is more finely than generated code does.

use std::rc::Rc;

use super::Checker;
use super::io::DationType;
use crate::ast::{self, RecordId, Type};
use crate::source::Span;

pub(super) const SINGLE: u32 = 23;
pub(super) const DOUBLE: u32 = 52;

#[derive(Clone, Debug)]
pub(super) enum Ty {
    Fixed(u32),
    /// [`SINGLE`] or [`DOUBLE`].
    Float(u32),
    Bit(u32),
    Char(u32),
    /// A string whose length is known at run time only.
    Text,
    Clock,
    Duration,
    Struct(RecordId),
    Array(Rc<ArrayTy>),
    Ref {
        target: Rc<Ty>,
        is_inv: bool,
    },
    CharRef {
        is_inv: bool,
    },
    UntypedRef {
        is_inv: bool,
    },
    Procedure(Rc<ProcedureTy>),
    Task,
    Sema,
    Bolt,
    Interrupt,
    Signal,
    Dation(Rc<DationType>),
    Nil,
    /// What a procedure without a result gives.
    Unit,
    /// Its error has been reported, so it suits everything.
    Invalid,
}

#[derive(Debug)]
pub(super) struct ArrayTy {
    pub element: Ty,
    pub rank: usize,
    pub bounds: Option<Vec<(i64, i64)>>,
}

#[derive(Debug)]
pub(super) struct ProcedureTy {
    pub parameters: Vec<Parameter>,
    pub result: Ty,
}

#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub name: Option<Rc<str>>,
    /// Of its name, or else of its type.
    pub span: Span,
    pub ty: Ty,
    pub is_inv: bool,
    pub is_ident: bool,
}

/// What the checker knows of a STRUCT besides its [`ast::Record`].
#[derive(Debug, Default)]
pub(super) struct Structure {
    pub components: Vec<Component>,
    pub type_name: Option<Rc<str>>,
    pub alignment: u64,
    /// Declared under RTOS-UH's `MODE=PAD`.
    pub is_padded: bool,
    pub holds_ref: bool,
    pub holds_inv: bool,
    /// False until its components have been read.
    pub is_complete: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub name: Rc<str>,
    pub ty: Ty,
    pub is_inv: bool,
}

impl Ty {
    pub const BOOL: Ty = Ty::Bit(1);

    pub fn array(element: Ty, rank: usize, bounds: Option<Vec<(i64, i64)>>) -> Ty {
        Ty::Array(Rc::new(ArrayTy { element, rank, bounds }))
    }

    pub fn reference(target: Ty, is_inv: bool) -> Ty {
        Ty::Ref { target: Rc::new(target), is_inv }
    }

    /// The narrowest float that has this many binary digits, or else the widest.
    pub fn float_for(precision: u32) -> Ty {
        Ty::Float(if precision <= SINGLE { SINGLE } else { DOUBLE })
    }

    /// The element type of an array, or else this type.
    pub fn element(&self) -> &Ty {
        if let Ty::Array(array) = self { &array.element } else { self }
    }

    /// How many elements there are: 1 if this is no array, and none if the bounds are not known.
    pub fn count(&self) -> Option<u64> {
        let Ty::Array(array) = self else { return Some(1) };
        let extents = array.bounds.as_ref()?.iter().map(|(lower, upper)| upper.abs_diff(*lower).saturating_add(1));
        Some(extents.fold(1, u64::saturating_mul))
    }

    /// This type with the component names of an equivalent one, which may differ. All else stays.
    pub fn named_like(&self, other: &Ty) -> Ty {
        match (self, other) {
            (Ty::Struct(_), Ty::Struct(_)) => other.clone(),
            (Ty::Array(own), Ty::Array(other)) => {
                Ty::array(own.element.named_like(&other.element), own.rank, own.bounds.clone())
            }
            (Ty::Ref { target, is_inv }, Ty::Ref { target: other, .. }) => {
                Ty::reference(target.named_like(other), *is_inv)
            }
            (Ty::Procedure(own), Ty::Procedure(other)) => Ty::Procedure(
                ProcedureTy { parameters: own.parameters.clone(), result: own.result.named_like(&other.result) }.into(),
            ),
            _ => self.clone(),
        }
    }

    pub fn bounds(&self) -> Option<&[(i64, i64)]> {
        if let Ty::Array(array) = self { array.bounds.as_deref() } else { None }
    }

    pub fn is_invalid(&self) -> bool {
        matches!(self.element(), Ty::Invalid)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Ty::Fixed(_) | Ty::Float(_))
    }

    pub fn is_string(&self) -> bool {
        matches!(self, Ty::Char(_) | Ty::Text)
    }

    pub fn is_simple(&self) -> bool {
        matches!(self, Ty::Fixed(_) | Ty::Float(_) | Ty::Bit(_) | Ty::Char(_) | Ty::Clock | Ty::Duration)
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Ty::Ref { .. } | Ty::CharRef { .. } | Ty::UntypedRef { .. })
    }

    /// Whether it is something of the real-time system, which has no value.
    pub fn is_object(&self) -> bool {
        matches!(self, Ty::Task | Ty::Sema | Ty::Bolt | Ty::Interrupt | Ty::Signal | Ty::Dation(_) | Ty::Procedure(_))
    }

    pub fn lower(&self) -> Type {
        match self {
            Ty::Fixed(precision) => Type::Fixed(*precision),
            Ty::Float(SINGLE) => Type::Float32,
            Ty::Float(_) => Type::Float64,
            Ty::Bit(length) => Type::Bits(*length),
            Ty::Char(length) => Type::Chars(*length),
            Ty::Text => Type::Text,
            Ty::Clock => Type::Clock,
            Ty::Duration => Type::Duration,
            Ty::Struct(record) => Type::Record(*record),
            Ty::Array(array) => match &array.bounds {
                Some(bounds) => Type::array(array.element.lower(), bounds.clone()),
                None => Type::open_array(array.element.lower(), array.rank),
            },
            Ty::Ref { target, .. } if matches!(**target, Ty::Procedure(_) | Ty::Signal) => target.lower(),
            Ty::Ref { target, .. } => target.lower().reference(),
            Ty::CharRef { .. } => Type::CharRef,
            Ty::UntypedRef { .. } | Ty::Nil => Type::UntypedRef,
            Ty::Procedure(signature) => {
                let lower = |parameter: &Parameter| ast::ParameterType {
                    ty: parameter.ty.lower(),
                    by_reference: parameter.is_by_reference(),
                };
                let parameters = signature.parameters.iter().map(lower).collect();
                Type::Procedure(Box::new(ast::Signature { parameters, result: signature.result.lower() }))
            }
            Ty::Task => Type::TASK,
            Ty::Sema => Type::SEMA,
            Ty::Bolt => Type::BOLT,
            Ty::Interrupt => Type::INTERRUPT,
            Ty::Signal => Type::Signal,
            Ty::Dation(dation) => dation.lower(),
            Ty::Unit => Type::Unit,
            Ty::Invalid => Type::Invalid,
        }
    }
}

impl Parameter {
    /// A signal is a plain value in generated code.
    pub fn is_by_reference(&self) -> bool {
        self.is_ident && !matches!(self.ty, Ty::Signal)
    }
}

impl Checker<'_> {
    pub(super) fn structure(&self, record: RecordId) -> &Structure {
        &self.structures[record.index()]
    }

    pub(super) fn holds_ref(&self, ty: &Ty) -> bool {
        match ty.element() {
            Ty::Struct(record) => self.structure(*record).holds_ref,
            other => other.is_reference(),
        }
    }

    /// Whether two types are equivalent. The bounds of an array count only inside a STRUCT.
    pub(super) fn same_type(&self, first: &Ty, second: &Ty) -> bool {
        self.equivalent(first, second, &mut Vec::new())
    }

    /// As [`Self::same_type`], for types that meet: their STRUCTs become one Rust type.
    pub(super) fn unify(&mut self, first: &Ty, second: &Ty) -> bool {
        let is_same = self.same_type(first, second);
        if is_same && !first.is_simple() {
            self.program.merge_types(&first.lower(), &second.lower());
        }
        is_same
    }

    /// `assumed` holds the pairs of STRUCTs met so far, since a STRUCT may refer to itself.
    fn equivalent(&self, first: &Ty, second: &Ty, assumed: &mut Vec<(RecordId, RecordId)>) -> bool {
        use Ty::{Array, Bit, Char, CharRef, Dation, Fixed, Float, Invalid, Procedure, Ref, Struct, UntypedRef};
        match (first, second) {
            (Invalid, _) | (_, Invalid) => true,
            (Fixed(one), Fixed(other)) | (Float(one), Float(other)) => one == other,
            (Bit(one), Bit(other)) | (Char(one), Char(other)) => one == other,
            (Struct(one), Struct(other)) => self.equivalent_structures(*one, *other, assumed),
            (Array(one), Array(other)) => {
                one.rank == other.rank && self.equivalent(&one.element, &other.element, assumed)
            }
            (Ref { target, is_inv }, Ref { target: other, is_inv: other_is_inv }) => {
                is_inv == other_is_inv && self.equivalent(target, other, assumed)
            }
            (CharRef { is_inv: one }, CharRef { is_inv: other }) => one == other,
            (UntypedRef { is_inv: one }, UntypedRef { is_inv: other }) => one == other,
            (Procedure(one), Procedure(other)) => {
                one.parameters.len() == other.parameters.len()
                    && self.equivalent(&one.result, &other.result, assumed)
                    && one.parameters.iter().zip(&other.parameters).all(|(one, other)| {
                        one.is_ident == other.is_ident && self.equivalent(&one.ty, &other.ty, assumed)
                    })
            }
            (Dation(one), Dation(other)) => one.agrees_with(other, self),
            _ => std::mem::discriminant(first) == std::mem::discriminant(second),
        }
    }

    fn equivalent_structures(
        &self,
        first: RecordId,
        second: RecordId,
        assumed: &mut Vec<(RecordId, RecordId)>,
    ) -> bool {
        if self.program.canonical(first) == self.program.canonical(second) || assumed.contains(&(first, second)) {
            return true;
        }
        assumed.push((first, second));
        let (first, second) = (&self.structure(first).components, &self.structure(second).components);
        first.len() == second.len()
            && (first.iter().zip(second)).all(|(one, other)| {
                one.ty.bounds() == other.ty.bounds() && self.equivalent(&one.ty, &other.ty, assumed)
            })
    }

    /// In bytes. None for a real-time object, and for an array without bounds.
    pub(super) fn size_of(&self, ty: &Ty) -> Option<u64> {
        let bytes_for = |bits: u32| u64::from(bits.div_ceil(8).next_power_of_two());
        let address = if self.is_rtos_uh() { 4 } else { 8 };
        Some(match ty {
            Ty::Fixed(precision) if self.is_rtos_uh() => bytes_for(precision + 1).max(2),
            Ty::Fixed(precision) => bytes_for(precision + 1),
            Ty::Float(SINGLE) => 4,
            Ty::Bit(length) => bytes_for(*length),
            Ty::Char(length) => u64::from(*length),
            Ty::Float(_) | Ty::Clock | Ty::Duration => 8,
            Ty::Struct(record) => self.program[*record].size,
            Ty::Array(array) => self.size_of(&array.element)?.saturating_mul(ty.count()?),
            Ty::Ref { .. } | Ty::UntypedRef { .. } => address,
            Ty::CharRef { .. } => 2 * address,
            Ty::Invalid => 1,
            _ => return None,
        })
    }

    /// That of C on a 64-bit machine, or for RTOS-UH that of the 68000: even addresses for all but single bytes.
    pub(super) fn alignment_of(&self, ty: &Ty) -> u64 {
        match ty.element() {
            Ty::Char(_) => 1,
            Ty::Struct(record) => self.structure(*record).alignment.max(1),
            other => self.size_of(other).unwrap_or(1).min(if self.is_rtos_uh() { 2 } else { 8 }),
        }
    }

    /// The type as PEARL writes it, for a message.
    pub(super) fn show(&self, ty: &Ty) -> String {
        let inv = |is_inv: &bool| if *is_inv { "INV " } else { "" };
        match ty {
            Ty::Fixed(precision) => format!("FIXED({precision})"),
            Ty::Float(DOUBLE) if self.is_rtos_uh() => "FLOAT(55)".into(),
            Ty::Float(precision) => format!("FLOAT({precision})"),
            Ty::Bit(length) => format!("BIT({length})"),
            Ty::Char(length) => format!("CHAR({length})"),
            Ty::Text => "a string of run-time length".into(),
            Ty::Clock => "CLOCK".into(),
            Ty::Duration => "DURATION".into(),
            Ty::Struct(record) => match self.structure(*record) {
                Structure { type_name: Some(name), .. } => name.to_string(),
                Structure { components, .. } => {
                    let shown: Vec<_> = components.iter().map(|component| self.show(&component.ty)).collect();
                    format!("STRUCT [{}]", shown.join(", "))
                }
            },
            Ty::Array(array) if let Some(bounds) = &array.bounds => {
                let bound = |&(lower, upper): &(i64, i64)| {
                    if lower == 1 { format!("{upper}") } else { format!("{lower}:{upper}") }
                };
                format!("({}) {}", bounds.iter().map(bound).collect::<Vec<_>>().join(","), self.show(&array.element))
            }
            Ty::Array(array) => format!("({}) {}", ",".repeat(array.rank - 1), self.show(&array.element)),
            Ty::Ref { target, is_inv } => format!("REF {}{}", inv(is_inv), self.show(target)),
            Ty::CharRef { is_inv } => format!("REF {}CHAR()", inv(is_inv)),
            Ty::UntypedRef { is_inv } => format!("REF {}STRUCT[]", inv(is_inv)),
            Ty::Procedure(signature) => self.show_signature(signature),
            Ty::Task => "TASK".into(),
            Ty::Sema => "SEMA".into(),
            Ty::Bolt => "BOLT".into(),
            Ty::Interrupt => "INTERRUPT".into(),
            Ty::Signal => "SIGNAL".into(),
            Ty::Dation(dation) => dation.show(self),
            Ty::Nil => "NIL".into(),
            Ty::Unit => "no value".into(),
            Ty::Invalid => "an unknown type".into(),
        }
    }

    fn show_signature(&self, signature: &ProcedureTy) -> String {
        let show = |parameter: &Parameter| self.show(&parameter.ty) + if parameter.is_ident { " IDENT" } else { "" };
        let mut text = String::from("PROC");
        if !signature.parameters.is_empty() {
            text += &format!("({})", signature.parameters.iter().map(show).collect::<Vec<_>>().join(", "));
        }
        if !matches!(signature.result, Ty::Unit) {
            text += &format!(" RETURNS({})", self.show(&signature.result));
        }
        text
    }
}
