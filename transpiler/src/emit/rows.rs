//! A long I/O statement as a few rows of calls. As one chain, rustfmt would give each call a line of its own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use super::code::{Code, spelled};
use super::expression::Context;
use super::literal::literal_of;
use super::width::width;
use crate::ast::*;

const FEWEST_CALLS: usize = 2;
const TIME_FIELD_NAMES: [&str; 3] = ["time field", "second time field", "third time field"];

/// The statements that go before the last row.
pub(super) struct Rows {
    pub leading: TokenStream,
    /// The chain's variable must not live across an `.await`, nor keep a local dation borrowed.
    pub needs_block: bool,
}

/// One call of a chain.
struct Link {
    name: TokenStream,
    arguments: Vec<Code>,
    ends_line: bool,
    /// Whether the last argument may be moved before the statement.
    has_time_field: bool,
}

impl Link {
    fn width(&self) -> usize {
        width(self.to_token_stream())
    }
}

impl ToTokens for Link {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Link { name, arguments, .. } = self;
        tokens.extend(quote!(.#name(#(#arguments),*)));
    }
}

impl Emitter<'_> {
    /// Writes all of a transfer but its last call, which is left to the statement and goes on from the last row.
    pub(super) fn rows(&mut self, statement: &Stmt, following: &[Stmt]) -> Option<Rows> {
        let (chain, ending) = transfer_in(statement)?;
        let (start, calls) = calls_of(chain)?;
        let has_local =
            start.any(&|part| matches!(part.kind, ExprKind::Variable(id) if self.program[id].owner.is_some()));
        let (mut head, is_lent) = (self.value(start, Context::Exact).into_token_stream(), chain.ty == Type::LENT_CHAIN);
        let mut links: Vec<Link> = calls.into_iter().map(|call| self.link(call)).collect();
        let (room, name) = (self.room(), self.unused_name("line"));
        let fits = |head: &TokenStream, links: &[Link]| width(head.clone()) + total_width(links) + ending <= room;
        let binding = if is_lent { TokenStream::new() } else { quote!(let #name =) };
        let room_in_row = |head: &TokenStream| room.saturating_sub(width(quote!(#binding #head;)));
        let (mut leading, mut done) = (TokenStream::new(), 0);
        if !fits(&head, &links) {
            let widest = room_in_row(&quote!(#name));
            leading = self.time_fields_first(&mut links, if is_lent { widest } else { room_in_row(&head) }, widest);
            if !fits(&head, &links) && links.iter().all(|link| link.width() <= widest) {
                leading.extend(self.reference_first(start, &mut head));
                if is_lent {
                    leading.extend(quote!(let mut #name = #head;));
                    head = quote!(#name);
                }
                while done + 1 < links.len() && !fits(&head, &links[done..]) {
                    let row = &links[done..][..next_row(&links[done..], room_in_row(&head))];
                    leading.extend(quote!(#binding #head #(#row)*;));
                    (head, done) = (quote!(#name), done + row.len());
                }
            }
        }
        let row = &links[done..];
        self.function.set_ready(chain, quote!(#head #(#row)*));
        Some(Rows { needs_block: is_lent && !leading.is_empty() && (has_local || self.waits_in(following)), leading })
    }

    fn waits_in(&self, statements: &[Stmt]) -> bool {
        let calls = &self.analysis.calls;
        let waits = |statement: &Stmt| calls.of_statements(self.program, std::slice::from_ref(statement)).waits;
        self.function.routine.is_none_or(|routine| calls[routine].waits && statements.iter().any(waits))
    }

    /// Gives a name to the reference through which a chain starts, if Rust would drop it at the end of the first row.
    fn reference_first(&mut self, start: &Expr, head: &mut TokenStream) -> Option<TokenStream> {
        let ExprKind::Runtime(call) = &start.kind else { return None };
        let [Argument::Borrow(Expr { kind: ExprKind::Deref(reference), .. })] = &call.arguments[..] else {
            return None;
        };
        if self.analysis.storage.is_plain_place(self.program, reference) {
            return None;
        }
        let (name, value) = (self.unused_name("target"), self.value(reference, Context::Exact));
        self.function.set_ready(reference, &name);
        *head = self.value(start, Context::Exact).into_token_stream();
        Some(quote!(let #name = #value;))
    }

    fn link(&mut self, call: &RuntimeCall) -> Link {
        Link {
            name: spelled(&call.name),
            arguments: self.arguments(call, 1),
            ends_line: matches!(call.name.as_str(), "l" | "p" | "skip" | "page"),
            has_time_field: is_constant_time_field(call),
        }
    }

    /// Gives a name to each format of a time that makes its call too wide for a row. The first has less room.
    fn time_fields_first(&self, links: &mut [Link], widest_first: usize, widest: usize) -> TokenStream {
        let field_of = |link: &Link| link.arguments.last().filter(|_| link.has_time_field).map(Code::to_token_stream);
        let mut bindings = TokenStream::new();
        for name in TIME_FIELD_NAMES.map(|words| self.unused_name(words)) {
            let is_wide =
                |(index, link): &(usize, &Link)| link.width() > if *index == 0 { widest_first } else { widest };
            let Some(field) = links.iter().enumerate().filter(is_wide).find_map(|(_, link)| field_of(link)) else {
                break;
            };
            let has_field = |link: &&mut Link| field_of(link).is_some_and(|own| own.to_string() == field.to_string());
            for (later_uses, link) in links.iter_mut().filter(has_field).rev().enumerate() {
                link.arguments.pop();
                link.arguments.push(Code::atom(if later_uses == 0 { quote!(#name) } else { quote!(#name.clone()) }));
                link.has_time_field = false;
            }
            bindings.extend(quote!(let #name = #field;));
        }
        bindings
    }
}

/// The chain of an I/O statement without its last call, and the columns that the rest of the statement takes.
fn transfer_in(statement: &Stmt) -> Option<(&Expr, usize)> {
    let (StmtKind::Evaluate(whole) | StmtKind::Return(Some(whole))) = &statement.kind else { return None };
    let (mut last, mut around) = (whole, "?;");
    loop {
        let ExprKind::Runtime(call) = &last.kind else { return None };
        match (call.name.as_str(), &call.arguments[..]) {
            ("respond", [Argument::Value(outcome)]) => (last, around) = (outcome, "respond().await?;"),
            (name @ ("end" | "finish"), [Argument::Value(chain)]) => {
                return Some((chain, ".()".len() + name.len() + around.len()));
            }
            _ => return None,
        }
    }
}

/// The start of a long chain and the calls after it, unless it keeps a borrow of what ends with a Rust statement.
fn calls_of(mut chain: &Expr) -> Option<(&Expr, Vec<&RuntimeCall>)> {
    let mut calls = Vec::new();
    loop {
        let ExprKind::Runtime(call) = &chain.kind else { return None };
        match &call.arguments[..] {
            [Argument::Value(before), rest @ ..] if call.form == RuntimeForm::Method && before.ty == chain.ty => {
                if rest.iter().any(|argument| matches!(argument, Argument::Borrow(_) | Argument::List(_))) {
                    return None;
                }
                calls.push(&**call);
                chain = before;
            }
            [] | [Argument::Borrow(Expr { kind: ExprKind::Variable(_) | ExprKind::Deref(_), .. })]
                if call.name != "open" =>
            {
                calls.reverse();
                return (calls.len() >= FEWEST_CALLS).then_some((chain, calls));
            }
            _ => return None,
        }
    }
}

/// How many links make the next row, which leaves one for the last. A row ends with a line of the output where it can.
fn next_row(links: &[Link], room: usize) -> usize {
    let fitting = (1..links.len()).take_while(|&count| total_width(&links[..count]) <= room).count().max(1);
    links[..fitting].iter().rposition(|link| link.ends_line).map_or(fitting, |last| last + 1)
}

fn total_width(links: &[Link]) -> usize {
    links.iter().map(Link::width).sum()
}

/// The format of a time that has no variable in it, and so can be made before the statement.
fn is_constant_time_field(call: &RuntimeCall) -> bool {
    let is_constant = |part: &Expr| matches!(part.kind, ExprKind::Runtime(_)) || literal_of(part).is_some();
    let Some(Argument::Value(field)) = call.arguments.last().filter(|_| call.name == "t") else { return false };
    !field.any(&|part| !is_constant(part))
}
