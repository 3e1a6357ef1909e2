//! Parses and prints methods on a second thread while the next ones are written.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use proc_macro2::TokenStream;

use crate::pipeline::thread_with_large_stack;

/// The laid-out text, or why the tokens are no Rust.
pub(super) type Printed = Result<String, String>;

/// Tokens cannot leave their thread, so a job is their text, with its number.
type Jobs = Mutex<Receiver<(usize, String)>>;

pub(super) struct Printer {
    sender: Sender<(usize, String)>,
    jobs: Arc<Jobs>,
    count: usize,
    /// If it could not be started, [`Printer::finish`] does all the work.
    helper: Option<JoinHandle<Vec<(usize, Printed)>>>,
}

impl Printer {
    pub(super) fn start() -> Self {
        let (sender, receiver) = mpsc::channel();
        let jobs = Arc::new(Mutex::new(receiver));
        let shared = Arc::clone(&jobs);
        Self { sender, jobs, count: 0, helper: thread_with_large_stack().spawn(move || work(&shared)).ok() }
    }

    /// Gives the place of its text among the results.
    pub(super) fn add_method(&mut self, method: &TokenStream) -> usize {
        // It cannot fail: `self.jobs` keeps the receiver.
        _ = self.sender.send((self.count, format!("impl Program {{ {method} }}")));
        self.count += 1;
        self.count - 1
    }

    /// The methods, in the order in which they were added.
    pub(super) fn finish(self) -> Vec<Printed> {
        drop(self.sender);
        let mut done = work(&self.jobs);
        if let Some(helper) = self.helper {
            done.extend(helper.join().unwrap_or_else(|payload| std::panic::resume_unwind(payload)));
        }
        done.sort_unstable_by_key(|(number, _)| *number);
        done.into_iter().map(|(_, printed)| printed).collect()
    }
}

fn work(jobs: &Jobs) -> Vec<(usize, Printed)> {
    let without_impl = |whole: String| {
        whole.strip_prefix("impl Program {\n").and_then(|rest| rest.strip_suffix("}\n")).unwrap_or_default().to_owned()
    };
    let next = || jobs.lock().ok()?.recv().ok();
    std::iter::from_fn(next).map(|(number, text)| (number, print(syn::parse_str(&text)).map(without_impl))).collect()
}

pub(super) fn print(tree: syn::Result<syn::File>) -> Printed {
    tree.map(|tree| prettyplease::unparse(&tree)).map_err(|error| error.to_string())
}
