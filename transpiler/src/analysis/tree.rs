//! Questions about, and changes to, lists of statements that several passes share.

use std::collections::HashSet;

use crate::ast::operations::Effect;
use crate::ast::*;
use crate::source::Span;

/// The span of a statement that stands for no source text: it is empty, and lies where the cause starts.
pub fn made_at(span: Span) -> Span {
    Span { end: span.start, ..span }
}

pub fn made(kind: StmtKind, cause: Span) -> Stmt {
    Stmt::new(kind, made_at(cause))
}

/// A statement made for the end of a construct.
pub fn made_after(kind: StmtKind, cause: Span) -> Stmt {
    Stmt::new(kind, Span { start: cause.end, ..cause })
}

pub fn walk<'a>(statements: &'a [Stmt], visit: &mut dyn FnMut(&'a Stmt)) {
    statements.iter().for_each(|statement| statement.walk(visit));
}

pub fn any(statements: &[Stmt], test: &dyn Fn(&Stmt) -> bool) -> bool {
    statements.iter().any(|statement| test(statement) || statement.bodies().iter().any(|body| any(body, test)))
}

/// Replaces each statement, innermost first, by what `replace` pushes.
pub fn replace_each(statements: &mut Vec<Stmt>, replace: &mut dyn FnMut(Stmt, &mut Vec<Stmt>)) {
    for mut statement in std::mem::take(statements) {
        statement.bodies_mut().into_iter().for_each(|body| replace_each(body, replace));
        replace(statement, statements);
    }
}

/// The statements of a block that no inner block holds: its own, and those in its `If`s, `Case`s and reactions.
pub fn each_of_block(block: &mut [Stmt], visit: &mut dyn FnMut(&mut Stmt)) {
    for statement in block {
        if !matches!(statement.kind, StmtKind::Block(_) | StmtKind::Loop(_)) {
            statement.bodies_mut().into_iter().for_each(|body| each_of_block(body, visit));
        }
        visit(statement);
    }
}

pub fn labels_in(statements: &[Stmt]) -> HashSet<LabelId> {
    let mut labels = HashSet::new();
    walk(statements, &mut |statement| {
        if let StmtKind::Label(label) = statement.kind {
            labels.insert(label);
        }
    });
    labels
}

/// The target of each jump in the statements.
pub fn jumps_in(statements: &[Stmt]) -> Vec<LabelId> {
    let mut targets = Vec::new();
    walk(statements, &mut |statement| {
        if let StmtKind::Goto(label) = statement.kind {
            targets.push(label);
        }
    });
    targets
}

pub fn jumps_to(statements: &[Stmt], label: LabelId) -> bool {
    any(statements, &|statement| matches!(statement.kind, StmtKind::Goto(target) if target == label))
}

/// The number of declarations that a block starts with.
pub fn declaration_count(block: &[Stmt]) -> usize {
    block.iter().take_while(|statement| matches!(statement.kind, StmtKind::Declare(_))).count()
}

pub fn mentions(expression: &Expr, variable: VariableId) -> bool {
    expression.any(&|part| matches!(part.kind, ExprKind::Variable(id) if id == variable))
}

/// The variable that a place is, or is a part of. None behind a reference.
pub fn root(place: &Expr) -> Option<VariableId> {
    match &place.kind {
        ExprKind::Variable(variable) => Some(*variable),
        ExprKind::Element(whole, _) | ExprKind::Slice(whole, _) | ExprKind::Field(whole, _) => root(whole),
        ExprKind::Select(selection) => root(&selection.string),
        _ => None,
    }
}

/// Whether evaluating it can change anything.
pub fn has_effects(expression: &Expr) -> bool {
    expression.any(&|part| {
        matches!(part.kind, ExprKind::Call(..) | ExprKind::Assign(..) | ExprKind::TryRequest(_) | ExprKind::Transfer(_))
            || matches!(&part.kind, ExprKind::Runtime(call) if call.operation.effect >= Effect::Writes)
    })
}

/// The opposite of a condition, without a double negation.
pub fn negated(condition: Expr) -> Expr {
    let span = condition.span;
    let opposite = |comparison: Comparison| match comparison {
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
    };
    let kind = match condition.kind {
        ExprKind::Unary(Unary::Not, operand) => return *operand,
        ExprKind::Constant(Constant::Bits(bit)) => ExprKind::Constant(Constant::Bits(bit ^ 1)),
        ExprKind::Binary(Binary::Compare(how), left, right) => {
            ExprKind::Binary(Binary::Compare(opposite(how)), left, right)
        }
        ExprKind::Binary(Binary::CompareSigned(how), left, right) => {
            ExprKind::Binary(Binary::CompareSigned(opposite(how)), left, right)
        }
        ExprKind::Binary(Binary::ComparePrefix(how), left, right) => {
            ExprKind::Binary(Binary::ComparePrefix(opposite(how)), left, right)
        }
        other => ExprKind::Unary(Unary::Not, Box::new(Expr::new(other, Type::BOOL, span))),
    };
    Expr::new(kind, Type::BOOL, span)
}

impl Program {
    /// The statements that run before any task.
    pub(crate) fn setup_statements(&self) -> impl Iterator<Item = &Stmt> {
        let items = self.modules.iter().flat_map(|module| &module.items);
        items.filter_map(|item| if let Item::Setup(statement) = item { Some(statement) } else { None })
    }

    /// The outermost expressions outside all routines.
    pub(crate) fn each_module_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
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
    pub(crate) fn each_statement<'a>(&'a self, visit: &mut dyn FnMut(&'a Stmt)) {
        let statements = self.routines.iter().flat_map(|routine| &routine.body).chain(self.setup_statements());
        statements.for_each(|statement| statement.walk(visit));
    }

    /// Every expression of the program, however deep.
    pub(crate) fn walk_all_expressions<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.each_module_expression(&mut |expression| expression.walk(visit));
        self.routines.iter().for_each(|routine| self.walk_expressions(&routine.body, visit));
    }

    /// Changes every expression of the routines and variables, innermost first.
    pub(crate) fn rewrite_expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for variable in &mut self.variables {
            variable.expressions_mut().for_each(|expression| expression.rewrite(visit));
        }
        for statement in self.routines.iter_mut().flat_map(|routine| &mut routine.body) {
            statement.walk_mut(&mut |inner| inner.each_expression_mut(&mut |expression| expression.rewrite(visit)));
        }
    }

    /// A type in which merged records have one id and arrays behind references or in signatures have no bounds.
    pub(crate) fn canonical_type(&self, ty: &Type) -> Type {
        let open = |ty: &Type| match self.canonical_type(ty) {
            Type::Array(array) => Type::open_array(array.element, array.rank),
            other => other,
        };
        match ty {
            Type::Record(record) => Type::Record(self.canonical(*record)),
            Type::Array(array) => {
                Type::Array(Box::new(ArrayType { element: self.canonical_type(&array.element), ..(**array).clone() }))
            }
            Type::Ref(target) => Type::Ref(Box::new(open(target))),
            Type::Procedure(signature) => {
                let parameter = |given: &ParameterType| ParameterType { ty: open(&given.ty), ..*given };
                let parameters = signature.parameters.iter().map(parameter).collect();
                Type::Procedure(Box::new(Signature { parameters, result: open(&signature.result) }))
            }
            other => other.clone(),
        }
    }
}
