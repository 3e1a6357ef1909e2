//! Finds what a heading or an option names in the program.

use std::collections::HashMap;

use crate::base::lock;
use crate::constant::excerpt;
use crate::device;
use crate::task::Instance;
use crate::task::instance::names::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameKind {
    Device,
    Variable,
    Interrupt,
}

/// Every name that a table can have.
pub(super) struct Catalogue {
    pub names: Vec<(String, NameKind)>,
    by_folded_name: HashMap<String, Vec<usize>>,
}

/// A declared name, and what follows it: `(2,1)` for an element, `.3` for the third value of a structure.
pub(super) struct Found<'a> {
    pub name: &'a str,
    pub kind: NameKind,
    pub selection: String,
}

impl Catalogue {
    pub fn of(instance: &Instance) -> Self {
        let mut all: Vec<_> = device::names().into_iter().map(|name| (name, NameKind::Device)).collect();
        let declared = lock(&instance.names);
        all.extend(declared.variables.names().map(|name| (name.to_owned(), NameKind::Variable)));
        all.extend(declared.interrupts.names().map(|name| (name.to_owned(), NameKind::Interrupt)));
        let mut catalogue = Self { names: Vec::new(), by_folded_name: HashMap::new() };
        for (name, kind) in all {
            let alike = catalogue.by_folded_name.entry(folded(&name)).or_default();
            if !alike.iter().any(|&index| catalogue.names[index].0 == name) {
                alike.push(catalogue.names.len());
                catalogue.names.push((name, kind));
            }
        }
        catalogue
    }

    /// Whether [`Self::find`] has anything to choose from.
    pub fn has(&self, text: &str) -> bool {
        [text, split_selection(text).0].iter().any(|name| self.by_folded_name.contains_key(&folded(name)))
    }

    pub fn find(&self, text: &str) -> Result<Found<'_>, String> {
        // An element of an array of devices or interrupts has a name of its own.
        let (name, selection) =
            if self.by_folded_name.contains_key(&folded(text)) { (text, "") } else { split_selection(text) };
        let alike = self.by_folded_name.get(&folded(name)).ok_or_else(|| self.unknown(text))?;
        let alike: Vec<&(String, NameKind)> = alike.iter().map(|&index| &self.names[index]).collect();
        let exact = alike.iter().find(|(declared, _)| declared == name.trim());
        let Some((name, kind)) = exact.or(alike.first().filter(|_| alike.len() == 1)) else {
            let names = listed(alike.iter().map(|(name, _)| name.as_str()));
            return Err(format!("`{}` may be any of {names}; write it in the right letter case", excerpt(text)));
        };
        Ok(Found { name, kind: *kind, selection: selection.replace(' ', "") })
    }

    fn unknown(&self, text: &str) -> String {
        let names = || self.names.iter().map(|(name, _)| name.as_str());
        let hint = match suggestion(split_selection(text).0, names()) {
            Some(meant) => format!("; did you mean {meant}?"),
            None if self.names.is_empty() => String::new(),
            None => format!("; it has {}", listed(names())),
        };
        format!("the program has no variable, device or interrupt `{}`{hint}", excerpt(text))
    }
}

pub(super) fn split_selection(text: &str) -> (&str, &str) {
    text.split_at(text.find(['(', '.']).unwrap_or(text.len()))
}

/// The same for all spellings that differ only in letter case and blanks.
pub(super) fn folded(text: &str) -> String {
    let text: String =
        text.chars().filter(|character| !character.is_whitespace()).flat_map(char::to_lowercase).collect();
    // In upper case `ß` is `SS`, and some systems save an umlaut as a letter with a mark behind it.
    let spellings = [("ß", "ss"), ("a\u{308}", "ä"), ("o\u{308}", "ö"), ("u\u{308}", "ü")];
    if text.is_ascii() { text } else { spellings.iter().fold(text, |text, (one, other)| text.replace(one, other)) }
}

/// The name that differs by a third of its letters at most, or else the longest with which the text starts.
pub(super) fn suggestion<'a>(text: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let text = folded(&excerpt(text));
    let distances = names.clone().map(|name| (strsim::osa_distance(&text, &folded(name)), name));
    let nearest = distances.min().filter(|&(distance, _)| distance <= text.chars().count().div_ceil(3));
    let starts = names.filter(|name| name.len() > 2 && text.starts_with(&folded(name)));
    nearest.map(|(_, name)| name).or_else(|| starts.max_by_key(|name| name.len()))
}

/// Splits at the commas that stand in no parentheses.
pub(super) fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut is_in_parentheses = false;
    let separates = move |character| {
        is_in_parentheses = character == '(' || is_in_parentheses && character != ')';
        character == ',' && !is_in_parentheses
    };
    text.split(separates).map(str::trim).filter(|item| !item.is_empty())
}
