//! The children of each node, for shared and for exclusive access.

use super::{
    Argument, Callee, Case, Expr, ExprKind, Item, Loop, Program, RuntimeCall, Schedule, Selection, Stmt, StmtKind,
    Subscript, TaskOperation, TaskStatement, Transfer, Variable, VariableId,
};

macro_rules! children {
    ($arguments:ident, $operands:ident, $subscripts:ident, $expressions:ident, $bodies:ident, $iter:ident $(, $mutable:tt)?) => {
        impl Argument {
            fn $arguments<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match self {
                    Argument::Value(value)
                    | Argument::Count(value)
                    | Argument::Source(value)
                    | Argument::Sink(value)
                    | Argument::Closure(_, value)
                    | Argument::Borrow(value) => visit(value),
                    Argument::List(items) => items.$iter().for_each(|item| item.$arguments(visit)),
                    Argument::Text(_) => {}
                }
            }
        }

        impl RuntimeCall {
            pub fn $operands<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                self.arguments.$iter().for_each(|argument| argument.$arguments(visit));
            }
        }

        impl Expr {
            /// Visits the values that say where a place is, in order: references, subscripts and positions.
            pub fn $subscripts<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match self.kind {
                    ExprKind::Variable(_) => {}
                    ExprKind::Deref(_) => self.$operands(visit),
                    ExprKind::Element(..) | ExprKind::Slice(..) | ExprKind::Field(..) | ExprKind::Select(_) => {
                        let mut is_whole = true;
                        self.$operands(&mut |part| match std::mem::take(&mut is_whole) {
                            true => part.$subscripts(visit),
                            false => visit(part),
                        });
                    }
                    _ => visit(self),
                }
            }

            /// Visits the direct operands, in the order of evaluation.
            pub fn $operands<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match &$($mutable)? self.kind {
                    ExprKind::Field(only, _)
                    | ExprKind::Deref(only)
                    | ExprKind::Address(only)
                    | ExprKind::Unary(_, only)
                    | ExprKind::Convert(only) => visit(only),
                    ExprKind::Binary(_, left, right)
                    | ExprKind::Bound(_, left, right)
                    | ExprKind::Assign(left, right)
                    | ExprKind::Let(_, left, right) => {
                        visit(left);
                        visit(right);
                    }
                    ExprKind::Element(array, indices) => {
                        visit(array);
                        indices.$iter().for_each(visit);
                    }
                    ExprKind::Slice(array, subscripts) => {
                        visit(array);
                        for subscript in subscripts {
                            match subscript {
                                Subscript::Index(index) => visit(index),
                                Subscript::Range(first, last) => [first, last].into_iter().for_each(&mut *visit),
                                Subscript::All => {}
                            }
                        }
                    }
                    ExprKind::Select(selection) => {
                        let Selection { string, first, last } = &$($mutable)? **selection;
                        [string, first].into_iter().chain(last).for_each(visit);
                    }
                    ExprKind::If(condition, then, otherwise) => {
                        [condition, then, otherwise].into_iter().for_each(|part| visit(part));
                    }
                    ExprKind::Call(callee, arguments) => {
                        if let Callee::Value(value) = callee {
                            visit(value);
                        }
                        arguments.$iter().for_each(visit);
                    }
                    ExprKind::Record(items) | ExprKind::Array(items) | ExprKind::TryRequest(items) => {
                        items.$iter().for_each(visit);
                    }
                    ExprKind::Runtime(call) => call.$operands(visit),
                    ExprKind::Transfer(transfer) => {
                        let Transfer { start, steps, .. } = &$($mutable)? **transfer;
                        std::iter::once(start).chain(steps).for_each(|call| call.$operands(visit));
                    }
                    ExprKind::Variable(_)
                    | ExprKind::Constant(_)
                    | ExprKind::Default
                    | ExprKind::Procedure(_)
                    | ExprKind::Label(_)
                    | ExprKind::CurrentTask
                    | ExprKind::Invalid => {}
                }
            }
        }

        impl<S> Case<S> {
            pub fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                visit(&$($mutable)? self.selector);
                for (first, last) in self.arms.$iter().flat_map(|arm| &$($mutable)? arm.choices) {
                    [first].into_iter().chain(last).for_each(&mut *visit);
                }
            }

            pub fn $bodies(&$($mutable)? self) -> Vec<&$($mutable)? Vec<S>> {
                self.arms.$iter().map(|arm| &$($mutable)? arm.body).chain([&$($mutable)? self.otherwise]).collect()
            }
        }

        impl<S> Loop<S> {
            pub fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                let Loop { from, by, to, condition, .. } = self;
                [from, by, to, condition].into_iter().flatten().for_each(visit);
            }
        }

        impl TaskStatement {
            pub fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                let TaskStatement { operation, task, schedules, priority, using, except } = self;
                for Schedule { at, on, after, every, until, during } in schedules {
                    [at, on, after, every, until, during].into_iter().flatten().for_each(&mut *visit);
                }
                task.$iter().for_each(&mut *visit);
                if let TaskOperation::DelayFor(time) | TaskOperation::DelayUntil(time) = operation {
                    visit(time);
                }
                let priority = priority.$iter().map(|priority| &$($mutable)? priority.value);
                priority.chain(using).chain(except).for_each(visit);
            }
        }
    };
}

children!(each_expression, each_operand, each_subscript, each_expression, bodies, iter);
children!(each_expression_mut, each_operand_mut, each_subscript_mut, each_expression_mut, bodies_mut, iter_mut, mut);

impl Expr {
    /// Visits this expression and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.each_operand(&mut |operand| operand.walk(visit));
    }

    /// Visits all inside this expression, and then the expression itself.
    pub fn rewrite(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.each_operand_mut(&mut |operand| operand.rewrite(visit));
        visit(self);
    }

    pub fn operands(&self) -> Vec<&Expr> {
        let mut operands = Vec::new();
        self.each_operand(&mut |operand| operands.push(operand));
        operands
    }

    /// Whether this expression or one inside it passes the test.
    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.each_operand(&mut |operand| found = found || operand.any(test));
        found
    }
}

/// A statement of the checked or of the lowered tree.
pub trait Statement: Sized {
    fn declared(&self) -> Option<VariableId>;
    /// Visits the statement's own expressions, not those of nested statements or of a declared variable.
    fn each_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr));
    fn each_expression_mut<'a>(&'a mut self, visit: &mut dyn FnMut(&'a mut Expr));
    /// The lists of statements directly inside this one.
    fn bodies(&self) -> Vec<&Vec<Self>>;
    fn bodies_mut(&mut self) -> Vec<&mut Vec<Self>>;

    /// Visits this statement and all inside it, outermost first.
    fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.bodies().into_iter().flatten().for_each(|inner| inner.walk(visit));
    }

    fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        self.bodies_mut().into_iter().flatten().for_each(|inner| inner.walk_mut(visit));
    }
}

macro_rules! statement_children {
    ($expressions:ident, $bodies:ident, $iter:ident $(, $mutable:tt)?) => {
        fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
            match &$($mutable)? self.kind {
                StmtKind::Assign(target, value) | StmtKind::StoreText(target, value) | StmtKind::Advance(target, value) => {
                    [target, value].into_iter().for_each(visit)
                }
                StmtKind::Evaluate(only) | StmtKind::If(only, ..) | StmtKind::GotoValue(only) | StmtKind::Interrupt(_, only) => {
                    visit(only)
                }
                StmtKind::Case(case) => case.$expressions(visit),
                StmtKind::Loop(head) => head.$expressions(visit),
                StmtKind::Return(value) => value.$iter().for_each(visit),
                StmtKind::Task(statement) => statement.$expressions(visit),
                StmtKind::Synchronize(_, list) | StmtKind::Response(list, _) => list.$iter().for_each(visit),
                StmtKind::On(reaction) => [&$($mutable)? reaction.signal].into_iter().chain(&$($mutable)? reaction.status).for_each(visit),
                StmtKind::Induce(signal, number) => [signal, number].into_iter().flatten().for_each(visit),
                StmtKind::Label(_)
                | StmtKind::Declare(_)
                | StmtKind::DeclareTask(..)
                | StmtKind::Block(_)
                | StmtKind::Goto(_)
                | StmtKind::InlineCode(_) => {}
            }
        }

        fn $bodies(&$($mutable)? self) -> Vec<&$($mutable)? Vec<Stmt>> {
            match &$($mutable)? self.kind {
                StmtKind::Block(body) => vec![body],
                StmtKind::If(_, then, otherwise) => vec![then, otherwise],
                StmtKind::Case(case) => case.$bodies(),
                StmtKind::Loop(head) => vec![&$($mutable)? head.body],
                StmtKind::On(reaction) => reaction.body.$iter().collect(),
                _ => Vec::new(),
            }
        }
    };
}

impl Statement for Stmt {
    statement_children!(each_expression, bodies, iter);
    statement_children!(each_expression_mut, bodies_mut, iter_mut, mut);

    fn declared(&self) -> Option<VariableId> {
        if let StmtKind::Declare(variable) = self.kind { Some(variable) } else { None }
    }
}

impl Variable {
    /// The bounds and the initial value.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.dynamic_bounds.iter().flat_map(|(lower, upper)| [lower, upper]).chain(&self.initial)
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.dynamic_bounds.iter_mut().flat_map(|(lower, upper)| [lower, upper]).chain(&mut self.initial)
    }
}

impl<S: Statement> Program<S> {
    /// Visits a statement's own expressions, and those of the variable that it declares.
    pub fn each_expression<'a>(&'a self, statement: &'a S, visit: &mut dyn FnMut(&'a Expr)) {
        match statement.declared() {
            Some(variable) => self[variable].expressions().for_each(visit),
            None => statement.each_expression(visit),
        }
    }

    /// Visits every expression in the statements, however deep.
    pub fn walk_expressions<'a>(&'a self, statements: &'a [S], visit: &mut dyn FnMut(&'a Expr)) {
        for statement in statements {
            statement.walk(&mut |inner| self.each_expression(inner, &mut |expression| expression.walk(visit)));
        }
    }

    /// The statements that run before any task.
    pub fn setup_statements(&self) -> impl Iterator<Item = &S> {
        let items = self.modules.iter().flat_map(|module| &module.items);
        items.filter_map(|item| if let Item::Setup(statement) = item { Some(statement) } else { None })
    }

    /// The outermost expressions outside all routines.
    pub fn each_module_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.variables
            .iter()
            .filter(|variable| variable.owner.is_none())
            .flat_map(Variable::expressions)
            .for_each(&mut *visit);
        self.records.iter().flat_map(|record| &record.fields).flat_map(|field| &field.default).for_each(&mut *visit);
        for item in self.modules.iter().flat_map(|module| &module.items) {
            match item {
                Item::Setup(statement) => statement.walk(&mut |inner| inner.each_expression(visit)),
                Item::Task(task) => task.priority.iter().for_each(&mut *visit),
                _ => {}
            }
        }
    }

    /// Every statement of the program.
    pub fn each_statement<'a>(&'a self, visit: &mut dyn FnMut(&'a S)) {
        let statements = self.routines.iter().flat_map(|routine| &routine.body).chain(self.setup_statements());
        statements.for_each(|statement| statement.walk(visit));
    }

    /// Every expression of the program, however deep.
    pub fn walk_all_expressions<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.each_module_expression(&mut |expression| expression.walk(visit));
        self.routines.iter().for_each(|routine| self.walk_expressions(&routine.body, visit));
    }

    /// Changes every expression of the routines and variables, innermost first.
    pub fn rewrite_expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for variable in &mut self.variables {
            variable.expressions_mut().for_each(|expression| expression.rewrite(visit));
        }
        let statements = self.routines.iter_mut().flat_map(|routine| &mut routine.body);
        for statement in statements {
            statement.walk_mut(&mut |inner| inner.each_expression_mut(&mut |expression| expression.rewrite(visit)));
        }
    }
}
