//! The buffer of an open file.

use std::io::{self, Read, Write};

use proptest::prelude::*;

use crate::base::Dialect;
use crate::device::stream::open_files::OpenFiles;
use crate::device::{Direction, OpenRequest};
use crate::program::detached;

#[derive(Clone, Debug)]
enum Step {
    Write(Vec<u8>),
    Read(usize),
    Seek(u64),
    Flush,
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        prop::collection::vec(any::<u8>(), 1..20).prop_map(Step::Write),
        (1..20_usize).prop_map(Step::Read),
        (0..60_u64).prop_map(Step::Seek),
        Just(Step::Flush),
    ]
}

proptest! {
    #[test]
    fn behaves_like_a_cursor_in_memory(steps in prop::collection::vec(step(), 0..40)) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let open = || OpenFiles::default().open(&path, &OpenRequest::new(Direction::InOut)).unwrap();
        let stream = detached(Dialect::Pearl90, open);
        let mut model = io::Cursor::new(Vec::new());
        for step in steps {
            match step {
                Step::Write(bytes) => {
                    stream.write(&bytes).unwrap();
                    model.write_all(&bytes).unwrap();
                }
                Step::Read(count) => {
                    let (mut actual, mut expected) = (vec![0; count], vec![0; count]);
                    prop_assert_eq!(stream.read(&mut actual).unwrap(), model.read(&mut expected).unwrap());
                    prop_assert_eq!(actual, expected);
                }
                Step::Seek(position) => {
                    stream.seek(position).unwrap();
                    model.set_position(position);
                }
                Step::Flush => stream.flush().unwrap(),
            }
            prop_assert_eq!(stream.position(), model.position());
        }
        drop(stream);
        prop_assert_eq!(std::fs::read(path).unwrap(), model.into_inner());
    }
}

#[test]
fn a_reader_sees_what_another_stream_wrote_over() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    std::fs::write(&path, "abc").unwrap();
    let files = OpenFiles::default();
    let open = |direction| files.open(&path, &OpenRequest::new(direction)).unwrap();
    let [reader, writer] = detached(Dialect::Pearl90, || [Direction::In, Direction::Out].map(open));
    assert_eq!(reader.next_byte(true).unwrap(), Some(b'a'));
    writer.write(b"xyz").unwrap();
    writer.share().unwrap();
    assert_eq!(reader.next_byte(true).unwrap(), Some(b'y'));
}
