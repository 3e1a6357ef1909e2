//! The passes over a program: system parts, declarations, linking, and last initial values and bodies. So a name on
//! module level is visible in its whole module, and no order of the files is better than another.

use std::collections::HashSet;
use std::rc::Rc;

use super::Checker;
use super::declaration::Pending;
use super::names::Meaning;
use super::operator::UserOperator;
use super::type_spec::Lengths;
use crate::ast::operations::op90;
use crate::ast::{self, Binary, Comparison, ExprKind, Item, Role, Type, Variable, VariableId};
use crate::check::symbols::{ScopeId, Scopes};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, Name, StmtKind};

#[derive(Default)]
pub(super) struct ModuleState {
    pub name: String,
    pub names: Scopes<Meaning>,
    /// RTOS-UH gives tasks a name space of their own.
    pub tasks: Scopes<Meaning>,
    pub operators: Vec<UserOperator>,
    pub lost_names: HashSet<Rc<str>>,
    pub modes: tree::Modes,
    pub is_old_openpearl: bool,
    /// Each with the position of the declaration that it comes from.
    items: Vec<(usize, Item)>,
}

/// Where the checker is in the program. Work that is put off keeps a copy.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Whereabouts {
    pub module: usize,
    /// Counts the entries of the system part and then the declarations on module level.
    pub position: usize,
    /// The number of open scopes below the module's.
    pub depth: u16,
    pub lengths: Lengths,
}

impl Checker<'_> {
    pub(super) fn check_program(&mut self, modules: &[tree::Module]) {
        for module in modules {
            let file_stem = || self.sources.file(module.span.file).path.file_stem().unwrap_or_default();
            self.modules.push(ModuleState {
                name: module
                    .name
                    .as_ref()
                    .map_or_else(|| file_stem().display().to_string(), |name| name.text.to_string()),
                lost_names: module.lost_names.iter().cloned().collect(),
                modes: module.modes,
                is_old_openpearl: module.is_old_openpearl,
                ..ModuleState::default()
            });
        }
        self.system_parts(modules);
        let mut pending = Vec::new();
        for (index, module) in modules.iter().enumerate() {
            self.site =
                Whereabouts { module: index, position: module.system.len(), depth: 0, lengths: self.default_lengths() };
            self.declare_module(&module.problem, &mut pending);
        }
        self.link();
        // A body may use the value of any constant and the attributes of any dation.
        let (bodies, others): (Vec<_>, _) =
            pending.into_iter().partition(|(_, work)| matches!(work, Pending::Body(..)));
        for (site, work) in others.into_iter().chain(bodies) {
            self.site = site;
            self.complete(work, &mut Vec::new());
        }
        for (index, module) in modules.iter().enumerate() {
            (self.site.module, self.site.position) = (index, module.system.len());
            match module.commands.first() {
                Some(first) if !self.is_rtos_uh() => {
                    self.error(codes::SYNTAX, first.procedure.span, "only RTOS-UH has shell commands")
                        .hint("give --dialect rtos-uh");
                }
                _ => self.shell_commands(&module.commands),
            }
        }
        self.settle_arithmetic_faults(modules);
        for (module, mut state) in modules.iter().zip(std::mem::take(&mut self.modules)) {
            state.items.sort_by_key(|(position, _)| *position);
            let items = state.items.into_iter().map(|(_, item)| item).collect();
            self.program.modules.push(ast::Module { name: state.name, span: module.span, items });
        }
    }

    /// Under RTOS-UH a task goes on after such a fault. A program that has an ON statement wants signals instead.
    fn settle_arithmetic_faults(&mut self, modules: &[tree::Module]) {
        let Some(first) = modules.first().filter(|_| self.is_rtos_uh()) else { return };
        let mut has_reactions = false;
        self.program.each_statement(&mut |statement| has_reactions |= matches!(statement.kind, ast::StmtKind::On(_)));
        if !has_reactions {
            (self.site.module, self.site.position) = (0, 0);
            let span = Span { end: first.span.start, ..first.span };
            self.add_setup(ast::Expr::function(op90::GO_ON_AFTER_FAULTS, Vec::new(), Type::Unit, span));
            // It holds for the whole program, so it comes before the other items.
            self.module_mut().items.rotate_right(1);
            self.program.rewrite_expressions(&mut |expression| {
                if let ExprKind::Binary(operator, left, _) = &mut expression.kind
                    && let Binary::Compare(how) = *operator
                    && left.ty.is_float()
                    && !matches!(how, Comparison::Equal | Comparison::NotEqual)
                {
                    *operator = Binary::CompareUnordered(how);
                }
            });
        }
    }

    fn declare_module<'tree>(
        &mut self,
        problem: &'tree [tree::Stmt],
        pending: &mut Vec<(Whereabouts, Pending<'tree>)>,
    ) {
        self.announce_types(problem);
        for statement in problem {
            self.site.position += 1;
            match &statement.kind {
                StmtKind::Declaration(declaration) if statement.labels.is_empty() => {
                    self.declaration(declaration, statement.span, pending, &mut Vec::new());
                }
                StmtKind::InlineCode(code) => {
                    let inline = self.inline_code(code, statement.span);
                    self.add_item(Item::Setup(ast::Stmt::new(inline, statement.span)));
                }
                StmtKind::Empty | StmtKind::Invalid => {}
                _ => self.diagnostics.stray_statement(codes::SYNTAX, statement.span),
            }
        }
    }

    pub(super) fn module(&self) -> &ModuleState {
        &self.modules[self.site.module]
    }

    pub(super) fn module_mut(&mut self) -> &mut ModuleState {
        &mut self.modules[self.site.module]
    }

    pub(super) fn is_on_module_level(&self) -> bool {
        self.site.depth == 0
    }

    pub(super) fn add_item(&mut self, item: Item) {
        let position = self.site.position;
        self.module_mut().items.push((position, item));
    }

    pub(super) fn add_module_variable(&mut self, name: &Name, ty: Type) -> VariableId {
        let variable = self.program.add_variable(Variable::new(&*name.text, name.span, ty, Role::Variable, None));
        self.add_item(Item::Variable(variable));
        variable
    }

    /// A call that is made once, before any task runs.
    pub(super) fn add_setup(&mut self, call: ast::Expr) {
        let span = call.span;
        self.add_item(Item::Setup(ast::Stmt::new(ast::StmtKind::Evaluate(call), span)));
    }

    /// Does `work` with the local names hidden.
    pub(super) fn at_module_level<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.locals.switch_to(ScopeId::default());
        let result = work(self);
        self.locals.switch_to(scope);
        result
    }
}
