//! `pearl2rs stubs`: an implementation of the trait `Externals`, with the trait's own methods as its start.

use quote::{ToTokens, quote};
use syn::parse_quote;

use super::arguments::Stubs;
use super::{internal_error, messages};
use crate::audit::{self, Missing};
use crate::emit::{RustFile, SourceMap};
use crate::error::Error;
use crate::pipeline::Translation;
use crate::project::{self, CrateName, Plan, template};
use crate::source::{Sources, Span};

const TRAIT_FILE: &str = "src/externals.rs";

pub(super) fn write(options: &Stubs) -> Result<(), Error> {
    if options.output.symlink_metadata().is_ok() {
        let path = options.output.display();
        return Err(Error::Output(format!("{path} exists, and is never overwritten; name another file with -o")));
    }
    let mut project = options.input.project()?;
    // What is missing is what this command is for.
    project.options.warnings.denies = false;
    let library = match &options.name {
        Some(name) if name.contains("::") && syn::parse_str::<syn::Path>(name).is_ok() => name.clone(),
        Some(name) => CrateName::exact(name)?.identifier(),
        None => {
            let around = CrateName::around(&project::resolve(&options.output)?);
            around.unwrap_or_else(|| CrateName::nearest(&project.name())).identifier()
        }
    };
    let (missing, Translation { files, report }) = project.load()?.translate_after(audit::missing)?;
    let Some(file) = files.iter().find(|file| file.path == TRAIT_FILE) else {
        messages::status("Complete", "the program defines all that it uses, so nothing was written");
        return Ok(());
    };
    let methods = methods(file, &missing, &report.sources).map_err(|cause| internal_error(cause.to_string()))?;
    // The crate has chosen its names so that none is in its own prelude.
    let prelude =
        files.iter().flat_map(|file| file.text.lines()).find(|line| line.starts_with("use pearl_rt::prelude"));
    // A type of the program may have any name.
    let host = (0..).map(|count| format!("{}Board", "Our".repeat(count))).find(|name| !methods.concat().contains(name));
    let text = template!("crate/stubs.rs.in")
        .replace("{{prelude}}", prelude.unwrap_or("use pearl_rt::prelude::*;"))
        .replace("{{crate}}", &library)
        .replace("{{host}}", &host.unwrap_or_default())
        .replace("{{methods}}", &methods.join("\n"));
    let mut plan = Plan::default();
    plan.replace(project::resolve(&options.output)?, project::format_text(text))?;
    plan.write(false)?;
    let count = messages::counted(methods.len() - 1, "method");
    messages::status("Wrote", &format!("{}: {count} of `{library}::Externals`", options.output.display()));
    Ok(())
}

/// The text of each method of the trait, with more documentation, and the list of what is not supplied.
fn methods(file: &RustFile, missing: &[Missing], sources: &Sources) -> syn::Result<Vec<String>> {
    let (mut declared, mut list) = (Vec::new(), None);
    for item in syn::parse_file(&file.text)?.items {
        match item {
            syn::Item::Trait(externals) => declared = externals.items,
            syn::Item::Impl(mut stand_in) => list = list.or(stand_in.items.pop()),
            _ => {}
        }
    }
    let declared =
        declared.into_iter().filter_map(|item| if let syn::TraitItem::Fn(method) = item { Some(method) } else { None });
    // The map has one entry for each method but the last, which lists their names.
    let entries = SourceMap::new(std::slice::from_ref(file), sources).files.into_iter().flat_map(|file| file.entries);
    let mut texts = Vec::new();
    for (mut method, entry) in declared.zip(entries) {
        method.attrs.retain(|attribute| ["doc", "track_caller"].iter().any(|kept| attribute.path().is_ident(kept)));
        let lines =
            missing.iter().find(|missing| missing.span == entry.span).map(|found| documentation(found, sources));
        let added = lines.iter().flatten().map(|line| format!(" {line}").trim_end().to_owned());
        let end = method.attrs.iter().take_while(|attribute| attribute.path().is_ident("doc")).count();
        method.attrs.splice(end..end, added.map(|line| parse_quote!(#[doc = #line])));
        texts.push(printed(&method));
    }
    let note = " Strike out each name when its method is written. `--strict` refuses to start while any is left.";
    texts.push(printed(&quote!(#[doc = #note] #list)));
    Ok(texts)
}

fn printed(method: &impl ToTokens) -> String {
    let whole = prettyplease::unparse(&parse_quote!(impl Externals for Board { #method }));
    let inner: Vec<_> = whole.lines().skip(1).collect();
    inner[..inner.len() - 1].iter().flat_map(|line| [line, "\n"]).collect()
}

fn documentation(missing: &Missing, sources: &Sources) -> Vec<String> {
    let plain = |text: &str| text.replace(|letter: char| letter.is_control() || letter == '`', " ");
    let is_specification = !missing.name.is_empty();
    let text = if is_specification { format!("SPC {};", missing.text) } else { missing.text.clone() };
    let mut lines = vec![String::new(), "```text".into()];
    lines.extend(text.lines().map(plain));
    lines.push("```".into());
    let place = |span: Span| format!("`{}:{}`", plain(&sources.file(span.file).name()), sources.line(span));
    if !missing.uses.is_empty() {
        lines.extend([String::new(), "Used at:".into()]);
        lines.extend(missing.uses.iter().map(|(span, user)| format!("- {}, in `{}`", place(*span), plain(user))));
    }
    lines
}
