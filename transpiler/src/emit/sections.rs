//! Cuts a long routine into functions, for [`super::CrateLayout::ForRebuilding`].
//!
//! A section is a run of statements that neither waits nor jumps out. It borrows the locals that it uses.

use std::mem::{replace, take};

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::binding::Binding;
use super::code::{RustCode, ident};
use super::place::{Borrow, Form, PlaceCode, Pointer};
use super::printer::Piece;
use crate::analysis::flow::completes;
use crate::analysis::{Class, tree};
use crate::ast::{ExprKind, Role, VariableId};
use crate::lowered::{Stmt, StmtKind};

// Sizes count the nodes of expressions. A line has about three.
/// A larger function is cut.
const LARGEST_WHOLE: usize = 500;
/// A section takes no further statement when it has this size.
const FULL_SECTION: usize = 250;
const SMALLEST_SECTION: usize = 40;

/// The sections of the routine that is being written.
#[derive(Default)]
pub(super) struct Sections {
    /// Whether the function that is being written is long.
    are_wanted: bool,
    /// The next list of statements is a section already.
    is_at_start: bool,
    /// The name of the routine's module, which those of its sections start with.
    stem: String,
    count: usize,
    pub modules: TokenStream,
}

impl Emitter<'_> {
    pub(super) fn sections_of(&self, stem: String, body: &[Stmt]) -> Sections {
        Sections { are_wanted: self.size(body) > LARGEST_WHOLE, stem, ..Sections::default() }
    }

    fn size(&self, statements: &[Stmt]) -> usize {
        let mut size = 0;
        self.program.walk_expressions(statements, &mut |_| size += 1);
        size
    }

    /// Call it once for each list of statements, before they are written.
    pub(super) fn may_cut_list(&mut self) -> bool {
        !take(&mut self.function.sections.is_at_start) && self.function.sections.are_wanted
    }

    /// The start of the list, if that makes a section.
    pub(super) fn next_section<'list>(&self, list: &'list [Stmt]) -> Option<&'list [Stmt]> {
        let (mut size, mut count) = (0, 0);
        for statement in list.chunks(1) {
            if size >= FULL_SECTION || !self.can_stand_apart(statement) {
                break;
            }
            (size, count) = (size + self.size(statement), count + 1);
        }
        (size >= SMALLEST_SECTION).then(|| &list[..count])
    }

    fn can_stand_apart(&self, statement: &[Stmt]) -> bool {
        let is_tied = |inner: &Stmt| match &inner.kind {
            StmtKind::Return(_) | StmtKind::Catch(_) | StmtKind::InlineCode(_) => true,
            // Its checkpoint may be an `await`.
            StmtKind::Loop(head) => head.spins(self.program),
            _ => false,
        };
        let stays_inside = || {
            let labels = tree::labels_in(statement);
            tree::jumps_in(statement).iter().all(|label| labels.contains(label))
        };
        !matches!(statement[0].kind, StmtKind::Label(_))
            && !tree::declares(statement)
            && !tree::any(statement, &is_tied)
            && !self.analysis.effects.of_statements(self.program, statement).waits
            && stays_inside()
            && completes(statement)
            && self.outer_locals(statement).into_iter().all(|local| self.can_lend(local))
    }

    /// The locals that the statements use and do not declare.
    fn outer_locals(&self, statements: &[Stmt]) -> Vec<&Binding> {
        let mut used: foldhash::HashSet<VariableId> = foldhash::HashSet::default();
        self.program.walk_expressions(statements, &mut |part| match part.kind {
            ExprKind::Variable(id) => _ = used.insert(id),
            _ => used.extend(self.analysis.captures.passed_by(part)),
        });
        tree::walk(statements, &mut |statement| {
            if let StmtKind::Initialize(id, _) = statement.kind {
                used.insert(id);
            }
        });
        self.function.scope.iter().rev().filter(|binding| used.remove(&binding.variable)).collect()
    }

    /// Whether the local has a value, and is of its own storage type or a borrow of that.
    fn can_lend(&self, &Binding { variable: id, form, .. }: &Binding) -> bool {
        let variable = &self.program[id];
        variable.ty.element().is_simple()
            && variable.role != Role::Alias
            && !variable.missing
            && form.pointer == Pointer::None
            && !form.is_view
            && self.analysis.storage.class(id) <= Class::Cell
            && !self.analysis.constants.contains(id)
            && !self.function.undefined.contains(&id)
    }

    /// The parameter for a local, its argument, and its binding inside the section.
    fn lent(&self, outer: &Binding) -> (TokenStream, TokenStream, Binding) {
        let (id, name) = (outer.variable, ident(&outer.name));
        let (ty, access) = (&self.program[id].ty, self.analysis.storage.class(id));
        let place = PlaceCode { code: RustCode::atom(&name), form: outer.form, access };
        let (borrow, sign, argument) = if outer.form.borrow == Borrow::Mutable || self.mutability(id).is_some() {
            (Borrow::Mutable, quote!(&mut), place.borrowed_mutably())
        } else if access == Class::Plain && ty.is_simple() {
            (Borrow::Owned, TokenStream::new(), place.plain())
        } else {
            (Borrow::Shared, quote!(&), place.borrowed())
        };
        let ty = self.storage_type(ty, access);
        let inner = Binding { name: outer.name.clone(), form: Form { borrow, ..outer.form }, ..*outer };
        (quote!(#name: #sign #ty), quote!(#argument), inner)
    }

    /// Writes the function for a section, and gives the statement that calls it.
    pub(super) fn section(&mut self, statements: &[Stmt]) -> TokenStream {
        let (parameters, arguments, scope): (Vec<_>, Vec<_>, Vec<_>) =
            self.outer_locals(statements).into_iter().map(|local| self.lent(local)).collect();
        let fails = self.analysis.effects.of_statements(self.program, statements).fails;
        let (is_long, program) = (self.size(statements) > LARGEST_WHOLE, self.function.program());

        let function = &mut self.function;
        function.sections.count += 1;
        function.sections.is_at_start = true;
        let name = format!("{}__{}", function.sections.stem, function.sections.count);
        let outer = (
            replace(&mut function.scope, scope),
            take(&mut function.targets),
            replace(&mut function.fails, fails),
            replace(&mut function.has_result, false),
            replace(&mut function.is_in_section, true),
            replace(&mut function.sections.are_wanted, is_long),
        );
        let (aliases, body) = (self.module_aliases(), self.body(statements));
        let (own_program, function) = (self.function.program(), &mut self.function);
        (
            function.scope,
            function.targets,
            function.fails,
            function.has_result,
            function.is_in_section,
            function.sections.are_wanted,
        ) = outer;

        // A method would be compiled with the module of `Program`, and inlining would join the routine again.
        let (result, question) = fails.then(|| (quote!(-> Result<()>), quote!(?))).unzip();
        let item = quote!(#[inline(never)] pub(crate) fn run(#own_program: &Program, #(#parameters),*) #result { #aliases #body });
        let item = self.printed(Piece::Item, &item, statements[0].span);
        let module = self.part(&name, item, statements[0].span);
        self.function.sections.modules.extend(module);
        let module = ident(&name);
        quote!(#module::run(#program, #(#arguments),*) #question;)
    }
}
