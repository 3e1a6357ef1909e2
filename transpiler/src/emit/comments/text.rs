//! What a comment says, and how it is written in Rust.

use crate::ast::Comment;

/// The lines of a comment, without the indentation that they share and without what could disturb rustc or a reader.
pub(in crate::emit) fn lines(text: &str) -> Vec<String> {
    let is_unsafe = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
    };
    let clean = |line: &str| line.replace('\t', "    ").replace(is_unsafe, " ").trim_end().to_owned();
    let mut lines: Vec<String> = text.trim().lines().map(clean).collect();
    let indentation = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let shared = lines.iter().skip(1).filter(|line| !line.is_empty()).map(indentation).min().unwrap_or(0);
    lines.iter_mut().skip(1).filter(|line| !line.is_empty()).for_each(|line| *line = line.split_off(shared));
    lines
}

/// A line as Markdown that shows just this text: no list, heading, code block, link or tag.
pub(in crate::emit) fn as_documentation(line: &str) -> String {
    let line = line.trim();
    let mut escaped = String::new();
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    for (position, letter) in line.char_indices() {
        let next = line[position + letter.len_utf8()..].chars().next();
        let is_markup = match letter {
            '-' | '+' | '*' | '>' | '#' | '~' | '=' | '|' | '_' if position == 0 => true,
            '.' | ')' => digits > 0 && position == digits && next.is_none_or(char::is_whitespace),
            '<' => next.is_some_and(|next| next.is_alphabetic() || matches!(next, '/' | '!' | '?')),
            '`' | '[' => true,
            _ => false,
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

pub(in crate::emit) fn slashed(slashes: &str, line: &str) -> String {
    format!("{slashes} {line}").trim_end().to_owned()
}

/// Code that was disabled line by line keeps its indentation.
pub(in crate::emit) fn plain_lines(comments: &[Comment]) -> Vec<String> {
    let blanks = |comment: &Comment| {
        let is_one_line = comment.span.end > comment.span.start && !comment.text.contains('\n');
        (is_one_line && is_disabled_code(&comment.text))
            .then(|| comment.text.bytes().take_while(|byte| *byte == b' ').count())
    };
    let shared = comments.iter().filter_map(blanks).min().unwrap_or(0);
    let indented = |comment| {
        let depth = blanks(comment).map_or(0, |blanks| blanks - shared);
        lines(&comment.text).into_iter().map(move |line| slashed("//", &format!("{:depth$}{line}", "")))
    };
    comments.iter().flat_map(indented).collect()
}

/// The same for the end of a line, where a sentence that ran down a column of comments is one line again.
pub(in crate::emit) fn trailing_lines(comments: &[Comment]) -> Vec<String> {
    const LONGEST_JOINED: usize = 100;
    let parts: Vec<String> = comments.iter().flat_map(|comment| lines(&comment.text)).collect();
    let joined = parts.iter().map(|part| part.trim()).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ");
    match joined.chars().count() {
        0 => Vec::new(),
        1..=LONGEST_JOINED => vec![slashed("//", &joined)],
        _ => plain_lines(comments),
    }
}

/// The letters and digits, by which two comments say the same.
pub(in crate::emit) fn gist(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// The comments of a declaration.
#[derive(Default)]
pub(in crate::emit) struct Sorted {
    /// Decoration and disabled code, with their slashes.
    pub plain: Vec<String>,
    /// Markdown.
    pub documentation: Vec<String>,
}

impl Sorted {
    pub(in crate::emit) fn of(comments: &[Comment]) -> Self {
        let mut sorted = Self::default();
        for comment in comments {
            let is_code = is_disabled_code(&comment.text);
            for line in lines(&comment.text) {
                if is_code || is_decoration(&line) {
                    // The top and the bottom of a box would now stand one on the other.
                    let line = slashed("//", &line);
                    sorted.plain.extend((is_code || sorted.plain.last() != Some(&line)).then_some(line));
                } else {
                    sorted.documentation.push(as_documentation(without_frame(&line)));
                }
            }
        }
        sorted.documentation.dedup_by(|line, before| line.is_empty() && before.is_empty());
        sorted.documentation.pop_if(|last| last.is_empty());
        if sorted.documentation.first().is_some_and(String::is_empty) {
            sorted.documentation.remove(0);
        }
        sorted
    }
}

fn is_decoration(line: &str) -> bool {
    !line.trim().is_empty() && !line.contains(char::is_alphanumeric)
}

/// Without the rows of signs around a title, and without the sides of a box.
fn without_frame(line: &str) -> &str {
    const SHORTEST_ROW: usize = 3;
    let is_frame = |letter: char| "*=-#+~_".contains(letter);
    let is_row = |signs: &str| signs.len() >= SHORTEST_ROW || signs.bytes().all(|sign| sign == b'*');
    let line = line.trim();
    let rest = line.trim_start_matches(is_frame);
    let line = if is_row(&line[..line.len() - rest.len()]) { rest } else { line };
    let front = line.trim_end_matches(is_frame);
    let is_apart = line.len() - front.len() >= SHORTEST_ROW || front.ends_with(' ');
    if is_apart && is_row(&line[front.len()..]) { front.trim() } else { line.trim() }
}

/// Whether at least half of its lines are PEARL.
pub(super) fn is_disabled_code(text: &str) -> bool {
    let is_code = |line: &&str| {
        let code = line.split("/*").next().unwrap_or_default().split(" !").next().unwrap_or_default().trim();
        let first_word = code.split(|letter: char| !letter.is_ascii_alphanumeric()).next().unwrap_or_default();
        let starts_with_keyword = first_word.len() > 1 && first_word.bytes().all(|byte| byte.is_ascii_uppercase());
        let is_statement = code.ends_with(';') && (starts_with_keyword || code.contains(['=', '(', ':']));
        let is_heading =
            [" THEN", " REPEAT"].iter().any(|word| code.ends_with(word)) || ["ELSE", "ALT", "OUT"].contains(&code);
        is_statement || starts_with_keyword && is_heading
    };
    let lines = text.lines().filter(|line| line.contains(char::is_alphanumeric));
    2 * lines.clone().filter(is_code).count() >= lines.count().max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Span;

    fn sorted(texts: &[&str]) -> (Vec<String>, Vec<String>) {
        let comments: Vec<_> = texts.iter().map(|&text| Comment { span: Span::default(), text: text.into() }).collect();
        let Sorted { plain, documentation } = Sorted::of(&comments);
        (plain, documentation)
    }

    #[test]
    fn only_prose_is_documentation() {
        let (plain, documentation) =
            sorted(&["*****", "* Pump control *", "*****", "DCL old FIXED; /* gone", "-5 to 5"]);
        assert_eq!(plain, ["// *****", "// DCL old FIXED; /* gone"]);
        assert_eq!(documentation, ["Pump control", "\\-5 to 5"]);
        assert_eq!(
            sorted(&["--- Valves ---", "opens it; then waits", "like a*"]).1,
            ["Valves", "opens it; then waits", "like a*"]
        );
    }
}
