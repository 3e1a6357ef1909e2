//! The untyped tree of the 1973 language. It keeps what was written; the checker says what it means.

mod declaration;
mod expression;
mod io;
mod statement;
mod system;

pub(crate) use declaration::*;
pub(crate) use expression::*;
pub(crate) use io::*;
pub(crate) use statement::*;
pub(crate) use system::*;

use std::rc::Rc;

use crate::ast::Comment;
use crate::source::Span;

/// An identifier, in upper case.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl std::fmt::Display for Name {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.text)
    }
}

#[derive(Debug)]
pub(crate) struct File {
    pub modules: Vec<Module>,
    pub comments: Vec<Comment>,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub library: Option<Name>,
    pub system: Vec<Connection>,
    /// Only declarations belong here, which the checker sees to.
    pub problem: Vec<Statement>,
    /// The names in connections that could not be parsed.
    pub lost_names: Vec<Name>,
    pub span: Span,
}
