//! The TOML file of `--devices`.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::NamedBinding;

const VERSION: &str = "1";

/// Relative paths start at the file's folder. A message starts with the file's name.
pub(super) fn read(path: &Path) -> Result<Vec<NamedBinding>, String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let text = text.trim_start_matches('\u{FEFF}');
    let base = std::path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))?;
    parse(text, base.parent().unwrap_or(&base)).map_err(|(offset, message)| {
        let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}:{line}: {message}", path.display())
    })
}

/// An error comes with its offset in the text.
fn parse(text: &str, base: &Path) -> Result<Vec<NamedBinding>, (usize, String)> {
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
            let parsed = binding(name.get_ref(), entry.get_ref(), base);
            bindings.push(parsed.map_err(|cause| (name.span().start, format!("{name}: {cause}")))?);
        }
    }
    Ok(bindings)
}

fn binding(name: &str, entry: &DeValue<'_>, base: &Path) -> Result<NamedBinding, String> {
    const FORM: &str = "expected a spec in quotes, or a table with the key `spec`";
    let table = match entry {
        DeValue::String(text) => return NamedBinding::parse(name, text, Vec::new(), base),
        DeValue::Table(table) => table,
        _ => return Err(FORM.to_owned()),
    };
    let mut options = Vec::new();
    for (key, value) in table {
        let value = scalar(value.get_ref()).ok_or_else(|| format!("`{key}` must be a string or a number"))?;
        options.push((key.get_ref().to_string(), value));
    }
    let (_, text) = options.remove(options.iter().position(|(key, _)| key == "spec").ok_or(FORM)?);
    NamedBinding::parse(name, &text, options, base)
}

fn scalar(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(is_on) => Some(u8::from(*is_on).to_string()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::binding::Binding;
    use crate::device::binding::spec::Spec;

    fn spec(bound: &NamedBinding) -> &Spec {
        let Binding::Spec(spec) = &bound.binding else { panic!("a file holds only specs") };
        spec
    }

    #[test]
    fn a_table_means_the_same_as_a_spec() {
        let text = "version = 1\n[devices]\nA = 'modbus-tcp:localhost,holding=16,scale=0.5,safe=0'\n\
                    B = { spec = 'modbus-tcp:localhost', holding = 0x10, scale = 0.5, safe = false }";
        let bindings = parse(text, Path::new("")).unwrap();
        assert_eq!(spec(&bindings[0]), spec(&bindings[1]));
        assert!(bindings[0].safe.is_some() && bindings[0].safe == bindings[1].safe);
    }

    #[test]
    fn paths_start_at_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("devices.toml");
        std::fs::write(&path, "version = 1\ndevices.DISC = 'folder:data'").unwrap();
        let expected = Spec::Folder { path: folder.path().join("data"), must_exist: false };
        let bindings = read(&path).unwrap();
        assert_eq!((bindings[0].name.as_str(), spec(&bindings[0])), ("DISC", &expected));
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
            let message = read(&path).err().unwrap();
            assert!(message.contains(expected), "{message}");
        }
    }
}
