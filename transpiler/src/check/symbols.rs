//! Nested scopes of names.

use std::rc::Rc;

use foldhash::HashMap;

use crate::source::Span;
use crate::syntax::Name;

/// One of the scopes in [`Scopes`]. The default is the outermost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ScopeId(usize);

impl ScopeId {
    /// Scopes are numbered from 0, in the order in which they were made.
    pub fn index(self) -> usize {
        self.0
    }
}

/// What a name stands for, and where it was declared.
#[derive(Debug)]
pub struct NameEntry<Meaning> {
    pub meaning: Meaning,
    pub span: Span,
}

/// A tree of scopes, of which one is current. An inner name hides an outer one.
#[derive(Debug)]
pub struct Scopes<Meaning> {
    levels: Vec<ScopeNames<Meaning>>,
    current: ScopeId,
}

#[derive(Debug)]
struct ScopeNames<Meaning> {
    parent: Option<ScopeId>,
    names: HashMap<Rc<str>, NameEntry<Meaning>>,
}

impl<Meaning> Default for Scopes<Meaning> {
    fn default() -> Self {
        Self { levels: vec![ScopeNames { parent: None, names: HashMap::default() }], current: ScopeId::default() }
    }
}

impl<Meaning> Scopes<Meaning> {
    pub fn current(&self) -> ScopeId {
        self.current
    }

    /// A new scope inside the current one, which stays current.
    pub fn add(&mut self) -> ScopeId {
        self.levels.push(ScopeNames { parent: Some(self.current), names: HashMap::default() });
        ScopeId(self.levels.len() - 1)
    }

    /// Makes a scope the current one, and gives the one that was.
    pub fn switch_to(&mut self, scope: ScopeId) -> ScopeId {
        std::mem::replace(&mut self.current, scope)
    }

    /// This scope and those around it.
    pub fn outwards_from(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |scope| self.levels[scope.0].parent)
    }

    /// Declares a name in the current scope, and gives back what it was there before.
    pub fn declare(&mut self, name: &Name, meaning: Meaning) -> Option<NameEntry<Meaning>> {
        self.levels[self.current.0].names.insert(name.text.clone(), NameEntry { meaning, span: name.span })
    }

    /// The name in the current scope alone.
    pub fn own(&mut self, name: &str) -> Option<&mut NameEntry<Meaning>> {
        self.levels[self.current.0].names.get_mut(name)
    }

    /// The name as it is seen from a scope.
    pub fn seen_from(&self, scope: ScopeId, name: &str) -> Option<&NameEntry<Meaning>> {
        self.outwards_from(scope).find_map(|scope| self.levels[scope.0].names.get(name))
    }

    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.seen_from(self.current, name).map(|known| &known.meaning)
    }

    /// Every name in and around the current scope.
    pub fn visible(&self) -> impl Iterator<Item = (&str, &Meaning)> {
        let names = self.outwards_from(self.current).flat_map(|scope| &self.levels[scope.0].names);
        names.map(|(name, known)| (&**name, &known.meaning))
    }
}
