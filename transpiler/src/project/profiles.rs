//! Finds cargo settings under which a converted program cannot be built: its signals unwind the stack.

use std::path::Path;
use std::{env, fs};

use toml_edit::{DocumentMut, Item};

use super::manifest;

/// One warning for each setting that aborts on a panic. `root` has the manifest whose profiles count.
pub(super) fn warnings(root: &Path) -> Vec<String> {
    let homes = root.ancestors().map(|folder| folder.join(".cargo"));
    let homes = homes.chain(env::var_os("CARGO_HOME").map(Into::into));
    let configurations = homes.flat_map(|home| ["config.toml", "config"].map(|name| home.join(name)));
    let mut settings = Vec::new();
    for path in [root.join(manifest::FILE)].into_iter().chain(configurations) {
        let Some(document) = fs::read_to_string(&path).ok().and_then(|text| text.parse::<DocumentMut>().ok()) else {
            continue;
        };
        let tables =
            |key: &str| document.get(key).and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter());
        for (name, _) in
            tables("profile").filter(|(_, table)| table.get("panic").and_then(Item::as_str) == Some("abort"))
        {
            settings.push(format!("`panic = \"abort\"` in [profile.{name}] of {}", path.display()));
        }
        let mut flags = document.get("build").into_iter().chain(tables("target").map(|(_, table)| table));
        if flags.any(|table| table.get("rustflags").is_some_and(|flags| flags.to_string().contains("panic=abort"))) {
            settings.push(format!("`panic=abort` in the rustflags of {}", path.display()));
        }
    }
    let mut seen = std::collections::HashSet::new();
    settings.retain(|setting| seen.insert(setting.clone()));
    let warning = |setting| {
        format!("the crate will not build with {setting}, because PEARL's signals unwind the stack; use `unwind` there")
    };
    settings.into_iter().map(warning).collect()
}
