//! Lists of statements, blocks and loops, and the jumps that leave them.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{ident, number, spelled};
use super::names::{self, free_name};
use super::place::Form;
use super::types::as_path;
use crate::analysis::tree::{self, declares};
use crate::ast::{Comment, Constant, Expr, ExprKind, LabelId, TaskOperation, Type};
use crate::lowered::{Loop, Stmt, StmtKind};

/// A block, loop or closure that jumps can leave or repeat.
#[derive(Default)]
pub(super) struct JumpTarget {
    name: String,
    /// The labels that `break` reaches.
    exits: Vec<LabelId>,
    /// The labels that `continue` reaches.
    repeats: Vec<LabelId>,
    is_loop: bool,
    is_closure: bool,
    is_named: bool,
}

impl JumpTarget {
    pub(super) fn of_loop(exits: Vec<LabelId>, repeats: Vec<LabelId>) -> Self {
        Self { exits, repeats, is_loop: true, ..Self::default() }
    }

    pub(super) fn of_closure(exits: Vec<LabelId>) -> Self {
        Self { exits, is_closure: true, ..Self::default() }
    }
}

pub(super) fn leading_labels<'a>(statements: impl Iterator<Item = &'a Stmt>) -> Vec<LabelId> {
    statements
        .map_while(|statement| if let StmtKind::Label(label) = statement.kind { Some(label) } else { None })
        .collect()
}

impl Emitter<'_> {
    /// With `is_tail`, the end of the list is the end of the function, and its last statement gives the result.
    pub(super) fn statements(&mut self, list: &[Stmt], is_tail: bool) -> TokenStream {
        let list = self.function.without_implied_jump(list);
        let (outer, mut tokens) = (self.function.scope.len(), TokenStream::new());
        let (may_cut, mut written) = (self.may_cut_list(), 0);
        for (index, statement) in
            list.iter().enumerate().filter(|(_, statement)| !matches!(statement.kind, StmtKind::Label(_)))
        {
            if index < written {
                continue;
            }
            if may_cut && let Some(section) = self.next_section(&list[index..]) {
                tokens.extend(self.section(section));
                written = index + section.len();
                continue;
            }
            let is_last_label =
                |later: &Stmt| matches!(later.kind, StmtKind::Label(_)) && self.function.gives_nothing();
            let is_tail =
                is_tail && list[index + 1..].iter().all(|later| self.is_idle_return(later) || is_last_label(later));
            if self.function.before_recursion.take_if(|span| *span == statement.span).is_some() {
                tokens.extend(quote!(recursion_checkpoint();));
            }
            if self.is_idle_declaration(statement) {
                continue;
            }
            // What a statement of the source has become stays together.
            let may_part = list[..index].last().is_none_or(|before| before.span.start != statement.span.start);
            tokens.extend(self.statement_mark(statement.span, may_part));
            if let StmtKind::InlineCode(code) = &statement.kind {
                tokens.extend(self.inline_code(code, statement));
            }
            let code = self.statement(statement, &list[index + 1..], is_tail);
            tokens.extend(self.with_closing_comments(code, statement));
        }
        self.function.scope.truncate(outer);
        tokens
    }

    pub(super) fn statement(&mut self, statement: &Stmt, following: &[Stmt], is_tail: bool) -> TokenStream {
        match &statement.kind {
            StmtKind::Declare(variable) => {
                [self.comments_of_moved(*variable, statement.span), self.declaration(*variable)].into_iter().collect()
            }
            StmtKind::Define(locals, body) => self.definition(locals, body, statement.span),
            StmtKind::Block(body) => self.block(body, leading_labels(following.iter()), is_tail),
            StmtKind::Loop(head) => {
                let exits = leading_labels(following.iter());
                self.retry(head, &exits, is_tail).unwrap_or_else(|| self.repetition(head, exits))
            }
            StmtKind::If(condition, then, otherwise) => self.branches(None, condition, then, otherwise, is_tail),
            StmtKind::Case(case) => self.choice(case, is_tail),
            StmtKind::Catch(catch) => self.catch(catch, is_tail),
            StmtKind::Return(_) | StmtKind::Fail(_) => self.closed_statement(statement, is_tail),
            _ => self.closed_statement(statement, self.gives_value(statement)),
        }
    }

    pub(super) fn inline_code(&mut self, code: &str, statement: &Stmt) -> TokenStream {
        self.comment_mark(&[Comment { span: statement.span, text: format!("Inline C++, not translated: {code}") }])
    }

    /// Writes a body that jumps may leave, and gives its label if one of them needs it.
    pub(super) fn with_target<Body>(
        &mut self,
        mut target: JumpTarget,
        body: impl FnOnce(&mut Self) -> Body,
    ) -> (Option<TokenStream>, Body) {
        let source_name = target
            .exits
            .iter()
            .chain(&target.repeats)
            .map(|&label| &self.program[label].name)
            .find(|name| !name.is_empty());
        let is_taken = |name: &str| self.function.targets.iter().any(|outer| outer.name == name);
        let default = if target.is_loop { "outer" } else { "block" };
        target.name = free_name(
            names::LetterCase::Snake,
            source_name.map_or(default, String::as_str),
            if target.is_loop { "loop" } else { "inner" },
            &is_taken,
        );
        self.function.targets.push(target);
        let body = body(self);
        let label = self
            .function
            .targets
            .pop()
            .filter(|target| target.is_named)
            .map(|target| spelled(&format!("'{}:", target.name)));
        (label, body)
    }

    pub(super) fn jump(&mut self, label: LabelId, statement: &Stmt) -> TokenStream {
        let targets = &mut self.function.targets;
        let Some(depth) =
            targets.iter().rposition(|target| target.exits.contains(&label) || target.repeats.contains(&label))
        else {
            self.impossible(statement.span, "this jump");
        };
        let is_innermost = depth + 1 == targets.len();
        let target = &mut targets[depth];
        if target.is_closure {
            return quote!(return Ok(()));
        }
        let keyword = if target.repeats.contains(&label) { quote!(continue) } else { quote!(break) };
        // A jump to a label of the source shows that label.
        let is_source_label = !self.program[label].name.is_empty();
        if is_innermost && target.is_loop && !is_source_label {
            return keyword;
        }
        target.is_named = true;
        let name = spelled(&format!("'{}", target.name));
        quote!(#keyword #name)
    }

    fn block(&mut self, body: &[Stmt], exits: Vec<LabelId>, is_tail: bool) -> TokenStream {
        if exits.iter().any(|&label| tree::jumps_to(body, label)) {
            let (label, body) = self.with_target(JumpTarget { exits, ..JumpTarget::default() }, |emitter| {
                emitter.statements(body, is_tail)
            });
            return quote!(#label { #body });
        }
        let statements = self.statements(body, is_tail);
        if declares(body) { quote!({ #statements }) } else { statements }
    }

    fn repetition(&mut self, head: &Loop, exits: Vec<LabelId>) -> TokenStream {
        let repeats = [leading_labels(head.body.iter()), leading_labels(head.body.iter().rev())].concat();
        let (outer, outer_counters) = (self.function.scope.len(), self.function.counters.len());
        let (opening, first) = if head.counter.is_some() || head.to.is_some() {
            let counts = self.counts(head);
            let interval = self.certainties().counter_interval(head);
            self.function.counters.extend(head.counter.zip(interval));
            self.function.repeats += 1;
            let counter = head
                .counter
                .filter(|&counter| self.function.usage[counter].read)
                .map_or(ident("_"), |counter| self.bind(counter, Form::default()));
            let stop = head
                .condition
                .as_ref()
                .map(|condition| self.condition(&tree::negated(condition.clone())).into_condition())
                .into_iter();
            (quote!(for #counter in #counts), quote!(#(if #stop { break; })*))
        } else {
            self.function.repeats += 1;
            let opening = match &head.condition {
                Some(condition) => {
                    [quote!(while), self.loop_condition(condition).into_condition()].into_iter().collect()
                }
                None => quote!(loop),
            };
            let may_await =
                self.function.closures == 0 && self.function.routine.is_some_and(|id| self.analysis.effects[id].waits);
            let checkpoint = match head.spins(self.program) && may_await {
                true => quote!(checkpoint_async().await;),
                false => quote!(checkpoint();),
            };
            (opening, if always_waits(&head.body) { TokenStream::new() } else { checkpoint })
        };
        let target = JumpTarget::of_loop(exits, repeats);
        let (label, body) = self.with_target(target, |emitter| emitter.statements(&head.body, false));
        self.function.scope.truncate(outer);
        self.function.counters.truncate(outer_counters);
        self.function.repeats -= 1;
        quote!(#label #opening { #first #body })
    }

    /// The iterator of a counting loop. It holds the loop's checkpoint.
    fn counts(&mut self, head: &Loop) -> TokenStream {
        let widest = [&head.from, &head.by, &head.to]
            .into_iter()
            .flatten()
            .map(|part| if let Type::Fixed(precision) = part.ty { precision } else { 63 })
            .max();
        let ty =
            head.counter.map_or(Type::Fixed(widest.unwrap_or(0).max(31)), |counter| self.program[counter].ty.clone());
        let path = as_path(self.value_type(&ty), false);
        let [from, by, to] = [&head.from, &head.by, &head.to].map(|part| part.as_ref().map(|part| self.count(part)));
        let from = from.unwrap_or(number(1));
        let is_read = head.counter.is_some_and(|counter| self.function.usage[counter].read);
        match (by, to) {
            (by, Some(to))
                if ty == Type::Fixed(self.vocabulary.counter_precision) || !is_read && ty != Type::Fixed(63) =>
            {
                let by = by.into_iter();
                quote!(from(#from) #(.by(#by))* .to(#to))
            }
            (None, Some(to)) => quote!(#path::range(#from, #to)),
            (Some(by), Some(to)) => quote!(#path::range_by(#from, #by, #to)),
            (by, None) => {
                let by = by.unwrap_or(number(1));
                quote!(#path::counting(#from, #by))
            }
        }
    }

    /// Whether it leaves no trace as the last statement of the function.
    pub(super) fn is_idle_return(&self, statement: &Stmt) -> bool {
        matches!(statement.kind, StmtKind::Return(None)) && self.function.gives_nothing()
    }
}

/// A loop that lets time pass in every round needs no checkpoint.
fn always_waits(body: &[Stmt]) -> bool {
    let is_positive = |time: &Expr| matches!(time.kind, ExprKind::Constant(Constant::Duration(1..)));
    let waits = |statement: &Stmt| match &statement.kind {
        StmtKind::Task(task, _) if task.task.is_none() => match (&task.operation, &task.schedules[..]) {
            (TaskOperation::DelayFor(time), []) => is_positive(time),
            (TaskOperation::Resume, [schedule]) => schedule.after.as_ref().is_none_or(is_positive),
            _ => false,
        },
        _ => false,
    };
    body.iter().position(waits).is_some_and(|first| tree::jumps_in(&body[..first]).is_empty())
}
