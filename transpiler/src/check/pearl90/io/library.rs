//! The library of RTOS-UH.

use super::then;
use crate::ast::operations::{Operation, op90};
use crate::ast::{Argument, Constant, Expr, Unary};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::{DOUBLE, SINGLE, Ty};
use crate::check::pearl90::value::Value;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, Name};

#[derive(Clone, Copy)]
enum LibraryParameter {
    Dation,
    /// A string of any length.
    String,
    /// A FIXED of any precision.
    Count,
    Fixed15,
    FixedVariable,
    Seed,
    StringVariable,
    FloatVariable,
}

#[derive(Clone, Copy)]
enum Gives {
    Nothing,
    Fixed15,
    Bit(u32),
    Char(u32),
    Float(u32),
}

use LibraryParameter::{Count, Dation, Fixed15, FixedVariable, FloatVariable, Seed, String, StringVariable};

const TWO_PARTS: &[LibraryParameter] = &[String, Count, Count, String, Count, Count];

/// The operation is a function, or a method of the dation that comes first.
const PROCEDURES: &[(&str, &[LibraryParameter], Gives, Operation)] = &[
    ("ST", &[Dation], Gives::Fixed15, op90::ST),
    ("REWIND", &[Dation], Gives::Nothing, op90::REWIND),
    ("SEEK", &[Dation, Count], Gives::Nothing, op90::SEEK),
    ("APPEND", &[Dation], Gives::Nothing, op90::APPEND),
    ("SAVEP", &[Dation, FixedVariable], Gives::Nothing, op90::SAVEP),
    ("SYNC", &[Dation], Gives::Nothing, op90::SYNC),
    ("SET_DATION", &[Dation, String], Gives::Nothing, op90::SET_DATION),
    ("IDF_DATION", &[Dation, StringVariable], Gives::Nothing, op90::IDF_DATION),
    ("ASSIGN", &[Dation, String], Gives::Nothing, op90::ASSIGN),
    ("LEN", &[String], Gives::Fixed15, op90::LEN),
    ("BEG", &[String], Gives::Fixed15, op90::BEG),
    ("MID", &[String, Count, Count], Gives::Char(255), op90::MID),
    ("INSTR", TWO_PARTS, Gives::Fixed15, op90::INSTR),
    ("KON", TWO_PARTS, Gives::Char(255), op90::KON),
    ("INSER", TWO_PARTS, Gives::Char(255), op90::INSER),
    ("CMPW", TWO_PARTS, Gives::Fixed15, op90::CMPW),
    ("CMD_EXW", &[String], Gives::Bit(1), op90::CMD_EXW),
    ("TASKST", &[String], Gives::Bit(32), op90::TASKST),
    ("SETPRI", &[Count], Gives::Fixed15, op90::SETPRI),
    ("GETPRI", &[Count], Gives::Fixed15, op90::GETPRI),
    ("DATE", &[], Gives::Char(10), op90::DATE),
    ("RANF", &[Seed, Seed], Gives::Float(SINGLE), op90::RANF),
    ("DRANF", &[Seed, Seed], Gives::Float(DOUBLE), op90::DRANF),
    ("TORTOS", &[FloatVariable], Gives::Nothing, op90::TORTOS),
    ("TOIEES", &[FloatVariable], Gives::Nothing, op90::TOIEES),
    ("SETPIX", &[Fixed15; 3], Gives::Nothing, op90::SETPIX),
    ("GETPIX", &[Fixed15, Fixed15, FixedVariable], Gives::Nothing, op90::GETPIX),
    ("LINE", &[Fixed15; 5], Gives::Nothing, op90::DRAW_LINE),
];

/// With the method of the float types.
const MATHEMATICS: &[(&str, &str)] = &[
    ("ASIN", "asin"),
    ("ACOS", "acos"),
    ("SINH", "sinh"),
    ("COSH", "cosh"),
    ("LD", "log2"),
    ("LG", "log10"),
    ("ATANH", "atanh"),
    ("EXPM1", "exp_m1"),
    ("LNP1", "ln_1p"),
    ("TWOTOX", "exp2"),
    ("TENTOX", "exp10"),
    ("INT", "round_ties_even"),
    ("INTRZ", "trunc"),
];

/// Whether [`Checker::library_call`] knows this name.
pub(in crate::check::pearl90) fn is_library_procedure(name: &str, is_rtos_uh: bool) -> bool {
    is_rtos_uh
        && (matches!(name, "READ" | "WRITE" | "PI" | "NEG")
            || PROCEDURES.iter().any(|row| row.0 == name)
            || MATHEMATICS.iter().any(|row| row.0 == name))
}

/// Whether an SPC with so many parameters can mean the library's procedure. One without any says nothing.
pub(in crate::check::pearl90) fn suits_library(name: &str, parameters: usize) -> bool {
    match PROCEDURES.iter().find(|row| row.0 == name) {
        _ if parameters == 0 || matches!(name, "READ" | "WRITE" | "IDF_DATION") => true,
        Some((_, own, ..)) => parameters == own.len(),
        None => parameters == if name == "REFADD" { 2 } else { 1 },
    }
}

impl Checker<'_> {
    pub(in crate::check::pearl90) fn library_call(
        &mut self,
        name: &Name,
        arguments: &[tree::Expr],
        span: Span,
    ) -> Value {
        let procedure = PROCEDURES.iter().find(|row| *row.0 == *name.text);
        let mathematics = MATHEMATICS.iter().find(|row| *row.0 == *name.text);
        let called = match (&*name.text, arguments, procedure, mathematics) {
            ("READ" | "WRITE", [dation, items @ ..], ..) => self.raw_transfer(&name.text, dation, items),
            ("PI", [] | [_], ..) => {
                let like = arguments.first().map(|like| self.float_argument(like).ty);
                Some(Value::constant(Constant::Float(std::f64::consts::PI), like.unwrap_or(Ty::Float(SINGLE)), span))
            }
            ("NEG", [argument], ..) => {
                let Value { expr, ty, .. } = self.float_argument(argument);
                Some(Value::computed(Expr::unary(Unary::Negate, expr, ty.lower(), span), ty))
            }
            ("IDF_DATION", [dation, path, driver @ ..], Some(row), _) if !driver.is_empty() => {
                self.check_all(driver);
                self.warning(codes::DOUBTFUL, span, "there is no driver here, so IDF_DATION stores only the path");
                self.library_procedure(*row, &[dation.clone(), path.clone()], span)
            }
            (_, [argument], _, Some((_, method))) => {
                let Value { expr, ty, .. } = self.float_argument(argument);
                Some(Value::computed(Expr::unary(Unary::Math(method), expr, ty.lower(), span), ty))
            }
            (_, _, Some(row @ (_, parameters, ..)), _) if parameters.len() == arguments.len() => {
                self.library_procedure(*row, arguments, span)
            }
            _ => {
                let wanted = procedure.map_or(1, |row| row.1.len());
                let message = format!("`{}` takes {wanted} argument{}", name.text, if wanted == 1 { "" } else { "s" });
                self.error(codes::CALL, span, message);
                None
            }
        };
        called.unwrap_or_else(|| Value::invalid(span))
    }

    /// READ and WRITE as procedures, which take any objects whatever the class of the dation.
    fn raw_transfer(&mut self, name: &str, dation: &tree::Expr, items: &[tree::Expr]) -> Option<Value> {
        let is_input = name == "READ";
        let mut chain = then(self.used_dation(dation)?.0, if is_input { op90::READ } else { op90::WRITE }, []);
        for item in items {
            let item = if is_input { self.input_item(item, None) } else { self.output_item(item) };
            chain = self.with_image(chain, &item, is_input, None);
        }
        Some(Value::computed(self.ended(chain), Ty::Unit))
    }

    fn float_argument(&mut self, argument: &tree::Expr) -> Value {
        let value = self.value(argument);
        let ty = match value.ty {
            Ty::Fixed(precision) | Ty::Float(precision) => Ty::float_for(precision),
            _ => Ty::Float(SINGLE),
        };
        Value::computed(self.coerce(value, &ty), ty)
    }

    fn library_procedure(
        &mut self,
        (name, parameters, gives, function): (&str, &[LibraryParameter], Gives, Operation),
        arguments: &[tree::Expr],
        span: Span,
    ) -> Option<Value> {
        let checked = parameters.iter().zip(arguments).map(|(kind, given)| self.library_argument(name, *kind, given));
        let mut checked: Vec<_> = checked.collect::<Option<_>>()?;
        let ty = match gives {
            Gives::Nothing => Ty::Unit,
            Gives::Fixed15 => Ty::Fixed(15),
            Gives::Bit(length) => Ty::Bit(length),
            Gives::Char(length) => Ty::Char(length),
            Gives::Float(precision) => Ty::Float(precision),
        };
        let call = match (parameters.first(), checked.first().cloned()) {
            (Some(Dation), Some(Argument::Borrow(dation))) => dation.method(function, checked.split_off(1), ty.lower()),
            _ => Expr::function(function, checked, ty.lower(), span),
        };
        Some(Value::computed(Expr { span, ..call }, ty))
    }

    fn library_argument(&mut self, name: &str, parameter: LibraryParameter, given: &tree::Expr) -> Option<Argument> {
        let mut variable = |suits: fn(&Ty) -> bool, wanted: &str| {
            let value = self.value(given);
            if value.is_invalid() || value.is_writable() && suits(&value.ty) {
                return value.expr;
            }
            self.refuse(codes::CALL, given.span, format!("`{name}` needs a {wanted} variable here")).expr
        };
        Some(match parameter {
            FixedVariable => Argument::Sink(variable(|ty| matches!(ty, Ty::Fixed(_)), "FIXED")),
            Seed => Argument::Borrow(variable(|ty| matches!(ty, Ty::Fixed(31)), "FIXED(31)")),
            StringVariable => Argument::Sink(variable(Ty::is_string, "CHAR")),
            FloatVariable => Argument::Source(variable(|ty| matches!(ty, Ty::Float(_)), "FLOAT")),
            Dation => Argument::Borrow(self.used_dation(given)?.0),
            String => Argument::Source(self.string_value(given, name)),
            Count => Argument::Count(self.fixed(given, "this argument")),
            Fixed15 => {
                let value = self.value(given);
                Argument::Value(self.coerce(value, &Ty::Fixed(15)))
            }
        })
    }
}
