//! Lists the declarations of a block, and hands each to the part that works it out.

mod attribute;
mod data;
mod equivalence;
mod initial;
mod link;
mod procedure;
mod structure;
mod task;

pub(super) use procedure::Body;

use super::scope::{EntryId, Meaning, Source};
use super::{Checker, survey};
use crate::ast::{Item, Stmt, StmtKind, VariableId};
use crate::diagnostic::codes;
use crate::syntax::pearl73::tree::{self as syntax, Base, StatementKind};

impl<'t> Checker<'t> {
    /// Enters the names and labels of a block, whose meanings are worked out later.
    pub(super) fn list_declarations(&mut self, statements: &'t [syntax::Statement]) {
        for statement in statements {
            let first = self.entries.len();
            match &statement.kind {
                StatementKind::Declare(declarations) => {
                    for declaration in declarations {
                        let together = if declaration.options.global.is_some() { 1 } else { declaration.names.len() };
                        for names in declaration.names.chunks(together) {
                            self.list(Source::Declaration(declaration, names));
                        }
                    }
                }
                StatementKind::DeclareTasks(tasks) => tasks.iter().for_each(|task| self.list(Source::Task(task))),
                StatementKind::DeclareType(declaration) => self.list(Source::Type(declaration)),
                StatementKind::DeclareOperator(declaration) => self.list(Source::Operator(declaration)),
                StatementKind::Standard(standard) => self.list(Source::Standard(standard)),
                StatementKind::Label(label) => self.list_label(label, statement.span),
                other => {
                    survey::branches(other).for_each(|branch| self.list_declarations(branch));
                    continue;
                }
            }
            if self.entries.len() > first {
                self.entries_of.insert(statement.span, first..self.entries.len());
            }
        }
    }

    fn list(&mut self, source: Source<'t>) {
        let entry = self.add_entry(source);
        for name in source.names() {
            self.introduce(name, Meaning::Pending(entry));
        }
        match source {
            Source::Operator(declaration) => {
                self.scope_mut().operators.push((declaration.operator.symbol.clone(), entry))
            }
            Source::Standard(standard) if self.scope().standards.iter().any(|(verb, _)| *verb == standard.verb) => {
                let message = "a block can have only one STANDARD for each of READ, WRITE, SEE and DRAW";
                self.error(codes::DUPLICATE, standard.terminal.span, message);
            }
            Source::Standard(standard) => self.scope_mut().standards.push((standard.verb, entry)),
            _ => {}
        }
        if let Some(global) = source.global() {
            self.list_global(entry, source, global);
        }
    }

    pub(super) fn is_declaration(statement: &syntax::Statement) -> bool {
        matches!(
            statement.kind,
            StatementKind::Declare(_)
                | StatementKind::DeclareTasks(_)
                | StatementKind::DeclareType(_)
                | StatementKind::DeclareOperator(_)
                | StatementKind::Standard(_)
        )
    }

    /// Works out what a statement declares, and tells whether it is a declaration.
    pub(super) fn reach_declaration(&mut self, statement: &syntax::Statement) -> bool {
        if !Self::is_declaration(statement) {
            return false;
        }
        for entry in self.entries_of.remove(&statement.span).unwrap_or_default() {
            self.resolve(EntryId(entry), statement.span);
        }
        true
    }

    pub(super) fn elaborate(&mut self, entry: EntryId, source: Source<'t>) {
        if self.linked(entry, source) {
            return;
        }
        match source {
            Source::Declaration(declaration, names) => match declaration.attribute.base {
                Base::Procedure { .. } => self.procedure_declaration(declaration, names),
                _ => self.data_declaration(declaration, names),
            },
            Source::Task(task) => self.task_declaration(task),
            Source::Type(declaration) => self.type_declaration(declaration),
            Source::Operator(declaration) => {
                self.entries[entry.0].result = Some(self.operator_declaration(declaration))
            }
            Source::Standard(standard) => self.entries[entry.0].result = Some(self.standard_terminal(standard)),
        }
    }

    /// Lists a variable in its block or its module.
    pub(super) fn declare_variable(&mut self, id: VariableId) {
        let span = self.program[id].span;
        match self.routine() {
            Some(_) => self.scope_mut().head.declarations.push(Stmt::new(StmtKind::Declare(id), span)),
            None => self.add_item(span, Item::Variable(id)),
        }
    }

    /// Adds a statement that prepares a variable of the current block or module, and that cannot wait or fail.
    pub(super) fn set_up(&mut self, statement: Stmt) {
        match self.routine() {
            Some(_) => self.scope_mut().head.setup.push(statement),
            None => self.add_item(statement.span, Item::Setup(statement)),
        }
    }

    /// Reports the attributes that only a procedure may have.
    fn refuse_procedure_options(&mut self, options: &syntax::DeclarationOptions) {
        for (word, given) in [("REENTRANT", options.reentrant), ("INLINE", options.inline)] {
            if let Some(span) = given {
                self.error(codes::DECLARATION, span, format!("only a procedure can be {word}"));
            }
        }
    }
}
