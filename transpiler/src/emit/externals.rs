//! The trait through which a user supplies what the source uses but does not define, and what it has as inline C++.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::expression::Context;
use crate::ast::{RoutineId, Type};

const DOCUMENTATION: &str = "What the program uses but does not define. Give an implementation to [`Program::with_externals`].

    What is left out fails with its name when it is used, unless the program runs with `--stub-externals` or `--skip-hooks`.";

const UNSUPPLIED_DOCUMENTATION: &str =
    "The names that are not supplied yet. A run in real time lists them, and `--strict` refuses to start with any.";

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
        let marks = [DOCUMENTATION, UNSUPPLIED_DOCUMENTATION, "", "", "", ""].map(|text| self.own_item_mark(text));
        let [own, list, stand_in, implementation, default, program] = &marks;
        let (unsupplied, names) = (self.unsupplied_method(), self.unsupplied_names());
        let supply = quote!(self.externals = Box::new(externals););
        quote! {
            #own pub trait Externals: Send + Sync { #methods #list fn #unsupplied(&self) -> &[&str] { &[] } }
            #stand_in struct Unprovided;
            #implementation impl Externals for Unprovided { fn #unsupplied(&self) -> &[&str] { &[#(#names),*] } }
            #default impl Default for Box<dyn Externals> { fn default() -> Self { Box::new(Unprovided) } }
            #program impl Program { pub fn with_externals(mut self, externals: impl Externals + 'static) -> Self { #supply self } }
        }
    }

    /// The statement of `declare` that tells the runtime what is left out.
    pub(super) fn declare_unsupplied(&self) -> Option<TokenStream> {
        let method = self.unsupplied_method();
        self.has_externals().then(|| quote!(setup.unsupplied(self.externals.#method());))
    }

    /// A PEARL name keeps its Rust name, so this one gives way.
    fn unsupplied_method(&self) -> Ident {
        let mut name = format_ident!("unsupplied");
        while self.names.routines.iter().chain(self.names.providers.values()).any(|taken| *taken == name) {
            name = format_ident!("{name}_names");
        }
        name
    }

    fn unsupplied_names(&self) -> Vec<String> {
        let routines = self.program.routines.iter().filter(|routine| routine.missing).map(|routine| &routine.name);
        let data = self.program.variable_ids().filter(|id| self.names.providers.contains_key(id));
        let names = routines.chain(data.map(|id| &self.program[id].name)).cloned();
        names.chain(self.names.hooks.iter().map(|(_, name)| name.to_string())).collect()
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
