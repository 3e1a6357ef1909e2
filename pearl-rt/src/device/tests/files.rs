//! Files under rotation, on a full disk, and where a pipe stands in for one.

use std::fs;
use std::io::Write;

use super::child;
use super::rig::{Rig, bound, command, failures, in_folder, is_active, open, received, refusal, run, send, until};
use crate::device::table::DeviceTable;
use crate::device::{self, Direction, OpenRequest};

#[test]
fn a_log_is_appended_to_however_it_is_rotated() {
    let (folder, options) = in_folder(&[("ONE", "file:log,mode=append")]);
    let [log, old] = ["log", "log.1"].map(|name| folder.path().join(name));
    Rig::default().run(options, move |rig| {
        let stream = open(&rig.one, Direction::Out);
        let write = |text| send(&stream, text).and_then(|()| stream.sync()).map(|()| fs::read_to_string(&log).unwrap());
        assert_eq!(write("first ").unwrap(), "first ");
        fs::File::create(&log).unwrap();
        assert_eq!(write("cut ").unwrap(), "cut ");
        fs::File::options().append(true).open(&log).unwrap().write_all(b"other ").unwrap();
        assert_eq!(write("shared ").unwrap(), "cut other shared ");
        fs::rename(&log, &old).unwrap();
        assert_eq!(write("renamed ").unwrap(), "renamed ");
        assert_eq!(fs::read_to_string(&old).unwrap(), "cut other shared ");
    });
}

#[test]
fn a_file_that_is_also_read_is_appended_to_until_the_program_positions_it() {
    let (folder, options) = in_folder(&[("ONE", "file:log,mode=append")]);
    let log = folder.path().join("log");
    fs::write(&log, "old\n").unwrap();
    Rig::default().run(options, |rig| {
        let stream = open(&rig.one, Direction::InOut);
        assert_eq!(stream.read_byte().unwrap(), Some(b'o'));
        stream.set_len(0).and_then(|()| send(&stream, "new\n")).unwrap();
        stream.seek(0).and_then(|()| send(&stream, "O")).unwrap();
    });
    assert_eq!(fs::read_to_string(log).unwrap(), "Old\nnew\n");
}

#[test]
fn close_leaves_nothing_that_the_disk_does_not_have() {
    let (_folder, options) = in_folder(&[]);
    Rig::default().run(options, |rig| {
        let stream = rig.one.open(&OpenRequest::new(Direction::Out).named("new/file")).unwrap();
        let is_unsynced = || DeviceTable::current().files.all()[0].is_unsynced();
        for sync in
            [|stream: &device::Stream| stream.sync(), |_: &_| device::sync(), |stream: &device::Stream| stream.close()]
        {
            send(&stream, "data").unwrap();
            device::flush();
            assert!(is_unsynced());
            sync(&stream).unwrap();
            assert!(!is_unsynced());
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_told_to_a_statement_or_else_at_the_end() {
    let full = || bound(&[("ONE", "file:/dev/full")]);
    let told = failures(full(), |rig| {
        let stream = open(&rig.one, Direction::Out);
        send(&stream, "accepted").unwrap();
        device::flush();
        assert!(send(&stream, "refused").unwrap_err().to_string().contains("No space left"));
        stream.close().unwrap_err();
    });
    assert_eq!(told, [""; 0]);
    let untold = failures(full(), |rig| send(&open(&rig.one, Direction::Out), "accepted").unwrap());
    assert!(matches!(&untold[..], [only] if only.starts_with("output was lost: /dev/full")), "{untold:?}");
}

/// A limit on the size of files fails writes as a full disk does.
#[test]
fn output_goes_on_without_gap_or_repetition_when_there_is_room_again() {
    if child::argument().is_none() {
        return drop(child::run("trap '' XFSZ; ulimit -f 1", ""));
    }
    let (folder, options) = in_folder(&[("ONE", "file:log,mode=append")]);
    let log = folder.path().join("log");
    Rig::default().run(options, move |rig| {
        let stream = open(&rig.one, Direction::Out);
        let lines = (0..).map(|number| format!("{number:29}\n"));
        let accepted: String =
            lines.take_while(|line| send(&stream, line).inspect(|()| device::flush()).is_ok()).collect();
        fs::rename(&log, log.with_extension("1")).unwrap();
        send(&stream, "again\n").and_then(|()| stream.close()).unwrap();
        let [before, after] = [log.with_extension("1"), log].map(|path| fs::read_to_string(path).unwrap());
        assert_eq!(before + &after, accepted + "again\n");
    });
}

#[test]
fn a_pipe_that_is_bound_as_a_file_holds_up_only_its_writer() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    run(&[("ONE", &format!("file:{}", pipe.display()))], move |rig| {
        rig.start("first", |rig| {
            let stream = open(&rig.one, Direction::Out);
            send(&stream, &format!("start\n{}", "x".repeat(1 << 18))).unwrap();
        });
        let reader = fs::File::open(&pipe).unwrap();
        let mut line = Some(std::thread::spawn(move || (received(&reader), reader)));
        until(|| line.as_ref().unwrap().is_finished());
        let (start, _reader) = line.take().unwrap().join().unwrap();
        assert!(start == "start\n" && is_active("first"));
        command("terminate first");
    });
}

#[test]
fn a_path_that_cannot_work_is_refused_at_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().display();
    fs::write(folder.path().join("file"), "").unwrap();
    for (spec, cause) in [
        (format!("file:{root}/absent/log"), "absent: the folder does not exist"),
        (format!("file:{root}"), "it is a folder"),
        (format!("file:{root}/log,input={root}/absent/data"), "the folder does not exist"),
        (format!("folder:{root}/file"), "it is not a folder"),
    ] {
        let message = refusal(&[("ONE", &spec)]);
        assert!(message.contains(cause), "{message}");
    }
    run(&[("ONE", &format!("file:{root}/disc/log")), ("TWO", &format!("folder:{root}/disc"))], |_| ());
}
