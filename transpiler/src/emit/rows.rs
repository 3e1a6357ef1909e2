//! A long I/O statement as a few rows of calls. As one chain, rustfmt would give each call a line of its own.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::Emitter;
use super::code::{Code, spelled};
use super::expression::Context;
use crate::ast::*;

/// That of the crate's `rustfmt.toml`.
const LINE_WIDTH: usize = 120;
/// A shorter chain reads well as a column.
const FEWEST_CALLS: usize = 6;
/// Room for `let line = line` before a row, and for `.end()).await?;` after it.
const MARGIN: usize = 22;

/// The statements that go before the last row.
pub(super) struct Rows {
    pub leading: TokenStream,
    /// The chain holds its dation for as long as its variable lives.
    pub needs_block: bool,
}

struct Link {
    tokens: TokenStream,
    width: usize,
    ends_line: bool,
}

impl Emitter<'_> {
    /// Writes all of a transfer but its last call, which is left to the statement and goes on from the last row.
    pub(super) fn rows(&mut self, statement: &Stmt) -> Option<Rows> {
        let chain = transfer_in(statement)?;
        let (start, calls) = calls_of(chain)?;
        let (start, is_lent) = (self.value(start, Context::Exact).into_token_stream(), chain.ty == Type::LENT_CHAIN);
        let links: Vec<Link> = calls.into_iter().map(|call| self.link(call)).collect();
        let room = LINE_WIDTH.saturating_sub(4 * (self.function.depth + 1));
        let (name, start_width) = (self.unused_name("line"), width(start.clone()));
        let (mut head, mut leading, mut rest) = (start, TokenStream::new(), &links[..]);
        let fits_one_line = start_width + total_width(rest) + ".end()?;".len() <= room;
        if !fits_one_line && links.iter().all(|link| link.width + MARGIN <= room) {
            let mut taken = start_width;
            if is_lent {
                (leading, head, taken) = (quote!(let mut #name = #head;), quote!(#name), 0);
            }
            while let Some(count) = first_row(rest, room.saturating_sub(taken + MARGIN)) {
                let row = rest[..count].iter().map(|link| &link.tokens);
                leading.extend(if is_lent { quote!(#head #(#row)*;) } else { quote!(let #name = #head #(#row)*;) });
                (head, taken, rest) = (quote!(#name), 0, &rest[count..]);
            }
        }
        let row = rest.iter().map(|link| &link.tokens);
        self.function.ready_value = Some((std::ptr::from_ref(chain).addr(), Code::atom(quote!(#head #(#row)*))));
        Some(Rows { needs_block: is_lent && !leading.is_empty(), leading })
    }

    fn link(&mut self, call: &RuntimeCall) -> Link {
        let (name, arguments) = (spelled(&call.name), self.arguments(call, 1));
        let tokens = quote!(.#name(#(#arguments),*));
        let ends_line = matches!(call.name.as_str(), "l" | "p" | "skip" | "page");
        Link { width: width(tokens.clone()), tokens, ends_line }
    }
}

/// The chain of an I/O statement, without its last call.
fn transfer_in(statement: &Stmt) -> Option<&Expr> {
    let (StmtKind::Evaluate(whole) | StmtKind::Return(Some(whole))) = &statement.kind else { return None };
    let mut last = whole;
    loop {
        let ExprKind::Runtime(call) = &last.kind else { return None };
        match (call.name.as_str(), &call.arguments[..]) {
            ("respond", [Argument::Value(outcome)]) => last = outcome,
            ("end" | "finish", [Argument::Value(chain)]) => return Some(chain),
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
            [] | [Argument::Borrow(Expr { kind: ExprKind::Variable(_), .. })] if call.name != "open" => {
                calls.reverse();
                return (calls.len() >= FEWEST_CALLS).then_some((chain, calls));
            }
            _ => return None,
        }
    }
}

/// How many links make the first row, unless all fit. A row ends with a line of the output where it can.
fn first_row(links: &[Link], room: usize) -> Option<usize> {
    let fitting = (1..=links.len()).take_while(|&count| total_width(&links[..count]) <= room).count().max(1);
    let to_line_end = || links[..fitting].iter().rposition(|link| link.ends_line).map(|last| last + 1);
    (fitting < links.len()).then(|| to_line_end().unwrap_or(fitting))
}

fn total_width(links: &[Link]) -> usize {
    links.iter().map(|link| link.width).sum()
}

/// About how many columns the tokens take on one line.
fn width(tokens: TokenStream) -> usize {
    let of_token = |token: TokenTree| match token {
        TokenTree::Group(group) => 2 + width(group.stream()),
        TokenTree::Punct(sign) => match sign.as_char() {
            '+' | '-' | '*' | '/' | '%' | '^' => 3,
            ',' | '=' | '|' => 2,
            _ => 1,
        },
        word => word.to_string().len(),
    };
    tokens.into_iter().map(of_token).sum()
}
