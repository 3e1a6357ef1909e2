//! Declarations of constants, variables, references, label variables, synchronisers and files.

use super::attribute::Shape;
use crate::ast::operations::{op, op73};
use crate::ast::{Argument, Expr, ExprKind, Role, Stmt, StmtKind, Type, Variable, VariableId};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::{ArrayTy, Ty};
use crate::check::pearl73::{Checker, io, survey};
use crate::diagnostic::codes;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Declaration, Equivalent};

impl<'t> Checker<'t> {
    pub(super) fn data_declaration(&mut self, declaration: &'t Declaration, names: &'t [Name]) {
        self.refuse_procedure_options(&declaration.options);
        let attribute = &declaration.attribute;
        let mut shape = self.shape(attribute, &names[0].text);
        if self.routine().is_none() && (shape.length.is_some() || !shape.bounds.is_empty()) {
            self.error(codes::CONSTANT, attribute.span, "on module level, bounds and lengths must be constant")
                .hint("use constants, or declare this in a block");
            shape.ty = Ty::Invalid;
        }
        match (&declaration.equivalent, attribute.is_value) {
            (Some(Equivalent::Routine(_)), _) => {
                self.error(codes::DECLARATION, attribute.span, "only a PROC can be equivalent to a block");
                self.give_up(names);
            }
            (_, true) if declaration.initial.is_some() => {
                self.error(codes::DECLARATION, declaration.span, "a VAL gets its value by `=`, not by `:=`");
                self.give_up(names);
            }
            (Some(Equivalent::Expr(value)), true) => self.constants(declaration, names, &shape, value),
            (Some(Equivalent::Expr(variable)), false) => self.equivalents(declaration, names, &shape, variable),
            (None, true) => names.iter().for_each(|name| self.specification(declaration, name, &shape)),
            (None, false) => {
                // The report's examples specify devices without VAL too.
                let is_specified = |name: &&Name| {
                    survey::specified_type(declaration).is_some() && self.system_name(declaration, name).is_some()
                };
                let (specified, own): (Vec<&Name>, Vec<&Name>) = names.iter().partition(is_specified);
                specified.into_iter().for_each(|name| self.specification(declaration, name, &shape));
                self.variables(declaration, &own, shape);
            }
        }
    }

    pub(super) fn new_variable(&mut self, declaration: &Declaration, name: &Name, ty: Type, role: Role) -> VariableId {
        let mut variable = Variable::new(name.to_string(), name.span, ty, role, self.routine());
        variable.global = declaration.options.global.is_some() && variable.owner.is_none();
        self.program.add_variable(variable)
    }

    pub(super) fn bind(&mut self, name: &Name, id: VariableId, ty: &Ty, is_variable: bool) {
        let operand = Operand::new(self.program.variable(id, name.span), ty.clone(), is_variable);
        self.define(name, Meaning::Operand(operand));
    }

    fn constants(&mut self, declaration: &'t Declaration, names: &'t [Name], shape: &Shape, given: &'t syntax::Expr) {
        // `VAL FILE = 'NAME'` names the data set.
        let is_file = matches!(shape.ty, Ty::File);
        if let Ty::Array(array) = &shape.ty
            && matches!(array.element, Ty::File)
        {
            return self.named_files(declaration, names, shape, array, given);
        }
        let values = self.given_values(declaration, given, if is_file { &Ty::Text } else { &shape.ty });
        let mut previous = None;
        for name in names {
            let value = values.for_name(name, previous.take());
            if is_file && matches!(value.ty.target(), Ty::String(_) | Ty::Text) {
                let id = self.new_variable(declaration, name, io::FILE, Role::Variable);
                self.declare_variable(id);
                self.bind(name, id, &Ty::File, true);
                let data_set = self.read(value);
                self.file_declared(id, Some(data_set));
            } else if shape.ty.is_object() {
                self.equivalent(declaration, name, shape, value);
            } else {
                let constant = self.constant(declaration, name, shape, value);
                self.define(name, Meaning::Operand(constant.clone()));
                previous = Some(constant);
            }
        }
    }

    /// `VAL (2) FILE = ('ONE', 'TWO')`, or else a second name for files.
    fn named_files(
        &mut self,
        declaration: &'t Declaration,
        names: &'t [Name],
        shape: &Shape,
        array: &ArrayTy,
        given: &'t syntax::Expr,
    ) {
        let data_sets = Ty::array(Ty::Text, array.rank, array.bounds.clone());
        let values = self.given_values(declaration, given, &data_sets);
        for name in names {
            let value = values.for_name(name, None);
            if value.is_invalid() || self.fits(&value, &data_sets).is_err() {
                self.equivalent(declaration, name, shape, value);
                continue;
            }
            let value = self.convert(value, &data_sets);
            self.require_constant_on_module_level(&value);
            let text = Argument::Text(name.to_string());
            let view = Type::open_array(io::FILE, array.rank).reference();
            let files =
                Expr::function(op73::NAMED_FILES, vec![text, Argument::Value(value.address())], view, name.span);
            let files = Operand::new(files.dereferenced(), Ty::array(Ty::File, array.rank, None), true);
            let files = self.held_alias(declaration, name, shape, files);
            self.define(name, Meaning::Operand(files));
        }
    }

    fn constant(&mut self, declaration: &Declaration, name: &Name, shape: &Shape, value: Operand) -> Operand {
        if shape.ty.is_invalid() || value.is_invalid() {
            return Operand::invalid(name.span);
        }
        let is_system_name = matches!(value.expr.ty.element(), Type::Object(_)) && self.is_fixed(&value.expr);
        if is_system_name && self.same(&value.ty, &shape.ty) && self.fits(&value, &shape.ty).is_ok() {
            return value;
        }
        if shape.length.is_some() || !shape.bounds.is_empty() {
            let variable = self.variable(declaration, name, shape);
            self.assign_initial(variable.clone(), value);
            return Operand { is_variable: false, ..variable };
        }
        let format = matches!(shape.ty, Ty::Format(_)).then(|| value.clone());
        let (ty, value) = self.constant_value(&shape.ty, value);
        let id = self.new_variable(declaration, name, value.ty.clone(), Role::Constant);
        if let Some(format) = format {
            self.format_declared(id, &format);
        }
        let ty = if ty.is_invalid() || value.ty == Type::Invalid { Ty::Invalid } else { ty };
        Operand::value(self.declare_with(id, value), ty)
    }

    /// A VAL takes from its value what its attribute leaves open: the length of strings, and virtual bounds.
    fn constant_value(&mut self, declared: &Ty, value: Operand) -> (Ty, Expr) {
        fn longest(value: &Operand) -> Option<u32> {
            match value.ty.target().element() {
                Ty::Display(items) => items.iter().map(longest).try_fold(0, |most, length| Some(most.max(length?))),
                Ty::String(length) => Some(*length),
                _ => None,
            }
        }
        let element = match declared.element() {
            Ty::Text => longest(&value).map_or(Ty::Text, Ty::String),
            other => other.clone(),
        };
        let Ty::Array(array) = declared else { return (element.clone(), self.coerce(value, &element)) };
        let value = self.coerce(value, &Ty::array(element.clone(), array.rank, array.bounds.clone()));
        (Ty::array(element, array.rank, value.ty.as_array().and_then(|own| own.bounds.clone())), value)
    }

    fn variables(&mut self, declaration: &'t Declaration, names: &[&'t Name], mut shape: Shape) {
        let is_open = match &shape.ty {
            Ty::Array(array) if array.bounds.is_none() && shape.bounds.is_empty() => Some("its bounds"),
            ty if matches!(ty.element(), Ty::Text) && shape.length.is_none() => Some("a length"),
            _ => None,
        };
        if let (Some(what), Some(name)) = (is_open, names.first()) {
            self.error(codes::DECLARATION, declaration.attribute.span, format!("the variable `{name}` needs {what}"));
            shape.ty = Ty::Invalid;
        }
        if names.len() > 1 {
            self.evaluate_shape_once(&mut shape);
        }
        if shape.ty.is_object() {
            return self.objects(declaration, names, &shape);
        }
        let is_plain = shape.length.is_none() && shape.bounds.is_empty();
        let mut variables = Vec::new();
        for name in names {
            let variable = if is_plain {
                let id = self.new_variable(declaration, name, shape.ty.lower(), Role::Variable);
                self.unfinished.push((id, self.names.current()));
                Operand::new(self.program.variable(id, name.span), shape.ty.clone(), true)
            } else {
                self.variable(declaration, name, &shape)
            };
            self.define(name, Meaning::Operand(variable.clone()));
            variables.push(variable);
        }
        let values = declaration.initial.as_ref().map(|given| self.given_values(declaration, given, &shape.ty));
        let mut previous = None;
        for (name, variable) in names.iter().zip(variables) {
            let value = values.as_ref().map(|values| values.for_name(name, previous.replace(variable.clone())));
            self.initialise(variable, value);
        }
    }

    /// Semaphores, bolts and files, which are named for messages and never assigned.
    fn objects(&mut self, declaration: &'t Declaration, names: &[&'t Name], shape: &Shape) {
        let given = declaration.initial.as_ref();
        if let Some(given) = given.filter(|_| !matches!(shape.ty.element(), Ty::Sema)) {
            let message = format!("{} cannot have an initial value", self.describe(shape.ty.element()));
            self.error(codes::INITIAL_VALUE, given.span, message);
        }
        let counts = match &shape.ty {
            Ty::Array(array) => Ty::array(Ty::INT, array.rank, array.bounds.clone()),
            _ => Ty::INT,
        };
        let presets = given.map(|given| self.given_values(declaration, given, &counts));
        for name in names {
            let variable = self.variable(declaration, name, shape);
            self.define(name, Meaning::Operand(variable.clone()));
            match (shape.ty.element(), &variable.expr.kind) {
                (Ty::File, &ExprKind::Variable(id)) => self.file_declared(id, None),
                (Ty::Sema, _) => {
                    let presets = presets.as_ref().map(|all| self.presets(all.for_name(name, None), &counts));
                    let presets = presets.unwrap_or_default();
                    if let (&ExprKind::Variable(id), Some(_)) = (&variable.expr.kind, &declaration.options.global) {
                        self.presets_of.insert(id, presets.clone());
                    }
                    self.name_synchronizer(name, variable, presets);
                }
                (Ty::Bolt, _) => self.name_synchronizer(name, variable, shape.limit.iter().cloned().collect()),
                _ => {}
            }
        }
    }

    /// The initial count of a semaphore, or one for all or for each of an array.
    fn presets(&mut self, given: Operand, counts: &Ty) -> Vec<Expr> {
        let value = self.initial_value(given, counts);
        let mut presets = if let ExprKind::Array(all) = value.kind { all } else { vec![value] };
        presets.retain(|preset| self.length_within(preset, 0, i32::MAX as u32, "the count of a SEMA").is_some());
        presets
    }

    /// `numbers` are the presets of semaphores, or the limit of bolts.
    fn name_synchronizer(&mut self, name: &Name, variable: Operand, numbers: Vec<Expr>) {
        let span = name.span;
        let is_sema = matches!(variable.ty.element(), Ty::Sema);
        let is_array = matches!(variable.ty, Ty::Array(_));
        let is_listed = matches!(variable.expr.kind, ExprKind::Variable(_));
        if let ([count], true) = (&numbers[..], is_sema && is_array) {
            let arguments =
                [Argument::Value(variable.address()), Argument::Text(name.to_string()), Argument::Count(count.clone())];
            let call = Expr::function(op73::DECLARE_SEMAPHORES, arguments.into(), Type::Unit, span);
            return self.declare_by(call, is_listed);
        }
        let mut numbers: Vec<Argument> = if is_sema && is_array {
            let preset =
                |preset: Expr| Argument::Count(Expr::integer(self.program.evaluate_fixed(&preset).unwrap_or(0), span));
            let presets: Vec<_> = numbers.into_iter().map(preset).collect();
            vec![Argument::List(if presets.is_empty() {
                vec![Argument::Count(Expr::integer(0, span))]
            } else {
                presets
            })]
        } else {
            numbers.into_iter().map(Argument::Count).collect()
        };
        if numbers.is_empty() && (is_sema || is_array) {
            numbers.push(Argument::Count(Expr::integer(0, span)));
        }
        let is_limited = !is_sema && !numbers.is_empty();
        let arguments = [Argument::Text(name.to_string())].into_iter().chain(numbers);
        if let (&ExprKind::Variable(id), false, Some(_)) = (&variable.expr.kind, is_array, self.routine()) {
            let function = if is_sema {
                op::NEW_SEMA
            } else if is_limited {
                op::NEW_LIMITED_BOLT
            } else {
                op::NEW_BOLT
            };
            self.program[id].initial = Some(Expr::function(function, arguments.collect(), variable.expr.ty, span));
            return;
        }
        let method = if is_array {
            op::DECLARE_EACH
        } else if is_limited {
            op::DECLARE_LIMITED
        } else {
            op::DECLARE
        };
        self.declare_by(variable.expr.method(method, arguments.collect(), Type::Unit), is_listed);
    }

    /// `is_listed` is false for an array behind a reference, which exists only once its bounds are known.
    fn declare_by(&mut self, call: Expr, is_listed: bool) {
        let span = call.span;
        let statement = Stmt::new(StmtKind::Evaluate(call), span);
        if is_listed { self.set_up(statement) } else { self.initialise_later(statement) }
    }
}
