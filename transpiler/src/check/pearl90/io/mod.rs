//! Dations, devices, input and output, and the library of RTOS-UH.

use super::Checker;
use super::types::Ty;
use super::value::Value;
use crate::ast::{self, Expr, Type};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, Name};

/// The attributes of a dation.
#[derive(Debug)]
pub(super) struct DationType {}

impl DationType {
    pub fn lower(&self) -> Type {
        Type::Object("Dation")
    }

    /// Whether a dation of one type may be specified, passed or referred to as the other.
    pub fn agrees_with(&self, _other: &DationType, _checker: &Checker) -> bool {
        true
    }

    pub fn show(&self, _checker: &Checker) -> String {
        "DATION".into()
    }
}

/// What is known of the devices of the whole program.
#[derive(Debug, Default)]
pub(super) struct State {}

/// Whether [`Checker::library_call`] knows this name.
pub(super) fn is_library_procedure(_name: &str, _is_rtos_uh: bool) -> bool {
    false
}

impl Checker<'_> {
    pub(super) fn dation_type(&mut self, _spec: &tree::DationSpec) -> Ty {
        Ty::Dation(DationType {}.into())
    }

    /// An entry of a system part that is neither an interrupt nor a signal.
    pub(super) fn declare_device(&mut self, _entry: &tree::SystemEntry) {}

    /// What an SPC of a device's user name stands for. Without an entry, no module defines the name.
    pub(super) fn specify_device(&mut self, name: &Name, ty: &Ty, _entry: Option<&tree::SystemEntry>) -> Value {
        let variable = self.add_module_variable(name, ty.lower());
        Value::computed(self.program.variable(variable, name.span), ty.clone())
    }

    /// The calls that set up a declared dation.
    pub(super) fn create_dation(&mut self, _name: &Name, _dation: Value, _created: Option<&tree::Expr>) -> Vec<Expr> {
        Vec::new()
    }

    pub(super) fn check_format_declaration(&mut self, _name: &Name, _items: &[tree::FormatItem]) {}

    pub(super) fn io_statement(&mut self, _statement: &tree::IoStatement, span: Span, _out: &mut Vec<ast::Stmt>) {
        self.error(codes::UNSUPPORTED, span, "input and output are not built yet");
    }

    pub(super) fn library_call(&mut self, name: &Name, _arguments: &[tree::Expr], span: Span) -> Value {
        self.invalid(codes::UNSUPPORTED, span, format!("`{}` is not built yet", name.text))
    }
}
