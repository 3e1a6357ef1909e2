//! The layout for `pearl2rs run`, in which an edit of the source changes little of what rustc has cached.
//!
//! Rustc checks a function as a whole, in a time that grows faster than its length. It compiles a module as a whole, and
//! again when one of its lines moves. So each routine gets a module in a file of its own, and so does each
//! [section](super::sections) of a long routine. Comments are left out, since some of them name lines.

use proc_macro2::TokenStream;
use quote::quote;
use xxhash_rust::xxh64::xxh64;

use super::Emitter;
use super::code::ident;
use super::render::Draft;
use crate::ast::RoutineId;
use crate::source::Span;

/// What the files of a crate are made for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CrateLayout {
    #[default]
    ForReading,
    ForRebuilding,
}

impl Emitter<'_> {
    /// It stays the same when other routines come and go. No name from the source starts so, or has two `_` in a row.
    pub(super) fn part_name(&self, routine: RoutineId) -> String {
        format!("_part_{}", self.names.routines[routine.index()])
    }

    /// A method in a module of its own must be seen from the others.
    pub(super) fn method_visibility(&self, for_reading: TokenStream) -> TokenStream {
        if self.layout == CrateLayout::ForReading { for_reading } else { quote!(pub(crate)) }
    }

    /// Puts the items into a new module below the file of a PEARL module, and gives the declaration of that.
    pub(super) fn part(&mut self, name: &str, items: TokenStream, span: Span) -> TokenStream {
        // File systems limit the length of a name, and keep some names for themselves.
        let path = format!("parts/{name:.40}-{:016x}.rs", xxh64(name.as_bytes(), 0));
        self.parts.push(Draft::new(format!("src/{path}"), Vec::new(), quote!(use super::*; #items), span));
        let module = ident(name);
        quote!(#[path = #path] mod #module;)
    }
}
