//! The `OPTION=VALUE` pairs of a spec. Each is taken once, and one that nobody takes is an error.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

const LONGEST_TIME: Duration = Duration::from_secs(365 * 24 * 60 * 60);

pub(in crate::device) struct SpecOptions {
    given: Vec<(String, String)>,
    known: Vec<&'static str>,
}

/// The end of a path that is more likely an option in a wrong form, such as `,Mode=append`, `;mode=append` or `,append`.
pub(super) fn misspelt_option(path: &str) -> Option<&str> {
    const WORDS: [&str; 14] = [
        "mode", "append", "replace", "input", "safe", "timeout", "newline", "late", "baud", "parity", "flow", "unit",
        "coil", "holding",
    ];
    let is_word = |text: &str| WORDS.iter().any(|word| text.trim().eq_ignore_ascii_case(word));
    let is_option = |at: usize| {
        let (separator, rest) = path[at..].split_at(1);
        let key = rest.split(['=', ':', ',', ';']).next().unwrap_or_default();
        let has_value = rest[key.len()..].starts_with('=');
        match separator {
            "," => has_value || rest.trim().is_empty() || is_word(key.split_whitespace().next().unwrap_or_default()),
            ";" => is_word(key),
            _ => has_value && is_word(key),
        }
    };
    path.match_indices([',', ';', ' ', ':', '?']).map(|(at, _)| at).find(|&at| is_option(at)).map(|at| &path[at..])
}

impl SpecOptions {
    /// Takes options from the right end, so that a path may hold commas.
    pub(super) fn split_off(spec: &str, mut given: Vec<(String, String)>) -> Result<(&str, Self), String> {
        let is_key = |key: &str| !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
        let mut head = spec.trim();
        while let Some((before, last)) = head.rsplit_once(',')
            && let Some((key, value)) = last.split_once('=').map(|(key, value)| (key.trim(), value.trim()))
            && is_key(key)
        {
            if given.iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("the option `{key}` is given twice"));
            }
            given.push((key.to_owned(), value.to_owned()));
            head = before.trim_end();
        }
        Ok((head, Self { given, known: Vec::new() }))
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.known.push(key);
        let index = self.given.iter().position(|(given, _)| given == key)?;
        Some(self.given.remove(index).1)
    }

    pub fn parsed<T>(
        &mut self,
        key: &'static str,
        expected: impl Display,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let Some(text) = self.text(key) else { return Ok(None) };
        parse(&text).map(Some).ok_or_else(|| format!("`{key}` must be {expected}, not `{text}`"))
    }

    pub fn number<T>(&mut self, key: &'static str, range: RangeInclusive<T>) -> Result<Option<T>, String>
    where
        T: TryFrom<u64> + PartialOrd + Display,
    {
        self.parsed(key, format!("a number from {} to {}", range.start(), range.end()), |text| {
            let number = text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16));
            T::try_from(number.ok()?).ok().filter(|number| range.contains(number))
        })
    }

    pub fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        self.parsed(key, format!("one of {}", names.join(", ")), |text| {
            choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value)
        })
    }

    pub fn duration(&mut self, key: &'static str) -> Result<Option<Duration>, String> {
        self.parsed(key, "a time such as 500ms or 2s", |text| {
            let seconds = match text.strip_suffix("ms") {
                Some(number) => number.trim_end().parse::<f64>().ok()? / 1000.0,
                None => text.strip_suffix('s')?.trim_end().parse().ok()?,
            };
            Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero() && *time <= LONGEST_TIME)
        })
    }

    pub(super) fn finish(self, kind: &str) -> Result<(), String> {
        match self.given.first() {
            None => Ok(()),
            Some((key, _)) if self.known.is_empty() => Err(format!("`{kind}` has no options, but `{key}` is given")),
            Some((key, _)) => Err(format!("this `{kind}` has no option `{key}`; it has {}", self.known.join(", "))),
        }
    }
}
