//! Chooses between the user's operators and the standard ones.

use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::EntryId;
use crate::check::pearl73::types::{Parameter, Ty};
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, OperatorSymbol};

/// What it counts against an operator that an operand is not exactly of its type.
const NOT_ITS_VARIABLE: u32 = 1;
const OTHER_PRECISION_OR_NAME: u32 = 2;
/// From here on, a standard operator that fits is preferred.
const OTHER_KIND: u32 = 100;

impl Checker<'_> {
    pub(super) fn operation(
        &mut self,
        operator: &syntax::Operator,
        left: Option<Operand>,
        right: Operand,
        span: Span,
    ) -> Operand {
        let settle =
            |checker: &mut Self, one: Operand| if matches!(one.ty, Ty::Display(_)) { checker.read(one) } else { one };
        let (left, right) = (left.map(|left| settle(self, left)), settle(self, right));
        if right.is_invalid() || left.as_ref().is_some_and(Operand::is_invalid) {
            return Operand::invalid(span);
        }
        let best = self.best_operator(operator, left.as_ref(), &right);
        let given = (left.as_ref().map(|left| left.ty.clone()), right.ty.clone());
        if let OperatorSymbol::Standard(kind) = operator.symbol
            && best.as_ref().is_none_or(|(cost, _)| *cost >= OTHER_KIND)
        {
            let spare = best.as_ref().map(|_| (left.clone(), right.clone()));
            let standard = match left {
                Some(left) => self.dyadic(kind, left, right, span),
                None => self.monadic(kind, right, span),
            };
            return match (standard, best.zip(spare)) {
                (Some(result), _) => result,
                (None, Some(((_, procedure), (left, right)))) => self.operator_call(procedure, left, right, span),
                (None, None) => self.no_operator(operator, given, span),
            };
        }
        match best {
            Some((_, procedure)) => self.operator_call(procedure, left, right, span),
            None => self.no_operator(operator, given, span),
        }
    }

    fn no_operator(&mut self, operator: &syntax::Operator, (left, right): (Option<Ty>, Ty), span: Span) -> Operand {
        if matches!(&operator.symbol, OperatorSymbol::Indicant(name) if self.survey.lost_names.contains(name)) {
            return Operand::invalid(span);
        }
        let types: Vec<String> = left.iter().chain([&right]).map(|ty| self.describe(ty)).collect();
        let symbol = operator.symbol.to_string();
        let diagnostic = self.diagnostics.no_operator(operator.span, &symbol, &types);
        if symbol == "==" {
            diagnostic.hint("`==` shifts a bit string; a comparison is written `=`").mend(operator.span, "=");
        }
        Operand::invalid(span)
    }

    /// The procedure of the user's operator that fits best; of equals, the innermost.
    fn best_operator(
        &mut self,
        operator: &syntax::Operator,
        left: Option<&Operand>,
        right: &Operand,
    ) -> Option<(u32, Operand)> {
        let declared = self.enclosing_scopes().flat_map(|scope| &scope.operators);
        let entries: Vec<EntryId> = declared.filter(|one| one.0 == operator.symbol).map(|one| one.1).collect();
        entries.iter().for_each(|&entry| self.resolve(entry, operator.span));
        let cost = |procedure: &Operand| {
            let Ty::Procedure(signature) = &procedure.ty else { return Some(OTHER_KIND * 10) };
            if signature.parameters.len() != 1 + usize::from(left.is_some()) {
                return None;
            }
            left.into_iter().chain([right]).zip(&signature.parameters).map(|(one, to)| self.cost(one, to)).sum()
        };
        let procedures = entries.iter().filter_map(|entry| self.entries[entry.0].result.as_ref());
        let fitting = procedures.filter_map(|procedure| Some((cost(procedure)?, procedure)));
        fitting.min_by_key(|(cost, _)| *cost).map(|(cost, procedure)| (cost, procedure.clone()))
    }

    /// None if the operand does not fit at all.
    fn cost(&self, operand: &Operand, parameter: &Parameter) -> Option<u32> {
        let (given, wanted) = (operand.ty.target(), parameter.ty.target());
        let is_shared = self.shares(operand, parameter).is_ok();
        // A copy of a variable would lose what the operator does to it.
        if !is_shared && operand.is_variable && !matches!(parameter.ty, Ty::Ref(_)) && !self.same(given, wanted) {
            return None;
        }
        if matches!(wanted, Ty::Struct(_) | Ty::Array(_)) && !matches!(given, Ty::Struct(_) | Ty::Array(_) | Ty::Nil) {
            return None;
        }
        self.fits(operand, &parameter.ty).ok()?;
        let difference = match (given.element(), wanted.element()) {
            (Ty::Struct(one), Ty::Struct(other)) if one != other => OTHER_PRECISION_OR_NAME,
            (Ty::Int(_), Ty::Real(_)) => OTHER_KIND,
            (Ty::Int(one), Ty::Int(other)) | (Ty::Real(one), Ty::Real(other)) => {
                OTHER_PRECISION_OR_NAME * one.abs_diff(*other)
            }
            _ if self.same(given, wanted) => 0,
            _ => OTHER_PRECISION_OR_NAME,
        };
        Some(difference + if is_shared { 0 } else { NOT_ITS_VARIABLE })
    }

    fn operator_call(&mut self, procedure: Operand, left: Option<Operand>, right: Operand, span: Span) -> Operand {
        let Ty::Procedure(signature) = procedure.ty.clone() else { return Operand::invalid(span) };
        let mut arguments = Vec::new();
        // Operands match apart from their reference levels, so a value may stand for a variable.
        for (operand, parameter) in left.into_iter().chain([right]).zip(&signature.parameters) {
            let is_copied = self.shares(&operand, parameter).is_err();
            arguments.push(self.pass_as(operand, parameter, is_copied));
        }
        self.note_use(&procedure);
        let call = self.call_with(procedure.at(span), arguments, span);
        Operand::value(call, signature.result.clone().unwrap_or(Ty::Invalid))
    }
}
