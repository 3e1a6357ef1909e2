//! Lists of statements, and the statements for program control.

use chumsky::prelude::*;

use super::expression::{self, Expressions};
use super::{Cursor, Extra, Kind, ParserNotes, Rule, Tokens, at, declaration, here, io, task};
use crate::syntax::kit::{
    self, Expression, Fault, after, ahead, behind_parentheses, close, dispatch, ends_list, flag, kind_at, list, nested,
    new_name, optional, recovering, scope, span_of, statements, take_or_report, token,
};
use crate::syntax::pearl73::tree::{Expr, LoopHead, Statement, StatementKind};

struct Rules<'a> {
    simple: Rule<'a, StatementKind>,
    jump: Rule<'a, StatementKind>,
    assignment_or_call: Rule<'a, StatementKind>,
    compound: Rule<'a, StatementKind>,
    conditional: Rule<'a, StatementKind>,
    case: Rule<'a, StatementKind>,
    repetition: Rule<'a, StatementKind>,
    declaration: Rule<'a, StatementKind>,
    io: Rule<'a, StatementKind>,
    tasking: Rule<'a, StatementKind>,
}

/// What follows `PROBLEM;`.
pub(super) fn division<'a>() -> Rule<'a, Vec<Statement>> {
    let expressions = expression::expressions();
    let statement = recursive(|statement| unlabelled(&expressions, statement.boxed())).boxed();
    statements(&label_or(statement), &[Kind::Module])
}

/// A label counts as a statement of its own.
fn label_or<'a>(statement: Rule<'a, Statement>) -> Rule<'a, Statement> {
    let label = declaration::label_name(new_name()).then_ignore(token(Kind::Colon));
    let label = label.map_with(|label, extra| Statement { kind: StatementKind::Label(label), span: span_of(extra) });
    dispatch("a statement", [label.boxed(), statement], |[label, statement], tokens, _| {
        Some(if at_label(tokens) { label } else { statement })
    })
}

fn at_label(tokens: Tokens) -> bool {
    let kind = |index| kind_at(tokens, index);
    let number = if matches!(kind(2), Kind::Plus | Kind::Minus) { 3 } else { 2 };
    let is_indexed = kind(1) == Kind::LeftParen
        && [number, number + 1, number + 2].map(kind) == [Kind::Integer, Kind::RightParen, Kind::Colon];
    tokens[0].is_word && (is_indexed || (kind(1) == Kind::Colon && kind(0) != Kind::Activate))
}

/// Whether the first word of a statement is a name, which even a keyword may be.
pub(super) fn begins_with_name(state: &ParserNotes, tokens: Tokens) -> bool {
    let first = &tokens[0];
    if !first.is_keyword() {
        return first.is_word;
    }
    if at_label(tokens) || kind_at(tokens, 1) == Kind::Becomes {
        return true;
    }
    let Some(attribute) = state.behind_declaration_of(first) else { return false };
    // `WRITE (X);` is a call only if WRITE is a procedure, and `RETURN (X);` and `END;` never are.
    let is_callable = attribute == Kind::Proc && !stands_alone(first.kind);
    let has_parentheses = kind_at(tokens, 1) == Kind::LeftParen;
    match kind_at(tokens, if has_parentheses { behind_parentheses(tokens, 1) } else { 1 }) {
        Kind::Becomes | Kind::Dot => true,
        Kind::Semicolon if has_parentheses => is_callable || state.awaits(first.kind),
        Kind::Semicolon => is_callable && !state.awaits(first.kind),
        Kind::Comma | Kind::Esac => attribute == Kind::Colon && first.kind != Kind::End,
        _ => false,
    }
}

fn stands_alone(kind: Kind) -> bool {
    matches!(kind, Kind::Return | Kind::Skip | Kind::Suspend | Kind::Terminate | Kind::Prevent | Kind::Continue)
}

fn choose<'rules, 'a>(
    rules: &'rules Rules<'a>,
    tokens: Tokens,
    state: &ParserNotes,
) -> Option<&'rules Rule<'a, StatementKind>> {
    Some(match kind_at(tokens, 0) {
        _ if begins_with_name(state, tokens) => &rules.assignment_or_call,
        Kind::Val => &rules.assignment_or_call,
        Kind::Call | Kind::Return | Kind::Skip | Kind::Semicolon => &rules.simple,
        Kind::Goto => &rules.jump,
        Kind::Go if kind_at(tokens, 1) == Kind::To => &rules.jump,
        Kind::Begin | Kind::Group => &rules.compound,
        Kind::If => &rules.conditional,
        Kind::Case => &rules.case,
        Kind::For | Kind::From | Kind::By | Kind::To | Kind::While | Kind::Do => &rules.repetition,
        Kind::Declare | Kind::Type | Kind::Operator | Kind::Task | Kind::Taskname => &rules.declaration,
        kind if io::begins_statement(kind) => &rules.io,
        kind if task::begins_statement(kind) => &rules.tasking,
        _ if state.is_name(&tokens[0]) && !state.awaits(tokens[0].kind) => &rules.assignment_or_call,
        _ => return None,
    })
}

fn unlabelled<'a>(expressions: &Expressions<'a>, statement: Rule<'a, Statement>) -> Rule<'a, Statement> {
    let segment = nested(statement.clone().map(Box::new));
    let statement = label_or(statement);
    let begun = after(Kind::Begin, &scope(statements(&statement, &[Kind::End])));
    let block = begun.clone().then_ignore(closer(Kind::End)).map(StatementKind::Block);
    let group = after(Kind::Group, &statements(&statement, &[Kind::Fin])).then_ignore(closer(Kind::Fin));
    let compound = block.or(group.map(StatementKind::Group)).boxed();
    let routine_body = begun.then_ignore(custom(|input: &mut Cursor<'a, '_>| Ok(close(input, Kind::End))));
    let rules = Rules {
        simple: simple(expressions),
        jump: jump(expressions),
        assignment_or_call: assignment_or_call(expressions),
        compound: compound.clone(),
        conditional: conditional(expressions, &statement),
        case: case(expressions, &statement),
        repetition: repetition(expressions, &statement),
        declaration: declaration::declaration(expressions, routine_body.boxed(), segment.clone()),
        io: io::statement(expressions),
        tasking: task::statement(expressions, segment),
    };
    let kind = kit::statement(dispatch("a statement", rules, choose), &[Kind::Begin, Kind::Group]);
    let rest = kit::statement(compound, &[]);
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let kind = input.parse(&kind)?;
        // A block in what is left of a faulty statement is still searched for syntax errors.
        let (taken, left) = tokens.split_at(tokens.len() - ahead(input).len());
        let is_cut_short = kind.is_none() && taken.last().is_some_and(|last| last.kind != Kind::Semicolon);
        if is_cut_short && matches!(kind_at(left, 0), Kind::Begin | Kind::Group) {
            input.parse(&rest)?;
        }
        let taken = &tokens[..(tokens.len() - ahead(input).len()).max(1)];
        Ok(Statement { kind: kind.unwrap_or(StatementKind::Invalid), span: kit::span_of_tokens(taken) })
    })
    .boxed()
}

/// A closing keyword and its `;`. It never fails.
fn closer<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        if close(input, kind) {
            take_or_report(input, Kind::Semicolon);
        }
        Ok(())
    })
}

fn simple<'a>(Expressions { expression, designator, .. }: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let statement = choice((
        after(Kind::Call, designator).map(StatementKind::Call),
        token(Kind::Return).ignore_then(expression.clone().or_not()).map(StatementKind::Return),
        flag(Kind::Skip).map(|_| StatementKind::Skip),
    ));
    statement.then_ignore(token(Kind::Semicolon)).boxed()
}

/// A `;`, or the end of an alternative: `CASE K IN FIRST, SECOND ESAC` has no semicolons.
fn end_of_jump<'a>() -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    let ends_alternative = custom(|input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let is_divider = matches!(kind_at(tokens, 0), Kind::Comma | Kind::Out | Kind::Esac);
        if is_divider && ends_list(&input.state().0, tokens) { Ok(()) } else { Err(Fault::NOWHERE) }
    });
    token(Kind::Semicolon).ignored().or(ends_alternative)
}

fn jump<'a>(expressions: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let goto = token(Kind::Goto).or(token(Kind::Go).then_ignore(token(Kind::To)));
    goto.ignore_then(expressions.designator.clone()).then_ignore(end_of_jump()).map(StatementKind::Goto).boxed()
}

fn assignment_or_call<'a>(Expressions { assignment, target, .. }: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let parts = target.clone().then(optional(Kind::Becomes, assignment)).then_ignore(end_of_jump());
    let whole = parts.map(|(target, value)| match value {
        Some(value) => Expr::assignment(target, value),
        None => target,
    });
    whole.map(StatementKind::Expression).boxed()
}

/// The expression before `keyword`. If it is faulty, the statement goes on from that keyword.
fn head<'a>(expression: &Rule<'a, Expr>, keyword: &'static [Kind; 1]) -> Rule<'a, Expr> {
    let value = recovering(expression.clone().then_ignore(at(keyword[0].description(), keyword)), keyword);
    here().then(value).then_ignore(flag(keyword[0])).map(|(span, value)| value.unwrap_or(Expr::invalid(span))).boxed()
}

fn conditional<'a>(expressions: &Expressions<'a>, statement: &Rule<'a, Statement>) -> Rule<'a, StatementKind> {
    let otherwise = optional(Kind::Else, &statements(statement, &[Kind::Fi])).map(Option::unwrap_or_default);
    let condition = after(Kind::If, &head(&expressions.expression, &[Kind::Then]));
    group((condition, statements(statement, &[Kind::Else, Kind::Fi]), otherwise))
        .then_ignore(closer(Kind::Fi))
        .map(|(condition, first, second)| StatementKind::If(condition, first, second))
        .boxed()
}

fn case<'a>(expressions: &Expressions<'a>, statement: &Rule<'a, Statement>) -> Rule<'a, StatementKind> {
    let selector = after(Kind::Case, &head(&expressions.expression, &[Kind::In]));
    let alternatives = list(statements(statement, &[Kind::Comma, Kind::Out, Kind::Esac]));
    let otherwise = optional(Kind::Out, &statements(statement, &[Kind::Esac])).map(Option::unwrap_or_default);
    group((selector, alternatives, otherwise))
        .then_ignore(closer(Kind::Esac))
        .map(|(selector, alternatives, otherwise)| StatementKind::Case(selector, alternatives, otherwise))
        .boxed()
}

fn repetition<'a>(expressions: &Expressions<'a>, statement: &Rule<'a, Statement>) -> Rule<'a, StatementKind> {
    let [from, by, to, condition] =
        [Kind::From, Kind::By, Kind::To, Kind::While].map(|keyword| optional(keyword, &expressions.expression));
    let head = group((optional(Kind::For, &new_name().boxed()), from, by, to, condition))
        .then_ignore(at("`DO`", &[Kind::Do]))
        .map(|(counter, from, by, to, condition)| LoopHead { counter, from, by, to, condition });
    let head = recovering(head, &[Kind::Do]).then_ignore(flag(Kind::Do));
    let parts = head.then(statements(statement, &[Kind::Done])).then_ignore(closer(Kind::Done));
    scope(parts.map(|(head, body)| StatementKind::Loop(Box::new(head.unwrap_or_default()), body)))
}
