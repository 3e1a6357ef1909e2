//! The names that a program may use without declaring them.

use std::rc::Rc;

use crate::ast::operations::{Operation, op, op73};
use crate::ast::{Expr, ExprKind, RoutineKind, Stmt, StmtKind, Type, Unary};
use crate::check::messages::counted;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::{self, MOST_INT_DIGITS, ProcedureTy, REAL_DIGITS, Ty};
use crate::check::pearl73::{Checker, io};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;

const SIGNALS: [Operation; 7] = [
    op73::OVERFLOW,
    op73::ZERODIVIDE,
    op73::BOUNDS,
    op73::NILREFERENCE,
    op73::CONVERSION,
    op73::ENDOFFILE,
    op73::IOERROR,
];

/// With the methods that compute them.
const MATHEMATICS: [(&str, &str); 7] =
    [("SQRT", "sqrt"), ("SIN", "sin"), ("COS", "cos"), ("TAN", "tan"), ("ATAN", "atan"), ("EXP", "exp"), ("LN", "ln")];

/// With the numbers of their parameters.
const OTHER_FUNCTIONS: [(&str, usize); 5] = [("TIME", 0), ("DATE", 0), ("NOML", 1), ("SUBLBIT", 3), ("SUBRBIT", 3)];

impl Checker<'_> {
    pub(in super::super) fn predefine(&mut self) {
        let span = Span::default();
        let functions = MATHEMATICS.iter().map(|one| one.0).chain(OTHER_FUNCTIONS.iter().map(|one| one.0));
        let functions = functions.chain(io::ENQUIRY_FUNCTIONS.iter().copied());
        let functions = functions.map(|name| (name, Operand::computed(ExprKind::Invalid, Ty::Predefined(name), span)));
        let signals =
            SIGNALS.map(|kind| (kind.spelling, Operand::value(Expr::variant(kind, Type::Signal, span), Ty::Signal)));
        for (name, operand) in functions.chain(signals) {
            self.introduce(&Name { text: name.into(), span }, Meaning::Operand(operand));
        }
    }

    pub(super) fn predefined(&mut self, name: &'static str, arguments: Vec<Operand>, span: Span) -> Operand {
        if io::ENQUIRY_FUNCTIONS.contains(&name) {
            return self.enquiry(name, arguments, span);
        }
        let wanted = OTHER_FUNCTIONS.iter().find(|one| one.0 == name).map_or(1, |one| one.1);
        if arguments.len() != wanted {
            let message = format!("{name} takes {}, but is given {}", counted(wanted, "parameter"), arguments.len());
            return self.refuse(codes::CALL, span, message);
        }
        if arguments.iter().any(Operand::is_invalid) {
            return Operand::invalid(span);
        }
        let mut arguments = arguments.into_iter();
        let Some(first) = arguments.next() else {
            let (function, ty) = if name == "TIME" { (op::NOW, Ty::Clock) } else { (op::TODAY, Ty::String(10)) };
            return Operand::value(Expr::function(function, Vec::new(), ty.lower(), span), ty);
        };
        if let Some(&(_, method)) = MATHEMATICS.iter().find(|one| one.0 == name) {
            return self.mathematics(method, first, span);
        }
        let bits = first.dereferenced();
        if !matches!((name, &bits.ty), (_, Ty::Bin(_)) | ("SUBRBIT", Ty::AnyBin)) {
            let message = format!("{name} needs a BIN of known length, but this is {}", self.describe(&bits.ty));
            return self.refuse(codes::CALL, bits.span(), message);
        }
        match arguments.next().zip(arguments.next()) {
            Some((first, count)) => self.sub_bits(bits, first, count, name == "SUBRBIT", span),
            None => {
                // One bit alone is a `bool`, which has no such method.
                let padded = if matches!(bits.ty, Ty::Bin(1)) { bits.expr.converted(Type::Bits(2)) } else { bits.expr };
                Operand::value(padded.method(op73::LEFTMOST_ONE, Vec::new(), Ty::INT.lower()), Ty::Int(2))
            }
        }
    }

    /// The result is as precise as a REAL can be, and fits any.
    fn mathematics(&mut self, method: &'static str, argument: Operand, span: Span) -> Operand {
        let digits = if let Ty::Real(digits) = argument.ty.target() { REAL_DIGITS.max(*digits) } else { REAL_DIGITS };
        let argument = self.coerce(argument, &Ty::Real(MOST_INT_DIGITS));
        let result =
            Operand::computed(ExprKind::Unary(Unary::Math(method), Box::new(argument)), Ty::Real(digits), span);
        Operand { least_digits: Some(1), ..result }
    }

    fn sub_bits(&mut self, bits: Operand, first: Operand, count: Operand, from_right: bool, span: Span) -> Operand {
        let Type::Bits(length) = bits.expr.ty else { return Operand::invalid(span) };
        let [first, count] = [first, count].map(|number| {
            let is_long = matches!(number.ty.target(), Ty::Int(digits) if *digits > types::INT_DIGITS);
            self.coerce(number, &if is_long { Ty::Int(MOST_INT_DIGITS) } else { Ty::INT })
        });
        let Some(count) = self.length_within(&count, 1, length, "the number of bits") else {
            return Operand::invalid(span);
        };
        Operand::new(self.bit_field(bits.expr, first, count, from_right, span), Ty::Bin(count), bits.is_variable)
    }

    /// A procedure that calls a predefined function, so that this can be passed on or given another name.
    pub(in super::super) fn predefined_as_procedure(
        &mut self,
        name: &'static str,
        signature: &Rc<ProcedureTy>,
        span: Span,
    ) -> Expr {
        let Some(result) = &signature.result else {
            return self.refuse(codes::CALL, span, format!("{name} has a result, but no result is wanted here")).expr;
        };
        let module = self.modules[self.scope().module].scope;
        let routine = self.within(module, |checker| checker.new_routine(name, span, RoutineKind::Procedure, signature));
        let names: Vec<Name> = signature.parameters.iter().map(|_| Name { text: "X".into(), span }).collect();
        let arguments = self.new_parameters(routine, &names, signature);
        let value = self.predefined(name, arguments, span);
        let value = self.coerce(value, result);
        self.program[routine].body = vec![Stmt::new(StmtKind::Return(Some(value)), span)];
        Expr::new(ExprKind::Procedure(routine), Ty::Procedure(signature.clone()).lower(), span)
    }
}
