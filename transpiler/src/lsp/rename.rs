//! Renames a symbol, or says why that would not be safe.
//!
//! First come the places that no checker sees, such as macros and text that a conditional leaves out. Then the renamed
//! program is checked, and must be the old one in all but this name.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use lsp_types::{PrepareRenameResponse, TextEdit, WorkspaceEdit};

use super::index::{Lexeme, LexemeClass, Lexemes, NameKind, Referent, Symbol, SymbolId, folded};
use super::snapshot::Snapshot;
use crate::ast::{Callee, ExprKind, Program, StmtKind};
use crate::diagnostic::codes;
use crate::source::{FileId, Span};

pub(super) fn prepare(snapshot: &Snapshot, cursor: Span) -> Result<PrepareRenameResponse, String> {
    Ok(PrepareRenameResponse::Range(snapshot.range(renamable(snapshot, cursor)?.0)))
}

pub(super) fn rename(snapshot: &Snapshot, cursor: Span, new_name: &str) -> Result<WorkspaceEdit, String> {
    let (old, meaning) = renamable(snapshot, cursor)?;
    let places: BTreeSet<_> = snapshot.index().occurrences(meaning).map(|token| snapshot.unique(token.span)).collect();
    let places: Vec<_> = places.into_iter().collect();
    let by_file = || places.chunk_by(|one, next| one.file == next.file);
    let refusal = |reason| format!("`{}` cannot be renamed to `{new_name}`: {reason}", snapshot.text(old));
    check_new_name(snapshot, old, meaning, new_name).map_err(refusal)?;

    let mut unsaved = snapshot.unsaved.clone();
    for places in by_file() {
        let (file, identity) = (places[0].file, snapshot.identity(places[0].file));
        if !unsaved.has_sure_positions(identity) {
            let name = snapshot.sources().file(file).name();
            return Err(refusal(format!("editors differ on the lines or columns of {name}; open it first")));
        }
        unsaved.set_bytes(identity, replaced(snapshot, file, places, new_name));
    }
    compare(snapshot, &Snapshot::new(snapshot.origin.clone(), unsaved, &BTreeMap::new())).map_err(refusal)?;

    let edit = |&span: &Span| TextEdit::new(snapshot.range(span), new_name.into());
    let edits = |places: &[Span]| (snapshot.uri(places[0].file).clone(), places.iter().map(edit).collect());
    Ok(WorkspaceEdit::new(by_file().map(edits).collect()))
}

/// The name at the cursor and its meaning, unless it may be used where the checker does not look.
fn renamable(snapshot: &Snapshot, cursor: Span) -> Result<(Span, SymbolId), String> {
    let (name, meaning) = snapshot.index().name_at(cursor).ok_or("there is no declared name at the cursor")?;
    let symbol = snapshot.index().symbol(meaning);
    match outside_use(snapshot, symbol).map(Into::into).or_else(|| unseen_use(snapshot, symbol)) {
        Some(reason) => Err(format!("`{}` cannot be renamed: {reason}", snapshot.text(name))),
        None => Ok((name, meaning)),
    }
}

fn outside_use(snapshot: &Snapshot, symbol: &Symbol) -> Option<&'static str> {
    let is_alone = snapshot.lone_file().is_some();
    let is_in_include = snapshot.sources().included_at(symbol.span.file).is_some();
    Some(match symbol.kind {
        NameKind::Macro => "it is a macro, which `-D` or `pearl.toml` may set or test",
        NameKind::Module => "it is a module, whose name hosts of the generated crate use",
        _ if symbol.is_specification => "no module defines it, so its name is given from outside",
        _ if is_in_system_part(snapshot, symbol) => {
            "the system part names it, and so may a bindings file or the operator"
        }
        _ if is_alone && symbol.is_global => "it is GLOBAL, and without a `pearl.toml` its other modules are not known",
        _ if is_alone && is_in_include => {
            "it is in an included file, and without a `pearl.toml` its users are not known"
        }
        _ if is_alone && snapshot.program.modules.is_empty() => "this file is no module, and others may include it",
        _ => return None,
    })
}

fn is_in_system_part(snapshot: &Snapshot, symbol: &Symbol) -> bool {
    let mut places = std::iter::successors(Some(symbol.span), |at| snapshot.sources().included_at(at.file));
    let heading = places.find_map(|place| {
        let tokens = snapshot.index().tokens(place.file);
        let headings = (0..tokens.count_before(place.start)).filter(|&at| matches!(tokens.before(at, 1), ";" | ""));
        headings.map(|at| tokens.text(at)).rfind(|word| matches!(*word, "SYSTEM" | "PROBLEM"))
    });
    heading == Some("SYSTEM") && !snapshot.index().is_local(symbol) && symbol.kind == NameKind::Device
}

/// A place that has the symbol's name, and of which it is not sure whether it means the symbol.
fn unseen_use(snapshot: &Snapshot, symbol: &Symbol) -> Option<String> {
    let (index, sources) = (snapshot.index(), snapshot.sources());
    let branch = |token: &Lexeme| Some((snapshot.unique(token.span).file, token.branch?));
    let all_tokens = index.files().flat_map(|tokens| &tokens.list);
    let kept: BTreeSet<_> = all_tokens.filter(|token| token.is_checked).filter_map(branch).collect();
    let faulty: BTreeSet<_> = snapshot.errors().map(|error| snapshot.unique(error.span).file).collect();
    let included: BTreeSet<_> = sources.files().filter_map(|(file, _)| sources.included_at(file)).collect();
    let namesakes = index.symbols().filter(|(id, other)| index.meaning(*id) == *id && other.name == symbol.name);
    let is_ambiguous = namesakes.count() > 1;
    let is_shell_task = symbol.kind == NameKind::Task && snapshot.program.has_shell;

    let doubt = |tokens: &Lexemes, at: usize| {
        let (token, text) = (&tokens.list[at], tokens.text(at));
        if tokens.directive(at).eq_ignore_ascii_case("INCLUDE") {
            let is_read = included.contains(&token.span.to(tokens.list[at + 1].span));
            return (!is_read && index.may_name(symbol, token.span)).then_some("a file that was not read may use it");
        }
        if token.class == LexemeClass::String {
            let is_named = || words(text).any(|word| word.eq_ignore_ascii_case(&symbol.name));
            return (is_shell_task && is_named()).then_some("a string names it, and may be a command for the shell");
        }
        if text.strip_prefix('_') == Some(&symbol.name) && index.may_name(symbol, token.span) {
            return Some("code in another language may use it");
        }
        if text != symbol.name || token.is_checked {
            None
        } else if token.is_in_directive {
            Some("a macro or another directive has this name")
        } else if !index.may_name(symbol, token.span) {
            None
        } else if branch(token).is_some_and(|branch| !kept.contains(&branch)) {
            Some("it stands in text that a conditional may leave out")
        } else {
            let is_unsure = token.symbol.is_none() || is_ambiguous;
            (is_unsure && faulty.contains(&snapshot.unique(token.span).file))
                .then_some("until the errors of this file are mended, it is not sure what the name means")
        }
    };
    let found = index
        .files()
        .find_map(|tokens| (0..tokens.list.len()).find_map(|at| Some((doubt(tokens, at)?, tokens.list[at].span))));
    found
        .or_else(|| foreign_use(snapshot, symbol))
        .or_else(|| hidden_text(snapshot))
        .map(|(doubt, span)| format!("{doubt}, at {}", snapshot.place(span)))
}

/// A file that cannot be read, or a comment or string that is not closed.
fn hidden_text(snapshot: &Snapshot) -> Option<(&'static str, Span)> {
    let error =
        snapshot.errors().find(|error| [codes::SOURCE, codes::LEXICAL, codes::INTERNAL].contains(&error.code))?;
    Some(("an error may hide some of its uses", error.span))
}

fn foreign_use(snapshot: &Snapshot, symbol: &Symbol) -> Option<(&'static str, Span)> {
    let mut found = None;
    snapshot.program.each_statement(&mut |statement| {
        if let StmtKind::InlineCode(code) = &statement.kind
            && snapshot.index().may_name(symbol, statement.span)
            && words(code).any(|word| word.trim_start_matches('_').eq_ignore_ascii_case(&symbol.name))
        {
            found = Some(("code in another language may use it", statement.span));
        }
    });
    found
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
}

fn check_new_name(snapshot: &Snapshot, old: Span, meaning: SymbolId, new_name: &str) -> Result<(), String> {
    let (index, name) = (snapshot.index(), folded(new_name, snapshot.program.dialect));
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) || words(&name).count() > 1 {
        return Err("a name is a letter followed by letters, digits and `_`".into());
    }
    if index.keywords.contains(&*name) {
        return Err("that is a keyword".into());
    }
    if snapshot.sources().is_cards() && new_name.len() != snapshot.text(old).len() {
        return Err("on cards, a name of another length would move text across column 72".into());
    }
    // Where the new name is in use and the checker has not looked, the renamed symbol could take it over.
    let symbol = index.symbol(meaning);
    let is_exposed = |token: &Lexeme| {
        let is_variable = |id| matches!(index.symbol(id).node, Some(Referent::Variable(_) | Referent::Routine(_)));
        let may_be_left_out = token.branch.is_some() && token.symbol.is_none_or(|id| !is_variable(id));
        !token.is_checked && (token.is_in_directive || may_be_left_out && index.may_name(symbol, token.span))
    };
    let exposed = index.files().find_map(|tokens| {
        (0..tokens.list.len())
            .filter(|&at| tokens.text(at) == name)
            .map(|at| &tokens.list[at])
            .find(|at| is_exposed(at))
    });
    exposed
        .map_or(Ok(()), |token| Err(format!("a directive or a conditional has it, at {}", snapshot.place(token.span))))
}

/// The file in its own encoding, so that strings keep their bytes.
fn replaced(snapshot: &Snapshot, file: FileId, places: &[Span], new_name: &str) -> Vec<u8> {
    let source = snapshot.sources().file(file);
    let starts = [0].into_iter().chain(places.iter().map(|place| place.end as usize));
    let ends = places.iter().map(|place| place.start as usize).chain([source.text.len()]);
    starts.zip(ends).map(|(start, end)| source.original_bytes(start..end)).collect::<Vec<_>>().join(new_name.as_bytes())
}

fn compare(before: &Snapshot, after: &Snapshot) -> Result<(), String> {
    let faults = |snapshot: &Snapshot| -> Vec<_> {
        snapshot.report.diagnostics.iter().map(|found| (found.code.id, snapshot.place(found.span))).collect()
    };
    let mut known = faults(before);
    for (fault, diagnostic) in faults(after).iter().zip(&after.report.diagnostics) {
        match known.iter().position(|old| old == fault) {
            Some(old) => _ = known.swap_remove(old),
            None => return Err(format!("it would cause \"{}\" at {}", diagnostic.message, fault.1)),
        }
    }
    if let Some((changed, _)) = meanings(before).zip(meanings(after)).find(|(old, new)| old.1 != new.1) {
        return Err(format!("`{}` at {} would change its meaning", before.text(changed.0), before.place(changed.0)));
    }
    match fingerprint(&before.program) == fingerprint(&after.program) {
        true => Ok(()),
        false => Err("the program would change its meaning".into()),
    }
}

fn meanings(snapshot: &Snapshot) -> impl Iterator<Item = (Span, Option<SymbolId>)> {
    let index = snapshot.index();
    let tokens = index.files().flat_map(|tokens| &tokens.list);
    tokens.map(|token| (token.span, token.symbol.map(|symbol| index.meaning(symbol))))
}

/// Of all that a name can stand for in the checked tree. It has no names and no places, and owes nothing to the index.
fn fingerprint(program: &Program) -> u64 {
    let hasher = &mut DefaultHasher::new();
    program.variables.iter().for_each(|variable| (&variable.ty, variable.missing).hash(hasher));
    program.routines.iter().for_each(|routine| (&routine.result, routine.missing).hash(hasher));
    program.records.iter().flat_map(|record| &record.fields).for_each(|field| field.ty.hash(hasher));
    program.each_statement(&mut |statement| match &statement.kind {
        StmtKind::Goto(label) => label.hash(hasher),
        other => discriminant(other).hash(hasher),
    });
    program.walk_all_expressions(&mut |expression| {
        (discriminant(&expression.kind), &expression.ty).hash(hasher);
        expression.runtime_calls().for_each(|call| call.operation.spelling.hash(hasher));
        match &expression.kind {
            ExprKind::Variable(variable) => variable.hash(hasher),
            ExprKind::Call(Callee::Routine(routine), _) | ExprKind::Procedure(routine) => routine.hash(hasher),
            ExprKind::Label(label) => label.hash(hasher),
            ExprKind::Field(_, number) => number.hash(hasher),
            ExprKind::Constant(value) => format!("{value:?}").hash(hasher),
            _ => {}
        }
    });
    hasher.finish()
}
