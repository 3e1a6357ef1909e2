//! Lists of statements, and the statements for program control.

use super::expression::Expressions;
use super::recovery::{at_closer, expect, expect_end, nested, skip_to};
use super::*;

type Statements<'a> = Rule<'a, Vec<Statement>>;

/// What follows `PROBLEM;`.
pub(super) fn division<'a>() -> Statements<'a> {
    let expressions = expression::expressions();
    sequence(recursive(|statement| unlabelled(&expressions, statement.boxed())).boxed())
}

/// Statements and labels, up to a keyword that an open statement waits for.
fn sequence<'a>(statement: Rule<'a, Statement>) -> Statements<'a> {
    let label = declaration::label_name()
        .then_ignore(token(Kind::Colon))
        .map_with(|label, extra| Statement { kind: StatementKind::Label(label), span: span_of(extra) });
    at_closer(false).ignore_then(label.or(statement)).repeated().collect().boxed()
}

fn unlabelled<'a>(expressions: &Expressions<'a>, statement: Rule<'a, Statement>) -> Rule<'a, Statement> {
    let statements = sequence(statement.clone());
    let segment = nested(&[], statement.map(Box::new).boxed());
    let begun = after(Kind::Begin, &nested(&[Kind::End], statements.clone()));
    let block = begun.clone().then_ignore(expect_end(Kind::End)).map(StatementKind::Block);
    let group = after(Kind::Group, &nested(&[Kind::Fin], statements.clone()));
    let group = group.then_ignore(expect_end(Kind::Fin)).map(StatementKind::Group);
    let compound = block.or(group).boxed();

    let kind = choice([
        simple(expressions),
        compound.clone(),
        conditional(expressions, &statements),
        repetition(expressions, &statements),
        declaration::declaration(expressions, begun.then_ignore(expect(Kind::End)).boxed(), segment.clone()),
        io::statement(expressions),
        task::statement(expressions, segment),
        case(expressions, &statements),
        token_map(Kind::Statement, |_| None).boxed(),
    ]);
    // What is left of a faulty statement is skipped, but a block in it is still searched for errors.
    let stray = at_closer(false).ignore_then(at(|kind| matches!(kind, Kind::Begin | Kind::Group))).then(any_ref());
    let at_block = custom(|input: &mut Cursor<'a, '_>| {
        let start = input.cursor();
        let ended = input.full_slice()[..*start.inner()].last().is_some_and(|last| last.kind == Kind::Semicolon);
        if ended { Err(Fault::default()) } else { Ok(()) }
    });
    let rest = stray.or_not().ignore_then(skip_to(&[Kind::Begin, Kind::Group]));
    let rest = rest.then_ignore(at_block.ignore_then(compound).or_not()).map(StatementKind::Invalid);
    here()
        .then(kind.recover_with(via_parser(rest)))
        .map_with(|(start, kind), extra| Statement { kind, span: start.to(span_of(extra)) })
        .boxed()
}

fn simple<'a>(expressions: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let Expressions { expression, assignment, designator, .. } = expressions;
    // `CASE K IN FIRST, SECOND ESAC` has no semicolons.
    let ends_alternative = at_closer(true).then(at(|kind| matches!(kind, Kind::Comma | Kind::Out | Kind::Esac)));
    let end = token(Kind::Semicolon).ignored().or(ends_alternative.ignored());
    let goto = token(Kind::Goto).or(token(Kind::Go).then_ignore(token(Kind::To)));
    let bare = designator.clone().then(optional(Kind::Becomes, assignment)).map(|(target, value)| match value {
        None => target,
        Some(value) => {
            let span = target.span.to(value.span);
            Expr::new(ExprKind::Assign(Box::new(target), Box::new(value)), span)
        }
    });
    let bare = at(|kind| kind.is_name() || kind == Kind::Val).ignore_then(bare).map(StatementKind::Expression);
    let jump = goto.ignore_then(designator.clone()).map(StatementKind::Goto).or(bare).then_ignore(end);
    let other = choice((
        after(Kind::Call, designator).map(StatementKind::Call),
        token(Kind::Return).ignore_then(expression.clone().or_not()).map(StatementKind::Return),
        token(Kind::Skip).or_not().map(|_| StatementKind::Skip),
    ));
    jump.or(other.then_ignore(token(Kind::Semicolon))).boxed()
}

/// The expression before `keyword`. If it is faulty, the statement goes on from that keyword.
fn head<'a>(expression: &Rule<'a, Expr>, keyword: &'static [Kind; 1]) -> Rule<'a, Expr> {
    let skipped = here().then_ignore(skip_to(keyword)).then_ignore(token(keyword[0]).or_not());
    let skipped = skipped.map(|span| Expr::new(ExprKind::Invalid, span));
    expression.clone().then_ignore(token(keyword[0])).recover_with(via_parser(skipped)).boxed()
}

fn conditional<'a>(expressions: &Expressions<'a>, statements: &Statements<'a>) -> Rule<'a, StatementKind> {
    let otherwise = optional(Kind::Else, &nested(&[Kind::Fi], statements.clone())).map(Option::unwrap_or_default);
    let condition = after(Kind::If, &head(&expressions.expression, &[Kind::Then]));
    group((condition, nested(&[Kind::Else, Kind::Fi], statements.clone()), otherwise))
        .then_ignore(expect_end(Kind::Fi))
        .map(|(condition, first, second)| StatementKind::If(condition, first, second))
        .boxed()
}

fn case<'a>(expressions: &Expressions<'a>, statements: &Statements<'a>) -> Rule<'a, StatementKind> {
    let selector = after(Kind::Case, &head(&expressions.expression, &[Kind::In]));
    let alternatives = nested(&[Kind::Comma, Kind::Out, Kind::Esac], list(statements.clone()));
    let otherwise = optional(Kind::Out, &nested(&[Kind::Esac], statements.clone())).map(Option::unwrap_or_default);
    group((selector, alternatives, otherwise))
        .then_ignore(expect_end(Kind::Esac))
        .map(|(selector, alternatives, otherwise)| StatementKind::Case(selector, alternatives, otherwise))
        .boxed()
}

fn repetition<'a>(expressions: &Expressions<'a>, statements: &Statements<'a>) -> Rule<'a, StatementKind> {
    let part = |keyword| optional(keyword, &expressions.expression);
    let counter = optional(Kind::For, &name().boxed());
    let head = group((counter.clone(), part(Kind::From), part(Kind::By), part(Kind::To), part(Kind::While)))
        .then_ignore(token(Kind::Do))
        .map(|(counter, from, by, to, condition)| LoopHead { counter, from, by, to, condition });
    let skipped = counter.then_ignore(skip_to(&[Kind::Do])).then_ignore(token(Kind::Do).or_not());
    let head = head.recover_with(via_parser(skipped.map(|counter| LoopHead { counter, ..LoopHead::default() })));
    at(|kind| matches!(kind, Kind::For | Kind::From | Kind::By | Kind::To | Kind::While | Kind::Do))
        .ignore_then(head)
        .then(nested(&[Kind::Done], statements.clone()))
        .then_ignore(expect_end(Kind::Done))
        .map(|(head, body)| StatementKind::Loop(Box::new(head), body))
        .boxed()
}
