//! `--console-socket`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;

use crate::process::{PATIENCE, Service, wait_for};

struct Client(BufReader<UnixStream>);

impl Client {
    fn of(service: &Service) -> Self {
        let stream = UnixStream::connect(service.path("console")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(stream))
    }

    /// The lines of the answer, with the one that gives the status.
    fn ask(&mut self, command: impl AsRef<[u8]>) -> Vec<String> {
        self.0.get_mut().write_all(&[command.as_ref(), b"\n"].concat()).unwrap();
        let mut answer: Vec<String> = Vec::new();
        while !answer.last().is_some_and(|line| line == "ok" || line.starts_with("error: ")) {
            answer.push((&mut self.0).lines().next().unwrap().unwrap());
        }
        answer
    }

    fn number(&mut self, variable: &str) -> i64 {
        self.ask(format!("print {variable}"))[0].rsplit(' ').next().unwrap().parse().unwrap()
    }
}

fn with_console() -> Service {
    Service::running(&["--console-socket", "console"])
}

pub fn assert_cycles_go_on(service: &Service) {
    let mut client = Client::of(service);
    let before = client.number("cycles");
    wait_for(|| client.number("cycles") > before + 10);
}

#[test]
fn only_the_owner_reaches_it_and_stop_takes_the_socket_away() {
    let mut service = with_console();
    assert_eq!(fs::metadata(service.path("console")).unwrap().permissions().mode() & 0o777, 0o600);
    let mut client = Client::of(&service);
    assert_eq!(client.ask("set level 12"), ["ok"]);
    assert_eq!(client.number("level"), 12);
    assert!(client.ask("tasks").iter().any(|line| line.contains("cycle") && line.contains("overruns")));
    assert!(client.ask("print depth")[0].starts_with("error: the program has no variable or device depth"));
    client.0.get_mut().write_all(b"stop\n").unwrap();
    assert_eq!((service.status(), service.path("console").exists()), (Some(0), false));
}

#[test]
fn rubbish_gets_an_error_and_half_a_command_does_nothing() {
    let service = with_console();
    let mut client = Client::of(&service);
    for rubbish in [vec![0xff, 0xfe, 0, 0x1b, 0x80], vec![b'x'; 200_000], "set level 'ä".into(), "print (((".into()] {
        assert!(matches!(&client.ask(rubbish)[..], [error] if error.starts_with("error: ")));
    }
    Client::of(&service).0.get_mut().write_all(b"set level 1").unwrap();
    assert_cycles_go_on(&service);
    assert_eq!(client.number("level"), 0);
}

#[test]
fn clients_that_hang_or_never_read_keep_nobody_out() {
    let service = with_console();
    let mut deaf = Client::of(&service);
    deaf.0.get_mut().write_all("help\n".repeat(2000).as_bytes()).unwrap();
    let _silent: Vec<Client> = (0..40).map(|_| Client::of(&service)).collect();
    assert_cycles_go_on(&service);
}

#[test]
fn a_socket_is_taken_over_only_from_a_program_that_has_gone() {
    let mut first = with_console();
    let (socket, other_file) = (first.path("console"), first.path("stdout"));
    for (path, cause) in [(&socket, "another program is listening"), (&other_file, "something else has that name")] {
        let mut refused = Service::start(&["--console-socket", path.to_str().unwrap()]);
        assert_eq!(refused.status(), Some(2));
        assert!(refused.read("stderr").contains(cause));
    }
    assert_cycles_go_on(&first);

    first.signal("KILL");
    assert_eq!(first.status(), None);
    let _second = Service::running(&["--console-socket", socket.to_str().unwrap()]);
    assert_cycles_go_on(&first);
}
