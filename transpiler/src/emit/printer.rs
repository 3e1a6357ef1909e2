//! Parses and prints pieces of a file on a second thread while the next ones are written.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use proc_macro2::TokenStream;

use crate::stack::thread_with_large_stack;

/// The laid-out text, or why the tokens are no Rust.
pub(super) type Printed = Result<String, String>;

/// What a piece is, which decides its indentation.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Item,
    Method,
    /// At least one, on the outermost level of a method.
    Statements,
    /// The same in a function.
    FunctionStatements,
}

struct PrintJob {
    number: usize,
    piece: Piece,
    /// Tokens cannot leave their thread.
    text: String,
}

type Jobs = Mutex<Receiver<PrintJob>>;

pub(super) struct Printer {
    sender: Sender<PrintJob>,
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
        let helper = if cfg!(fuzzing) { None } else { thread_with_large_stack().spawn(move || work(&shared)).ok() };
        Self { sender, jobs, count: 0, helper }
    }

    /// Gives the place of its text among the results.
    pub(super) fn add(&mut self, piece: Piece, tokens: &TokenStream) -> usize {
        // It cannot fail: `self.jobs` keeps the receiver.
        _ = self.sender.send(PrintJob { number: self.count, piece, text: tokens.to_string() });
        self.count += 1;
        self.count - 1
    }

    /// The pieces, in the order in which they were added.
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
    let next = || jobs.lock().ok()?.recv().ok();
    std::iter::from_fn(next).map(|job| (job.number, print_piece(job.piece, &job.text))).collect()
}

fn print_piece(piece: Piece, text: &str) -> Printed {
    let (before, after) = match piece {
        Piece::Item => ("", ""),
        Piece::Method => ("impl Program {\n", "}\n"),
        Piece::FunctionStatements => ("fn function() {\n", "}\n"),
        Piece::Statements => ("impl Program {\n    fn method() {\n", "    }\n}\n"),
    };
    let whole = print(syn::parse_str(&[before, text, after].concat()))?;
    let inner = whole.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
    inner.map(str::to_owned).ok_or_else(|| "it has left its place".to_owned())
}

pub(super) fn print(tree: syn::Result<syn::File>) -> Printed {
    tree.map(|tree| prettyplease::unparse(&tree)).map_err(|error| error.to_string())
}
