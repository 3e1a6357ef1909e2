//! `--console-socket`: operator commands from the clients of a Unix socket.
//!
//! A client sends one command a line. Each line gets its answer, if it has one, and then `ok` or `error: CAUSE`.
//! Every client has a thread, which holds no lock while it reads or writes, so the tasks never wait for one.

use std::fs::{self, Permissions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::console;
use super::script::decode;
use crate::base::lock;
use crate::task::context;
use crate::task::instance::{self, InstanceHandle};

const LONGEST_LINE: usize = 64 * 1024;

/// A further client pushes out the one that has been silent longest, so those that hang cannot lock the operator out.
const MOST_CLIENTS: usize = 16;

/// Between two commands of one client, so that a flood of them leaves the scheduler to the tasks.
const PAUSE: Duration = Duration::from_millis(1);

/// How long the thread that accepts goes without looking whether the program has ended.
const PATIENCE: Duration = Duration::from_millis(50);

struct Client {
    stream: UnixStream,
    last_heard: Mutex<Instant>,
}

/// The clients, or None once the program has ended.
type Clients = Arc<Mutex<Option<Vec<Arc<Client>>>>>;

/// A socket whose clients wait until it is served. It is removed when the program ends.
pub(super) struct ConsoleSocket {
    listener: UnixListener,
    clients: Clients,
}

impl ConsoleSocket {
    pub(super) fn bind(path: &Path) -> io::Result<Self> {
        remove_if_stale(path)?;
        let listener = UnixListener::bind(path)?;
        let (path, inode) = (std::path::absolute(path)?, fs::symlink_metadata(path)?.ino());
        let clients: Clients = Arc::new(Mutex::new(Some(Vec::new())));
        let (own_path, own_clients) = (path.clone(), clients.clone());
        instance::on_exit(move || {
            // Only for reading, so that the client that said `stop` still gets its answer.
            lock(&own_clients).take().iter().flatten().for_each(|client| _ = client.stream.shutdown(Shutdown::Read));
            if fs::symlink_metadata(&own_path).is_ok_and(|found| found.ino() == inode) {
                fs::remove_file(own_path).ok();
            }
        });
        listener.set_nonblocking(true)?;
        let was_private = fs::metadata(&path)?.mode() & 0o022 == 0;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        // Under a loose umask, anybody may have connected before that.
        while !was_private && listener.accept().is_ok() {}
        Ok(Self { listener, clients })
    }

    pub(super) fn serve(self) -> io::Result<()> {
        let handle = instance::handle();
        thread::Builder::new().name("pearl-console".into()).spawn(move || self.accept(&handle)).map(drop)
    }

    fn accept(&self, handle: &InstanceHandle) {
        while lock(&self.clients).is_some() {
            let Ok((stream, _)) = self.listener.accept() else {
                thread::sleep(PATIENCE);
                continue;
            };
            let client = Arc::new(Client { stream, last_heard: Mutex::new(Instant::now()) });
            self.admit(&client);
            let handle = handle.clone();
            let converse = move || {
                client.converse(&handle).ok();
                client.stream.shutdown(Shutdown::Both).ok();
            };
            thread::Builder::new().name("pearl-console".into()).spawn(converse).ok();
            thread::sleep(PAUSE);
        }
    }

    fn admit(&self, client: &Arc<Client>) {
        let Some(clients) = &mut *lock(&self.clients) else { return drop(client.stream.shutdown(Shutdown::Both)) };
        clients.retain(|client| Arc::strong_count(client) > 1);
        if clients.len() == MOST_CLIENTS {
            clients.sort_by_cached_key(|client| *lock(&client.last_heard));
            clients.remove(0).stream.shutdown(Shutdown::Both).ok();
        }
        clients.push(client.clone());
    }
}

/// A program that was killed leaves its socket behind.
fn remove_if_stale(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Err(_) => Ok(()),
        Ok(found) if !found.file_type().is_socket() => Err(io::Error::other("something else has that name")),
        Ok(_) => match UnixStream::connect(path) {
            Ok(_) => Err(io::Error::other("another program is listening on it")),
            Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => fs::remove_file(path),
            Err(error) => Err(error),
        },
    }
}

impl Client {
    fn converse(&self, handle: &InstanceHandle) -> io::Result<()> {
        self.stream.set_nonblocking(false)?;
        let mut lines = BufReader::new(&self.stream);
        loop {
            let mut line = Vec::new();
            lines.by_ref().take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line)?;
            let result = match line.last() {
                Some(b'\n') => {
                    let line = decode(line);
                    let obey = || console::obey(&context::current_instance(), line.trim_end_matches(['\r', '\n']));
                    handle.enter(obey).ok_or(io::ErrorKind::BrokenPipe)?
                }
                _ if line.len() > LONGEST_LINE => {
                    lines.skip_until(b'\n')?;
                    Err(format!("a line may have at most {LONGEST_LINE} bytes"))
                }
                // A client that went away in the middle of `set level 100` did not mean `set level 1`.
                _ => return Ok(()),
            };
            *lock(&self.last_heard) = Instant::now();
            let reply = match result {
                Ok(Some(answer)) => format!("{answer}\nok\n"),
                Ok(None) => "ok\n".to_owned(),
                Err(cause) => format!("error: {}\n", cause.replace(char::is_control, "?")),
            };
            (&self.stream).write_all(reply.as_bytes())?;
            thread::sleep(PAUSE);
        }
    }
}
