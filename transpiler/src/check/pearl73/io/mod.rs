//! The system division and the statements of chapter 5.

use super::*;

pub(super) const DEVICE: Type = Type::Object("Device");
pub(super) const FILE: Type = Type::Object("File");
pub(super) const FORMAT: Type = Type::Opaque("Format");

/// The predefined functions that ask about a file.
pub(super) const ENQUIRY_FUNCTIONS: &[&str] = &[];

#[derive(Default)]
pub(super) struct State {}

impl<'t> Checker<'t> {
    /// Adds the items of a system division to the current module, and gives what each name stands for.
    pub(super) fn system_division(&mut self, connections: &'t [syntax::Connection]) -> Vec<(Name, Operand)> {
        let names = connections.iter().flat_map(|one| one.left.names.iter().chain(&one.right.names));
        let unknown = |checker: &mut Self, name: &Name| {
            let ty = checker.specified_as(name).unwrap_or(Ty::Device);
            checker.undefined_system_name(name, &ty)
        };
        names.map(|one| (one.name.clone(), unknown(self, &one.name))).collect()
    }

    /// A device, interrupt or signal, or an array of them, that is specified but in no system division.
    pub(super) fn undefined_system_name(&mut self, name: &Name, _ty: &Ty) -> Operand {
        self.not_built(name.span)
    }

    /// The number of bits of a device of the system division, or of each device of an array.
    pub(super) fn register_width(&self, _device: &Operand) -> Option<u32> {
        None
    }

    /// Checks what a STANDARD declaration names. [`Checker::standard`] gives the result to later statements.
    pub(super) fn standard_terminal(&mut self, standard: &'t syntax::Standard) -> Operand {
        self.not_built(standard.terminal.span)
    }

    pub(super) fn io_statement(&mut self, _statement: &'t syntax::IoStatement, span: Span, _out: &mut Vec<Stmt>) {
        self.not_built(span);
    }

    pub(super) fn format_constant(&mut self, _elements: &'t [syntax::FormatElement], span: Span) -> Operand {
        self.not_built(span)
    }

    /// `//` on two values of type FORMAT.
    pub(super) fn concatenate_formats(&mut self, _left: Operand, _right: Operand, span: Span) -> Operand {
        self.not_built(span)
    }

    /// Tells that `name` stands for `VAL FORMAT = value`, so that statements can be checked against it.
    pub(super) fn format_declared(&mut self, _variable: VariableId, _value: &Operand) {}

    /// Sets up a variable of type FILE, or an array of them, which has been declared in the current scope without an
    /// initial value. `data_set` is the string of `VAL FILE = 'NAME'`.
    pub(super) fn file_declared(&mut self, variable: VariableId, _data_set: Option<Operand>) {
        self.not_built(self.program[variable].span);
    }

    pub(super) fn enquiry(&mut self, _function: &'static str, _arguments: Vec<Operand>, span: Span) -> Operand {
        self.not_built(span)
    }

    /// Runs once, after every statement has been checked.
    pub(super) fn finish_io(&mut self) {}

    fn not_built(&mut self, span: Span) -> Operand {
        self.refuse(codes::UNSUPPORTED, span, "input and output of the 1973 dialect are not built yet")
    }
}
