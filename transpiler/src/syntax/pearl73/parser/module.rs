//! Files and modules.

use chumsky::prelude::*;

use super::{Cursor, Kind, Rule, statement, system};
use crate::syntax::kit::{advance, ahead, close, kind_at, name, recovering, scope, span_of, take_or_report, token};
use crate::syntax::pearl73::tree::Module;

pub(super) fn file<'a>() -> Rule<'a, Vec<Module>> {
    let module = module();
    custom(move |input: &mut Cursor<'a, '_>| {
        let mut modules = Vec::new();
        loop {
            let tokens = ahead(input);
            if tokens[0].kind == Kind::Module {
                let module = input.parse(&module)?;
                modules.push(Module { lost_names: std::mem::take(&mut input.state().0.lost_names), ..module });
            } else {
                take_or_report(input, Kind::Module);
                let skipped = tokens.iter().position(|next| matches!(next.kind, Kind::Module | Kind::EndOfFile));
                advance(input, skipped.unwrap_or_default());
            }
            if kind_at(ahead(input), 0) == Kind::EndOfFile {
                input.next_ref();
                return Ok(modules);
            }
        }
    })
    .boxed()
}

fn module<'a>() -> Rule<'a, Module> {
    let library = token(Kind::Library).ignore_then(name()).or_not().then_ignore(token(Kind::Semicolon));
    let heading = token(Kind::Module).ignore_then(recovering(library, &[Kind::System, Kind::Problem]));
    let (connections, statements) = (system::division(), statement::division());
    let divisions = custom(move |input: &mut Cursor<'a, '_>| {
        let has_system = kind_at(ahead(input), 0) == Kind::System;
        let mut system = Vec::new();
        if has_system {
            begin_division(input, Kind::System);
            system = input.parse(&connections)?;
        }
        if !has_system || kind_at(ahead(input), 0) == Kind::Problem {
            begin_division(input, Kind::Problem);
        }
        let problem = input.parse(&statements)?;
        if close(input, Kind::Modend) {
            take_or_report(input, Kind::Semicolon);
        }
        Ok((system, problem))
    });
    scope(heading.then(divisions).map_with(|(library, (system, problem)), extra| Module {
        library: library.flatten(),
        system,
        problem,
        lost_names: Vec::new(),
        span: span_of(extra),
    }))
}

fn begin_division(input: &mut Cursor, keyword: Kind) {
    if take_or_report(input, keyword) {
        take_or_report(input, Kind::Semicolon);
    }
}
