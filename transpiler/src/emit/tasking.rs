//! Statements on tasks, semaphores, bolts and interrupts.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use super::code::{RustCode, ident};
use super::expression::Context;
use crate::ast::{Expr, InterruptOperation, Priority, Schedule, Synchronization, TaskOperation, TaskStatement, Type};

impl Emitter<'_> {
    pub(super) fn task_statement(&mut self, statement: &TaskStatement, segment: Option<&Expr>) -> TokenStream {
        let TaskStatement { operation, task, schedules, priority, using, except } = statement;
        if statement.ends_own_task() {
            return quote!(terminate_self());
        }
        let is_plain = task.is_none() && schedules.is_empty() && except.is_empty();
        let (method, argument) = match (operation, &schedules[..]) {
            (TaskOperation::Resume, [Schedule { after: Some(time), on: None, .. }]) => {
                return self.own_wait("resume_after", time);
            }
            (TaskOperation::Resume, [schedule]) => {
                let schedule = self.schedule(schedule);
                return quote!(resume_when(#schedule).await);
            }
            (TaskOperation::DelayFor(time), _) if is_plain => return self.own_wait("delay", time),
            (TaskOperation::DelayUntil(time), _) if is_plain => return self.own_wait("delay_until", time),
            (TaskOperation::DelayFor(time), _) => ("delay", Some(time)),
            (TaskOperation::DelayUntil(time), _) => ("delay_until", Some(time)),
            (TaskOperation::Activate(_), _) => ("activate", None),
            (TaskOperation::Suspend | TaskOperation::Resume, _) => ("suspend", None),
            (TaskOperation::Continue, _) => ("resume", None),
            (TaskOperation::Terminate, _) => ("terminate", None),
            (TaskOperation::Prevent, _) => ("prevent", None),
        };
        let receiver = match (task, segment) {
            (Some(task), _) => self.place(task).code,
            (None, Some(_)) => RustCode::atom(quote!(Task::named(""))),
            (None, _) => RustCode::atom(quote!(Task::current())),
        };
        let (method, argument) = (ident(method), argument.map(|time| self.value(time, Context::Exact)));
        let head = receiver.then(quote!(.#method(#argument)));
        let schedules: Vec<TokenStream> = schedules.iter().map(|schedule| self.schedule(schedule)).collect();
        let mut chain = TokenStream::new();
        if let Some(Priority { value, relative }) = priority {
            let (method, value) =
                (if *relative { quote!(relative_priority) } else { quote!(priority) }, self.count(value));
            chain.extend(quote!(.#method(#value)));
        }
        for (method, object) in
            using.iter().map(|sema| ("using", sema)).chain(except.iter().map(|task| ("except", task)))
        {
            let (method, object) = (ident(method), self.place(object).borrowed());
            chain.extend(quote!(.#method(#object)));
        }
        if let Some(segment) = segment {
            let segment = self.value(segment, Context::Exact);
            chain.extend(quote!(.segment(#segment)));
        }
        quote!(#head #(.when(#schedules))* #chain.await)
    }

    fn own_wait(&mut self, function: &str, time: &Expr) -> TokenStream {
        let (function, time) = (ident(function), self.value(time, Context::Exact));
        quote!(#function(#time).await)
    }

    fn schedule(&mut self, schedule: &Schedule) -> TokenStream {
        let Schedule { at, on, after, every, until, during } = schedule;
        let parts = [
            ("at", "at", at),
            ("on", "on", on),
            ("after", "then_after", after),
            ("all", "every", every),
            ("until", "until", until),
            ("during", "during", during),
        ];
        let mut chain = TokenStream::new();
        for (first, later, value) in
            parts.into_iter().filter_map(|(first, later, value)| Some((ident(first), ident(later), value.as_ref()?)))
        {
            let value = if value.ty == Type::INTERRUPT {
                self.place(value).borrowed()
            } else {
                self.value(value, Context::Exact)
            };
            let call = if chain.is_empty() { quote!(Schedule::#first(#value)) } else { quote!(.#later(#value)) };
            chain.extend(call);
        }
        chain
    }

    pub(super) fn synchronize(&mut self, operation: Synchronization, objects: &[Expr]) -> TokenStream {
        let (kind, method) = match operation {
            Synchronization::Request => ("Sema", "request"),
            Synchronization::Release => ("Sema", "release"),
            Synchronization::Reserve => ("Bolt", "reserve"),
            Synchronization::Free => ("Bolt", "free"),
            Synchronization::Enter => ("Bolt", "enter"),
            Synchronization::Leave => ("Bolt", "leave"),
        };
        self.synchronization(kind, method, objects).then(quote!(.await)).into_token_stream()
    }

    /// An operation on one object, or on a list of them at once.
    pub(super) fn synchronization(&mut self, kind: &str, method: &str, objects: &[Expr]) -> RustCode {
        if let [only] = objects {
            let method = ident(method);
            return self.place(only).code.then(quote!(.#method()));
        }
        let (kind, method) = (ident(kind), ident(&format!("{method}_all")));
        let objects = objects.iter().map(|object| self.place(object).borrowed());
        RustCode::atom(quote!(#kind::#method(&[#(#objects),*])))
    }

    pub(super) fn interrupt_statement(&mut self, operation: InterruptOperation, interrupt: &Expr) -> TokenStream {
        let call = match operation {
            InterruptOperation::Enable => quote!(.enable()),
            InterruptOperation::Disable => quote!(.disable()),
            InterruptOperation::Trigger => quote!(.trigger().await),
        };
        self.place(interrupt).code.then(call).into_token_stream()
    }
}
