//! Types as they are written, and where each may stand.

use std::rc::Rc;

use super::Checker;
use super::names::Meaning;
use super::types::{Component, DOUBLE, Parameter, ProcedureTy, SINGLE, Structure, Ty};
use crate::ast::{Field, Item, Record, RecordId};
use crate::check::limits::{LONGEST_STRING, MOST_DIMENSIONS};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{
    self, Declaration, Definition, Dimensions, Name, QualifiedType, TypeKind, TypeSpec,
};

const MOST_BYTES: u64 = 1 << 30;
const TYPE_WORDS: &[&str] =
    &["FIXED", "FLOAT", "BIT", "CHAR", "CLOCK", "DUR", "DURATION", "SEMA", "BOLT", "TASK", "SIGNAL", "INTERRUPT"];

/// The sizes of types that have none written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lengths {
    pub fixed: u32,
    pub float: u32,
    bit: u32,
    char: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TypeContext {
    Variable,
    Component,
    Parameter,
    Result,
    Specification,
    Target,
}

impl Checker<'_> {
    pub(super) fn default_lengths(&self) -> Lengths {
        Lengths { fixed: if self.is_rtos_uh() { 15 } else { 31 }, float: SINGLE, bit: 1, char: 1 }
    }

    pub(super) fn length_definition(&mut self, spec: &TypeSpec) {
        if !matches!(spec.kind, TypeKind::Sized(_, Some(_))) {
            self.error(
                codes::DECLARATION,
                spec.span,
                "LENGTH takes FIXED, FLOAT, BIT or CHAR with a size in parentheses",
            );
            return;
        }
        match self.data_type(spec) {
            Ty::Fixed(precision) => self.site.lengths.fixed = precision,
            Ty::Float(precision) => self.site.lengths.float = precision,
            Ty::Bit(length) => self.site.lengths.bit = length,
            Ty::Char(length) => self.site.lengths.char = length,
            _ => {}
        }
    }

    /// Declares the names of a scope's STRUCT types first, so that they can refer to each other.
    pub(super) fn announce_types(&mut self, statements: &[tree::Stmt]) {
        for statement in statements {
            if let tree::StmtKind::Declaration(declaration) = &statement.kind
                && let Declaration::Type(name, TypeSpec { kind: TypeKind::Struct(_), .. }) = &**declaration
            {
                let record = self.new_structure(&name.text, statement.span);
                self.structures[record.index()].type_name = Some(name.text.clone());
                self.declare(name, Meaning::Type(Ty::Struct(record)));
            }
        }
    }

    pub(super) fn type_definition(&mut self, name: &Name, spec: &TypeSpec) {
        match (&spec.kind, self.find(&name.text)) {
            (TypeKind::Struct(components), Some(&Meaning::Type(Ty::Struct(record)))) => {
                if !self.structure(record).is_complete {
                    self.complete_structure(record, components, spec.span);
                }
                if self.is_on_module_level() {
                    self.add_item(Item::Record(record));
                }
            }
            (TypeKind::Struct(_), _) => {}
            _ => {
                let ty = self.base_type(spec, TypeContext::Specification, Some(name));
                self.declare(name, Meaning::Type(ty));
            }
        }
    }

    /// A type that has values.
    pub(super) fn data_type(&mut self, spec: &TypeSpec) -> Ty {
        self.base_type(spec, TypeContext::Component, None)
    }

    /// `owner` names a STRUCT that has no name of its own.
    pub(super) fn qualified_type(&mut self, spec: &QualifiedType, usage: TypeContext, owner: Option<&Name>) -> Ty {
        let element = self.base_type(&spec.base, usage, owner);
        let span = owner.map_or(spec.base.span, |owner| owner.span);
        let Some(dimensions) = &spec.dimensions else { return element };
        let needs_bounds = matches!(usage, TypeContext::Variable | TypeContext::Component);
        let (rank, bounds) = match dimensions {
            _ if usage == TypeContext::Result => {
                return self.refuse(codes::DECLARATION, span, "an array cannot be a result").ty;
            }
            _ if element.is_object() && !matches!(element, Ty::Sema | Ty::Bolt) => {
                let message = format!("there are no arrays of {}; declare an array of REFs", self.show(&element));
                return self.refuse(codes::DECLARATION, span, message).ty;
            }
            Dimensions::Rank(_) if needs_bounds => {
                return self.refuse(codes::DECLARATION, span, "an array that is declared needs its bounds").ty;
            }
            Dimensions::Rank(rank) => (*rank, None),
            Dimensions::Bounds(written) => {
                let Some(bounds) = self.bounds(written) else { return Ty::Invalid };
                let starts_at_one = bounds.iter().all(|(lower, _)| *lower == 1);
                if !(needs_bounds || self.is_rtos_uh() && starts_at_one) {
                    let message = "an array has no bounds here, only `()` or `(,)`; the bounds come with the array";
                    self.unless_lenient(codes::DECLARATION, span, message);
                }
                (written.len(), Some(bounds).filter(|_| needs_bounds || usage == TypeContext::Specification))
            }
        };
        let array = Ty::array(element, rank, bounds);
        let bytes = self.size_of(&array).or(array.count().map(|count| count.saturating_mul(64)));
        if rank > MOST_DIMENSIONS || bytes.is_some_and(|bytes| bytes > MOST_BYTES) {
            let message = format!("an array may have {MOST_DIMENSIONS} dimensions and 1 GiB of data at most");
            return self.refuse(codes::LIMIT, span, message).ty;
        }
        if array.is_invalid() { Ty::Invalid } else { array }
    }

    fn bounds(&mut self, written: &[(Option<tree::Expr>, tree::Expr)]) -> Option<Vec<(i64, i64)>> {
        let mut dimension = |(lower, upper): &(Option<tree::Expr>, tree::Expr)| {
            let first = lower.as_ref().map_or(Some(1), |lower| self.constant_fixed(lower, "a bound"));
            let (first, last) = first.zip(self.constant_fixed(upper, "a bound"))?;
            let fault = match (i32::try_from(first), i32::try_from(last)) {
                (Ok(_), Ok(_)) if first <= last => return Some((first, last)),
                (Ok(_), Ok(_)) => format!("the upper bound {last} is less than the lower bound {first}"),
                _ => "a bound must fit FIXED(31)".into(),
            };
            self.error(codes::CONSTANT, upper.span, fault);
            None
        };
        written.iter().map(&mut dimension).collect()
    }

    fn base_type(&mut self, spec: &TypeSpec, usage: TypeContext, owner: Option<&Name>) -> Ty {
        let span = spec.span;
        let ty = match &spec.kind {
            TypeKind::Sized(kind, size) => self.sized_type(*kind, size.as_deref()),
            TypeKind::AnyChars => self.refuse(codes::DECLARATION, span, "`CHAR()` stands only after REF").ty,
            TypeKind::Clock => Ty::Clock,
            TypeKind::Duration => Ty::Duration,
            TypeKind::Struct(components) => {
                let record = self.new_structure(owner.map_or("Structure", |owner| &owner.text), span);
                self.complete_structure(record, components, span);
                Ty::Struct(record)
            }
            TypeKind::Named(name) => self.named_type(name, usage),
            TypeKind::Ref(target) => self.reference_type(target, owner),
            TypeKind::Procedure(heading) => Ty::Procedure(self.signature(heading)),
            TypeKind::Task => Ty::Task,
            TypeKind::Sema => Ty::Sema,
            TypeKind::Bolt => Ty::Bolt,
            TypeKind::Interrupt => Ty::Interrupt,
            TypeKind::Signal => Ty::Signal,
            TypeKind::Dation(dation) => self.dation_type(dation),
        };
        let barred = match (usage, &ty) {
            (TypeContext::Variable, Ty::Task | Ty::Procedure(_)) => {
                "the type of a DCL; write `name: TASK` or `name: PROC`"
            }
            (TypeContext::Variable, Ty::Interrupt | Ty::Signal) => {
                "declared; name it in the system part, and specify it"
            }
            (TypeContext::Component, _) if ty.is_object() => "part of a value; use a REF to it",
            (TypeContext::Parameter, Ty::Task | Ty::Procedure(_)) => "a parameter; use a REF to it",
            (TypeContext::Result, _) if ty.is_object() || matches!(ty, Ty::CharRef { .. }) => "a result",
            (TypeContext::Target, _) if ty.is_reference() => "the target of a REF",
            _ => return ty,
        };
        self.refuse(codes::DECLARATION, span, format!("{} cannot be {barred}", self.show(&ty))).ty
    }

    fn sized_type(&mut self, kind: Kind, size: Option<&tree::Expr>) -> Ty {
        let Lengths { fixed, float, bit, char } = self.site.lengths;
        let Some(size) = size else {
            return match kind {
                Kind::Fixed => Ty::Fixed(fixed),
                Kind::Float => Ty::Float(float),
                Kind::Bit => Ty::Bit(bit),
                _ => Ty::Char(char),
            };
        };
        self.constant_fixed(size, "a size").map_or(Ty::Invalid, |value| self.type_of_size(kind, value, size.span))
    }

    /// FLOAT(24), FLOAT(53) and FLOAT(55) are other compilers' names for the two IEEE formats.
    pub(super) fn type_of_size(&mut self, kind: Kind, size: i64, span: Span) -> Ty {
        let range = match (kind, size) {
            (Kind::Fixed, 0..=63) => return Ty::Fixed(size as u32),
            (Kind::Float, 1..=24) => return Ty::Float(SINGLE),
            (Kind::Float, 25..=55) => return Ty::Float(DOUBLE),
            (Kind::Bit, 1..=64) => return Ty::Bit(size as u32),
            (Kind::Char, 1..) if size <= LONGEST_STRING.into() => return Ty::Char(size as u32),
            (Kind::Fixed, _) => "the precision of FIXED is 0 to 63",
            (Kind::Float, _) => "the precision of FLOAT is 1 to 55",
            (Kind::Bit, _) => "the length of BIT is 1 to 64",
            _ => "the length of CHAR is 1 to 32767",
        };
        self.refuse(codes::CONSTANT, span, format!("{range}, not {size}")).ty
    }

    fn named_type(&mut self, name: &Name, usage: TypeContext) -> Ty {
        let needs_size = !matches!(usage, TypeContext::Target | TypeContext::Parameter | TypeContext::Result);
        // A variable may be named like its own type.
        let hidden = self.module().names.get(&name.text).filter(|symbol| matches!(symbol, Meaning::Type(_))).cloned();
        let fault = match (self.symbol(name, |symbol| matches!(symbol, Meaning::Type(_)), TYPE_WORDS), hidden) {
            (Some(Meaning::Type(ty)), _) | (_, Some(Meaning::Type(ty))) => match ty {
                Ty::Struct(record) if needs_size && !self.structure(record).is_complete => {
                    "is not complete here: a TYPE comes before its use, and contains itself only through a REF"
                }
                _ => return ty,
            },
            (Some(_), _) => "is not a type",
            (None, _) => return Ty::Invalid,
        };
        self.refuse(codes::WRONG_KIND, name.span, format!("`{}` {fault}", name.text)).ty
    }

    fn reference_type(&mut self, target: &QualifiedType, owner: Option<&Name>) -> Ty {
        let is_inv = target.is_inv;
        match &target.base.kind {
            TypeKind::AnyChars if target.dimensions.is_none() => Ty::CharRef { is_inv },
            TypeKind::Struct(none) if none.is_empty() && target.dimensions.is_none() => Ty::UntypedRef { is_inv },
            _ => match self.qualified_type(target, TypeContext::Target, owner) {
                Ty::Invalid => Ty::Invalid,
                Ty::Procedure(signature) if signature.parameters.iter().any(|one| one.ty.is_invalid()) => Ty::Invalid,
                target => Ty::reference(target, is_inv),
            },
        }
    }

    fn new_structure(&mut self, name: &str, span: Span) -> RecordId {
        self.structures.push(Structure::default());
        self.program.add_record(Record { name: name.into(), span, fields: Vec::new(), size: 0, merged_into: None })
    }

    fn complete_structure(&mut self, record: RecordId, definitions: &[Definition], span: Span) {
        if definitions.is_empty() {
            self.error(codes::DECLARATION, span, "`STRUCT[]` stands only after REF");
        }
        let type_name = self.structure(record).type_name.clone();
        let is_padded = self.module().modes.pads_structures;
        let mut structure = Structure { type_name, is_padded, alignment: 1, is_complete: true, ..Structure::default() };
        let (mut fields, mut end) = (Vec::<Field>::new(), 0_u64);
        for definition in definitions {
            let ty = self.qualified_type(&definition.ty, TypeContext::Component, definition.names.first());
            let is_padded = structure.is_padded && matches!(ty.element(), Ty::Float(_) | Ty::Struct(_));
            let (size, alignment) =
                (self.size_of(&ty).unwrap_or(0), if is_padded { 4 } else { self.alignment_of(&ty) });
            structure.alignment = structure.alignment.max(alignment);
            structure.holds_ref |= self.holds_ref(&ty);
            structure.holds_inv |= definition.ty.is_inv || self.holds_inv(&ty);
            for name in &definition.names {
                self.check_spelling(name);
                if let Some(first) = fields.iter().find(|other| other.name == *name.text) {
                    self.diagnostics.declared_twice(name, first.span);
                }
                let offset = end.next_multiple_of(alignment);
                end = (offset + size).min(2 * MOST_BYTES);
                let default = self.unset_value(&ty, name.span);
                fields.push(Field { name: name.text.to_string(), span: name.span, ty: ty.lower(), offset, default });
                structure.components.push(Component {
                    name: name.text.clone(),
                    ty: ty.clone(),
                    is_inv: definition.ty.is_inv,
                });
            }
        }
        if end > MOST_BYTES {
            self.error(codes::LIMIT, span, "a STRUCT holds at most 1 GiB of data");
            end = 1;
        }
        (self.program[record].fields, self.program[record].size) = (fields, end.next_multiple_of(structure.alignment));
        self.structures[record.index()] = structure;
    }

    pub(super) fn holds_inv(&self, ty: &Ty) -> bool {
        matches!(ty.element(), Ty::Struct(record) if self.structure(*record).holds_inv)
    }

    /// RTOS-UH passes a copy for an array parameter that has its bounds and no IDENT.
    fn array_by_value(&mut self, parameter: &Definition, ty: &Ty) -> Option<Ty> {
        let Some(Dimensions::Bounds(written)) = &parameter.ty.dimensions else { return None };
        let is_copied =
            self.is_rtos_uh() && parameter.attributes.is_empty() && !ty.is_invalid() && !ty.element().is_object();
        let bounds = is_copied.then(|| self.bounds(written))??;
        Some(Ty::array(ty.element().clone(), written.len(), Some(bounds)))
    }

    pub(super) fn signature(&mut self, heading: &tree::Heading) -> Rc<ProcedureTy> {
        let mut parameters = Vec::new();
        for definition in &heading.parameters {
            let ty = self.qualified_type(&definition.ty, TypeContext::Parameter, definition.names.first());
            let ty = self.array_by_value(definition, &ty).unwrap_or(ty);
            let needs_ident = ty.is_object() || ty.count().is_none();
            if needs_ident && definition.attributes.is_empty() {
                let message = format!("a parameter of type {} must be IDENT", self.show(&ty));
                self.unless_lenient(codes::DECLARATION, definition.span, message);
            }
            let is_ident = needs_ident || !definition.attributes.is_empty();
            let parameter =
                |name, span| Parameter { name, span, ty: ty.clone(), is_inv: definition.ty.is_inv, is_ident };
            parameters.extend(definition.names.iter().map(|name| parameter(Some(name.text.clone()), name.span)));
            parameters.extend(definition.names.is_empty().then(|| parameter(None, definition.span)));
        }
        let result =
            heading.result.as_ref().map_or(Ty::Unit, |result| self.qualified_type(result, TypeContext::Result, None));
        Rc::new(ProcedureTy { parameters, result })
    }
}
