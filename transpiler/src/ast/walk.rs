//! The children of each node, for shared and for exclusive access.

use super::*;

macro_rules! children {
    ($arguments:ident, $operands:ident, $expressions:ident, $bodies:ident, $iter:ident $(, $mutable:tt)?) => {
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
            /// Visits the direct operands, in the order of evaluation.
            pub fn $operands<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match &$($mutable)? self.kind {
                    ExprKind::Field(only, _)
                    | ExprKind::Deref(only)
                    | ExprKind::Address(only)
                    | ExprKind::Unary(_, only)
                    | ExprKind::Convert(only) => visit(only),
                    ExprKind::Binary(_, left, right) | ExprKind::Bound(_, left, right) | ExprKind::Assign(left, right) => {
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

        impl Stmt {
            /// Visits the statement's own expressions, not those of nested statements or of a declared variable.
            pub fn $expressions<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match &$($mutable)? self.kind {
                    StmtKind::Assign(target, value) | StmtKind::StoreText(target, value) | StmtKind::Advance(target, value) => {
                        visit(target);
                        visit(value);
                    }
                    StmtKind::Evaluate(only)
                    | StmtKind::If(only, ..)
                    | StmtKind::GotoValue(only)
                    | StmtKind::Initialize(_, only)
                    | StmtKind::Interrupt(_, only) => visit(only),
                    StmtKind::Case(case) => {
                        let Case { selector, arms, .. } = &$($mutable)? **case;
                        visit(selector);
                        for (first, last) in arms.$iter().flat_map(|arm| &$($mutable)? arm.choices) {
                            [first].into_iter().chain(last).for_each(&mut *visit);
                        }
                    }
                    StmtKind::Loop(head) => {
                        let Loop { from, by, to, condition, .. } = &$($mutable)? **head;
                        [from, by, to, condition].into_iter().flatten().for_each(visit);
                    }
                    StmtKind::Return(value) => value.$iter().for_each(visit),
                    StmtKind::Task(statement) => {
                        let TaskStatement { operation, task, schedules, priority, using, except } = &$($mutable)? **statement;
                        for Schedule { at, on, after, every, until, during } in schedules {
                            [at, on, after, every, until, during].into_iter().flatten().for_each(&mut *visit);
                        }
                        if let TaskOperation::DelayFor(operand)
                        | TaskOperation::DelayUntil(operand)
                        | TaskOperation::ActivateWith(operand) = operation
                        {
                            visit(operand);
                        }
                        let priority = priority.$iter().map(|priority| &$($mutable)? priority.value);
                        task.$iter().chain(priority).chain(using).chain(except).for_each(visit);
                    }
                    StmtKind::Synchronize(_, list) | StmtKind::Response(list, _) => list.$iter().for_each(visit),
                    StmtKind::On(reaction) => {
                        let Reaction { signal, status, .. } = &$($mutable)? **reaction;
                        [signal].into_iter().chain(status).for_each(visit);
                    }
                    StmtKind::Induce(signal, number) => [signal, number].into_iter().flatten().for_each(visit),
                    StmtKind::Label(_)
                    | StmtKind::Declare(_)
                    | StmtKind::DeclareTask(..)
                    | StmtKind::Block(_)
                    | StmtKind::Goto(_)
                    | StmtKind::InlineCode(_)
                    | StmtKind::Define(..)
                    | StmtKind::Catch(_) => {}
                }
            }

            /// The lists of statements directly inside this one.
            pub fn $bodies(&$($mutable)? self) -> Vec<&$($mutable)? Vec<Stmt>> {
                match &$($mutable)? self.kind {
                    StmtKind::Block(body) | StmtKind::Define(_, body) => vec![body],
                    StmtKind::If(_, then, otherwise) => vec![then, otherwise],
                    StmtKind::Case(case) => {
                        let Case { arms, otherwise, .. } = &$($mutable)? **case;
                        arms.$iter().map(|arm| &$($mutable)? arm.body).chain([otherwise]).collect()
                    }
                    StmtKind::Loop(head) => vec![&$($mutable)? head.body],
                    StmtKind::On(reaction) => reaction.body.$iter().collect(),
                    StmtKind::Catch(catch) => {
                        let Catch { body, handler, .. } = &$($mutable)? **catch;
                        vec![body, handler]
                    }
                    _ => Vec::new(),
                }
            }
        }
    };
}

children!(each_expression, each_operand, each_expression, bodies, iter);
children!(each_expression_mut, each_operand_mut, each_expression_mut, bodies_mut, iter_mut, mut);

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

    /// Whether this expression or one inside it passes the test.
    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.each_operand(&mut |operand| found = found || operand.any(test));
        found
    }
}

impl Stmt {
    /// Visits this statement and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Stmt)) {
        visit(self);
        self.bodies().into_iter().flatten().for_each(|inner| inner.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Stmt)) {
        visit(self);
        self.bodies_mut().into_iter().flatten().for_each(|inner| inner.walk_mut(visit));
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

impl Program {
    /// Visits a statement's own expressions, and those of the variable that it declares.
    pub fn each_expression<'a>(&'a self, statement: &'a Stmt, visit: &mut dyn FnMut(&'a Expr)) {
        match statement.kind {
            StmtKind::Declare(variable) => self[variable].expressions().for_each(visit),
            _ => statement.each_expression(visit),
        }
    }

    /// Visits every expression in the statements, however deep.
    pub fn walk_expressions<'a>(&'a self, statements: &'a [Stmt], visit: &mut dyn FnMut(&'a Expr)) {
        for statement in statements {
            statement.walk(&mut |inner| self.each_expression(inner, &mut |expression| expression.walk(visit)));
        }
    }
}
