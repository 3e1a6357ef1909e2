//! Statements. One that holds others never fails once it has begun, so that an error in its head spares its body.

use chumsky::prelude::*;

use super::declaration::Types;
use super::expression::Expressions;
use super::{Cursor, Extra, ParserNotes, Rule, Tokens, closer, declaration, io, task, token_map, when};
use crate::source::Span;
use crate::syntax::kit::{
    self, after, ahead, behind_parentheses, dispatch, ends_list, flag, kind_at, name, nested, new_name, optional,
    parenthesized, recovering, scope, span_of_tokens, statements, take_or_report, token, trimmed,
};
use crate::syntax::pearl90::token::Kind;
use crate::syntax::pearl90::tree::{
    Alternative, Block, Case, Declaration, Expr, ExprKind, Loop, LoopHead, Name, Reaction, Routine, RoutineKind, Stmt,
    StmtKind,
};

struct Rules<'a> {
    empty: Rule<'a, StmtKind>,
    assignment_or_call: Rule<'a, StmtKind>,
    declaration: Rule<'a, StmtKind>,
    routine: Rule<'a, StmtKind>,
    block: Rule<'a, StmtKind>,
    conditional: Rule<'a, StmtKind>,
    case: Rule<'a, StmtKind>,
    repetition: Rule<'a, StmtKind>,
    jump: Rule<'a, StmtKind>,
    tasking: Rule<'a, StmtKind>,
    synchronizing: Rule<'a, StmtKind>,
    reaction: Rule<'a, StmtKind>,
    io: Rule<'a, StmtKind>,
}

pub(super) fn statement<'a>() -> Rule<'a, Stmt> {
    let (types, expressions) = declaration::types_and_expressions();
    recursive(|statement| {
        let kind = dispatch("a statement", rules(&statement.boxed(), &types, &expressions), choose);
        let kind = kit::statement(kind, &[Kind::Repeat, Kind::Begin]).map(|kind| kind.unwrap_or(StmtKind::Invalid));
        let label = name().then_ignore(token(Kind::Colon));
        custom(move |input: &mut Cursor<'a, '_>| {
            let mut labels: Vec<Name> = Vec::new();
            while at_label(ahead(input)) {
                labels.push(input.parse(label)?);
            }
            let tokens = ahead(input);
            // A label may stand directly before the word that ends its list.
            if let Some(last) = labels.last().filter(|_| ends_list(&input.state().0, tokens)) {
                return Ok(Stmt { span: Span { start: last.span.end, ..last.span }, labels, kind: StmtKind::Empty });
            }
            let kind = input.parse(&kind)?;
            if matches!(kind, StmtKind::Invalid) {
                // What was taken for a label may be the name in a faulty heading.
                input.state().0.lost_names.extend(labels.iter().map(|label| label.text.clone()));
            }
            Ok(Stmt { labels, kind, span: span_of_tokens(&tokens[..tokens.len() - ahead(input).len()]) })
        })
    })
    .boxed()
}

/// Whether `name:` is followed by what declares that name.
fn at_heading(tokens: Tokens) -> bool {
    matches!(kind_at(tokens, 2), Kind::Procedure | Kind::Task | Kind::Format)
        && !matches!(kind_at(tokens, 3), Kind::Becomes | Kind::Colon)
}

fn at_label(tokens: Tokens) -> bool {
    kind_at(tokens, 1) == Kind::Colon && tokens[0].is_word && !at_heading(tokens)
}

/// Whether the first word of a statement is a name, which even a keyword may be.
pub(super) fn begins_with_name(state: &ParserNotes, tokens: Tokens) -> bool {
    let first = &tokens[0];
    if !first.is_keyword() {
        return first.is_word;
    }
    let is_declared = state.is_name(first);
    match kind_at(tokens, 1) {
        Kind::Becomes | Kind::Colon | Kind::Dot => true,
        Kind::LeftParen if is_declared || matches!(first.kind, Kind::Read | Kind::Write) => {
            match kind_at(tokens, behind_parentheses(tokens, 1)) {
                Kind::Semicolon => !first.kind.is_structural(),
                following => matches!(following, Kind::Becomes | Kind::Dot),
            }
        }
        Kind::Semicolon => {
            let stands_alone =
                matches!(first.kind, Kind::Exit | Kind::Suspend | Kind::Terminate | Kind::Prevent | Kind::Induce);
            is_declared && !stands_alone && !first.kind.is_structural()
        }
        _ => false,
    }
}

fn choose<'rules, 'a>(
    rules: &'rules Rules<'a>,
    tokens: Tokens,
    state: &ParserNotes,
) -> Option<&'rules Rule<'a, StmtKind>> {
    use Kind::{
        Activate, After, All, At, Begin, By, Call, Case, Close, Colon, Cont, Continue, Convert, Cpp, Declare, Disable,
        Enable, Enter, Every, Exit, For, Format, Free, From, Get, Goto, If, Induce, Leave, Length, On, Open, Operator,
        Precedence, Prevent, Put, Read, Release, Repeat, Request, Reserve, Resume, Return, Semaset, Semicolon, Send,
        Specify, Suspend, Take, Terminate, To, Trigger, Type, When, While, Write,
    };
    Some(match kind_at(tokens, 0) {
        _ if kind_at(tokens, 1) == Colon && tokens[0].is_word => match kind_at(tokens, 2) {
            Format => &rules.declaration,
            _ => &rules.routine,
        },
        _ if begins_with_name(state, tokens) => &rules.assignment_or_call,
        Cont => &rules.assignment_or_call,
        Declare | Specify | Length | Type | Precedence => &rules.declaration,
        Operator => &rules.routine,
        Begin => &rules.block,
        If => &rules.conditional,
        Case => &rules.case,
        For | From | By | To | While | Repeat => &rules.repetition,
        Call | Exit | Goto | Return | Cpp => &rules.jump,
        At | When | After | All | Every | Activate | Continue | Resume | Suspend | Terminate | Prevent => {
            &rules.tasking
        }
        Request | Release | Reserve | Free | Enter | Leave | Enable | Disable | Trigger | Semaset | Induce => {
            &rules.synchronizing
        }
        On => &rules.reaction,
        Open | Close | Put | Get | Read | Write | Send | Take | Convert => &rules.io,
        Semicolon => &rules.empty,
        _ => return None,
    })
}

pub(super) fn inline_code<'a>() -> Rule<'a, StmtKind> {
    let piece = token(Kind::Foreign).or(token(Kind::OldForeign)).map(|piece| &*piece.text);
    let pieces = parenthesized(piece.repeated().at_least(1).collect::<Vec<_>>());
    after(Kind::Cpp, &pieces).map(|pieces| StmtKind::InlineCode(pieces.join("\n"))).boxed()
}

fn closed<'a>(statement: impl Parser<'a, Tokens<'a>, StmtKind, Extra> + 'a) -> Rule<'a, StmtKind> {
    statement.then_ignore(token(Kind::Semicolon)).boxed()
}

fn rules<'a>(statement: &Rule<'a, Stmt>, types: &Types<'a>, expressions: &Expressions<'a>) -> Rules<'a> {
    let Expressions { expression, assignment, designator, .. } = expressions;
    let body = statements(statement, &[Kind::End]).then(closer(Kind::End));
    let body = scope(body.map(|(statements, (end, name))| Block { statements, name, end }));

    let at_cont = when(|tokens| kind_at(tokens, 0) == Kind::Cont && tokens[1].is_word);
    let target = at_cont.ignore_then(expression.clone()).or(designator.clone());
    let assignment_or_call = target.then(optional(Kind::Becomes, assignment)).map(|parts| match parts {
        (target, Some(value)) => StmtKind::Assign(target, value),
        (call, None) => StmtKind::Call(call),
    });

    let jump = choice((
        after(Kind::Call, designator).map(StmtKind::Call),
        token(Kind::Exit).ignore_then(name().or_not()).map(StmtKind::Exit),
        token(Kind::Goto).ignore_then(name()).map(StmtKind::Goto),
        token(Kind::Return).ignore_then(expression.clone().or_not()).map(|value| StmtKind::Return(value.map(bare))),
        inline_code(),
    ));
    let reaction_body = token(Kind::Semicolon).to(None).or(after(Kind::Colon, &nested(statement.clone())).map(Some));
    let reaction = after(Kind::On, designator).then(task::status(expression)).then(reaction_body);
    let declaration = declaration::declaration(types, expressions);
    Rules {
        empty: closed(empty().to(StmtKind::Empty)),
        assignment_or_call: closed(assignment_or_call),
        declaration: closed(declaration.map(|declaration| StmtKind::Declaration(declaration.into()))),
        routine: routine(&body, types, expressions),
        block: after(Kind::Begin, &body).map(StmtKind::Block).boxed(),
        conditional: conditional(statement, expression),
        case: case(statement, expressions),
        repetition: repetition(&body, expression),
        jump: closed(jump),
        tasking: closed(task::tasking(expressions)),
        synchronizing: closed(task::synchronizing(expressions)),
        reaction: reaction
            .map(|((signal, status), body)| StmtKind::On(Reaction { signal, status, body }.into()))
            .boxed(),
        io: closed(io::statement(expressions)),
    }
}

fn bare(value: Expr) -> Expr {
    if let ExprKind::Parenthesized(inner) = value.kind { *inner } else { value }
}

/// `keyword expression`, which one of `following` must follow.
fn head<'a>(keyword: Kind, expression: &Rule<'a, Expr>, following: &'static [Kind]) -> Rule<'a, Expr> {
    let is_followed = token_map(following[0].description(), |next| following.contains(&next.kind).then_some(()));
    let value = recovering(expression.clone().then_ignore(is_followed.rewind()), following);
    token(keyword).then(value).map(|(word, value)| value.unwrap_or(Expr::new(ExprKind::Invalid, word.span))).boxed()
}

fn conditional<'a>(statement: &Rule<'a, Stmt>, expression: &Rule<'a, Expr>) -> Rule<'a, StmtKind> {
    let condition = head(Kind::If, expression, &[Kind::Then, Kind::Else]).then_ignore(custom(|input: &mut Cursor| {
        if matches!(kind_at(ahead(input), 0), Kind::Then | Kind::Else) {
            take_or_report(input, Kind::Then);
        }
        Ok(())
    }));
    let then = statements(statement, &[Kind::Else, Kind::Fin]);
    let otherwise = optional(Kind::Else, &statements(statement, &[Kind::Fin])).map(Option::unwrap_or_default);
    let parts = condition.then(then).then(otherwise).then_ignore(closer(Kind::Fin));
    parts.map(|((condition, then), otherwise)| StmtKind::If(condition, then, otherwise)).boxed()
}

fn case<'a>(statement: &Rule<'a, Stmt>, expressions: &Expressions<'a>) -> Rule<'a, StmtKind> {
    let selector = head(Kind::Case, &expressions.expression, &[Kind::Alt, Kind::Semicolon]);
    let selector = selector.then_ignore(token(Kind::Semicolon).repeated());
    let choices = when(|tokens| kind_at(tokens, 0) == Kind::LeftParen)
        .ignore_then(recovering(expressions.arguments.clone(), &[]));
    let body = statements(statement, &[Kind::Alt, Kind::Out, Kind::Fin]);
    let alternative = token(Kind::Alt).then(choices.or_not()).then(body).map(|((word, choices), body)| {
        let lost = || vec![Expr::new(ExprKind::Invalid, word.span)];
        Alternative {
            span: word.span,
            choices: choices.map_or(Vec::new(), |choices| choices.unwrap_or_else(lost)),
            body,
        }
    });
    let otherwise = optional(Kind::Out, &statements(statement, &[Kind::Fin])).map(Option::unwrap_or_default);
    let parts =
        selector.then(alternative.repeated().collect().map(trimmed)).then(otherwise).then_ignore(closer(Kind::Fin));
    let make =
        |((selector, alternatives), otherwise)| StmtKind::Case(Case { selector, alternatives, otherwise }.into());
    parts.map(make).boxed()
}

fn repetition<'a>(body: &Rule<'a, Block>, expression: &Rule<'a, Expr>) -> Rule<'a, StmtKind> {
    let [from, by, to, condition] =
        [Kind::From, Kind::By, Kind::To, Kind::While].map(|word| optional(word, expression));
    // Programs write BY on either side of TO.
    let steps = from.then(by.clone()).then(to).then(by).boxed();
    let head = optional(Kind::For, &new_name().boxed()).then(steps).then(condition);
    let head =
        head.then_ignore(token(Kind::Repeat).rewind()).map(|((counter, (((from, by), to), late_by)), condition)| {
            LoopHead { counter, from, by: by.or(late_by), to, condition }
        });
    let parts = recovering(head, &[Kind::Repeat]).then_ignore(flag(Kind::Repeat)).then(body.clone());
    scope(parts.map(|(head, body): (Option<LoopHead>, Block)| {
        let lost = || LoopHead { to: Some(Expr::new(ExprKind::Invalid, body.end)), ..LoopHead::default() };
        StmtKind::Loop(Loop { head: head.unwrap_or_else(lost), body }.into())
    }))
}

fn routine<'a>(body: &Rule<'a, Block>, types: &Types<'a>, expressions: &Expressions<'a>) -> Rule<'a, StmtKind> {
    let operator = token(Kind::Operator).ignore_then(declaration::operator_name());
    let named = choice((
        when(|tokens| kind_at(tokens, 2) == Kind::Task).ignore_then(name()).map(|name| (name, RoutineKind::Task)),
        new_name().map(|name| (name, RoutineKind::Procedure)),
    ));
    let named = named.then_ignore(token(Kind::Colon)).then_ignore(token(Kind::Procedure).or(token(Kind::Task)));
    let start = operator.map(|operator| (operator.name, RoutineKind::Operator(operator.kind))).or(named);
    let heading = declaration::heading(types, true).then(declaration::attributes(expressions));
    let rest = scope(recovering(heading.then_ignore(token(Kind::Semicolon)), &[]).then(body.clone()));
    let make = |((name, kind), (heading, body)): (_, (Option<_>, _))| {
        let (heading, attributes) = heading.unzip();
        let routine = Routine { name, kind, heading, attributes: attributes.unwrap_or_default(), body };
        StmtKind::Declaration(Declaration::Routine(routine).into())
    };
    start.then(rest).map(make).boxed()
}
