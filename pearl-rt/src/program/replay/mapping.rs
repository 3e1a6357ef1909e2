//! The TOML file of `--map`, which says what a log's own headings stand for.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::compare::Margin;
use super::names::{folded, suggestion};
use super::request::seconds;
use super::table::{NOTATION_KEYS, Notation, sha256};
use crate::constant::excerpt;
use crate::program::script;
use crate::task::machine::Time;

const VERSION: &str = "1";
const KEYS: [&str; 5] = ["version", "time", "ignore", "missing", "columns"];
const COLUMN_KEYS: [&str; 7] = ["name", "scale", "offset", "values", "compare", "tolerance", "time-tolerance"];

#[derive(Default)]
pub(super) struct Mapping {
    /// As messages call it, and its hash.
    pub file: Option<(String, String)>,
    pub notation: Notation,
    /// The headings of the columns that hold the date and the time.
    pub time: Vec<String>,
    ignored: Vec<String>,
    /// What the log has in place of a value that it does not know.
    pub missing: Vec<String>,
    pub columns: Vec<MappingEntry>,
}

#[derive(Clone, Default)]
pub(super) struct MappingEntry {
    pub heading: String,
    pub name: String,
    pub conversion: Conversion,
    pub is_compared: bool,
    pub margin: Option<Margin>,
    pub time_margin: Option<Time>,
}

/// From the log's values to the program's.
#[derive(Clone, Default)]
pub(super) struct Conversion {
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    /// Words of the log, each with the constant that it stands for.
    pub words: Vec<(String, String)>,
}

/// A cause, with its offset in the text.
type Fault = (usize, String);

impl Mapping {
    pub fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let bytes = std::fs::File::open(path).and_then(script::read_bytes);
        let bytes = bytes.map_err(|error| format!("cannot read the mapping {name}: {error}"))?;
        let hash = sha256(&bytes);
        let text = script::plain_lines(&script::decode(bytes));
        let mapping = Self::parse(&text).map_err(|(offset, cause)| {
            format!("{name}:{}: {cause}", text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1)
        })?;
        Ok(Self { file: Some((name, hash)), ..mapping })
    }

    pub fn entry(&self, heading: &str) -> Option<&MappingEntry> {
        let exact = self.columns.iter().find(|entry| entry.heading == heading);
        exact.or_else(|| self.columns.iter().find(|entry| folded(&entry.heading) == folded(heading)))
    }

    pub fn is_time(&self, heading: &str) -> bool {
        self.time.iter().any(|time| folded(time) == folded(heading))
    }

    pub fn ignores(&self, heading: &str) -> bool {
        self.ignored.iter().any(|ignored| folded(ignored) == folded(heading))
    }

    /// Whether `ignore` has `"*"`, for every heading that matches nothing.
    pub fn ignores_unknown(&self) -> bool {
        self.ignored.iter().any(|ignored| ignored == "*")
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let document = DeTable::parse(text)
            .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?
            .into_inner();
        let version = document.iter().find(|(key, _)| keyword(key) == "version").map(|(_, version)| version);
        let version = version.ok_or((0, format!("the file must start with `version = {VERSION}`")))?;
        if !scalar(version.get_ref()).is_ok_and(|version| version.trim_end_matches(".0") == VERSION) {
            return Err((version.span().start, format!("this program reads only version {VERSION} of the format")));
        }
        let mut mapping = Self::default();
        for (key, value) in &document {
            let value = value.get_ref();
            let outcome = match (&*keyword(key), value) {
                ("version", _) => Ok(()),
                ("time", _) => list(value).map(|time| mapping.time = time),
                ("ignore", _) => list(value).map(|ignored| mapping.ignored = ignored),
                ("missing", _) => list(value).map(|missing| mapping.missing = missing),
                ("columns", DeValue::Table(columns)) => {
                    mapping.columns =
                        columns.iter().map(|(heading, it)| entry(heading, it.get_ref())).collect::<Result<_, _>>()?;
                    Ok(())
                }
                ("columns", _) => Err("must be a table, as in [columns]".to_owned()),
                (key, _) if NOTATION_KEYS.contains(&key) => scalar(value).and_then(|it| mapping.notation.set(key, &it)),
                _ => Err(unknown(key, &[KEYS, NOTATION_KEYS].concat())),
            };
            outcome.map_err(|cause| fault(key, &cause))?;
        }
        Ok(mapping)
    }
}

fn entry(heading: &Spanned<DeString>, value: &DeValue) -> Result<MappingEntry, Fault> {
    let mut entry = MappingEntry { heading: heading.get_ref().trim().to_owned(), ..MappingEntry::default() };
    let table = match value {
        DeValue::String(name) => return Ok(MappingEntry { name: name.trim().to_owned(), ..entry }),
        DeValue::Table(table) => table,
        _ => return Err(fault(heading, "needs a name in quotes, or a table such as { name = \"flow\", scale = 10 }")),
    };
    entry.name.clone_from(&entry.heading);
    for (key, value) in table {
        let (value, conversion) = (value.get_ref(), &mut entry.conversion);
        let outcome = match (&*keyword(key), value) {
            ("name", _) => scalar(value).map(|name| entry.name = name),
            ("scale", _) => number(value).and_then(|scale| {
                conversion.scale = Some(scale);
                if scale == 0.0 { Err("cannot be 0".to_owned()) } else { Ok(()) }
            }),
            ("offset", _) => number(value).map(|offset| conversion.offset = Some(offset)),
            ("values", DeValue::Table(words)) => words.iter().try_for_each(|(word, value)| {
                scalar(value.get_ref()).map(|constant| conversion.words.push((folded(word.get_ref()), constant)))
            }),
            ("values", _) => Err("needs a table such as { open = 1, shut = 0 }".to_owned()),
            ("compare", _) => scalar(value).and_then(|word| {
                entry.is_compared = word.to_lowercase().parse().map_err(|_| "needs true or false")?;
                Ok(())
            }),
            ("tolerance", _) => scalar(value).and_then(|it| Margin::parse(&it)).map(|it| entry.margin = Some(it)),
            ("time-tolerance", _) => scalar(value).and_then(|it| seconds(&it)).map(|it| entry.time_margin = Some(it)),
            _ => Err(unknown(key, &COLUMN_KEYS)),
        };
        outcome.map_err(|cause| fault(key, &cause))?;
    }
    Ok(entry)
}

fn keyword(key: &Spanned<DeString>) -> String {
    key.get_ref().to_lowercase().replace('_', "-")
}

fn fault(key: &Spanned<DeString>, cause: &str) -> Fault {
    (key.span().start, format!("`{}` {cause}", excerpt(key.get_ref())))
}

fn unknown(key: &Spanned<DeString>, keys: &[&str]) -> String {
    match suggestion(key.get_ref(), keys.iter().copied()) {
        Some(meant) => format!("is unknown here; did you mean `{meant}`?"),
        None => format!("is unknown here; the keys are {}", keys.join(", ")),
    }
}

fn scalar(value: &DeValue) -> Result<String, String> {
    let text = match value {
        DeValue::String(text) => Some(text.trim().to_owned()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().map(|it| it.to_string()),
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().map(|it| it.to_string()),
        DeValue::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    };
    text.ok_or_else(|| "needs a single value".to_owned())
}

fn number(value: &DeValue) -> Result<f64, String> {
    let text = scalar(value)?;
    text.parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
        .ok_or_else(|| format!("needs a number, not `{}`", excerpt(&text)))
}

fn list(value: &DeValue) -> Result<Vec<String>, String> {
    match value {
        DeValue::Array(items) => items.iter().map(|item| scalar(item.get_ref())).collect(),
        single => scalar(single).map(|item| vec![item]),
    }
}
