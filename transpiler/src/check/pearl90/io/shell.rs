//! The commands of a SHELLMODULE. Each gets a task that calls its procedure, and the runtime's shell starts that task.

use crate::ast::operations::op90;
use crate::ast::{
    Argument, Callee, Expr, ExprKind, Item, Role, Routine, RoutineId, RoutineKind, Stmt, StmtKind, TaskDeclaration,
    Type, Variable,
};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::{Parameter, ProcedureTy, Ty};
use crate::diagnostic::codes;
use crate::syntax::pearl90::tree::{Name, ShellCommand, SystemElement, SystemEntry};

fn suits_the_shell(signature: &ProcedureTy) -> bool {
    let [input, output, errors, length, text] = &signature.parameters[..] else { return false };
    [input, output, errors].iter().all(|parameter| matches!(parameter.ty, Ty::Dation(_)))
        && matches!(length, Parameter { ty: Ty::Fixed(15), is_ident: false, .. })
        && matches!(text, Parameter { ty: Ty::Char(255), is_ident: false, .. })
        && matches!(signature.result, Ty::Bit(1))
}

impl Checker<'_> {
    pub(in crate::check::pearl90) fn shell_commands(&mut self, commands: &[ShellCommand]) {
        let Some(terminal) = commands.first().and_then(|first| self.shell_terminal(&first.command)) else { return };
        for ShellCommand { procedure, command } in commands {
            let word = command.text.to_ascii_uppercase();
            if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_graphic() && byte != b';') {
                self.error(codes::DECLARATION, command.span, "a command is one word");
            } else if let Some(first) = self.io.commands.insert(word.clone(), command.span) {
                self.diagnostics.declared_twice(command, first);
            } else if let Some(routine) = self.shell_procedure(procedure) {
                self.command_task(&Name { text: word.into(), span: command.span }, routine, &terminal);
            }
        }
    }

    /// The dation that the procedures of this module get for input, output and errors.
    fn shell_terminal(&mut self, Name { span, .. }: &Name) -> Option<Expr> {
        let name = Some(Name { text: format!("{}_TY", self.module().name).into(), span: *span });
        let device = SystemElement { name: Name { text: "/TY".into(), span: *span }, arguments: Vec::new() };
        self.declare_device(&SystemEntry { name, elements: vec![device], arrow: None, span: *span });
        self.io.devices.get(span).map(|device| self.program.variable(device.variable, *span))
    }

    fn shell_procedure(&mut self, name: &Name) -> Option<RoutineId> {
        let value = self.named_value(name);
        match (&value.expr.kind, &value.ty) {
            (ExprKind::Procedure(routine), Ty::Procedure(signature)) if suits_the_shell(signature) => Some(*routine),
            (_, Ty::Invalid) => None,
            (_, other) => {
                let message = format!("`{}` is {}, which the shell cannot call", name.text, self.show(other));
                self.error(codes::CALL, name.span, message).hint(
                    "write PROC((input, output, errors) DATION INOUT ALPHIC IDENT, length FIXED, text CHAR(255)) RETURNS(BIT(1))",
                );
                None
            }
        }
    }

    fn command_task(&mut self, command: &Name, procedure: RoutineId, terminal: &Expr) {
        let span = command.span;
        let mut name = command.text.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        while self
            .program
            .variables
            .iter()
            .any(|other| other.ty == Type::TASK && other.name.eq_ignore_ascii_case(&name))
        {
            name += "_COMMAND";
        }
        let mut arguments = vec![terminal.clone(); 3];
        arguments.push(Expr::function(op90::COMMAND_LENGTH, Vec::new(), Type::Fixed(15), span));
        arguments.push(Expr::function(op90::COMMAND_TEXT, Vec::new(), Type::Chars(255), span));
        let call = Expr::new(ExprKind::Call(Callee::Routine(procedure), arguments), Type::BOOL, span);
        let end = Expr::function(op90::END_COMMAND, vec![Argument::Value(call)], Type::Unit, span);
        let body = vec![Stmt::new(StmtKind::Evaluate(end), span)];
        let body = self.program.add_routine(Routine { body, ..Routine::new(&name, span, RoutineKind::Task, None) });
        let variable = self.program.add_variable(Variable::new(&name, span, Type::TASK, Role::Variable, None));
        let priority = self.default_priority(span);
        self.add_item(Item::Task(TaskDeclaration { variable, body: Some(body), priority, main: false }));
        let names = vec![Argument::Text(command.text.to_string()), Argument::Text(name)];
        self.add_setup(Expr::function(op90::DECLARE_COMMAND, names, Type::Unit, span));
    }
}
