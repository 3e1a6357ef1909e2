//! Storage as an item of input or output: each simple value in it, in order.

use super::Storage;
use crate::base::Result;
use crate::value::{Datum, Sink, Source};

impl<S: Storage> Source for &S {
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        self.read(visit);
    }
}

impl<S: Storage> Sink for &S {
    fn update(self, next: &mut impl FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        self.write(next)
    }
}
