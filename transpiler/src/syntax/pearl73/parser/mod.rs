//! The grammar of chapter 7, with the forms that the report's examples add.
//!
//! The report reserves no words. A keyword is a name where only a name can stand, and elsewhere if its block declares it
//! as one and the tokens behind it do not tell otherwise.

mod constant;
mod declaration;
mod expression;
mod io;
mod module;
mod statement;
mod system;
mod task;

use chumsky::prelude::*;

use super::token::{Kind, Token};
use super::tree::{Module, Sign};
use crate::source::Span;
use crate::syntax::kit::{self, Grammar, ahead, kind_at, one_of};

type Tokens<'a> = kit::Tokens<'a, Kind>;
type Extra = kit::Extra<Kind>;
type Cursor<'a, 'parse> = kit::Cursor<'a, 'parse, Kind>;
type Rule<'a, Output> = kit::Rule<'a, Kind, Output>;
type ParserNotes = kit::ParserNotes<Kind>;

impl Grammar for Kind {
    type Module = Module;

    const END_IF: Kind = Kind::Fi;
    const CLOSERS: &[Kind] = &[Kind::End, Kind::Fin, Kind::Fi, Kind::Done, Kind::Esac];
    const DIVIDERS: &[Kind] = &[Kind::Else, Kind::Comma, Kind::Out];
    const CONFUSIONS: &[(&str, &str, &str)] = &[
        ("=", ":=", "`=` compares; an assignment is written `:=`"),
        (":=", "FROM", "a loop is written `FOR I FROM 1 TO 9 DO`"),
        ("REM", "MOD", "the remainder is written `MOD`"),
        ("DIV", "./.", "a division of whole numbers is written `./.`"),
    ];
    const INITIAL_VALUE_HINT: &str = "a name has one initial value, as in `DCL N INT := 0`";
    const HEADING_HINT: &str = "a procedure is declared as `DCL NAME PROC = BEGIN ... END;`";
    const NAMES_HOLD_IN_WHOLE_BLOCK: bool = true;

    fn file<'a>() -> Rule<'a, Vec<Module>> {
        module::file()
    }

    fn begins_with_name(state: &ParserNotes, tokens: Tokens) -> bool {
        statement::begins_with_name(state, tokens)
    }

    fn begins_routine(tokens: Tokens) -> bool {
        let [first, _, third] = [0, 1, 2].map(|index| kind_at(tokens, index));
        matches!((first, third), (Kind::Task | Kind::Operator, _) | (Kind::Declare, Kind::Proc))
    }
}

/// The kit's rule for this family, so that a closure needs no types.
fn token_map<'a, Output>(
    expected: &'static str,
    accept: impl Fn(&'a Token) -> Option<Output> + Copy,
) -> impl Parser<'a, Tokens<'a>, Output, Extra> + Copy {
    kit::token_map(expected, accept)
}

/// Takes nothing, and holds if the next token is one of these.
fn at<'a>(expected: &'static str, kinds: &'static [Kind]) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    token_map(expected, move |next| kinds.contains(&next.kind).then_some(())).rewind()
}

fn not_at<'a>(kinds: &'static [Kind]) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    kit::when(move |tokens| !kinds.contains(&kind_at(tokens, 0)))
}

fn integer<'a>() -> impl Parser<'a, Tokens<'a>, i64, Extra> + Copy {
    token_map("a whole number", Token::integer)
}

fn sign<'a>() -> impl Parser<'a, Tokens<'a>, Sign, Extra> + Copy {
    one_of("a whole number", &[(Kind::Plus, Sign::Plus), (Kind::Minus, Sign::Minus)])
}

/// An operand that may be left out, and the rest of its statement. Only the rest tells whether a word such as TO is the
/// operand or begins the rest, so the rest has to reach as far as the `;`.
fn maybe<'a, Operand: 'a, Rest: 'a>(
    operand: &Rule<'a, Operand>,
    rest: Rule<'a, Rest>,
) -> Rule<'a, (Option<Operand>, Rest)> {
    operand.clone().map(Some).then(rest.clone()).or(rest.map(|rest| (None, rest))).boxed()
}

/// Takes nothing, and gives the place of the next token.
fn here<'a>() -> impl Parser<'a, Tokens<'a>, Span, Extra> + Copy {
    custom(|input: &mut Cursor<'a, '_>| Ok(ahead(input).first().map(|next| next.span).unwrap_or_default()))
}
