//! Slices and selections.

use crate::ast::{self, Expr, ExprKind, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{ArrayTy, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Subscript};

impl<'t> Checker<'t> {
    /// `head(...)`, which the type of the head makes a call or a slice.
    pub(super) fn apply(&mut self, head: &'t syntax::Expr, subscripts: &'t [Subscript], span: Span) -> Operand {
        if let Some(label) = self.indexed_label(head, subscripts, span) {
            return label;
        }
        let head = self.uncalled(head);
        let takes_arguments = match &head.ty {
            Ty::Procedure(signature) => {
                let gives_array =
                    signature.result.as_ref().is_some_and(|result| matches!(result.target(), Ty::Array(_)));
                !signature.parameters.is_empty() || !gives_array || matches!(subscripts, [Subscript::Empty])
            }
            Ty::Predefined(_) => true,
            _ => false,
        };
        if takes_arguments {
            return self.function_call(head, subscripts, span);
        }
        let head = self.called(head);
        let array = if matches!(head.ty, Ty::Display(_)) { self.read(head) } else { head.dereferenced() };
        self.slice(array, subscripts, span)
    }

    fn slice(&mut self, array: Operand, subscripts: &'t [Subscript], span: Span) -> Operand {
        let mut check = |subscript: &'t Subscript| match subscript {
            Subscript::Empty => ast::Subscript::All,
            Subscript::Index(index) => ast::Subscript::Index(self.integer(index)),
            Subscript::Range(first, last) => ast::Subscript::Range(self.integer(first), self.integer(last)),
        };
        let shape = match &array.ty {
            Ty::Array(shape) => shape.clone(),
            Ty::Invalid => return self.skip_arguments(subscripts, span),
            other => {
                let message =
                    format!("only an array or a procedure takes parentheses; this is {}", self.describe(other));
                return self.refuse(codes::SUBSCRIPT, span, message);
            }
        };
        let subscripts: Vec<ast::Subscript> = subscripts.iter().map(&mut check).collect();
        if subscripts.len() != shape.rank {
            let declared = self.declaration_of(span);
            self.diagnostics.subscript_count(span, shape.rank, subscripts.len()).label(declared, "it is declared here");
            return Operand::invalid(span);
        }
        let kept = self.kept_bounds(&shape, &subscripts);
        if kept.is_empty() {
            let index = |subscript| if let ast::Subscript::Index(index) = subscript { Some(index) } else { None };
            return array.element(subscripts.into_iter().filter_map(index).collect(), span);
        }
        let view = Type::open_array(array.expr.ty.element().clone(), kept.len());
        let ty = Ty::array(shape.element.clone(), kept.len(), kept.into_iter().collect());
        Operand::new(Expr::new(ExprKind::Slice(Box::new(array.expr), subscripts), view, span), ty, array.is_variable)
    }

    /// The bounds of each dimension that a slice keeps, as far as they are constant.
    fn kept_bounds(&mut self, shape: &ArrayTy, subscripts: &[ast::Subscript]) -> Vec<Option<(i64, i64)>> {
        let mut kept = Vec::new();
        for (dimension, subscript) in subscripts.iter().enumerate() {
            let whole = shape.bounds.as_ref().map(|bounds| bounds[dimension]);
            match subscript {
                ast::Subscript::All => kept.push(whole),
                ast::Subscript::Index(index) => _ = self.position_within(index, whole),
                ast::Subscript::Range(first, last) => {
                    kept.push(self.position_within(first, whole).zip(self.position_within(last, whole)));
                }
            }
        }
        kept
    }

    /// The value of a constant position. One outside the bounds is only a warning, since BOUNDS can be responded to.
    pub(super) fn position_within(&mut self, position: &Expr, bounds: Option<(i64, i64)>) -> Option<i64> {
        let value = self.program.evaluate_fixed(position)?;
        if let Some((lower, upper)) = bounds.filter(|&(lower, upper)| value < lower || value > upper) {
            let message = format!("{value} lies outside {lower} to {upper}, so this raises BOUNDS");
            self.diagnostics.warning(codes::SUBSCRIPT, position.span, message);
        }
        Some(value)
    }

    pub(super) fn select(&mut self, whole: &'t syntax::Expr, selector: &Name, span: Span) -> Operand {
        let whole = self.operand(whole).dereferenced();
        let record = match &whole.ty {
            Ty::Struct(record) => *record,
            Ty::Invalid => return Operand::invalid(span),
            other => {
                let message = format!("only a structure has elements, and this is {}", self.describe(other));
                return self.refuse(codes::SUBSCRIPT, span, message);
            }
        };
        let fields = &self.program[record].fields;
        let Some(index) = fields.iter().position(|field| *field.name == *selector.text) else {
            let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
            let structure = self.describe(&whole.ty);
            self.diagnostics.no_component(&structure, selector, &names);
            return Operand::invalid(span);
        };
        let expr = Expr::new(ExprKind::Field(Box::new(whole.expr), index), fields[index].ty.clone(), span);
        match self.elements(record)[index].clone() {
            Ty::File => Operand::new(expr.dereferenced(), Ty::File, true),
            ty => Operand::new(expr, ty, whole.is_variable),
        }
    }
}
