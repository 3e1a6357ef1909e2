//! A lowered tree as text that a snapshot can show.

use std::fmt::Write;

use crate::analysis::{Class, Storage};
use crate::ast::{Callee, Constant, Expr, ExprKind, LabelId, Statement, VariableId};
use crate::lowered::{Program, Stmt, StmtKind};

pub struct Printer<'a> {
    program: &'a Program,
    storage: Option<&'a Storage>,
    text: String,
}

pub fn program(program: &Program, storage: Option<&Storage>) -> String {
    let mut printer = Printer { program, storage, text: String::new() };
    for routine in &program.routines {
        let parameters: Vec<String> = routine.parameters.iter().map(|&id| printer.declared(id)).collect();
        printer.section(0, &format!("routine {}({})", routine.name, parameters.join(", ")), &routine.body);
    }
    printer.text
}

impl Printer<'_> {
    fn section(&mut self, depth: usize, head: &str, body: &[Stmt]) {
        writeln!(self.text, "{}{head}", "    ".repeat(depth)).unwrap();
        body.iter().for_each(|statement| self.statement(depth + 1, statement));
    }

    fn statement(&mut self, depth: usize, statement: &Stmt) {
        let mut parts = Vec::new();
        self.program.each_expression(statement, &mut |expression| parts.push(self.expression(expression)));
        let (all, is_any) = (parts.join(", "), !parts.is_empty());
        let head = match &statement.kind {
            StmtKind::Label(label) => format!("{}:", self.label(*label)),
            StmtKind::Goto(label) => format!("goto {}", self.label(*label)),
            StmtKind::Declare(id) if is_any => format!("let {} = {all}", self.declared(*id)),
            StmtKind::Declare(id) => format!("let {}", self.declared(*id)),
            StmtKind::Define(ids, _) => {
                format!("define {:?}", ids.iter().map(|&id| self.declared(id)).collect::<Vec<_>>())
            }
            StmtKind::Initialize(id, _) => format!("first {} := {all}", self.program[*id].name),
            StmtKind::Assign(..) => parts.join(" := "),
            StmtKind::Evaluate(_) => all,
            StmtKind::Task(task, _) => format!("{} {all}", variant(&task.operation)),
            other => format!("{} {all}", variant(other)),
        };
        let bodies = statement.bodies();
        self.section(depth, head.trim_end(), bodies.first().map_or(&[], |body| &body[..]));
        let word = if matches!(statement.kind, StmtKind::Catch(_)) { "handler" } else { "else" };
        bodies.into_iter().skip(1).filter(|body| !body.is_empty()).for_each(|body| self.section(depth, word, body));
    }

    fn declared(&self, id: VariableId) -> String {
        let name = &self.program[id].name;
        match self.storage.map(|storage| storage.class(id)) {
            None | Some(Class::Plain) => name.clone(),
            Some(class) => format!("{name}: {class:?}"),
        }
    }

    fn label(&self, label: LabelId) -> String {
        format!("'{}#{}", self.program[label].name, label.0)
    }

    fn expression(&self, expression: &Expr) -> String {
        let mut parts = Vec::new();
        expression.each_operand(&mut |operand| parts.push(self.expression(operand)));
        let name = match &expression.kind {
            ExprKind::Variable(id) => return self.program[*id].name.clone(),
            ExprKind::Constant(Constant::Fixed(value)) => return value.to_string(),
            ExprKind::Constant(Constant::Chars(text)) => return format!("'{}'", text.escape_ascii()),
            ExprKind::Constant(other) => return format!("{other:?}"),
            ExprKind::Label(label) => return self.label(*label),
            ExprKind::Procedure(routine) => return self.program[*routine].name.clone(),
            ExprKind::Convert(_) => return parts.remove(0),
            ExprKind::Element(..) => return format!("{}[{}]", parts[0], parts[1..].join(", ")),
            ExprKind::Call(Callee::Routine(routine), _) => self.program[*routine].name.clone(),
            ExprKind::Binary(operator, ..) => format!("{operator:?}"),
            ExprKind::Let(Some(id), ..) => format!("let {} ", self.program[*id].name),
            ExprKind::Runtime(_) | ExprKind::Transfer(_) => {
                expression.runtime_calls().map(|call| call.operation.spelling).collect::<Vec<_>>().join(".")
            }
            other => variant(other),
        };
        format!("{name}({})", parts.join(", "))
    }
}

fn variant(node: &impl std::fmt::Debug) -> String {
    format!("{node:?}").chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}
