//! The operators that a program declares.

use std::rc::Rc;

use super::Checker;
use super::types::{ProcedureTy, Ty};
use super::value::Value;
use crate::ast::{Callee, ExprKind, RoutineId};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{self, Name, Operator};

#[derive(Clone)]
pub(super) struct UserOperator {
    symbol: Kind,
    name: Rc<str>,
    routine: RoutineId,
    signature: Rc<ProcedureTy>,
}

impl UserOperator {
    /// Synonyms such as `<` and `LT` are one operator.
    fn is(&self, symbol: Kind, name: &Name) -> bool {
        self.symbol == symbol && (symbol != Kind::Name || self.name == name.text)
    }
}

/// How well the operands must suit the parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    Identical,
    Assignable,
}

impl Checker<'_> {
    pub(super) fn precedence(&mut self, operator: &Operator, rank: &tree::Expr) {
        let Operator { kind, name } = operator;
        let fault = match rank.kind {
            tree::ExprKind::Literal(tree::Literal::Fixed(rank @ 1..=7, None)) => {
                if kind.rank() > 0 && i64::from(kind.rank()) != rank {
                    format!("`{}` is a standard operator, and keeps its rank {}", name.text, kind.rank())
                } else if self.module().operators.iter().any(|known| known.is(*kind, name)) {
                    format!("PRECEDENCE must come before the definition of `{}`", name.text)
                } else {
                    return;
                }
            }
            _ => "a rank is a digit from 1 to 7".into(),
        };
        self.error(codes::DECLARATION, rank.span, fault);
    }

    pub(super) fn declare_operator(
        &mut self,
        symbol: Kind,
        name: &Name,
        routine: RoutineId,
        signature: &Rc<ProcedureTy>,
    ) {
        let parameters = &signature.parameters;
        let is_twin = |other: &UserOperator| {
            let others = &other.signature.parameters;
            other.is(symbol, name)
                && others.len() == parameters.len()
                && others.iter().zip(parameters).all(|(one, other)| self.same_type(&one.ty, &other.ty))
        };
        if signature.result.is_invalid() {
            self.module_mut().lost_names.insert(name.text.clone());
        } else if !(1..=2).contains(&parameters.len()) || matches!(signature.result, Ty::Unit) {
            self.error(codes::DECLARATION, name.span, "an operator has one or two parameters, and a result");
        } else if self.module().operators.iter().any(is_twin) {
            self.error(codes::DUPLICATE, name.span, format!("`{}` is already defined for these types", name.text));
        } else {
            if symbol == Kind::Name && parameters.len() == 1 {
                self.note_choice(name.span, "a new monadic operator has rank 1");
            }
            let operator = UserOperator { symbol, name: name.text.clone(), routine, signature: signature.clone() };
            self.module_mut().operators.push(operator);
        }
    }

    /// The call of a declared operator, if one suits the operands.
    pub(super) fn user_operation(
        &mut self,
        operator: &Operator,
        operands: &[&Value],
        how: Match,
        span: Span,
    ) -> Option<Value> {
        let suits = |candidate: &&UserOperator| {
            let parameters = &candidate.signature.parameters;
            candidate.is(operator.kind, &operator.name)
                && parameters.len() == operands.len()
                && parameters.iter().zip(operands).all(|(parameter, operand)| {
                    self.same_type(&parameter.ty, &operand.ty)
                        || matches!(&operand.ty, Ty::Ref { target, .. } if self.same_type(&parameter.ty, target))
                        || (how == Match::Assignable && self.is_assignable(operand, &parameter.ty))
                })
        };
        let UserOperator { routine, signature, .. } = self.module().operators.iter().find(suits)?.clone();
        let pairs = operands.iter().zip(&signature.parameters);
        let arguments = pairs.map(|(&operand, parameter)| self.argument(operand.clone(), parameter)).collect();
        Some(Value::new(ExprKind::Call(Callee::Routine(routine), arguments), signature.result.clone(), span))
    }

    /// The error for operands that no operator of this name takes.
    pub(super) fn unsuitable(&mut self, operator: &Operator, operands: &[&Value], span: Span) -> Value {
        if let Some(call) = self.user_operation(operator, operands, Match::Assignable, span) {
            return call;
        }
        if operator.kind == Kind::Name && self.module().lost_names.contains(&operator.name.text) {
            return Value::invalid(span);
        }
        let types: Vec<_> = operands.iter().map(|operand| self.show(&operand.ty)).collect();
        let diagnostic = self.diagnostics.no_operator(operator.name.span, &operator.name.text, &types);
        if &*operator.name.text == "<>" {
            diagnostic.hint("`<>` rotates a bit string; unequal is written `/=`").mend(operator.name.span, "/=");
        }
        Value::invalid(span)
    }
}
