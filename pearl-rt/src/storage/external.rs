//! Data that the program uses but no module defines.

use std::sync::OnceLock;

use super::{Storage, View};
use crate::base::missing_data;

/// Storage that the user may provide. If they do not, using it fails with its name, or gives a stand-in that starts at
/// zero if the program runs with stubs.
pub struct External<S>(OnceLock<ExternalLink<S>>);

struct ExternalLink<S> {
    name: &'static str,
    storage: S,
    is_provided: bool,
    before_use: fn(&S),
}

impl<S> External<S> {
    #[doc(hidden)]
    pub fn link(&self, name: &'static str, provided: Option<S>)
    where
        S: Default,
    {
        self.0.get_or_init(|| ExternalLink {
            name,
            is_provided: provided.is_some(),
            storage: provided.unwrap_or_default(),
            before_use: |_| {},
        });
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn linked(&self) -> &S {
        let link = self.0.get().expect("externals are linked before anything else is declared");
        if !link.is_provided {
            if let Err(signal) = missing_data(link.name) {
                signal.raise();
            }
            (link.before_use)(&link.storage);
        }
        &link.storage
    }
}

impl<S: Storage + Default, const N: usize> External<View<S, N>> {
    /// The bounds of a missing array are unknown, so its stand-in takes any subscript and always reads as zero.
    pub fn link_array(&self, name: &'static str, provided: Option<View<S, N>>) {
        let clear = |array: &View<S, N>| array.iter().take(1).for_each(|element| element.assign(&S::default()));
        self.0.get_or_init(|| ExternalLink {
            name,
            is_provided: provided.is_some(),
            storage: provided.unwrap_or_else(View::boundless),
            before_use: clear,
        });
    }
}

impl<S> Default for External<S> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}
