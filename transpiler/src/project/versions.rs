//! One message for old versions of modules that lie beside the current ones.

use std::path::{Path, PathBuf};

use super::input::or_here;
use super::{relative, resolve};
use crate::diagnostic::codes;
use crate::pipeline::Job;
use crate::source::{FileId, Span};

/// An error if a folder has brought in a version. A user who has named each of them in `given` is only warned.
pub(super) fn report(job: &mut Job, given: &[PathBuf], project_file: &Path) {
    let mut clashes = job.sources.versions_among(&job.modules);
    let path = |file: FileId| &job.sources.file(file).path;
    // Old versions are put into subfolders, or get longer names.
    let age = |file: &FileId| (path(*file).components().count(), path(*file).as_os_str().len());
    clashes.iter_mut().for_each(|clash| clash.files.sort_by_key(age));
    let Some(first) = clashes.first() else { return };

    let home = resolve(or_here(project_file.parent().unwrap_or(Path::new("")))).unwrap_or_default();
    let name = |file: &FileId| {
        let inside = path(*file).strip_prefix(project_file.parent().unwrap_or(Path::new(""))).ok();
        let inside =
            inside.filter(|inside| inside.is_relative()).map(|inside| inside.to_string_lossy().replace('\\', "/"));
        inside.unwrap_or_else(|| relative(&resolve(path(*file)).unwrap_or_default(), &home))
    };
    let described = clashes.iter().map(|clash| {
        let module = if clash.module.is_empty() { "one module".into() } else { format!("`{}`", clash.module) };
        format!("{module} in {}", clash.files.iter().map(name).collect::<Vec<_>>().join(", "))
    });
    let message = format!("there are several versions of {}", described.collect::<Vec<_>>().join("; and of "));

    let mut hint =
        format!("list the current files in {}. This guesses them by their names:\n\n", project_file.display());
    hint += "version = 1\nmodules = [\n";
    let quoted = |file: &FileId| toml_edit::Value::from(name(file)).to_string();
    for file in &job.modules {
        match clashes.iter().find(|clash| clash.files.contains(file)).map(|clash| &clash.files[..]) {
            None => hint += &format!("    {},\n", quoted(file)),
            Some([chosen, others @ ..]) if chosen == file => {
                let others: Vec<_> = others.iter().map(quoted).collect();
                hint += &format!("    {}, # or {}\n", quoted(file), others.join(" or "));
            }
            Some(_) => {}
        }
    }
    hint += "]";

    let is_named = clashes.iter().flat_map(|clash| &clash.files).all(|file| given.contains(path(*file)));
    let file = first.files[1];
    let text = &job.sources.file(file).text;
    let mut lines =
        (1..).map(|line| job.sources.file(file).line_range(line)).take_while(|line| line.start < text.len());
    let heading = lines.find(|line| text[line.clone()].trim_start().starts_with("MODULE")).unwrap_or(0..0);
    let span = Span { file, start: heading.start as u32, end: heading.end as u32 };
    if is_named {
        job.diagnostics.warning(codes::LINKING, span, message).hint(hint);
    } else {
        job.diagnostics.error(codes::LINKING, span, message).hint(hint);
    }
}
