//! What the typed tree no longer knows of the text around a comment.

use crate::ast::Comment;
use crate::source::{FileId, Sources, Span};

/// The words that end a list of statements.
const DIVIDERS: [&str; 8] = ["ALT", "DONE", "ELSE", "END", "ESAC", "FI", "FIN", "OUT"];

type Point = (FileId, u32);

/// In the order of the text.
#[derive(Default)]
pub(super) struct Landmarks {
    dividers: Vec<Point>,
    semicolons: Vec<Point>,
}

impl Landmarks {
    /// `comments` are sorted.
    pub(super) fn find(comments: &[Comment], sources: &Sources) -> Self {
        let mut found = Self::default();
        for of_file in comments.chunk_by(|one, other| one.span.file == other.span.file) {
            let file = of_file[0].span.file;
            let (text, mut start) = (sources.file(file).text.as_bytes(), 0);
            let spans = of_file.iter().map(|comment| comment.span).filter(|span| span.end > span.start);
            for (end, next) in spans.map(|span| (span.start as usize, span.end as usize)).chain([(text.len(), 0)]) {
                found.scan(file, start, text.get(start..end).unwrap_or_default());
                start = start.max(next);
            }
        }
        found
    }

    fn scan(&mut self, file: FileId, offset: usize, code: &[u8]) {
        let mut at = 0;
        while let Some(rest @ [first, ..]) = code.get(at..) {
            let point = (file, (offset + at) as u32);
            let word = &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()];
            at += match first {
                b'\'' => 2 + rest[1..].iter().take_while(|byte| !b"'\n".contains(byte)).count(),
                _ => word.len().max(1),
            };
            if *first == b';' {
                self.semicolons.push(point);
            } else if DIVIDERS.iter().any(|divider| divider.as_bytes().eq_ignore_ascii_case(word)) {
                self.dividers.push(point);
            }
        }
    }

    /// The first word that ends a list of statements in this range of a file.
    pub(super) fn divider(&self, file: FileId, start: u32, end: u32) -> Option<Span> {
        first_in(&self.dividers, file, start, end).map(|start| Span { file, start, end: start })
    }

    pub(super) fn has_semicolon(&self, file: FileId, start: u32, end: u32) -> bool {
        first_in(&self.semicolons, file, start, end).is_some()
    }
}

fn first_in(points: &[Point], file: FileId, start: u32, end: u32) -> Option<u32> {
    points
        .get(points.partition_point(|point| *point < (file, start)))
        .filter(|point| **point < (file, end))
        .map(|point| point.1)
}
