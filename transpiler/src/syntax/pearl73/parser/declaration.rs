//! Declarations, and the attributes in them.

use super::expression::Expressions;
use super::fault::Stated;
use super::*;
use crate::diagnostic::codes;

static REPEATED_OPTION: Stated = Stated(codes::DUPLICATE, "this attribute is given twice");

/// `body` is `BEGIN ... END`, and `segment` one statement.
pub(super) fn declaration<'a>(
    expressions: &Expressions<'a>,
    body: Rule<'a, Vec<Statement>>,
    segment: Rule<'a, Box<Statement>>,
) -> Rule<'a, StatementKind> {
    let attribute = attribute(expressions);
    let parameters = parenthesized(list(member(attribute.clone())).or_not().map(Option::unwrap_or_default).boxed());
    // The grammar counts the `;` after END to the block, so one may stand before the next item of the sentence.
    let own_semicolon = token(Kind::Semicolon).then(token(Kind::Comma).rewind()).or_not();
    let routine = parameters.or_not().then(body).then_ignore(own_semicolon).map_with(|(parameters, body), extra| {
        Equivalent::Routine(Routine { parameters: parameters.unwrap_or_default(), body, span: span_of(extra) })
    });
    let equivalent = routine.or(expressions.expression.clone().map(Equivalent::Expr)).boxed();

    let initial = optional(Kind::Becomes, &expressions.expression);
    let item = group((names(), attribute.clone(), options(), optional(Kind::Equal, &equivalent), initial)).map_with(
        |(names, attribute, options, equivalent, initial), extra| Declaration {
            names,
            attribute,
            options,
            equivalent,
            initial,
            span: span_of(extra),
        },
    );
    let sentence = after(Kind::Declare, &list(item.boxed())).map(StatementKind::Declare);
    let named_type = group((token(Kind::Type), name(), after(Kind::Equal, &attribute), options()))
        .map(|(_, name, attribute, options)| TypeDeclaration { name, attribute, options })
        .map(|declaration| StatementKind::DeclareType(Box::new(declaration)));
    // After a routine a missing `;` must not undo the whole declaration.
    let end = custom(|input: &mut Cursor<'a, '_>| {
        let start = input.cursor();
        let after_routine = input.full_slice()[..*start.inner()].last().is_some_and(|last| last.kind == Kind::End);
        if after_routine { Ok(()) } else { Err(Fault::default()) }
    });
    let end = token(Kind::Semicolon).ignored().or(end.ignore_then(recovery::expect(Kind::Semicolon)));
    let simple = choice((sentence.boxed(), named_type.boxed(), operator(attribute, equivalent))).then_ignore(end);
    at(|kind| matches!(kind, Kind::Declare | Kind::Type | Kind::Operator | Kind::Task | Kind::Taskname))
        .ignore_then(simple.or(tasks(expressions, segment)))
        .boxed()
}

fn operator<'a>(attribute: Rule<'a, Attribute>, equivalent: Rule<'a, Equivalent>) -> Rule<'a, StatementKind> {
    let symbol = token_map(Kind::Indicant, |next| {
        let is_declarable = (next.is_monadic || next.precedence > 0) && !matches!(next.kind, Kind::Is | Kind::Isnt);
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
    let heading = group((name(), bounds(expressions).or_not(), options()))
        .map(|(name, bounds, options)| TaskDeclaration { name, is_taskname: true, bounds, options, segment: None })
        .boxed();
    let segment = after(Kind::Colon, &segment).map(Some).or(token(Kind::Semicolon).map(|_| None));
    let task = after(Kind::Task, &heading)
        .then(segment)
        .map(|(heading, segment)| vec![TaskDeclaration { is_taskname: false, segment, ..heading }]);
    let names = after(Kind::Taskname, &list(heading)).then_ignore(token(Kind::Semicolon));
    task.or(names).map(StatementKind::DeclareTasks).boxed()
}

fn names<'a>() -> Rule<'a, Vec<Name>> {
    name().map(|name| vec![name]).or(parenthesized(list(name().boxed()))).boxed()
}

fn member<'a>(attribute: Rule<'a, Attribute>) -> Rule<'a, Member> {
    names().then(attribute).map(|(names, attribute)| Member { names, attribute }).boxed()
}

pub(super) fn bounds<'a>(expressions: &Expressions<'a>) -> Rule<'a, Bounds> {
    expressions.subscripts.clone().map_with(|dimensions, extra| Bounds { dimensions, span: span_of(extra) }).boxed()
}

pub(super) fn label_name<'a>() -> Rule<'a, LabelName> {
    let index = sign().or_not().then(integer());
    let index = index.map(|(sign, index)| if sign == Some(Sign::Minus) { -index } else { index });
    name().then(parenthesized(index.boxed()).or_not()).map(|(name, index)| LabelName { name, index }).boxed()
}

/// GLOBAL, RESIDENT, REENTRANT and INLINE, in any order.
fn options<'a>() -> Rule<'a, Options> {
    custom(|input: &mut Cursor<'a, '_>| {
        let mut options = Options::default();
        while let Some(next) = input.peek_ref() {
            let repeated = match next.kind {
                Kind::Resident => options.resident.replace(next.span).is_some(),
                Kind::Reentrant => options.reentrant.replace(next.span).is_some(),
                Kind::Inline => options.inline.replace(next.span).is_some(),
                Kind::Global => options.global.replace(Global { library: None, span: next.span }).is_some(),
                _ => break,
            };
            input.next_ref();
            if repeated {
                input.emit(Fault::stated(&REPEATED_OPTION, next.span));
            }
            if next.kind == Kind::Global && input.peek_ref().is_some_and(|library| library.kind.is_name()) {
                options.global = Some(Global { library: input.next_ref().and_then(name_of), span: next.span });
            }
        }
        Ok(options)
    })
    .boxed()
}

fn attribute<'a>(expressions: &Expressions<'a>) -> Rule<'a, Attribute> {
    recursive(|attribute| {
        let is_value = || token(Kind::Val).or_not().map(|given| given.is_some());
        let bounds = bounds(expressions).or_not().boxed();
        let base = base(expressions, recovery::nested(&[], attribute.boxed()));
        group((is_value(), bounds.clone(), is_value(), optional(Kind::Ref, &bounds), base))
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
    let sized = token_map(Kind::Attribute, |next| -> Option<WithLength> {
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
    let plain = token_map(Kind::Attribute, |next| {
        Some(match next.kind {
            Kind::Clock => Base::Clock,
            Kind::Duration => Base::Duration,
            Kind::Device => Base::Device,
            Kind::Interrupt => Base::Interrupt,
            Kind::Signal => Base::Signal,
            Kind::File => Base::File,
            Kind::Sema => Base::Sema,
            Kind::Name => Base::Named(name_of(next)?),
            _ => return None,
        })
    });
    let labels = parenthesized(list(label_name())).or_not().map(Option::unwrap_or_default);
    let parameters = parenthesized(list(attribute.clone()).or_not().map(Option::unwrap_or_default).boxed());
    let procedure = parameters.or_not().then(attribute.clone().map(Box::new).or_not());
    choice((
        sized.then(length).map(|(base, length)| base(length)),
        plain,
        token(Kind::Label).ignore_then(labels).map(Base::Label),
        after(Kind::Struct, &parenthesized(list(member(attribute)))).map(Base::Struct),
        token(Kind::Proc).ignore_then(procedure).map(|(parameters, result)| Base::Procedure { parameters, result }),
    ))
    .boxed()
}
