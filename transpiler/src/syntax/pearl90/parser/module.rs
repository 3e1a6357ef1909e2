//! Files, modules, the control lines of RTOS-UH, and the system part.

use chumsky::prelude::*;

use super::{Cursor, Extra, Rule, Tokens, closer, constant, statement, token_map, when};
use crate::syntax::kit::{
    Fault, advance, ahead, kind_at, name, name_of, parenthesized, recovering, scope, span_of, span_of_tokens,
    statements, take_or_report, token,
};
use crate::syntax::pearl90::token::{Kind, Token};
use crate::syntax::pearl90::tree::{
    Direction, Modes, Module, Name, ShellCommand, Stmt, SystemArgument, SystemElement, SystemEntry,
};

pub(super) fn file<'a>() -> Rule<'a, Vec<Module>> {
    let module = module();
    custom(move |input: &mut Cursor<'a, '_>| {
        let mut modules = Vec::new();
        loop {
            let modes = control_lines(input);
            let tokens = ahead(input);
            match kind_at(tokens, 0) {
                Kind::Module => modules.push(Module { modes, ..input.parse(&module)? }),
                Kind::EndOfFile if !modules.is_empty() => break,
                _ => {
                    take_or_report(input, Kind::Module);
                    let skipped = tokens.iter().position(|next| matches!(next.kind, Kind::Module | Kind::EndOfFile));
                    advance(input, skipped.unwrap_or_default());
                    if kind_at(ahead(input), 0) == Kind::EndOfFile {
                        break;
                    }
                }
            }
        }
        input.next_ref();
        Ok(modules)
    })
    .boxed()
}

/// Skips empty statements and lines such as `SC=1C000;`, and gives the modes that they set.
fn control_lines(input: &mut Cursor) -> Modes {
    let mut modes = Modes::default();
    loop {
        let tokens = ahead(input);
        let is_setting = tokens[0].is_word && tokens[0].kind != Kind::Module && kind_at(tokens, 1) == Kind::Becomes;
        if kind_at(tokens, 0) != Kind::Semicolon && !is_setting {
            return modes;
        }
        let is_end = |next: &Token| matches!(next.kind, Kind::Semicolon | Kind::Module | Kind::EndOfFile);
        let line = &tokens[..tokens.iter().position(is_end).unwrap_or_default()];
        for word in line {
            match &*word.text {
                "FULLCC" => modes.compares_full_strings = true,
                "PAD" | "NOPAD" => modes.pads_structures = &*word.text == "PAD",
                _ => {}
            }
        }
        advance(input, line.len());
        take_or_report(input, Kind::Semicolon);
    }
}

#[derive(Clone)]
enum SystemLine {
    Entry(SystemEntry),
    /// Older versions of OpenPEARL made their devices in C++. It joins the inline code of the problem part.
    Code(Stmt),
}

fn module<'a>() -> Rule<'a, Module> {
    const PARTS: &[Kind] = &[Kind::System, Kind::Problem];
    let empty_statements = token(Kind::Semicolon).repeated();
    let keyword = |kind| {
        token(kind).then(custom(|input: &mut Cursor<'a, '_>| Ok(take_or_report(input, Kind::Semicolon)))).ignored()
    };
    let heading = parenthesized(name()).or(name()).or_not().then_ignore(token(Kind::Semicolon));
    let heading = token(Kind::Module).ignore_then(recovering(heading, PARTS)).then_ignore(empty_statements);
    let at_command = when(|tokens| [1, 2].map(|index| kind_at(tokens, index)) == [Kind::Colon, Kind::String]);
    let command = at_command.ignore_then(name()).then_ignore(token(Kind::Colon)).then(token(Kind::String).map(name_of));
    let command = command.map(|(procedure, command)| ShellCommand { procedure, command });
    let commands = command.then_ignore(empty_statements).repeated().collect::<Vec<_>>();
    let heading = heading.then(commands).boxed();

    let at_entry = when(|tokens| !matches!(kind_at(tokens, 0), Kind::Problem | Kind::Modend | Kind::EndOfFile));
    let inline_code = statement::inline_code()
        .map_with(|kind, extra| SystemLine::Code(Stmt { labels: Vec::new(), kind, span: span_of(extra) }));
    let inline_code = inline_code.boxed();
    let early_code = inline_code.clone().then_ignore(empty_statements).repeated().collect::<Vec<_>>();
    let line = inline_code.or(system_entry().map(SystemLine::Entry));
    let entry = token(Kind::Semicolon).to(None).or(recovering(line, &[Kind::Problem]));
    let entries = at_entry.ignore_then(entry).repeated().collect::<Vec<_>>();
    let system = keyword(Kind::System).ignore_then(entries).map(|all| all.into_iter().flatten().collect::<Vec<_>>());
    let problem_keyword = custom(|input: &mut Cursor<'a, '_>| {
        if kind_at(ahead(input), 0) != Kind::Modend && take_or_report(input, Kind::Problem) {
            take_or_report(input, Kind::Semicolon);
        }
        Ok(())
    });
    let problem = problem_keyword.ignore_then(statements(&statement::statement(), &[]));

    let parts = heading.then(early_code).then(system.or_not()).then(problem).then_ignore(closer(Kind::Modend));
    let module = parts.map_with(|((((name, commands), early_code), lines), rest), extra| {
        let (mut system, mut problem) = (Vec::new(), Vec::new());
        for line in early_code.into_iter().chain(lines.into_iter().flatten()) {
            match line {
                SystemLine::Entry(entry) => system.push(entry),
                SystemLine::Code(code) => problem.push(code),
            }
        }
        problem.extend(rest);
        Module {
            name: name.flatten(),
            span: span_of(extra),
            modes: Modes::default(),
            commands,
            is_old_openpearl: has_old_forms(extra.slice()),
            system,
            problem,
            lost_names: std::mem::take(&mut extra.state().0.lost_names),
        }
    });
    scope(module)
}

/// Inline C++ between apostrophes, FLOAT(24) or FLOAT(53).
fn has_old_forms(tokens: Tokens) -> bool {
    tokens.array_windows().any(|[first, open, inner]| {
        let is_precision = matches!(first.kind, Kind::Float | Kind::Real) && open.kind == Kind::LeftParen;
        inner.kind == Kind::OldForeign || (is_precision && matches!(&*inner.text, "24" | "53"))
    })
}

fn system_entry<'a>() -> Rule<'a, SystemEntry> {
    let (minus, less, greater) = (token(Kind::Minus), token(Kind::Less), token(Kind::Greater));
    let arrow = choice((
        less.then(minus).then(greater).to(Some(Direction::InOut)),
        less.then(minus).to(Some(Direction::In)),
        minus.then(greater).to(Some(Direction::Out)),
        minus.then(minus).then(minus).to(None),
    ));
    let number = token_map("a channel number", |next| (next.kind == Kind::Integer).then_some(()));
    // Each entry is a device of its own and is bound by its name, so `* channel * bit, width` says nothing more.
    let channels = token(Kind::Star).or(token(Kind::Comma)).ignore_then(number).repeated();
    let arguments = parenthesized(system_argument().separated_by(token(Kind::Comma)).collect()).or_not();
    let element = device_name()
        .then(arguments)
        .then_ignore(channels)
        .map(|(name, arguments)| SystemElement { name, arguments: arguments.unwrap_or_default() });
    let element = element.boxed();
    let links = arrow.then(element.clone().or_not()).repeated().collect::<Vec<_>>();
    let user_name = name().then_ignore(token(Kind::Colon)).or_not();
    let parts = user_name.then(element.or_not()).then(links).then_ignore(token(Kind::Semicolon));
    let entry = parts.map_with(|((name, first), links), extra| {
        let arrow = links.iter().find_map(|(arrow, _)| *arrow);
        let elements = first.into_iter().chain(links.into_iter().filter_map(|(_, element)| element)).collect();
        SystemEntry { name, elements, arrow, span: span_of(extra) }
    });
    entry.boxed()
}

/// Takes tokens as long as `goes_on` holds for those taken and those ahead.
fn run<'a>(
    expected: &'static str,
    goes_on: fn(Tokens, Tokens) -> bool,
) -> impl Parser<'a, Tokens<'a>, Tokens<'a>, Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let tokens = ahead(input);
        let length = (0..tokens.len()).find(|&index| !goes_on(&tokens[..index], &tokens[index..])).unwrap_or_default();
        advance(input, length);
        if length == 0 { Err(Fault::expected(expected, tokens)) } else { Ok(&tokens[..length]) }
    })
}

fn joined(tokens: Tokens) -> String {
    tokens.iter().map(|token| &*token.text).collect()
}

/// A system name, or a path of RTOS-UH, which the lexer has cut into tokens.
fn device_name<'a>() -> impl Parser<'a, Tokens<'a>, Name, Extra> + Copy {
    use Kind::{Comma, Dollar, Dot, Greater, Integer, Minus, Plus, Problem, Real, Slash, System};
    let goes_on = |before: Tokens, ahead: Tokens| match (before.last(), &ahead[0]) {
        (None, next) => (next.is_word && !matches!(next.kind, System | Problem)) || next.kind == Slash,
        (Some(last), next) => {
            let is_hyphen = next.kind == Minus && !matches!(kind_at(ahead, 1), Minus | Greater);
            let is_piece = next.is_word || matches!(next.kind, Integer | Real | Dot | Slash | Comma | Dollar | Plus);
            (is_piece || is_hyphen) && last.span.end == next.span.start
        }
    };
    run("a system name", goes_on).map(|tokens| Name { text: joined(tokens).into(), span: span_of_tokens(tokens) })
}

fn system_argument<'a>() -> impl Parser<'a, Tokens<'a>, SystemArgument, Extra> + Copy {
    use Kind::{Comma, EndOfFile, LeftParen, RightParen, Semicolon};
    let goes_on =
        |_: Tokens, ahead: Tokens| !matches!(ahead[0].kind, Comma | LeftParen | RightParen | Semicolon | EndOfFile);
    run("an argument", goes_on).map(|tokens| {
        let whole = constant::read(tokens).filter(|(_, length)| *length == tokens.len());
        SystemArgument { text: joined(tokens), value: whole.and_then(|(value, _)| value.ok()) }
    })
}
