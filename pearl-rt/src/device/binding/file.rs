//! The TOML file of `--devices`.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::spec::Spec;

const VERSION: &str = "1";

/// Relative paths start at the file's folder. A message starts with the file's name.
pub(super) fn read(path: &Path) -> Result<Vec<(String, Spec)>, String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let text = text.trim_start_matches('\u{FEFF}');
    let base = std::path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))?;
    parse(text, base.parent().unwrap_or(&base)).map_err(|(offset, message)| {
        let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}:{line}: {message}", path.display())
    })
}

/// An error comes with its offset in the text.
fn parse(text: &str, base: &Path) -> Result<Vec<(String, Spec)>, (usize, String)> {
    let document = DeTable::parse(text)
        .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?
        .into_inner();
    let version = document.get("version").ok_or((0, format!("the file must start with `version = {VERSION}`")))?;
    if scalar(version.get_ref()).as_deref() != Some(VERSION) {
        return Err((version.span().start, format!("this program reads only version {VERSION} of the format")));
    }
    let mut bindings = Vec::new();
    for (key, section) in &document {
        let entries = match (key.get_ref().as_ref(), section.get_ref()) {
            ("version", _) => continue,
            ("devices" | "interrupts", DeValue::Table(entries)) => entries,
            (other, _) => {
                let message = format!("`{other}` is unknown here; bindings belong under [devices] or [interrupts]");
                return Err((key.span().start, message));
            }
        };
        for (name, entry) in entries {
            let spec = spec(entry.get_ref(), base).map_err(|cause| (name.span().start, format!("{name}: {cause}")))?;
            bindings.push((name.get_ref().to_string(), spec));
        }
    }
    Ok(bindings)
}

fn spec(entry: &DeValue<'_>, base: &Path) -> Result<Spec, String> {
    const FORM: &str = "expected a spec in quotes, or a table with the key `spec`";
    let table = match entry {
        DeValue::String(text) => return Spec::parse(text, Vec::new(), base),
        DeValue::Table(table) => table,
        _ => return Err(FORM.to_owned()),
    };
    let mut options = Vec::new();
    for (key, value) in table {
        let value = scalar(value.get_ref()).ok_or_else(|| format!("`{key}` must be a string or a number"))?;
        options.push((key.get_ref().to_string(), value));
    }
    let (_, text) = options.remove(options.iter().position(|(key, _)| key == "spec").ok_or(FORM)?);
    Spec::parse(&text, options, base)
}

fn scalar(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_means_the_same_as_a_spec() {
        let text = "version = 1\n[devices]\nA = 'modbus-tcp:localhost,holding=16,scale=0.5'\n\
                    B = { spec = 'modbus-tcp:localhost', holding = 0x10, scale = 0.5 }";
        let bindings = parse(text, Path::new("")).unwrap();
        assert_eq!(bindings[0].1, bindings[1].1);
    }

    #[test]
    fn paths_start_at_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("devices.toml");
        std::fs::write(&path, "version = 1\ndevices.DISC = 'folder:data'").unwrap();
        let expected = Spec::Folder { path: folder.path().join("data"), must_exist: false };
        assert_eq!(read(&path).unwrap(), [("DISC".to_owned(), expected)]);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("devices.toml");
        let faults = [
            ("[devices]", ":1: the file must start with `version = 1`"),
            ("\nversion = 2", ":2: this program reads only version 1"),
            ("version = 1\nLAMP = 'null'", ":2: `LAMP` is unknown here"),
            ("version = 1\n[devices]\nLAMP = 'lamp'", ":3: LAMP: `lamp` is no kind of device"),
            ("version = 1\n[devices]\nLAMP = { coil = 1 }", ":3: LAMP: expected a spec"),
            ("version = 1\n[devices\n", ":2: "),
        ];
        for (text, expected) in faults {
            std::fs::write(&path, text).unwrap();
            let message = read(&path).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }
}
