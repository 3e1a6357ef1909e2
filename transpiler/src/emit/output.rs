//! An output statement as `put!` or `putln!`, whose format string reads like the line that it prints.

use super::Emitter;
use super::code::{RustCode, ident};
use super::literal::{literal_of, padded, string};
use super::words::macro_call;
use crate::ast::operations::{Operation, op73, op90};
use crate::ast::{Argument, Constant, RuntimeCall, Transfer, Type};

/// A format of several lines that is longer than this gets one string for each.
const LONGEST_JOINED_LINES: usize = 80;

/// The PEARL name of a format or position that the runtime's format strings know.
fn element_name(operation: Operation) -> Option<&'static str> {
    Some(match operation {
        op90::A_WIDTH => "A",
        op90::B | op90::B_WIDTH | op73::B => "B",
        op90::B2 | op90::B2_WIDTH => "B2",
        op90::B3 | op90::B3_WIDTH => "B3",
        op90::B4 | op90::B4_WIDTH => "B4",
        op90::D | op90::D_POINT => "D",
        op90::E | op90::E_POINT | op90::E_DIGITS | op73::E => "E",
        op90::E3 | op90::E3_POINT | op90::E3_DIGITS => "E3",
        op90::F_SCALED | op73::F => "F",
        op90::S_WIDTH | op73::S => "S",
        op90::T | op90::T_POINT => "T",
        op90::LIST => "LIST",
        op90::X => "X",
        op90::SKIP => "SKIP",
        op90::PAGE => "PAGE",
        op90::COL => "COL",
        op90::LINE => "LINE",
        op90::POS | op90::POS_LINE | op90::POS_PAGE => "POS",
        op90::ADV | op90::ADV_LINE | op90::ADV_PAGE => "ADV",
        op73::R | op73::RE => "R",
        op73::O => "O",
        op73::H => "H",
        op73::C => "C",
        op73::L => "L",
        op73::P => "P",
        _ => return None,
    })
}

/// A format string, and the steps whose items it takes.
#[derive(Default)]
struct Template<'a> {
    format: Vec<u8>,
    fields: Vec<&'a RuntimeCall>,
    /// Text that came next would become one field with the last, and could then fail in another way at a line's end.
    ends_with_text: bool,
}

impl<'a> Template<'a> {
    /// None if a format string cannot say the step.
    fn add(&mut self, step: &'a RuntimeCall) -> Option<()> {
        let (item, counts) = match &step.arguments[..] {
            [Argument::Source(item), counts @ ..] => (Some(item), counts),
            counts => (None, counts),
        };
        let counts: Vec<i32> = counts.iter().map(constant_count).collect::<Option<_>>()?;
        let text = item.and_then(|item| match literal_of(item)? {
            Constant::Chars(bytes) => Some(padded(bytes, &item.ty)),
            _ => None,
        });
        let is_string = item.is_some_and(|item| matches!(item.ty, Type::Chars(_) | Type::Text));
        let element = match (step.operation, &counts[..]) {
            (op90::A | op90::LIST | op73::TEXT, []) if self.add_text(text.as_deref()) => return Some(()),
            (op73::S, &[length]) if self.add_text(text.as_deref().filter(|text| text.len() == length as usize)) => {
                return Some(());
            }
            (op73::TEXT, []) => format!("{{S({})}}", text.filter(|text| !text.is_empty())?.len()),
            (op90::SKIP | op73::L, [1]) => "\n".to_owned(),
            (op90::X, [1]) => "{X}".to_owned(),
            (op90::A | op73::FREE, []) => "{}".to_owned(),
            (op90::LIST, []) if is_string => "{}".to_owned(),
            (op90::F | op73::I, [width]) => format!("{{:{width}}}"),
            (op90::F_POINT, [width, decimals]) => format!("{{:{width}.{decimals}}}"),
            (operation, []) => format!("{{{}}}", element_name(operation)?),
            (operation, counts) => {
                let counts: Vec<String> = counts.iter().map(i32::to_string).collect();
                format!("{{{}({})}}", element_name(operation)?, counts.join(","))
            }
        };
        self.format.extend(element.bytes());
        self.fields.extend(item.map(|_| step));
        self.ends_with_text = false;
        Some(())
    }

    /// Tells whether the text could stand in the format as it is, and as one field.
    fn add_text(&mut self, text: Option<&[u8]>) -> bool {
        let is_ordinary = |byte: &u8| *byte >= b' ' && !b"{}".contains(byte);
        match text {
            Some(&[control @ ..b' ']) if control != b'\n' => self.ends_with_text = false,
            Some(text @ [_, ..]) if text.iter().all(is_ordinary) && !self.ends_with_text => self.ends_with_text = true,
            _ => return false,
        }
        self.format.extend(text.unwrap_or_default());
        true
    }
}

fn constant_count(argument: &Argument) -> Option<i32> {
    let Argument::Count(count) = argument else { return None };
    let Constant::Fixed(value @ 0..) = literal_of(count)? else { return None };
    value.try_into().ok()
}

impl Emitter<'_> {
    /// None for a statement that stays a chain of calls, such as one with RST or with a width that is no literal.
    pub(super) fn output(&mut self, transfer: &Transfer) -> Option<RustCode> {
        let (end, steps) = transfer.steps.split_last()?;
        let starts_output = matches!(transfer.start.operation, op90::PUT | op73::WRITE | op73::STANDARD_WRITE);
        if !starts_output || end.operation != self.vocabulary.end_of_output {
            return None;
        }
        let mut template = Template::default();
        steps.iter().try_for_each(|step| template.add(step))?;
        let ends_line = template.format.pop_if(|last| *last == b'\n').is_some();
        let destination = match transfer.start.arguments.first() {
            Some(receiver) => self.receiver_argument(receiver),
            None => RustCode::atom(ident("Standard")),
        };
        let mut arguments = vec![destination];
        arguments.extend((!ends_line || !template.format.is_empty()).then(|| format_string(&template.format)));
        arguments.extend(template.fields.iter().map(|step| self.argument_of(step, &step.arguments[0])));
        Some(macro_call(if ends_line { "putln" } else { "put" }, arguments))
    }
}

fn format_string(format: &[u8]) -> RustCode {
    let lines: Vec<&[u8]> = format.split_inclusive(|byte| *byte == b'\n').collect();
    let has_lines = lines.iter().filter(|line| line.len() > 1).count() > 1;
    if has_lines && format.len() > LONGEST_JOINED_LINES && str::from_utf8(format).is_ok() {
        macro_call("concat", lines.into_iter().map(string))
    } else {
        string(format)
    }
}
