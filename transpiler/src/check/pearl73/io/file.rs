//! Files and data sets: their statements, TRANSFER and the enquiry functions.

use super::terminal::{End, device_list};
use super::{BUILDER, FILE, count, finished, then};
use crate::ast::operations::{Operation, op, op73};
use crate::ast::{Argument, Expr, ExprKind, Stmt, StmtKind, Type, Variable, VariableId};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, DataSetKind};

/// The predefined functions that ask about a file.
pub(in super::super) const ENQUIRY_FUNCTIONS: &[&str] = &[
    "FILENAME",
    "FILETYPE",
    "FILEPAGES",
    "FILELINES",
    "FILECHARS",
    "CURPAGE",
    "CURLINE",
    "CURCHAR",
    "ISOPEN",
    "ISLOCKED",
    "ATEND",
];

fn enquiry_method(function: &str) -> (Operation, Ty) {
    match function {
        "FILENAME" => (op73::DATA_SET_NAME, Ty::Text),
        "FILETYPE" => (op73::DATA_SET_TYPE, Ty::String(5)),
        "FILEPAGES" => (op73::FILE_PAGES, Ty::INT),
        "FILELINES" => (op73::LINES_PER_PAGE, Ty::INT),
        "FILECHARS" => (op73::CHARS_PER_LINE, Ty::INT),
        "CURPAGE" => (op73::PRESENT_PAGE, Ty::INT),
        "CURLINE" => (op73::PRESENT_LINE, Ty::INT),
        "CURCHAR" => (op73::PRESENT_CHAR, Ty::INT),
        "ISOPEN" => (op73::IS_OPEN, Ty::BOOL),
        "ISLOCKED" => (op73::IS_LOCKED, Ty::BOOL),
        _ => (op73::IS_AT_END, Ty::BOOL),
    }
}

impl<'t> Checker<'t> {
    /// Sets up a variable of type FILE, or an array of them, which has been declared in the current scope without an
    /// initial value. `data_set` is the string of `VAL FILE = 'NAME'`.
    pub(in super::super) fn file_declared(&mut self, id: VariableId, data_set: Option<Operand>) {
        let Variable { name, span, .. } = self.program[id].clone();
        let file = self.program.variable(id, span);
        let (make, declare) = if data_set.is_some() {
            (op73::NAMED_FILE_FOR, op73::DECLARE_FOR)
        } else {
            (op73::NAMED_FILE, op::DECLARE)
        };
        let is_fixed = data_set.as_ref().is_none_or(|name| self.is_fixed(&name.expr));
        match &data_set {
            Some(name) => self.require_constant_on_module_level(&name.expr),
            None => _ = self.io.nameless_files.insert(id),
        }
        if file.ty != FILE {
            return;
        }
        let arguments =
            [Argument::Text(name)].into_iter().chain(data_set.map(|name| Argument::Source(name.expr))).collect();
        if self.routine().is_some() && is_fixed {
            self.program[id].initial = Some(Expr::function(make, arguments, FILE, span));
            return;
        }
        let statement = Stmt::new(StmtKind::Evaluate(file.method(declare, arguments, Type::Unit)), span);
        if is_fixed { self.set_up(statement) } else { self.initialise_later(statement) }
    }

    pub(in super::super) fn enquiry(
        &mut self,
        function: &'static str,
        mut arguments: Vec<Operand>,
        span: Span,
    ) -> Operand {
        let file = arguments.pop().filter(|_| arguments.is_empty()).map(Operand::dereferenced);
        match file {
            Some(file) if file.is_invalid() => file,
            Some(file) if matches!(file.ty, Ty::File) => {
                let (method, ty) = enquiry_method(function);
                Operand::value(file.handle().method(method, Vec::new(), ty.lower()), ty).at(span)
            }
            _ => self.refuse(codes::CALL, span, format!("{function} takes one FILE")),
        }
    }

    fn data_set_name(&mut self, name: &'t syntax::Expr) -> Argument {
        let name = self.value(name);
        Argument::Source(if matches!(name.ty, Ty::String(_)) { name.expr } else { self.coerce(name, &Ty::Text) })
    }

    pub(super) fn data_sets(&mut self, names: &'t [syntax::Expr], span: Span) -> Expr {
        let first = Expr::function(op73::DATA_SET, vec![self.data_set_name(&names[0])], BUILDER, span);
        let others = self.require_short(names.len(), span).map_or(&[][..], |()| &names[1..]);
        others.iter().fold(first, |chain, name| then(chain, op73::AND, vec![self.data_set_name(name)]))
    }

    fn folder(&mut self, device: &'t syntax::Expr) -> Vec<Argument> {
        let device = Expr { span: device.span, ..self.object(device, &Ty::Device) };
        self.require_flow(&device, false);
        vec![Argument::Borrow(device)]
    }

    pub(super) fn create(
        &mut self,
        name: &'t syntax::Expr,
        kind: Option<DataSetKind>,
        sizes: &'t [syntax::Expr],
        device: &'t syntax::Expr,
        span: Span,
    ) -> Expr {
        let mut chain = self.data_sets(std::slice::from_ref(name), span);
        chain = match kind {
            Some(DataSetKind::Char) => then(chain, op73::OF_CHARACTERS, Vec::new()),
            Some(DataSetKind::Graph) => then(chain, op73::OF_GRAPHICS, Vec::new()),
            Some(DataSetKind::Bin) | None => chain,
        };
        for ((unit, method), size) in
            [("pages", op73::PAGES), ("lines", op73::LINES), ("chars", op73::CHARS)].into_iter().zip(sizes)
        {
            let size = self.integer(size);
            if self.program.evaluate_fixed(&size).is_some_and(|size| size < 1) {
                self.error(codes::CONSTANT, size.span, format!("the number of {unit} of a data set must be positive"));
            }
            chain = then(chain, method, vec![Argument::Count(size)]);
        }
        finished(chain, op73::CREATE_UPON, self.folder(device))
    }

    pub(super) fn delete(&mut self, names: &'t [syntax::Expr], device: &'t syntax::Expr, span: Span) -> Expr {
        finished(self.data_sets(names, span), op73::DELETE_ON, self.folder(device))
    }

    pub(super) fn open(
        &mut self,
        file: &'t syntax::Expr,
        name: Option<&'t syntax::Expr>,
        device: &'t syntax::Expr,
    ) -> Expr {
        let file = self.object(file, &Ty::File);
        let name = name.map(|name| self.data_set_name(name));
        let device = Argument::Borrow(self.object(device, &Ty::Device));
        if name.is_none() && matches!(file.kind, ExprKind::Variable(id) if self.io.nameless_files.contains(&id)) {
            self.error(codes::TRANSFER, file.span, "this file has no data set of its own, so OPEN needs WITH")
                .hint("write OPEN file WITH 'NAME' UPON device, or declare the file as VAL FILE = 'NAME'");
        }
        finished(
            file,
            if name.is_some() { op73::OPEN_WITH } else { op73::OPEN },
            name.into_iter().chain([device]).collect(),
        )
    }

    pub(super) fn close(&mut self, files: &'t [syntax::Expr], span: Span, out: &mut Vec<Stmt>) {
        for file in files {
            let call = self.object(file, &Ty::File).method(op73::CLOSE, Vec::new(), Type::Unit);
            out.push(Stmt::new(StmtKind::Evaluate(call), span));
        }
    }

    /// None if an error has been reported.
    pub(super) fn transfer(
        &mut self,
        source: &'t [syntax::Expr],
        sink: &'t [syntax::Expr],
        quantity: Option<&'t syntax::Bounds>,
        span: Span,
    ) -> Option<Expr> {
        let (source, sink) = (self.end(source), self.end(sink));
        let chain = match source.zip(sink)? {
            (End::Storage(_), End::File(_)) | (End::File(_), End::Storage(_)) if quantity.is_some() => {
                self.error(codes::TRANSFER, span, "QUANT cannot be given where working storage gives the amount")
                    .hint("remove QUANT, and name a slice");
                return None;
            }
            (End::Storage(data), End::File(file)) => {
                self.with_items(then(file, op73::STORE, Vec::new()), data, false)?
            }
            (End::File(file), End::Storage(data)) => {
                self.with_items(then(file, op73::FETCH, Vec::new()), data, true)?
            }
            (source @ End::File(_), sink) | (source @ End::Devices(_), sink @ End::File(_)) => {
                let parties = vec![self.party(source, true, span)?, self.party(sink, false, span)?];
                let chain = Expr::function(op73::NEW_TRANSFER, parties, BUILDER, span);
                let Some(quantity) = quantity else { return Some(finished(chain, op73::END, Vec::new())) };
                let numbers = self.three_numbers(&quantity.dimensions, "the parts of QUANT", quantity.span)?;
                then(chain, op73::QUANT, numbers.map(|number| number.map_or(count(0, span), Argument::Count)).into())
            }
            _ => {
                self.error(codes::TRANSFER, span, "a TRANSFER needs one file as its source or its sink")
                    .hint("use MOVE for devices");
                return None;
            }
        };
        Some(finished(chain, op73::END, Vec::new()))
    }

    fn with_items(&mut self, start: Expr, data: Vec<Operand>, is_sink: bool) -> Option<Expr> {
        Some(
            self.items(data, is_sink)?.iter().fold(start, |chain, item| then(chain, op73::ITEM, vec![item.argument()])),
        )
    }

    fn party(&mut self, end: End, is_source: bool, span: Span) -> Option<Argument> {
        let party = match end {
            End::File(file) => file,
            End::Devices(devices) => {
                devices.iter().for_each(|device| self.require_flow(device, is_source));
                device_list(devices, span)
            }
            End::Storage(_) => return None,
        };
        Some(if party.ty == BUILDER { Argument::Value(party) } else { Argument::Borrow(party) })
    }
}
