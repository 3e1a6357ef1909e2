//! Cuts a program that shows a fault down to the few statements that it takes.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::model::{Part, Program, Statement};
use crate::print;
use crate::support::scratch;
use crate::trial::{Fault, Kind, Trial, faults};

const LEAST_CHUNKS: usize = 6;

struct Reduction<'a> {
    program: Program,
    name: &'a str,
    goal: &'a Fault,
}

/// Writes the smallest program found to `path`, and gives its fault.
pub fn reduce(program: Program, name: &str, goal: &Fault, path: PathBuf) -> Option<Fault> {
    let mut reduction = Reduction { program, name, goal };
    let mut chunks = LEAST_CHUNKS;
    loop {
        let statements = reduction.removable_statements();
        let size = statements.len().div_ceil(chunks).max(1);
        let spare = reduction.spare(statements.chunks(size).map(Vec::from).collect());
        if spare.is_empty() && size == 1 {
            break;
        }
        chunks = if spare.is_empty() { chunks * 2 } else { chunks };
        // What can go alone cannot always go together.
        let unions = (1..=spare.len()).rev().filter(|count| count.is_power_of_two() || *count == spare.len());
        let largest = reduction.spare(unions.map(|count| spare[..count].concat()).collect()).into_iter().next();
        reduction.remove(&largest.unwrap_or_default());
    }
    faults(name, &[Trial::write(&reduction.program, path)?]).remove(0)
}

impl Reduction<'_> {
    /// Those of the candidates without which the fault stays.
    fn spare(&mut self, candidates: Vec<Vec<Part>>) -> Vec<Vec<Part>> {
        let (mut tried, mut trials) = (Vec::new(), Vec::new());
        for (slot, candidate) in candidates.into_iter().enumerate() {
            let before = self.program.removed.clone();
            self.remove(&candidate);
            if let Some(trial) = Trial::write(&self.program, scratch(&format!("generated/{}-try{slot}.prl", self.name)))
            {
                tried.push(candidate);
                trials.push(trial);
            }
            self.program.removed = before;
        }
        // Messages of the compilers start with their code or their lint's words.
        let gist = |fault: &Fault| {
            let start = fault.text.find("error").unwrap_or(0);
            fault.text[start..].split(['`', '\n']).next().map(String::from)
        };
        let is_same = |fault: &Fault| {
            fault.kind == self.goal.kind
                && (!matches!(fault.kind, Kind::Build | Kind::Lint) || gist(fault) == gist(self.goal))
        };
        let results = tried.into_iter().zip(faults(self.name, &trials));
        results.filter(|(_, fault)| fault.as_ref().is_some_and(is_same)).map(|(candidate, _)| candidate).collect()
    }

    fn removable_statements(&mut self) -> Vec<Part> {
        fn collect(list: &mut [Statement], ids: &mut HashSet<usize>) {
            for statement in list {
                ids.extend((!statement.is_removable()).then_some(statement.id));
                statement.action.bodies().into_iter().for_each(|body| collect(body, ids));
            }
        }
        let mut fixed = HashSet::new();
        self.program.procedures.iter_mut().for_each(|procedure| collect(&mut procedure.body.statements, &mut fixed));
        self.program.tasks.iter_mut().for_each(|task| collect(&mut task.body.statements, &mut fixed));
        let mut present: Vec<_> = print::source(&self.program).lines.into_iter().collect();
        present.retain(|(id, _)| *id != Statement::ESSENTIAL && !fixed.contains(id));
        present.sort_by_key(|(_, line)| *line);
        present.into_iter().map(|(id, _)| Part::Statement(id)).collect()
    }

    /// Removes the statements, and the declarations whose names are then left unused.
    fn remove(&mut self, statements: &[Part]) {
        let program = &mut self.program;
        program.removed.extend(statements);
        let tasks = program.tasks.iter().enumerate().skip(1).map(|(id, task)| (Part::Task(id), &task.name));
        let procedures = program.procedures.iter().enumerate().rev().map(|(id, it)| (Part::Procedure(id), &it.name));
        let variables = program.variables.iter().enumerate().map(|(id, it)| (Part::Variable(id), &it.name));
        let labels = program.labels.iter().enumerate().map(|(id, label)| (Part::Label(id), &label.name));
        let declared: Vec<_> =
            tasks.chain(procedures).chain(variables).chain(labels).map(|(part, name)| (part, name.clone())).collect();
        // Each declaration goes, and comes back once what is left names it.
        program.removed.extend(declared.iter().map(|(part, _)| part));
        loop {
            let text = print::source(program).text;
            let words: HashSet<_> = text.split(|next: char| !next.is_alphanumeric() && next != '_').collect();
            let named = declared.iter().filter(|(_, name)| words.contains(name.as_str()));
            if named.filter(|(part, _)| program.removed.remove(part)).count() == 0 {
                break;
            }
        }
    }
}
