//! The statements of chapter 5.

use super::expression::Expressions;
use super::*;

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
        formatted(&[Kind::Write, Kind::Draw], Kind::To, &items, expression),
        formatted(&[Kind::Read, Kind::See], Kind::From, &items, expression),
        moving.boxed(),
        transfer.boxed(),
        file_handling(expressions),
    ]);
    let standard = token(Kind::Standard)
        .ignore_then(verb(&[Kind::Read, Kind::Write, Kind::See, Kind::Draw]))
        .then(designator.clone())
        .map(|(verb, terminal)| StatementKind::Standard(Box::new(Standard { verb, terminal })));
    let statement = io.map(|io| StatementKind::Io(Box::new(io))).or(standard);
    at(starts_statement).ignore_then(statement).then_ignore(token(Kind::Semicolon)).boxed()
}

fn starts_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Write | Draw | Read | See | Move | Transfer | Create | Open | Delete | Close | Lock | Unlock | Standard
    )
}

fn verb<'a>(keywords: &[Kind]) -> Rule<'a, Verb> {
    let verbs = keywords.iter().map(|&keyword| {
        token(keyword).to(match keyword {
            Kind::Read => Verb::Read,
            Kind::Write => Verb::Write,
            Kind::See => Verb::See,
            _ => Verb::Draw,
        })
    });
    choice(verbs.collect::<Vec<_>>()).boxed()
}

fn formatted<'a>(
    keywords: &[Kind],
    preposition: Kind,
    items: &Rule<'a, Vec<Expr>>,
    expression: &Rule<'a, Expr>,
) -> Rule<'a, IoStatement> {
    group((verb(keywords), items.clone().or_not(), optional(preposition, items), optional(Kind::Format, expression)))
        .map(|(verb, items, terminals, format)| {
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
