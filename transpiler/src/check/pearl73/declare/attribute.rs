//! Turns attributes into types.

use std::rc::Rc;

use crate::ast::{Expr, Type};
use crate::check::limits::{LONGEST_STRING, MOST_DIMENSIONS, MOST_ELEMENTS};
use crate::check::pearl73::Checker;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::{MOST_BITS, MOST_INT_DIGITS, MOST_REAL_DIGITS, Parameter, ProcedureTy, Ty, extent};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Attribute, Base, Subscript};

const BUILT_IN_TYPES: &[&str] = &[
    "INT",
    "REAL",
    "BIN",
    "STRING",
    "FORMAT",
    "CLOCK",
    "DURATION",
    "DEVICE",
    "INTERRUPT",
    "SIGNAL",
    "FILE",
    "SEMA",
    "BOLT",
    "LABEL",
    "PROC",
];

/// A type, with what is known only when its declaration is reached.
#[derive(Clone)]
pub(super) struct Shape {
    pub ty: Ty,
    /// Empty if the bounds are constant or virtual.
    pub bounds: Vec<(Expr, Expr)>,
    /// The length of a string, if it is given but not constant.
    pub length: Option<Expr>,
    /// The most tasks that may share a bolt.
    pub limit: Option<Expr>,
}

impl<'t> Checker<'t> {
    /// `name` is given to a structure that is written out here.
    pub(super) fn shape(&mut self, attribute: &'t Attribute, name: &str) -> Shape {
        let mut shape = Shape { ty: Ty::Invalid, bounds: Vec::new(), length: None, limit: None };
        let mut ty = self.base_type(&attribute.base, name, attribute.span, &mut shape);
        if matches!(ty, Ty::Procedure(_))
            && (attribute.is_value || attribute.is_reference || attribute.bounds.is_some())
        {
            self.error(codes::DECLARATION, attribute.span, "a procedure takes no VAL, REF or bounds");
            ty = Ty::Invalid;
        }
        if attribute.is_reference {
            ty = self.reference_type(attribute, ty);
            // A reference takes the length of the string that it designates.
            shape.length = None;
        }
        shape.ty = match &attribute.bounds {
            Some(bounds) => self.array_type(ty, bounds, &mut shape.bounds),
            None => ty,
        };
        shape
    }

    fn reference_type(&mut self, attribute: &Attribute, mut target: Ty) -> Ty {
        if attribute.is_value {
            self.error(codes::DECLARATION, attribute.span, "VAL and REF do not go together")
                .hint("without either, `=` gives a variable a second name");
            return Ty::Invalid;
        }
        if let Some(bounds) = &attribute.target_bounds {
            if !bounds.dimensions.iter().all(|dimension| matches!(dimension, Subscript::Empty)) {
                self.error(
                    codes::DECLARATION,
                    bounds.span,
                    "a reference takes its bounds from the array it designates",
                )
                .hint("leave the bounds empty, as in `REF (,) REAL`");
            }
            target = if self.rank_is_allowed(bounds) {
                Ty::array(target, bounds.dimensions.len(), None)
            } else {
                Ty::Invalid
            };
        }
        if target.is_invalid() { target } else { Ty::Ref(Rc::new(target)) }
    }

    fn base_type(&mut self, base: &'t Base, name: &str, span: Span, shape: &mut Shape) -> Ty {
        let mut sized = |make: fn(u32) -> Ty, given: &'t syntax::Expr, most: u32, what: &str| {
            let given = self.integer(given);
            self.length_within(&given, 1, most, what).map_or(Ty::Invalid, make)
        };
        match base {
            Base::Int(Some(digits)) => sized(Ty::Int, digits, MOST_INT_DIGITS, "the precision of INT"),
            Base::Real(Some(digits)) => sized(Ty::Real, digits, MOST_REAL_DIGITS, "the precision of REAL"),
            Base::Bin(Some(length)) => sized(Ty::Bin, length, MOST_BITS, "the length of BIN"),
            Base::String(Some(length)) => {
                let length = self.integer(length);
                if length.ty != Type::Invalid && self.program.evaluate_fixed(&length).is_none() {
                    shape.length = Some(length);
                    return Ty::Text;
                }
                self.length_within(&length, 0, LONGEST_STRING, "the length of STRING").map_or(Ty::Invalid, Ty::String)
            }
            Base::Format(Some(length)) => {
                let length = self.integer(length);
                Ty::Format(self.program.evaluate_fixed(&length).and_then(|length| length.try_into().ok()))
            }
            Base::Bolt(Some(limit)) => {
                let limit = self.integer(limit);
                shape.limit = self.length_within(&limit, 1, i32::MAX as u32, "the limit of a BOLT").map(|_| limit);
                Ty::Bolt
            }
            Base::Int(None) => Ty::INT,
            Base::Real(None) => Ty::REAL,
            Base::Bin(None) => Ty::BOOL,
            Base::String(None) => Ty::Text,
            Base::Format(None) => Ty::Format(None),
            Base::Bolt(None) => Ty::Bolt,
            Base::Clock => Ty::Clock,
            Base::Duration => Ty::Duration,
            Base::Device => Ty::Device,
            Base::Interrupt => Ty::Interrupt,
            Base::Signal => Ty::Signal,
            Base::File => Ty::File,
            Base::Sema => Ty::Sema,
            Base::Label(labels) => self.label_type(labels),
            Base::Struct(members) => {
                let record = self.new_structure(name, span);
                self.fill_structure(record, members);
                Ty::Struct(record)
            }
            Base::Named(name) => self.named_type(name),
            Base::Procedure { parameters, result } => {
                Ty::Procedure(Rc::new(self.signature(parameters.as_deref(), result.as_deref())))
            }
        }
    }

    fn named_type(&mut self, name: &Name) -> Ty {
        if self.peek(&name.text).is_none() {
            self.undeclared(name, |meaning| matches!(meaning, Meaning::Type(_) | Meaning::Pending(_)), BUILT_IN_TYPES);
            return Ty::Invalid;
        }
        match self.lookup(name) {
            Some(Meaning::Type(ty)) => return ty,
            Some(Meaning::Operand(operand)) if operand.is_invalid() => {}
            Some(_) => _ = self.error(codes::WRONG_KIND, name.span, format!("`{name}` is not a type")),
            None => {}
        }
        Ty::Invalid
    }

    fn label_type(&mut self, labels: &[syntax::LabelName]) -> Ty {
        for name in labels.iter().map(|label| &label.name) {
            // A list may name the labels of a caller or of an inner block, which are not in scope here.
            if !self.survey.labels.contains(&name.text) && self.routine().is_some() && self.lookup(name).is_some() {
                self.error(codes::WRONG_KIND, name.span, format!("`{name}` is not a label"));
            }
        }
        Ty::Label(labels.iter().map(|label| (label.name.text.clone(), label.index)).collect())
    }

    /// The value of a constant from `least` to `most`. None if an error has been reported.
    pub(in super::super) fn length_within(&mut self, length: &Expr, least: u32, most: u32, what: &str) -> Option<u32> {
        let value = self.known(length, what)?;
        let within = u32::try_from(value).ok().filter(|value| (least..=most).contains(value));
        if within.is_none() {
            self.error(codes::CONSTANT, length.span, format!("{what} must lie from {least} to {most}, but is {value}"));
        }
        within
    }

    fn rank_is_allowed(&mut self, bounds: &syntax::Bounds) -> bool {
        if bounds.dimensions.len() > MOST_DIMENSIONS {
            self.error(codes::LIMIT, bounds.span, format!("an array has at most {MOST_DIMENSIONS} dimensions"));
        }
        bounds.dimensions.len() <= MOST_DIMENSIONS
    }

    /// Bounds that are given but not constant go to `dynamic`.
    pub(super) fn array_type(
        &mut self,
        element: Ty,
        bounds: &'t syntax::Bounds,
        dynamic: &mut Vec<(Expr, Expr)>,
    ) -> Ty {
        let rank = bounds.dimensions.len();
        let mut pairs = Vec::new();
        for dimension in &bounds.dimensions {
            match dimension {
                Subscript::Empty => {}
                Subscript::Index(upper) => pairs.push((Expr::integer(1, upper.span), self.integer(upper))),
                Subscript::Range(lower, upper) => pairs.push((self.integer(lower), self.integer(upper))),
            }
        }
        let is_faulty = pairs.iter().any(|(lower, upper)| lower.ty == Type::Invalid || upper.ty == Type::Invalid);
        if is_faulty || !self.rank_is_allowed(bounds) {
            return Ty::Invalid;
        }
        if pairs.is_empty() {
            return Ty::array(element, rank, None);
        }
        if pairs.len() < rank {
            return self.refuse(codes::DECLARATION, bounds.span, "give the bounds of every dimension, or of none").ty;
        }
        let value = |bound| self.program.evaluate_fixed(bound);
        let known: Option<Vec<_>> = pairs.iter().map(|(lower, upper)| value(lower).zip(value(upper))).collect();
        let Some(known) = known else {
            *dynamic = pairs;
            return Ty::array(element, rank, None);
        };
        if let Some((lower, upper)) = known.iter().find(|(lower, upper)| lower > upper) {
            let message = format!("the upper bound {upper} lies below the lower bound {lower}");
            return self.refuse(codes::CONSTANT, bounds.span, message).ty;
        }
        let is_int = |&(lower, upper): &(i64, i64)| i32::try_from(lower).is_ok() && i32::try_from(upper).is_ok();
        let count = known.iter().map(|&pair| extent(pair)).fold(1, i64::saturating_mul);
        if count > MOST_ELEMENTS || !known.iter().all(is_int) {
            let message = format!("an array has at most {MOST_ELEMENTS} elements, and bounds of 32 bits");
            return self.refuse(codes::LIMIT, bounds.span, message).ty;
        }
        Ty::array(element, rank, Some(known))
    }

    pub(super) fn signature(
        &mut self,
        parameters: Option<&'t [Attribute]>,
        result: Option<&'t Attribute>,
    ) -> ProcedureTy {
        if let (Some(bounds @ [_, ..]), Some(result @ Attribute { bounds: None, .. })) = (parameters, result)
            && let Some(uppers) = bounds.iter().map(|bound| self.as_upper_bound(bound)).collect::<Option<Vec<_>>>()
            && uppers.len() <= MOST_DIMENSIONS
        {
            let is_allowed = |bounds: &Vec<(i64, i64)>| {
                (1..=MOST_ELEMENTS).contains(&bounds.iter().map(|&pair| extent(pair)).fold(1, i64::saturating_mul))
            };
            let known =
                uppers.iter().map(|upper| Some((1, self.program.evaluate_fixed(upper)?))).collect::<Option<_>>();
            let result = Ty::array(self.result_type(result), uppers.len(), known.filter(is_allowed));
            return ProcedureTy { parameters: Vec::new(), result: Some(result) };
        }
        ProcedureTy {
            parameters: parameters.unwrap_or_default().iter().map(|one| self.parameter(one, "PARAMETER")).collect(),
            result: result.map(|result| self.result_type(result)),
        }
    }

    /// In `PROC (N) REAL` the parentheses hold the bounds of the result if N is a whole number, and not a type.
    fn as_upper_bound(&mut self, attribute: &Attribute) -> Option<Expr> {
        let Base::Named(name) = &attribute.base else { return None };
        self.peek(&name.text).filter(|_| attribute.span == name.span)?;
        let Meaning::Operand(bound) = self.lookup(name)? else { return None };
        let result = if let Ty::Procedure(function) = &bound.ty { function.result.as_ref()? } else { &bound.ty };
        matches!(result.target(), Ty::Int(_)).then_some(bound.expr)
    }

    pub(super) fn parameter(&mut self, attribute: &'t Attribute, name: &str) -> Parameter {
        let Shape { mut ty, .. } = self.shape(attribute, name);
        let is_variable = (!attribute.is_value || ty.is_object()) && !matches!(ty, Ty::Procedure(_));
        if let Ty::Array(array) = &ty {
            if attribute.bounds.iter().flat_map(|bounds| &bounds.dimensions).any(|one| !matches!(one, Subscript::Empty))
            {
                let message = "an array parameter has the bounds of the array that is passed, not these";
                self.diagnostics.warning(codes::DOUBTFUL, attribute.span, message).hint("leave the bounds empty");
            }
            ty = Ty::array(array.element.clone(), array.rank, None);
        }
        Parameter { ty, is_variable }
    }

    pub(super) fn result_type(&mut self, attribute: &'t Attribute) -> Ty {
        let ty = self.shape(attribute, "RESULT").ty;
        if matches!(ty.element(), Ty::File) {
            // A file is no value, so the result is the file itself.
            return Ty::Ref(Rc::new(if let Ty::Array(array) = &ty {
                Ty::array(Ty::File, array.rank, None)
            } else {
                ty
            }));
        }
        if ty.is_object() || matches!(ty, Ty::Procedure(_)) {
            let message = format!("{} cannot be the result of a function", self.describe(&ty));
            return self.refuse(codes::DECLARATION, attribute.span, message).ty;
        }
        ty
    }
}
