//! Semaphores and bolts. An operation on a list takes all of it or nothing.

use std::marker::PhantomData;
use std::panic::Location;
use std::pin::Pin;
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll};

use super::machine::{Claim, Fault, GateId, Gates};
use super::registration::{Registered, Registration};
use super::step::{poll_step, refusal, step};
use super::step_now;
use crate::base::CallSite;
use crate::storage::{Shape, SharedArray, View};
use crate::value::Value;

/// A semaphore. Clones name the same one.
#[derive(Clone, Default)]
pub struct Sema(GateHandle);

/// A bolt: a lock for one writer or many readers. Clones name the same one.
#[derive(Clone, Default)]
pub struct Bolt(GateHandle);

#[derive(Clone, Default)]
struct GateHandle(Arc<OnceLock<Registration<GateId>>>);

impl GateHandle {
    #[inline]
    fn id(&self, kind: &str) -> GateId {
        self.0.get().map_or_else(|| self.register(kind, 0, 0), |registration| registration.id)
    }

    #[cold]
    fn register(&self, name: &str, count: i64, limit: i64) -> GateId {
        let (count, limit) = (count.max(0).unsigned_abs(), (limit > 0).then_some(limit.unsigned_abs()));
        self.0
            .get_or_init(|| Registration::new(|machine| machine.add_gate(name.into(), count, limit), Registered::Gate))
            .id
    }
}

/// Borrows its operands, which keeps them in the machine while the task waits.
struct Operation<'a> {
    gates: Gates,
    claim: Claim,
    gives_back: bool,
    is_done: bool,
    site: CallSite,
    operands: PhantomData<&'a GateHandle>,
}

impl Operation<'_> {
    #[inline]
    #[track_caller]
    fn new(gates: Gates, claim: Claim, gives_back: bool) -> Self {
        Self { gates, claim, gives_back, is_done: false, site: Location::caller(), operands: PhantomData }
    }
}

impl Future for Operation<'_> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        let Self { gates, claim, gives_back, is_done, site, .. } = self.get_mut();
        if *is_done {
            return Poll::Ready(());
        }
        poll_step(site, |_, baton, task| {
            *is_done = true;
            baton.trace(Some(task), "synchronisation", |machine| {
                let keyword = if *gives_back { claim.opposite_keyword() } else { claim.keyword() };
                format!("{keyword} {}", machine.gate_names(gates))
            });
            let machine = &mut baton.machine;
            let done = if *gives_back { machine.give_back(*claim, gates) } else { machine.claim(task, *claim, gates) };
            done.map_err(|fault| refusal(fault, machine.gate_names(gates)))
        })
    }
}

/// REQUEST or RELEASE on one semaphore, which programs do far more often than all the rest.
struct SemaOperation<'a> {
    /// None once it is done.
    sema: Option<&'a Sema>,
    releases: bool,
    site: CallSite,
}

impl Future for SemaOperation<'_> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        let operation = self.get_mut();
        let Some(sema) = operation.sema.map(Sema::id) else { return Poll::Ready(()) };
        poll_step(operation.site, |_, baton, task| {
            operation.sema = None;
            let keyword = if operation.releases { "RELEASE" } else { "REQUEST" };
            baton.trace(Some(task), "synchronisation", |machine| format!("{keyword} {}", machine.gate_names(&[sema])));
            if operation.releases {
                return baton.machine.release(sema).map_err(|fault| refusal(fault, baton.machine.gate_names(&[sema])));
            }
            baton.machine.request(task, sema);
            Ok(())
        })
    }
}

macro_rules! list_operations {
    ($($keyword:literal: $all:ident = $claim:ident, $gives_back:literal;)*) => {$(
        #[doc = concat!($keyword, " with a list.")]
        #[track_caller]
        pub fn $all<'a>(list: &[&'a Self]) -> impl Future<Output = ()> + Send + use<'a> {
            Operation::<'a>::new(list.iter().map(|operand| operand.id()).collect(), Claim::$claim, $gives_back)
        }
    )*};
}

macro_rules! bolt_operations {
    ($($keyword:literal: $one:ident, $all:ident = $claim:ident, $gives_back:literal;)*) => {$(
        #[doc = concat!($keyword, ".")]
        #[track_caller]
        pub fn $one(&self) -> impl Future<Output = ()> + Send + '_ {
            Self::$all(&[self])
        }

        list_operations!($keyword: $all = $claim, $gives_back;);
    )*};
}

impl Sema {
    /// A new semaphore of a block.
    pub fn new(name: &str, preset: impl Into<i64>) -> Self {
        let sema = Self::default();
        sema.declare(name, preset);
        sema
    }

    /// Gives a semaphore its name and its first value.
    pub fn declare(&self, name: &str, preset: impl Into<i64>) {
        self.0.register(name, preset.into(), 0);
    }

    /// REQUEST.
    #[inline]
    #[track_caller]
    pub fn request(&self) -> impl Future<Output = ()> + Send + '_ {
        SemaOperation { sema: Some(self), releases: false, site: Location::caller() }
    }

    /// RELEASE.
    #[inline]
    #[track_caller]
    pub fn release(&self) -> impl Future<Output = ()> + Send + '_ {
        SemaOperation { sema: Some(self), releases: true, site: Location::caller() }
    }

    list_operations! {
        "REQUEST": request_all = Request, false;
        "RELEASE": release_all = Request, true;
    }

    /// TRY.
    #[track_caller]
    pub fn try_request(&self) -> bool {
        Self::try_request_all(&[self])
    }

    /// TRY with a list.
    #[track_caller]
    pub fn try_request_all(list: &[&Self]) -> bool {
        let gates: Gates = list.iter().map(|sema| sema.id()).collect();
        step_now(|_, baton, task| {
            let is_granted = task.is_some_and(|task| baton.machine.try_claim(task, Claim::Request, &gates));
            let remark = if is_granted { "" } else { " (refused)" };
            baton.trace(task, "synchronisation", |machine| format!("TRY {}{remark}", machine.gate_names(&gates)));
            is_granted
        })
    }

    /// SEMASET: gives the semaphore a value, and serves those that wait for it.
    #[track_caller]
    pub fn set<Count: Into<i64>>(&self, count: Count) -> impl Future<Output = ()> + Send + use<'_, Count> {
        let count = u64::try_from(count.into()).map_err(|_| Fault::SemaOverflow);
        self.id();
        step(move |_, baton, _| {
            let done = count.and_then(|count| baton.machine.set_count(self.id(), count));
            done.map_err(|fault| refusal(fault, baton.machine.gate_names(&[self.id()])))
        })
    }

    #[inline]
    pub(super) fn id(&self) -> GateId {
        self.0.id("a semaphore")
    }
}

impl Bolt {
    /// A new bolt of a block.
    pub fn new(name: &str) -> Self {
        Self::limited(name, 0)
    }

    /// A new bolt of a block that at most `limit` tasks may share.
    pub fn limited(name: &str, limit: impl Into<i64>) -> Self {
        let bolt = Self::default();
        bolt.declare_limited(name, limit);
        bolt
    }

    /// Gives a bolt its name.
    pub fn declare(&self, name: &str) {
        self.declare_limited(name, 0);
    }

    /// Gives a bolt its name and the number of tasks that may share it; 0 means any number.
    pub fn declare_limited(&self, name: &str, limit: impl Into<i64>) {
        self.0.register(name, 0, limit.into());
    }

    bolt_operations! {
        "RESERVE": reserve, reserve_all = Reserve, false;
        "FREE": free, free_all = Reserve, true;
        "ENTER": enter, enter_all = Enter, false;
        "LEAVE": leave, leave_all = Enter, true;
    }

    #[inline]
    fn id(&self) -> GateId {
        self.0.id("a bolt")
    }
}

macro_rules! handles {
    ($($handle:ident),*) => {$(
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0.0, &other.0.0)
            }
        }

        impl Value for $handle {
            type Cell = Mutex<Self>;
        }
    )*};
}

handles!(Sema, Bolt);

macro_rules! arrays {
    ($([$($generics:tt)*] $array:ident<$shape:ident>),*) => {$(
        impl<$($generics)*> $array<Sema, $shape> {
            /// Declares `name(1)`, `name(2)` and so on. Those beyond the presets start at 0.
            pub fn declare_each(&self, name: &str, presets: &[i64]) {
                for ((label, sema), &preset) in self.labelled().zip(presets.iter().chain(std::iter::repeat(&0))) {
                    sema.declare(&format!("{name}{label}"), preset);
                }
            }
        }

        impl<$($generics)*> $array<Bolt, $shape> {
            /// Declares `name(1)`, `name(2)` and so on. A limit of 0 means none.
            pub fn declare_each(&self, name: &str, limit: impl Into<i64>) {
                let limit = limit.into();
                self.labelled().for_each(|(label, bolt)| bolt.declare_limited(&format!("{name}{label}"), limit));
            }
        }
    )*};
}

arrays!([Bounds: Shape] SharedArray<Bounds>, [const N: usize] View<N>);
