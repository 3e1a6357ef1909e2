//! Storage that tasks, parameters and references share.
//!
//! Only the task that holds the baton runs, and passing the baton orders memory, so cells need no more than relaxed
//! atomics. A reference keeps its target alive, so nothing can dangle.

mod any_length;
mod array;
mod char_ref;
mod external;
mod image;
mod layout;
mod lend;
mod link;
mod reference;
mod shape;
#[cfg(test)]
mod tests;
mod transfer;
mod var;
mod view;
pub(crate) mod watch;

pub(crate) use any_length::set_padded_strings;
pub use array::{Array, SharedArray};
pub use char_ref::CharRef;
pub use external::External;
pub use image::{Image, ImageVar, Part};
pub use layout::Layout;
pub use reference::{ObjectRef, Ref, Shared, Unlink};
pub use shape::{Dim, Shape, Subscripts};
pub use var::Var;
pub use view::{Cut, View};

use crate::base::Result;
pub use crate::value::Cell;
use crate::value::Datum;

/// What generated code uses.
pub mod prelude {
    pub use super::any_length::{make_blank_strings, referenced_strings, set_padded_strings, string_references};
    pub use super::lend::lend;
    pub use super::{
        Array, CharRef, Cut, Dim, External, Image, ImageVar, ObjectRef, Part, Ref, Shared, SharedArray, Storage, Var,
        View,
    };
    pub use crate::{layout, record};
}

/// A cell, or an array or record of cells.
pub trait Storage: Send + Sync {
    /// Shows each simple value, in the order of elements and components.
    #[track_caller]
    fn read(&self, visit: &mut dyn FnMut(Datum));

    /// Shows `next` each simple value, and stores what it gives back. Stops at the first datum that does not fit.
    #[track_caller]
    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()>;

    /// Copies every value.
    #[track_caller]
    fn assign(&self, source: &Self)
    where
        Self: Sized;

    /// Sets every reference to NIL, so that storage which refers to itself can be freed.
    fn unlink(&self);

    /// The bounds of an array.
    fn bounds(&self) -> Vec<(i64, i64)> {
        Vec::new()
    }
}

/// Storage that can be set from a value of type `T`.
pub trait Accepts<T> {
    /// Stores the value.
    #[track_caller]
    fn accept(&self, value: T);
}

/// Gives `get`, `set` and [`Storage`] to a struct whose fields are all storage.
#[macro_export]
macro_rules! record {
    ($record:ty, $($field:ident),+ $(,)?) => {
        impl $record {
            /// A copy of all components.
            pub fn get(&self) -> Self {
                self.clone()
            }

            #[track_caller]
            pub fn set(&self, value: Self) {
                $crate::storage::Storage::assign(self, &value);
            }
        }

        impl $crate::storage::Storage for $record {
            fn read(&self, visit: &mut dyn FnMut($crate::value::Datum)) {
                $($crate::storage::Storage::read(&self.$field, visit);)+
            }

            fn write(
                &self,
                next: &mut dyn FnMut($crate::value::Datum) -> Option<$crate::value::Datum<'static>>,
            ) -> $crate::signal::Result<()> {
                $($crate::storage::Storage::write(&self.$field, next)?;)+
                Ok(())
            }

            fn assign(&self, source: &Self) {
                $($crate::storage::Storage::assign(&self.$field, &source.$field);)+
            }

            fn unlink(&self) {
                $($crate::storage::Storage::unlink(&self.$field);)+
            }
        }

        impl $crate::storage::Accepts<$record> for $record {
            fn accept(&self, value: $record) {
                self.set(value);
            }
        }
    };
}
