//! The grammar. Every alternative is chosen by its first few tokens, so nothing long is parsed twice.

mod constant;
mod declaration;
mod expression;
mod io;
mod module;
mod statement;
mod task;

use chumsky::prelude::*;

use super::token::{Kind, Token};
use super::tree::{Module, Name};
use crate::source::Span;
use crate::syntax::kit::{self, Grammar, ahead, kind_at, name_of, take_or_report};

type Tokens<'a> = kit::Tokens<'a, Kind>;
type Extra = kit::Extra<Kind>;
type Cursor<'a, 'parse> = kit::Cursor<'a, 'parse, Kind>;
type Rule<'a, Output> = kit::Rule<'a, Kind, Output>;
type ParserNotes = kit::ParserNotes<Kind>;

impl Grammar for Kind {
    type Module = Module;
    const END_IF: Kind = Kind::Fin;
    const CLOSERS: &[Kind] = &[Kind::End, Kind::Fin];
    const DIVIDERS: &[Kind] = &[Kind::Else, Kind::Alt, Kind::Out];
    const CONFUSIONS: &[(&str, &str, &str)] = &[
        ("=", "==", "`=` assigns; a comparison is written `==`"),
        (":=", "==", "`:=` assigns; a comparison is written `==`"),
        ("==", ":=", "`==` compares; an assignment is written `:=`"),
        (":=", "FROM", "a loop is written `FOR i FROM 1 TO 9 REPEAT`"),
        ("=", "FROM", "a loop is written `FOR i FROM 1 TO 9 REPEAT`"),
        ("MOD", "REM", "the remainder is written `REM`"),
        ("DIV", "//", "a division of whole numbers is written `//`"),
        ("XOR", "EXOR", "the exclusive or is written `EXOR`"),
    ];
    const INITIAL_VALUE_HINT: &str = "an initial value is written `INIT(...)`";
    const HEADING_HINT: &str = "the name comes first, as in `name: PROC;` and `name: TASK;`";
    const NAMES_HOLD_IN_WHOLE_BLOCK: bool = false;

    fn file<'a>() -> Rule<'a, Vec<Module>> {
        module::file()
    }

    fn begins_with_name(state: &ParserNotes, tokens: Tokens) -> bool {
        statement::begins_with_name(state, tokens)
    }

    fn begins_routine(tokens: Tokens) -> bool {
        let kinds = [0, 1, 2].map(|index| kind_at(tokens, index));
        matches!(kinds, [Kind::Operator, ..] | [_, Kind::Colon, Kind::Procedure | Kind::Task])
    }
}

/// The kit's rule for this family, so that a closure needs no types.
fn token_map<'a, Output>(
    expected: &'static str,
    accept: impl Fn(&'a Token) -> Option<Output> + Copy,
) -> impl Parser<'a, Tokens<'a>, Output, Extra> + Copy {
    kit::token_map(expected, accept)
}

/// Likewise.
fn when<'a>(test: impl Fn(Tokens<'a>) -> bool + Copy) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    kit::when(test)
}

/// A word that is no keyword but has a meaning at this place.
fn word<'a>(text: &'static str) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    token_map("`;`", move |next| (next.is_word && &*next.text == text).then_some(()))
}

/// A closing keyword with the name after it and its `;`. It never fails.
fn closer<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, (Span, Option<Name>), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let mut name = None;
        if kit::close(input, kind) {
            let is_named = kind != Kind::Fin && tokens[1].is_word && kind_at(tokens, 2) == Kind::Semicolon;
            if is_named && !tokens[1].kind.is_structural() {
                name = input.next_ref().map(name_of);
            }
            take_or_report(input, Kind::Semicolon);
        }
        Ok((tokens[0].span, name))
    })
}
