//! Types, declarations and the headings of routines.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::{Extra, Rule, Tokens, expression, io, token_map, when};
use crate::syntax::kit::{
    after, flag, kind_at, list, name, name_of, nested, new_name, optional, parenthesized, span_of, token, trimmed,
};
use crate::syntax::pearl90::token::Kind;
use crate::syntax::pearl90::tree::{
    Attribute, AttributeKind, Declaration, Definition, Dimensions, Expr, ExprKind, Heading, Name, Operator,
    QualifiedType, TypeKind, TypeSpec,
};

/// The rules for types, which refer to each other.
#[derive(Clone)]
pub(super) struct Types<'a> {
    pub base: Rule<'a, TypeSpec>,
    qualified: Rule<'a, QualifiedType>,
}

pub(super) fn starts_data_type(kind: Kind) -> bool {
    use Kind::{Bit, Char, Clock, Duration, Fixed, Float, Ref, Struct};
    matches!(kind, Fixed | Float | Bit | Char | Clock | Duration | Struct | Ref)
}

fn starts_type(kind: Kind) -> bool {
    use Kind::{Bolt, Dation, Entry, Interrupt, Inv, Procedure, Sema, Signal, Task};
    starts_data_type(kind) || matches!(kind, Inv | Procedure | Entry | Task | Sema | Bolt | Interrupt | Signal | Dation)
}

/// Types hold expressions and expressions hold types, so both are made together.
pub(super) fn types_and_expressions<'a>() -> (Types<'a>, Expressions<'a>) {
    let base = recursive(|inner| {
        let inner = nested(inner);
        let expressions = expression::expressions(&inner);
        base_type(&Types { qualified: qualified(&inner, &expressions), base: inner }, &expressions)
    });
    let base = base.boxed();
    let expressions = expression::expressions(&base);
    (Types { qualified: qualified(&base, &expressions), base }, expressions)
}

fn qualified<'a>(base: &Rule<'a, TypeSpec>, expressions: &Expressions<'a>) -> Rule<'a, QualifiedType> {
    let rank = parenthesized(token(Kind::Comma).repeated().count()).map(|commas| Dimensions::Rank(commas + 1));
    let bound = |bound: Expr| match bound.kind {
        ExprKind::Range(lower, upper) => (Some(*lower), *upper),
        _ => (None, bound),
    };
    let bounds = expressions.arguments.clone().map(move |all| Dimensions::Bounds(all.into_iter().map(bound).collect()));
    let parts = rank.or(bounds).or_not().then(flag(Kind::Inv)).then(base.clone());
    parts.map(|((dimensions, is_inv), base)| QualifiedType { dimensions, is_inv, base }).boxed()
}

fn base_type<'a>(types: &Types<'a>, expressions: &Expressions<'a>) -> Rule<'a, TypeSpec> {
    let sized = token_map("a type", |next| {
        matches!(next.kind, Kind::Fixed | Kind::Float | Kind::Bit | Kind::Char).then_some(next.kind)
    });
    let size = parenthesized(expressions.expression.clone().map(Box::new)).or_not();
    let component = definition(names(name()), types, empty().to(Vec::new()).boxed());
    let components = component.separated_by(token(Kind::Comma)).collect();
    let procedure = token(Kind::Procedure).or(token(Kind::Entry));
    let kind = choice((
        token(Kind::Char).then(parenthesized(empty())).to(TypeKind::AnyChars).boxed(),
        sized.then(size).map(|(kind, size)| TypeKind::Sized(kind, size)).boxed(),
        token(Kind::Struct)
            .ignore_then(components.delimited_by(token(Kind::LeftBracket), token(Kind::RightBracket)))
            .map(TypeKind::Struct)
            .boxed(),
        after(Kind::Ref, &types.qualified).map(|target| TypeKind::Ref(target.into())).boxed(),
        procedure.ignore_then(heading(types, false)).map(|heading| TypeKind::Procedure(heading.into())).boxed(),
        io::dation(&types.base, expressions).map(|dation| TypeKind::Dation(dation.into())).boxed(),
        token_map("a type", |next| {
            Some(match next.kind {
                Kind::Clock => TypeKind::Clock,
                Kind::Duration => TypeKind::Duration,
                Kind::Task => TypeKind::Task,
                Kind::Sema => TypeKind::Sema,
                Kind::Bolt => TypeKind::Bolt,
                Kind::Interrupt => TypeKind::Interrupt,
                Kind::Signal => TypeKind::Signal,
                Kind::Global | Kind::Init | Kind::Ident | Kind::Preset | Kind::Created => return None,
                kind if next.is_word && !starts_type(kind) && !kind.is_structural() => TypeKind::Named(name_of(next)),
                _ => return None,
            })
        })
        .boxed(),
    ));
    kind.map_with(|kind, extra| TypeSpec { kind, span: span_of(extra) }).boxed()
}

fn names<'a>(name: impl Parser<'a, Tokens<'a>, Name, Extra> + Copy + 'a) -> Rule<'a, Vec<Name>> {
    parenthesized(list(name)).or(name.map(|name| vec![name])).boxed()
}

fn definition<'a>(
    names: Rule<'a, Vec<Name>>,
    types: &Types<'a>,
    attributes: Rule<'a, Vec<Attribute>>,
) -> Rule<'a, Definition> {
    let parts = names.then(types.qualified.clone()).then(attributes);
    parts
        .map_with(|((names, ty), attributes), extra| Definition { names, ty, attributes, span: span_of(extra) })
        .boxed()
}

/// Whether a parameter of a procedure type begins with a name or a list of them, and not with its type.
fn is_named(tokens: Tokens) -> bool {
    let (first, second) = (kind_at(tokens, 0), kind_at(tokens, 1));
    match (first, second) {
        (Kind::LeftParen, _) => tokens[1].is_word,
        (_, Kind::LeftParen) => !starts_type(first),
        (Kind::Inv | Kind::Ref | Kind::Dation | Kind::Struct | Kind::Procedure | Kind::Entry, _) => false,
        _ => tokens[0].is_word && tokens[1].is_word && second != Kind::Ident,
    }
}

/// The parameters and the result. `declares_names` tells a routine's own heading from a procedure type.
pub(super) fn heading<'a>(types: &Types<'a>, declares_names: bool) -> Rule<'a, Heading> {
    let names = match declares_names {
        true => names(new_name()),
        false => when(is_named).ignore_then(names(name())).or_not().map(Option::unwrap_or_default).boxed(),
    };
    let ident = token(Kind::Ident).map(|word| Attribute { kind: AttributeKind::Ident(None), span: word.span });
    let parameter = definition(names, types, ident.or_not().map(Vec::from_iter).boxed());
    let parameters = parenthesized(parameter.separated_by(token(Kind::Comma)).collect().map(trimmed)).or_not();
    let result = optional(Kind::Returns, &parenthesized(types.qualified.clone()));
    let make = |(parameters, result): (Option<_>, _)| Heading { parameters: parameters.unwrap_or_default(), result };
    parameters.then(result).map(make).boxed()
}

pub(super) fn attributes<'a>(expressions: &Expressions<'a>) -> Rule<'a, Vec<Attribute>> {
    let values = parenthesized(list(expressions.expression.clone()));
    let object = parenthesized(expressions.designator.clone());
    let kind = choice((
        after(Kind::Global, &parenthesized(name()).or_not().boxed()).map(AttributeKind::Global),
        after(Kind::Init, &values).map(AttributeKind::Init),
        after(Kind::Preset, &values).map(AttributeKind::Preset),
        after(Kind::Created, &object).map(AttributeKind::Created),
        after(Kind::Ident, &object.or_not().boxed()).map(AttributeKind::Ident),
        after(Kind::Priority, &expressions.expression).map(AttributeKind::Priority),
        token(Kind::Main).to(AttributeKind::Main),
        token(Kind::Resident).or(token(Kind::Reent)).to(AttributeKind::Ignored),
    ));
    kind.map_with(|kind, extra| Attribute { kind, span: span_of(extra) }).repeated().collect().map(trimmed).boxed()
}

pub(super) fn operator_name<'a>() -> impl Parser<'a, Tokens<'a>, Operator, Extra> + Copy {
    token_map("the name of an operator", |next| {
        (next.is_word || next.kind.rank() > 0).then(|| Operator { kind: next.kind, name: name_of(next) })
    })
}

/// The declarations that hold no statements, without their `;`.
pub(super) fn declaration<'a>(types: &Types<'a>, expressions: &Expressions<'a>) -> Rule<'a, Declaration> {
    let attributes = attributes(expressions);
    let specified = names(new_name()).then_ignore(token(Kind::Colon).or_not()).boxed();
    let rank = parenthesized(expressions.expression.clone());
    let format = token(Kind::Colon).then(token(Kind::Format)).ignore_then(parenthesized(io::formats(expressions)));
    choice((
        name().then(format).map(|(name, items)| Declaration::Format(name, items)),
        after(Kind::Declare, &list(definition(names(new_name()), types, attributes.clone()))).map(Declaration::Declare),
        after(Kind::Specify, &list(definition(specified, types, attributes))).map(Declaration::Specify),
        after(Kind::Length, &types.base).map(Declaration::Length),
        token(Kind::Type).ignore_then(name()).then(types.base.clone()).map(|(name, ty)| Declaration::Type(name, ty)),
        token(Kind::Precedence)
            .ignore_then(operator_name())
            .then(rank)
            .map(|(operator, rank)| Declaration::Precedence(operator, rank)),
    ))
    .boxed()
}
