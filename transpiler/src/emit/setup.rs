//! What runs before any task: initial values, and making tasks, variables and objects known to the runtime.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::analysis::Class;
use crate::ast::{ExprKind, TaskDeclaration, Type, VariableId};
use crate::lowered::{Item, Stmt, StmtKind};

impl Emitter<'_> {
    pub(super) fn setup(&mut self, item: &Item) -> TokenStream {
        match item {
            Item::Variable(id) if !self.analysis.constants.contains(*id) => self.setup_variable(*id),
            Item::Task(task) => self.setup_task(task),
            Item::Setup(statement @ Stmt { kind: StmtKind::InlineCode(code), .. }) => self.inline_code(code, statement),
            Item::Setup(statement) => self.statements(std::slice::from_ref(statement), false),
            _ => TokenStream::new(),
        }
    }

    /// Asks the user for the missing data. It comes first, since initial values may refer to it.
    pub(super) fn link_missing_data(&self) -> TokenStream {
        let link = |id: VariableId| {
            let (provider, (module, field), variable) =
                (self.names.providers.get(&id)?, self.names.globals.get(&id)?, &self.program[id]);
            let is_open = variable
                .ty
                .as_array()
                .is_some_and(|array| array.bounds.is_none() && !matches!(array.element, Type::Object(_)));
            let method = if is_open && self.analysis.storage.class(id) != Class::Image {
                quote!(link_array)
            } else {
                quote!(link)
            };
            let (field, name) = (self.field_of_program(*module, field), &variable.name);
            Some(quote!(#field.#method(#name, self.externals.#provider());))
        };
        self.program.variable_ids().filter_map(link).collect()
    }

    fn setup_variable(&mut self, id: VariableId) -> TokenStream {
        let variable = &self.program[id];
        let Some(initial) = variable.initial.as_ref().filter(|value| !matches!(value.kind, ExprKind::Default)) else {
            return TokenStream::new();
        };
        let place = self.program.variable(id, variable.span);
        let (mark, assignment) = (self.statement_mark(variable.span, false), self.assignment(&place, initial));
        quote!(#mark #assignment;)
    }

    fn setup_task(&mut self, task: &TaskDeclaration) -> TokenStream {
        self.function.uses_setup = true;
        let variable = &self.program[task.variable];
        let (handle, name) =
            (self.place(&self.program.variable(task.variable, variable.span)).borrowed(), &variable.name);
        let method = match (task.body.is_some(), matches!(variable.ty, Type::Array(_))) {
            (true, false) => quote!(task),
            (true, true) => quote!(task_array),
            (false, false) => quote!(task_name),
            (false, true) => quote!(task_name_array),
        };
        let body = task.body.map(|routine| &self.names.routines[routine.index()]).into_iter();
        let priority = task.priority.as_ref().map(|priority| self.count(priority)).into_iter();
        let (main, global) = (task.main.then(|| quote!(.main())), variable.global.then(|| quote!(.global())));
        let mark = self.statement_mark(variable.span, false);
        quote!(#mark setup.#method(#handle, #name #(, Self::#body)*) #(.priority(#priority))* #main #global;)
    }
}
