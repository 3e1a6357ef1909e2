//! Format lists: their formats, positions and factors, each checked on its own.

use super::dation::DationType;
use crate::ast::Expr;
use crate::ast::operations::{Operation, op90};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, Access, FormatItem, FormatKind, IoOperation, Name};

/// FORMATs that name each other can multiply, so a list is limited with them expanded.
const MOST_ENTRIES: usize = 10_000;
const DEEPEST_FORMATS: usize = 32;

/// The methods of the runtime for each format, by the number of its parameters.
const FIELDS: &[(&str, &[Option<Operation>])] = &[
    ("A", &[Some(op90::A), Some(op90::A_WIDTH)]),
    ("B", &[Some(op90::B), Some(op90::B_WIDTH)]),
    ("B1", &[Some(op90::B), Some(op90::B_WIDTH)]),
    ("B2", &[Some(op90::B2), Some(op90::B2_WIDTH)]),
    ("B3", &[Some(op90::B3), Some(op90::B3_WIDTH)]),
    ("B4", &[Some(op90::B4), Some(op90::B4_WIDTH)]),
    ("F", &[None, Some(op90::F), Some(op90::F_POINT), Some(op90::F_SCALED)]),
    ("E", &[None, Some(op90::E), Some(op90::E_POINT), Some(op90::E_DIGITS)]),
    ("E3", &[None, Some(op90::E3), Some(op90::E3_POINT), Some(op90::E3_DIGITS)]),
    ("T", &[None, Some(op90::T), Some(op90::T_POINT)]),
    ("D", &[None, Some(op90::D), Some(op90::D_POINT)]),
    ("LIST", &[Some(op90::LIST)]),
];

/// Likewise for each position, with the dimensions that it needs beside one for each parameter.
const POSITIONS: &[(&str, usize, &[Option<Operation>])] = &[
    ("X", 1, &[Some(op90::X), Some(op90::X)]),
    ("SKIP", 2, &[Some(op90::SKIP), Some(op90::SKIP)]),
    ("PAGE", 3, &[Some(op90::PAGE), Some(op90::PAGE)]),
    ("ADV", 1, &[None, Some(op90::ADV), Some(op90::ADV_LINE), Some(op90::ADV_PAGE)]),
    ("COL", 1, &[None, Some(op90::COL)]),
    ("LINE", 2, &[None, Some(op90::LINE)]),
    ("POS", 1, &[None, Some(op90::POS), Some(op90::POS_LINE), Some(op90::POS_PAGE)]),
    ("SOP", 1, &[None, Some(op90::SOP), Some(op90::SOP_LINE), Some(op90::SOP_PAGE)]),
    ("EOF", 1, &[Some(op90::EOF)]),
];

#[derive(Clone, Debug)]
pub(super) enum ListEntry {
    Field {
        word: &'static str,
        method: Operation,
        counts: Vec<Expr>,
        span: Span,
    },
    /// `S` on input, with the variable that gets the length.
    CountedText(Expr),
    Move {
        method: Operation,
        counts: Vec<Expr>,
        span: Span,
    },
    /// RST, SOP and `S` in a CONVERT.
    Store {
        method: Operation,
        target: Expr,
    },
    Repeat {
        factor: Expr,
        list: Vec<ListEntry>,
        is_group: bool,
    },
}

/// Where a list stands. A FORMAT declaration has neither.
#[derive(Clone, Copy, Default)]
pub(super) struct ListContext<'a> {
    pub operation: Option<IoOperation>,
    pub dation: Option<&'a DationType>,
}

impl ListEntry {
    pub fn list(span: Span) -> Self {
        ListEntry::Field { word: "LIST", method: op90::LIST, counts: Vec::new(), span }
    }

    pub fn takes_item(&self) -> bool {
        match self {
            ListEntry::Field { .. } | ListEntry::CountedText(_) => true,
            ListEntry::Repeat { list, .. } => list.iter().any(ListEntry::takes_item),
            ListEntry::Move { .. } | ListEntry::Store { .. } => false,
        }
    }

    pub fn suits(&self, ty: &Ty) -> bool {
        let word = if let ListEntry::Field { word, .. } = self { word } else { "A" };
        match ty {
            _ if word.starts_with('L') => true,
            Ty::Invalid => true,
            Ty::Char(_) | Ty::Text | Ty::CharRef { .. } => word.starts_with(['A', 'S']),
            Ty::Fixed(_) | Ty::Float(_) => word.starts_with(['F', 'E']),
            Ty::Bit(_) => word.starts_with('B'),
            Ty::Clock => word.starts_with('T'),
            Ty::Duration => word.starts_with('D'),
            _ => false,
        }
    }
}

impl ListContext<'_> {
    fn is(self, operations: &[IoOperation]) -> bool {
        self.operation.is_some_and(|operation| operations.contains(&operation))
    }

    fn is_input(self) -> bool {
        self.is(&[IoOperation::Get, IoOperation::ConvertFrom])
    }

    fn is_convert(self) -> bool {
        self.is(&[IoOperation::ConvertTo, IoOperation::ConvertFrom])
    }

    fn is_binary(self) -> bool {
        self.is(&[IoOperation::Read, IoOperation::Write])
    }

    fn is_process(self) -> bool {
        self.is(&[IoOperation::Take, IoOperation::Send])
    }
}

impl Checker<'_> {
    pub(in crate::check::pearl90) fn check_format_declaration(&mut self, name: &Name, items: &[FormatItem]) {
        self.io.format_entries = 0;
        self.expand_format(name, items, ListContext::default(), &mut Vec::new());
    }

    pub(super) fn format_list(&mut self, items: &[FormatItem], usage: ListContext) -> Vec<ListEntry> {
        self.io.format_entries = 0;
        self.format_entries(items, usage)
    }

    fn format_entries(&mut self, items: &[FormatItem], usage: ListContext) -> Vec<ListEntry> {
        let mut entries = Vec::new();
        for item in items {
            self.io.format_entries += 1;
            if self.io.format_entries == MOST_ENTRIES {
                self.error(codes::LIMIT, item.span, format!("a format list may have {MOST_ENTRIES} entries at most"));
            }
            if self.io.format_entries >= MOST_ENTRIES {
                break;
            }
            let factor = item.factor.as_ref().map(|factor| self.format_factor(factor));
            let (mut list, is_group) = match &item.kind {
                FormatKind::Group(items) => (self.format_entries(items, usage), true),
                FormatKind::Word(word, arguments) => (self.format_word(word, arguments, item.span, usage), false),
            };
            match factor {
                Some(factor) => entries.push(ListEntry::Repeat { factor, list, is_group }),
                None => entries.append(&mut list),
            }
        }
        entries
    }

    fn format_factor(&mut self, factor: &tree::Expr) -> Expr {
        let value = self.fixed(factor, "a factor");
        if self.program.evaluate_fixed(&value).is_some_and(|value| value < 1) {
            self.strict_error(codes::FORMAT, factor.span, "a factor must be positive".into());
        }
        value
    }

    /// A FORMAT is checked again for each use, so what was said of it before is not repeated.
    fn expand_format(&mut self, name: &Name, items: &[FormatItem], usage: ListContext, entries: &mut Vec<ListEntry>) {
        let known = self.diagnostics.list.len();
        if self.io.open_formats.contains(&name.text) {
            self.error(codes::FORMAT, name.span, format!("the FORMAT `{}` leads back to itself", name.text));
        } else if self.io.open_formats.len() == DEEPEST_FORMATS {
            self.error(codes::LIMIT, name.span, format!("FORMATs may lie {DEEPEST_FORMATS} deep at most"));
        } else {
            self.io.open_formats.push(name.text.clone());
            let expand = |checker: &mut Self| checker.format_entries(items, usage);
            entries.extend(if self.locals.get(&name.text).is_some() {
                expand(self)
            } else {
                self.at_module_level(expand)
            });
            self.io.open_formats.pop();
        }
        for new in self.diagnostics.list.split_off(known) {
            if !self.diagnostics.list.iter().any(|old| old.span == new.span && old.message == new.message) {
                self.diagnostics.list.push(new);
            }
        }
    }

    fn format_word(&mut self, word: &Name, arguments: &[tree::Expr], span: Span, usage: ListContext) -> Vec<ListEntry> {
        let mut entries = Vec::new();
        let field = FIELDS.iter().find(|(name, _)| **name == *word.text);
        let position = POSITIONS.iter().find(|(name, ..)| **name == *word.text);
        let method = |methods: &[Option<Operation>]| methods.get(arguments.len()).copied().flatten();
        match (&*word.text, arguments) {
            ("RST", [status]) => {
                entries.push(ListEntry::Store { method: op90::RST, target: self.status_variable(status) })
            }
            ("R", [format]) if let Some(name) = format.as_name() => {
                if let Some(items) = self.format_named(&name) {
                    self.expand_format(&name, &items, usage, &mut entries);
                }
            }
            ("CONTROL", [_, ..]) if usage.is_process() => {
                arguments.iter().for_each(|argument| _ = self.value(argument));
                self.warning(
                    codes::DOUBTFUL,
                    span,
                    "CONTROL speaks to a driver that the converted program lacks, and is left out",
                );
            }
            ("S", [count]) if usage.is_convert() || usage.is_process() || usage.is_binary() && self.is_rtos_uh() => {
                entries.push(ListEntry::Store { method: op90::COUNT, target: self.fixed_target(count, "S") });
            }
            _ if usage.is_process() => {
                _ = self.error(codes::FORMAT, span, "TAKE and SEND take RST, S and CONTROL only")
            }
            (name, _) if usage.is_binary() && (field.is_some() || name == "S") => {
                self.error(codes::FORMAT, span, "READ and WRITE take positions and RST only");
            }
            ("S", [length]) if usage.is_input() => entries.push(ListEntry::CountedText(self.fixed_target(length, "S"))),
            ("S", [length]) => {
                entries.push(ListEntry::Field {
                    word: "S",
                    method: op90::S_WIDTH,
                    counts: vec![self.fixed(length, "the length")],
                    span,
                });
            }
            _ if let Some((&(word, _), method)) = field.zip(field.and_then(|field| method(field.1))) => {
                let counts: Vec<_> =
                    arguments.iter().map(|count| self.fixed(count, "a parameter of a format")).collect();
                if let Some(fault) = self.fault_of_field(word, &counts, usage) {
                    self.strict_error(codes::FORMAT, span, fault);
                }
                entries.push(ListEntry::Field { word, method, counts, span });
            }
            _ if let Some((&(word, rank, methods), method)) = position.zip(position.and_then(|row| method(row.2))) => {
                let mut counts = Vec::new();
                for (index, argument) in arguments.iter().enumerate() {
                    if word == "SOP" {
                        let target = self.fixed_target(argument, word);
                        entries
                            .extend(methods[arguments.len() - index].map(|method| ListEntry::Store { method, target }));
                    } else {
                        counts.push(self.fixed(argument, "a position"));
                    }
                }
                if let Some(fault) = self.fault_of_position(word, rank.max(arguments.len()), &counts, usage) {
                    self.strict_error(codes::TRANSFER, span, fault);
                }
                if arguments.is_empty() && word != "EOF" {
                    counts.push(Expr::integer(1, span));
                }
                entries.extend((word != "SOP").then_some(ListEntry::Move { method, counts, span }));
            }
            (name, _) if field.is_some() || position.is_some() || matches!(name, "RST" | "R" | "S") => {
                self.error(codes::FORMAT, span, format!("these are not the parameters that {name} takes"));
            }
            (name, _) => {
                let known = FIELDS.iter().map(|field| field.0).chain(POSITIONS.iter().map(|position| position.0));
                self.error(codes::FORMAT, word.span, format!("`{name}` is neither a format nor a position"))
                    .suggest(name, known.chain(["RST", "R", "S"]));
            }
        }
        entries
    }

    /// What constant parameters rule out for every value.
    fn fault_of_field(&self, word: &str, counts: &[Expr], usage: ListContext) -> Option<String> {
        let constant = |index: usize| self.program.evaluate_fixed(counts.get(index)?);
        if counts.is_empty() {
            let needs_width = word.starts_with('B') && usage.is_input() && !self.is_rtos_uh();
            return needs_width.then(|| format!("{word} needs a width on input"));
        }
        let decimals = if counts.len() > 1 { constant(1) } else { Some(0) };
        let significant =
            if counts.len() > 2 { constant(2) } else { decimals.map(|decimals| decimals.saturating_add(1)) };
        if constant(0).is_some_and(|width| !(1..=32767).contains(&width)) {
            return Some(format!("the width of {word} must be from 1 to 32767"));
        } else if decimals? < 0 {
            return Some(format!("{word} cannot have a negative number of decimals"));
        } else if word.starts_with('E') && significant? <= decimals? {
            return Some(format!("{word} needs more significant digits than decimals"));
        }
        let point = i64::from(decimals? > 0);
        let least = match word {
            "F" if usage.is_input() || usage.operation.is_none() => decimals?,
            _ if usage.is_input() || usage.operation.is_none() => 1,
            "F" => decimals?.saturating_add(point + 1),
            "E" => significant?.saturating_add(point + 4),
            "E3" => significant?.saturating_add(point + 5),
            "T" => decimals?.saturating_add(point + 7),
            "D" => decimals?.saturating_add(point + 5),
            _ => 1,
        };
        (constant(0)? < least).then(|| format!("no value fits this {word}, which needs a width of at least {least}"))
    }

    fn fault_of_position(&self, word: &str, rank: usize, counts: &[Expr], usage: ListContext) -> Option<String> {
        if usage.is_convert() {
            let is_allowed = rank == 1 && matches!(word, "X" | "ADV" | "POS" | "SOP")
                || self.is_rtos_uh() && matches!(word, "SKIP" | "PAGE");
            return (!is_allowed).then(|| "CONVERT takes the positions X, ADV(n), POS(n) and SOP(v) only".to_owned());
        }
        let dation = usage.dation.filter(|_| !self.is_rtos_uh())?;
        let is_absolute = matches!(word, "COL" | "LINE" | "POS" | "SOP");
        let mut constants = counts.iter().map(|count| self.program.evaluate_fixed(count));
        let goes_back = constants.find(|count| *count != Some(0)).flatten().is_some_and(|count| count < 0);
        Some(match dation.access {
            _ if dation.sizes.as_ref().is_some_and(|sizes| sizes.len() < rank) => {
                format!("this {word} needs a dation with {rank} dimensions")
            }
            Some(Access::Forward | Access::Forback) if is_absolute => format!("{word} needs a DIRECT dation"),
            Some(Access::Forward) if goes_back => format!("{word} cannot move back on a FORWARD dation"),
            _ => return None,
        })
    }
}
