//! Checks format constants, of both kinds.

use std::collections::HashSet;
use std::rc::Rc;

use super::element::{Call, CheckedElement, Elements, Given, MappedData, Number, each_call};
use super::{FORMAT, LONGEST_LIST};
use crate::ast::operations::{Operation, op73};
use crate::ast::{Argument, Expr, ExprKind, VariableId};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{FormatElement, FormatKind, FormatNumber, Sign};

const MOST_PLACES: i64 = 65_535;
/// A repeated string up to this length becomes one string.
const LONGEST_JOINED_TEXT: usize = 132;

const GRAPHIC_MAPPINGS: &[(&str, Operation)] = &[
    ("XA", op73::XA),
    ("YA", op73::YA),
    ("ZA", op73::ZA),
    ("XR", op73::XR),
    ("YR", op73::YR),
    ("ZR", op73::ZR),
    ("BR", op73::BR),
    ("CLR", op73::CLR),
];
const GRAPHIC_SETTINGS: &[(&str, Operation)] = &[
    ("XS", op73::XS),
    ("YS", op73::YS),
    ("ZS", op73::ZS),
    ("BS", op73::BS),
    ("CS", op73::CS),
    ("XO", op73::XO),
    ("YO", op73::YO),
    ("ZO", op73::ZO),
    ("BO", op73::BO),
    ("CO", op73::CO),
    ("XI", op73::XI),
    ("YI", op73::YI),
    ("ZI", op73::ZI),
];
const GRAPHIC_DIRECTIONS: &[(&str, Operation)] = &[("XD", op73::XD), ("YD", op73::YD), ("ZD", op73::ZD)];
const ADVANCES: &[(&str, Operation)] = &[("C", op73::C), ("L", op73::L), ("P", op73::P)];
const POSITIONS: &[(&str, Operation)] = &[("C", op73::AT_C), ("L", op73::AT_L), ("P", op73::AT_P)];

fn among(elements: &[(&str, Operation)], letters: &str) -> Option<Operation> {
    elements.iter().find(|(own, _)| *own == letters).map(|(_, method)| *method)
}

fn literal(value: i64, span: Span) -> Given {
    Given::Number(Number { operand: Operand::value(Expr::integer(value, span), Ty::INT), sign: None })
}

fn call(method: Operation, parameters: Vec<Given>, maps: Option<MappedData>, span: Span) -> Call {
    Call { method, parameters, maps, is_graphic: false, span }
}

fn graphic(method: Operation, parameters: Vec<Given>, maps: Option<MappedData>, span: Span) -> Call {
    Call { is_graphic: true, ..call(method, parameters, maps, span) }
}

impl<'t> Checker<'t> {
    pub(in super::super) fn format_constant(&mut self, elements: &'t [FormatElement], span: Span) -> Operand {
        let Some(elements) = self.format_list(elements) else { return Operand::invalid(span) };
        let mut kinds = HashSet::new();
        each_call(&elements, &mut |call| _ = kinds.insert(call.is_graphic));
        if kinds.len() > 1 {
            let message = "this format has elements for characters and elements for graphics";
            self.error(codes::FORMAT, span, message)
                .hint("use WRITE for the text of a picture; an empty element is one for characters");
            return Operand::invalid(span);
        }
        let value = self.format_value(&elements, true, span);
        self.io.formats.insert(span, elements);
        Operand::value(value, Ty::Format(None))
    }

    /// `//` on two values of type FORMAT.
    pub(in super::super) fn concatenate_formats(&mut self, left: Operand, right: Operand, span: Span) -> Operand {
        if let Some((left, right)) = self.known_format(&left).zip(self.known_format(&right)) {
            self.io.formats.insert(span, left.iter().chain(right.iter()).cloned().collect());
        }
        let (left, right) = (self.read(left).expr, self.read(right).expr);
        Operand::value(
            Expr { span, ..left.method(op73::CONCAT, vec![Argument::Value(right)], FORMAT) },
            Ty::Format(None),
        )
    }

    /// Tells that `variable` stands for `VAL FORMAT = value`, so that statements can be checked against it.
    pub(in super::super) fn format_declared(&mut self, variable: VariableId, value: &Operand) {
        self.io.named_formats.extend(self.known_format(value).map(|elements| (variable, elements)));
    }

    pub(super) fn known_format(&self, format: &Operand) -> Option<Elements> {
        // Bounds the work on constants that are each made of several earlier ones.
        let elements = match &format.expr.kind {
            ExprKind::Variable(id) => self.io.named_formats.get(id),
            ExprKind::Runtime(_) => self.io.formats.get(&format.span()),
            _ => None,
        }?;
        let mut calls = 0;
        each_call(elements, &mut |_| calls += 1);
        (calls <= LONGEST_LIST).then(|| elements.clone())
    }

    /// None, here and below, if an error has been reported.
    fn format_list(&mut self, elements: &'t [FormatElement]) -> Option<Elements> {
        self.require_short(elements.len(), elements.last()?.span)?;
        let checked: Vec<_> = elements.iter().map(|element| self.format_element(element)).collect();
        checked.into_iter().collect()
    }

    fn format_element(&mut self, element: &'t FormatElement) -> Option<CheckedElement> {
        let span = element.span;
        let factor = element.factor.as_ref().map(|factor| self.format_number(factor, false));
        let factor = if let Some(factor) = factor { Some(factor?) } else { None };
        let inner = match &element.kind {
            FormatKind::Free => CheckedElement::Call(call(op73::FREE, Vec::new(), Some(MappedData::Any), span)),
            FormatKind::Text(text) => {
                CheckedElement::Call(call(op73::TEXT, vec![Given::Text(text.clone())], None, span))
            }
            FormatKind::Time(parts) => CheckedElement::Call(self.time_element(parts, span)?),
            FormatKind::Group(list) => self.format_group(list)?,
            FormatKind::Word(word, given)
                if given.is_empty()
                    && let Some(method) = among(ADVANCES, &word.text) =>
            {
                let steps = factor.map_or(literal(1, span), Given::Number);
                self.require_range(&steps, -MOST_PLACES, "a relative advance")?;
                return Some(CheckedElement::Call(call(method, vec![steps], None, span)));
            }
            FormatKind::Word(word, given) => self.format_word(word, given, span)?,
        };
        factor.map_or(Some(inner.clone()), |factor| self.multiplied(factor, inner))
    }

    fn multiplied(&mut self, factor: Number, element: CheckedElement) -> Option<CheckedElement> {
        let times = self.constant_number(&factor);
        if times.is_some_and(|times| times < 1) {
            self.error(codes::FORMAT, factor.operand.span(), "a multiplier must be positive")
                .hint("leave the element out");
            return None;
        }
        Some(match (element, times) {
            (CheckedElement::Group(None, list), _) => CheckedElement::Group(Some(factor), list),
            (CheckedElement::Call(mut call), Some(times)) if matches!(&call.parameters[..], [Given::Text(text)] if text.len().saturating_mul(times as usize) <= LONGEST_JOINED_TEXT) =>
            {
                if let Given::Text(text) = &mut call.parameters[0] {
                    *text = text.repeat(times as usize);
                }
                CheckedElement::Call(call)
            }
            (element, _) => CheckedElement::Group(Some(factor), Rc::new([element])),
        })
    }

    /// `(N)` with a whole number N is that many free elements.
    fn format_group(&mut self, list: &'t [FormatElement]) -> Option<CheckedElement> {
        if let [FormatElement { factor: None, kind: FormatKind::Word(word, given), span }] = list
            && given.is_empty()
            && !is_format_letter(&word.text)
        {
            let operand = self.named(word);
            if matches!(operand.ty.target(), Ty::Int(_)) {
                let free = CheckedElement::Call(call(op73::FREE, Vec::new(), Some(MappedData::Any), *span));
                return self.multiplied(Number { operand, sign: None }, free);
            }
            return self.named_format(word, operand);
        }
        Some(CheckedElement::Group(None, self.format_list(list)?))
    }

    fn named_format(&mut self, name: &Name, operand: Operand) -> Option<CheckedElement> {
        match operand.ty.target() {
            Ty::Format(_) => Some(
                self.known_format(&operand)
                    .map_or(CheckedElement::Unknown(operand), |list| CheckedElement::Group(None, list)),
            ),
            Ty::Invalid => None,
            other => {
                let message = format!("`{name}` is no format element and no FORMAT, but {}", self.describe(other));
                self.error(codes::FORMAT, name.span, message).hint("name a FORMAT, or use an element of the manual");
                None
            }
        }
    }

    pub(super) fn constant_number(&self, number: &Number) -> Option<i64> {
        let value = self.program.evaluate_fixed(&number.operand.expr)?;
        Some(if number.sign == Some(Sign::Minus) { value.saturating_neg() } else { value })
    }

    fn format_number(&mut self, number: &'t FormatNumber, may_be_real: bool) -> Option<Number> {
        let operand = self.uncalled(&number.value);
        match operand.ty.target() {
            Ty::Invalid => return None,
            Ty::Int(_) => {}
            Ty::Real(_) if may_be_real => {}
            other => {
                let wanted = if may_be_real { "a number" } else { "a whole number" };
                let message = format!("the format needs {wanted} here, but this is {}", self.describe(other));
                self.error(codes::FORMAT, operand.span(), message).hint("use a constant or the name of a number");
                return None;
            }
        }
        Some(Number { operand, sign: number.sign })
    }

    fn require_range(&mut self, given: &Given, least: i64, what: &str) -> Option<()> {
        let Given::Number(number) = given else { return Some(()) };
        if self.constant_number(number).is_none_or(|value| (least..=MOST_PLACES).contains(&value)) {
            return Some(());
        }
        let message = format!("{what} must be between {least} and {MOST_PLACES}");
        self.error(codes::FORMAT, number.operand.span(), message).hint("use a number in that range");
        None
    }

    fn format_length(&mut self, length: &'t FormatNumber, least: i64, may_have_sign: bool) -> Option<Given> {
        let number = self.format_number(length, false)?;
        if number.sign.is_some() && !may_have_sign {
            let message = "only the first length of I, F, E and R can have a sign";
            self.error(codes::FORMAT, number.operand.span(), message).hint("remove the sign");
            return None;
        }
        self.require_range(&Given::Number(Number { sign: None, ..number.clone() }), least, "this length")?;
        Some(Given::Number(number))
    }

    /// Each length comes with its least value. An omitted one is 0.
    fn lengths<const N: usize>(
        &mut self,
        lengths: [(Option<&'t FormatNumber>, i64); N],
        span: Span,
    ) -> Option<Vec<Given>> {
        let checked = lengths.into_iter().enumerate().map(|(index, (length, least))| match length {
            Some(length) => self.format_length(length, least, index == 0),
            None => Some(literal(0, span)),
        });
        checked.collect::<Vec<_>>().into_iter().collect()
    }

    fn format_word(&mut self, word: &Name, given: &'t [Option<FormatNumber>], span: Span) -> Option<CheckedElement> {
        let letter = &*word.text;
        let mapping = |method: Operation, lengths, class| call(method, lengths, Some(class), span);
        Some(CheckedElement::Call(match (letter, given) {
            ("I", [Some(length)]) => mapping(op73::I, self.lengths([(Some(length), 1)], span)?, MappedData::Whole),
            ("F" | "R", [Some(whole), Some(fraction)]) | ("R", [Some(whole), Some(fraction), None]) => {
                let lengths = [(Some(whole), 0), (Some(fraction), i64::from(letter == "F"))];
                mapping(if letter == "F" { op73::F } else { op73::R }, self.lengths(lengths, span)?, MappedData::Real)
            }
            ("E" | "R", [Some(whole), fraction, Some(exponent)]) => {
                let lengths = [
                    (Some(whole), fraction.is_none().into()),
                    (fraction.as_ref(), i64::from(letter == "E")),
                    (Some(exponent), 1),
                ];
                mapping(if letter == "E" { op73::E } else { op73::RE }, self.lengths(lengths, span)?, MappedData::Real)
            }
            ("S" | "B" | "O" | "H", [Some(length)]) => {
                let (method, class) = match letter {
                    "S" => (op73::S, MappedData::Chars),
                    "B" => (op73::B, MappedData::Bits(1)),
                    "O" => (op73::O, MappedData::Bits(3)),
                    _ => (op73::H, MappedData::Bits(4)),
                };
                mapping(method, vec![self.format_length(length, 1, false)?], class)
            }
            (_, [Some(position)]) if let Some(method) = among(POSITIONS, letter) => {
                let position = Given::Number(self.format_number(position, false)?);
                self.require_range(&position, -MOST_PLACES, "a position")?;
                call(method, vec![position], None, span)
            }
            _ if is_format_letter(letter) => self.graphic_element(letter, given, span)?,
            (_, []) => {
                let operand = self.named(word);
                return self.named_format(word, operand);
            }
            _ => return self.malformed(format!("`{word}` is no format element"), span),
        }))
    }

    fn graphic_element(&mut self, letters: &str, given: &'t [Option<FormatNumber>], span: Span) -> Option<Call> {
        let is_whole = letters == "IP" || among(GRAPHIC_DIRECTIONS, letters).is_some();
        let numbers: Vec<_> = given.iter().flatten().map(|number| self.format_number(number, !is_whole)).collect();
        let mut numbers: Vec<Given> =
            numbers.into_iter().map(|number| number.map(Given::Number)).collect::<Option<_>>()?;
        let count = if numbers.len() == given.len() { numbers.len() } else { usize::MAX };
        Some(match (letters, count) {
            (_, 0) if let Some(method) = among(GRAPHIC_MAPPINGS, letters) => {
                graphic(method, numbers, Some(MappedData::Number), span)
            }
            ("SK" | "SKIP", 0) => graphic(op73::SKIP, numbers, Some(MappedData::Any), span),
            ("M" | "MAP", 0) => graphic(op73::M, numbers, None, span),
            (_, 1) if let Some(method) = among(GRAPHIC_SETTINGS, letters) => graphic(method, numbers, None, span),
            ("FR" | "FRAME", 0 | 1) | ("IP", 1) => {
                numbers.resize(1, literal(0, span));
                self.require_range(&numbers[0], 0, &format!("the parameter of {letters}"))?;
                graphic(if letters == "IP" { op73::IP } else { op73::FR }, numbers, None, span)
            }
            (_, 2 | 3) if let Some(method) = among(GRAPHIC_DIRECTIONS, letters) => {
                numbers.resize(3, literal(0, span));
                graphic(method, numbers, None, span)
            }
            _ => return self.malformed(format!("the element {letters} is written {}", usage(letters)), span),
        })
    }

    fn malformed<T>(&mut self, message: String, span: Span) -> Option<T> {
        self.error(codes::FORMAT, span, message).hint("see the table of format elements in the manual");
        None
    }

    fn time_element(&mut self, parts: &'t [FormatElement], span: Span) -> Option<Call> {
        let mut calls = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let unit = [op73::HOURS, op73::MINUTES, op73::SECONDS].get(index / 2);
            calls.push(match (self.format_element(part)?, unit, index % 2) {
                (CheckedElement::Call(Call { maps: Some(MappedData::Any), is_graphic: false, .. }), Some(_), _) => {
                    continue;
                }
                (
                    CheckedElement::Call(number @ Call { maps: Some(MappedData::Whole | MappedData::Real), .. }),
                    Some(unit),
                    0,
                ) => call(*unit, vec![Given::Numeric(Box::new(number))], None, span),
                (CheckedElement::Call(text), Some(_), 1) if text.method == op73::TEXT => text,
                _ => return self.malformed(format!("the element T is written {}", usage("T")), part.span),
            });
        }
        Some(call(op73::T, vec![Given::Time(calls)], Some(MappedData::Time), span))
    }
}

/// These words win over variables of the same names.
fn is_format_letter(word: &str) -> bool {
    let others = ["SK", "SKIP", "M", "MAP", "FR", "FRAME", "IP"];
    (word.len() == 1 && "IFERSBOHTCLP".contains(word))
        || others.contains(&word)
        || [GRAPHIC_MAPPINGS, GRAPHIC_SETTINGS, GRAPHIC_DIRECTIONS].iter().any(|list| among(list, word).is_some())
}

fn usage(letters: &str) -> String {
    match letters {
        "I" | "S" | "B" | "O" | "H" => format!("{letters}(length)"),
        "F" => "F(length, length)".into(),
        "E" => "E(length, [length], length)".into(),
        "R" => "R(length, length) or R(length, [length], length)".into(),
        "T" => "T([hours], ['text'], [minutes], ['text'], [seconds], ['text']), each number as I, F, E or R".into(),
        "C" | "L" | "P" => format!("{letters}, (advance){letters} or {letters}(position)"),
        "XD" | "YD" | "ZD" => format!("{letters}(x, y) or {letters}(x, y, z)"),
        _ if among(GRAPHIC_SETTINGS, letters).is_some() || matches!(letters, "FR" | "FRAME" | "IP") => {
            format!("{letters}(number)")
        }
        _ => "without parameters".into(),
    }
}
