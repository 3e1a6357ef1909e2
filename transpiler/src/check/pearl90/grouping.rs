//! Chains of operators without parentheses. The standard, OpenPEARL and RTOS-UH each group them in their own way.

use super::Checker;
use super::monadic::math_function;
use super::value::Value;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, Literal, Operator};

/// A longer operand is left out of a message.
const LONGEST_SHOWN: usize = 24;

#[derive(Clone, Copy)]
enum ChainPiece<'tree> {
    Prefix(&'tree Operator),
    Infix(&'tree Operator),
    Operand(&'tree tree::Expr),
}

/// A tree over the pieces of a chain, which it names by their indices.
#[derive(PartialEq)]
enum Group {
    Operand(usize),
    Monadic(usize, Box<Group>),
    Dyadic(usize, Box<[Group; 2]>),
}

#[derive(Clone, Copy, PartialEq)]
enum Ranks {
    /// The standard's, but SIN and its kin are functions.
    RtosUh,
    OpenPearl,
    /// OpenPEARL's, without the differences that only move a rounding or an overflow. These are not worth a warning.
    NearOpenPearl,
}

/// OpenPEARL's dyadic operators, the tightest first. A sign binds behind the fourth, and a word before all.
const OPENPEARL_LEVELS: &[&[Kind]] = &[
    &[Kind::Power],
    &[Kind::Fit],
    &[Kind::Lwb],
    &[Kind::Upb],
    &[Kind::Star, Kind::Quotient],
    &[Kind::Slash],
    &[Kind::Rem],
    &[Kind::Minus],
    &[Kind::Plus],
    &[Kind::Cat],
    &[Kind::Rotate],
    &[Kind::Shift],
    &[Kind::Less],
    &[Kind::LessOrEqual],
    &[Kind::Greater],
    &[Kind::GreaterOrEqual],
    &[Kind::Equal],
    &[Kind::NotEqual],
    &[Kind::Is],
    &[Kind::Isnt],
    &[Kind::And],
    &[Kind::Or],
    &[Kind::Exor],
];

impl Ranks {
    /// From 1, the tightest.
    fn level(self, operator: Kind) -> usize {
        match (self, operator) {
            (Ranks::RtosUh, _) => operator.rank().into(),
            (Ranks::NearOpenPearl, Kind::Minus) => self.level(Kind::Plus),
            _ => OPENPEARL_LEVELS.iter().take_while(|level| !level.contains(&operator)).count() + 1,
        }
    }

    /// The loosest level that the operand of a monadic operator takes in.
    fn reach(self, operator: Kind, following: &[ChainPiece]) -> usize {
        let is_call =
            matches!(following, [ChainPiece::Operand(tree::Expr { kind: Written::Parenthesized(_), .. }), ..]);
        let is_raised_number = matches!(following, [ChainPiece::Operand(base), ChainPiece::Infix(power), ..]
            if power.kind == Kind::Power && matches!(base.kind, Written::Literal(Literal::Fixed(..) | Literal::Float(..))));
        match (self, operator) {
            (Ranks::RtosUh, _) if is_call && math_function(operator).is_some() => 0,
            (Ranks::RtosUh, _) => self.level(Kind::Upb),
            (_, Kind::Minus) if is_raised_number => 0,
            (_, Kind::Plus | Kind::Minus) | (Ranks::NearOpenPearl, Kind::Abs) => self.level(Kind::Upb),
            _ => 0,
        }
    }
}

#[derive(Default)]
struct Chain<'tree>(Vec<ChainPiece<'tree>>);

impl<'tree> Chain<'tree> {
    /// Adds the pieces of an expression, and gives them as the parser grouped them, which is the standard's way.
    fn add(&mut self, written: &'tree tree::Expr) -> Group {
        match &written.kind {
            Written::Monadic(operator, operand) if is_operation(written) => {
                Group::Monadic(self.push(ChainPiece::Prefix(operator)), self.add(operand).into())
            }
            Written::Dyadic(operator, operands) => {
                let left = self.add(&operands.0);
                Group::Dyadic(self.push(ChainPiece::Infix(operator)), [left, self.add(&operands.1)].into())
            }
            _ => Group::Operand(self.push(ChainPiece::Operand(written))),
        }
    }

    fn push(&mut self, piece: ChainPiece<'tree>) -> usize {
        self.0.push(piece);
        self.0.len() - 1
    }

    /// None if the chain has an operator of the program's own, which only the standard knows.
    fn grouped(&self, ranks: Ranks) -> Option<Group> {
        let is_declared = |piece: &ChainPiece| match piece {
            ChainPiece::Prefix(operator) => operator.kind == Kind::Name,
            ChainPiece::Infix(operator) => operator.kind.rank() == 0,
            ChainPiece::Operand(_) => false,
        };
        (!self.0.iter().any(is_declared)).then(|| self.group_from(&mut 0, usize::MAX, ranks))
    }

    fn group_from(&self, next: &mut usize, loosest: usize, ranks: Ranks) -> Group {
        let first = std::mem::replace(next, *next + 1);
        let mut left = match self.0[first] {
            ChainPiece::Prefix(operator) => {
                let reach = ranks.reach(operator.kind, &self.0[*next..]);
                Group::Monadic(first, self.group_from(next, reach, ranks).into())
            }
            _ => Group::Operand(first),
        };
        while let Some(ChainPiece::Infix(operator)) = self.0.get(*next)
            && ranks.level(operator.kind) <= loosest
        {
            let at = std::mem::replace(next, *next + 1);
            let groups_from_left = operator.kind.rank() > 1;
            let right = self.group_from(next, ranks.level(operator.kind) - usize::from(groups_from_left), ranks);
            left = Group::Dyadic(at, [left, right].into());
        }
        left
    }

    fn span(&self, index: usize) -> Span {
        match self.0[index] {
            ChainPiece::Prefix(operator) | ChainPiece::Infix(operator) => operator.name.span,
            ChainPiece::Operand(operand) => operand.span,
        }
    }
}

fn is_operation(written: &tree::Expr) -> bool {
    matches!(written.kind, Written::Monadic(..) | Written::Dyadic(..)) && !written.is_least_number()
}

impl Checker<'_> {
    /// An operator with its operands. They are grouped by the ranks of the dialect, unless only other ranks give the
    /// chain a meaning.
    pub(super) fn operation(&mut self, written: &tree::Expr) -> Value {
        match &written.kind {
            Written::Monadic(operator, operand) if !is_operation(operand) => {
                let operand = self.expression(operand);
                self.monadic(operator, operand, written.span)
            }
            Written::Dyadic(operator, operands) if !is_operation(&operands.0) && !is_operation(&operands.1) => {
                let (left, right) = (self.expression(&operands.0), self.expression(&operands.1));
                self.dyadic(operator, left, right, written.span)
            }
            _ => self.chain(written),
        }
    }

    fn chain(&mut self, written: &tree::Expr) -> Value {
        let mut chain = Chain::default();
        let mut standard = chain.add(written);
        let check = |piece: &ChainPiece| {
            if let ChainPiece::Operand(operand) = piece { Some(self.expression(operand)) } else { None }
        };
        let mut operands: Vec<_> = chain.0.iter().map(check).collect();
        if self.is_rtos_uh() {
            standard = chain.grouped(Ranks::RtosUh).unwrap_or(standard);
        }
        let is_sound = !operands.iter().flatten().any(Value::is_invalid);
        let Some(openpearl) = chain.grouped(Ranks::OpenPearl).filter(|other| is_sound && *other != standard) else {
            return self.applied(&chain, &standard, &mut operands).0;
        };

        // OpenPEARL has a grammar of its own for constant expressions, with the standard's ranks.
        let has_own_ranks = self.follows_openpearl() && !self.is_in_constant;
        let (own, other) = if has_own_ranks { (&openpearl, &standard) } else { (&standard, &openpearl) };
        let reported = self.diagnostics.list.len();
        let value = self.applied(&chain, own, &mut operands.clone()).0;
        if value.is_invalid() && self.has_meaning(&chain, other, &operands) {
            self.diagnostics.list.truncate(reported);
            let message = format!("by its ranks this has no meaning, so it is read as `{}`", self.shown(&chain, other));
            self.warning(codes::DOUBTFUL, written.span, message).hint("add parentheses to state the grouping");
            return self.applied(&chain, other, &mut operands).0;
        }
        if !value.is_invalid()
            && chain.grouped(Ranks::NearOpenPearl).is_some_and(|near| near != standard)
            && !(self.is_rtos_uh() || self.is_in_constant)
            && self.has_meaning(&chain, other, &operands)
        {
            let [standard, openpearl] =
                [&standard, &openpearl].map(|group| format!("this is `{}`", self.shown(&chain, group)));
            self.differs(written.span, &standard, &openpearl);
        }
        value
    }

    fn has_meaning(&mut self, chain: &Chain, group: &Group, operands: &[Option<Value>]) -> bool {
        let (reported, noted) = (self.diagnostics.list.len(), self.program.choices.len());
        let value = self.applied(chain, group, &mut operands.to_vec()).0;
        self.diagnostics.list.truncate(reported);
        self.program.choices.truncate(noted);
        !value.is_invalid()
    }

    /// The value of a group, for which its operands are taken, and the text that it spans.
    fn applied(&mut self, chain: &Chain, group: &Group, operands: &mut [Option<Value>]) -> (Value, Span) {
        let (Group::Operand(index) | Group::Monadic(index, _) | Group::Dyadic(index, _)) = *group;
        let span = chain.span(index);
        match (group, chain.0[index]) {
            (Group::Monadic(_, operand), ChainPiece::Prefix(operator)) => {
                let (operand, last) = self.applied(chain, operand, operands);
                (self.monadic(operator, operand, span.to(last)), span.to(last))
            }
            (Group::Dyadic(_, sides), ChainPiece::Infix(operator)) => {
                let [(left, first), (right, last)] = sides.each_ref().map(|side| self.applied(chain, side, operands));
                (self.dyadic(operator, left, right, first.to(last)), first.to(last))
            }
            _ => (operands[index].take().unwrap_or_else(|| Value::invalid(span)), span),
        }
    }

    /// A group with its parentheses written out.
    fn shown(&self, chain: &Chain, group: &Group) -> String {
        let (Group::Operand(index) | Group::Monadic(index, _) | Group::Dyadic(index, _)) = *group;
        let own = self.text(chain.span(index));
        let inner = |group: &Group| match group {
            Group::Operand(_) => self.shown(chain, group),
            _ => format!("({})", self.shown(chain, group)),
        };
        match group {
            Group::Operand(_) if own.len() > LONGEST_SHOWN || own.contains('\n') => "...".into(),
            Group::Operand(_) => own.into(),
            Group::Monadic(_, operand) => format!("{own}{}{}", if own.len() > 1 { " " } else { "" }, inner(operand)),
            Group::Dyadic(_, sides) => format!("{} {own} {}", inner(&sides[0]), inner(&sides[1])),
        }
    }
}
