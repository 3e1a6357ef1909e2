//! Reads a format string while the crate is compiled.

/// The numbers in the parentheses of a format.
pub type Counts = [i32; 3];

/// One call of a formatter.
#[derive(Clone, Copy)]
#[cfg_attr(test, derive(Debug, PartialEq))]
pub enum Step<Field, Position> {
    Text(&'static [u8]),
    NewLine,
    /// It takes the next item.
    Field(Field, Counts),
    Position(Position, Counts),
}

/// A format or position under its PEARL name, with a given number of counts.
pub struct Element<Field, Position> {
    pub(super) name: &'static str,
    pub(super) counts: usize,
    /// With the counts that hold if the format gives none.
    pub(super) step: Step<Field, Position>,
}

/// What the parts of a format string stand for in one family of dialects.
pub struct Formatters<Field: 'static, Position: 'static> {
    /// `{}`
    pub(super) plain: Field,
    /// `{:5}`
    pub(super) whole: Field,
    /// `{:7.2}`
    pub(super) fraction: Option<Field>,
    /// `{X(3)}`
    pub(super) named: &'static [Element<Field, Position>],
}

/// A string literal, or a byte string literal for text that is no UTF-8.
pub struct Literal<Text>(pub Text);

impl Literal<&'static str> {
    pub const fn bytes(self) -> &'static [u8] {
        self.0.as_bytes()
    }

    pub const fn count_steps(self, ends_line: bool) -> usize {
        count_steps(self.bytes(), ends_line)
    }
}

impl<const N: usize> Literal<&'static [u8; N]> {
    pub const fn bytes(self) -> &'static [u8] {
        self.0
    }

    pub const fn count_steps(self, ends_line: bool) -> usize {
        count_steps(self.bytes(), ends_line)
    }
}

/// The rest of a format after its first step. A control character is a step of its own.
const fn after_step(format: &'static [u8]) -> &'static [u8] {
    match format {
        [b'{', inside @ ..] => {
            let mut rest = inside;
            loop {
                match rest {
                    [b'}', after @ ..] => return after,
                    [_, after @ ..] => rest = after,
                    [] => panic!("a `{{` of the format is not closed"),
                }
            }
        }
        [b'}', ..] => panic!("a `}}` of the format closes nothing; give a text with braces as an item"),
        [..b' ', rest @ ..] => rest,
        _ => {
            let mut rest = format;
            while let [b' '..=b'z' | b'|' | b'~'.., after @ ..] = rest {
                rest = after;
            }
            rest
        }
    }
}

const fn count_steps(mut format: &'static [u8], ends_line: bool) -> usize {
    let mut count = ends_line as usize;
    while let [_, ..] = format {
        format = after_step(format);
        count += 1;
    }
    count
}

/// The calls that a format stands for. A step that is left over ends the line.
pub(super) const fn compile<Field: Copy, Position: Copy, const STEPS: usize>(
    formatters: &Formatters<Field, Position>,
    mut format: &'static [u8],
    mut items: usize,
) -> [Step<Field, Position>; STEPS] {
    let mut steps = [Step::NewLine; STEPS];
    let mut index = 0;
    while let [first, inside @ ..] = format {
        let rest = after_step(format);
        match first {
            b'\n' => {}
            b'{' => steps[index] = element(formatters, inside),
            _ => steps[index] = Step::Text(front(format, rest)),
        }
        if let Step::Field(..) = steps[index] {
            assert!(items > 0, "the format has more fields than there are items");
            items -= 1;
        }
        (format, index) = (rest, index + 1);
    }
    assert!(items == 0, "there are more items than the format has fields");
    steps
}

/// What comes before `rest`.
const fn front(whole: &'static [u8], rest: &[u8]) -> &'static [u8] {
    whole.split_at(whole.len() - rest.len()).0
}

/// From after the opening brace.
const fn element<Field: Copy, Position: Copy>(
    formatters: &Formatters<Field, Position>,
    text: &'static [u8],
) -> Step<Field, Position> {
    match text {
        [b'}', ..] => return Step::Field(formatters.plain, [0; 3]),
        [b':', digits @ ..] => match (numbers(digits, b'.'), formatters.fraction) {
            ((counts, 1, [b'}', ..]), _) => return Step::Field(formatters.whole, counts),
            ((counts, 2, [b'}', ..]), Some(field)) => return Step::Field(field, counts),
            _ => panic!("a field of the format has an unknown form"),
        },
        _ => {}
    }
    let mut known = formatters.named;
    while let [element, others @ ..] = known {
        let (mut name, mut rest) = (element.name.as_bytes(), text);
        while let ([wanted, more @ ..], [given, after @ ..]) = (name, rest) {
            if *wanted != *given {
                break;
            }
            (name, rest) = (more, after);
        }
        let (counts, count, after) = match (name, rest) {
            ([], [b'(', digits @ ..]) => numbers(digits, b','),
            _ => ([0; 3], 0, rest),
        };
        if matches!((name, count, after), ([], 0, [b'}', ..]) | ([], 1.., [b')', b'}', ..])) && count == element.counts
        {
            return match element.step {
                Step::Field(field, _) if count > 0 => Step::Field(field, counts),
                Step::Position(position, _) if count > 0 => Step::Position(position, counts),
                step => step,
            };
        }
        known = others;
    }
    panic!("the format has an unknown element, or one with the wrong number of counts")
}

/// Numbers with a sign between them, how many they are, and what follows them.
const fn numbers(mut text: &'static [u8], separator: u8) -> (Counts, usize, &'static [u8]) {
    let (mut counts, mut count) = ([0; 3], 0);
    loop {
        assert!(count < 3 && matches!(text, [b'0'..=b'9', ..]), "an element of the format has malformed counts");
        while let [digit @ b'0'..=b'9', rest @ ..] = text {
            (counts[count], text) = (counts[count] * 10 + (*digit - b'0') as i32, rest);
        }
        count += 1;
        match text {
            [sign, rest @ ..] if *sign == separator => text = rest,
            _ => return (counts, count, text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: Formatters<&str, &str> = Formatters {
        plain: "plain",
        whole: "whole",
        fraction: Some("fraction"),
        named: &[
            Element { name: "B", counts: 1, step: Step::Field("b", [0; 3]) },
            Element { name: "B4", counts: 0, step: Step::Field("b4", [0; 3]) },
            Element { name: "X", counts: 0, step: Step::Position("x", [1, 0, 0]) },
            Element { name: "POS", counts: 1, step: Step::Position("column", [0; 3]) },
            Element { name: "POS", counts: 2, step: Step::Position("line and column", [0; 3]) },
        ],
    };

    #[test]
    fn each_part_of_a_format_is_one_call() {
        const FORMAT: &[u8] = b"\x1b\x1b[ |~\x84{}{:5}\n{:12.3}%{B4}{X}{POS(3,40)}";
        let steps: [_; count_steps(FORMAT, true)] = compile(&NAMES, FORMAT, 4);
        let expected = [
            Step::Text(b"\x1b"),
            Step::Text(b"\x1b"),
            Step::Text(b"[ |~\x84"),
            Step::Field("plain", [0; 3]),
            Step::Field("whole", [5, 0, 0]),
            Step::NewLine,
            Step::Field("fraction", [12, 3, 0]),
            Step::Text(b"%"),
            Step::Field("b4", [0; 3]),
            Step::Position("x", [1, 0, 0]),
            Step::Position("line and column", [3, 40, 0]),
            Step::NewLine,
        ];
        assert_eq!(steps, expected);
    }

    #[test]
    fn a_malformed_format_is_refused() {
        for format in
            ["{", "}", "{:}", "{:1.2.3}", "{:1x}", "{B}", "{B(1,2)}", "{B(1}", "{B4()}", "{Q}", "{POS(1)}", "a"]
        {
            let outcome = std::panic::catch_unwind(|| compile::<_, _, 1>(&NAMES, format.as_bytes(), 1));
            assert!(outcome.is_err(), "{format}");
        }
    }
}
