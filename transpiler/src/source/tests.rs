//! Tests of decoding, include search, folders and dialect detection.

use std::fs;

use proptest::prelude::*;

use super::*;

fn text_of(bytes: &[u8]) -> String {
    decode::decode(bytes, false).unwrap().text
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn dialect_of(texts: &[&str]) -> Result<Dialect, (FileId, FileId)> {
    let mut sources = Sources::default();
    let files: Vec<_> = texts.iter().map(|text| sources.add_text("a.prl", text.to_string())).collect();
    detect_dialect(&sources, &files)
}

#[test]
fn every_unicode_form_gives_the_same_text() {
    let clean = "MODULE; /* Tür 20 °C */\nMODEND;\n";
    for text in [clean.to_string(), format!("\u{feff}{clean}")] {
        assert_eq!(text_of(text.as_bytes()), clean);
        assert_eq!(text_of(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), clean);
        assert_eq!(text_of(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), clean);
    }
    let utf32: Vec<_> = format!("\u{feff}{clean}").chars().flat_map(|unit| u32::from(unit).to_le_bytes()).collect();
    assert_eq!(text_of(&utf32), clean);
}

#[test]
fn line_ends_padding_and_odd_spaces_are_made_plain() {
    assert_eq!(text_of(b"a\r\nb\rc\nd\r\r\ne\r\n\x1a\x1a\0\0"), "a\nb\nc\nd\ne\n");
    assert_eq!(text_of(b"a\x0cb\xa0c\xffd\te"), "a b c d\te");
    assert_eq!(text_of("a\u{a0}'\u{a0}'".as_bytes()), "a '\u{a0}'");
}

#[test]
fn code_pages_may_change_within_a_line() {
    assert_eq!(
        text_of(b"/* f\x81r die T\xfcr, Gr\x94\xe1e, 20 \xb0C, \xc3\xb6l */"),
        "/* für die Tür, Größe, 20 °C, öl */"
    );
    assert_eq!(text_of(b"! \xc9\xcd\xcd\xbb \xc4\xc4\xc4 \xc4nderung"), "! ╔══╗ ─── Änderung");
}

#[test]
fn iso646_letters_are_read_in_comments_only_and_only_with_proof() {
    assert_eq!(text_of(b"S[a|b] /* f}r die Gr|~e {x} a[i] */ 'f}r'"), "S[a|b] /* für die Größe {x} a[i] */ 'f}r'");
    assert_eq!(text_of(b"/* on|off {a}b */"), "/* on|off {a}b */");
}

#[test]
fn a_string_keeps_its_bytes() {
    let mut sources = Sources::default();
    let id = sources.add_bytes("a.p", b"/* \xfc\xfc */\r\nX='T\x81r \xe4\xa0';").unwrap();
    let file = sources.file(id);
    let range = file.text.find('\'').unwrap() + 1..file.text.rfind('\'').unwrap();
    assert_eq!(file.original_bytes(range), b"T\x81r \xe4\xa0");
}

#[test]
fn what_is_not_text_is_refused_with_the_cause() {
    let cause = |bytes: &[u8]| Sources::default().add_bytes("a", bytes).unwrap_err();
    assert!(cause(b"MODULE;\nPK\x03\x04\0\0abc").contains("line 2 holds a NUL"));
    assert!(cause(b"\xff\xfeM\0\x00\xd8M\0").contains("UTF-16"));
    assert!(cause(b"\x40\xd4\xd6\xc4\xe4\xd3\xc5\x5e").contains("EBCDIC"));
    assert!(cause(&vec![b' '; MAX_FILE_BYTES + 1]).contains("limit of 16 MiB"));
}

#[test]
fn cards_end_at_column_72() {
    let deck = format!("{:72}PUMP0010\n{:72}PUMP0020\n", "MODULE; /* Ü */", "MODEND;");
    assert_eq!(decode::decode(deck.as_bytes(), true).unwrap().text, "MODULE; /* Ü */\nMODEND;\n");
    assert_eq!(&deck[decode::first_sequence_number(&deck).unwrap()], "PUMP0010");
    assert_eq!(decode::first_sequence_number("MODULE;\nMODEND;\n"), None);
}

#[test]
fn includes_are_found_despite_drive_folders_and_case() {
    let folder = folder_with(&[("main.p", ""), ("SHARED.p", "beside"), ("lib/Sub/Types.P", "below")]);
    let mut sources = Sources::new(SourceOptions { include_folders: vec![folder.path().join("lib")], cards: false });
    let main = sources.load(&folder.path().join("main.p")).unwrap();
    for (name, text) in
        [(r"d:\work\007kiln\shared.p", "beside"), (r"c:\x\sub\types.p", "below"), ("/H0/SHARED.P", "beside")]
    {
        let id = sources.include(name, start_of(main)).unwrap();
        assert_eq!(sources.file(id).text, text);
    }
    assert!(sources.include("lost.p", start_of(main)).unwrap_err().contains("no file `lost.p`"));
}

#[test]
fn an_endless_include_is_stopped() {
    let folder = folder_with(&[("a.p", "")]);
    let mut sources = Sources::default();
    let first = sources.load(&folder.path().join("a.p")).unwrap();
    let cause = (0..100).try_fold(first, |from, _| sources.include("a.p", start_of(from))).unwrap_err();
    assert!(cause.contains("includes itself"));
}

#[test]
fn a_folder_gives_its_modules_only() {
    let module = "P=68020;\n/* kiln */ MODULE KILN;\nPROBLEM;\nMODEND;";
    let folder = folder_with(&[
        ("KILN", module),
        ("KILN.BAK", module),
        ("notes.txt", "For example:\nMODULE X;\nMODEND;"),
        ("shared.p", "SPC X FIXED GLOBAL; ! not a MODULE;"),
        ("sub/dryer.P", module),
    ]);
    let expected = ["KILN", "sub/dryer.P"].map(|name| folder.path().join(name));
    assert_eq!(modules_in(folder.path(), false).unwrap(), expected);
}

#[test]
fn dialects_are_told_apart() {
    let early = "module; problem; task main: begin dcl fixed int; end; modend;";
    let openpearl =
        "MODULE(m); SYSTEM; so: StdOut; PROBLEM; /*+T*/ DCL (int, real, val) FIXED; t: TASK MAIN; END; MODEND;";
    let plain = "MODULE m; PROBLEM; DCL x FIXED; MODEND;";
    assert_eq!(dialect_of(&[early]), Ok(Dialect::Pearl73));
    assert_eq!(dialect_of(&[openpearl]), Ok(Dialect::Pearl90));
    assert_eq!(dialect_of(&[plain]), Ok(Dialect::Pearl90));
    assert_eq!(dialect_of(&[plain, "SC=1C000; MODULE K; MODEND;"]), Ok(Dialect::RtosUh));
    assert_eq!(dialect_of(&["MODULE K; SYSTEM; T: A1. <->; PROBLEM; SPC T DATION; MODEND;"]), Ok(Dialect::RtosUh));
    assert_eq!(dialect_of(&[early, openpearl]), Err((FileId(0), FileId(1))));
}

proptest! {
    #[test]
    fn the_original_of_any_text_can_be_had_back(bytes in prop::collection::vec(0x1b_u8..0xfe, 0..200)) {
        prop_assume!(!bytes.starts_with(b"\xef\xbb\xbf"));
        let Decoded { text, original } = decode::decode(&bytes, false).unwrap();
        let pieces = text.char_indices().flat_map(|(at, character)| original.bytes(&text, at..at + character.len_utf8()));
        prop_assert_eq!(pieces.copied().collect::<Vec<_>>(), bytes);
    }
}

fn start_of(file: FileId) -> Span {
    Span { file, start: 0, end: 0 }
}
