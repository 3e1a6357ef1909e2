//! A first look at the whole program, for what a declaration means only in the light of a later place.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::types::Ty;
use crate::syntax::pearl73::tree::{self as syntax, Base, Equivalent, IoStatement, StatementKind, TaskOperation};

#[derive(Default)]
pub(super) struct Survey<'t> {
    /// Names in text that could not be parsed, which may have declared them.
    pub lost_names: HashSet<Rc<str>>,
    pub labels: HashSet<Rc<str>>,
    pub has_responses: bool,
    /// Declarations of devices, interrupts and signals without a value, which tell what a system name is.
    pub specifications: HashMap<Rc<str>, Vec<(usize, &'t syntax::Declaration)>>,
    /// For each name after GAUGE, the sources of its MOVE statements.
    pub gauges: HashMap<Rc<str>, Vec<&'t syntax::Expr>>,
}

/// The type of what a declaration specifies, if it has the form that specifies a name of the system division.
pub(super) fn specified_type(declaration: &syntax::Declaration) -> Option<Ty> {
    if declaration.equivalent.is_some() || declaration.initial.is_some() || declaration.attribute.is_reference {
        return None;
    }
    match declaration.attribute.base {
        Base::Device => Some(Ty::Device),
        Base::Interrupt => Some(Ty::Interrupt),
        Base::Signal => Some(Ty::Signal),
        _ => None,
    }
}

impl<'t> Survey<'t> {
    pub fn of(modules: &'t [syntax::Module]) -> Self {
        let mut survey = Self::default();
        for (index, module) in modules.iter().enumerate() {
            survey.lost_names.extend(module.lost_names.iter().cloned());
            survey.statements(&module.problem, index);
        }
        survey
    }

    fn statements(&mut self, statements: &'t [syntax::Statement], module: usize) {
        statements.iter().for_each(|statement| self.statement(statement, module));
    }

    fn statement(&mut self, statement: &'t syntax::Statement, module: usize) {
        match &statement.kind {
            StatementKind::Declare(declarations) => declarations.iter().for_each(|one| self.declaration(one, module)),
            StatementKind::DeclareTasks(tasks) => {
                tasks.iter().flat_map(|task| &task.segment).for_each(|segment| self.statement(segment, module));
            }
            StatementKind::DeclareOperator(operator) => {
                if let Equivalent::Routine(routine) = &operator.equivalent {
                    self.statements(&routine.body, module);
                }
            }
            StatementKind::Label(label) => self.labels.extend([label.name.text.clone()]),
            StatementKind::Block(inner) | StatementKind::Loop(_, inner) => self.statements(inner, module),
            StatementKind::Task(task) => {
                if let TaskOperation::Activate(Some(segment)) = &task.operation {
                    self.statement(segment, module);
                }
            }
            StatementKind::Response(_, response) => {
                self.has_responses = true;
                self.statement(response, module);
            }
            StatementKind::Io(io) => {
                if let IoStatement::Move { source, gauge: Some(gauge), .. } = &**io {
                    self.gauges.entry(gauge.procedure.text.clone()).or_default().extend(source);
                }
            }
            other => branches(other).for_each(|branch| self.statements(branch, module)),
        }
    }

    fn declaration(&mut self, declaration: &'t syntax::Declaration, module: usize) {
        if let Some(Equivalent::Routine(routine)) = &declaration.equivalent {
            self.statements(&routine.body, module);
        } else if specified_type(declaration).is_some() {
            for name in &declaration.names {
                self.specifications.entry(name.text.clone()).or_default().push((module, declaration));
            }
        }
    }
}

/// The lists of statements inside a GROUP, IF or CASE, which are no blocks of their own.
pub(super) fn branches(statement: &StatementKind) -> impl Iterator<Item = &Vec<syntax::Statement>> {
    let (first, middle, last) = match statement {
        StatementKind::Group(only) => (Some(only), &[][..], None),
        StatementKind::If(_, first, last) => (Some(first), &[][..], Some(last)),
        StatementKind::Case(_, alternatives, last) => (None, &alternatives[..], Some(last)),
        _ => (None, &[][..], None),
    };
    first.into_iter().chain(middle).chain(last)
}
