//! Marks the operators that a program declares, since their ranks decide how expressions are parsed.

use std::collections::HashMap;
use std::rc::Rc;

use super::token::{Kind, Token};

const LOOSEST_RANK: u8 = 7;

#[derive(Default)]
struct Declared {
    rank: Option<u8>,
    is_dyadic: bool,
    is_monadic: bool,
}

pub(super) fn mark(tokens: &mut [Token]) {
    tokens.split_inclusive_mut(|token| token.kind == Kind::Modend).for_each(mark_module);
}

fn mark_module(tokens: &mut [Token]) {
    let mut operators: HashMap<Rc<str>, Declared> = HashMap::new();
    for statement in tokens.split(|token| token.kind == Kind::Semicolon) {
        let [keyword, name, open, rest @ ..] = statement else { continue };
        match (keyword.kind, open.kind, rest) {
            (Kind::Precedence, Kind::LeftParen, [rank, ..]) => {
                let rank = rank.text.parse().ok().filter(|rank| (1..=LOOSEST_RANK).contains(rank));
                operators.entry(name.text.clone()).or_default().rank = rank;
            }
            (Kind::Operator, Kind::LeftParen, _) => {
                let declared = operators.entry(name.text.clone()).or_default();
                *if has_two_parameters(rest) { &mut declared.is_dyadic } else { &mut declared.is_monadic } = true;
            }
            _ => {}
        }
    }
    if operators.is_empty() {
        return;
    }
    for token in tokens.iter_mut().filter(|token| !token.kind.is_class() || token.is_word) {
        let Some(declared) = operators.get(&token.text) else { continue };
        token.is_monadic |= declared.is_monadic;
        if declared.is_dyadic && token.rank == 0 {
            token.rank = declared.rank.unwrap_or(LOOSEST_RANK);
        }
    }
}

/// Looks for a comma that is neither in a STRUCT nor in the `(,)` of an array.
fn has_two_parameters(heading: &[Token]) -> bool {
    let mut brackets = 0;
    heading.windows(2).take_while(|pair| pair[1].kind != Kind::Returns).any(|pair| {
        brackets += i32::from(pair[0].kind == Kind::LeftBracket) - i32::from(pair[0].kind == Kind::RightBracket);
        brackets == 0 && pair[1].kind == Kind::Comma && !matches!(pair[0].kind, Kind::LeftParen | Kind::Comma)
    })
}
