//! A method of the program as the code of a task or a segment, so that generated code needs no closure around it.

use std::any::Any;
use std::borrow::Borrow;
use std::sync::Arc;

use super::{Completion, Segment};
use crate::base::BoxFuture;
use crate::signal::Result;

impl Segment {
    /// Each run calls the method with a borrow of each of the `captures`, a tuple of at most 12.
    pub fn of<P, Captures, Form>(method: impl Method<P, Captures, Form>, captures: Captures) -> Self
    where
        P: Any + Send + Sync,
        Captures: Send + Sync + 'static,
    {
        Self::new(Arc::new(captures), move |program, captures| method.start(program, captures))
    }
}

/// A `fn` or `async fn` that gives `()` or `Result<()>`. `Form` tells these four apart.
pub trait Method<P, Captures, Form>: Copy + Send + Sync + 'static {
    #[doc(hidden)]
    fn start(self, program: Arc<P>, captures: impl Borrow<Captures> + Send + 'static)
    -> BoxFuture<'static, Result<()>>;
}

pub trait Computing<P, Captures, Output> {
    fn call(self, program: &P, captures: &Captures) -> Output;
}

pub trait Waiting<'a, P, Captures, Output> {
    type Run: Future<Output = Output> + Send + 'a;
    fn call(self, program: &'a P, captures: &'a Captures) -> Self::Run;
}

macro_rules! arities {
    ($($first:ident $($rest:ident)*)?) => {
        arities!(@one $($first $($rest)*)?);
        $(arities!($($rest)*);)?
    };
    (@one $($capture:ident)*) => {
        #[allow(non_snake_case, reason = "the values are named by their types")]
        impl<P, Output, $($capture,)* Code> Computing<P, ($($capture,)*), Output> for Code
        where
            Code: Fn(&P, $(&$capture),*) -> Output,
        {
            fn call(self, program: &P, ($($capture,)*): &($($capture,)*)) -> Output {
                self(program, $($capture),*)
            }
        }

        #[allow(non_snake_case, reason = "the values are named by their types")]
        impl<'a, P: 'a, Output, $($capture: 'a,)* Code, Run> Waiting<'a, P, ($($capture,)*), Output> for Code
        where
            Code: Fn(&'a P, $(&'a $capture),*) -> Run,
            Run: Future<Output = Output> + Send + 'a,
        {
            type Run = Run;
            fn call(self, program: &'a P, ($($capture,)*): &'a ($($capture,)*)) -> Run {
                self(program, $($capture),*)
            }
        }
    };
}

arities!(A B C D E F G H I J K L);

macro_rules! forms {
    ($($output:ty),*) => {$(
        impl<P: Send + Sync + 'static, Captures: Send + Sync + 'static, Code> Method<P, Captures, fn() -> $output> for Code
        where
            Code: Computing<P, Captures, $output> + Copy + Send + Sync + 'static,
        {
            fn start(self, program: Arc<P>, captures: impl Borrow<Captures> + Send + 'static) -> BoxFuture<'static, Result<()>> {
                Box::pin(async move { Computing::call(self, &program, captures.borrow()).into_result() })
            }
        }

        impl<P: Send + Sync + 'static, Captures: Send + Sync + 'static, Code> Method<P, Captures, BoxFuture<'static, $output>> for Code
        where
            Code: for<'a> Waiting<'a, P, Captures, $output> + Copy + Send + Sync + 'static,
        {
            fn start(self, program: Arc<P>, captures: impl Borrow<Captures> + Send + 'static) -> BoxFuture<'static, Result<()>> {
                Box::pin(async move { Waiting::call(self, &*program, captures.borrow()).await.into_result() })
            }
        }
    )*};
}

forms!((), Result<()>);
