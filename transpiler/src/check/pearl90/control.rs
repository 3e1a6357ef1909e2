//! Labels and jumps, blocks, loops, CASE and RETURN.

use std::rc::Rc;

use super::Checker;
use super::constant::precision_of;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::{self, CaseArm, Constant, Expr, Label, LabelId, Role, RoutineKind, Stmt, StmtKind, Variable};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, Name};

#[derive(Clone, Copy)]
pub(super) enum LabelTarget {
    /// With the innermost CASE around it in its block.
    Statement(LabelId, Option<Span>),
    /// The name after an END, which shares the name space of labels.
    Block,
}

/// A block or loop that EXIT can leave.
pub(super) struct Enclosing {
    /// The name after its END, and its labels.
    names: Vec<Rc<str>>,
    exit: Option<LabelId>,
    end: Span,
}

impl Checker<'_> {
    /// Declares the labels of a block before its statements are checked. IF, CASE and ON open no scope.
    pub(super) fn declare_labels(&mut self, statements: &[tree::Stmt], case: Option<Span>) {
        for statement in statements {
            for name in &statement.labels {
                let owner = self.frame().routine;
                let label = self.program.add_label(Label { name: name.text.to_string(), span: name.span, owner });
                self.declare_label(name, LabelTarget::Statement(label, case));
            }
            match &statement.kind {
                tree::StmtKind::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|list| self.declare_labels(list, case))
                }
                tree::StmtKind::Case(inner) => {
                    let lists =
                        inner.alternatives.iter().map(|alternative| &alternative.body).chain([&inner.otherwise]);
                    lists.for_each(|list| self.declare_labels(list, Some(statement.span)));
                }
                tree::StmtKind::On(reaction) => self.declare_labels(reaction.body.as_slice(), case),
                tree::StmtKind::Block(block) => self.declare_block_name(block, statement),
                tree::StmtKind::Loop(repetition) => self.declare_block_name(&repetition.body, statement),
                _ => {}
            }
        }
    }

    fn declare_block_name(&mut self, block: &tree::Block, statement: &tree::Stmt) {
        let is_label = |name: &&Name| statement.labels.iter().any(|label| label.text == name.text);
        if let Some(name) = block.name.as_ref().filter(|name| !is_label(name)) {
            self.declare_label(name, LabelTarget::Block);
        }
    }

    fn declare_label(&mut self, name: &Name, target: LabelTarget) {
        self.check_spelling(name);
        if let Some(first) = self.frame().labels.declare(name, target) {
            self.diagnostics.declared_twice(name, first.span);
        }
    }

    pub(super) fn place_labels(&mut self, statement: &tree::Stmt, out: &mut Vec<Stmt>) {
        for name in &statement.labels {
            if let Some(LabelTarget::Statement(label, _)) = self.frame().labels.get(&name.text) {
                out.push(Stmt::new(StmtKind::Label(*label), name.span));
            }
        }
    }

    pub(super) fn goto(&mut self, name: &Name) -> StmtKind {
        let frame = self.frame();
        let fault = match frame.labels.get(&name.text).copied() {
            Some(LabelTarget::Statement(label, case)) => {
                if case.is_some_and(|case| !frame.open_cases.contains(&case)) {
                    self.unless_lenient(codes::CONTROL_FLOW, name.span, "GOTO cannot enter a CASE from outside");
                }
                return StmtKind::Goto(label);
            }
            Some(LabelTarget::Block) => "names a block, which EXIT leaves; it is not a label",
            None if self.module().lost_names.contains(&name.text) => return self.lost(),
            None => "is not a label of this block or of one around it",
        };
        let labels = self.frame.iter().flat_map(|frame| frame.labels.visible());
        let labels = labels.filter(|(_, target)| matches!(target, LabelTarget::Statement(..))).map(|(label, _)| label);
        self.diagnostics.error(codes::CONTROL_FLOW, name.span, format!("`{name}` {fault}")).suggest(&name.text, labels);
        self.lost()
    }

    /// Stands for a jump that is in error.
    fn lost(&mut self) -> StmtKind {
        self.frame().is_opaque = true;
        StmtKind::Block(Vec::new())
    }

    pub(super) fn exit(&mut self, name: Option<&Name>, span: Span) -> StmtKind {
        let frame = self.frame();
        let is_meant = |enclosing: &Enclosing| name.is_none_or(|name| enclosing.names.contains(&name.text));
        let Some(index) = frame.enclosing.iter().rposition(is_meant) else {
            let wanted = name.map_or(String::new(), |name| format!(" that ends with `END {}`", name.text));
            self.error(codes::CONTROL_FLOW, span, format!("EXIT is not within a loop or block{wanted}"));
            return self.lost();
        };
        let Enclosing { names, exit, end } = &frame.enclosing[index];
        if let Some(label) = exit {
            return StmtKind::Goto(*label);
        }
        let label = Label {
            name: names.first().map_or(String::new(), |name| name.to_string()),
            span: *end,
            owner: frame.routine,
        };
        let label = self.program.add_label(label);
        self.frame().enclosing[index].exit = Some(label);
        StmtKind::Goto(label)
    }

    /// The body of a block or loop, and the label that must follow it if an EXIT leaves it.
    fn enclosed(&mut self, block: &tree::Block, statement: &tree::Stmt) -> (Vec<Stmt>, Option<Stmt>) {
        let names = block.name.iter().chain(&statement.labels).map(|name| name.text.clone()).collect();
        self.frame().enclosing.push(Enclosing { names, exit: None, end: block.end });
        let body = self.scoped(|checker| checker.block_body(&block.statements));
        let exit = self.frame().enclosing.pop().and_then(|enclosing| enclosing.exit);
        let behind = Span { start: statement.span.end, ..statement.span };
        (body, exit.map(|label| Stmt::new(StmtKind::Label(label), behind)))
    }

    pub(super) fn block(&mut self, block: &tree::Block, statement: &tree::Stmt, out: &mut Vec<Stmt>) {
        let (body, exit) = self.enclosed(block, statement);
        out.push(Stmt::new(StmtKind::Block(body), statement.span));
        out.extend(exit);
    }

    pub(super) fn repetition(&mut self, written: &tree::Loop, statement: &tree::Stmt, out: &mut Vec<Stmt>) {
        let head = &written.head;
        let parts = [(&head.from, "FROM"), (&head.by, "BY"), (&head.to, "TO")];
        let steps =
            parts.map(|(step, word)| step.as_ref().map(|step| self.fixed_value(step, &format!("the value of {word}"))));
        let precision = |step: &Value| if let Ty::Fixed(precision) = step.ty { precision } else { 0 };
        let widest = steps.iter().flatten().map(precision).fold(self.site.lengths.fixed, u32::max);
        let least = if head.to.is_some() {
            steps.iter().flatten().map(Value::least_precision).fold(1, u32::max)
        } else {
            widest
        };
        let ty = Ty::Fixed(widest);
        let [from, by, to] = steps
            .map(|step| step.map(|step| if step.form == ValueForm::Literal { step.converted(&ty) } else { step.expr }));
        self.scoped(|checker| {
            let counter = head.counter.as_ref().map(|name| {
                let owner = Some(checker.frame().routine);
                let id = checker.program.add_variable(Variable::new(
                    &*name.text,
                    name.span,
                    ty.lower(),
                    Role::Counter,
                    owner,
                ));
                let expr = checker.program.variable(id, name.span);
                checker.declare(name, Value { expr, ty: ty.clone(), form: ValueForm::Counter(least) });
                if head.to.is_none() {
                    checker.note_choice(name.span, "a loop variable without TO signals when it leaves its range");
                }
                id
            });
            let condition = head.condition.as_ref().map(|condition| checker.typed(condition, &Ty::BOOL, "a condition"));
            let (body, exit) = checker.enclosed(&written.body, statement);
            let repetition = ast::Loop { counter, from, by, to, condition, body };
            out.push(Stmt::new(StmtKind::Loop(repetition.into()), statement.span));
            out.extend(exit);
        });
    }

    pub(super) fn case(&mut self, written: &tree::Case, span: Span) -> StmtKind {
        let mut selector = self.value(&written.selector);
        let has_lists = written.alternatives.first().is_some_and(|first| !first.choices.is_empty());
        if !(matches!(selector.ty, Ty::Fixed(_) | Ty::Invalid) || has_lists && matches!(selector.ty, Ty::Char(1))) {
            let wanted = if has_lists { "FIXED or CHAR(1)" } else { "FIXED" };
            let message = format!("this CASE selects by {wanted}, not by {}", self.show(&selector.ty));
            selector = self.refuse(codes::TYPE_MISMATCH, selector.span(), message);
        }
        self.frame().open_cases.push(span);
        let (mut arms, mut ranges) = (Vec::new(), Vec::new());
        for (number, alternative) in (1..).zip(&written.alternatives) {
            let mut choices = Vec::new();
            if alternative.choices.is_empty() == has_lists {
                self.error(
                    codes::CONTROL_FLOW,
                    alternative.span,
                    "either every ALT of a CASE lists its values, or none does",
                );
            } else if !has_lists {
                choices.push((Expr::integer(number, alternative.span), None));
                ranges.push((number, number, alternative.span));
            }
            choices
                .extend(alternative.choices.iter().filter_map(|choice| self.choice(choice, &selector.ty, &mut ranges)));
            arms.push(CaseArm { choices, body: self.statements(&alternative.body) });
        }
        let otherwise = self.statements(&written.otherwise);
        self.frame().open_cases.pop();
        // A choice that the selector cannot reach still needs a type that holds it.
        let ty = match selector.ty {
            Ty::Fixed(own) => {
                Ty::Fixed(ranges.iter().flat_map(|range| [range.0, range.1]).map(precision_of).fold(own, u32::max))
            }
            ref other => other.clone(),
        };
        for (first, last) in arms.iter_mut().flat_map(|arm| &mut arm.choices) {
            [first].into_iter().chain(last).for_each(|value| *value = value.clone().converted(ty.lower()));
        }
        self.check_overlaps(ranges);
        StmtKind::Case(ast::Case { selector: selector.converted(&ty), arms, otherwise }.into())
    }

    fn choice(
        &mut self,
        written: &tree::Expr,
        selector: &Ty,
        ranges: &mut Vec<(i64, i64, Span)>,
    ) -> Option<(Expr, Option<Expr>)> {
        let ((first, from), last) = match &written.kind {
            Written::Range(first, last) => {
                let (first, last) = (self.choice_value(first, selector), self.choice_value(last, selector));
                (first?, Some(last?))
            }
            _ => (self.choice_value(written, selector)?, None),
        };
        let to = last.as_ref().map_or(from, |(_, to)| *to);
        if from > to {
            self.error(codes::CONSTANT, written.span, "this range ends before it begins");
            return None;
        }
        ranges.push((from, to, written.span));
        Some((first, last.map(|(last, _)| last)))
    }

    fn choice_value(&mut self, written: &tree::Expr, selector: &Ty) -> Option<(Expr, i64)> {
        match selector {
            Ty::Fixed(_) => self.named_constant(written, "a value of ALT"),
            Ty::Char(_) => {
                let choice = self.typed(written, selector, "a value of ALT");
                match self.program.evaluate(&choice) {
                    Some(Constant::Chars(text)) => return Some((choice, text.first().copied().unwrap_or(b' ').into())),
                    _ if choice.ty == ast::Type::Invalid => {}
                    _ => {
                        self.error(codes::CONSTANT, written.span, "a value of ALT must be known at compile time");
                    }
                }
                None
            }
            _ => None,
        }
    }

    fn check_overlaps(&mut self, mut ranges: Vec<(i64, i64, Span)>) {
        ranges.sort_unstable();
        let mut furthest: Option<(i64, Span)> = None;
        for (first, last, span) in ranges {
            if let Some((_, other)) = furthest.filter(|(end, _)| first <= *end) {
                self.error(codes::DUPLICATE, span.max(other), "this value is chosen twice")
                    .label(span.min(other), "the first choice");
            }
            furthest = furthest.max(Some((last, span)));
        }
    }

    pub(super) fn return_statement(&mut self, written: Option<&tree::Expr>, span: Span) -> StmtKind {
        let (routine, result) = (self.frame().routine, self.frame().result.clone());
        if self.program[routine].kind == RoutineKind::Task && written.is_none() {
            self.unless_lenient(codes::CONTROL_FLOW, span, "RETURN leaves a procedure, not a task")
                .hint("write TERMINATE");
            return StmtKind::Return(None);
        }
        let fault = match (written, &result) {
            (None, Ty::Unit | Ty::Invalid) => return StmtKind::Return(None),
            (None, _) => format!("RETURN needs a value of type {} here", self.show(&result)),
            (Some(_), Ty::Unit) => "RETURN has a value only in a procedure with RETURNS".into(),
            (Some(written), _) => {
                let value = self.expression(written);
                if result.is_reference() {
                    let depth = self.frame().depth;
                    self.check_lifetime(&value, depth);
                }
                return StmtKind::Return(Some(self.coerce(value, &result)));
            }
        };
        self.error(codes::CALL, span, fault);
        StmtKind::Return(None)
    }
}
