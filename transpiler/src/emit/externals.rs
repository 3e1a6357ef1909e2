//! The trait through which a user supplies what the source uses but does not define, and what it has as inline C++.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::expression::Context;
use crate::ast::{RoutineId, Type};

const DOCUMENTATION: &str = "What the program uses but does not define. Give an implementation to [`Program::with_externals`].

    What is left out fails with its name when it is used, unless the program runs with `--stub-externals` or `--skip-hooks`.";

impl Emitter<'_> {
    pub(super) fn has_externals(&self) -> bool {
        !self.names.hooks.is_empty()
            || !self.names.providers.is_empty()
            || self.program.routines.iter().any(|routine| routine.missing)
    }

    pub(super) fn externals(&mut self) -> TokenStream {
        let mut methods = TokenStream::new();
        for id in self.program.routine_ids().filter(|&id| self.program[id].missing) {
            methods.extend(self.missing_routine(id));
        }
        for (id, name) in self.program.variable_ids().filter_map(|id| Some((id, self.names.providers.get(&id)?))) {
            let variable = &self.program[id];
            let (mark, ty) = (
                self.item_mark(&variable.name, variable.span, &[], true),
                self.storage_type(&variable.ty, self.analysis.storage.class(id)),
            );
            methods.extend(quote!(#mark fn #name(&self) -> Option<#ty> { None }));
        }
        for (span, name) in &self.names.hooks {
            let (mark, text) = (self.item_mark("", *span, &[], true), name.to_string());
            methods.extend(
                quote!(#mark #[track_caller] fn #name(&self, program: &Program) -> Result<()> { unfilled_hook(#text) }),
            );
        }
        let has_parameters = !self.names.hooks.is_empty()
            || self.program.routines.iter().any(|routine| routine.missing && !routine.parameters.is_empty());
        let lint = has_parameters
            .then(|| quote!(#[expect(unused_variables, reason = "the parameters are there for implementations")]));
        let marks = [DOCUMENTATION, "", "", "", ""].map(|text| self.own_item_mark(text));
        let [own, stand_in, implementation, default, program] = &marks;
        let supply = quote!(self.externals = Box::new(externals););
        quote! {
            #own #lint pub trait Externals: Send + Sync { #methods }
            #stand_in struct Unprovided;
            #implementation impl Externals for Unprovided {}
            #default impl Default for Box<dyn Externals> { fn default() -> Self { Box::new(Unprovided) } }
            #program impl Program { pub fn with_externals(mut self, externals: impl Externals + 'static) -> Self { #supply self } }
        }
    }

    fn missing_routine(&mut self, id: RoutineId) -> TokenStream {
        let routine = &self.program[id];
        let (mark, heading) = (self.item_mark(&routine.name, routine.span, &[routine.span], true), self.heading(id));
        let (name, text, parameters, result) =
            (&self.names.routines[id.index()], &routine.name, heading.parameters, heading.result);
        let zero =
            (routine.result != Type::Unit).then(|| self.default_value(&routine.result, Context::Inferred)).into_iter();
        quote!(#mark #[track_caller] fn #name(&self, #(#parameters),*) -> #result { missing(#text) #(?; Ok(#zero))* })
    }
}
