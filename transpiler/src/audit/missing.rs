//! What a program uses but does not define, and where it uses it.

use std::collections::BTreeMap;

use crate::ast::{Callee, Expr, ExprKind, Item, Program, RoutineKind, Statement, StmtKind, Type};
use crate::source::{Sources, Span};

/// Something for the trait `Externals` to supply.
pub(crate) struct Missing {
    /// Empty for inline C++.
    pub name: String,
    pub kind: &'static str,
    pub span: Span,
    /// The specification as it is written, or the inline C++.
    pub text: String,
    /// Each with the name of the task or procedure that it is in.
    pub uses: Vec<(Span, String)>,
}

/// In source order.
pub(crate) fn missing(program: &Program, sources: &Sources) -> Vec<Missing> {
    // A missing task is both a variable and a routine, of one name and place.
    let mut found = BTreeMap::new();
    let entry = |name: &str, kind, span| Missing {
        name: name.into(),
        kind,
        span,
        text: specification(sources, span),
        uses: Vec::new(),
    };
    for variable in program.variables.iter().filter(|variable| variable.missing) {
        let kind = if matches!(variable.ty.element(), Type::Object(_)) { "object" } else { "variable" };
        found.insert((variable.span, variable.name.as_str()), entry(&variable.name, kind, variable.span));
    }
    for routine in program.routines.iter().filter(|routine| routine.missing) {
        let kind = if routine.kind == RoutineKind::Task { "task" } else { "procedure" };
        found.insert((routine.span, routine.name.as_str()), entry(&routine.name, kind, routine.span));
    }
    let mut note_use = |expression: &Expr, user: &str| {
        let key = match expression.kind {
            ExprKind::Variable(id) if program[id].missing => (program[id].span, program[id].name.as_str()),
            ExprKind::Procedure(id) | ExprKind::Call(Callee::Routine(id), _) if program[id].missing => {
                (program[id].span, program[id].name.as_str())
            }
            _ => return,
        };
        found.entry(key).and_modify(|missing| missing.uses.push((expression.span, user.into())));
    };
    for routine in &program.routines {
        program.walk_expressions(&routine.body, &mut |expression| note_use(expression, &routine.name));
    }
    for item in program.modules.iter().flat_map(|module| &module.items) {
        if let Item::Variable(id) = *item {
            let variable = &program[id];
            variable.expressions().for_each(|value| value.walk(&mut |part| note_use(part, &variable.name)));
        }
    }
    let mut list: Vec<_> = found.into_values().chain(inline_code(program)).collect();
    for missing in &mut list {
        missing.uses.sort();
        missing.uses.dedup_by_key(|(span, _)| (span.file, sources.line(*span)));
    }
    list.sort_by_key(|missing| missing.span);
    list
}

fn inline_code(program: &Program) -> Vec<Missing> {
    let mut hooks = Vec::new();
    for routine in &program.routines {
        for statement in &routine.body {
            statement.walk(&mut |statement| {
                if let StmtKind::InlineCode(code) = &statement.kind {
                    let (span, uses) = (statement.span, vec![(statement.span, routine.name.clone())]);
                    hooks.push(Missing { name: String::new(), kind: "inline C++", span, text: code.clone(), uses });
                }
            });
        }
    }
    hooks
}

/// From the name to the end of its entry in the SPC. In `SPC (A, B) ENTRY`, the other names are left out.
fn specification(sources: &Sources, name: Span) -> String {
    let text = sources.file(name.file).text.get(name.start as usize..).unwrap_or_default();
    let (name, mut rest) = text.split_at(text.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(0));
    if let Some(end_of_list) = rest.find(['(', ')', ';']).filter(|&at| rest[at..].starts_with(')')) {
        rest = &rest[end_of_list + 1..];
    }
    let (mut written, mut depth) = (format!("{name} "), 0);
    while let Some(next) = rest.chars().next() {
        let length = match next {
            ';' => break,
            ',' if depth == 0 => break,
            // Such comments often name the parameters.
            '/' if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
            '!' => rest.find('\n').unwrap_or(rest.len()),
            _ => next.len_utf8(),
        };
        depth += i32::from(matches!(next, '(' | '[')) - i32::from(matches!(next, ')' | ']'));
        written += if next == '!' { "" } else { &rest[..length] };
        rest = &rest[length..];
    }
    written.split_whitespace().collect::<Vec<_>>().join(" ")
}
