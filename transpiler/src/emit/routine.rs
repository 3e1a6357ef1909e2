//! Procedures, operators and the bodies of tasks, as methods of the program.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::binding::{Binding, Passing};
use super::code::{RustCode, ident};
use super::control::JumpTarget;
use super::coverage::is_counter;
use super::expression::Context;
use super::names::{LetterCase, free_name};
use super::place::Form;
use super::sections::Sections;
use super::{CrateLayout, Emitter};
use crate::analysis::flow::completes;
use crate::analysis::{Class, Interval, LastUses, Usage, tree};
use crate::ast::{Expr, ExprKind, RoutineId, Type, VariableId};
use crate::lowered::{Program, Stmt, StmtId, StmtKind};
use crate::source::Span;

/// The state of writing one function.
#[derive(Default)]
pub(super) struct Function {
    pub routine: Option<RoutineId>,
    pub usage: Usage,
    pub last_uses: LastUses,
    pub scope: Vec<Binding>,
    /// The number of loops and closures around the code being written.
    pub repeats: usize,
    pub closures: usize,
    pub targets: Vec<JumpTarget>,
    /// Whether the function, or the closure being written, gives a `Result`.
    pub fails: bool,
    pub has_result: bool,
    /// The closure of a segment has the program as a parameter.
    pub is_in_segment: bool,
    /// So has a section.
    pub is_in_section: bool,
    pub sections: Sections,
    /// The locals that are declared, and may have no value yet.
    pub undefined: Vec<VariableId>,
    /// A method of `Externals`, whose parameters are named for the user.
    pub is_external: bool,
    /// The statement that gets the checkpoint of a recursive routine, if that is not at its head.
    pub before_recursion: Option<Span>,
    /// These jumps lead to where control goes without them.
    pub implied_jumps: Vec<StmtId>,
    /// The locals whose first assignments are the values of their branches.
    pub values_of_branches: Vec<VariableId>,
    /// The least and the greatest value of each counter of the loops around the code being written.
    pub counters: Vec<(VariableId, Interval)>,
    /// The variable that an update is changing, the name of its value, and whether that name has been used.
    pub old_value: Option<(Expr, Ident, bool)>,
    /// The modules whose data has a local name.
    pub aliased_modules: Vec<usize>,
    pub uses_setup: bool,
}

impl Function {
    pub(super) fn program(&self) -> Ident {
        ident(if self.is_in_segment || self.is_in_section { "program" } else { "self" })
    }

    pub(super) fn program_type(&self) -> Ident {
        ident(if self.is_in_section { "Program" } else { "Self" })
    }

    pub(super) fn without_implied_jump<'list>(&self, list: &'list [Stmt]) -> &'list [Stmt] {
        match list {
            [before @ .., last] if self.implied_jumps.contains(&last.id) => before,
            _ => list,
        }
    }

    pub(super) fn gives_nothing(&self) -> bool {
        !self.fails && !self.has_result
    }
}

pub(super) struct RustParameter {
    pub name: Ident,
    pub ty: TokenStream,
}

pub(super) struct RustHeading {
    pub parameters: Vec<TokenStream>,
    /// The same, without `mut` and without conversions.
    pub declared: Vec<RustParameter>,
    /// Moves value parameters into the storage that they need.
    prologue: TokenStream,
    pub result: Option<TokenStream>,
    borrows: bool,
}

impl Emitter<'_> {
    pub(super) fn unused_name(&self, name: &str) -> Ident {
        ident(&free_name(LetterCase::Snake, name, "local", &|name| self.is_local_name(name)))
    }

    pub(super) fn routine(&mut self, id: RoutineId, visibility: TokenStream, comments_of: &[Span]) -> TokenStream {
        let (routine, effects) = (&self.program[id], self.analysis.effects[id]);
        let is_dispatcher = self.analysis.dispatchers.is_dispatcher(id);
        let mark = match is_dispatcher {
            true => self.own_item_mark("Calls the procedure that the value stands for."),
            false => self.item_mark(&routine.name, routine.span, comments_of, true),
        };
        let RustHeading { parameters, prologue, result, borrows, .. } = self.heading(id);
        let name = &self.names.routines[id.index()];
        self.function.before_recursion =
            effects.recurses.then(|| after_base_cases(self.program, &routine.body)).flatten();
        let checkpoint =
            (effects.recurses && self.function.before_recursion.is_none()).then(|| quote!(recursion_checkpoint();));
        if self.layout == CrateLayout::ForRebuilding && !effects.recurses && !is_dispatcher {
            self.function.sections = self.sections_of(self.part_name(id), &routine.body);
        }
        let aliases = self.alias_modules(&routine.body);
        let body = if routine.missing { quote!(self.externals.#name()) } else { self.body(&routine.body) };
        let body = quote!(#checkpoint #aliases #prologue #body);

        let function = if self.is_boxed(id) {
            let (lifetime, generics) = if borrows { (quote!('a), Some(quote!(<'a>))) } else { (quote!('_), None) };
            let (result, own) = (result.unwrap_or(quote!(())), borrows.then_some(&lifetime));
            let nil_check = is_dispatcher.then(|| self.nil_check(&routine.body));
            quote!(fn #name #generics(&#own self, #(#parameters),*) -> BoxFuture<#lifetime, #result> { #nil_check Box::pin(async move { #body }) })
        } else {
            let (waits, result) = (effects.waits.then(|| quote!(async)), result.into_iter());
            quote!(#waits fn #name(&self, #(#parameters),*) #(-> #result)* { #body })
        };
        let tracking = is_dispatcher.then(|| quote!(#[track_caller]));
        quote!(#mark #tracking #visibility #function)
    }

    /// A dispatcher that waits is no `async fn`, which could not name its caller's line.
    fn is_boxed(&self, id: RoutineId) -> bool {
        let effects = self.analysis.effects[id];
        effects.boxed || effects.waits && self.analysis.dispatchers.is_dispatcher(id)
    }

    /// What a dispatcher does about NIL, for the time when its caller is still known.
    fn nil_check(&mut self, body: &[Stmt]) -> TokenStream {
        let [Stmt { kind: StmtKind::Case(case), .. }] = body else { return TokenStream::new() };
        let (nil, procedure) = (self.default_value(&case.selector.ty, Context::Exact), self.place(&case.selector).code);
        let failure = self.statements(&case.otherwise, false);
        quote!(if let #nil = #procedure { #failure })
    }

    /// Starts the function for a routine, with its parameters and its captured variables in scope.
    pub(super) fn heading(&mut self, id: RoutineId) -> RustHeading {
        let (routine, effects) = (&self.program[id], self.analysis.effects[id]);
        let has_result = routine.result != Type::Unit;
        self.function = Function {
            routine: Some(id),
            usage: self.analysis.usage.within(self.program, &self.analysis.captures, id),
            last_uses: LastUses::new(self.program, &self.analysis.captures, id),
            fails: effects.fails,
            has_result,
            is_external: routine.missing,
            ..Function::default()
        };
        let value = self.value_type(&routine.result);
        let result = if effects.fails { Some(quote!(Result<#value>)) } else { has_result.then_some(value) };
        let mut heading = RustHeading {
            parameters: Vec::new(),
            declared: Vec::new(),
            prologue: TokenStream::new(),
            result,
            borrows: false,
        };
        let own = routine.parameters.iter().map(|&parameter| (parameter, self.parameter_passing(parameter)));
        let loose = if self.names.capture_structs.contains_key(&id) { &[] } else { self.analysis.captures.of(id) };
        let captured = loose.iter().map(|&variable| (variable, Some(self.capture_passing(id, variable))));
        let lifetime = self.is_boxed(id).then(|| quote!('a));
        for (variable, passing) in own.chain(captured).collect::<Vec<_>>() {
            let mut own_storage = TokenStream::new();
            let (mutable, name, ty) = match passing {
                Some(passing) => {
                    heading.borrows |= passing != Passing::Copy;
                    let name = self.bind(variable, self.passed_form(variable, passing));
                    (None, name, self.borrowed_type(variable, passing, lifetime.as_ref()))
                }
                None => {
                    let (mutable, name) = self.value_parameter(variable, &mut own_storage);
                    (mutable, name, self.value_type(&self.program[variable].ty))
                }
            };
            if passing.is_none() && !routine.global && self.names.converting.contains(&variable) {
                let is_used = mutable.is_some() || !own_storage.is_empty() || !name.to_string().starts_with('_');
                heading.parameters.push(quote!(#name: impl Into<#ty>));
                heading.prologue.extend(is_used.then(|| quote!(let #mutable #name = #name.into();)));
            } else {
                heading.parameters.push(quote!(#mutable #name: #ty));
            }
            heading.prologue.extend(own_storage);
            heading.declared.push(RustParameter { name, ty });
        }
        if let Some((parameter, unpacking)) = self.captures_parameter(id, lifetime.as_ref()) {
            heading.borrows |= self.borrows_captures(id);
            heading.parameters.push(parameter);
            heading.prologue.extend(unpacking);
        }
        heading
    }

    fn value_parameter(&mut self, id: VariableId, prologue: &mut TokenStream) -> (Option<TokenStream>, Ident) {
        let (ty, class) = (&self.program[id].ty, self.analysis.storage.class(id));
        let name = self.bind(id, Form { is_view: matches!(ty, Type::Array(_)), ..Form::default() });
        let storage = match (ty, class) {
            (Type::Array(_), _) | (Type::Record(_), Class::Cell) | (_, Class::Plain) => {
                return (self.mutability(id), name);
            }
            (Type::Record(_), Class::Boxed) => quote!(Shared::new(#name)),
            (_, Class::Cell) => quote!(Var::new(#name)),
            (_, Class::Boxed) => quote!(Shared::new(Var::new(#name))),
            (_, Class::Image) => quote!(ImageVar::holding(#name)),
        };
        self.function.scope.pop();
        prologue.extend(self.local(id, RustCode::atom(storage)));
        (None, name)
    }

    /// The statements of a function or closure, up to its result.
    pub(super) fn body(&mut self, statements: &[Stmt]) -> TokenStream {
        if self.function.fails && completes(statements) {
            // A last call that gives `Result<()>` is the result.
            if let [before @ .., Stmt { kind: StmtKind::Evaluate(call), span, .. }] = statements
                && call.ty == Type::Unit
                && self.fails(call)
            {
                let statements = [before, &[Stmt::new(StmtKind::Return(Some(call.clone())), *span)]].concat();
                return self.statements(&statements, true);
            }
            let statements = self.statements(statements, false);
            return quote!(#statements Ok(()));
        }
        self.statements(statements, true)
    }
}

/// The statement after the base cases of a recursion: leading IFs that return without a call.
fn after_base_cases(program: &Program, body: &[Stmt]) -> Option<Span> {
    let is_base_case = |statement: &&Stmt| {
        let (statement, mut calls) = (std::slice::from_ref(*statement), false);
        program.walk_expressions(statement, &mut |part| calls |= matches!(part.kind, ExprKind::Call(..)));
        let is_plain = |inner: &Stmt| {
            is_counter(inner) || matches!(inner.kind, StmtKind::If(..) | StmtKind::Return(_) | StmtKind::Assign(..))
        };
        let is_test = matches!(statement[0].kind, StmtKind::If(..)) || is_counter(&statement[0]);
        !calls && is_test && !tree::any(statement, &|inner| !is_plain(inner))
    };
    let count = body.iter().take_while(is_base_case).count();
    let next = body.get(count).filter(|next| count > 0 && !matches!(next.kind, StmtKind::Label(_)))?;
    body[..count].iter().all(|earlier| earlier.span.end <= next.span.start).then_some(next.span)
}
