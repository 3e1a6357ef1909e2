//! `pearl-accepted.toml`: the findings that a reviewer has accepted, each with a reason.

use std::path::{Path, PathBuf};

use toml_edit::{Item, Table, Value};

use super::arguments::Accept;
use super::messages;
use crate::audit::{self, Finding};
use crate::diagnostic::{Diagnostics, Report, codes};
use crate::error::Error;
use crate::project::{self, Plan, Project, TomlFile};
use crate::source::Span;

const NAME: &str = "pearl-accepted.toml";
const HEADING: &str = "# The findings of `pearl2rs check --findings` that a reviewer has accepted.\nversion = 1\n";

pub(super) struct Accepted {
    path: PathBuf,
    text: String,
    entries: Vec<AcceptedFinding>,
}

struct AcceptedFinding {
    id: String,
    reason: String,
    /// The place of the id.
    span: Span,
}

impl Accepted {
    /// The file that the user names, or else the one beside the source, which need not exist.
    pub fn of(project: &Project, named: Option<&Path>) -> Result<Self, Error> {
        let path = named.map_or_else(|| project.folder().join(NAME), Path::to_owned);
        if named.is_none() && !path.exists() {
            return Ok(Accepted::empty(path));
        }
        TomlFile::read(&path, |file, table| {
            file.refuse_unknown_keys(table, &[&["version"], &["finding", "accepted", "accept"]]);
            if let Some(item) = table.get("finding").filter(|item| !item.is_array_of_tables()) {
                file.fault(
                    item.span(),
                    "this is not a list of findings",
                    "start each entry with the line `[[finding]]`",
                );
            }
            let tables = table.get("finding").and_then(Item::as_array_of_tables).into_iter().flatten();
            let entries = tables.filter_map(|table| entry(file, table)).collect();
            Accepted { path: path.clone(), text: file.text().into(), entries }
        })
    }

    fn empty(path: PathBuf) -> Self {
        Accepted { path, text: HEADING.into(), entries: Vec::new() }
    }

    pub fn mark(&self, findings: &mut [Finding]) {
        for finding in findings {
            let entry = self.entries.iter().find(|entry| entry.id.eq_ignore_ascii_case(&finding.id));
            finding.acceptance = entry.map(|entry| entry.reason.clone());
        }
    }

    /// The place of each entry that has no finding, and a message about it.
    pub fn gone(&self, findings: &[Finding]) -> Vec<(Span, String)> {
        let is_gone =
            |entry: &&AcceptedFinding| !findings.iter().any(|finding| entry.id.eq_ignore_ascii_case(&finding.id));
        let message =
            |entry: &AcceptedFinding| format!("`{}` was accepted ({}), and is no longer found", entry.id, entry.reason);
        self.entries.iter().filter(is_gone).map(|entry| (entry.span, message(entry))).collect()
    }

    pub fn report_gone(&self, findings: &[Finding], report: &mut Report) {
        let (file, mut warnings) = (report.sources.add_text(&self.path, self.text.clone()), Diagnostics::default());
        for (span, message) in self.gone(findings) {
            warnings.warning(codes::ACCEPTED_GONE, Span { file, ..span }, message);
        }
        report.diagnostics.extend(warnings.list);
    }
}

fn entry(file: &mut TomlFile, table: &Table) -> Option<AcceptedFinding> {
    file.refuse_unknown_keys(table, &[&["id"], &["about", "message"], &["reason", "why", "comment"]]);
    let [id, reason] = ["id", "reason"].map(|key| {
        let text = table.get(key).and_then(Item::as_str).map(str::trim).filter(|text| !text.is_empty());
        if text.is_none() {
            file.fault(table.span(), format!("this entry has no `{key}`"), format!("add the line `{key} = \"...\"`"));
        }
        text
    });
    Some(AcceptedFinding { id: id?.into(), reason: reason?.into(), span: file.span(table["id"].span()) })
}

/// `pearl2rs accept`. It adds to the file, and leaves what is there as it is.
pub(super) fn accept(options: &Accept) -> Result<(), Error> {
    if options.reason.trim().is_empty() {
        return Err(Error::Usage("--reason must say why the findings do no harm".into()));
    }
    let mut project = options.input.project()?;
    project.options.warnings.denies = false;
    let accepted = match &options.accepted {
        Some(path) if !path.exists() => Accepted::empty(path.clone()),
        named => Accepted::of(&project, named.as_deref())?,
    };
    let (mut findings, _) = project.load()?.with_program(|program, sources, _| audit::findings(&program, sources))?;
    accepted.mark(&mut findings);
    let with_id = |id: &String| {
        let found = findings.iter().find(|finding| finding.id.eq_ignore_ascii_case(id));
        found.ok_or_else(|| {
            Error::Usage(format!("there is no finding `{id}`; `pearl2rs check --findings` gives the ids"))
        })
    };
    let single = options.id.iter().map(with_id).collect::<Result<Vec<_>, _>>()?;
    let leaders = options.group.iter().map(with_id).collect::<Result<Vec<_>, _>>()?;
    let is_chosen = |finding: &&Finding| {
        let shares_cause =
            |leader: &&Finding| (leader.diagnostic.code, &leader.cause) == (finding.diagnostic.code, &finding.cause);
        options.all || single.iter().any(|one| one.id == finding.id) || leaders.iter().any(shares_cause)
    };
    let entry = |finding: &Finding| {
        let [id, about, reason] = [&finding.id, &finding.diagnostic.message, &options.reason].map(Value::from);
        format!("\n[[finding]]\nid = {id}\nabout = {about}\nreason = {reason}\n")
    };
    let entries: Vec<_> =
        findings.iter().filter(|finding| finding.acceptance.is_none()).filter(is_chosen).map(entry).collect();
    if !entries.is_empty() {
        let mut text = format!("{}\n{}", accepted.text.trim_end(), entries.concat());
        if std::fs::read(&accepted.path).is_ok_and(|old| old.contains(&b'\r')) {
            text = text.replace('\n', "\r\n");
        }
        let mut plan = Plan::default();
        plan.replace(project::resolve(&accepted.path)?, text)?;
        plan.write(false)?;
    }
    messages::status(
        "Accepted",
        &format!("{} in {}", messages::counted(entries.len(), "finding"), accepted.path.display()),
    );
    Ok(())
}
