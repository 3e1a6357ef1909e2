//! Declarations, and the attributes in them.

use chumsky::prelude::*;

use super::expression::{self, Expressions};
use super::{Cursor, Extra, Kind, Rule, Tokens, integer, sign, token_map};
use crate::diagnostic::codes;
use crate::syntax::Name;
use crate::syntax::kit::{
    Fault, after, ahead, behind_parentheses, dispatch, flag, kind_at, list, name, name_of, nested, new_name, note,
    optional, parenthesized, scope, span_of, token,
};
use crate::syntax::pearl73::tree::{
    Attribute, Base, Bounds, Declaration, DeclarationOptions, Equivalent, Expr, Global, LabelName, Member,
    OperatorDeclaration, Routine, Sign, Statement, StatementKind, TaskDeclaration, TypeDeclaration,
};

/// `body` is `BEGIN ... END`, and `segment` one statement.
pub(super) fn declaration<'a>(
    expressions: &Expressions<'a>,
    body: Rule<'a, Vec<Statement>>,
    segment: Rule<'a, Box<Statement>>,
) -> Rule<'a, StatementKind> {
    let attribute = attribute(expressions);
    let parameters = parenthesized(
        list(member(names(new_name()), attribute.clone())).or_not().map(Option::unwrap_or_default).boxed(),
    );
    // The grammar counts the `;` after END to the block, so one may stand before the next item of the sentence.
    let own_semicolon = token(Kind::Semicolon).then(token(Kind::Comma).rewind()).or_not();
    let routine = parameters.or_not().then(body).then_ignore(own_semicolon).map_with(|(parameters, body), extra| {
        Equivalent::Routine(Routine { parameters: parameters.unwrap_or_default(), body, span: span_of(extra) })
    });
    let rules = [scope(routine), expressions.expression.clone().map(Equivalent::Expr).boxed()];
    let equivalent = dispatch("an expression", rules, |[routine, expression], tokens, _| {
        Some(if at_routine(tokens) { routine } else { expression })
    });

    let initial = optional(Kind::Becomes, &expressions.expression);
    let item = group((names(new_name()), attribute.clone(), options(), optional(Kind::Equal, &equivalent), initial))
        .map_with(|(names, attribute, options, equivalent, initial), extra| Declaration {
            names,
            attribute,
            options,
            equivalent,
            initial,
            span: span_of(extra),
        });
    let sentence = after(Kind::Declare, &list(item.boxed())).map(StatementKind::Declare);
    let named_type = group((token(Kind::Type), new_name(), after(Kind::Equal, &attribute), options()))
        .map(|(_, name, attribute, options)| TypeDeclaration { name, attribute, options })
        .map(|declaration| StatementKind::DeclareType(Box::new(declaration)));
    let simple = choice((sentence.boxed(), named_type.boxed(), operator(attribute, equivalent)));
    simple.then_ignore(token(Kind::Semicolon)).or(tasks(expressions, segment)).boxed()
}

/// Whether a block follows, perhaps behind formal parameters.
fn at_routine(tokens: Tokens) -> bool {
    match tokens {
        // No expression begins with a name and a type, so this holds even if a bracket is missing.
        [open, name, ty, ..] if open.kind == Kind::LeftParen => {
            (name.kind == Kind::Name && !name.is_monadic && ty.is_keyword() && ty.rank == 0)
                || kind_at(tokens, behind_parentheses(tokens, 0)) == Kind::Begin
        }
        _ => kind_at(tokens, 0) == Kind::Begin,
    }
}

fn operator<'a>(attribute: Rule<'a, Attribute>, equivalent: Rule<'a, Equivalent>) -> Rule<'a, StatementKind> {
    let symbol = token_map("the name of an operator", |next| {
        let is_declarable = (next.is_monadic || next.rank > 0) && !matches!(next.kind, Kind::Is | Kind::Isnt);
        is_declarable.then(|| expression::operator(next))
    });
    let number = integer().map_with(|number, extra| (number, span_of(extra)));
    let precedence = token(Kind::Precedence).or(token(Kind::Prec)).ignore_then(number).or_not();
    let operands = parenthesized(list(attribute.clone()));
    token(Kind::Operator)
        .ignore_then(group((symbol, operands, attribute, precedence, options(), after(Kind::Equal, &equivalent))))
        .map(|(operator, operands, result, precedence, options, equivalent)| {
            let declaration = OperatorDeclaration { operator, operands, result, precedence, options, equivalent };
            StatementKind::DeclareOperator(Box::new(declaration))
        })
        .boxed()
}

fn tasks<'a>(expressions: &Expressions<'a>, segment: Rule<'a, Box<Statement>>) -> Rule<'a, StatementKind> {
    let heading = group((new_name(), bounds(expressions).or_not(), options()))
        .map(|(name, bounds, options)| TaskDeclaration { name, is_taskname: true, bounds, options, segment: None })
        .boxed();
    let segment = after(Kind::Colon, &segment).map(Some).or(token(Kind::Semicolon).map(|_| None));
    let task = after(Kind::Task, &heading)
        .then(segment)
        .map(|(heading, segment)| vec![TaskDeclaration { is_taskname: false, segment, ..heading }]);
    let names = after(Kind::Taskname, &list(heading)).then_ignore(token(Kind::Semicolon));
    task.or(names).map(StatementKind::DeclareTasks).boxed()
}

fn names<'a>(name: impl Parser<'a, Tokens<'a>, Name, Extra> + Copy + 'a) -> Rule<'a, Vec<Name>> {
    parenthesized(list(name)).or(name.map(|name| vec![name])).boxed()
}

fn member<'a>(names: Rule<'a, Vec<Name>>, attribute: Rule<'a, Attribute>) -> Rule<'a, Member> {
    names.then(attribute).map(|(names, attribute)| Member { names, attribute }).boxed()
}

pub(super) fn bounds<'a>(expressions: &Expressions<'a>) -> Rule<'a, Bounds> {
    expressions.subscripts.clone().map_with(|dimensions, extra| Bounds { dimensions, span: span_of(extra) }).boxed()
}

pub(super) fn label_name<'a>(name: impl Parser<'a, Tokens<'a>, Name, Extra> + 'a) -> Rule<'a, LabelName> {
    let index = sign().or_not().then(integer());
    let index = index.map(|(sign, index)| if sign == Some(Sign::Minus) { -index } else { index });
    name.then(parenthesized(index.boxed()).or_not()).map(|(name, index)| LabelName { name, index }).boxed()
}

/// GLOBAL, RESIDENT, REENTRANT and INLINE, in any order.
fn options<'a>() -> Rule<'a, DeclarationOptions> {
    custom(|input: &mut Cursor<'a, '_>| {
        let mut options = DeclarationOptions::default();
        while let Some(next) = input.peek_ref() {
            let repeated = match next.kind {
                Kind::Resident => options.resident.replace(next.span).is_some(),
                Kind::Reentrant => options.reentrant.replace(next.span).is_some(),
                Kind::Inline => options.inline.replace(next.span).is_some(),
                Kind::Global => options.global.replace(Global { library: None, span: next.span }).is_some(),
                _ => break,
            };
            let tokens = ahead(input);
            input.next_ref();
            if repeated {
                note(input, Fault::stated(codes::DUPLICATE, "this attribute is given twice", tokens));
            }
            if next.kind == Kind::Global && names_library(&tokens[1..]) {
                options.global = Some(Global { library: input.next_ref().map(name_of), span: next.span });
            }
        }
        Ok(options)
    })
    .boxed()
}

fn names_library(tokens: Tokens) -> bool {
    let is_option = |kind| matches!(kind, Kind::Resident | Kind::Reentrant | Kind::Inline | Kind::Global);
    let next = kind_at(tokens, 1);
    let ends_options = matches!(next, Kind::Semicolon | Kind::Comma | Kind::Equal | Kind::Becomes | Kind::Colon);
    match kind_at(tokens, 0) {
        Kind::Name => true,
        kind => tokens[0].is_word && !is_option(kind) && (ends_options || is_option(next)),
    }
}

fn attribute<'a>(expressions: &Expressions<'a>) -> Rule<'a, Attribute> {
    recursive(|attribute| {
        let bounds = bounds(expressions).or_not().boxed();
        let base = base(expressions, nested(attribute));
        group((flag(Kind::Val), bounds.clone(), flag(Kind::Val), optional(Kind::Ref, &bounds), base))
            .map_with(|(value_first, bounds, value_last, reference, base), extra| Attribute {
                is_value: value_first || value_last,
                bounds,
                is_reference: reference.is_some(),
                target_bounds: reference.flatten(),
                base,
                span: span_of(extra),
            })
            .boxed()
    })
    .boxed()
}

fn base<'a>(expressions: &Expressions<'a>, attribute: Rule<'a, Attribute>) -> Rule<'a, Base> {
    type WithLength = fn(Option<Box<Expr>>) -> Base;
    let sized = token_map("a type", |next| -> Option<WithLength> {
        Some(match next.kind {
            Kind::Int => Base::Int,
            Kind::Real => Base::Real,
            Kind::Bin => Base::Bin,
            Kind::String | Kind::Char => Base::String,
            Kind::Format => Base::Format,
            Kind::Bolt => Base::Bolt,
            _ => return None,
        })
    });
    let length = parenthesized(expressions.expression.clone().map(Box::new).boxed()).or_not();
    let plain = token_map("a type", |next| {
        Some(match next.kind {
            Kind::Clock => Base::Clock,
            Kind::Duration => Base::Duration,
            Kind::Device => Base::Device,
            Kind::Interrupt => Base::Interrupt,
            Kind::Signal => Base::Signal,
            Kind::File => Base::File,
            Kind::Sema => Base::Sema,
            _ => return None,
        })
    });
    let labels = parenthesized(list(label_name(name()))).or_not().map(Option::unwrap_or_default);
    let parameters = parenthesized(list(attribute.clone()).or_not().map(Option::unwrap_or_default).boxed());
    let procedure = parameters.or_not().then(attribute.clone().map(Box::new).or_not());
    choice((
        sized.then(length).map(|(base, length)| base(length)),
        plain,
        token(Kind::Label).ignore_then(labels).map(Base::Label),
        after(Kind::Struct, &parenthesized(list(member(names(name()), attribute)))).map(Base::Struct),
        token(Kind::Proc).ignore_then(procedure).map(|(parameters, result)| Base::Procedure { parameters, result }),
        dispatch("a type", name().map(Base::Named).boxed(), |named, tokens, state| {
            tokens.first().is_some_and(|next| state.is_name(next)).then_some(named)
        }),
    ))
    .boxed()
}
