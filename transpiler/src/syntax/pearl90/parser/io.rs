//! Dation types, input and output statements, and formats.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::{Rule, declaration, token_map, when};
use crate::syntax::kit::{
    after, behind_parentheses, flag, kind_at, list, name_of, nested, one_of, optional, parenthesized, span_of, token,
};
use crate::syntax::pearl90::token::Kind;
use crate::syntax::pearl90::tree::{
    Access, DationClass, DationSpec, Direction, Expr, ExprKind, Extent, FormatItem, FormatKind, IoOperation,
    IoStatement, Literal, Name, StmtKind, TypeSpec,
};

/// What may follow the class of a dation.
#[derive(Clone)]
enum Property {
    Dimensions(Vec<Extent>),
    Tfu,
    Access(Access),
    Cyclic(bool),
    Stream(bool),
    Control,
}

pub(super) fn dation<'a>(data_type: &Rule<'a, TypeSpec>, expressions: &Expressions<'a>) -> Rule<'a, DationSpec> {
    const DIRECTIONS: &[(Kind, Direction)] =
        &[(Kind::In, Direction::In), (Kind::Out, Direction::Out), (Kind::Inout, Direction::InOut)];
    let at_type = when(|tokens| kind_at(tokens, 0) == Kind::Name || declaration::starts_data_type(kind_at(tokens, 0)));
    let element = at_type.ignore_then(data_type.clone()).boxed();
    let basic = token(Kind::All).to(None).or(element.clone().or_not()).boxed();
    let class = choice((
        after(Kind::Basic, &basic).map(DationClass::Basic),
        token(Kind::All).to(DationClass::All),
        token_map("ALPHIC, BASIC, ALL or a type", |next| (next.kind == Kind::Alphic).then_some(DationClass::Alphic)),
        element.map(DationClass::Typed),
    ));
    // A parameter may take any dation.
    let class = class.or(token(Kind::Ident).rewind().to(DationClass::Alphic));
    let head =
        token(Kind::Dation).ignore_then(one_of("IN, OUT or INOUT", DIRECTIONS).or_not()).then(flag(Kind::System));
    let parts = head.then(class).boxed().then(property(expressions).repeated().collect::<Vec<_>>());
    let make = |(((direction, is_system), class), properties): (_, Vec<Property>), span| {
        let (dimensions, access, is_cyclic, is_stream) = (None, None, None, None);
        let mut dation =
            DationSpec { direction, is_system, class, dimensions, has_tfu: false, access, is_cyclic, is_stream, span };
        for property in properties {
            match property {
                Property::Dimensions(extents) => dation.dimensions = Some(extents),
                Property::Tfu => dation.has_tfu = true,
                Property::Access(access) => dation.access = Some(access),
                Property::Cyclic(is_cyclic) => dation.is_cyclic = Some(is_cyclic),
                Property::Stream(is_stream) => dation.is_stream = Some(is_stream),
                Property::Control => {}
            }
        }
        dation
    };
    parts.map_with(move |parts, extra| make(parts, span_of(extra))).boxed()
}

fn property<'a>(expressions: &Expressions<'a>) -> Rule<'a, Property> {
    let extent = token(Kind::Star).to(Extent::Unlimited).or(expressions.expression.clone().map(Extent::Size));
    let extents = parenthesized(list(extent.or_not().map(|extent| extent.unwrap_or(Extent::Unstated))));
    choice((
        after(Kind::Dim, &extents).map(Property::Dimensions),
        token(Kind::Tfu).then(flag(Kind::Max)).to(Property::Tfu),
        after(Kind::Control, &parenthesized(token(Kind::All))).to(Property::Control),
        token_map("`;`", |next| match next.kind {
            Kind::Direct => Some(Property::Access(Access::Direct)),
            Kind::Forward => Some(Property::Access(Access::Forward)),
            Kind::Forback => Some(Property::Access(Access::Forback)),
            Kind::Cyclic | Kind::Nocycl => Some(Property::Cyclic(next.kind == Kind::Cyclic)),
            Kind::Stream | Kind::Nostream => Some(Property::Stream(next.kind == Kind::Stream)),
            _ => None,
        }),
    ))
    .boxed()
}

pub(super) fn formats<'a>(expressions: &Expressions<'a>) -> Rule<'a, Vec<FormatItem>> {
    let whole_number =
        |digits: &str, span| Some(Expr::new(ExprKind::Literal(Literal::Fixed(digits.parse().ok()?, None)), span));
    let arguments = parenthesized(list(expressions.expression.clone())).or_not().map(Option::unwrap_or_default);
    // A group without a factor is told from a factor by what follows its `)`.
    let at_factor = when(|tokens| {
        kind_at(tokens, 0) == Kind::LeftParen && {
            let following = &tokens[behind_parentheses(tokens, 0)];
            following.is_word || following.kind == Kind::LeftParen
        }
    });
    let factor =
        token_map("a format", move |next| whole_number(&next.text, next.span).filter(|_| next.kind == Kind::Integer))
            .or(at_factor.ignore_then(parenthesized(expressions.expression.clone())));
    // The lexer has taken the `2E3` of `2E3(11,2)` for a number.
    let joined = token_map("a format", move |next| {
        let factor = whole_number(next.text.strip_suffix("E3").filter(|_| next.kind == Kind::Real)?, next.span)?;
        Some((Some(factor), Name { text: "E3".into(), span: next.span }))
    });
    recursive(|formats| {
        let word = token_map("a format or a position", |next| next.is_word.then(|| name_of(next)));
        let word = word.then(arguments.clone()).map(|(name, arguments)| FormatKind::Word(name, arguments));
        let group = parenthesized(nested(formats)).map(FormatKind::Group);
        let joined =
            joined.then(arguments).map(|((factor, name), arguments)| (factor, FormatKind::Word(name, arguments)));
        let item = joined.or(factor.or_not().then(group.or(word)));
        list(item.map_with(|(factor, kind), extra| FormatItem { factor, kind, span: span_of(extra) }))
    })
    .boxed()
}

pub(super) fn statement<'a>(expressions: &Expressions<'a>) -> Rule<'a, StmtKind> {
    use IoOperation::{Close, ConvertFrom, ConvertTo, Get, Open, Put, Read, Send, Take, Write};
    const OPENING: &[(Kind, IoOperation)] = &[(Kind::Open, Open), (Kind::Close, Close)];
    const OUTPUT: &[(Kind, IoOperation)] = &[(Kind::Put, Put), (Kind::Write, Write), (Kind::Send, Send)];
    const INPUT: &[(Kind, IoOperation)] = &[(Kind::Get, Get), (Kind::Read, Read), (Kind::Take, Take)];
    const CONVERSION: &[(Kind, IoOperation)] = &[(Kind::To, ConvertTo), (Kind::From, ConvertFrom)];
    let items = list(expressions.expression.clone()).or_not().map(Option::unwrap_or_default).boxed();
    let head = choice((
        one_of("a statement", OUTPUT).then(items.clone()).then_ignore(token(Kind::To)),
        one_of("a statement", INPUT).then(items.clone()).then_ignore(token(Kind::From)),
        one_of("a statement", OPENING).map(|operation| (operation, Vec::new())),
        after(Kind::Convert, &items).then(one_of("`TO` or `FROM`", CONVERSION)).map(|(items, way)| (way, items)),
    ));
    // RTOS-UH needs no comma before the EXCLUSIVE of OPEN.
    let exclusive = when(|tokens| &*tokens[0].text == "EXCLUSIVE").ignore_then(formats(expressions)).or_not();
    let formats = formats(expressions).then(exclusive).map(|(mut first, rest)| {
        first.extend(rest.into_iter().flatten());
        first
    });
    let parts = head.boxed().then(expressions.expression.clone()).then(optional(Kind::By, &formats.boxed()));
    let make = |(((operation, items), object), formats): (_, Option<_>)| {
        StmtKind::Io(Box::new(IoStatement { operation, items, object, formats: formats.unwrap_or_default() }))
    };
    parts.map(make).boxed()
}
