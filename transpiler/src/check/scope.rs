//! Nested scopes of names.

use foldhash::HashMap;

/// A stack of scopes, in which an inner name hides an outer one.
#[derive(Debug)]
pub struct Scopes<Meaning> {
    levels: Vec<HashMap<String, Meaning>>,
}

impl<Meaning> Default for Scopes<Meaning> {
    fn default() -> Self {
        Self { levels: vec![HashMap::default()] }
    }
}

impl<Meaning> Scopes<Meaning> {
    pub fn enter(&mut self) {
        self.levels.push(HashMap::default());
    }

    pub fn leave(&mut self) {
        self.levels.pop();
    }

    /// Declares a name in the innermost scope, and gives back what it meant there before.
    pub fn declare(&mut self, name: &str, meaning: Meaning) -> Option<Meaning> {
        self.levels.last_mut()?.insert(name.to_owned(), meaning)
    }

    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.levels.iter().rev().find_map(|level| level.get(name))
    }

    /// A visible name that differs from `name` only in letter case or by one letter, for a hint.
    pub fn similar(&self, name: &str) -> Option<&str> {
        let candidates = self.levels.iter().flat_map(HashMap::keys).map(String::as_str);
        candidates
            .filter(|known| known.eq_ignore_ascii_case(name) || (name.len() > 3 && one_edit_apart(known, name)))
            .min()
    }
}

pub(super) fn one_edit_apart(first: &str, second: &str) -> bool {
    let prefix = first.bytes().zip(second.bytes()).take_while(|(one, other)| one == other).count();
    let suffix = first.bytes().rev().zip(second.bytes().rev()).take_while(|(one, other)| one == other).count();
    first.len().abs_diff(second.len()) <= 1 && prefix + suffix + 1 >= first.len().max(second.len())
}
