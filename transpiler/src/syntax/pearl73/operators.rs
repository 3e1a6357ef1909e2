//! Marks the tokens that are operators of the user's, with their precedence.
//!
//! An operator holds in its whole block, also before its declaration, so this is a pass of its own before the parser.

use std::collections::HashMap;

use super::token::{Kind, Token};
use super::tree::OperatorSymbol;
use crate::syntax::kit::kind_at;

/// Of a dyadic operator that has no PRECEDENCE anywhere in scope.
const DEFAULT_PRECEDENCE: u8 = 7;

#[derive(Clone, Copy, Default)]
struct Uses {
    monadic: bool,
    dyadic: bool,
    precedence: Option<u8>,
}

type Operators = HashMap<OperatorSymbol, Uses>;

pub(super) fn mark(tokens: &mut Vec<Token>) {
    if !tokens.iter().any(|token| token.kind == Kind::Operator) {
        return;
    }
    let mut declared = declarations(tokens);
    // The operators in scope, with the depth of the block that added some.
    let mut scopes = vec![(0, Operators::new())];
    let mut depth = 0_usize;
    let mut marked: Vec<Token> = Vec::with_capacity(tokens.len());
    let edges: Vec<Option<Edge>> = (0..tokens.len()).map(|index| edge(tokens, index)).collect();
    let mut input = std::mem::take(tokens).into_iter().enumerate().peekable();
    while let Some((index, mut token)) = input.next() {
        if edges[index] == Some(Edge::Opens) {
            depth += 1;
            if let Some(own) = declared.remove(&index) {
                let outer = scopes.last().map(|(_, operators)| operators.clone()).unwrap_or_default();
                scopes.push((depth, with_inner(outer, own)));
            }
        } else if edges[index] == Some(Edge::Closes) && depth > 0 {
            scopes.pop_if(|(opened, _)| *opened == depth);
            depth -= 1;
        }
        let uses = symbol(&token).and_then(|symbol| scopes.last()?.1.get(&symbol)).copied();
        if let Some(uses) = uses {
            let after_dot = marked.last().is_some_and(|last| last.kind == Kind::Dot);
            let is_dotted = after_dot
                && marked.last().is_some_and(|dot| dot.span.end == token.span.start)
                && input.peek().is_some_and(|(_, next)| next.kind == Kind::Dot && next.span.start == token.span.end);
            // In `A.RE.X`, a monadic operator RE cannot be meant.
            let selects = !uses.dyadic && marked.iter().rev().nth(1).is_some_and(ends_designator);
            if is_dotted && !selects {
                if let (Some(first), Some((_, last))) = (marked.pop(), input.next()) {
                    token.span = first.span.to(last.span);
                }
                if !token.kind.is_standard_operator() {
                    (token.kind, token.is_word) = (Kind::Indicant, false);
                }
                apply(uses, &mut token);
            } else if !after_dot && !token.kind.is_structural() {
                apply(uses, &mut token);
            }
        }
        marked.push(token);
    }
    *tokens = marked;
}

fn apply(uses: Uses, token: &mut Token) {
    token.is_monadic |= uses.monadic;
    if uses.dyadic {
        let usual = if token.rank == 0 { DEFAULT_PRECEDENCE } else { token.rank };
        token.rank = uses.precedence.unwrap_or(usual);
    }
}

fn with_inner(mut outer: Operators, inner: Operators) -> Operators {
    for (symbol, own) in inner {
        let uses = outer.entry(symbol).or_default();
        uses.monadic |= own.monadic;
        uses.dyadic |= own.dyadic;
        uses.precedence = own.precedence.or(uses.precedence);
    }
    outer
}

/// The operators of each block, by the index of the token that opens it.
fn declarations(tokens: &[Token]) -> HashMap<usize, Operators> {
    let mut declared = HashMap::<usize, Operators>::new();
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if edge(tokens, index) == Some(Edge::Opens) {
            open.push(index);
        } else if edge(tokens, index) == Some(Edge::Closes) {
            open.pop();
        } else if token.kind == Kind::Operator
            && is_statement_start(tokens, index)
            && let Some(&block) = open.last()
            && let Some(symbol) = tokens[index + 1..].iter().find(|token| token.kind != Kind::Dot).and_then(symbol)
        {
            read_heading(&tokens[index + 1..], declared.entry(block).or_default().entry(symbol).or_default());
        }
    }
    declared
}

fn read_heading(tokens: &[Token], uses: &mut Uses) {
    let (mut depth, mut groups, mut is_dyadic) = (0, 0, false);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::LeftParen => depth += 1,
            Kind::RightParen => {
                depth -= 1;
                groups += usize::from(depth == 0);
            }
            Kind::Comma if depth == 1 && groups == 0 => is_dyadic = true,
            Kind::Precedence | Kind::Prec if is_dyadic => {
                let given = tokens[index + 1].integer().filter(|given| (1..=7).contains(given));
                uses.precedence = uses.precedence.or(given.map(|given| given as u8));
            }
            Kind::Equal if groups > 0 => break,
            Kind::Semicolon | Kind::Operator => break,
            _ => {}
        }
    }
    uses.dyadic |= is_dyadic;
    uses.monadic |= !is_dyadic;
}

/// The operator that a token would be.
pub(super) fn symbol(token: &Token) -> Option<OperatorSymbol> {
    if token.kind.is_standard_operator() {
        return Some(OperatorSymbol::Standard(token.kind));
    }
    (token.is_word || token.kind == Kind::Indicant).then(|| OperatorSymbol::Indicant(token.text.clone()))
}

fn ends_designator(token: &Token) -> bool {
    token.kind == Kind::RightParen || (token.kind == Kind::Name && token.rank == 0 && !token.is_monadic)
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Opens,
    Closes,
}

/// Whether a token opens or closes a block. Its neighbours tell the keyword from a name of the same spelling.
fn edge(tokens: &[Token], index: usize) -> Option<Edge> {
    let next = tokens.get(index + 1)?;
    match tokens[index].kind {
        Kind::Module | Kind::Begin | Kind::Do => {
            let is_operand = index > 0 && matches!(tokens[index - 1].kind, Kind::Becomes | Kind::Declare | Kind::Goto);
            (!is_operand && (next.is_word || next.kind == Kind::Semicolon)).then_some(Edge::Opens)
        }
        Kind::Modend | Kind::End | Kind::Done => {
            let is_alone = is_statement_start(tokens, index) && matches!(next.kind, Kind::Semicolon | Kind::Comma);
            is_alone.then_some(Edge::Closes)
        }
        _ => None,
    }
}

fn is_statement_start(tokens: &[Token], index: usize) -> bool {
    let follows =
        matches!(kind_at(tokens, index.wrapping_sub(1)), Kind::Semicolon | Kind::Colon | Kind::Begin | Kind::Do);
    follows && kind_at(tokens, index + 1) != Kind::Becomes
}
