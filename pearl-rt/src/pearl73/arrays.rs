//! Arrays that a display makes of separate variables or of other arrays, and whole arrays in declarations.

use super::File;
use crate::base::SignalKind;
use crate::storage::{CharRef, ObjectRef, Ref, Var, View, set_padded_strings};
use crate::task::Sema;
use crate::value::{Text, fail};

/// A reference to what can be an element of an array.
pub trait Member {
    type Element;
    fn element(&self) -> Ref<Self::Element>;
}

impl<S> Member for Ref<S> {
    type Element = S;
    fn element(&self) -> Ref<S> {
        self.clone()
    }
}

/// A copy of a handle is the same semaphore, bolt or file.
impl<Handle: Clone> Member for ObjectRef<Handle> {
    type Element = Handle;
    fn element(&self) -> Ref<Handle> {
        if self.is_nil() { Ref::NIL } else { Ref::new(Handle::clone(self)) }
    }
}

impl Member for CharRef {
    type Element = Var<CharRef>;
    fn element(&self) -> Ref<Var<CharRef>> {
        Ref::new(Var::new(self.clone()))
    }
}

/// The array whose elements are these variables, counted from 1.
pub fn gathered<M: Member>(members: &[M]) -> View<M::Element> {
    View::gathering(members.iter().map(M::element).collect(), [(1, members.len() as i64)])
}

/// An array that can be a row of one with a dimension more.
pub trait Stackable: Sized {
    type Stack;
    #[track_caller]
    fn stack(rows: &[Self]) -> Self::Stack;
}

macro_rules! stackable {
    ($($rank:literal)*) => {$(
        impl<S> Stackable for View<S, $rank> {
            type Stack = View<S, { $rank + 1 }>;
            fn stack(rows: &[Self]) -> Self::Stack {
                stack(rows)
            }
        }
    )*};
}

stackable!(1 2 3 4 5 6 7);

/// The array whose rows are these arrays, counted from 1 in each dimension. They need equal extents.
#[track_caller]
pub fn stacked<Row: Stackable>(rows: &[Row]) -> Row::Stack {
    Row::stack(rows)
}

#[track_caller]
fn stack<S, const N: usize, const M: usize>(rows: &[View<S, N>]) -> View<S, M> {
    let mut bounds = [(1, rows.len() as i64); M];
    let mut members = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        for (dimension, (_, wanted)) in (1_i64..).zip(&mut bounds[1..]) {
            let extent = (i64::from(row.upper_bound(dimension)) - i64::from(row.lower_bound(dimension)) + 1).max(0);
            if position > 0 && extent != *wanted {
                let cause = format_args!("one row of a display has {wanted} elements, and another {extent}");
                fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, cause);
            }
            *wanted = extent;
        }
        members.extend(row.references());
    }
    View::gathering(members.into(), bounds)
}

/// The devices or interrupts of an array, as the values that variables hold.
#[track_caller]
pub fn handle_references<Handle: Clone + Send + Sync + 'static, const N: usize>(
    handles: View<Handle, N>,
) -> View<Var<ObjectRef<Handle>>, N> {
    handles.map(|handle| Var::new(ObjectRef::to(handle)))
}

/// An assignment to an array of strings with a computed length, where it is an operand.
#[track_caller]
pub fn with_padded_strings<const N: usize>(
    strings: View<Var<CharRef>, N>,
    values: View<Var<Text>, N>,
) -> View<Var<CharRef>, N> {
    set_padded_strings(strings.clone(), values);
    strings
}

/// A file for each of these names of data sets, without the blanks that pad it.
#[track_caller]
pub fn named_files<const N: usize>(identifier: &str, data_sets: View<Var<Text>, N>) -> View<File, N> {
    data_sets.map(|data_set| File::named_for(identifier, data_set.get().as_ref().trim_ascii_end()))
}

/// Declares an array of semaphores that all start with one count.
#[track_caller]
pub fn declare_semaphores<const N: usize>(semaphores: View<Sema, N>, name: &str, count: impl Into<i64>) {
    semaphores.declare_each(name, &vec![count.into(); semaphores.iter().count()]);
}
