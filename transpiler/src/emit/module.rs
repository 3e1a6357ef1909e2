//! The files of the crate. Each PEARL module has its data in a struct and its routines as methods of the program; a
//! program of one module is that struct itself.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::ident;
use super::operator_names::OperatorNames;
use super::printer::Piece;
use super::render::Draft;
use super::routine::Function;
use super::{CrateLayout, Emitter, allowed_lints};
use crate::ast::{Callee, Expr, ExprKind, RecordId, RoutineId, RoutineKind, TaskDeclaration, VariableId};
use crate::lowered::{Item, Module};
use crate::source::Span;

const ITEMS_IN_A_PIECE: usize = 64;

/// The parts of one module's code.
#[derive(Default)]
struct Parts {
    header: Vec<String>,
    /// Constants and types.
    items: TokenStream,
    exports: Vec<Ident>,
    fields: Vec<TokenStream>,
    methods: TokenStream,
    /// The declarations of those that hold routines and sections.
    modules: TokenStream,
    /// The statements of `declare`.
    setup: TokenStream,
    uses_setup: bool,
    /// The statements of `drop`.
    unlinks: TokenStream,
    last_comments: TokenStream,
    operator_names: Option<OperatorNames>,
}

/// What code outside its own module names.
#[derive(Default)]
struct Crossing {
    variables: HashSet<VariableId>,
    routines: HashSet<RoutineId>,
}

impl Emitter<'_> {
    pub(super) fn files(&mut self) -> Vec<Draft> {
        let (crossing, is_single) = (self.crossing(), self.program.modules.len() == 1);
        let (mut files, mut registers) = (Vec::new(), Vec::new());
        // First, or a module would take the comments of what is missing for loose ones of its own.
        let externals = self.has_externals().then(|| self.externals());
        let mut root = Parts::default();
        let (mut declarations, mut exports) = (TokenStream::new(), TokenStream::new());
        for (index, (module, names)) in self.program.modules.iter().zip(&self.names.modules).enumerate() {
            let mut parts = self.module(index, &crossing);
            let names_module = parts.operator_names.take().map(|OperatorNames { file, declaration }| {
                registers.push(file);
                declaration
            });
            let modules = std::mem::take(&mut parts.modules);
            if is_single {
                root = parts;
                declarations.extend(quote!(#names_module #modules));
                break;
            }
            let (name, data, declare) = (&names.name, &names.data, &names.declare);
            let Parts {
                header,
                items,
                exports: public,
                fields,
                methods,
                setup,
                uses_setup,
                unlinks,
                last_comments,
                ..
            } = parts;
            let marks = ["", &format!("The data of module `{name}`."), "", ""].map(|text| self.own_item_mark(text));
            let ([import, data_mark, methods_mark, declare_mark], parameter) = (&marks, setup_parameter(uses_setup));
            let unlinks = self.drop_impl(data, unlinks);
            // An empty module keeps it, as the one use of its import.
            let has_setup = !setup.is_empty() || methods.is_empty();
            let setup = has_setup
                .then(|| quote!(#declare_mark pub(super) fn #declare(&self, #parameter: &mut Setup<Self>) { #setup }));
            let tokens = quote! {
                #names_module #modules
                #import use super::*;
                #items
                #data_mark #[derive(Default)] pub struct #data { #(#fields),* }
                #unlinks
                #methods_mark impl Program { #methods #setup }
                #last_comments
            };
            files.push(Draft::new(format!("src/{name}.rs"), header, tokens, module.span));
            declarations.extend(quote!(mod #name;));
            exports.extend(quote!(pub use #name::{#data #(, #public)*};));
            root.fields.push(quote!(pub #name: #data));
            root.setup.extend(has_setup.then(|| quote!(self.#declare(setup);)));
            root.uses_setup |= has_setup;
            root.header = vec!["//! A PEARL program, converted by pearl2rs.".to_owned()];
        }
        if let Some(externals) = externals {
            let import = self.own_item_mark("");
            let header = vec!["//! What the program needs from its user.".to_owned()];
            files.push(Draft::new(
                "src/externals.rs".to_owned(),
                header,
                quote!(#import use super::*; #externals),
                Span::default(),
            ));
            declarations.extend(quote!(
                mod externals;
            ));
            exports.extend(quote!(
                pub use externals::Externals;
            ));
            root.fields.push(quote!(externals: Box<dyn Externals>));
        }
        files.insert(0, self.root(root, declarations, exports));
        files.append(&mut registers);
        files
    }

    fn root(&mut self, mut parts: Parts, declarations: TokenStream, exports: TokenStream) -> Draft {
        for routine in self.analysis.dispatchers.list.iter().filter_map(|dispatcher| dispatcher.routine) {
            parts.methods.extend(self.routine(routine, TokenStream::new(), &[]));
        }
        let Parts { header, items, fields, methods, setup, uses_setup, unlinks, last_comments, .. } = parts;
        let (dialect, prelude) = (ident(self.vocabulary.dialect), ident(self.vocabulary.prelude));
        let [declarations, exports] = [declarations, exports]
            .map(|lines| if lines.is_empty() { lines } else { [self.own_item_mark(""), lines].into_iter().collect() });
        let (enums, labels, unlinks) =
            (self.procedure_enums(), self.label_enum(), self.drop_impl(&ident("Program"), unlinks));
        let captures = self.capture_structs();
        let marks = ["", "One instance of the program.", "", "", ""].map(|text| self.own_item_mark(text));
        let ([import, program_mark, methods_mark, trait_mark, declare_mark], parameter) =
            (&marks, setup_parameter(uses_setup || self.has_externals()));
        let methods = (!methods.is_empty()).then(|| quote!(#methods_mark impl Program { #methods }));
        let (unsupplied, links) = (self.declare_unsupplied(), self.link_missing_data());
        let rest = self.comments.take_all();
        let rest = self.loose_comments(&rest);
        let allowed_lints = allowed_lints::attributes();
        let tokens = quote! {
            #![forbid(unsafe_code)]
            #allowed_lints
            #declarations
            #import use pearl_rt::prelude::#prelude::*;
            #exports #items #enums #labels #captures
            #program_mark #[derive(Default)] pub struct Program { #(#fields),* }
            #unlinks #methods
            #trait_mark impl PearlProgram for Program {
                const DIALECT: Dialect = Dialect::#dialect;
                const SOURCE_MAP: &'static str = include_str!("../pearl.map");
                #declare_mark fn declare(&self, #parameter: &mut Setup<Self>) { #unsupplied #links #setup }
            }
            #last_comments #rest
        };
        let span = self.program.modules.first().map(|module| module.span).unwrap_or_default();
        Draft::new("src/lib.rs".to_owned(), header, tokens, span)
    }

    fn drop_impl(&mut self, name: &Ident, unlinks: TokenStream) -> Option<TokenStream> {
        let mark = self.own_item_mark("Records that refer to each other would keep each other alive.");
        (!unlinks.is_empty()).then(|| quote!(#mark impl Drop for #name { fn drop(&mut self) { #unlinks } }))
    }

    fn module(&mut self, index: usize, crossing: &Crossing) -> Parts {
        let module = &self.program.modules[index];
        let mut parts = Parts { header: self.module_header(&module.name, module.span), ..Parts::default() };
        let mut items: Vec<(Span, TokenStream)> = Vec::new();
        for id in (0..self.program.records.len() as u32).map(RecordId) {
            if self.program[id].merged_into.is_none() && self.module_of_record(id) == index {
                items.push((self.program[id].span, self.record(id)));
                parts.exports.push(self.record_names(id).0.clone());
            }
        }
        let mut nested: Vec<Vec<RoutineId>> = vec![Vec::new(); self.program.routines.len()];
        self.program
            .routine_ids()
            .for_each(|id| self.program[id].parent.into_iter().for_each(|parent| nested[parent.index()].push(id)));
        for item in &module.items {
            match *item {
                Item::Procedure(routine) if !self.program[routine].missing => {
                    self.routine_with_nested(routine, &[], &nested, crossing, &mut parts)
                }
                Item::Task(TaskDeclaration { variable, body: Some(routine), .. }) => {
                    self.routine_with_nested(routine, &[self.program[variable].span], &nested, crossing, &mut parts);
                }
                _ => {}
            }
        }
        let with_body = |item: &Item| if let Item::Task(task) = item { task.body.map(|_| task.variable) } else { None };
        let with_body: HashSet<VariableId> = module.items.iter().filter_map(with_body).collect();
        let mut globals: Vec<VariableId> =
            self.names.globals.iter().filter(|(_, (home, _))| *home == index).map(|(id, _)| *id).collect();
        globals.sort_by_key(|&id| (self.program[id].span, id));
        for id in globals {
            self.function = Function::default();
            if self.analysis.constants.contains(id) {
                items.push((self.program[id].span, self.constant(id, &mut parts)));
            } else {
                self.field(id, with_body.contains(&id), crossing, &mut parts);
            }
        }
        items.sort_by_key(|(span, _)| *span);
        parts.items = items.into_iter().map(|(_, item)| item).collect();
        self.function = Function::default();
        for items in module.items.chunks(ITEMS_IN_A_PIECE) {
            let statements: TokenStream = items.iter().map(|item| self.setup(item)).collect();
            if !statements.is_empty() {
                parts.setup.extend(self.printed(Piece::Statements, &statements, module.span));
            }
        }
        parts.operator_names = self.operator_names(module, &self.names.modules[index].name.to_string());
        parts.setup.extend(parts.operator_names.is_some().then(|| quote!(operator_names::register(setup);)));
        parts.uses_setup = self.function.uses_setup || parts.operator_names.is_some();
        let rest = self.comments.take_rest(module.span);
        parts.last_comments = self.loose_comments(&rest);
        parts
    }

    fn module_of_record(&self, id: RecordId) -> usize {
        let (modules, span) = (&self.program.modules, self.program[id].span);
        let lists =
            |module: &Module| module.items.iter().any(|item| matches!(item, Item::Record(listed) if *listed == id));
        let contains = |module: &Module| {
            module.span.file == span.file && (module.span.start..module.span.end).contains(&span.start)
        };
        modules.iter().position(contains).or_else(|| modules.iter().position(lists)).unwrap_or(0)
    }

    fn routine_with_nested(
        &mut self,
        id: RoutineId,
        also: &[Span],
        nested: &[Vec<RoutineId>],
        crossing: &Crossing,
        parts: &mut Parts,
    ) {
        let routine = &self.program[id];
        let is_public = routine.global && routine.kind != RoutineKind::Task;
        let visibility = self.method_visibility(visibility(is_public, crossing.routines.contains(&id)));
        let own = self.routine(id, visibility, &[&[routine.span], also].concat());
        let own = self.printed(Piece::Method, &own, routine.span);
        parts.modules.extend(std::mem::take(&mut self.function.sections.modules));
        let outer_methods = std::mem::take(&mut parts.methods);
        nested[id.index()].iter().for_each(|&inner| self.routine_with_nested(inner, &[], nested, crossing, parts));
        let inner_methods = std::mem::replace(&mut parts.methods, outer_methods);
        let methods: TokenStream =
            [own, self.routine_end_marks(routine.span), self.forwarder(id)].into_iter().collect();
        match self.layout {
            CrateLayout::ForReading => parts.methods.extend([methods, inner_methods]),
            CrateLayout::ForRebuilding => {
                parts.modules.extend(self.part(&self.part_name(id), quote!(impl Program { #methods }), routine.span));
            }
        }
    }

    fn constant(&mut self, id: VariableId, parts: &mut Parts) -> TokenStream {
        let (variable, (_, name)) = (&self.program[id], &self.names.globals[&id]);
        let mark = self.item_mark(&variable.name, variable.span, &[variable.span], true);
        let (ty, value) = (self.value_type(&variable.ty), self.constant_value(id));
        parts.exports.push(name.clone());
        quote!(#mark pub const #name: #ty = #value;)
    }

    /// A field of the module's struct. Where a task comes from is said by the method that is its body.
    fn field(&mut self, id: VariableId, has_body: bool, crossing: &Crossing, parts: &mut Parts) {
        let (variable, (_, name)) = (&self.program[id], &self.names.globals[&id]);
        let mark = (!has_body).then(|| self.item_mark(&variable.name, variable.span, &[variable.span], false));
        let mut ty = self.storage_type(&variable.ty, self.analysis.storage.class(id));
        if variable.missing {
            ty = quote!(External<#ty>);
        }
        if self.can_form_cycle(id) {
            parts.unlinks.extend(quote!(self.#name.unlink();));
        }
        let crosses_modules = crossing.variables.contains(&id) || (variable.missing && self.program.modules.len() > 1);
        let visibility = visibility(variable.global, crosses_modules);
        parts.fields.push(quote!(#mark #visibility #name: #ty));
    }

    fn crossing(&self) -> Crossing {
        let mut crossing = Crossing::default();
        if self.program.modules.len() == 1 {
            return crossing;
        }
        let mut note = |home: Option<usize>, part: &Expr| match part.kind {
            ExprKind::Variable(id) if self.names.globals.get(&id).is_some_and(|(module, _)| Some(*module) != home) => {
                _ = crossing.variables.insert(id)
            }
            ExprKind::Call(Callee::Routine(id), _) if self.names.module_of_routine[id.index()] != home => {
                _ = crossing.routines.insert(id)
            }
            _ => {}
        };
        for (routine, &home) in self.program.routines.iter().zip(&self.names.module_of_routine) {
            self.program.walk_expressions(&routine.body, &mut |part| note(home, part));
        }
        for (index, item) in self
            .program
            .modules
            .iter()
            .enumerate()
            .flat_map(|(index, module)| module.items.iter().map(move |item| (index, item)))
        {
            match item {
                Item::Setup(statement) => {
                    self.program.walk_expressions(std::slice::from_ref(statement), &mut |part| note(Some(index), part))
                }
                Item::Variable(id) => {
                    self.program[*id].expressions().for_each(|value| value.walk(&mut |part| note(Some(index), part)))
                }
                _ => {}
            }
        }
        crossing
    }
}

fn visibility(is_public: bool, crosses_modules: bool) -> TokenStream {
    match (is_public, crosses_modules) {
        (true, _) => quote!(pub),
        (false, true) => quote!(pub(super)),
        (false, false) => TokenStream::new(),
    }
}

fn setup_parameter(is_used: bool) -> TokenStream {
    if is_used { quote!(setup) } else { quote!(_setup) }
}
