//! What the parsers of both families are built from: tokens, small rules, faults, recovery and repair.
//!
//! A family lists its tokens with [`kinds`], implements [`Grammar`] for them, and calls [`parse`]. Its rules choose each
//! alternative by the first few tokens, so nothing long is parsed twice. A statement that holds others never fails once
//! it has begun, so that an error in its head spares its body.

mod expression;
mod fault;
mod habits;
mod layout;
mod names;
mod recovery;
mod repair;
mod rules;
mod site;
mod structure;
mod token;

use std::collections::HashMap;
use std::rc::Rc;

use chumsky::input::InputRef;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

pub(super) use expression::{Expression, assignments, limited, operations};
pub(super) use fault::{Fault, note};
pub(super) use names::{name, name_of, new_name, scope};
pub(super) use recovery::{close, ends_list, nested, recovering, statement, statements, take_or_report};
pub(super) use repair::parse;
pub(super) use rules::{
    advance, after, ahead, behind_parentheses, dispatch, flag, kind_at, list, one_of, optional, parenthesized, span_of,
    span_of_tokens, token, token_map, trimmed, when,
};
pub(super) use token::{Token, TokenKind, kinds};

/// Always ends with the end of the file, which only the last rule takes.
pub(super) type Tokens<'a, K> = &'a [Token<K>];
pub(super) type Extra<K> = extra::Full<Fault, SimpleState<ParserNotes<K>>, ()>;
pub(super) type Cursor<'a, 'parse, K> = InputRef<'a, 'parse, Tokens<'a, K>, Extra<K>>;
/// Boxing keeps the types, and so the time to compile them, small.
pub(super) type Rule<'a, K, Output> = Boxed<'a, 'a, Tokens<'a, K>, Output, Extra<K>>;

/// What the kit must know of a family's grammar. The family's kind of token implements it.
pub(super) trait Grammar: TokenKind {
    type Module: 'static;

    /// The keyword that closes an IF.
    const END_IF: Self;
    /// The keywords that close a statement which holds others.
    const CLOSERS: &[Self];
    /// The tokens that stand between two of its lists of statements.
    const DIVIDERS: &[Self];
    /// What people write, what they mean by it, and the hint that says so.
    const CONFUSIONS: &[(&str, &str, &str)];
    /// How a variable gets its first value.
    const INITIAL_VALUE_HINT: &str;
    /// How a procedure and a task begin.
    const HEADING_HINT: &str;
    /// Whether a name holds in its whole block, and not only from its declaration on.
    const NAMES_HOLD_IN_WHOLE_BLOCK: bool;

    /// The rule for a whole file.
    fn file<'a>() -> Rule<'a, Self, Vec<Self::Module>>;

    /// Whether the first word of a statement is a name, which even a keyword may be.
    fn begins_with_name(state: &ParserNotes<Self>, tokens: Tokens<Self>) -> bool;

    /// Whether a statement declares a procedure or a task.
    fn begins_routine(tokens: Tokens<Self>) -> bool;
}

/// What the rules note on their way. None of it is taken back when an alternative fails.
pub(super) struct ParserNotes<K> {
    /// Errors after which parsing went on.
    faults: Vec<Fault>,
    depth: u16,
    /// The rest of a module was skipped, so what is open cannot be blamed for staying so.
    is_abandoned: bool,
    /// The tokens that end the open lists of statements.
    awaited: Vec<K>,
    /// The index of the first token of the statement that is being read.
    opening: Option<usize>,
    /// In the order of their ends.
    blocks: Vec<OpenConstruct<K>>,
    /// The keywords that are declared as names in this scope or one around it.
    keyword_names: Vec<KeywordName<K>>,
    /// Those of each scope that has been read before, by the index of its first token and its depth.
    hoisted: HashMap<(usize, u16), Vec<KeywordName<K>>>,
    /// The names in all declarations, of whatever scope.
    declared: Vec<Rc<str>>,
    /// The words in text that was skipped, which may have declared them.
    pub lost_names: Vec<Rc<str>>,
}

/// A keyword that is declared as a name, and the token behind it in that declaration.
type KeywordName<K> = (Rc<str>, K);

/// Something that a keyword has to close, by the indices of its tokens.
#[derive(Clone, Copy)]
struct OpenConstruct<K> {
    /// None for a module.
    opening: Option<usize>,
    closer: K,
    /// Where the closer is, or was looked for.
    end: usize,
    is_closed: bool,
}

impl<K> Default for ParserNotes<K> {
    fn default() -> Self {
        Self {
            faults: Vec::new(),
            depth: 0,
            is_abandoned: false,
            awaited: Vec::new(),
            opening: None,
            blocks: Vec::new(),
            keyword_names: Vec::new(),
            hoisted: HashMap::new(),
            declared: Vec::new(),
            lost_names: Vec::new(),
        }
    }
}
