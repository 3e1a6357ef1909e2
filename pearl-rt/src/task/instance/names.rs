//! The names by which options, commands and hosts reach into a program.

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::Dialect;
use crate::storage::Storage;
use crate::task::machine::{InterruptId, TaskId};

/// The most names that a message lists.
const NAMES_SHOWN: usize = 30;

pub(crate) struct Names {
    pub(crate) declared_tasks: Vec<DeclaredTask>,
    tasks: Directory<usize>,
    pub(crate) interrupts: Directory<InterruptId>,
    pub(crate) variables: Directory<Arc<dyn Variable>>,
    pub(crate) unix_signals: Vec<(i64, InterruptId)>,
    pub(crate) unsupplied: Vec<String>,
}

pub(crate) struct DeclaredTask {
    pub(crate) name: String,
    pub(crate) id: TaskId,
    pub(crate) has_code: bool,
    pub(crate) is_main: bool,
    pub(crate) is_global: bool,
}

pub(crate) trait Variable: Send + Sync {
    fn storage<'a>(&self, program: &'a dyn Any) -> &'a dyn Storage;
}

impl Names {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            declared_tasks: Vec::new(),
            tasks: Directory::new(dialect, "task"),
            interrupts: Directory::new(dialect, "interrupt"),
            variables: Directory::new(dialect, "variable or device"),
            unix_signals: Vec::new(),
            unsupplied: Vec::new(),
        }
    }

    pub(crate) fn add_task(&mut self, task: DeclaredTask) {
        self.tasks.add(&task.name, self.declared_tasks.len());
        self.declared_tasks.push(task);
    }

    /// Of several tasks with one name, a GLOBAL one is meant.
    pub(crate) fn task(&self, name: &str) -> Result<TaskId, String> {
        self.find_task(name).map_or_else(|| Ok(self.declared_tasks[*self.tasks.only(name)?.1].id), Ok)
    }

    /// The same without a message, which is costly.
    pub(crate) fn find_task(&self, name: &str) -> Option<TaskId> {
        let mut tasks = self.tasks.matches(name).map(|(_, index)| &self.declared_tasks[*index]).peekable();
        let first = tasks.next()?;
        let is_meant = first.is_global || tasks.peek().is_none();
        (if is_meant { Some(first) } else { tasks.find(|task| task.is_global) }).map(|task| task.id)
    }
}

/// Names of one kind. Two modules may use the same one.
pub(crate) struct Directory<T> {
    dialect: Dialect,
    kind: &'static str,
    /// By the name in upper case.
    entries: BTreeMap<String, Vec<(String, T)>>,
}

impl<T> Directory<T> {
    fn new(dialect: Dialect, kind: &'static str) -> Self {
        Self { dialect, kind, entries: BTreeMap::new() }
    }

    pub(crate) fn add(&mut self, name: &str, entry: T) {
        let name = if self.dialect == Dialect::Pearl73 { name.to_uppercase() } else { name.to_owned() };
        self.entries.entry(key(&name).into_owned()).or_default().push((name, entry));
    }

    /// As they were declared.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.values().flatten().map(|(name, _)| name.as_str())
    }

    fn in_any_case(&self, name: &str) -> &[(String, T)] {
        self.entries.get(&*key(name)).map_or(&[], Vec::as_slice)
    }

    /// The 1973 dialect knows no letter case. The shell of RTOS-UH ignores it unless a name matches exactly.
    pub(crate) fn matches(&self, name: &str) -> impl Iterator<Item = &(String, T)> {
        let (candidates, name) = (self.in_any_case(name), without_blanks(name));
        let is_exact = match self.dialect {
            Dialect::Pearl73 => false,
            Dialect::Pearl90 | Dialect::OpenPearl => true,
            Dialect::RtosUh => candidates.iter().any(|(declared, _)| *declared == name),
        };
        candidates.iter().filter(move |(declared, _)| !is_exact || *declared == name)
    }

    /// The entry, with its name as messages show it.
    pub(crate) fn only(&self, name: &str) -> Result<(&str, &T), String> {
        let mut matches = self.matches(name);
        match (matches.next(), matches.next()) {
            (Some((declared, entry)), None) => Ok((declared, entry)),
            (Some((declared, _)), Some(_)) => Err(format!("{declared} is declared in more than one module")),
            (None, _) => Err(self.unknown(name)),
        }
    }

    pub(crate) fn unknown(&self, name: &str) -> String {
        let shown = if self.dialect == Dialect::Pearl73 { name.to_uppercase() } else { name.to_owned() };
        let hint = match self.in_any_case(name).first() {
            Some((declared, _)) => format!("; letter case matters: it has {declared}"),
            None if self.entries.is_empty() => String::new(),
            None => format!("; it has {}", listed(self.names())),
        };
        format!("the program has no {} {shown}{hint}", self.kind)
    }
}

impl Directory<InterruptId> {
    /// Modules that each name an interrupt alike mean one source, so all of them occur together.
    pub(crate) fn find(&self, name: &str) -> Result<Vec<InterruptId>, String> {
        let mut found: Vec<InterruptId> = self.matches(name).map(|(_, interrupt)| *interrupt).collect();
        found.sort_unstable();
        found.dedup();
        if found.is_empty() { Err(self.unknown(name)) } else { Ok(found) }
    }
}

/// Programs ask for the state of tasks by name many times a second, mostly by names that need no copy.
fn key(name: &str) -> Cow<'_, str> {
    let is_key = name.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_lowercase());
    if is_key { name.into() } else { without_blanks(name).to_uppercase().into() }
}

fn without_blanks(name: &str) -> Cow<'_, str> {
    if name.contains(' ') { name.replace(' ', "").into() } else { name.into() }
}

pub(crate) fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown = names.by_ref().take(NAMES_SHOWN).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
