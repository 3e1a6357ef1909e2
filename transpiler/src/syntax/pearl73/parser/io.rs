//! The statements of chapter 5.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::{Kind, Rule, at, declaration, maybe};
use crate::syntax::kit::{after, list, name, one_of, optional, token};
use crate::syntax::pearl73::tree::{DataSetKind, Expr, Formatted, Gauge, IoStatement, Standard, StatementKind, Verb};

const OUTPUT: &[(Kind, Verb)] = &[(Kind::Write, Verb::Write), (Kind::Draw, Verb::Draw)];
const INPUT: &[(Kind, Verb)] = &[(Kind::Read, Verb::Read), (Kind::See, Verb::See)];
const ANY_VERB: &str = "`READ`, `WRITE`, `SEE` or `DRAW`";

pub(super) fn statement<'a>(expressions: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let Expressions { expression, designator, .. } = expressions;
    let items = expression.clone().map(Expr::into_items).boxed();
    let gauge = after(Kind::Gauge, &name().boxed())
        .then(after(Kind::Comma, expression).repeated().collect())
        .map(|(procedure, arguments)| Gauge { procedure, arguments });
    let moving = group((after(Kind::Move, &items), after(Kind::To, &items), gauge.or_not()))
        .map(|(source, sink, gauge)| IoStatement::Move { source, sink, gauge });
    let quantity = optional(Kind::Quant, &declaration::bounds(expressions));
    let transfer = group((after(Kind::Transfer, &items), after(Kind::To, &items), quantity))
        .map(|(source, sink, quantity)| IoStatement::Transfer { source, sink, quantity });
    let io = choice([
        formatted(OUTPUT, Kind::To, &items, expression),
        formatted(INPUT, Kind::From, &items, expression),
        moving.boxed(),
        transfer.boxed(),
        file_handling(expressions),
    ]);
    let standard = token(Kind::Standard)
        .ignore_then(one_of(ANY_VERB, INPUT).or(one_of(ANY_VERB, OUTPUT)))
        .then(designator.clone())
        .map(|(verb, terminal)| StatementKind::Standard(Box::new(Standard { verb, terminal })));
    let statement = io.map(|io| StatementKind::Io(Box::new(io))).or(standard);
    statement.then_ignore(token(Kind::Semicolon)).boxed()
}

pub(super) fn begins_statement(kind: Kind) -> bool {
    matches!(kind, Kind::Write | Kind::Draw | Kind::Read | Kind::See | Kind::Move | Kind::Transfer | Kind::Standard)
        || matches!(kind, Kind::Create | Kind::Open | Kind::Delete | Kind::Close | Kind::Lock | Kind::Unlock)
}

fn formatted<'a>(
    verbs: &'static [(Kind, Verb)],
    preposition: Kind,
    items: &Rule<'a, Vec<Expr>>,
    expression: &Rule<'a, Expr>,
) -> Rule<'a, IoStatement> {
    // The brackets around several items may be left out.
    let data = list(expression.clone()).map(|all| match <[Expr; 1]>::try_from(all) {
        Ok([only]) => only.into_items(),
        Err(several) => several,
    });
    let rest = optional(preposition, items).then(optional(Kind::Format, expression));
    one_of(ANY_VERB, verbs)
        .then(maybe(&data.boxed(), rest.then_ignore(at("`;`", &[Kind::Semicolon])).boxed()))
        .map(|(verb, (items, (terminals, format)))| {
            let (items, terminals) = (items.unwrap_or_default(), terminals.unwrap_or_default());
            IoStatement::Formatted(Formatted { verb, items, terminals, format })
        })
        .boxed()
}

fn file_handling<'a>(expressions: &Expressions<'a>) -> Rule<'a, IoStatement> {
    let Expressions { expression, designator, .. } = expressions;
    let kind = choice((
        token(Kind::Bin).to(DataSetKind::Bin),
        token(Kind::Char).to(DataSetKind::Char),
        token(Kind::Graph).to(DataSetKind::Graph),
    ));
    let sizes = after(Kind::Comma, expression).repeated().at_most(3).collect::<Vec<_>>();
    let description = token(Kind::Comma).or_not().ignore_then(kind.map(Some).then(sizes).or_not());
    let device = after(Kind::Upon, designator);
    let create = group((after(Kind::Create, designator), description.map(Option::unwrap_or_default), device.clone()))
        .map(|(name, (kind, sizes), device)| IoStatement::Create { name, kind, sizes, device });
    let open = group((after(Kind::Open, designator), optional(Kind::With, expression), device.clone()))
        .map(|(file, name, device)| IoStatement::Open { file, name, device });
    let names = list(expression.clone());
    let delete = after(Kind::Delete, &names)
        .then(after(Kind::On, designator).or(device))
        .map(|(names, device)| IoStatement::Delete { names, device });
    choice([
        create.boxed(),
        open.boxed(),
        delete.boxed(),
        after(Kind::Close, &names).map(IoStatement::Close).boxed(),
        after(Kind::Lock, &names).map(IoStatement::Lock).boxed(),
        after(Kind::Unlock, &names).map(IoStatement::Unlock).boxed(),
    ])
    .boxed()
}
