//! Makes one mistake in a source text.

use fastrand::Rng;

const SPARE_WORDS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "64",
    "1.5",
    "99999999999",
    "NIL",
    "''",
    "'1'B",
    "1 SEC",
    "REF",
    "INV",
    "VAL",
    "GLOBAL",
    "FLOAT",
    "REAL",
];

/// Drops, copies or moves one line, or replaces one word.
pub fn mutate(text: &str, rng: &mut Rng) -> String {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let words: Vec<&str> = text.split(|character| !is_in_word(character)).filter(|word| !word.is_empty()).collect();
    let [one, other] = [(); 2].map(|()| rng.usize(..lines.len()));
    match rng.u8(..6) {
        0 => _ = lines.remove(one),
        1 => lines.insert(one, lines[other].clone()),
        2 => lines.swap(one, other),
        _ => {
            let line = &mut lines[one];
            let starts =
                line.char_indices().filter(|&(at, first)| is_in_word(first) && !line[..at].ends_with(is_in_word));
            if let Some((start, _)) = rng.choice(starts.collect::<Vec<_>>()) {
                let end = line[start..].find(|next| !is_in_word(next)).map_or(line.len(), |length| start + length);
                let choices = if rng.bool() { &words[..] } else { &SPARE_WORDS[..] };
                line.replace_range(start..end, rng.choice(choices).unwrap_or(&""));
            }
        }
    }
    lines.join("\n")
}
