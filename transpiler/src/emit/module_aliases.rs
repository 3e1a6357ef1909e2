//! A routine that names a module's data again and again starts with `let Self { boiler, .. } = self;`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::ast::ExprKind;
use crate::ast::operations::op73;
use crate::lowered::Stmt;

const FEWEST_USES: usize = 3;

impl Emitter<'_> {
    /// Call it with the parameters in scope, which keep their names.
    pub(super) fn alias_modules(&mut self, body: &[Stmt]) -> Option<TokenStream> {
        if self.program.modules.len() == 1 {
            return None;
        }
        let mut uses = vec![0; self.program.modules.len()];
        self.program.walk_expressions(body, &mut |part| {
            if let ExprKind::Variable(id) = part.kind
                && let Some((module, _)) = self.names.globals.get(&id)
            {
                uses[*module] += usize::from(!self.analysis.constants.contains(id));
            }
        });
        let is_free = |name: String| {
            name != op73::ROW.spelling && !self.names.taken_by_locals.contains(&name) && !self.is_local_name(&name)
        };
        let is_aliased =
            |&module: &usize| uses[module] >= FEWEST_USES && is_free(self.names.modules[module].name.to_string());
        self.function.aliased_modules = (0..uses.len()).filter(is_aliased).collect();
        self.module_aliases()
    }

    pub(super) fn module_aliases(&self) -> Option<TokenStream> {
        let (program, ty) = (self.function.program(), self.function.program_type());
        let names = self.function.aliased_modules.iter().map(|&module| &self.names.modules[module].name);
        (!self.function.aliased_modules.is_empty()).then(|| quote!(let #ty { #(#names,)* .. } = #program;))
    }

    pub(super) fn is_module_alias(&self, name: &str) -> bool {
        self.function.aliased_modules.iter().any(|&module| self.names.modules[module].name == name)
    }

    pub(super) fn is_local_name(&self, name: &str) -> bool {
        self.is_module_alias(name) || self.function.scope.iter().any(|binding| binding.name == name)
    }
}
