//! Names, and the keywords that a program declares as names.

use chumsky::prelude::*;

use super::rules::position;
use super::{Cursor, Extra, Fault, Grammar, ParserNotes, Rule, Token, Tokens, ahead, kind_at, token_map, when};
use crate::syntax::Name;

impl<K: Grammar> ParserNotes<K> {
    pub fn is_name(&self, token: &Token<K>) -> bool {
        token.kind == K::NAME || self.behind_declaration_of(token).is_some()
    }

    /// For a keyword that is a name here, the token behind it in its declaration, which often tells what it names.
    pub fn behind_declaration_of(&self, token: &Token<K>) -> Option<K> {
        self.keyword_names.iter().rfind(|(text, _)| token.is_word && *text == token.text).map(|(_, behind)| *behind)
    }
}

pub(in crate::syntax) fn name_of<K>(token: &Token<K>) -> Name {
    Name { text: token.text.clone(), span: token.span }
}

/// Any word, at a place where only a name can stand.
pub(in crate::syntax) fn name<'a, K: Grammar>() -> impl Parser<'a, Tokens<'a, K>, Name, Extra<K>> + Copy {
    token_map("a name", |next: &Token<K>| next.is_word.then(|| name_of(next)))
}

/// A name that is being declared. If it is a keyword, it counts as a name in its scope.
pub(in crate::syntax) fn new_name<'a, K: Grammar>() -> impl Parser<'a, Tokens<'a, K>, Name, Extra<K>> + Copy {
    custom(|input: &mut Cursor<'a, '_, K>| {
        let tokens = ahead(input);
        let Some(next) = tokens.first().filter(|next| next.is_word) else {
            return Err(Fault::expected("a name", tokens));
        };
        let state = &mut input.state().0;
        if next.is_keyword() && state.behind_declaration_of(next) != Some(kind_at(tokens, 1)) {
            state.keyword_names.push((next.text.clone(), kind_at(tokens, 1)));
        }
        state.declared.push(next.text.clone());
        input.next_ref();
        Ok(name_of(next))
    })
}

/// A scope: keywords that are declared as names inside it are keywords again after it.
///
/// Where names hold before their declarations, a scope that declares such a name is read a second time, knowing it.
pub(in crate::syntax) fn scope<'a, K: Grammar, Inner: 'a>(
    inner: impl Parser<'a, Tokens<'a, K>, Inner, Extra<K>> + 'a,
) -> Rule<'a, K, Inner> {
    custom(move |input: &mut Cursor<'a, '_, K>| {
        let (start, place) = (input.save(), (position(input), input.state().0.depth));
        let state = &mut input.state().0;
        let outer = state.keyword_names.len();
        let noted = (state.faults.len(), state.blocks.len(), state.lost_names.len());
        let is_new = state.hoisted.get(&place).inspect(|&own| state.keyword_names.extend_from_slice(own)).is_none();
        let mut result = input.parse(&inner);
        let state = &mut input.state().0;
        if K::NAMES_HOLD_IN_WHOLE_BLOCK && is_new && result.is_ok() && state.keyword_names.len() > outer {
            state.hoisted.insert(place, state.keyword_names[outer..].to_vec());
            state.faults.truncate(noted.0);
            state.blocks.truncate(noted.1);
            state.lost_names.truncate(noted.2);
            input.rewind(start);
            // A rule that fails takes along the furthest fault that chumsky has seen, which is one of the first reading.
            _ = input.parse(when(|_| false));
            result = input.parse(&inner);
        }
        input.state().0.keyword_names.truncate(outer);
        result
    })
    .boxed()
}
