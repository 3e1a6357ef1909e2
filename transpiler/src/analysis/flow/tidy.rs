//! Turns jumps back into the `if`, `else` and `while` that a person would write.

use std::collections::HashSet;

use super::completes;
use crate::analysis::tree::{self, negated};
use crate::ast::{LabelId, Statement};
use crate::lowered::{Loop, Stmt, StmtKind};

/// Keeps a row of conditional jumps to one label from becoming a deep nest of `else` branches.
const MOST_FOLDED_JUMPS: usize = 2;

pub(super) fn tidy(body: &mut Vec<Stmt>) {
    tidy_list(body, &[]);
    let targets: HashSet<LabelId> = tree::jumps_in(body).into_iter().collect();
    tree::replace_each(body, &mut |statement, out| match statement.kind {
        StmtKind::Label(label) if !targets.contains(&label) => {}
        _ => out.push(statement),
    });
    tree::replace_each(body, &mut |mut statement, out| {
        if let StmtKind::Loop(head) = &mut statement.kind {
            continue_instead_of_break(&mut head.body);
        }
        out.push(statement);
    });
}

fn label_of(statement: &Stmt) -> Option<LabelId> {
    if let StmtKind::Label(label) = statement.kind { Some(label) } else { None }
}

fn ends_with_jump(list: &[Stmt], among: &[LabelId]) -> bool {
    matches!(list.last(), Some(Stmt { kind: StmtKind::Goto(label), .. }) if among.contains(label))
}

/// `next` are the labels at which control arrives when it passes the end of the list.
fn tidy_list(list: &mut Vec<Stmt>, next: &[LabelId]) {
    if ends_with_jump(list, next) {
        list.pop();
    }
    let mut following = next.to_vec();
    for index in (0..list.len()).rev() {
        let (before, after) = list.split_at_mut(index + 1);
        let own_labels: Vec<LabelId> = after.iter().map_while(label_of).collect();
        match &mut before[index].kind {
            StmtKind::Label(label) => {
                following.push(*label);
                continue;
            }
            StmtKind::Block(body) => {
                fold_jumps_into_branches(body, &own_labels);
                tidy_list(body, &following);
            }
            StmtKind::Loop(head) => tidy_loop(head, &own_labels),
            StmtKind::Catch(catch) => {
                tidy_list(&mut catch.body, &[]);
                tidy_list(&mut catch.handler, &following);
            }
            _ => before[index].bodies_mut().into_iter().for_each(|body| tidy_list(body, &following)),
        }
        following.clear();
    }
}

/// `if c { a; break 'end } rest` at the top of a block is `if c { a } else { rest }`.
fn fold_jumps_into_branches(body: &mut Vec<Stmt>, end: &[LabelId]) {
    let leaves = |statement: &Stmt| matches!(&statement.kind, StmtKind::If(_, then, otherwise) if ends_with_jump(then, end) != ends_with_jump(otherwise, end));
    let positions: Vec<usize> = (0..body.len()).filter(|&index| leaves(&body[index])).collect();
    if positions.len() > MOST_FOLDED_JUMPS {
        return;
    }
    for position in positions.into_iter().rev() {
        let rest = body.split_off(position + 1);
        if let StmtKind::If(_, then, otherwise) = &mut body[position].kind {
            let staying = if ends_with_jump(then, end) { otherwise } else { then };
            staying.extend(rest);
        }
    }
}

fn tidy_loop(head: &mut Loop, exits: &[LabelId]) {
    let again: Vec<LabelId> = head.body.iter().map_while(label_of).collect();
    // `if c { continue } break` is `if !c { break }`.
    if let [.., Stmt { kind: StmtKind::If(_, then, otherwise), .. }, last] = &mut head.body[..]
        && matches!(last.kind, StmtKind::Goto(_))
        && ends_with_jump(then, &again)
        && completes(otherwise)
    {
        otherwise.push(last.clone());
        head.body.pop();
    }
    tidy_list(&mut head.body, &again);
    // `loop { if c { break } .. }` is `while !c { .. }`.
    if head.is_endless()
        && let Some(Stmt { kind: StmtKind::If(condition, then, otherwise), .. }) = head.body.get(again.len())
        && then.len() == 1
        && otherwise.is_empty()
        && ends_with_jump(then, exits)
    {
        head.condition = Some(negated(condition.clone()));
        head.body.remove(again.len());
    }
}

/// A block that ends a loop's body needs no label of its own: its `break` is the loop's `continue`.
fn continue_instead_of_break(body: &mut Vec<Stmt>) {
    if let [.., Stmt { kind: StmtKind::Block(inner), .. }, Stmt { kind: StmtKind::Label(_), .. }] = &mut body[..]
        && inner.last().is_none_or(|last| label_of(last).is_none())
    {
        let (inner, position) = (std::mem::take(inner), body.len() - 2);
        body.splice(position..=position, inner);
    }
}

/// No `if` has an empty first branch and a second one.
pub(super) fn plain_conditions(body: &mut Vec<Stmt>) {
    tree::replace_each(body, &mut |mut statement, out| {
        if let StmtKind::If(condition, then, otherwise) = &mut statement.kind
            && then.is_empty()
            && !otherwise.is_empty()
        {
            *condition = negated(condition.clone());
            std::mem::swap(then, otherwise);
        }
        out.push(statement);
    });
}
