//! The parameters of the procedure whose call is being typed.

use std::iter::successors;

use lsp_types::{ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};

use super::hover::declaration;
use super::index::{Referent, Symbol};
use super::predefined;
use super::snapshot::{Snapshot, width};
use crate::ast::{ParameterType, Program, Type};
use crate::source::{Dialect, Span};

pub(super) fn help(snapshot: &Snapshot, cursor: Span) -> Option<SignatureHelp> {
    let index = snapshot.index();
    let tokens = index.tokens(cursor.file);
    let innermost = tokens.open_bracket(tokens.count_before(cursor.start));
    successors(innermost, |(open, _)| tokens.open_bracket(*open)).find_map(|(open, commas)| {
        let callee = &tokens.list[open.checked_sub(1)?];
        let signatures = vec![match predefined::at(snapshot, callee.span).filter(|(name, _)| *name == callee.span) {
            Some((_, found)) => predefined_signature(found.declaration, found.name)?,
            None => signature(snapshot, index.definition(callee.symbol?))?,
        }];
        Some(SignatureHelp { signatures, active_signature: Some(0), active_parameter: Some(commas) })
    })
}

fn predefined_signature(label: String, name: &str) -> Option<SignatureInformation> {
    let (list, _) = label[name.len()..].strip_prefix('(')?.split_once(')')?;
    let mut next = width(name) + 1;
    let place = |parameter: &str| {
        let (start, end) = (next, next + width(parameter));
        next = end + width(", ");
        ParameterInformation { label: ParameterLabel::LabelOffsets([start, end]), documentation: None }
    };
    let parameters = Some(list.split(", ").map(place).collect());
    Some(SignatureInformation { label, documentation: None, parameters, active_parameter: None })
}

fn signature(snapshot: &Snapshot, callee: &Symbol) -> Option<SignatureInformation> {
    let program = &snapshot.program;
    let (signature, variables) = match callee.node? {
        Referent::Routine(routine) => (program.signature(routine), &program[routine].parameters[..]),
        Referent::Variable(variable) => match &program[variable].ty {
            Type::Procedure(signature) => ((**signature).clone(), &[][..]),
            _ => return None,
        },
        Referent::Field(..) | Referent::Label(_) => return None,
    };
    let (mut label, mut parameters) = (format!("{}(", snapshot.text(callee.span)), Vec::new());
    for (number, ParameterType { ty, by_reference }) in signature.parameters.iter().enumerate() {
        label += if number > 0 { ", " } else { "" };
        let start = width(&label);
        label +=
            &match variables.get(number).and_then(|&variable| snapshot.index().of_node(Referent::Variable(variable))) {
                Some(parameter) => declaration(snapshot, parameter),
                None => spelled(program, ty) + if *by_reference { " IDENT" } else { "" },
            };
        let place = ParameterLabel::LabelOffsets([start, width(&label)]);
        parameters.push(ParameterInformation { label: place, documentation: None });
    }
    label += &match &signature.result {
        Type::Unit => ")".into(),
        result if program.dialect == Dialect::Pearl73 => format!(") {}", spelled(program, result)),
        result => format!(") RETURNS({})", spelled(program, result)),
    };
    Some(SignatureInformation { label, documentation: None, parameters: Some(parameters), active_parameter: None })
}

/// For a type that has no declaration to quote.
fn spelled(program: &Program, ty: &Type) -> String {
    let is_early = program.dialect == Dialect::Pearl73;
    match ty {
        Type::Fixed(_) if is_early => "INT".into(),
        Type::Float32 | Type::Float64 if is_early => "REAL".into(),
        Type::Bits(length) if is_early => format!("BIN({length})"),
        Type::Chars(_) | Type::Text if is_early => "STRING".into(),
        Type::Fixed(precision) => format!("FIXED({precision})"),
        Type::Float32 | Type::Float64 => "FLOAT".into(),
        Type::Bits(length) => format!("BIT({length})"),
        Type::Chars(length) => format!("CHAR({length})"),
        Type::Text => "CHAR()".into(),
        Type::Clock => "CLOCK".into(),
        Type::Duration => "DURATION".into(),
        Type::Record(record) => program[*record].name.clone(),
        Type::Array(array) => {
            format!("({}) {}", ",".repeat(array.rank.saturating_sub(1)), spelled(program, &array.element))
        }
        Type::Ref(target) => format!("REF {}", spelled(program, target)),
        Type::CharRef => "REF CHAR()".into(),
        Type::UntypedRef => "REF STRUCT[]".into(),
        Type::Procedure(_) => "REF PROC".into(),
        Type::Label => "LABEL".into(),
        Type::Signal => "SIGNAL".into(),
        Type::Object(object) => format!("{object:?}").to_uppercase(),
        Type::Opaque(_) | Type::Unit | Type::Invalid => "?".into(),
    }
}
