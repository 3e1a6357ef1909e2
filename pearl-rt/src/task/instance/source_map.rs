//! Leads from a place in generated code back to its line of PEARL.

use std::collections::HashMap;
use std::panic::Location;
use std::sync::OnceLock;

/// The text of `pearl.map`, which is read when the first message needs it.
pub(crate) struct SourceMap {
    text: &'static str,
    tables: OnceLock<Tables>,
}

#[derive(Default)]
struct Tables {
    sources: HashMap<u32, &'static str>,
    /// For each Rust file: its entries in the order of the text.
    files: Vec<(&'static str, Vec<MapEntry>)>,
}

struct MapEntry {
    /// The line and column from which on the Rust code stands for it.
    start: (u32, u32),
    source: u32,
    line: u32,
}

impl SourceMap {
    pub(crate) fn new(text: &'static str) -> Self {
        Self { text, tables: OnceLock::new() }
    }

    /// `file:line` in the PEARL source, or else in the Rust code.
    pub(crate) fn describe(&self, place: &Location) -> String {
        let own_folder = &file!()[..file!().len() - "task/instance/source_map.rs".len()];
        let found =
            self.find(place.file(), (place.line(), place.column())).filter(|_| !place.file().starts_with(own_folder));
        let (file, line) = found.unwrap_or((place.file(), place.line()));
        format!("{file}:{line}")
    }

    fn find(&self, path: &str, place: (u32, u32)) -> Option<(&'static str, u32)> {
        let tables = self.tables.get_or_init(|| Tables::parse(self.text));
        // The compiler's path starts at the workspace, or at the root of the file system.
        let path = path.replace('\\', "/");
        let is_meant = |name: &str| path.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'));
        let (_, entries) = tables.files.iter().filter(|(name, _)| is_meant(name)).max_by_key(|(name, _)| name.len())?;
        let MapEntry { source, line, .. } = entries[..entries.partition_point(|entry| entry.start <= place)].last()?;
        Some((tables.sources.get(source)?, *line))
    }
}

impl Tables {
    fn parse(text: &'static str) -> Self {
        let mut tables = Self::default();
        for (word, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
            match word {
                "source" => {
                    tables.sources.extend(rest.split_once(' ').and_then(|(n, name)| Some((n.parse().ok()?, name))))
                }
                "rust" => tables.files.push((rest, Vec::new())),
                _ => {
                    let numbers: Vec<u32> =
                        [word].into_iter().chain(rest.split(' ')).map_while(|it| it.parse().ok()).collect();
                    if let (Some((_, entries)), &[first, source, line, ref column @ ..]) =
                        (tables.files.last_mut(), &numbers[..])
                    {
                        entries.push(MapEntry { start: (first, column.first().copied().unwrap_or(1)), source, line });
                    }
                }
            }
        }
        tables
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_found_wherever_the_crate_lies() {
        let map = SourceMap::new("pearl2rs-map 1\nsource 0 my pump.prl\nrust src/pump.rs\n12 0 7\n20 0 9\n");
        assert_eq!(map.find("src/pump.rs", (19, 1)), Some(("my pump.prl", 7)));
        assert_eq!(map.find("crates\\plant\\src\\pump.rs", (20, 1)), Some(("my pump.prl", 9)));
        assert_eq!(map.find("src/pump.rs", (11, 1)), None);
        assert_eq!(map.find("mysrc/pump.rs", (12, 1)), None);
    }

    #[test]
    fn two_statements_may_share_a_line() {
        let map =
            SourceMap::new("pearl2rs-map 2\nsha256 00 a.prl\nsource 0 a.prl\nrust lib.rs\n5 0 7\n5 0 9 20\n6 0 7 4\n");
        let lines = [(5, 19), (5, 20), (6, 3), (6, 4)].map(|place| map.find("lib.rs", place).map(|(_, line)| line));
        assert_eq!(lines, [7, 9, 9, 7].map(Some));
    }
}
