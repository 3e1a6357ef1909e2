//! `pearl2rs lsp`: a language server on standard input and output.
//!
//! After each edit, `workspace` runs the whole front end again and keeps the result as a `snapshot`. Its `index` of
//! names is made when a request first needs it. Each of the other files answers one kind of request from those two.

mod colours;
mod completion;
mod diagnostics;
mod folding;
mod hover;
mod index;
mod navigation;
mod outline;
mod predefined;
mod rename;
mod rust;
mod server;
mod signature;
mod snapshot;
mod uri;
mod workspace;

use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use lsp_server::Message;

use self::server::Server;
use crate::error::Error;
use crate::stack::thread_with_large_stack;

/// Serves until the client says `exit` or goes away. Gives whether it had asked for a shutdown.
pub(crate) fn serve() -> Result<bool, Error> {
    let no_thread = |cause| Error::Output(format!("cannot start a thread: {cause}"));
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || read_messages(&sender)).map_err(no_thread)?;
    let worker = thread_with_large_stack().spawn(move || answer_messages(&receiver)).map_err(no_thread)?;
    Ok(worker.join().unwrap_or(false))
}

/// The transport of `lsp_server` ends at the first message that is no JSON. This one goes on with the next.
fn read_messages(sender: &Sender<Option<Message>>) {
    let mut input = io::stdin().lock();
    loop {
        let message = match Message::read(&mut input) {
            Ok(Some(message)) => Some(message),
            Err(cause) if cause.kind() == ErrorKind::InvalidData => None,
            Ok(None) | Err(_) => return,
        };
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// Takes all that is waiting at once, so that a burst of edits is checked once.
fn answer_messages(receiver: &Receiver<Option<Message>>) -> bool {
    let mut server = Server::default();
    while let Ok(first) = receiver.recv() {
        if server.take([first].into_iter().chain(receiver.try_iter()).collect()).is_break() {
            break;
        }
    }
    server.is_shut_down()
}
